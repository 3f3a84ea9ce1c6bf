"""Inductive orders, in a cache that is bounded and safe under threads, Ctrl-C and fork."""

from __future__ import annotations

import os
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from ..._core.exact import InductiveOrder, Region
from ..._runtime.caches import register_cache
from .rows import Heights, Poll

MAX_CACHED_BYTES = 256 * 2**20
MAX_CACHED_ORDERS = 256
_KEPT_LIMITS = 256
_WAIT_SECONDS = 0.05

_Answer = TypeVar("_Answer")


class OrderKey(NamedTuple):
    """All that an order depends on."""

    paired: bool
    n1: int
    n2: int
    alpha: float
    ratio: bool = False


class SharedOrder:
    """An order that threads take turns to extend. What it holds never depends on who asked."""

    def __init__(self, key: OrderKey) -> None:
        self.key = key
        self._order = InductiveOrder(*key)
        # A reentrant lock knows its owner, so releasing it is safe wherever Ctrl-C lands.
        self._lock = threading.RLock()
        self._limits: dict[int, float] = {}
        # A step and its guesses for each table, a band for each candidate, and rows of workspace.
        n1, n2 = key.n1 + 1, key.n2 + 1
        self.bytes = 16 * n1 * n2 + 8192 * min(n1, n2) + 384 * n1 + 128 * n2

    def region(self, heights: Heights, poll: Poll) -> Region:
        return Region(self.key.paired, self.key.n1, self.key.n2, heights, poll, self.key.ratio)

    def step_of(self, x: int, y: int, poll: Poll) -> int:
        return self._in_turn(poll, self._order.step_of, x, y, poll)

    def tables_up_to(self, step: int, poll: Poll) -> Heights:
        return self._in_turn(poll, self._order.staircase, step)[0]

    def limit(self, step: int, poll: Poll) -> float:
        """The certified limit of the tables that entered at a step."""
        limit = self._limits.get(step)
        if limit is None:
            heights, *guesses = self._in_turn(poll, self._order.staircase, step)
            limit = self.region(heights, poll).lower_limit(self.key.alpha, *guesses)
            if len(self._limits) >= _KEPT_LIMITS:
                self._limits.clear()
            self._limits[step] = limit
        return limit

    def last_step_above(self, theta: float, poll: Poll, wanted: Heights | None = None) -> int:
        """The last step whose certified limit is above theta, or 0.

        The search ends early at the step that completes the ``wanted`` staircase.
        """
        step = self._in_turn(poll, self._order.last_step_above, theta, wanted, poll)
        while step and self.limit(step, poll) <= theta:
            step -= 1
        return step

    def _in_turn(self, poll: Poll, call: Callable[..., _Answer], *arguments: Any) -> _Answer:
        try:
            while not self._lock.acquire(timeout=_WAIT_SECONDS):
                poll(0.0)
            return call(*arguments)
        finally:
            try:  # noqa: SIM105  (no call may come between an interrupt and the release)
                self._lock.release()
            except RuntimeError:
                pass


_orders: OrderedDict[OrderKey, SharedOrder] = OrderedDict()
_orders_lock = threading.Lock()


def shared_order(key: OrderKey) -> SharedOrder:
    """The cached order of a design. The least recently used ones make room for it."""
    with _orders_lock:
        if key not in _orders:
            _orders[key] = SharedOrder(key)
            total = sum(order.bytes for order in _orders.values())
            while len(_orders) > 1 and (
                total > MAX_CACHED_BYTES or len(_orders) > MAX_CACHED_ORDERS
            ):
                total -= _orders.popitem(last=False)[1].bytes
        _orders.move_to_end(key)
        return _orders[key]


def clear_orders() -> None:
    with _orders_lock:
        _orders.clear()


register_cache(clear_orders)


def _start_afresh() -> None:
    # In a forked child, a lock may belong to a thread that no longer exists, in mid-step.
    global _orders, _orders_lock
    _orders, _orders_lock = OrderedDict(), threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
