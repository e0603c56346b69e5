import numpy as np
import pytest

from tests.peide.support import TIMES, case_arguments, controls, fit, oscillator, table
from vintagefit.jobs import peide_barnes

EVERY_OTHER_TIME = [3, 4, 7, 8, 11, 12, 15, 16, 19, 20]


@pytest.mark.parametrize("start", [1.0, 2.0, 5.0])
def test_break_points_rescue_a_start_that_leads_to_a_wrong_minimum(start):
    plain = fit(**oscillator(start))
    assert plain.status in (0, 6)
    assert abs(plain.par[0] - 3) > 1
    assert plain.norm > 4

    shooting = fit(**oscillator(start, EVERY_OTHER_TIME))
    assert shooting.status == 0
    assert shooting.par == pytest.approx([3.0], abs=1e-3)
    assert shooting.norm < 1e-3


def test_break_points_are_weighted_up_and_dropped():
    (case,) = peide_barnes.cases().values()
    stages = []

    def monitor(post, ncol, nrow, par, rv, weight, nis):
        assert (len(par), len(rv), nrow - 20) == (ncol, nrow, ncol - 3)
        if post == 2:
            stages.append((weight, ncol - 3))

    arguments = case_arguments(case, [3, 4, 9, 10, 15, 16])
    result = fit(**arguments, in_=controls(i4=1e-6), monitor=monitor)
    assert stages == [(1, 5), (4, 5), (9, 4), (1, 0)]
    assert (result.nbp, result.bp) == (0, ())
    assert result.out[3] == result.integrations
    assert result.par == pytest.approx([0.86, 2.07, 1.81], abs=0.02)


def test_break_points_that_the_start_already_meets_are_never_used():
    sizes = set()
    result = fit(par=[0.7], nbp=2, bp=[0, 2, 4], monitor=lambda post, ncol, *_: sizes.add(ncol))
    assert (result.status in (0, 6), sizes) == (True, {1})  # at a minimum, rounding decides which


@pytest.mark.parametrize("points", [[1], [5], [1, 2, 3, 4, 5]])
def test_any_observation_may_be_a_break_point(points):
    result = fit(par=[3.0], nbp=len(points), bp=[0, *points])
    assert result.par == pytest.approx([0.7], abs=1e-3)


def test_a_perfect_start():
    def deriv(par, y, t, df):
        df[0] = par[0]

    result = fit(par=[0.0], nbp=1, bp=[0, 2], deriv=deriv, data=table(TIMES, 1.0))
    assert (result.status, result.norm, result.par[0]) == (0, 0.0, 0.0)


def test_without_an_absolute_tolerance_no_break_point_is_dropped():
    stages = []

    def monitor(post, ncol, nrow, par, rv, weight, nis):
        if post == 2:
            stages.append((weight, ncol))

    flat = {"deriv": lambda par, y, t, df: df.fill(par[0]), "data": table(TIMES, 1.0)}
    fit(par=[0.0], nbp=1, bp=[0, 2], in_=controls(i4=0), monitor=monitor, **flat)
    assert stages == [(1, 2), (4, 2), (9, 2), (1, 1)]


def test_breaking_off_delivers_the_break_points_in_use():
    par, rv, bp, in_ = np.array([3.0, 0, 0]), np.zeros(7), np.array([0, 2, 4]), controls(i5=2)
    result = fit(par=par, rv=rv, nbp=2, bp=bp, in_=in_)
    assert (result.status, result.nbp, result.bp) == (1, 2, (2, 4))
    assert list(bp) == [0, 2, 4]
    assert par[1:] == pytest.approx(np.exp([-0.7, -1.4]))
    assert result.break_values == pytest.approx(par[1:])
    assert rv[5:] == pytest.approx(rv[[1, 3]])
    assert np.isnan(result.covariance).all()
    assert list(in_) == list(controls(i5=2))
    assert (result.out[3], result.integrations) == (1, 2)


def test_each_stage_gets_its_tolerances_and_lambda():
    (case,) = peide_barnes.cases().values()
    in_, stages, sums = controls(i4=1e-6), [], []

    def monitor(post, ncol, nrow, par, rv, weight, nis):
        if post == 2:
            stages.append(in_[[3, 4, 6]])
            sums.append([])
        elif sums:
            sums[-1].append(rv @ rv)

    first = fit(**case_arguments(case, [3, 4, 9, 10, 15, 16]), in_=in_, monitor=monitor).first_norm
    relative, absolute, lambda0 = np.transpose(stages)
    for found, last in ((relative, 1e-4), (absolute, 1e-6)):
        shrinking = np.cumprod(np.array([1, 4, 9]) * (last / first) ** 0.25)
        assert found == pytest.approx([*(first * shrinking), last])
    # A stage whose every step gained has halved lambda each time.
    assert (np.diff(sums[0]) < 0).all()
    assert lambda0[1] == 1e-2 / 2 ** (len(sums[0]) - 1)
