"""Each printed routine alone, against closed forms."""

import io

import numpy as np
import pytest

from tests.peide.support import TIMES, controls, filling, procedures, table
from vintagefit.peide import original
from vintagefit.peide._process import mended_step

T = np.array(TIMES)


def prepared(points=(), in_=None, **changes):
    in_ = controls(i1=1e-6, i2=1e-7) if in_ is None else in_
    bp = np.array([0, *points])
    return original.prepare(1, 1, 5, len(points), bp, in_, *procedures(**changes))


def run(points=(), in_=None, **changes):
    nbp, in_ = len(points), controls() if in_ is None else in_
    par, jtjinv, out = np.full(1 + nbp, 3.0), np.zeros((1, 1)), np.full(8, 9.0)
    arrays = par, np.zeros(5 + nbp), np.array([0, *points]), jtjinv, in_, out
    return original.peide(1, 1, 5, nbp, *arrays, *procedures(**changes)), par, jtjinv, out


def test_interpol_is_a_polynomial():
    common = prepared()
    common.y[:7] = 9, 2, 9, -3, 9, 5, 9
    assert original.interpol(2, 2, 2, -0.25, common) == np.polyval([5, -3, 2], -0.25)


def test_funct_gives_the_residuals_and_their_derivatives():
    common, res = prepared(), np.zeros(5)
    assert original.funct(5, 1, np.array([1.0]), res, common) is True
    assert res == pytest.approx(np.exp(-T) - np.exp(-0.7 * T), abs=1e-5)
    assert common.yp[:, 0] == pytest.approx(-T * np.exp(-T), rel=0.15)  # the original's mistake
    assert original.funct(5, 1, np.array([1.0]), res, common, step_yp=mended_step)
    assert common.yp[:, 0] == pytest.approx(-T * np.exp(-T), rel=1e-3)


def test_funct_starts_afresh_at_a_break_point():
    common, res = prepared([2]), np.zeros(6)
    common.clean, common.weight = False, 4
    assert original.funct(6, 2, np.array([1.0, 0.9]), res, common)
    y = np.where(T <= 1, np.exp(-T), 0.9 * np.exp(1 - T))
    assert res == pytest.approx([*(y - np.exp(-0.7 * T)), 4 * (np.exp(-1) - 0.9)], abs=1e-5)
    assert common.yp[:, 1] == pytest.approx([0, 0, *np.exp(1 - T[2:]), -4], rel=0.1)


@pytest.mark.parametrize("points", [(), (2, 4)])
def test_peide_finds_the_rate(points):
    nbp, par, jtjinv, out = run(points)
    assert (nbp, out[1]) == (0, 0)
    assert par[0] == pytest.approx(0.7, abs=1e-3)
    assert out[3] == pytest.approx(np.linalg.norm(np.exp(-3 * T) - np.exp(-0.7 * T)), abs=1e-3)
    assert jtjinv[0, 0] == pytest.approx(1 / np.sum((T * np.exp(-0.7 * T)) ** 2), rel=0.2)


@pytest.mark.parametrize("time", [0.0, 1.2])
@pytest.mark.parametrize(("name", "status"), [("deriv", 3), ("jac_dfdy", 4), ("jac_dfdp", 5)])
def test_a_callback_delivers_false(name, status, time):
    usual = dict(zip(["deriv", "jac_dfdy", "jac_dfdp"], procedures(), strict=False))[name]
    assert run(**{name: lambda par, y, t, f: usual(par, y, t, f) and t < time})[3][1] == status


def test_too_small_a_step_passes_for_normal_termination_in_the_first_integration_only():
    def stiff_below(limit):
        return filling(lambda p, y, t: -p * y if p > limit else -1e12 * y)

    out = run(deriv=stiff_below(4))[3]
    assert (out[1], np.isnan(out[3]), out[4]) == (0, True, 1)
    assert run(deriv=stiff_below(2.9))[3][1] == 2


def test_too_small_a_step_at_the_start_of_a_minimization_is_status_2():
    weights = []
    deriv = filling(
        lambda p, y, t: -1e12 * y if weights[-1:] == [1] and len(weights) > 1 else -p * y
    )

    def monitor(post, ncol, nrow, par, res, weight, nis):
        if post == 2:
            weights.append(weight)

    assert run((2, 4), deriv=deriv, monitor=monitor)[3][1] == 2


@pytest.mark.parametrize("start", [0.7, 3.0])
def test_a_break_point_that_is_dropped_leaves_a_zero(start):
    bp = np.array([9, 2, 4])
    arrays = np.full(3, start), np.zeros(7), bp, np.zeros((1, 1)), controls(i4=0.01), np.zeros(7)
    original.peide(1, 1, 5, 2, *arrays, *procedures())
    assert list(bp) == [0, 0, 0]


def test_lambda_is_carried_from_stage_to_stage():
    """A Jacobian that is far too small makes MARQUARDT reject steps."""
    in_, lambdas, sums = controls(i3=0.1, i4=1e-9), [], []

    def monitor(post, ncol, nrow, par, res, weight, nis):
        if post == 2:
            lambdas.append(in_[6])
            sums.append([])
        elif sums:
            sums[-1].append(res[:nrow] @ res[:nrow])

    run((2,), in_, jac_dfdp=filling(lambda p, y, t: -0.3 * y), monitor=monitor)
    accepted = len(set(np.minimum.accumulate(sums[0]))) - 1
    rejected = len(sums[0]) - 1 - accepted
    assert rejected > 0
    assert lambdas[1] == pytest.approx(lambdas[0] * 10**rejected / 2**accepted)


def test_what_hung_or_overflowed_raises():
    with pytest.raises(ArithmeticError, match="derivatives are infinite at t = 0"):
        run(deriv=filling(lambda p, y, t: np.inf))
    with pytest.raises(ArithmeticError, match="3 steps did not reach"):
        original.funct(5, 1, np.ones(1), np.zeros(5), prepared(), max_steps=3)
    with pytest.raises(ValueError, match="a last time that is later"):
        run(data=table(0.0, 1.0))


def test_only_plain_numbers_are_taken():
    with pytest.raises(TypeError, match="par must be a NumPy array of float64"):
        original.funct(5, 1, np.array([1]), np.zeros(5), prepared())
    with pytest.raises(ValueError, match="convert them to a unit"):
        run(data=table(np.arange(1, 6).astype("m8[D]"), 1.0))
    with pytest.raises(ValueError, match="obs is given masked values"):
        run(data=table(TIMES, np.ma.masked_less(T, 1)))


def test_communication_computes_the_statistics():
    page, out = io.StringIO(), np.array([0, 0.5, 2.0, 12, 37, 0.01, 250.0])
    arrays = np.ones(2), np.zeros(6), np.array([0]), np.array([[9.0, -3.0], [-3.0, 4.0]])
    original.communication(2, 8.0, 1, 2, 6, 0, *arrays, controls(), out, 0, 0, file=page)
    # The interval is sqrt(2 * 8 * 9 / 4) / 2, the correlation -3 / 6, the variance 4 / 16.
    assert '+.1000000" +1            +.3000000" +1' in page.getvalue()
    assert '-.5000000" +0' + " " * 30 + '+.2500000" +0' in page.getvalue()
