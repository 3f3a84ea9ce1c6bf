"""The ratio scales, and the stratified skewness correction, on tables that trip other tools."""

import numpy as np
import pytest

import statsprop as sp


def test_tables_on_which_other_tools_fail():
    result = sp.odds_ratio_confint(5, 197, 40, 90, "conditional-exact")
    assert tuple(result) == pytest.approx((0.0096769, 0.0896377), abs=5e-8)
    result = sp.proportion_ratio_confint(0, 10, 10, 10, "score")
    assert (result.lower, round(result.upper, 6)) == (0, 0.287934)
    result = sp.proportion_ratio_confint(8, 21720, 162, 21728, "score")
    efficacy = [round(100 * (1 - x), 2) for x in (result.estimate, result.upper, result.lower)]
    assert efficacy == [95.06, 90.10, 97.54]


def test_mantel_haenszel_does_not_overflow_small_integers():
    from statsmodels.stats.contingency_tables import StratifiedTable

    cells = np.array([[300, 280], [500, 500], [200, 240], [500, 500]], dtype=np.int32)
    result = sp.odds_ratio_confint_stratified(*cells, "mantel-haenszel")
    theirs = StratifiedTable([[[300.0, 200], [200, 300]], [[280.0, 220], [240, 260]]])
    assert tuple(result) == pytest.approx(theirs.oddsratio_pooled_confint(), rel=1e-12)
    assert result.estimate == pytest.approx(theirs.oddsratio_pooled, rel=1e-12)
    assert result.standard_error == pytest.approx(theirs.logodds_pooled_se, rel=1e-12)


def test_stratified_scas_with_an_empty_cell():
    result = sp.proportion_diff_confint_stratified([5, 9], [10, 11], [0, 1], [6, 5], "scas")
    assert tuple(result) == pytest.approx((0.233171, 0.786518), abs=5e-7)


def test_stratified_scas_finds_the_narrow_dip_at_zero():
    cells = [15395, 1], [26097, 9], [1, 1], [34004183677, 2]
    result = sp.proportion_diff_confint_stratified(*cells, "scas", 1e-10, weights="mn")
    assert result.pvalue(0, hull=False) > 1e-10
    assert result.lower < 0
