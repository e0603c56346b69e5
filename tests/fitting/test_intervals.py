"""Errors that follow the fit, profile intervals and outliers, against independent calculations."""

import pickle

import numpy as np
import pytest
from scipy import optimize, stats

from tests.fitting.families import FAMILIES, group_of
from tests.fitting.support import (
    DECAY,
    GROWTH,
    MODEL,
    MUSSELS,
    NOISE,
    START,
    X,
    decay,
    solve,
    values,
)
from vintagefit import fit

pytestmark = pytest.mark.filterwarnings("error")
close = np.testing.assert_allclose
T = np.linspace(0, 10, 40)
COUNTS = {"t": T, "n": np.random.default_rng(0).poisson(12 * np.exp(-0.5 * T))}


def most_likely(cost, start):
    options = {"xatol": 1e-10, "fatol": 1e-14, "maxfev": 20_000}
    return optimize.minimize(cost, start, method="Nelder-Mead", options=options).x


@pytest.mark.parametrize("model", ["n = a*exp(-k*t)", "N0 = a; dN/dt = -k*N; N(0) = N0; n = N"])
def test_the_root_of_the_fitted_value_gives_poissons_likelihood(model):
    assert (COUNTS["n"] == 0).sum() > 5
    result = fit(COUNTS, model, y_error="sqrt(fitted())", absolute_errors=True)
    a, k = most_likely(
        lambda p: -stats.poisson.logpmf(COUNTS["n"], p[0] * np.exp(-p[1] * T)).sum(), [9, 1]
    )
    close([result.values["a"], result.values["k"]], [a, k], 1e-5)
    slopes = np.exp(-k * T) * np.array([1 + 0 * T, -a * T])
    close(result.covariance, np.linalg.inv(slopes / (a * np.exp(-k * T)) @ slopes.T), 1e-4)


def test_a_relative_error_gives_the_gamma_likelihood_and_its_band():
    y = 10 * np.exp(-0.3 * T) * (1 + 0.15 * np.random.default_rng(0).normal(size=40))
    result = fit({"t": T, "y": y}, "y = a*exp(-k*t)", y_error="0.15*fitted()")
    close(
        values(result),
        most_likely(
            lambda p: (y * np.exp(p[1] * T) / p[0] + np.log(p[0]) - p[1] * T).sum(), [9, 0.2]
        ),
        1e-6,
    )
    copy, new = pickle.loads(pickle.dumps(result)), {"t": [0.0, 30.0]}
    (value, _, upper), (_, _, inner) = (
        copy.predict(new, interval=kind) for kind in ("prediction", "confidence")
    )
    scatter = stats.t.ppf(0.975, 38) * 0.15 * value * np.sqrt(result.reduced_chi_squared)
    close((upper - value) ** 2 - (inner - value) ** 2, scatter**2)


@pytest.mark.parametrize(("count", "shared"), [(3, None), (20, None), (3, "k"), (70, "k")])
def test_groups_of_counts(count, shared):
    g, t = np.repeat(range(count), 40), np.tile(T, count)
    n = np.random.default_rng(1).poisson((10 + g) * np.exp(-0.5 * t))
    groups = fit(
        {"g": g, "t": t, "n": n}, "n = a*exp(-k*t)", by="g", shared=shared, y_error="sqrt(fitted())"
    )
    # At the maximum of the likelihood, the residuals balance in each parameter's direction.
    rest = np.array([each.residuals for each in groups.values()])
    close(rest.sum(axis=1), 0, atol=1e-3)
    close((rest @ T).sum() if shared else rest @ T, 0, atol=1e-2)


def test_an_error_that_the_fit_makes_zero_is_named():
    with pytest.warns(RuntimeWarning, match="did not converge.*row 0 the fitted value is 0.*floor"):
        fit({"x": X, "y": np.round(3 * X)}, "y = a*x", y_error="sqrt(fitted())")


@pytest.mark.parametrize(
    "options",
    [
        {"model": "y = a*exp(-k*t) + fitted()"},
        {"model": "dy/dt = -k*fitted(); y(0) = a"},
        {"where": "fitted() > 1"},
        {"derive": "half = fitted()/2"},
        {"method": "odr", "x_error": "fitted()"},
        {"method": "odr", "x_error": 0.1, "y_error": 0.1, "correlation": "0*fitted()"},
    ],
)
def test_fitted_serves_only_in_the_errors_of_y(options):
    with pytest.raises(ValueError, match=r"fitted\(\) is the model's value.* only in --y-error"):
        fit(DECAY, **{"model": MODEL} | options)


