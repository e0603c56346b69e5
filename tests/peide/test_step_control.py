"""FUNCT's choice of steps, on equations for which it can be worked out on paper."""

import math
from itertools import groupby

import numpy as np
import pytest

from tests.peide.support import controls, filling, procedures, starting_at, table
from vintagefit.peide import original

EPS = 1e-5


class Run:
    """One integration to t = 1. The Jacobian given is `fy`; with 0 the first step is hmax."""

    def __init__(self, slope, hmin, fy=0.0, y0=1.0, times=(1.0,), eps=EPS, **options):
        self.calls = []  # the times at which deriv was called

        def watched(p, y, t):
            self.calls.append(t)
            return slope(y, t)

        callbacks = procedures(
            deriv=filling(watched),
            jac_dfdy=filling(lambda *_: fy),
            call_ystart=starting_at(y0),
            data=table(times, 0.0),
        )
        nobs, in_ = len(times), controls(i1=hmin, i2=eps)
        self.common = original.prepare(1, 1, nobs, 0, np.array([0]), in_, *callbacks)
        self.y = np.zeros(nobs)  # the residuals, since every observation is 0
        self.delivered = original.funct(nobs, 1, np.ones(1), self.y, self.common, **options)
        self.tried = [t for t, _ in groupby(self.calls[1:])]


@pytest.mark.parametrize("k", range(1, 6))
def test_the_table_is_that_of_the_backward_differentiation_formulas(k):
    start = -38 + sum(j + 4 for j in range(1, k))
    *a, up, same, down = Run(lambda y, t: 0, 0.1).common.save[start : start + k + 4]
    product = np.poly(-np.arange(1.0, k + 1))[::-1]  # (x + 1) ... (x + k)
    assert a == pytest.approx(product / product[1], rel=1e-14)
    assert same == pytest.approx(((k + 1) / a[0]) ** 2, rel=3e-5)
    assert up == pytest.approx(((k + 2) / a[0]) ** 2 if k < 5 else 0, rel=3e-5)
    misprint = 0.003 * (k == 5)
    assert down == pytest.approx(math.factorial(k - 1) ** -2 * (k > 1) + misprint, rel=3e-5)


@pytest.mark.parametrize(
    ("rate", "hmin", "first"), [(3, 1e-4, (2 * EPS / 9) ** 0.5), (3, 0.01, 0.01), (1e-3, 0.01, 1)]
)
def test_the_first_step_suits_the_second_derivative(rate, hmin, first):
    assert Run(lambda y, t: -rate * y, hmin, fy=-rate).tried[0] == pytest.approx(first)


@pytest.mark.parametrize("hmin", [0.02, 0.0157, 0.0156, 0.0098, 0.0097, 0.152, 0.153, 0.25, 0.26])
def test_when_newton_fails_the_step_is_quartered_and_hmin_cut_five_times(hmin):
    run = Run(lambda y, t: -1e12 * y, hmin)
    expected, h, cuts = [0.0], 1.0, 0
    while cuts < 5:
        expected += [h] * 6  # three iterations with the old Jacobian, and three with a new one
        if h < 4 * hmin / 10**cuts:
            cuts += 1
        h /= 4
    assert (run.calls, run.delivered) == (expected, False)


def test_hmin_stays_if_a_quarter_of_the_step_just_reaches_it():
    slopes = iter([0, *[1e3, -1e3] * 3])
    run = Run(lambda y, t: next(slopes, 0), 0.25)
    assert (run.tried[:2], run.common.save[-1]) == ([1, 0.25], 0)


def test_hmin_may_be_cut_four_times():
    slopes = iter([0, *[1e3, -1e3] * 18])  # Newton fails at six steps, down to 1 / 1024
    run = Run(lambda y, t: next(slopes, 0), 0.26)
    assert (run.common.save[-1], run.delivered) == (40, True)


@pytest.mark.parametrize(("share", "calls"), [(0.99, 1), (1.01, 2)])
def test_newton_ends_at_a_correction_below_a_sixth_of_eps(share, calls):
    assert Run(lambda y, t: share * EPS / 6 * t, 0.1).calls[1:] == [1.0] * calls


@pytest.mark.parametrize("share", [0.99, 1.01, 100])
def test_a_step_whose_correction_exceeds_twice_eps_is_shortened(share):
    run = Run(lambda y, t: share * 2 * EPS * t, 1e-4)
    assert run.tried[:2] == pytest.approx([1.0, 0.8 / share**0.5] if share > 1 else [1.0])


@pytest.mark.parametrize(("ratio", "exceedances"), [(1.09, 1), (1.11, 0)])
def test_within_a_tenth_of_hmin_the_error_bound_is_given_up(ratio, exceedances):
    run = Run(lambda y, t: 2.1 * EPS * t, 1 / ratio)
    assert run.common.max == exceedances


def test_a_failure_at_hmin_is_followed_by_two_steps_of_order_1():
    """On y' = c t with h = 1, order 1 errs by c / 2 a step, and order 2 not at all."""
    spike = iter([1.0, 1.0])
    times = np.arange(1.0, 13.0)
    run = Run(lambda y, t: EPS * t + (t == 6 and next(spike, 0)), 1.0, y0=0.0, times=times)
    assert run.y / (EPS / 2) - times**2 == pytest.approx([1, 2, 2, 2, 2, 3, 4, 4, 4, 4, 4, 4])


def test_three_failures_make_a_new_start_and_the_third_keeps_its_step():
    steps = [1.0]
    for _ in range(3):  # after a jump of 1 in the slope, the correction is h
        steps.append(0.8 * (2 * EPS * steps[-1]) ** 0.5)
    tried = Run(lambda y, t: float(t > 0), 1e-9, y0=0.0).tried
    assert tried[:14] == pytest.approx([*steps[:3], 0.0] * 3 + steps[2:])


def test_max_steps_counts_the_tries_between_two_observations():
    run = Run(lambda y, t: 0, 0.1, times=(1.0, 4.0, 7.0), max_steps=2)
    assert (run.tried, run.common.nis) == ([1, 2, 5, 7], 4)
    with pytest.raises(ArithmeticError, match=r"1 steps did not reach.* at t = 2"):
        Run(lambda y, t: 0, 0.1, times=(1.0, 4.0, 7.0), max_steps=1)
    assert Run(lambda y, t: 0, 0.1, max_steps=1).delivered
    assert original.funct.__kwdefaults__["max_steps"] == 50_000  # as the manual says
