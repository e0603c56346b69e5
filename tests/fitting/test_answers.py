"""Goodness of fit, derived values, bands and the region for absolute errors, against others."""

import lmfit
import numpy as np
import pytest
from scipy import stats

from tests.fitting.support import DECAY, MODEL, NOISE, SIGMA, START, X, decay
from vintagefit import fit

pytestmark = pytest.mark.filterwarnings("error")

Y, LINE = DECAY["y"], {"x": X, "y": 1 + 2 * X + 0.3 * NOISE, "s": 10 * SIGMA}
NEW = np.array([-1.0, 2.0, 9.0])
close = np.testing.assert_allclose


def by_lmfit(weights=None):
    model = lmfit.Model(decay)
    parameters = model.make_params(**START)
    parameters.add("half", expr="log(2)/k")
    parameters.add("area", expr="a*half + c")
    return model.fit(Y, parameters, x=X, weights=weights, fit_kws={"ftol": 1e-14, "xtol": 1e-14})


def test_goodness_is_that_of_lmfit():
    plain, theirs = fit(DECAY, MODEL), by_lmfit()
    close([plain.r_squared, plain.aic], [theirs.rsquared, theirs.aic])
    assert plain.reduced_chi_squared is plain.p_value is None
    ours, theirs = fit(DECAY, MODEL, y_error="s"), by_lmfit(1 / SIGMA)
    close([ours.aic, ours.reduced_chi_squared], [theirs.aic, theirs.redchi])
    close(ours.to_dict()["p_value"], stats.chi2.sf(theirs.chisqr, 18))
    close(
        ours.r_squared, 1 - ours.rss / np.sum(((Y - np.average(Y, weights=SIGMA**-2)) / SIGMA) ** 2)
    )
    assert f"reduced chi-squared {theirs.redchi:.4g}" in str(ours)
    assert fit(DECAY, MODEL, y_error="s", absolute_errors=True).aic == pytest.approx(ours.rss + 6)


@pytest.mark.parametrize("model", [MODEL, decay])
@pytest.mark.parametrize(
    "derive",
    [
        "half = ln(2)/k; area = a*half + c",
        ["half = ln(2)/k", "area=a*half+c"],
        {"half": "ln(2)/k", "area": "a*half + c"},
    ],
)
def test_derived_values_are_those_of_lmfit(model, derive):
    ours, theirs = fit(DECAY, model, START, derive=derive), by_lmfit().params
    for name, each in ours.derived.items():
        close([each.value, each.sd], [theirs[name].value, theirs[name].stderr], 1e-5)
        close([each.lower, each.upper], stats.t.interval(0.95, 18, each.value, each.sd))
        assert ours.to_dict()["derived"][name].keys() == ours.to_dict()["parameters"]["k"].keys()
        assert f"\n{name} " in str(ours)
    assert list(ours.derived) == ["half", "area"]


def test_what_follows_from_fixed_parameters_is_fixed():
    twice = fit(DECAY, MODEL, fixed={"c": 0.5}, derive="d = 2*c").derived["d"]
    assert (twice.value, twice.sd, twice.fixed) == (1, 0, True)


@pytest.mark.parametrize(
    ("derive", "words"),
    [
        ("h = 1/x", "'x', which is no parameter"),
        ("k = 1", "not taken"),
        ("ln(2)/k", "written like"),
        ("h = 2k", "operator is missing"),
    ],
)
def test_mistakes_in_a_derived_value(derive, words):
    with pytest.raises(ValueError, match=words):
        fit(DECAY, MODEL, derive=derive)


@pytest.mark.parametrize("model", [MODEL, decay])
def test_the_band_is_that_of_lmfit(model):
    value, lower, upper = fit(DECAY, model, START).predict(
        {"x": NEW}, interval="confidence", level=0.9
    )
    close(upper - value, by_lmfit().eval_uncertainty(x=NEW, sigma=0.9, dscale=1e-4), 1e-4)
    close(value - lower, upper - value)


@pytest.mark.parametrize("absolute", [False, True])
def test_the_intervals_of_a_line_are_those_of_linear_algebra(absolute):
    design, new = (np.c_[np.ones(len(x)), x] for x in (X, NEW))
    weighted = design / LINE["s"][:, np.newaxis]
    beta, (rss,), *_ = np.linalg.lstsq(weighted, LINE["y"] / LINE["s"], rcond=None)
    leverage = np.einsum("ij,jk,ik->i", new, np.linalg.inv(weighted.T @ weighted), new)
    scale = stats.norm.ppf(0.975) if absolute else stats.t.ppf(0.975, 19) * np.sqrt(rss / 19)
    result = fit(LINE, "y = a + b*x", y_error="s", absolute_errors=absolute)
    close(
        result.predict({"x": NEW}, interval="confidence").upper, new @ beta + scale * leverage**0.5
    )
    found = result.predict({"x": NEW, "e": [0.4] * 3}, interval="prediction", y_error="e")
    close(found.lower, new @ beta - scale * (leverage + 0.16) ** 0.5)
    with pytest.raises(ValueError, match="give y_error"):
        result.predict({"x": NEW}, interval="prediction")


def test_a_new_observation_scatters_like_the_residuals():
    result = fit(LINE, "y = a + b*x")
    found = result.predict({"x": [X.mean()]}, interval="prediction")
    close(
        found.upper - found.value, stats.t.ppf(0.975, 19) * np.sqrt(result.rss / 19 * (1 + 1 / 21))
    )


def test_with_absolute_errors_the_region_is_that_of_chi_squared():
    result = fit(LINE, "y = a + b*x", y_error="s", absolute_errors=True, region=True)
    reach = np.sqrt(stats.chi2.ppf(0.95, 2) * result.covariance.diagonal())
    close(result.region.upper - list(result.values.values()), reach, 1e-5)
