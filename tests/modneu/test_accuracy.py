"""Estimates and matrices against independent solvers."""

import io
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.modneu.problems import DECAY, DECAY_X, DECAY_Z, LINE, fit, least_squares, simulate
from vintagefit.modneu import funexp, funpol, modneu

pytestmark = pytest.mark.filterwarnings("error")
both_methods = pytest.mark.parametrize("method", ["newton", "gradient-line"])


def saturation(i, z, n, x):
    return x[0] * z / (x[1] + z)


def peak(i, z, n, x):
    return x[0] * np.exp(-(((z - x[1]) / x[2]) ** 2) / 2)


NONLINEAR = {
    "exponentials": (funexp, DECAY, DECAY_X * 1.01),
    "saturation": (saturation, simulate(saturation, DECAY_Z, [2e5, 1.5], 900.0), [1.5e5, 1.0]),
    "peak": (peak, simulate(peak, DECAY_Z, [3e-6, 5.0, 1.2], 4e-8), [2.5e-6, 5.3, 1.0]),
}


@both_methods
@settings(max_examples=30)
@given(n=st.integers(1, 5), seed=st.integers(0, 10**6))
def test_linear_models_give_exact_weighted_least_squares(method, n, seed):
    generator = np.random.default_rng(seed)
    z, errors = np.linspace(-2, 3, 20), generator.uniform(0.05, 0.5, 20)
    data = simulate(funpol, z, generator.normal(0, 3, n), errors, seed)
    design = np.vander(z, n, increasing=True) / errors[:, None]
    x, (chi2,), *_ = np.linalg.lstsq(design, data[1] / errors, rcond=None)
    information = design.T @ design
    covariance = np.linalg.inv(information)
    widths = np.sqrt(covariance.diagonal())

    result = fit(funpol, *data, np.zeros(n), method=method)

    assert result.converged
    assert result.steps <= 2  # as the report's conclusion says
    assert result.x == pytest.approx(x, abs=1e-8)
    assert result.statistical_sum == pytest.approx(chi2 / 2)
    assert result.deviations == pytest.approx(design @ x - data[1] / errors, abs=1e-7)
    assert result.curve == pytest.approx(design @ x * errors, abs=1e-7)
    assert result.absolute_covariance == pytest.approx(covariance)
    assert result.covariance == pytest.approx(covariance * chi2 / (20 - n))
    assert result.fisher == pytest.approx(information * (20 - n) / chi2, rel=1e-6, abs=1e-6)
    assert result.correlation == pytest.approx(covariance / np.outer(widths, widths), abs=1e-7)
    assert result.standard_errors == pytest.approx(widths * np.sqrt(chi2 / (20 - n)))


YEARS = simulate(funpol, np.arange(1990.0, 2020.0), [4e4, -40, 0.01], 0.1)
SEXTIC = simulate(funpol, np.arange(20.0), [1, 2, 3, 0.4, 0.01, 1e-3, 1e-5], 0.1)


@pytest.mark.parametrize(("data", "n", "eps"), [(YEARS, 3, 0.1), (SEXTIC, 7, 1e-6)])
def test_strongly_correlated_parameters_get_their_exact_errors(data, n, eps):
    design = np.vander(data[0], n, increasing=True) / data[2]
    lengths = np.linalg.norm(design, axis=0)
    exact = np.linalg.norm(np.linalg.pinv(design / lengths), axis=1) / lengths
    result = fit(funpol, *data, np.zeros(n), eps=eps, method="gradient-line")
    # Where rounding happens to leave the first matrices within 5%, they are kept.
    assert np.sqrt(result.absolute_covariance.diagonal()) == pytest.approx(exact, rel=0.03)
    assert result.curve == pytest.approx(funpol(1, data[0], n, result.x), rel=1e-12)


