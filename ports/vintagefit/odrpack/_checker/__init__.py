"""The derivative checker: the user's derivatives against differences, at one observation."""

import math

import numpy as np

from vintagefit.odrpack._arrays import Array
from vintagefit.odrpack._checker._axis import Axis, trial_steps
from vintagefit.odrpack._checker._claims import Claim, Code
from vintagefit.odrpack._model import FOR_DIFFERENCES, FOR_OTHER, Model
from vintagefit.odrpack._problem import Problem
from vintagefit.odrpack._state import Check, Point


def _beta_axis(problem: Problem, model: Model, beta: list[float], k: int) -> Axis:
    """Parameter k's axis through `beta`, which is moved off its bounds as far as need be."""

    def along(value: float) -> Array:
        return model.values([*beta[:k], value, *beta[k + 1 :]], FOR_OTHER)[:, problem.row]

    step, size = problem.beta_steps(central=False)[k], abs(problem.typical(k, beta[k]))
    steps = trial_steps(step, step, problem.eta)
    axis = Axis(along, beta[k], size, steps, problem.lower[k], problem.upper[k])
    axis.move_off_bounds()
    beta[k] = axis.value
    return axis


def _x_axis(problem: Problem, model: Model, beta: list[float], j: int) -> Axis:
    seen, row = model.xplusd[j], problem.row
    here = float(seen[row])

    def along(value: float) -> Array:
        seen[row] = value
        values = model.values(beta, FOR_OTHER)[:, row]
        seen[row] = here
        return values

    slope, curvature = (problem.delta_steps(c)[j].take(row, mode="clip") for c in (False, True))
    size = abs(here or 1 / problem.delta_scale[j, row])
    return Axis(along, here, size, trial_steps(float(slope), float(curvature), problem.eta))


def check_derivatives(problem: Problem, model: Model, start: Point) -> Check:
    """Judge each derivative at one observation. The user's Jacobians stay in `model`."""
    beta, p, fixed = start.beta.copy(), problem.p, problem.fixed_x
    axes = {k: _beta_axis(problem, model, beta, k) for k in problem.free}
    for j in range(problem.m if problem.job.orthogonal else 0):
        if fixed is None or fixed.shape[1] > 1 or not fixed[j, 0]:
            axes[p + j] = _x_axis(problem, model, beta, j)

    base = start.fn[:, problem.row]
    if beta != start.beta:
        base = model.values(beta, FOR_DIFFERENCES)[:, problem.row].copy()
        model.nfev -= 1  # the original counts this call among the Jacobians
        model.njev += 1
    model.derivatives(beta)
    claims = np.hstack([model.fjacb[..., problem.row], model.fjacd[..., problem.row]])

    check = Check(problem)
    check.codes[: p + problem.m * problem.job.orthogonal] = Code.UNCHECKED
    for response in range(problem.q):
        for column, axis in axes.items():
            if not axis.room_for_slope:
                check.codes[column, response] = Code.NO_ROOM_TO_CHECK
                continue
            claim = Claim(axis, response, base[response], claims[response, column], problem.eta)
            check.codes[column, response], check.differences[column, response] = claim.judge()
    check.beta_verdict = _verdict(check.codes[:p].ravel().tolist())
    check.delta_verdict = _verdict(check.codes[p:].ravel().tolist())
    check.digits = int(max(1.0, 0.5 - math.log10(problem.eta**0.25)))
    return check


def _verdict(codes: list[int]) -> int:
    worst = max((code for code in codes if code != Code.NO_ROOM_TO_CHECK), default=0)
    return 2 if worst >= Code.WRONG else 1 if worst >= Code.BOTH_ZERO else 0
