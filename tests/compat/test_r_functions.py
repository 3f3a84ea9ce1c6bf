"""gsDesign's ratio scales, prop.test and PropCIs, against their definitions."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from recorded import recorded
from scipy import stats

import statsprop as sp
from statsprop._validation import r_functions
from statsprop.compat.r import (
    ciBinomial,
    diffscoreci,
    nBinomial,
    orscoreci,
    prop_test,
    riskscoreci,
    simBinomial,
    testBinomial,
    varBinomial,
)


def test_wrong_record_is_found():
    row = {**recorded("r_functions")[0], "recorded": "lower=1.515 upper=Inf"}
    assert not any(item.agrees for item in r_functions.check(row))


@pytest.mark.parametrize("scale", ["RR", "OR"])
@pytest.mark.parametrize("adj", [0, 1])
def test_ratio_interval_inverts_the_statistic_at_its_logarithm(scale, adj):
    x1, x2 = np.arange(1, 12), np.arange(15, 4, -1)
    limits = np.log(ciBinomial(x1, x2, 12, 17, adj=adj, scale=scale).to_numpy().T)
    z = testBinomial(x1, x2, 12, 17, limits, adj=adj, scale=scale)
    assert_allclose(z.T, np.tile(stats.norm.isf([0.025, 0.975]), (11, 1)), rtol=1e-9)


@pytest.mark.parametrize("scale", ["Difference", "RR", "OR"])
def test_power_at_the_size_for_each_beta(scale):
    plan = {"p1": 0.4, "p2": 0.25, "delta0": -0.05, "ratio": 2, "scale": scale}
    sizes = nBinomial(**plan, beta=[0.1, 0.2])
    assert_allclose(nBinomial(**plan, n=sizes), [0.9, 0.8], rtol=1e-12)


@pytest.mark.parametrize("scale", ["Difference", "RR", "OR"])
def test_missing_count_spoils_its_row_alone(scale):
    x = pd.Series([5, None], index=["a", "b"])
    for result in (
        testBinomial(x, 2, 10, 20, 0.1, scale=scale),
        ciBinomial(x, 2, 10, 20, scale=scale).lower,
        nBinomial(x / 10, 0.1, scale=scale),
        varBinomial(x, 30, 0.1, scale=scale),
    ):
        assert result.isna().to_dict() == {"a": False, "b": True}


def test_blinded_variance_without_events():
    assert [varBinomial(0, 30, scale=scale) for scale in ("D", "RR", "OR")] == [0, np.inf, np.inf]


def test_blinded_variance_of_impossible_rates_is_flagged():
    with pytest.warns(sp.StatspropWarning, match="no two rates"):
        assert varBinomial(269, 288, -0.6, 3, "RR") == 0


@pytest.mark.parametrize("scale", ["Difference", "RR", "OR", "LNOR"])
def test_simulation_has_the_exact_distribution(scale):
    x1, x2 = np.indices((9, 13))
    z = testBinomial(x1, x2, 8, 12, 0.1, adj=1, scale=scale).ravel()
    chances = (stats.binom.pmf(x1, 8, 0.6) * stats.binom.pmf(x2, 12, 0.3)).ravel()
    draws = np.sort(simBinomial(0.6, 0.3, 8, 12, 0.1, 20_000, adj=1, scale=scale, seed=3))
    observed = np.searchsorted(draws, z, side="right") / len(draws)
    # Dvoretzky, Kiefer and Wolfowitz: a larger gap has a probability below 0.001.
    assert abs(observed - (z <= z[:, None]) @ chances).max() < 0.014


def test_seed_decides_the_simulation():
    first, again, other = (simBinomial(0.3, 0.2, 50, 50, nsim=20, seed=s) for s in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()


def test_printed_form_is_that_of_r():
    assert str(prop_test([15, 25], [50, 50])).split("\n") == [
        "",
        "\t2-sample test for equality of proportions with continuity correction",
        "",
        "data:  c(15, 25) out of c(50, 50)",
        "X-squared = 3.375, df = 1, p-value = 0.06619",
        "alternative hypothesis: two.sided",
        "95 percent confidence interval:",
        " -0.407993141  0.007993141",
        "sample estimates:",
        "prop 1 prop 2 ",
        "   0.3    0.5 ",
        "",
    ]
    assert "true p is greater than 0.5\n" in str(prop_test(30, 100, alternative="g"))
    assert "p-value < 2.2e-16\n" in str(prop_test([1000, 50], [2000, 5000]))
    expected = "\n\n\ndata:  \n\n95 percent confidence interval:\n 1.458807      Inf\n"
    assert str(riskscoreci(4, 30, 0, 40, 0.95)) == expected


def test_result_is_a_mapping_that_can_be_stored():
    result = prop_test([15, 25], [50, 50], conf_level=0.9)
    assert result["p.value"] == result["p_value"] == result.p_value
    assert (result["null.value"], result.conf_level) == (None, 0.9)
    assert not hasattr(result, "pvalue")
    assert pickle.loads(pickle.dumps(result)) == copy.deepcopy(result) == result
    assert result != prop_test([15, 25], [50, 50])
    assert list(diffscoreci(1, 5, 2, 5, 0.95)) == ["conf.int"]


def test_tables_and_missing_groups():
    expected = prop_test([15, 25], [50, 50])
    assert prop_test([[15, 35], [25, 25]]) == expected
    assert prop_test(pd.DataFrame({"yes": [15, 25], "no": [35, 25]})) == expected
    assert prop_test([15, None, 25], [50, 9, 50]).p_value == expected.p_value
    assert prop_test(pd.Series([36, 44]), p=0.4) == prop_test(36, 80, 0.4)


def test_small_expected_count_gives_the_warning_of_r():
    with pytest.warns(sp.StatspropWarning, match="Chi-squared approximation may be incorrect"):
        result = prop_test([0, 0], [5, 5])
    assert "X-squared = NaN, df = 1, p-value = NA" in str(result)
    assert result == pickle.loads(pickle.dumps(result))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ciBinomial(5, 2, 10, 20, scale="LNOR"), "scale='LNOR' is unknown"),
        (lambda: testBinomial(5, 2, 10, 20, 500, scale="RR"), "delta0=500.*log of the ratio"),
        (lambda: nBinomial(0.3, 0.1, delta0=np.log(3), scale="RR"), "no effect to detect"),
        (lambda: varBinomial(31, 30), "x=31 is above"),
        (lambda: varBinomial(3, 30, ratio=-1), "ratio=-1"),
        (lambda: simBinomial(30, 0.2, 10, 10), "p1=30"),
        (lambda: simBinomial(0.3, 0.2, 10.5, 10), "n1=10.5"),
        (lambda: simBinomial(0.3, 0.2, 10, 10, nsim=1e10), "nsim=1e"),
        (lambda: simBinomial(0.3, None, 10, 10), "p2 is missing"),
        (lambda: simBinomial([0.3, 0.4], 0.2, 10, 10), "p1 must be one number"),
        (lambda: prop_test([50, 50], [15, 25]), r"x\[0\]=50 is above its total"),
        (lambda: prop_test([15, 25]), "n is missing"),
        (lambda: prop_test([15, 25], 50), "x has 2 values and n has 1"),
        (lambda: prop_test([[1, 2, 3]]), "two columns"),
        (lambda: prop_test(5, 10, p=50), "=50 is not between 0 and 1"),
        (lambda: prop_test([5, 6], [10, 10], p=0.5), "p has 1 values for 2 groups"),
        (lambda: prop_test(None, 10), "nothing to test"),
        (lambda: prop_test(5, 10, alternative="larger"), "alternative='larger' is unknown"),
        (lambda: prop_test(5, 10, conf_level=95), "conf_level=95"),
        (lambda: orscoreci(10, 5, 2, 20, 0.95), "x1=10 is above.*x1, n1, x2, n2"),
        (lambda: diffscoreci([1, 2], 5, 2, 20, 0.95), "x1 must be one number"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
