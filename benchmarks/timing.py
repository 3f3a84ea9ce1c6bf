"""The timers that the benchmarks share."""

import time
import timeit
from collections.abc import Callable

import statsprop as sp

Clock = Callable[[], float]


def best_seconds(
    call: Callable[[], object], repeats: int, clock: Clock = time.perf_counter
) -> float:
    return min(timeit.repeat(call, timer=clock, number=1, repeat=repeats))


def cold_runs(
    call: Callable[[], object], seconds: float, clock: Clock = time.perf_counter
) -> list[float]:
    """The times of as many runs as fill ``seconds``, each from an empty cache."""
    times: list[float] = []
    while sum(times) < seconds:
        sp.clear_cache()
        start = clock()
        call()
        times.append(clock() - start)
    return times
