"""The time of exact coverage at 10,000 pairs of proportions, with 80 and 100 subjects.

The peers get the same limits, computed beforehand. Pass --searches to time min_coverage and
sample_size too.
"""

from __future__ import annotations

import sys
import timeit

import numpy as np
from scipy.stats import binom
from timing import best_seconds

import statsprop as sp

NOBS1, NOBS2, POINTS, METHOD = 80, 100, 10_000, "newcombe"
SEARCHES = [
    'sp.min_coverage("miettinen-nurminen", 100, 100)',
    'sp.min_coverage("wang", 100, 100)',
    'sp.min_coverage("wang", 100, 100, alternative="larger")',
    'sp.min_coverage("tango", 100, 100, paired=True)',
    'sp.min_coverage("newcombe", 50, 50, paired=True)',
    'sp.sample_size("miettinen-nurminen", 0.5, 0.4)',
    'sp.sample_size("wang", 0.6, 0.4)',
    'sp.sample_size("chan-zhang", 0.6, 0.4)',
]


def compare_with_peers() -> None:
    p1, p2 = np.random.default_rng(0).random((2, POINTS))
    x, y = np.arange(NOBS1 + 1), np.arange(NOBS2 + 1)
    lower, upper = sp.proportion_diff_confint(x[:, None], NOBS1, y, NOBS2, METHOD)
    first, second = binom.pmf(x, NOBS1, p1[:, None]), binom.pmf(y, NOBS2, p2[:, None])

    def one_sum(row: np.ndarray, column: np.ndarray, difference: float) -> float:
        return np.sum(np.outer(row, column) * ((lower <= difference) & (difference <= upper)))

    def loop() -> list[float]:
        return [
            one_sum(binom.pmf(x, NOBS1, a), binom.pmf(y, NOBS2, b), a - b)
            for a, b in zip(p1, p2, strict=True)
        ]

    def ours() -> np.ndarray:
        return sp.coverage(METHOD, NOBS1, NOBS2, p1, p2)

    first_call = best_seconds(ours, 1)
    np.testing.assert_allclose(ours(), loop(), rtol=0, atol=1e-12)
    seconds = best_seconds(ours, 30)
    peers = {
        "a loop of NumPy sums": best_seconds(loop, 3),
        "the loop, given the binomial probabilities too": best_seconds(
            lambda: list(map(one_sum, first, second, p1 - p2)), 3
        ),
        "bare matrix products, for one fixed set of tables": best_seconds(
            lambda: np.einsum("ij,ij->i", first @ lower, second), 30
        ),
        "statsprop's first call, which computes the limits": first_call,
        "statsprop.coverage": seconds,
    }
    for name, time in peers.items():
        print(f"{name:52}{1e3 * time:9.1f} ms{time / seconds:8.2f} times statsprop's")


def time_searches() -> None:
    for call in SEARCHES:
        print(f"{call:60}{timeit.timeit(call, number=1, globals={'sp': sp}):7.1f} s", flush=True)


if __name__ == "__main__":
    compare_with_peers()
    if "--searches" in sys.argv[1:]:
        time_searches()
