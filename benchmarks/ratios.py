"""The ratio scales' iterative intervals beside statsmodels and SciPy: the time for each table.

    python benchmarks/ratios.py

All times are CPU times on one thread. The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from approximate import MILLION, different_tables
from scipy.stats.contingency import odds_ratio
from statsmodels.stats.proportion import confint_proportions_2indep
from timing import best_seconds

from statsprop import odds_ratio_confint, proportion_ratio_confint

_PEER_TABLES = 200


def timed(call: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """The best time of several runs, and the answer."""
    return best_seconds(call, repeats, time.process_time), np.array(call())


def statsmodels_score(compare: str, *table: int) -> tuple[float, float]:
    return confint_proportions_2indep(*table, method="score", compare=compare)


def scipy_conditional(count1: int, nobs1: int, count2: int, nobs2: int) -> tuple[float, float]:
    return odds_ratio([[count1, nobs1 - count1], [count2, nobs2 - count2]]).confidence_interval()


def race(
    ours: Callable[..., Any], method: str, peer: Callable[..., Any], tables: tuple[Any, ...]
) -> tuple[float, float, float]:
    """Our time and the peer's for one table, and the largest relative gap between the limits."""
    our_time, limits = timed(lambda: tuple(ours(*tables, method)), 5)
    # The peers take one table at a time, so they get only the first few.
    few = list(zip(*(cell[:_PEER_TABLES].tolist() for cell in tables), strict=True))
    their_time, theirs = timed(lambda: [peer(*table) for table in few], 2)
    gap = abs(theirs.T / limits[:, :_PEER_TABLES] - 1).max()
    return our_time / len(tables[0]), their_time / _PEER_TABLES, gap


def main() -> int:
    million = different_tables(MILLION)
    count1, count2 = np.random.default_rng(0).integers(1, 100, (2, 10_000))
    hundred = np.full(10_000, 100)
    score = "miettinen-nurminen"
    races = {
        (f"Ratio, `{score}`, a million tables", "statsmodels", 500, 2000): (
            proportion_ratio_confint,
            score,
            partial(statsmodels_score, "ratio"),
            million,
        ),
        (f"Odds ratio, `{score}`, a million tables", "statsmodels", 10_000, 30_000): (
            odds_ratio_confint,
            score,
            partial(statsmodels_score, "odds-ratio"),
            million,
        ),
        ("Odds ratio, `conditional-exact`, 10,000 tables of 100 per arm", "SciPy", 200, 2000): (
            odds_ratio_confint,
            "conditional-exact",
            scipy_conditional,
            (count1, hundred, count2, hundred),
        ),
    }
    print(
        "| Call | Peer | statsprop | The peer | Ratio | Must reach | Aim for | Limits differ by |"
    )
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    met = []
    for (label, peer, target, aim), arguments in races.items():
        ours, theirs, gap = race(*arguments)
        met.append(theirs / ours >= target)
        print(
            f"| {label} | {peer} | {ours * 1e6:.3f} us | {theirs * 1e6:,.0f} us "
            f"| {theirs / ours:,.0f} | {target:,} | {aim:,} | {gap:.0e} |"
        )
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
