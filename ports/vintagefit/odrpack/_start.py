"""From the arguments to the first point of a fit that is not a restart."""

import math
from typing import NamedTuple

import numpy as np

from vintagefit.odrpack import _info, _noise, _scaling, _validation
from vintagefit.odrpack._arguments import require_finite
from vintagefit.odrpack._checker import check_derivatives
from vintagefit.odrpack._derivatives import check_room_for_steps
from vintagefit.odrpack._model import FOR_SUM, UNFILLED, Model, Rejected
from vintagefit.odrpack._problem import Check, Point, Problem, Settings, State, weigh
from vintagefit.odrpack._search import scaled_size
from vintagefit.odrpack._types import EPSILON, HUGE

MAXIT = 50
IMPLICIT_MAXIT = 100
RESTART_MAXIT = 10

_STOPPED = {
    _info.STOPPED_AT_START: "at the start values",
    _info.STOPPED_IN_NDIGIT: "very near the start values, while ndigit was estimated",
    _info.STOPPED_IN_CHECK: "while the derivatives were checked",
}


class Controls(NamedTuple):
    """The scalar arguments; a negative one asks for its default."""

    ndigit: int
    taufac: float
    sstol: float
    partol: float
    maxit: int
    along_bounds: bool
    hold_constraint: bool
    # Two slips that can be asked for, because printed digits and counts depend on them.
    raw_first_step: bool  # the Fortran's: see `Search`
    drift: bool  # that of `scipy.odr`: see `estimated_noise`


def is_bounded(lower: list[float], upper: list[float]) -> bool:
    return max(lower) > -HUGE or min(upper) < HUGE


def choose_settings(problem: Problem, controls: Controls) -> Settings:
    """Check the arguments' values and fill in the defaults."""
    job = problem.job
    lower, upper = problem.lower or [-HUGE] * problem.p, problem.upper or [HUGE] * problem.p
    bounded = is_bounded(lower, upper)
    _validation.check_parameter_count(problem)
    _validation.check_steps_and_scales(problem)
    if problem.lower or problem.upper:
        _validation.check_bounds(problem.beta, lower, upper)
    weighted_observations = problem.we.count_nonzero(problem.n)
    _validation.check_weights(problem, weighted_observations)

    beta_scale = problem.sclb or _scaling.default_beta_scale(problem.beta)
    if not job.orthogonal:
        delta_scale = np.ones((problem.m, 1))
    elif problem.scld is None:
        delta_scale = _scaling.default_delta_scale(problem.x)
    else:
        delta_scale = np.broadcast_to(problem.scld, problem.x.shape)
    partol = EPSILON ** (1 / 3 if job.implicit else 2 / 3)
    maxit = IMPLICIT_MAXIT * (1 + controls.hold_constraint) if job.implicit else MAXIT
    return Settings(
        sstol=math.sqrt(EPSILON) if controls.sstol < 0 else min(controls.sstol, 1.0),
        partol=partol if controls.partol < 0 else min(controls.partol, 1.0),
        taufac=1.0 if controls.taufac <= 0 else min(controls.taufac, 1.0),
        maxit=maxit if controls.maxit < 0 else controls.maxit,
        beta_scale=beta_scale,
        free_scale=problem.pack(beta_scale),
        delta_scale=delta_scale,
        lower=lower,
        upper=upper,
        bounded=bounded,
        we_root=problem.we.root(),
        weighted_observations=weighted_observations,
        along_bounds=bounded and controls.along_bounds,
        hold_constraint=controls.hold_constraint,
    )


def blank_state(problem: Problem, settings: Settings) -> State:
    """The state before the model's first call."""
    p, columns = problem.p, (problem.p + problem.m, problem.q)
    delta = np.zeros(problem.x.shape) if problem.delta is None else problem.delta
    if problem.delta is not None and problem.fixed_x is not None:
        delta = np.where(problem.fixed_x, 0.0, delta)
    nothing = np.zeros((problem.q, problem.n))
    return State(
        point=Point(problem.beta, delta, nothing, nothing, 0.0, 0.0, 0.0),
        beta0=problem.beta,
        tau=-settings.taufac,
        pnorm=0.0,
        check=Check(np.zeros(columns, dtype=np.int64), np.zeros(columns)),
        sd=np.zeros(p),
        vcv=np.zeros((p, p)),
    )


def begin(
    problem: Problem, settings: Settings, model: Model, state: State, controls: Controls
) -> None:
    """Evaluate the start, find the model's noise, and check its derivatives if asked to."""
    stage = _info.STOPPED_AT_START
    try:
        _evaluate_start(problem, settings, model, state)
        stage = _info.STOPPED_IN_NDIGIT
        settings.row = _noise.examined_row(model.xplusd)
        if controls.ndigit < 2:
            drift = controls.drift
            noise = _noise.estimated_noise(problem, settings, model, state.point, drift=drift)
        else:
            noise = _noise.stated_noise(controls.ndigit)
        settings.eta, settings.neta = noise
        if settings.bounded and (problem.job.checked or not problem.job.user_derivatives):
            check_room_for_steps(problem, settings)
        stage = _info.STOPPED_IN_CHECK
        if problem.job.checked:
            state.check = check_derivatives(problem, settings, model, state.point)
    except Rejected as rejection:
        state.istop = rejection.istop
        raise _info.Halt(stage, f"fcn returned istop = {state.istop} {_STOPPED[stage]}") from None


def _evaluate_start(problem: Problem, settings: Settings, model: Model, state: State) -> None:
    delta = state.point.delta
    model.shift(delta)
    fn = model.values(problem.beta, FOR_SUM).copy()
    state.point = weigh(problem, settings.we_root, problem.beta, delta, fn)
    if not math.isfinite(state.point.norm):
        if len(unfilled := np.argwhere(fn.T.view(np.int64) == UNFILLED)):
            raise ValueError(
                f"fcn never filled f{unfilled[0].tolist()}, which is still nan: write into the "
                "array, as with f[:, 0] = ...; f = ... only rebinds the name"
            )
        require_finite("at the start values the model's f", fn.T, 2)
        raise ValueError("the weighted sum of squares overflows at the start values")
    state.pnorm = scaled_size(problem, settings, state.point)


def halt_on_wrong_derivatives(check: Check) -> None:
    wrong = {1000: "beta"} if check.beta_verdict == 2 else {}
    if check.delta_verdict == 2:
        wrong[100] = "delta"
    if wrong:
        reason = f"the derivatives by {' and '.join(wrong.values())} disagree with differences"
        raise _info.Halt(_info.WRONG_DERIVATIVES + sum(wrong), reason)
