"""The weighted Jacobians, from the user's code or from differences within the bounds."""

from typing import TypeAlias

import numpy as np

from vintagefit.odrpack import _info
from vintagefit.odrpack._arrays import Array, has_zero
from vintagefit.odrpack._model import FOR_DIFFERENCES, Model
from vintagefit.odrpack._problem import Problem
from vintagefit.odrpack._state import Point

# Absolute lower limits for the steps of differences: of the free parameters, and of x.
LeastSteps: TypeAlias = tuple[list[float], Array]


class Jacobians:
    """Fills `by_beta` (q, free, n) and `by_delta` (q, m, n), which are part of WORK."""

    def __init__(self, problem: Problem, model: Model) -> None:
        self._problem, self._model = problem, model
        self.by_beta = model.fjacb[:, : len(problem.free)]
        self.by_delta = model.fjacd
        self.least: LeastSteps | None = None
        self._width = np.empty(())  # NumPy divides by this faster than by a float
        steps = problem.beta_steps(problem.job.central)
        self._parameters = [
            (k, steps[k], problem.lower[k], problem.upper[k], self.by_beta[:, c])
            for c, k in enumerate(problem.free)
        ]
        delta_steps = problem.delta_steps(problem.job.central)
        # A variable keeps the axes of its derivative, which then divides faster.
        self._variables = [
            (j, delta_steps[j].squeeze(), model.xplusd[j : j + 1], self.by_delta[:, j])
            for j in range(problem.m if problem.job.orthogonal else 0)
            if problem.fixed_x is None or not problem.fixed_x[j].all()
        ]

    def evaluate(self, point: Point) -> None:
        problem, model = self._problem, self._model
        model.shift(point.delta)
        if problem.job.user_derivatives:
            model.derivatives(point.beta)
        else:
            (self._central_beta if problem.job.central else self._forward_beta)(point)
            for j, relative, seen, out in self._variables:
                self._by_x(point, j, relative, seen, out)
        if not problem.job.orthogonal and self.by_delta.any():
            reason = "fcn wrote to fjacd, which ordinary least squares does not allow"
            raise _info.Halt(_info.FJACD_IN_OLS, reason)
        self.prepare()

    def fault(self) -> str:
        """Which derivative is not finite; nothing if all are."""
        for values in (self.by_beta, self.by_delta):
            for _, c, i in np.argwhere(~np.isfinite(values))[:1]:
                name = f"beta[{self._problem.free[c]}]" if values is self.by_beta else "x"
                return f"the model's derivative by {name} is NaN or infinite at observation {i}"
        return ""

    def prepare(self) -> None:
        """Leave out what is fixed, and apply the weights."""
        problem, we_root = self._problem, self._problem.we_root
        if problem.job.user_derivatives and len(problem.free) < problem.p:
            self.by_beta[...] = self._model.fjacb[:, problem.free]
        if problem.fixed_x is not None:
            np.copyto(self.by_delta, 0.0, where=problem.fixed_x)
        if not we_root.unit:
            we_root.weigh_columns(self.by_beta)
            if problem.job.orthogonal:
                we_root.weigh_columns(self.by_delta)

    def _values(self, point: Point, k: int, value: float) -> Array:
        beta = point.beta.copy()
        beta[k] = value
        return self._model.values(beta, FOR_DIFFERENCES)

    def _forward_beta(self, point: Point) -> None:
        values, scale = self._model.values, self._problem.beta_scale
        for k, relative, lower, upper, out in self._parameters:
            beta = point.beta.copy()
            value = beta[k]
            step = relative * (value or 1 / scale[k])
            if self.least:
                step = max(abs(step), self.least[0][self._problem.free.index(k)])
            ahead = value + step
            if not lower <= ahead <= upper:
                ahead = value - step
                if not lower <= ahead <= upper:
                    ahead = upper if upper - value > value - lower else lower
            beta[k] = ahead
            np.subtract(values(beta, FOR_DIFFERENCES), point.fn, out)
            self._width[()] = ahead - value
            out /= self._width

    def _central_beta(self, point: Point) -> None:
        """Near a bound the pair of points slides inward and keeps its width."""
        for k, relative, lower, upper, out in self._parameters:
            value = point.beta[k]
            width = 2 * ((value + relative * self._problem.typical(k, value)) - value)
            ahead = min(max(value + width / 2, lower), upper)
            behind = ahead - width
            if not lower <= behind <= upper:
                behind = min(max(behind, lower), upper)
                ahead = min(max(behind + width, lower), upper)
                width = ahead - behind
            out[...] = point.fn if ahead == value else self._values(point, k, ahead)
            out -= point.fn if behind == value else self._values(point, k, behind)
            out /= width

    def _by_x(self, point: Point, j: int, relative: Array, seen: Array, out: Array) -> None:
        """All observations move at once, because each affects only its own values."""
        model = self._model
        size = here = seen.copy()
        if has_zero(here):
            size = np.where(here == 0, 1 / self._problem.delta_scale[j], here)
        step = size * relative
        if self.least:
            step = np.copysign(np.maximum(abs(step), self.least[1][j]), step)
        seen += step
        np.subtract(seen, here, step)  # what the arithmetic made of it
        if self._problem.job.central:
            out[...] = model.values(point.beta, FOR_DIFFERENCES)
            np.subtract(here, step, seen)
            out -= model.values(point.beta, FOR_DIFFERENCES)
            step += step
        else:
            np.subtract(model.values(point.beta, FOR_DIFFERENCES), point.fn, out)
        out /= step
        seen[...] = here
