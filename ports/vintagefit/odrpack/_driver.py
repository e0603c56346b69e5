"""A whole fit from its first point: the search, the covariance, the penalty sequence."""

import math
import sys

import numpy as np

from vintagefit.odrpack import _info
from vintagefit.odrpack._arrays import has_zero, norm
from vintagefit.odrpack._constraint import Constraint
from vintagefit.odrpack._defaults import IMPLICIT_MAXIT
from vintagefit.odrpack._model import Rejected
from vintagefit.odrpack._problem import Job
from vintagefit.odrpack._search import Search
from vintagefit.odrpack._stall import active_bounds, is_held, stall_message, still_gains
from vintagefit.odrpack._state import BETWEEN_STAGES, INSIDE_STAGE, OWN_STAGE, SETTLED

_PENALTY_GROWTH = 10.0
_SUFFICIENT_PENALTY = 1000.0
_LEAST_NORM = math.sqrt(sys.float_info.min)  # whose square does not underflow

# Our own stages of an implicit fit.
_OWN_GROWTH = 100.0
_RIGHT_ERRORS = 1e-6  # the relative error of the standard errors at which they end
_MOST_NOISE = 1e-9  # ETA is relative to f, so it is far too large if the start nearly fits


def solve(search: Search) -> tuple[int, str]:
    """INFO and the stop reason."""
    problem, state, job = search.problem, search.state, search.problem.job
    try:
        if job.implicit:
            info = _until_held(search) if problem.hold_constraint else _penalty_sequence(search)
        else:
            state.beta0 = state.point.beta
            info = _conclude(search, _run(search), job)
        if _info.converged(info):
            _judge(search)
        reason = state.fault or _info.stop_reason(info)
    except Rejected as rejection:
        state.istop = rejection.istop
        info, reason = _info.STOPPED_IN_SEARCH, f"fcn returned istop = {state.istop}"
    except _info.Halt as halt:
        info, reason = halt.info, halt.reason
    except _info.OutOfTrials as end:
        info, reason = _info.NUMERICAL_ERROR, str(end)
        # A step that a bound cuts off stays as short however often it is doubled.
        if not problem.along_bounds and active_bounds(search):
            reason = state.fault = f"{stall_message(search)} ({reason})"
    except _info.NotFinite:
        extreme = "the step overflowed or vanished; the problem's scale or weights are too extreme"
        info, reason = _info.NUMERICAL_ERROR, search.jacobians.fault() or extreme
    if info == _info.NUMERICAL_ERROR:
        info += _doubts(search)
    if search.triangle is not None:
        state.rcond = search.triangle.rcond
    return info, reason


def _judge(search: Search) -> None:
    """Look for what the original's stopping tests miss."""
    problem, state = search.problem, search.state
    if problem.bounded and not problem.along_bounds and still_gains(search):
        state.fault = stall_message(search)
    elif problem.job.implicit:
        state.fault = Constraint(search).fault()
    if state.dropped and problem.bounded:
        state.held = all(is_held(search, c) for c in state.dropped)


def _run(search: Search) -> int:
    job, state, start = search.problem.job, search.state, search.state.point
    just_checked = job.checked and not job.restart and state.niter == 0
    try:
        info = search.run(just_checked=just_checked)
        if search.problem.along_bounds:
            info = _finish_along_bounds(search, info)
    finally:
        if (job.restart or job.implicit) and state.point is not start:
            state.forget_covariance()  # that of the run or stage before
    if state.point.norm < _LEAST_NORM and _is_too_small(search):
        reason = "the weighted sum of squares underflows; scale the data or the weights up"
        raise _info.Halt(_info.NUMERICAL_ERROR, reason)
    return info


def _finish_along_bounds(search: Search, info: int) -> int:
    """Go on if only a small trust radius made the search stop, as one from a restart can."""
    state = search.state
    while info != _info.ITERATION_LIMIT and state.alpha and still_gains(search):
        state.forget_radius(1.0)
        info = search.run(just_checked=False)
    if info != _info.ITERATION_LIMIT and state.step and state.step.contact:
        # It says nothing about a step under other bounds or another penalty.
        state.forget_radius(search.problem.taufac)
    return info


def _is_too_small(search: Search) -> bool:
    """Whether the sum of squares would vanish for a poor fit as for an exact one."""
    y, state = search.problem.y, search.state
    if y is None:
        return state.niter == 0 and norm(state.point.residual) > 0
    return 0 < norm(search.problem.we_root.times(y)) < _LEAST_NORM


def _conclude(search: Search, info: int, job: Job) -> int:
    """Compute the covariance that `job` asks for, and add the doubts to INFO."""
    state = search.state
    state.has_covariance = False
    if state.istop:
        return info + _info.LAST_POINT_REJECTED
    if job.fresh_covariance:
        search.jacobians.evaluate(state.point)
    if job.fresh_covariance or (job.covariance and state.niter):
        _estimate_covariance(search)
    return info + _doubts(search) if info < 10 else info


