"""No method claims convergence at a point that is no minimum, or denies it at one."""

import warnings

import numpy as np
import pytest

from tests import nist
from tests.fitting.support import DECAY, EXACT_X, MODEL, NOISE, START, X, decay, solve, values
from vintagefit import fit
from vintagefit.formulas._parser import parse

pytestmark = pytest.mark.filterwarnings("error")
every_method = pytest.mark.parametrize("method", [*EXACT_X, "odr"])
exact_x = pytest.mark.parametrize("method", EXACT_X)


def failed(*arguments, **options):
    with pytest.warns(RuntimeWarning, match="did not converge"):
        result = fit(*arguments, **options)
    assert not result.converged
    assert "DID NOT CONVERGE" in str(result)
    return result


@every_method
def test_the_iteration_limit(method):
    result = failed(DECAY, MODEL, START, method=method, max_iterations=2)
    assert result.iterations == 2
    assert "iteration limit" in result.message


@every_method
def test_a_minimum_at_infinity(method):
    table = {"x": X, "y": X + 0.02 * X * X}
    failed(table, "y = a*(1 - exp(-k*x))", {"a": 1, "k": 1}, method=method, max_iterations=300)


@every_method
def test_a_peak_that_starts_beyond_the_data(method):
    table = {"x": X, "y": np.round(9 * np.exp(-3 * (X - 2) ** 2))}
    failed(table, "y = a*exp(-(x - m)^2/w)", {"a": 9, "m": 12, "w": 1}, method=method)


@pytest.mark.parametrize("method", ["ols", "simplex"])
@pytest.mark.parametrize("model", ["y = a*b*exp(-k*x)", lambda x, a, b, k: a * b * np.exp(-k * x)])
def test_parameters_that_the_data_cannot_tell_apart(method, model):
    result = failed(DECAY, model, {"a": 1, "b": 2, "k": 1}, method=method)
    assert "cannot tell a and b apart" in result.message
    assert result.sd["a"] == result.sd["b"] == np.inf
    assert result.sd["k"] < 0.1
    assert result.to_dict()["parameters"]["a"]["sd"] is None


def test_a_parameter_without_influence():
    result = failed(DECAY, MODEL, START | {"k": 1e4}, region=True)
    assert "k has no influence" in result.message
    assert result.region is None


@every_method
def test_a_saddle_point_is_left(method):
    table = {"x": X, "y": np.exp(-2 * (X - 1) ** 2) + np.exp(-2 * (X - 4) ** 2)}
    options = {"x_error": 0.01} if method == "odr" else {}
    with pytest.warns(RuntimeWarning, match="a constant fits better"):
        result = fit(table, "y = a*exp(-2*(x - m)^2)", {"a": 1, "m": 2.5}, method=method, **options)
    assert abs(result.values["m"] - 2.5) == pytest.approx(1.5, abs=0.01)


def test_a_minimum_at_a_corner():
    y = np.minimum(X, 2) + 0.2 * np.random.default_rng(1).normal(size=len(X)) + 0.4 * (X == 2)
    start = {"a": 0, "b": 1, "c": 2.3}
    result = fit({"x": X, "y": y}, "y = a + b*min(x, c)", start, method="simplex")
    slope, intercept = np.polyfit(np.minimum(X, 2), y, 1)
    assert result.values == pytest.approx({"a": intercept, "b": slope, "c": 2}, rel=1e-4)


def test_a_narrow_curved_valley_is_no_corner(shared):
    def richards(x, b1, b2, b3, b4):
        return b1 / (1 + np.exp(b2 - b3 * x)) ** (1 / b4)

    # As b4 nears zero this turns into Gompertz's curve, but the minimum has b4 above 1.
    problem = nist.read(shared / "reference" / "nist" / "Rat43.dat")
    start = [723.108623, -8.71209736, 0.450104465, 1.35070925e-05]
    failed(problem.columns, richards, start, max_iterations=30)


@every_method
@pytest.mark.parametrize("model", [MODEL, decay])
def test_exact_data(method, model):
    result = fit({"x": X, "y": decay(X, 3, 0.7, 0)}, model, START, method=method)
    assert result.values == pytest.approx({"a": 3, "k": 0.7, "c": 0}, abs=1e-10)


@every_method
def test_as_many_rows_as_parameters(method):
    result = fit({"x": [1, 2], "y": [3, 1]}, "y = a*exp(-k*x)", {"a": 1, "k": 1}, method=method)
    assert result.values == pytest.approx({"a": 9, "k": np.log(3)})
    assert np.isnan(result.sd["a"])
    assert "no standard errors" in str(result)


@exact_x
@pytest.mark.parametrize("unit", [1e-30, 1e25])
def test_the_unit_of_y_does_not_matter(method, unit):
    start = {"a": unit, "k": 1, "c": unit}
    result = fit({"x": X, "y": DECAY["y"] * unit}, MODEL, start, method=method)
    np.testing.assert_allclose(
        values(result) / [unit, 1, unit], values(fit(DECAY, MODEL, START)), 1e-6
    )


@exact_x
def test_a_start_at_which_a_parameter_has_no_influence(method):
    result = fit(DECAY, MODEL, {"a": 0, "k": 1, "c": 0}, method=method)
    assert result.values == pytest.approx(fit(DECAY, MODEL, START).values)


def test_a_function_of_a_narrow_peak_far_from_zero():
    table = {"x": X + 1.7e9, "y": 3 * np.exp(-((X - 2) ** 2)) + 0.05 * NOISE}
    start = {"a": 1, "m": 1.7e9 + 2.5}
    result = fit(table, lambda x, a, m: a * np.exp(-((x - m) ** 2)), start)
    exact = fit(table, "y = a*exp(-(x - m)^2)", start)
    assert result.values == pytest.approx(exact.values, rel=0, abs=1e-5)
    assert result.sd == pytest.approx(exact.sd, rel=1e-4)


def test_a_function_in_single_precision():
    result = fit(DECAY, lambda x, a, k, c: decay(x, a, k, c).astype(np.float32), START)
    exact = fit(DECAY, MODEL, START)
    assert result.values == pytest.approx(exact.values, rel=1e-3)
    assert result.sd == pytest.approx(exact.sd, rel=1e-3)


@pytest.mark.parametrize("method", ["newton", "simplex"])
@pytest.mark.parametrize("name", ["Lanczos1", "Eckerle4", "MGH17", "Rat43", "BoxBOD"])
def test_nothing_lower_is_found_where_convergence_is_claimed(shared, method, name):
    problem = nist.read(shared / "reference" / "nist" / f"{name}.dat")
    right, start = parse(problem.formula).right, problem.starts[0]
    start = dict(zip(problem.parameters, start, strict=True))
    fixed = {"b1": problem.certified[0]} if name == "Lanczos1" else {}
    limit = 500 if method == "newton" else 5000
    options = {"method": method, "fixed": fixed, "max_iterations": limit}
    with warnings.catch_warnings(action="ignore"):
        result = fit(problem.columns, problem.formula, start, **options)

    def residuals(beta):
        given = dict(zip(start, beta, strict=True)) | fixed
        return right.evaluate(problem.columns | given) - problem.columns["y"]

    with np.errstate(all="ignore"):
        lowest = 2 * solve(residuals, values(result), max_nfev=100).cost
    assert not result.converged or result.rss < lowest * (1 + 1e-6) + 1e-23
