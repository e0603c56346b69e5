"""Explicit fits with an x so near zero that rounding swallows its relative step."""

import numpy as np
import pytest
from scipy.optimize import least_squares

from tests.odrpack.problems import as_fcn
from vintagefit import scipy_odr
from vintagefit.odrpack import odr

pytestmark = pytest.mark.filterwarnings("error")
START = [2.0, 1.0, 0.3]
CASES = [(-2.2e-16, 0.02, 0.002), (1e-12, 0.02, 0.002), (0.0, 1e-8, 1e-9)]


def decay(beta, x):
    return beta[0] * np.exp(-beta[1] * x) + beta[2]


def data(zero, sx, sy):
    x, rng = np.arange(-10, 11) / 10, np.random.default_rng(2)
    x[10] = zero
    return x, decay([3, 0.8, 0.5], x + sx * rng.normal(size=21)) + sy * rng.normal(size=21)


def fit(model, x, y, sx, sy, **options):
    return odr(as_fcn(model), 21, 1, 3, 1, START, y, x, we=sy**-2, wd=sx**-2, iprint=0, **options)


def runner(x, y, sx, sy, model=decay):
    return scipy_odr.ODR(scipy_odr.RealData(x, y, sx, sy), scipy_odr.Model(model), START)


def assert_right(result, x, y, sx, sy):
    def residuals(p):
        return np.r_[(decay(p, x + p[3:]) - y) / sy, p[3:] / sx]

    best = least_squares(residuals, np.r_[3, 0.8, 0.5, 0 * x], "cs", xtol=1e-15, ftol=1e-15)
    sd = np.sqrt(np.diag(np.linalg.inv(best.jac.T @ best.jac))[:3] * 2 * best.cost / 18)
    assert (abs(result.beta - best.x[:3]) < 0.05 * sd).all()
    assert result.sd_beta == pytest.approx(sd, rel=0.02)


@pytest.mark.parametrize(("zero", "sx", "sy"), CASES)
def test_odr_names_the_observation_and_the_remedy_works(zero, sx, sy):
    x, y = data(zero, sx, sy)
    with pytest.warns(RuntimeWarning, match="x at observation 10 is so close.*add a constant"):
        warned = fit(decay, x, y, sx, sy)
    assert np.array_equal(warned.work[42:63], warned.xplusd[:, 0])  # the probe left no trace
    assert_right(fit(lambda b, x: decay(b, x - 2), x + 2, y, sx, sy), x, y, sx, sy)


@pytest.mark.parametrize("deriv", [0, 1])
@pytest.mark.parametrize(("zero", "sx", "sy"), CASES)
def test_scipy_odr_gives_the_right_answer(zero, sx, sy, deriv):
    x, y = data(zero, sx, sy)
    fitter = runner(x, y, sx, sy)
    fitter.set_job(deriv=deriv)
    assert_right(fitter.run(), x, y, sx, sy)
    assert_right(fitter.restart(), x, y, sx, sy)


def test_the_second_fit_computes_no_errors_that_were_not_asked_for():
    x, y = data(*CASES[0])
    fitter = runner(x, y, 0.02, 0.002)
    fitter.set_job(var_calc=2)
    output = fitter.run()
    assert output.beta == pytest.approx(runner(x, y, 0.02, 0.002).run().beta, rel=1e-3)
    assert not output.sd_beta.any()


def test_a_model_that_refuses_the_second_fit_keeps_the_first_with_its_warning():
    def fussy(beta, x):
        if abs(x[10]) > 9e-7:
            raise KeyError
        return decay(beta, x)

    x, y = data(*CASES[0])
    x[10] = 1e-30
    with pytest.warns(scipy_odr.OdrWarning, match="so close to zero"):
        assert runner(x, y, 0.02, 0.002, fussy).run().info < 4


def test_an_exact_x_or_a_true_zero_is_no_fault():
    x, y = data(*CASES[0])
    assert fit(decay, x, y, 0.02, 0.002, ifixx=abs(x) > 1e-9).converged
    assert fit(decay, x.round(1), y, 0.02, 0.002).converged


@pytest.mark.parametrize("shape", [np.log, np.sqrt, lambda x: x / (1e-9 + x)])
def test_x_over_many_decades_is_no_fault(shape):
    x = np.logspace(-12, 0, 21)
    y = 1 + 2 * shape(x) + 0.5 * x + 0.01 * np.cos(7.0 * np.arange(21))
    assert fit(lambda b, x: b[0] + b[1] * shape(x) + b[2] * x, x, y, 0.01 * x, 0.01).converged


def test_a_second_variable_under_two_responses_is_mended_too():
    def both(beta, x):
        return np.array([decay(beta, x[1]) + x[0], beta[0] * x[0] + beta[2] * x[1]])

    x = np.array([2 + np.cos(np.arange(21)), data(*CASES[0])[0]])
    rng = np.random.default_rng(0)
    y = both([3, 0.8, 0.5], x + 0.02 * rng.normal(size=x.shape)) + 0.002 * rng.normal(size=x.shape)
    near, zero = (runner(each, y, 0.02, 0.002, both).run() for each in (x, x.round(12)))
    assert near.beta == pytest.approx(zero.beta, rel=1e-4)
    assert near.sd_beta == pytest.approx(zero.sd_beta, rel=1e-3)
