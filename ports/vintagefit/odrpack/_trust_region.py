"""The Levenberg-Marquardt step that ends on the edge of the trust region."""

import math
from typing import NamedTuple, Self

import numpy as np

from vintagefit.odrpack._batches import Elimination
from vintagefit.odrpack._box import Box
from vintagefit.odrpack._damping import damp_to, is_within
from vintagefit.odrpack._info import NotFinite
from vintagefit.odrpack._problem import Point, Settings, Step
from vintagefit.odrpack._sums import norm
from vintagefit.odrpack._triangle import Triangle
from vintagefit.odrpack._types import Array


class Scales(NamedTuple):
    """Those of the free parameters, also in the shape of [R | c], which divides faster."""

    parameters: Array
    system: Array

    @classmethod
    def of(cls, scale: list[float]) -> Self:
        system = np.array([[*scale, 1.0]] * len(scale), order="F")
        return cls(np.array(scale), system)


class Linearisation:
    """The problem linearised at one point, from which steps of any length are cut."""

    def __init__(
        self,
        elimination: Elimination,
        settings: Settings,
        scales: Scales,
        point: Point,
        orthogonal: bool,
        box: Box | None,
    ) -> None:
        self._elimination = elimination
        self._settings = settings
        self._scale, self._system_scale = scales
        self._point = point
        self._orthogonal = orthogonal
        self._box = box
        self.triangle = Triangle(self._reduce(0.0), settings.eta)
        self._gauss_newton: Step | None = None
        self._slope: float | None = None

    def _reduce(self, alpha: float) -> Array:
        system = self._elimination.reduce(self._point.residual, self._point.delta, alpha)
        system /= self._system_scale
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
            rest = norm(by_delta / self._settings.delta_scale) if self._orthogonal else 0.0
            self._slope = math.hypot(*(by_beta / self._scale).tolist(), rest)
        return self._slope

    def step_within(self, tau: float, alpha: float) -> tuple[Step, float, int]:
        """A step no longer than about tau, its alpha, and the number of solves it took."""
        if is_within(step := self.gauss_newton(), tau):
            return step, 0.0, 1
        if tau == 0:
            raise NotFinite
        return damp_to(tau, step, self._damped, self._scaled_slope() / tau, alpha)
