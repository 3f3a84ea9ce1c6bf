"""The approximate intervals beside statsmodels: time for each table, and the growth of memory.

    python benchmarks/approximate.py

The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import sys
import tracemalloc
import warnings
from functools import partial
from typing import Any

import numpy as np
from statsmodels.stats.proportion import confint_proportions_2indep
from timing import best_seconds

from statsprop import SparseDataWarning, proportion_diff_confint

MILLION = 1_000_000


def different_tables(count: int) -> tuple[Any, ...]:
    """No two have the same sizes, and no count is at an edge, where statsmodels' search fails."""
    rng = np.random.default_rng(0)
    nobs1, nobs2 = (20 + part for part in np.divmod(rng.permutation(count), int(count**0.5)))
    return rng.integers(5, nobs1 - 5), nobs1, rng.integers(5, nobs2 - 5), nobs2


def statsmodels_score(tables: tuple[Any, ...], count: int) -> float:
    """The mean time of the tables that it solves. It takes one table at a time."""
    times = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for table in zip(*(cell[:count].tolist() for cell in tables), strict=True):
            try:
                times.append(best_seconds(partial(confint_proportions_2indep, *table, "score"), 2))
            except ValueError:
                continue
    return float(np.mean(times))


def peak_bytes_per_table(method: str, count: int) -> float:
    tables = different_tables(count)
    tracemalloc.start()
    proportion_diff_confint(*tables, method)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / count


def main() -> int:
    warnings.simplefilter("ignore", SparseDataWarning)  # whole designs hold sparse tables
    tables, one = different_tables(MILLION), (13, 32, 4, 25)
    ours, theirs = proportion_diff_confint, confint_proportions_2indep
    races = [
        (
            "miettinen-nurminen, each of 1e6 tables",
            best_seconds(lambda: tuple(ours(*tables, "miettinen-nurminen")), 3) / MILLION,
            statsmodels_score(tables, 300),
            1000,
        ),
        (
            "newcombe, each of 1e6 tables",
            best_seconds(lambda: tuple(ours(*tables, "newcombe")), 9) / MILLION,
            best_seconds(lambda: theirs(*tables, "newcomb"), 9) / MILLION,
            1,
        ),
        (
            "newcombe, one call",
            best_seconds(lambda: tuple(ours(*one, "newcombe")), 2000),
            best_seconds(lambda: theirs(*one, "newcomb"), 2000),
            1,
        ),
    ]
    met = []
    print(f"{'':40}{'statsprop':>12}{'statsmodels':>14}{'ratio':>10}{'target':>8}")
    for label, our_time, their_time, target in races:
        ratio = their_time / our_time
        met.append(ratio >= target)
        print(
            f"{label:40}{our_time * 1e6:9.3f} us{their_time * 1e6:11.3f} us{ratio:10.2f}{target:8}"
        )

    print(f"\n{'peak bytes for each table':40}{'1e6 tables':>12}{'1e7 tables':>14}")
    for method in ("miettinen-nurminen", "newcombe"):
        small, large = (peak_bytes_per_table(method, count) for count in (MILLION, 10 * MILLION))
        met.append(large <= 1.05 * small)
        print(f"{method:40}{small:12.1f}{large:14.1f}")

    print("\nall 2,601 tables of 50 and 50")
    count1, count2 = np.mgrid[:51, :51]
    for method, options in (("zielinski", {}), ("fiducial", {}), ("bayes", {"hpd": True})):
        elapsed = best_seconds(partial(ours, count1, 50, count2, 50, method, **options), 1)
        print(f"{' '.join([method, *options]):40}{elapsed:10.2f} s")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