def test_an_error_formula_in_the_response_is_cautioned_where_it_matters():
    t, noise = np.linspace(0, 10, 200), np.random.default_rng(0).normal(size=200)
    table = {"t": t, "y": 10 * np.exp(-0.3 * t) * (1 + 0.15 * noise)}
    with pytest.warns(RuntimeWarning, match=r"bias the estimates.*fitted\(\)"):
        fit(table, "y = a*exp(-k*t)", y_error="0.15*y")
    table["y"] = 10 * np.exp(-0.3 * t) * (1 + 0.005 * noise)
    assert "bias" not in str(fit(table, "y = a*exp(-k*t)", y_error="0.15*y"))


def rise_at(residuals, beta, j, value):
    """The least sum with parameter j held, by least_squares along a path from the estimates."""
    rest = np.delete(beta, j)
    for held in np.linspace(beta[j], value, 6):
        peer = solve(lambda p, held=held: residuals(np.insert(p, j, held)), rest)
        rest = peer.x
    return 2 * peer.cost


@pytest.mark.parametrize("name", ["saturation", "two decays", "logistic", "peak", "oral dose"])
@pytest.mark.parametrize("as_function", [False, True])
def test_the_profile_has_risen_to_its_threshold_at_each_limit(name, as_function):
    family = FAMILIES[name]
    table = group_of(family.simulate(1)[0], 0)
    options = {"x": "x", "y": "y"} if as_function else {}
    start = list(family.middle.values()) if as_function else family.middle
    start = start if name != "peak" else list(family.simulate(1)[1][0]) if as_function else None
    result = fit(
        table, family.function if as_function else family.model, start, profile=True, **options
    )
    threshold = result.rss * (1 + stats.t.ppf(0.975, result.dof) ** 2 / result.dof)
    for j, limits in enumerate(result.profile.values()):
        assert limits[0] < values(result)[j] < limits[1]
        for limit in limits:
            found = rise_at(
                lambda p: family.function(table["x"], *p) - table["y"], values(result), j, limit
            )
            assert found == pytest.approx(threshold, rel=1e-6)


S = np.array([0.2, 0.4, 0.6, 0.8, 1.0, 1.2])
UNSATURATED = {"x": S, "y": 10 * S / (5 + S) + 0.15 * NOISE[:6]}


def test_an_open_side_is_said_to_be_open():
    result = fit(UNSATURATED, "y = V*x/(K + x)", profile=True)
    assert [result.profile[name][1] for name in "VK"] == [np.inf] * 2
    assert 0 < result.profile["K"][0] < result.values["K"]
    assert str(result).count(" to open") == 2
    assert result.to_dict()["parameters"]["K"]["profile_upper"] is None
    bounded = fit(UNSATURATED, "y = V*x/(K + x)", bounds={"K": (0, 1e3)}, profile=True)
    assert bounded.profile["K"] == pytest.approx((result.profile["K"][0], 1e3))


@pytest.mark.parametrize("absolute", [False, True])
def test_a_linear_model_has_its_linearized_intervals(absolute):
    options = {"y_error": "s", "absolute_errors": absolute, "level": 0.9, "fixed": {"k": 0.7}}
    result = fit(DECAY, MODEL, profile=True, **options)
    assert list(result.profile) == ["a", "c"]
    for name, limits in result.profile.items():
        close(limits, [result.parameters[name].lower, result.parameters[name].upper], 1e-8)


def test_profiles_by_every_route():
    expected = fit(DECAY, MODEL, START, profile=True).profile
    table = {name: np.tile(column, 14) for name, column in DECAY.items()}
    groups = fit(table | {"g": np.repeat(range(14), 21)}, MODEL, START, by="g", profile=True)
    others = [
        groups[13],
        fit({"x": X, "y": DECAY["y"]}, "dy/dx = -k*(y - c); y(0) = a + c", START, profile=True),
        fit(DECAY, MODEL, START, method="odr", x_error=1e-7, profile=True),
        fit(DECAY, MODEL, START, method="all", profile=True)["simplex"],
    ]
    for other in others:
        close(list(other.profile.values()), list(expected.values()), 1e-5)
    close(groups.to_columns()["k_profile_lower"], expected["k"][0], 1e-6)


