"""The smallest problems, and scales at the ends of the floating-point range."""

import math

import numpy as np
import pytest

from tests.odrpack.problems import X, Y, as_fcn, fit_growth, growth, growth_by_beta, growth_by_x
from vintagefit.odrpack import odr
from vintagefit.odrpack._condition import estimate_condition
from vintagefit.odrpack._state import Step
from vintagefit.odrpack._trust_region import GAVE_UP, damp_to

pytestmark = pytest.mark.filterwarnings("ignore:the (fit dropped|search stalled)")


def test_a_single_observation_needs_no_axis_of_its_own():
    fcn, delta = as_fcn(lambda beta, x: beta[0] * x), np.full(2, 7.0)
    short = odr(fcn, 1, 2, 1, 2, [1.0], [3.0, 4.0], [1.0, 2.0], delta, iprint=0)
    full = odr(fcn, 1, 2, 1, 2, [1.0], [[3.0, 4.0]], [[1.0, 2.0]], iprint=0)
    assert short.converged
    assert np.array_equal(short.beta, full.beta)
    assert np.array_equal(delta, full.delta[0])
    with pytest.raises(ValueError, match=r"x\[1\] is nan"):
        odr(fcn, 1, 2, 1, 2, [1.0], [3.0, 4.0], [1.0, np.nan])


@pytest.mark.parametrize("scale", [1e-310, 1e-250, 1e-120, 1e120, 1e300])
def test_the_condition_does_not_depend_on_the_scale(scale):
    r = np.array([[4.0, 1.0, 2.0], [0.0, 3.0, 1.0], [0.0, 0.0, 0.5]])
    assert estimate_condition(scale * r)[0] == pytest.approx(estimate_condition(r)[0])
    r[1, 1] = 0.0
    rcond, null_vector = estimate_condition(scale * r)
    assert rcond == 0
    assert r @ null_vector / np.abs(null_vector).max() == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("start", [1e-170, 1.0])
def test_squares_that_underflow_are_not_a_perfect_fit(start):
    line = as_fcn(lambda beta, x: beta[0] + beta[1] * x)
    result = fit_growth(line, y=1e-170 * Y, beta=[start, start], job=2, maxit=100)
    assert result.info // 10000 == 6
    assert "underflows" in result.stop_reason


def test_an_implicit_model_that_underflows_is_not_a_perfect_fit():
    tiny = as_fcn(lambda beta, x: 1e-170 * (growth(beta, x[0]) - x[1]))
    assert "underflows" in fit_growth(tiny, m=2, x=np.c_[X, Y], job=1).stop_reason


def test_exact_fits_still_converge():
    line = as_fcn(lambda beta, x: beta[0] + beta[1] * x)
    assert fit_growth(line, y=0 * Y, maxit=100).converged
    assert fit_growth(line, y=1 + X, beta=[1, 1]).info == 1


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_standard_errors_scale_with_their_parameter(unit):
    units = np.array([unit, 1.0])
    result = fit_growth(as_fcn(lambda beta, x: growth(beta / units, x)), beta=units * [1, 0.8])
    assert result.sd_beta / units == pytest.approx(fit_growth().sd_beta, rel=1e-3)


def test_a_trust_radius_that_underflows_is_a_numerical_error():
    result = fit_growth(taufac=1e-300, sclb=[1e-30, 1e-30], job=2)
    assert result.info == 60000
    assert "vanished" in result.stop_reason


def test_a_model_that_is_all_noise_has_no_rank():
    def spike(beta, x):
        return np.full(9, 1e-170 if beta[0] == 1 else 1.0) + (beta[1] - 0.8) * x

    assert fit_growth(as_fcn(spike), job=2).irank == 2


def test_wrong_derivatives_are_found_in_a_huge_parameter():
    units = np.array([1e200, 1.0])
    fcn = as_fcn(
        lambda beta, x: growth(beta / units, x),
        lambda beta, x: 2 * growth_by_beta(beta / units, x) / units[:, None],
        lambda beta, x: growth_by_x(beta / units, x),
    )
    assert fit_growth(fcn, beta=units * [1, 0.8], job=20).info == 41000


def test_the_search_for_alpha_gives_up_when_its_secant_overflows():
    def damped(alpha):
        return Step([], None, 1 / math.sqrt(alpha), 0.0)

    assert damp_to(1e20, Step([], None, 1e30, 0.0), damped, math.inf, 1e300)[1:] == (1e300, GAVE_UP)


@pytest.mark.parametrize("job", [0, 10])
def test_differences_start_from_zeros(job):
    fcn, x = as_fcn(lambda beta, x: beta[0] + beta[1] * x[0] + x[1]), np.c_[X - X[0], 0 * X]
    result = fit_growth(fcn, m=2, x=x, beta=[0, 0], job=job)
    # The second variable doubles the variance of y, which makes this Deming's regression.
    (xx, xy), (_, yy) = np.cov(X, Y)
    slope = (yy - 2 * xx + math.hypot(yy - 2 * xx, math.sqrt(8) * xy)) / (2 * xy)
    assert result.converged
    assert result.beta[1] == pytest.approx(slope, rel=1e-4)
