"""The minimum within bounds, and the warning about dropped parameters."""

import numpy as np
import pytest
from scipy.optimize import least_squares

from vintagefit import scipy_odr as odr

X = np.arange(1.0, 9.0)
Y = np.array([3.1, 4.8, 7.2, 9.0, 10.9, 13.2, 14.8, 17.1])

pytestmark = pytest.mark.filterwarnings("error")


def decay(beta, x):
    return beta[0] * np.exp(-beta[1] * x) + beta[2]


@pytest.mark.parametrize("job", [0, 2, 10, 20, 30])
def test_a_line_whose_slope_is_held_by_its_bound(job):
    data = odr.RealData(X, Y, sx=0.1, sy=0.2)
    output = odr.ODR(data, odr.unilinear, upper=[1.7, np.inf], job=job).run()
    assert output.info < 4
    assert output.beta == pytest.approx([1.7, np.mean(Y - 1.7 * X)])
    assert output.beta[1] == pytest.approx(2.3625)


def test_a_models_own_start_values_are_moved_into_the_bounds():
    output = odr.ODR(odr.Data(X, Y), odr.unilinear, lower=[2.2, -np.inf]).run()
    assert output.beta == pytest.approx([2.2, np.mean(Y - 2.2 * X)], abs=1e-6)


@pytest.mark.parametrize("active", [1, 2])
@pytest.mark.parametrize("orthogonal", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_seeded_problems_agree_with_least_squares(seed, orthogonal, active):
    rng, n = np.random.default_rng(seed), 15
    model = (odr.Model(decay), odr.quadratic)[seed % 2]
    true = rng.uniform([3, 0.6, 1], [6, 1.2, 2])
    sx, sy = rng.uniform(0.02, 0.06, n), rng.uniform(0.05, 0.15, n)
    x = np.linspace(0.2, 4, n)
    x, y = rng.normal(x, sx), rng.normal(model.fcn(true, x), sy)

    def residuals(unknowns):
        delta = unknowns[3:] if orthogonal else 0 * x
        return np.concatenate([(model.fcn(unknowns[:3], x + delta) - y) / sy, delta / sx])

    for _ in range(50):  # until as many bounds hold as were set
        lower, upper = np.full((2, 3 + n * orthogonal), [[-np.inf], [np.inf]])
        start = np.pad(true * rng.uniform(0.7, 1.3, 3), (0, n * orthogonal))
        for k in rng.permutation(3)[:active]:
            if rng.random() < 0.5:
                upper[k], start[k] = 0.8 * true[k], 0.6 * true[k]
            else:
                lower[k], start[k] = 1.2 * true[k], 1.4 * true[k]
        best = least_squares(residuals, start, bounds=(lower, upper), ftol=1e-13, xtol=1e-13)
        if np.count_nonzero(np.minimum(best.x - lower, upper - best.x) < 1e-7) == active:
            break
    else:
        pytest.fail("no such bounds were found")

    bounds = {"lower": lower[:3], "upper": upper[:3], "job": 0 if orthogonal else 2}
    output = odr.ODR(odr.RealData(x, y, sx, sy), model, start[:3], **bounds).run()
    assert output.info < 4
    assert output.sum_square == pytest.approx(2 * best.cost, rel=1e-7)
    assert output.beta == pytest.approx(best.x[:3], abs=1e-4)
    assert output.delta == pytest.approx(best.x[3:] if orthogonal else 0 * x, abs=1e-4)


def test_x_in_unix_time_is_warned_of_at_the_callers_line():
    with pytest.warns(odr.OdrWarning, match="dropped .* subtract an origin") as caught:
        odr.ODR(odr.RealData(1.7e9 + X, Y, sx=0.1, sy=0.2), odr.unilinear).run()
    assert [warning.filename for warning in caught] == [__file__]


def test_a_model_in_single_precision_is_warned_of():
    model = odr.Model(lambda beta, x: (beta[0] * x + beta[1]).astype(np.float32))
    with pytest.warns(odr.OdrWarning, match="float32|float64"):
        odr.ODR(odr.RealData(X, Y, sx=0.1, sy=0.2), model, [1.0, 1.0]).run()


@pytest.mark.parametrize("job", [0, 2, 10, 112])
@pytest.mark.parametrize("slope", [1.0, 2.0, 0.3, 7.1])
@pytest.mark.parametrize("x", [np.array([1.1, 2.1]), X])
def test_a_parameter_that_is_zero_in_an_exact_fit_is_not_dropped(x, slope, job):
    data = odr.RealData(x, slope * x, sx=x / 10, sy=x / 10)
    output = odr.ODR(data, odr.unilinear, partol=np.finfo(float).eps, job=job).run()
    assert output.info < 4
    assert output.beta == pytest.approx([slope, 0.0], abs=1e-10)


def test_an_exact_fit_still_drops_a_parameter_that_has_no_effect():
    model = odr.Model(lambda beta, x: beta[0] * x + beta[1] + 0 * beta[2])
    with pytest.warns(odr.OdrWarning, match=r"dropped .*beta\[2\]"):
        output = odr.ODR(odr.Data(X, 3 * X + 1e-7), model, [1, 1, 1], job=2).run()
    assert output.info // 10 == 1
