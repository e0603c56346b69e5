"""The Levenberg-Marquardt step that ends on the edge of the trust region."""

import math

import numpy as np

from vintagefit.odrpack._arrays import Array, norm
from vintagefit.odrpack._box import Box
from vintagefit.odrpack._damping import SLACK, damp_to
from vintagefit.odrpack._elimination import Elimination
from vintagefit.odrpack._info import NotFinite
from vintagefit.odrpack._problem import Problem
from vintagefit.odrpack._state import Point, Step
from vintagefit.odrpack._triangle import Triangle


class Linearisation:
    """The problem linearised at one point, from which steps of any length are cut."""

    def __init__(self, problem: Problem, point: Point, elimination: Elimination) -> None:
        self._problem, self._point, self._elimination = problem, point, elimination
        self._scale = problem.system_scale[0, :-1]
        self._orthogonal = problem.job.orthogonal
        self._box = Box(problem, point.beta) if problem.along_bounds else None
        self.triangle = Triangle(self._reduce(0.0), problem.eta)
        self._gauss_newton: Step | None = None
        self._slope: float | None = None

    def _reduce(self, alpha: float) -> Array:
        system = self._elimination.reduce(self._point.residual, self._point.delta, alpha)
        system /= self._problem.system_scale
        return system

    def _complete(self, scaled: Array, system: Array, alpha: float) -> Step:
        """The whole step, from the solution of `system` without bounds."""
        contact = None
        if self._box is not None:
            scaled, contact = self._box.confine(scaled, system, alpha)
        s, t, t_length = scaled / self._scale, None, 0.0
        if self._orthogonal:
            t = np.empty(self._point.delta.shape)
            t_length, change = self._elimination.complete(s, t)
        else:
            change = self._elimination.change(s, None)
        length = math.hypot(*scaled.tolist(), t_length)
        if not math.isfinite(length):
            raise NotFinite
        return Step(s.tolist(), t, length, change, contact)

    def gauss_newton(self) -> Step:
        if self._gauss_newton is None:
            self._gauss_newton = self._complete(self.triangle.solve(), self.triangle.system, 0.0)
        return self._gauss_newton

    def _damped(self, alpha: float) -> Step:
        system = self._reduce(alpha) if self._orthogonal else self.triangle.system
        return self._complete(self.triangle.solve_damped(system, alpha), system, alpha)

    def _scaled_slope(self) -> float:
        if self._slope is None:
            by_beta, by_delta = self._elimination.gradient(self._point.residual, self._point.delta)
            rest = norm(by_delta / self._problem.delta_scale) if self._orthogonal else 0.0
            self._slope = math.hypot(*(by_beta / self._scale).tolist(), rest)
        return self._slope

    def step_within(self, tau: float, alpha: float) -> tuple[Step, float, int]:
        """A step no longer than about tau, its alpha, and the number of solves it took."""
        if (step := self.gauss_newton()).length - tau <= SLACK * tau:
            return step, 0.0, 1
        if tau == 0:
            raise NotFinite
        return damp_to(tau, step, self._damped, self._scaled_slope() / tau, alpha)
