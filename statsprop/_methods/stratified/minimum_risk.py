"""The intervals with Mehrotra and Railkar's weights, which minimise the mean squared error."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..._inputs.settings import check_flag
from ..._inputs.tables import Floats, IndependentTables, StratifiedTables
from ..method import Pooled
from ..shared.formulas import bernoulli_variance, wald_variance
from ..shared.normal import LowerSide, approximate, critical_value, from_limit, wald_pvalue
from .closed_form import newcombe_limit


def _variances(tables: StratifiedTables) -> Floats:
    """Wald's, with a count of none or all moved inward by a half so that none is 0."""
    count1, nobs1, count2, nobs2 = tables.filled()
    count1, count2 = np.clip(count1, 0.5, nobs1 - 0.5), np.clip(count2, 0.5, nobs2 - 0.5)
    return wald_variance(IndependentTables(count1, nobs1, count2, nobs2))


def minimum_risk_weights(tables: StratifiedTables) -> Floats:
    """Inverse-variance weights, tilted toward the strata's sizes as far as the differences vary.

    They sum to 1, and can be negative.
    """

    def mean(weights: Floats) -> Floats:
        return Pooled.of(differences, weights).estimate[:, None]

    differences = tables.filled().difference()
    precisions = tables.usable() / _variances(tables)
    departures = differences - mean(precisions)
    bias = mean(tables.usable() * (tables.nobs1 + tables.nobs2)) - mean(precisions)
    tilt = bias / (1 + (precisions * departures**2).sum(axis=-1, keepdims=True))
    return precisions * (1 / precisions.sum(axis=-1, keepdims=True) + tilt * departures)


def _pool(tables: StratifiedTables, alpha: float = 0.0, correction: bool = True) -> Pooled:
    weights = minimum_risk_weights(tables)
    variance = (weights * weights * _variances(tables)).sum(axis=-1)
    return Pooled.of(tables.filled().difference(), weights, variance)


def _correction(tables: StratifiedTables, estimate: Floats, correction: bool) -> Floats:
    """The continuity correction, which is left out where it would pass the estimate."""
    size = 3 / 16 / tables.mantel_haenszel_weights().sum(axis=-1)
    return np.where(correction & (size < abs(estimate)), size, 0.0)


def _lower(tables: StratifiedTables, alpha: float, correction: bool = True) -> Floats:
    estimate, _, error = _pool(tables)
    return estimate - _correction(tables, estimate, correction) - critical_value(alpha) * error


def _pvalue(tables: StratifiedTables, value: Floats, correction: bool = True) -> Floats:
    estimate, _, error = _pool(tables)
    return wald_pvalue(estimate - _correction(tables, estimate, correction), error**2, value)


def minimum_risk_test(
    tables: StratifiedTables, *, correction: bool, null_variance: bool
) -> tuple[Floats, Floats]:
    """The statistic for no difference, NaN without any variance, and its standard error."""
    estimate, weights, error = _pool(tables)
    if null_variance:
        count1, nobs1, count2, nobs2 = tables.filled()
        pooled = bernoulli_variance(count1 + count2, nobs1 + nobs2) * (1 / nobs1 + 1 / nobs2)
        error = np.sqrt((weights * weights * pooled).sum(axis=-1))
    excess = estimate - np.sign(estimate) * _correction(tables, estimate, correction)
    return excess / np.where(error > 0, error, np.nan), error


def _newcombe(tables: StratifiedTables, z: Any) -> Floats:
    return newcombe_limit(tables, z, minimum_risk_weights(tables))


def _newcombe_pool(tables: StratifiedTables, alpha: float) -> Pooled:
    return Pooled.of(tables.filled().difference(), minimum_risk_weights(tables))


METHODS = (
    approximate(
        "stratified",
        "minimum-risk",
        "Wald interval with minimum-risk weights",
        "Mehrotra and Railkar 2000",
        LowerSide(_lower, _pvalue),
        aliases=("mr",),
        options={"correction": partial(check_flag, "correction")},
        pool=_pool,
    ),
    approximate(
        "stratified",
        "newcombe-mr",
        "stratified hybrid score interval with minimum-risk weights",
        "Yan and Su 2010",
        from_limit(_newcombe),
        pool=_newcombe_pool,
    ),
)