def test_a_model_may_return_the_same_array_every_time():
    curve = np.empty(len(YEARS[0]))

    def thrifty(i, z, n, x):
        curve[:] = funpol(i, z, n, x)
        return curve

    plain, reused = (fit(f, *YEARS, [0, 0, 0], method="gradient-line") for f in (funpol, thrifty))
    assert reused.curve.tolist() == plain.curve.tolist()
    assert reused.covariance.tolist() == plain.covariance.tolist()


def test_a_parameter_that_acts_by_its_square_keeps_its_curvature():
    result = modneu(lambda i, zi, n, x: 2 - np.exp(-x[0] * x[0]), [0], [0], 0.01, [2.0], eps=1e-3)
    assert result.absolute_covariance[0, 0] == pytest.approx(0.01**2 / 2, rel=0.01)


def test_a_listing_with_misleading_matrices_is_warned_of():
    def arrhenius(i, z, n, x):
        return x[0] * np.exp(-x[1] / z)

    data = simulate(arrhenius, np.linspace(300, 400, 10), [1e9, 6000], 2.0)
    peer, listing = least_squares(arrhenius, *data, [1e9, 6000]), io.StringIO()
    with pytest.warns(RuntimeWarning, match="listing's matrices are inexact"):
        result = fit(arrhenius, *data, peer.x, listing=listing)
    right = np.linalg.inv(peer.jac.T @ peer.jac).diagonal()
    assert result.absolute_covariance.diagonal() == pytest.approx(right, rel=0.02)
    assert f"{result.calls} - NUMBER OF ACCESSES" in listing.getvalue()


@both_methods
@pytest.mark.parametrize("eps", [0.1, 1e-3, 1e-6, 1e-10])
@pytest.mark.parametrize("name", NONLINEAR)
def test_nonlinear_models_come_as_close_as_eps_asks(name, eps, method):
    fun, data, start = NONLINEAR[name]
    peer = least_squares(fun, *data, start)
    result = fit(fun, *data, start, eps=eps, method=method)
    allowed = eps * np.sqrt(peer.cost)
    assert result.converged
    assert result.statistical_sum - peer.cost < allowed
    assert np.square(peer.jac @ (result.x - peer.x)).sum() / 2 < allowed


@pytest.mark.parametrize("eps", [0.1, 1e-3, 1e-6])
def test_the_covariance_nears_that_of_the_exact_second_derivatives(eps):
    z, expe, error = DECAY
    result = fit(funexp, *DECAY, DECAY_X, eps=eps)
    x, weights = result.x, (result.curve - expe) / error**2
    first, second = np.ones((5, len(z))), np.zeros((5, 5))
    for k in (0, 2):
        first[k] = np.exp(x[k + 1] * z)
        first[k + 1] = x[k] * z * first[k]
        second[k, k + 1] = second[k + 1, k] = weights @ (z * first[k])
        second[k + 1, k + 1] = weights @ (z * first[k + 1])
    exact = np.linalg.inv(first @ first.T / error**2 + second)
    # A forward difference errs in proportion to its base, which goes as the root of EPS.
    assert result.absolute_covariance.diagonal() == pytest.approx(exact.diagonal(), rel=eps**0.5)


@both_methods
def test_an_eps_below_rounding_ends_at_full_accuracy(method):
    result = fit(funexp, *DECAY, DECAY_X, eps=1e-30, method=method)
    assert result.converged
    assert result.x == pytest.approx(least_squares(funexp, *DECAY, DECAY_X).x, rel=1e-7)


@both_methods
@pytest.mark.parametrize("factor", [1.0, 1.01])
@pytest.mark.parametrize(("fun", "x"), [(funexp, DECAY_X), (funpol, np.array([1.0, 2.0]))])
def test_exact_data(fun, x, factor, method):
    result = fit(fun, DECAY_Z, fun(1, DECAY_Z, len(x), x), 0.01, x * factor, method=method)
    assert result.converged
    assert result.x == pytest.approx(x, rel=1e-4)
    assert np.isfinite(result.absolute_covariance).all()


