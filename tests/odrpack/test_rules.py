"""Rules of the search that the `odrpack` package cannot show, each on either side of its limit."""

import io
import re
from functools import partial
from itertools import pairwise

import numpy as np
import pytest

from tests.odrpack.problems import X, Y, as_fcn, fit_growth, growth
from vintagefit.odrpack import diwinf, dwinf, odr
from vintagefit.odrpack._call import call
from vintagefit.odrpack._checker._axis import Axis
from vintagefit.odrpack._model import FcnModel, OriginalFirstStep
from vintagefit.odrpack._state import Contact, Step
from vintagefit.odrpack._trust_region import GAVE_UP, damp_to

pytestmark = pytest.mark.filterwarnings("ignore:the (fit dropped|search stalled)")
AT, IAT = dwinf(2, 1, 1, 1, 1, 1, False), diwinf(1, 1, 1)


def descend(f, beta=1.0, rest=0.0, calls=None, **options):
    """Least squares in f(beta), whose slope is claimed to be 1, and a constant `rest`."""

    def values(b, x):
        ([] if calls is None else calls).append(b[0])
        return [f(b[0]), rest]

    options = {"job": 32, "ndigit": 15, "iprint": 0} | options
    return odr(as_fcn(values, lambda b, x: [1, 0]), 2, 1, 1, 1, [beta], [0, 0], [1, 2], **options)


def stored(result, job):
    return {"work": result.work, "iwork": result.iwork, "job": 10000 + job}


@pytest.mark.parametrize(("growth", "printed"), [(9.9, 1 - 9.9**2), (10.1, -1)])
def test_a_tenfold_norm_counts_as_a_reduction_of_minus_one(growth, printed):
    out = io.StringIO()
    descend(lambda b: 1 if b == 1 else growth, partol=0.5, iprint=110, lunrpt=out)
    assert float(out.getvalue().splitlines()[-1].split()[3]) == pytest.approx(printed)


def test_each_iteration_has_101_trials():
    calls = []
    script = iter([1.0, 2.0, 0.5])  # the start; a bad step and a good one, whose double is bad
    result = descend(lambda b: next(script, 2.0), calls=calls, sstol=0, partol=0)
    assert (result.info, result.niter, len(calls)) == (60000, 2, 4 + 101)


def test_full_steps_take_one_solve_and_leave_twice_their_length_as_the_radius():
    result = descend(lambda b: 0.5 if b == 1 else 0.1, maxit=1)
    assert (result.info, result.work[AT.olmavi - 1]) == (4, 1)
    assert result.work[AT.taui - 1] == pytest.approx(1, rel=1e-14)


def test_nan_on_the_way_is_forgotten_only_after_a_full_or_poor_step():
    walled = descend(lambda b: b if b > 0.5 else np.nan, sstol=1e-3)
    assert walled.info == 60000
    script = iter([1.0, np.nan, 0.95])
    assert descend(lambda b: next(script), sstol=0.2).info == 60000
    script = iter([1.0, np.nan])
    assert descend(lambda b: next(script, b), rest=1.0).converged


def lengths(length, calls, contact=None):
    return lambda alpha: calls.append(alpha) or Step([], None, length(alpha), 0.0, contact)


def test_the_search_for_alpha_takes_ten_samples_at_most():
    calls = []
    damped = lengths(lambda alpha: 2 if alpha < 0.7 else 0.5, calls, Contact({}, 0.0))
    assert damp_to(1.0, Step([], None, 3.0, 0.0), damped, 1.0, 0.0)[2] == GAVE_UP
    assert len(calls) == 10


@pytest.mark.parametrize(("length", "solves"), [(0.5, 2), (1.5, GAVE_UP)])
def test_only_a_short_step_will_do_at_the_bracket_s_lower_end(length, solves):
    damped = lengths(lambda alpha: length, [])
    assert damp_to(1.0, Step([], None, 3.0, 0.0), damped, 0.0, 0.0)[2] == solves


def test_a_stop_on_the_original_s_first_jacobians_is_not_believed():
    """They still hold the fixed parameter's column, which here is zero."""
    fcn = as_fcn(lambda b, x: b[1] * x, lambda b, x: np.vstack([0 * x, x]))
    result = fit_growth(OriginalFirstStep(fcn), ifixb=[0, 1], job=22)
    assert result.beta[1] == pytest.approx(X @ Y / (X @ X))


# A radius of 1e-20 makes the search stop at its start, with a known part of the sum to gain.
@pytest.mark.parametrize("cut", [1.0, 0.5])
@pytest.mark.parametrize("gain", [0.0098, 0.0102])
def test_a_stall_is_a_gain_of_ten_times_sstol(gain, cut):
    calls, rest = [], np.sqrt((2 * cut - cut**2) / gain - 1)
    options = {"rest": rest, "taufac": 1e-20, "sstol": 1e-3, "lower": [1 - cut - 1e-9 * (cut == 1)]}
    result = descend(lambda b: b, calls=calls, **options)
    assert result.converged == (gain < 0.01)
    assert len(calls) - result.nfev == (gain > 0.01)
    onward = descend(lambda b: b, along_bounds=True, **options)
    assert onward.converged
    assert onward.beta[0] == pytest.approx(1 if gain < 0.01 else 1 - cut)