def test_the_profile_of_a_shared_parameter():
    table, _ = FAMILIES["decay"].simulate(2, shared=["k"])
    groups = fit(table, MODEL, by="g", shared="k", profile=True)
    beta = np.r_[groups[0].values["k"], [each.values[n] for n in "ac" for each in groups.values()]]
    found = rise_at(
        lambda p: decay(table["x"], p[1:3][table["g"]], p[0], p[3:][table["g"]]) - table["y"],
        beta,
        0,
        groups[1].profile["k"][1],
    )
    assert found == pytest.approx(groups.to_dict()["rss"] * (1 + stats.t.ppf(0.975, 35) ** 2 / 35))


def test_the_summary_advises_a_profile_only_where_the_model_bends():
    assert "--profile" in str(fit(UNSATURATED, "y = V*x/(K + x)"))
    assert "--profile" in str(fit(UNSATURATED, lambda x, v, k: v * x / (k + x), [10, 5]))
    assert "--profile" not in str(fit(UNSATURATED, "y = V*x/(K + x)", profile=True))
    assert "--profile" not in str(fit(UNSATURATED, lambda x, a, b: a + b * x))
    assert "--profile" not in str(fit(MUSSELS, GROWTH))


@pytest.mark.parametrize("row", [0, 9, 20])
@pytest.mark.parametrize("value", [-999, 4.5])
def test_a_gross_outlier_is_named_with_a_condition_that_leaves_it_out(row, value):
    table = {"x": X, "y": np.where(np.arange(21) == row, value, 1 + 0.2 * X + 0.1 * NOISE)}
    with pytest.warns(RuntimeWarning, match=f"row {row} is an outlier"):
        (warning,) = fit(table, "y = a + b*x").warnings
    result = fit(table, "y = a + b*x", where=warning.split('"')[1])
    close(values(result), np.polyfit(np.delete(X, row), np.delete(table["y"], row), 1)[::-1])


@pytest.mark.usefixtures("recwarn")
@pytest.mark.parametrize("rows", [6, 10, 30, 200])
def test_normal_errors_seldom_give_an_outlier(rows):
    x, g = np.tile(np.linspace(0, 1, rows), 4000), np.repeat(range(4000), rows)
    table = {"g": g, "x": x, "y": 9 * x + np.random.default_rng(0).normal(size=len(x))}
    warnings = fit(table, "y = a + b*x", by="g").to_columns()["warnings"]
    assert sum("outlier" in each for each in warnings) < 4000 / 200


def test_the_cases(shared):
    folder, model = shared / "cases" / "fit", "y=a*exp(-k*x)"
    with pytest.warns(RuntimeWarning, match="bias"):
        close(fit(folder / "relative-error.csv", model, y_error="0.15*y").values["a"], 9.14, 1e-3)
    result = fit(folder / "relative-error.csv", model, y_error="0.15*fitted()")
    close(result.values["a"], 9.82275, 1e-6)
    assert "--profile" in str(fit(folder / "mm-few.csv", "y=V*x/(K+x)"))
    close(
        fit(folder / "mm-few.csv", "y=V*x/(K+x)", profile=True).profile["K"],
        [2.38717, 15.4295],
        4e-6,
    )
    with pytest.warns(RuntimeWarning, match=r"line 57 is an outlier.*row\(\) != 56"):
        fit(folder / "sentinel.csv", "y=a+b*x")
    close(fit(folder / "sentinel.csv", "y=a+b*x", where="row() != 56").values["b"], 10.004, 1e-4)


def test_a_level_profile_that_ends_in_overflow_is_open():
    table = {"x": [1, 2, 3, 4, 5, 6], "y": [0.7, 0.12, -0.1, 0.08, -0.05, 0.1]}
    assert fit(table, "y = a*exp(-k*x)", {"a": 3, "k": 1.5}, profile=True).profile["k"][1] == np.inf


def test_a_limit_many_decades_below_the_estimate_is_found():
    table = {"x": [1e-6, 1e-5, 1e-4, 1e-3], "y": [0.02, -0.002, 0.0, 1e-6]}
    options = {"y_error": 0.02, "absolute_errors": True, "profile": True}
    with pytest.warns(RuntimeWarning, match="a constant fits"):
        result = fit(table, "y = sqrt(x/K)^2", {"K": 1000}, **options)
    x, y = np.array(table["x"]), np.array(table["y"])
    upper = (x @ y + 0.02 * stats.norm.ppf(0.975) * np.linalg.norm(x)) / (x @ x)  # of 1/K
    assert result.profile["K"] == pytest.approx((1 / upper, np.inf), rel=1e-5)