@pytest.mark.parametrize("arithmetic", ["double", "es1040"])
@pytest.mark.parametrize("start", [[0, 0], [1, 2]])
@pytest.mark.parametrize("values", [[3, 5, 7, 9], [0, 0, 0, 0]])
def test_a_sum_of_exactly_zero(values, start, arithmetic, tmp_path):
    result = fit(
        funpol, [1, 2, 3, 4], values, 1, start, arithmetic=arithmetic, listing=tmp_path / "out"
    )
    assert result.curve == pytest.approx(values, abs=1e-4)


@both_methods
@pytest.mark.parametrize("arithmetic", ["double", "es1040"])
def test_a_start_at_the_very_minimum(method, arithmetic):
    result = fit(funpol, [0, 1], [-1, 1], 1, [0], method=method, arithmetic=arithmetic)
    assert (result.x.tolist(), result.steps, result.converged) == ([0], 1, True)


@both_methods
def test_the_es1040_solves_the_timing_case(method):
    peer = least_squares(funexp, *DECAY, DECAY_X)
    result = fit(funexp, *DECAY, DECAY_X, arithmetic="es1040", method=method)
    assert result.converged
    assert abs(result.statistical_sum - peer.cost) < 0.1 * np.sqrt(peer.cost)


def test_a_call_for_each_point_takes_the_same_path():
    each, whole = modneu(funexp, *DECAY, DECAY_X), fit(funexp, *DECAY, DECAY_X)
    assert each.calls == whole.calls
    assert each.x == pytest.approx(whole.x, rel=1e-8)


def test_mark_fixes_parameters():
    def reduced(i, z, n, x):
        return funexp(i, z, 5, [x[0], -2.0, x[1], x[2], 1.0])

    result = fit(funexp, *DECAY, DECAY_X, mark=[0, 1, 0, 0, 1], eps=1e-8)
    free = result.varied
    assert free.tolist() == [True, False, True, True, False]
    assert result.x[~free].tolist() == [-2.0, 1.0]
    assert result.x[free] == pytest.approx(least_squares(reduced, *DECAY, DECAY_X[free]).x)
    assert result.chi_square.degrees_of_freedom == 47
    for matrix in (result.covariance, result.fisher, result.correlation):
        assert ((matrix != 0) == np.outer(free, free)).all()


def test_fixed_parameters_may_outnumber_the_points():
    result = fit(funpol, [1, 2, 3], [2, 3, 7], 1, np.zeros(6), mark=[0, 1, 1, 1, 1, 1])
    assert result.x[0] == pytest.approx(4)


@pytest.mark.parametrize("vectorized", [False, True])
def test_several_coordinates_and_more_than_the_original_could_hold(vectorized, tmp_path):
    def plane(i, z, n, x):
        return z @ x

    m = 500 if vectorized else 30
    z, y, _ = simulate(plane, np.random.default_rng(0).normal(size=(m, 22)), np.arange(22), 0.1)
    result = modneu(plane, z, y, 0.1, np.ones(22), vectorized=vectorized, listing=tmp_path / "out")
    assert result.x == pytest.approx(np.linalg.lstsq(z, y, rcond=None)[0], abs=1e-8)


def test_the_arguments_are_left_as_they_were():
    x, avd = np.zeros(2), np.ones(2)
    fit(funpol, *LINE, x, avd)
    assert (x.tolist(), avd.tolist(), LINE[0].flags.writeable) == ([0, 0], [1, 1], True)


def test_fits_nest_run_in_threads_and_pickle():
    def nesting(i, z, n, x):
        return fit(funpol, z, x[0] + x[1] * z, 1, [0, 0], eps=1e-9).curve

    with ThreadPoolExecutor(2) as pool:
        plain, nested = pool.map(lambda fun: fit(fun, *LINE, [1, 1]), [funpol, nesting])
    assert pickle.loads(pickle.dumps(nested)).x == pytest.approx(plain.x)