@pytest.mark.parametrize("along_bounds", [False, True])
def test_after_a_stall_the_radius_is_the_full_step(along_bounds):
    calls, options = [], {"taufac": 1e-20, "lower": [-9], "along_bounds": along_bounds}
    descend(lambda b: b if b > 0.85 else 20, calls=calls, maxit=2, **options)
    cuts = [after for before, after in pairwise(calls) if before < 1e-9]
    assert cuts == pytest.approx([0.9] * (1 + along_bounds))


def test_a_search_that_ends_on_a_bound_leaves_no_radius_for_a_restart():
    result = descend(lambda b: b, lower=[0.5], taufac=0.25, along_bounds=True)
    assert result.work[AT.taui - 1 : AT.alphai].tolist() == [-0.25, 0.0]


def test_a_restart_replaces_a_radius_of_zero():
    first = descend(lambda b: b, lower=[1.0])
    assert first.work[AT.taui - 1] == 0
    assert descend(lambda b: b, lower=[0.5], **stored(first, 32)).beta[0] == 0.5


@pytest.mark.parametrize(("steps", "info"), [(1.98, 90020), (2.02, 4)])
def test_the_bounds_must_leave_room_for_two_steps(steps, info):
    bounds = {"lower": [1 - steps * 1e-3], "upper": [1.0]}
    assert descend(lambda b: b, job=2, stpb=[1e-3], maxit=0, **bounds).info == info


@pytest.mark.parametrize("level", [1.0, 40.0, 0.0])
@pytest.mark.parametrize(("side", "digits"), [(0.98, 8), (1.02, 7)])
def test_the_noise_is_the_worst_residual_of_five_values(level, side, digits):
    """It is relative, unless the values are zero. Its digits are rounded."""
    eta, script = side * 10**-7.5, iter([level])
    off = level + eta / 0.8 * (level or 1)
    result = descend(lambda b: next(script, off), ndigit=None, maxit=0)
    assert result.work[AT.etai - 1] == pytest.approx(eta, rel=1e-6)
    assert result.iwork[IAT.netai - 1] == -digits


def test_scipy_s_drifting_probes_spare_the_middle_one_and_end_at_the_start():
    calls, arrays = [], {"beta": [1.0], "x": X, "y": Y}
    model = partial(FcnModel, as_fcn(lambda b, x: calls.append(b[0]) or b[0] * x))
    call(model, (9, 1, 1, 1), arrays, {"job": 200, "maxit": 0, "iprint": 0}, as_scipy=True)
    assert (np.array(calls) - 1) / 2**-52 == pytest.approx([0, -200, -300, -200, 0])


def test_nan_among_the_five_values_is_not_taken_for_noise():
    script = iter([1.0, np.nan])
    assert descend(lambda b: next(script, b), ndigit=None, maxit=0).iwork[IAT.netai - 1] == -16


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("job", "bounds", "points"),
    [(2, (0.5, 1.25), [1.25]), (2, (0.5, 1.0), [0.75]), (12, (0.5, 1.25), [1.25, 0.75])],
)
def test_a_difference_may_end_exactly_on_a_bound(job, bounds, points, sign):
    calls, (lower, upper) = [], sorted(sign * np.array(bounds))
    options = {"job": job, "stpb": [0.25], "lower": [lower], "upper": [upper], "maxit": 0}
    descend(lambda b: b, sign, calls=calls, **options)
    assert calls[1:] == [sign * point for point in points]


@pytest.mark.parametrize(("start", "moved"), [(0.0, 0.0), (0.5, 0.25), (-0.5, -0.25)])
def test_with_room_for_one_step_the_checker_makes_way_outward_from_zero(start, moved):
    bounds = (-0.75, 0.125) if start < 0 else (-0.125, 0.75)
    axis = Axis(None, start, 1.0, [(0, 0), (0.5, 1.0)], *bounds)
    axis.move_off_bounds()
    assert (axis.value, axis.room_for_both_sides) == (moved, False)


@pytest.mark.parametrize("unit", [1e-120, 1e120])
def test_a_tall_problem_in_extreme_units(unit):
    x = np.linspace(1, 3, 3000)
    fcn = as_fcn(lambda b, x: unit * (b[0] + b[1] * x), lambda b, x: unit * np.vstack([x**0, x]))
    result = odr(fcn, 3000, 1, 2, 1, [1, 1], unit * (2 + 3 * x), x, job=32, maxit=1, iprint=0)
    assert result.beta == pytest.approx([2, 3])


def test_the_defaults_and_the_limits_of_the_controls():
    result = descend(lambda b: b, partol=5, sstol=5, taufac=5)
    assert result.work[AT.partli - 1 : AT.taufci].tolist() == [1, 1, 1]
    assert result.iwork[IAT.maxiti - 1] == 50
    zeros = descend(lambda b: b, partol=0, sstol=0, taufac=0, lower=[1])
    assert zeros.work[AT.partli - 1 : AT.taufci].tolist() == [0, 0, 1]
    assert zeros.info == 3
    again = descend(lambda b: b, **stored(zeros, 32))
    assert again.iwork[IAT.maxiti - 1] == zeros.niter + 10
    assert fit_implicit(partol=0, sstol=0.5, we=1e-200).niter == 100


