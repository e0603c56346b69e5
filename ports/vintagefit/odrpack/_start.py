"""The first point of a new fit, and NDIGIT: how many digits of the model are reliable there."""

import math

import numpy as np

from vintagefit.odrpack import _info
from vintagefit.odrpack._arguments import require_finite
from vintagefit.odrpack._arrays import EPSILON
from vintagefit.odrpack._checker import check_derivatives
from vintagefit.odrpack._model import FOR_OTHER, FOR_SUM, UNFILLED, Model, Rejected
from vintagefit.odrpack._problem import Problem
from vintagefit.odrpack._state import Check, Point, State, weigh

# The values from which the model's noise is estimated.
_SPACING = 100 * EPSILON
_POINTS, _MIDDLE = 5, 2

_REMEDY = "widen them or, to hold a parameter, use ifixb"
_STOPPED = {
    _info.STOPPED_AT_START: "at the start values",
    _info.STOPPED_IN_NDIGIT: "very near the start values, while ndigit was estimated",
    _info.STOPPED_IN_CHECK: "while the derivatives were checked",
}


def begin(problem: Problem, model: Model, state: State, *, drift: bool) -> None:
    """Evaluate the start, find the model's noise, and check its derivatives if asked to."""
    stage, ndigit = _info.STOPPED_AT_START, problem.ndigit
    try:
        _evaluate_start(problem, model, state)
        stage = _info.STOPPED_IN_NDIGIT
        if not all(model.xplusd[:, 0].tolist()):  # a zero could hide a fault
            problem.row = int(np.argmax(model.xplusd.all(axis=0)))
        if ndigit < 2:
            problem.eta = _noise(problem, model, state.point, drift=drift)
            problem.neta = -int(max(2.0, 0.5 - math.log10(problem.eta)))
        else:
            problem.eta = max(EPSILON, 10.0**-ndigit)
            problem.neta = min(ndigit, int(0.5 - math.log10(EPSILON)))
        if problem.bounded and (problem.job.checked or not problem.job.user_derivatives):
            _check_room_for_steps(problem)
        stage = _info.STOPPED_IN_CHECK
        if problem.job.checked:
            state.check = check_derivatives(problem, model, state.point)
    except Rejected as rejection:
        state.istop = rejection.istop
        raise _info.Halt(stage, f"fcn returned istop = {state.istop} {_STOPPED[stage]}") from None


def _evaluate_start(problem: Problem, model: Model, state: State) -> None:
    delta = state.point.delta
    model.shift(delta)
    fn = model.values(problem.beta, FOR_SUM).copy()
    state.move_to(problem, weigh(problem, problem.beta, delta, fn))
    if not math.isfinite(state.point.norm):
        if len(unfilled := np.argwhere(fn.T.view(np.int64) == UNFILLED)):
            raise ValueError(
                f"fcn never filled f{unfilled[0].tolist()}, which is still nan: write into the "
                "array, as with f[:, 0] = ...; f = ... only rebinds the name. A compiled "
                "routine in single precision fills only half of f: compile it in double precision"
            )
        require_finite("at the start values the model's f", fn.T, 2)
        raise ValueError("the weighted sum of squares overflows at the start values")


def halt_on_wrong_derivatives(check: Check) -> None:
    wrong = {1000: "beta"} if check.beta_verdict == 2 else {}
    if check.delta_verdict == 2:
        wrong[100] = "delta"
    if wrong:
        reason = f"the derivatives by {' and '.join(wrong.values())} disagree with differences"
        raise _info.Halt(_info.WRONG_DERIVATIVES + sum(wrong), reason)


def _check_room_for_steps(problem: Problem) -> None:
    steps = problem.beta_steps(problem.job.central)
    for k in problem.free:
        upper = problem.upper[k]
        if upper - abs(2 * steps[k] * problem.typical(k, upper)) < problem.lower[k]:
            reason = f"the bounds of beta[{k}] are closer than its difference step; {_REMEDY}"
            raise _info.Halt(_info.TOO_NARROW_FOR_DIFFERENCES, reason)


def _noise(problem: Problem, model: Model, start: Point, *, drift: bool) -> float:
    """ETA, from the scatter of five very close values about a straight line.

    In `scipy.odr` each probe overwrites the start values, so the offsets add up and the
    noise comes out about a hundred times too high. Its steps, rank decisions and last digits
    all follow from that, so `drift` does the same.
    """
    columns = [[value] * _POINTS for value in start.beta]
    for k in problem.free:
        columns[k] = _abscissae(start.beta[k], drift=drift)
        if problem.bounded:
            columns[k] = _slide_inside(k, columns[k], problem.lower[k], problem.upper[k])
    samples = []
    for j, beta in enumerate(map(list, zip(*columns, strict=True))):
        known = beta == start.beta and (j == _MIDDLE or not drift)
        values = start.fn if known else model.values(beta, FOR_OTHER)
        samples.append(values[:, problem.row].tolist())
    return max(EPSILON, *map(_scatter, *samples))


def _abscissae(value: float, *, drift: bool) -> list[float]:
    first = value - 2 * _SPACING * value
    second = (base := first if drift else value) - _SPACING * base
    fourth = (base := second if drift else value) + _SPACING * base
    fifth = (base := fourth if drift else value) + 2 * _SPACING * base
    return [first, second, value, fourth, fifth]


def _slide_inside(k: int, points: list[float], lower: float, upper: float) -> list[float]:
    low, high = min(points), max(points)
    if lower <= low and high <= upper:
        return points
    shift = upper - high if high > upper else lower - low
    if (low + shift < lower) if high > upper else (high + shift > upper):
        reason = f"the bounds of beta[{k}] are too close to estimate ndigit; {_REMEDY}"
        raise _info.Halt(_info.TOO_NARROW_FOR_NDIGIT, reason)
    return [min(max(point + shift, lower), upper) for point in points]


def _scatter(a: float, b: float, c: float, d: float, e: float) -> float:
    """The worst residual of the least-squares line; relative, unless the values are near zero."""
    level, slope = 0.2 * (a + b + c + d + e), 0.1 * (-2 * a - b + d + 2 * e)
    worst = max([abs(v - (level + j * slope)) for j, v in enumerate((a, b, c, d, e), -2)])
    if c != 0 and abs(b + d) > _SPACING:
        worst *= 1 / abs(c)
    return worst if math.isfinite(worst) else 0.0
