"""Each method and option against SciPy."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq, curve_fit

from tests.fitting.support import (
    DECAY,
    EXACT_X,
    MODEL,
    NOISE,
    SIGMA,
    START,
    X,
    decay,
    solve,
    values,
)
from vintagefit import fit

# Bounds that cut the minimum off leave a poor fit, which test_doubts.py is about.
pytestmark = pytest.mark.filterwarnings("error", "ignore:the residuals run|a constant fits")

Y = DECAY["y"]
close = np.testing.assert_allclose


@pytest.mark.parametrize("method", EXACT_X)
@pytest.mark.parametrize(("errors", "absolute"), [(None, False), ("s", False), ("s", True)])
def test_estimates_and_errors_are_those_of_curve_fit(method, errors, absolute):
    result = fit(DECAY, MODEL, START, method=method, y_error=errors, absolute_errors=absolute)
    sigma = SIGMA if errors else None
    beta, covariance = curve_fit(decay, X, Y, [1, 1, 1], sigma, absolute, ftol=1e-14, xtol=1e-14)
    assert result.converged
    assert (result.method, result.dof) == (method, 18)
    close(values(result), beta, 1e-6)
    close(result.covariance, covariance, 1e-4)
    close(result.residuals, Y - decay(X, *beta), atol=1e-6)
    close(result.rss, np.sum((result.residuals / (SIGMA if errors else 1)) ** 2))
    close(result.correlation.diagonal(), 1)
    k = result.parameters["k"]
    distribution = stats.norm(k.value, k.sd) if absolute else stats.t(18, k.value, k.sd)
    close([k.lower, k.upper], distribution.interval(0.95))


@pytest.mark.parametrize("errors", [SIGMA, list(SIGMA), "0.02 + 0.01*x", "S", "100*s"])
def test_ways_to_state_errors(errors):
    result, expected = (fit(DECAY, MODEL, START, y_error=each) for each in (errors, "s"))
    assert result.values == pytest.approx(expected.values)
    assert result.sd == pytest.approx(expected.sd)


@pytest.mark.parametrize("method", [*EXACT_X, "odr"])
@pytest.mark.parametrize(
    "options",
    [
        {"start": {"a": 1, "k": 1}, "fixed": {"c": 0.4}},
        {"start": {"a": 1, "k": 1, "c": 9}, "fixed": {"c": 0.4}},
        {"start": {"a": 1, "k": 1, "c": 0.4}, "fixed": ["c"]},
        {"start": {"a": 1, "k": 1, "c": 0.4}, "bounds": {"c": (0.4, 0.4)}},
    ],
)
def test_a_fixed_parameter_is_a_constant(method, options):
    result = fit(DECAY, MODEL, method=method, **options)
    expected = fit(DECAY, "y = a*exp(-k*x) + 0.4", {"a": 1, "k": 1}, method=method)
    assert result.values == pytest.approx(expected.values | {"c": 0.4})
    assert result.sd == pytest.approx(expected.sd | {"c": 0})
    assert result.parameters["c"].fixed
    assert result.dof == 19


def test_several_columns_and_a_transformed_response():
    u, v = np.random.default_rng(1).uniform(1, 4, (2, len(X)))
    table = {"U": u, "v (mm)": v, "K": X, "z": 2 * u**0.5 / v * np.exp(0.05 * NOISE)}
    result = fit(table, "log(z) = c + k*log(u) + m*log(v)", {"c": 0, "k": 0, "m": 0})
    design = np.transpose([np.ones(len(u)), np.log(u), np.log(v)])
    close(values(result), np.linalg.lstsq(design, np.log(table["z"]), rcond=None)[0])
    assert list(result.x) == ["U", "v (mm)"]


@pytest.mark.parametrize("method", EXACT_X)
def test_a_model_without_columns_gives_the_mean(method):
    estimate = fit(DECAY, "y = a", {"a": 0}, method=method).parameters["a"]
    close([estimate.value, estimate.sd], [Y.mean(), stats.sem(Y)], 1e-6)


def orthogonal(sx, **options):
    """The same problem, with the errors in x as further unknowns."""

    def residuals(p):
        return np.r_[(decay(X + p[3:] * sx, *p[:3]) - Y) / SIGMA, p[3:]]

    return solve(residuals, np.r_[2.0, 0.5, 0.3, 0 * X], **options)


@pytest.mark.parametrize("model", [MODEL, "y = a*exp(-k*(x + ' x')/2) + c", decay])
def test_odr_against_the_full_problem(model):
    sx = np.where(np.arange(len(X)) % 4, 0.03 + 0.01 * X, 0.0)
    result = fit(DECAY, model, START, method="odr", y_error="s", x_error=sx)
    peer = orthogonal(sx)
    covariance = np.linalg.inv(peer.jac.T @ peer.jac)[:3, :3] * 2 * peer.cost / 18
    close(values(result), peer.x[:3], 1e-6)
    close(result.rss, 2 * peer.cost)
    close(result.covariance, covariance, 1e-5)
    close(result.delta["x"], peer.x[3:] * sx, atol=1e-7)
    assert not result.delta["x"][::4].any()


def test_odr_takes_an_unnamed_column_as_exact():
    table = DECAY | {"w": np.cos(X)}
    result = fit(table, f"{MODEL}*w", START, method="odr", x_error={"X": 0.1})
    assert result.delta["x"].any()
    assert not result.delta["w"].any()
    exact = fit(table, f"{MODEL}*w", START, method="odr", x_error={"x": 0})
    assert exact.values == pytest.approx(fit(table, f"{MODEL}*w", START).values)


def test_odr_on_a_steep_line_from_a_poor_start():
    y = 1e4 * (3 * X + 1 + 0.2 * NOISE)
    result = fit({"x": X, "y": y}, "y = a*x + b", {"a": 1, "b": 0}, method="odr")
    across, up = np.linalg.svd(np.c_[X - X.mean(), y - y.mean()])[2][0]
    close(result.values["a"], up / across, 1e-6)


def random_box(seed):
    """Bounds about (2, 0.5, 0.3), which mostly cut off the minimum near (3, 0.7, 0.5)."""
    generator, start = np.random.default_rng(seed), np.array([2.0, 0.5, 0.3])
    lower, upper = start * (1 - generator.uniform(0.01, 1, 3)), start * generator.uniform(1, 1.7, 3)
    upper[generator.random(3) < 0.2] = np.inf
    return start, lower, upper


@pytest.mark.parametrize("seed", range(25))
def test_bounds_give_the_constrained_minimum(seed):
    start, lower, upper = random_box(seed)

    def guarded(x, a, k, c):
        assert (lower <= (a, k, c)).all()
        assert (upper >= (a, k, c)).all()
        return decay(x, a, k, c)

    bounds = dict(zip("akc", zip(lower, upper, strict=True), strict=True))
    peer = solve(lambda p: decay(X, *p) - Y, start, bounds=(lower, upper))
    for model in (MODEL, guarded):
        result = fit(DECAY, model, dict(zip("akc", start, strict=True)), bounds=bounds)
        close(values(result), peer.x, 1e-6)
        on_bound = np.isclose(peer.x, lower) | np.isclose(peer.x, upper)
        assert [each.on_bound for each in result.parameters.values()] == on_bound.tolist()


@pytest.mark.parametrize("seed", range(8))
def test_odr_within_bounds(seed):
    start, lower, upper = random_box(seed)
    if seed == 0:
        upper = 1.1 * start  # all three end on a bound
    bounds = dict(zip("akc", zip(lower, upper, strict=True), strict=True))
    result = fit(DECAY, decay, start, method="odr", y_error="s", x_error=0.02, bounds=bounds)
    free = np.full(len(X), np.inf)
    peer = orthogonal(0.02, bounds=(np.r_[lower, -free], np.r_[upper, free]))
    close(values(result), peer.x[:3], 1e-5)
    close(result.rss, 2 * peer.cost, 1e-8)


def test_a_bound_where_the_slope_is_infinite():
    result = fit(DECAY, "y = a + sqrt(b)*x", {"a": 0, "b": 1}, bounds={"b": (0, None)})
    assert result.values == pytest.approx({"a": Y.mean(), "b": 0})


@pytest.mark.parametrize("model", [MODEL, decay])
def test_the_region_ends_where_the_profile_meets_beales_threshold(model):
    result = fit(DECAY, model, START, y_error="s", fixed={"c": 0.5}, region=True, level=0.9)
    threshold = result.rss * (1 + 2 / 19 * stats.f.ppf(0.9, 2, 19))

    def excess(k):
        return (
            np.linalg.lstsq((np.exp(-k * X) / SIGMA)[:, None], (Y - 0.5) / SIGMA, None)[1][0]
            - threshold
        )

    best = result.values["k"]
    assert result.region.names == ("a", "k")
    close(result.region.lower[1], brentq(excess, 0.1, best), 1e-6)
    close(result.region.upper[1], brentq(excess, best, 2), 1e-6)


def test_the_region_keeps_to_the_bounds():
    result = fit(DECAY, MODEL, START, bounds={"k": (0.72, None)}, region=True)
    assert result.region.lower[1] == pytest.approx(0.72)
    assert result.parameters["k"].lower == 0.72


def test_an_exact_fit_has_no_region():
    with pytest.warns(RuntimeWarning, match="exact fit"):
        result = fit({"x": X, "y": 3 * X}, "y = a*x", {"a": 1}, region=True)
    assert result.converged
    assert result.region is None


def test_all_methods_side_by_side():
    fits = fit(DECAY, MODEL, START, method="all", region=True)
    assert list(fits) == ["ols", "odr", "newton", "simplex"]
    assert fits.converged
    for method, result in fits.items():
        assert result.values == fit(DECAY, MODEL, START, method=method).values
    assert [method for method in fits if fits[method].region] == ["ols"]
    assert "Beale's 95% limits" in str(fits)


@pytest.mark.parametrize(
    ("options", "refused", "words"),
    [
        ({"bounds": {"k": (0, None)}}, ["newton", "simplex"], "cannot keep to bounds"),
        ({"x_error": 0.1}, EXACT_X, "takes x as exact"),
        ({"y_error": "s", "absolute_errors": True}, ["odr"], "errors in x to be stated"),
    ],
)
def test_an_option_that_a_method_cannot_honour_is_refused(options, refused, words):
    for method in refused:
        with pytest.raises(ValueError, match=words):
            fit(DECAY, MODEL, START, method=method, **options)
    fits = fit(DECAY, MODEL, START, method="all", **options)
    assert list(fits.refused) == refused
    assert not set(fits) & set(refused)
    assert str(fits).count(words) == len(refused)


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ("ols", "Final summary for fit by method of OLS"),
        ("odr", "Final summary for fit by method of ODR"),
        ("newton", "FISHER MATRIX"),
        ("simplex", "MINIMUM OF"),
    ],
)
def test_the_listing_is_the_programs_own_and_changes_nothing(method, words, capsys):
    plain, listed = (fit(DECAY, MODEL, START, method=method, listing=on) for on in (False, True))
    assert words in listed.listing
    assert plain.listing is None
    assert listed.values == plain.values
    assert capsys.readouterr() == ("", "")