@pytest.mark.parametrize(("ndigit", "neta", "agreeing"), [(1, -16, 4), (2, 2, 1), (13, 13, 3)])
def test_ndigit_counts_from_two_and_a_quarter_of_it_must_agree(ndigit, neta, agreeing):
    result = descend(lambda b: b, job=22, ndigit=ndigit, maxit=0)
    assert result.iwork[[IAT.netai - 1, IAT.ntoli - 1]].tolist() == [neta, agreeing]


@pytest.mark.parametrize(("digits", "agreeing"), [(5.9, 1), (6.1, 2)])
def test_the_digits_that_must_agree_are_rounded(digits, agreeing):
    script = iter([1.0])
    result = descend(lambda b: next(script, 1 + 10**-digits / 0.8), job=22, ndigit=None)
    assert result.iwork[IAT.ntoli - 1] == agreeing


# With 15 digits, the checker's longer steps are 3.16e-7 for the slope and 1e-4 for the curvature.
@pytest.mark.parametrize(
    ("slope", "width", "code", "verdict"),
    [
        (1, 3.1e-7, 9, 0),
        (1, 3.2e-7, 0, 0),
        (0, 6.2e-7, 8, 2),
        (0, 6.4e-7, 3, 1),
        (2, 1.98e-4, 8, 2),
        (2, 2.02e-4, 7, 2),
    ],
)
def test_the_room_that_each_check_needs(slope, width, code, verdict):
    result = descend(lambda b: 1 + slope * (b - 1), job=22, lower=[1], upper=[1 + width], maxit=0)
    assert result.iwork[:2].tolist() == [verdict, code]
    assert (result.work[AT.diffi - 1] == 1e19) == (code == 8)


def test_the_checker_s_steps_turn_inward_only_beyond_a_bound():
    axis = Axis(None, 1.0, 1.0, [], lower=0.5, upper=1.5)
    assert [axis.step(length) for length in (0.25, 0.5, 0.75)] == [0.25, 0.5, -0.5]
    assert Axis(None, -1.0, 1.0, [], lower=-1.5, upper=0.0).step(0.5) == -0.5


def test_the_checker_s_call_off_the_bound_counts_as_a_jacobian():
    inside, on = (descend(lambda b: b, job=22, upper=[upper], maxit=0) for upper in (2, 1))
    assert (on.nfev, on.njev) == (inside.nfev, inside.njev + 1)


@pytest.mark.parametrize(("ifixx", "code"), [([0], -1), ([0, 1], 0), ([1], 0)])
def test_a_variable_is_checked_unless_one_ifixx_fixes_all_of_it(ifixx, code):
    fcn = as_fcn(lambda b, x: b[0] * x, lambda b, x: x, lambda b, x: b[0])
    result = odr(fcn, 2, 1, 1, 1, [1.0], [1, 3], [1, 2], ifixx=ifixx, job=20, iprint=0)
    assert result.iwork[IAT.msgdi] == code


def fit_implicit(fcn=None, **options):
    fcn = fcn or as_fcn(lambda b, x: growth(b, x[0]) - x[1])
    return fit_growth(fcn, m=2, x=np.c_[X, Y], **({"job": 1, "ndigit": 15} | options))


@pytest.mark.parametrize(("first", "last"), [(None, 1e3), (9.9, 9.9e3), (2e3, 2e4)])
def test_the_penalty_grows_tenfold_to_a_thousand_at_least(first, last):
    out = io.StringIO()
    level = as_fcn(lambda b, x: b[0] - x[1])  # the mean of y, under any penalty
    fit_implicit(level, np_=1, beta=[1.0], we=first, partol=1e-3, iprint=1, lunrpt=out)
    assert float(re.search(r"Penalty Parameter += +(\S+)", out.getvalue())[1]) == last


def test_every_stage_but_the_first_has_a_covariance_whatever_job_says():
    assert fit_implicit(job=1).nfev - fit_implicit(job=201).nfev == 2 * (2 + 2)


def test_work_says_where_an_implicit_fit_was_cut_short():
    """These values are part of the stored form."""
    place = dwinf(9, 2, 2, 1, 1, 1, True).wrk7i
    stages = [fit_implicit(maxit=maxit).work[place] for maxit in (*range(1, 9), 100)]
    assert (stages[0], min(stages), stages[-1]) == (-1, -2, 0)


def test_an_implicit_fit_keeps_its_doubts_at_the_iteration_limit():
    by_beta, by_x = lambda b, x: [1.01 + 0 * x[0], x[0]], lambda b, x: [[b[1]], [-1]]
    fcn = as_fcn(lambda b, x: b[0] + b[1] * x[0] - x[1], by_beta, by_x)
    assert fit_implicit(fcn, job=21, maxit=1).info == 1004