def _estimate_covariance(search: Search) -> None:
    """Fill VCV, SD, RVAR and IDF from the Jacobians as they stand (Boggs and Rogers, 1990)."""
    problem, state, point = search.problem, search.state, search.state.point
    triangle = search.linearise().triangle
    j, v, informative = search.jacobians.by_beta, search.jacobians.by_delta, problem.n
    if has_zero(j[0, 0]):  # an observation counts if it has some nonzero weighted derivative
        informative = int(np.count_nonzero(j.any(axis=(0, 1)) | v.any(axis=(0, 1))))
    state.idf = max(informative - len(triangle.kept), 0)
    residual_sum = point.wss_delta + (0.0 if problem.job.implicit else point.wss_eps)
    state.rvar = residual_sum / max(state.idf, 1)

    root, rows = triangle.inverse, [problem.free[c] for c in triangle.kept]
    if rows != list(range(problem.p)):  # the rows of fixed and dropped parameters are zero
        root = np.zeros((problem.p, len(rows)))
        root[rows] = triangle.inverse
    root = root / np.array(problem.beta_scale)[:, None]
    state.vcv = root.dot(root.T)
    # Not from VCV, whose squares overflow or vanish long before the errors do.
    state.sd = math.sqrt(abs(state.rvar)) * np.hypot.reduce(root, axis=1, initial=0.0)
    state.has_covariance = True


def _doubts(search: Search) -> int:
    state, doubts = search.state, 0
    # Only a restart gets past the verdict "wrong".
    if state.check.verdict == 1 or (state.check.verdict == 2 and search.problem.job.checked):
        doubts += _info.DOUBTFUL_DERIVATIVES
    if state.istop:
        doubts += _info.LAST_POINT_REJECTED
    if state.dropped:
        none_left = len(state.dropped) == len(search.problem.free)
        doubts += _info.RANK_ZERO if none_left else _info.RANK_DEFICIENT
    return doubts


def _penalty_sequence(search: Search) -> int:
    """Solve explicit problems with a growing weight on f until beta stops changing."""
    problem, state = search.problem, search.state
    first, info = True, _info.ITERATION_LIMIT
    while state.niter < problem.maxit:
        if state.stage == BETWEEN_STAGES:
            state.set_penalty(problem, _PENALTY_GROWTH * problem.penalty)
        if state.stage != INSIDE_STAGE:
            state.beta0 = state.point.beta
        state.stage = INSIDE_STAGE
        info = _run(search)
        finished = info != _info.ITERATION_LIMIT
        # The original forms the covariance after each stage, afresh after all but the first,
        # and NFEV includes that.
        afresh = not first or (problem.job.restart and finished)
        info = _conclude(search, info, Job(problem.job.code % 100) if afresh else problem.job)
        first = False
        if finished:
            state.stage = BETWEEN_STAGES
        # A stage that a restart cut short says nothing about where beta would have gone.
        if (finished or not problem.job.restart) and _has_settled(search):
            state.stage, info = SETTLED, info // 10 * 10 + _info.PARAMETERS_CONVERGED
            break
        info = info // 10 * 10 + _info.ITERATION_LIMIT
    state.istop = 0
    return _conclude(search, info, problem.job)


def _until_held(search: Search) -> int:
    """The original's sequence and, unless that has found the solution, one of our own.

    Ours takes its penalties from the stated errors, so that it is the same in any units.
    """
    problem, state = search.problem, search.state
    if state.stage != OWN_STAGE:
        maxit, problem.maxit = problem.maxit, min(problem.maxit, IMPLICIT_MAXIT)
        info = _penalty_sequence(search)
        problem.maxit = maxit
        if _is_solved(search) if state.stage == SETTLED else state.niter >= maxit:
            return info
        _begin_own_stages(search)
    search.jacobians.least = Constraint(search).least_steps()
    while (info := _run(search)) != _info.ITERATION_LIMIT:
        search.jacobians.evaluate(state.point)
        constraint = Constraint(search)
        search.jacobians.least = constraint.least_steps()
        is_right = constraint.error_change() < _RIGHT_ERRORS and constraint.holds()
        if is_right or constraint.is_exhausted:
            info = _info.PARAMETERS_CONVERGED
            break
        state.set_penalty(problem, _OWN_GROWTH * problem.penalty)
        state.forget_radius(1.0)
    state.istop = 0
    return _conclude(search, info, problem.job)


def _is_solved(search: Search) -> bool:
    """Whether the original's sequence has left nothing to mend."""
    constraint = Constraint(search)
    return not (search.state.dropped or constraint.has_coarse_steps()) and constraint.holds()


def _begin_own_stages(search: Search) -> None:
    """Replace the penalty, and the noise and scales that the start values happened to give."""
    problem, state = search.problem, search.state
    search.jacobians.evaluate(state.point)
    constraint = Constraint(search)
    if problem.neta < 0:
        problem.eta = min(problem.eta, _MOST_NOISE)
    if state.dropped:
        for k, size in zip(problem.free, constraint.sizes(), strict=True):
            problem.beta_scale[k] = 1 / size
        problem.set_scale(problem.beta_scale)
    state.stage = OWN_STAGE
    state.set_penalty(problem, constraint.first_penalty())
    search.jacobians.least = constraint.least_steps()
    search.jacobians.evaluate(state.point)
    state.forget_radius(1.0)


def _has_settled(search: Search) -> bool:
    problem, state = search.problem, search.state
    if problem.along_bounds and _hides_moving_delta(search):
        return False
    return problem.penalty >= _SUFFICIENT_PENALTY and all(
        abs(new - old) <= problem.partol * (abs(new) or scale)
        for new, old, scale in zip(state.point.beta, state.beta0, problem.beta_scale, strict=True)
    )


def _hides_moving_delta(search: Search) -> bool:
    """A parameter on a bound stands still even under a penalty that is far too small.

    An infinite one would lengthen delta by about the ratio of the two sums.
    """
    problem, point = search.problem, search.state.point
    if all(problem.lower[k] < point.beta[k] < problem.upper[k] for k in problem.free):
        return False
    growth = norm(problem.delta_scale * point.delta) * point.wss_eps
    return growth > problem.partol * search.state.pnorm * point.wss_delta
