"""A whole fit from its first point: the search, the covariance, the penalty sequence."""

import math
import sys

import numpy as np

from vintagefit.odrpack import _info
from vintagefit.odrpack._covariance import estimate_covariance, forget_covariance
from vintagefit.odrpack._job import Job
from vintagefit.odrpack._model import Rejected
from vintagefit.odrpack._problem import weigh
from vintagefit.odrpack._report import Reporter
from vintagefit.odrpack._search import Search
from vintagefit.odrpack._stall import is_held, still_gains
from vintagefit.odrpack._sums import norm
from vintagefit.odrpack._weights import Weights

_PENALTY_GROWTH = 10.0
_SUFFICIENT_PENALTY = 1000.0
_LEAST_NORM = math.sqrt(sys.float_info.min)  # whose square does not underflow

# How an implicit fit was left, so that a restart can go on as if it had never stopped.
_SETTLED = 0
_INSIDE_STAGE = -1
_BETWEEN_STAGES = -2


def solve(search: Search, reporter: Reporter) -> tuple[int, str]:
    """INFO and the stop reason."""
    state, job = search.state, search.problem.job
    reporter.initial(search)
    try:
        if job.implicit:
            info = _penalty_sequence(search, reporter)
        else:
            state.beta0 = state.point.beta
            info = _conclude(search, _run(search, reporter), job)
        reason = _info.stop_reason(info)
        if search.settings.bounded and not search.settings.along_bounds and _info.converged(info):
            state.stalled = still_gains(search)
            reason = _info.STALLED if state.stalled else reason
        if state.dropped and search.settings.bounded and _info.converged(info):
            state.held = all(is_held(search, c) for c in state.dropped)
    except Rejected as rejection:
        state.istop = rejection.istop
        info, reason = _info.STOPPED_IN_SEARCH, f"fcn returned istop = {state.istop}"
    except _info.Halt as halt:
        info, reason = halt.info, halt.reason
    except _info.NotFinite:
        info, reason = _info.NUMERICAL_ERROR, _describe_breakdown(search)
    if info == _info.NUMERICAL_ERROR:
        info += _doubts(search)
    if search.triangle is not None:
        state.rcond = search.triangle.rcond
    reporter.final(search, info)
    return info, reason


def _run(search: Search, reporter: Reporter) -> int:
    job, state, start = search.problem.job, search.state, search.state.point
    just_checked = job.checked and not job.restart and state.niter == 0
    try:
        info = search.run(reporter.iterations(search), just_checked=just_checked)
        if search.settings.along_bounds:
            info = _finish_along_bounds(search, reporter, info)
    finally:
        if (job.restart or job.implicit) and state.point is not start:
            forget_covariance(state)  # that of the run or stage before
    if state.point.norm < _LEAST_NORM and _is_too_small(search):
        reason = "the weighted sum of squares underflows; scale the data or the weights up"
        raise _info.Halt(_info.NUMERICAL_ERROR, reason)
    return info


def _finish_along_bounds(search: Search, reporter: Reporter, info: int) -> int:
    """Go on if only a small trust radius made the search stop, as one from a restart can."""
    state = search.state
    while info != _info.ITERATION_LIMIT and state.alpha and still_gains(search):
        search.forget_radius(1.0)
        info = search.run(reporter.iterations(search), just_checked=False)
    if info != _info.ITERATION_LIMIT and state.step and state.step.contact:
        # It says nothing about a step under other bounds or another penalty.
        search.forget_radius(search.settings.taufac)
    return info


def _is_too_small(search: Search) -> bool:
    """Whether the sum of squares would vanish for a poor fit as for an exact one."""
    y, state = search.problem.y, search.state
    if y is None:
        return state.niter == 0 and norm(state.point.residual) > 0
    return 0 < norm(search.settings.we_root.times(y)) < _LEAST_NORM


def _conclude(search: Search, info: int, job: Job) -> int:
    """Compute the covariance that `job` asks for, and add the doubts to INFO."""
    state = search.state
    state.has_covariance = False
    if state.istop:
        return info + _info.LAST_POINT_REJECTED
    if job.fresh_covariance:
        search.jacobians.evaluate(state.point)
    if job.fresh_covariance or (job.covariance and state.niter):
        estimate_covariance(search)
    return info + _doubts(search) if info < 10 else info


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


def _describe_breakdown(search: Search) -> str:
    by_beta, by_delta = search.jacobians.by_beta, search.jacobians.by_delta
    if len(bad := np.argwhere(~np.isfinite(by_beta))):
        name = f"beta[{search.problem.free[bad[0, 1]]}]"
    elif len(bad := np.argwhere(~np.isfinite(by_delta))):
        name = "x"
    else:
        return "the step overflowed or vanished; the problem's scale or weights are too extreme"
    return f"the model's derivative by {name} is NaN or infinite at observation {bad[0, 2]}"


def _penalty_sequence(search: Search, reporter: Reporter) -> int:
    """Solve explicit problems with a growing weight on f until beta stops changing."""
    problem, settings, state = search.problem, search.settings, search.state
    first, info = True, _info.ITERATION_LIMIT
    while state.niter < settings.maxit:
        if state.stage == _BETWEEN_STAGES:
            _raise_penalty(search)
        if state.stage != _INSIDE_STAGE:
            state.beta0 = state.point.beta
        state.stage = _INSIDE_STAGE
        info = _run(search, reporter)
        finished = info != _info.ITERATION_LIMIT
        # The original forms the covariance after each stage, afresh after all but the first,
        # and NFEV includes that.
        afresh = not first or (problem.job.restart and finished)
        info = _conclude(search, info, Job(problem.job.code % 100) if afresh else problem.job)
        first = False
        if finished:
            state.stage = _BETWEEN_STAGES
        # A stage that a restart cut short says nothing about where beta would have gone.
        if (finished or not problem.job.restart) and _has_settled(search):
            state.stage, info = _SETTLED, info // 10 * 10 + _info.PARAMETERS_CONVERGED
            break
        info = info // 10 * 10 + _info.ITERATION_LIMIT
    state.istop = 0
    return _conclude(search, info, problem.job)


def _has_settled(search: Search) -> bool:
    settings, state = search.settings, search.state
    if settings.along_bounds and _hides_moving_delta(search):
        return False
    return search.problem.we.values.item(0) >= _SUFFICIENT_PENALTY and all(
        abs(new - old) <= settings.partol * (abs(new) or scale)
        for new, old, scale in zip(state.point.beta, state.beta0, settings.beta_scale, strict=True)
    )


def _hides_moving_delta(search: Search) -> bool:
    """A parameter on a bound stands still even under a penalty that is far too small.

    An infinite one would lengthen delta by about the ratio of the two sums.
    """
    settings, point = search.settings, search.state.point
    if all(settings.lower[k] < point.beta[k] < settings.upper[k] for k in search.problem.free):
        return False
    growth = norm(settings.delta_scale * point.delta) * point.wss_eps
    return growth > settings.partol * search.state.pnorm * point.wss_delta


def _raise_penalty(search: Search) -> None:
    problem, state = search.problem, search.state
    problem.we = Weights.uniform(_PENALTY_GROWTH * problem.we.values.item(0), problem.q)
    search.settings.we_root = problem.we.root()
    point = state.point
    state.point = weigh(problem, search.settings.we_root, point.beta, point.delta, point.fn)
