"""The derivative checker: the user's derivatives against differences, at one observation."""

import math
from functools import partial

import numpy as np

from vintagefit.odrpack._checker._axis import Axis, trial_steps
from vintagefit.odrpack._checker._claims import Claim, Code
from vintagefit.odrpack._derivatives import beta_steps, delta_step, typical
from vintagefit.odrpack._model import FOR_DIFFERENCES, FOR_OTHER, Model
from vintagefit.odrpack._problem import Check, Point, Problem, Settings
from vintagefit.odrpack._types import Array


class _Checker:
    def __init__(self, problem: Problem, settings: Settings, model: Model, start: Point) -> None:
        self.problem, self.settings, self.model = problem, settings, model
        self.beta = start.beta.copy()

    def _along_beta(self, k: int, value: float) -> Array:
        beta = self.beta.copy()
        beta[k] = value
        return self.model.values(beta, FOR_OTHER)[:, self.settings.row]

    def _along_x(self, j: int, value: float) -> Array:
        seen, row = self.model.xplusd[j], self.settings.row
        kept, seen[row] = seen[row], value
        values = self.model.values(self.beta, FOR_OTHER)[:, row]
        seen[row] = kept
        return values

    def beta_axis(self, k: int) -> Axis:
        settings, value = self.settings, self.beta[k]
        step = beta_steps(self.problem, settings.neta, central=False)[k]
        size = abs(typical(value, settings.beta_scale[k]))
        steps = trial_steps(step, step, settings.eta)
        along = partial(self._along_beta, k)
        axis = Axis(along, value, size, steps, settings.lower[k], settings.upper[k])
        axis.move_off_bounds()
        self.beta[k] = axis.value
        return axis

    def x_axis(self, j: int) -> Axis:
        settings, row = self.settings, self.settings.row
        value = float(self.model.xplusd[j, row])
        size = abs(typical(value, settings.delta_scale[j, row]))
        slope = delta_step(self.problem, settings.neta, j, row, central=False)
        curvature = delta_step(self.problem, settings.neta, j, row, central=True)
        steps = trial_steps(slope, curvature, settings.eta)
        return Axis(partial(self._along_x, j), value, size, steps)


def check_derivatives(problem: Problem, settings: Settings, model: Model, start: Point) -> Check:
    """Judge each derivative at one observation. The user's Jacobians stay in `model`."""
    checker, p, fixed = _Checker(problem, settings, model, start), problem.p, problem.fixed_x
    axes = {k: checker.beta_axis(k) for k in problem.free}
    for j in range(problem.m if problem.job.orthogonal else 0):
        if fixed is None or fixed.shape[1] > 1 or not fixed[j, 0]:
            axes[p + j] = checker.x_axis(j)

    base = start.fn[:, settings.row]
    if checker.beta != start.beta:
        base = model.values(checker.beta, FOR_DIFFERENCES)[:, settings.row].copy()
        model.nfev -= 1  # the original counts this call among the Jacobians
        model.njev += 1
    model.derivatives(checker.beta)
    claims = np.hstack([model.fjacb[..., settings.row], model.fjacd[..., settings.row]])

    check = Check(np.zeros(claims.T.shape, dtype=np.int64), np.zeros(claims.T.shape))
    check.codes[: p + problem.m * problem.job.orthogonal] = Code.UNCHECKED
    for response in range(problem.q):
        for column, axis in axes.items():
            if not axis.room_for_slope:
                check.codes[column, response] = Code.NO_ROOM_TO_CHECK
                continue
            claim = Claim(axis, response, base[response], claims[response, column], settings.eta)
            check.codes[column, response], check.differences[column, response] = claim.judge()
    check.beta_verdict = _verdict(check.codes[:p].ravel().tolist())
    check.delta_verdict = _verdict(check.codes[p:].ravel().tolist())
    check.digits = int(max(1.0, 0.5 - math.log10(settings.eta**0.25)))
    return check


def _verdict(codes: list[int]) -> int:
    worst = max((code for code in codes if code != Code.NO_ROOM_TO_CHECK), default=0)
    return 2 if worst >= Code.WRONG else 1 if worst >= Code.BOTH_ZERO else 0
