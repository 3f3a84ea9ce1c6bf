"""Santner and Snell's exact test, which orders the tables by their estimate."""

from __future__ import annotations

import numpy as np

from ..._core.exact import Region, limit_is_above, limit_on_grid
from .rows import Heights, Poll


def _at_least(x: int, n1: int, y: int, n2: int, ratio: bool, strictly: bool = False) -> Heights:
    """The tables whose estimate is at least that of (x, y). Integers keep every tie in."""
    counts = np.arange(n1 + 1, dtype=np.int64)
    if ratio:
        # Half is added to each count, or all tables with an empty cell would tie.
        above, below = (2 * counts + 1) * (2 * y + 1) - (2 * x + 1), 2 * (2 * x + 1)
    else:
        above, below = (counts - x) * n2 + y * n1, n1
    return np.clip((above - strictly) // below + 1, 0, n2 + 1).astype(np.intc)


class EstimateTest:
    """The test of one table against larger values."""

    def __init__(self, x: int, n1: int, y: int, n2: int, poll: Poll, ratio: bool) -> None:
        self.heights = _at_least(x, n1, y, n2, ratio)
        self._region = Region(False, n1, n2, self.heights, poll, ratio)
        self._ratio = ratio
        if ratio:
            self._estimate = (2 * x + 1) * (2 * n2 + 1) / ((2 * y + 1) * (2 * n1 + 1))
        else:
            self._estimate = (x * n2 - y * n1) / (n1 * n2)

    def lower_limit(self, alpha: float) -> float:
        return limit_on_grid(self._region, alpha, self._estimate)

    def plain_pvalue(self, theta: float) -> float:
        return 1.0 if theta == (np.inf if self._ratio else 1) else self._region.supremum(theta)

    # The region is fixed, so the p-value is monotone.
    hull_pvalue = plain_pvalue

    def excludes(self, value: float, alpha: float) -> bool:
        """Whether the lower limit is above the value, without finding it."""
        return limit_is_above(self._region, value, alpha)


def rejected_by_estimate(
    n1: int,
    n2: int,
    value: float,
    alpha: float,
    first: range,
    second: range,
    poll: Poll,
    ratio: bool,
) -> Heights:
    """The heights of the tables whose lower limit is above the value, by bisecting the order."""
    rows = slice(first.start, first.stop)
    rejected = np.zeros(n1 + 1, np.intc)
    undecided = np.full(n1 + 1, n2 + 1, np.intc)
    while True:
        low = np.maximum(rejected[rows], second.start)
        counts = np.maximum(np.minimum(undecided[rows], second.stop) - low, 0)
        running = np.cumsum(counts)
        if not counts.any():
            return rejected
        column = int(np.searchsorted(running, running[-1] / 2))
        x, y = first.start + column, int(low[column] + counts[column] // 2)
        test = EstimateTest(x, n1, y, n2, poll, ratio)
        if test.excludes(value, alpha):
            rejected = test.heights
        else:
            undecided = _at_least(x, n1, y, n2, ratio, strictly=True)
