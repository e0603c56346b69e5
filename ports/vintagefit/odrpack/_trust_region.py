"""The Levenberg-Marquardt step that ends on the edge of the trust region.

That is the step for one damping alpha, which has to be sought.
The excess of the step's length over the radius is a falling, convex function of alpha, and
close to a hyperbola a / (b + alpha) - radius (More, 1978). It is costly to differentiate
once delta is eliminated (Boggs, Byrd and Schnabel, 1987), so only samples of it are used:

- each sample lies to one side of the root;
- by convexity, so does the zero of the chord through two samples: beyond the root if they
  straddle it, and short of it if they do not;
- the hyperbola through two samples proposes the next, unless those facts rule it out.

Where a bound holds the step back, the excess still falls, but has kinks and level stretches.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from vintagefit.odrpack._arrays import Array, norm
from vintagefit.odrpack._box import Box
from vintagefit.odrpack._elimination import Elimination
from vintagefit.odrpack._info import NotFinite
from vintagefit.odrpack._problem import Problem
from vintagefit.odrpack._state import Point, Step
from vintagefit.odrpack._triangle import Triangle

_SLACK = 0.1  # a step may miss the radius by this fraction
_NEAR_ZERO = 0.001  # the part of a bracket from zero at which it is divided
_MOST_SAMPLES = 10
GAVE_UP = 12  # the number of solves that is recorded when no step was close enough


class Linearisation:
    """The problem linearised at one point, from which steps of any length are cut."""

    def __init__(self, problem: Problem, point: Point, elimination: Elimination) -> None:
        self._problem, self._point, self._elimination = problem, point, elimination
        self._scale, self._orthogonal = problem.scale, problem.job.orthogonal
        self._box = Box(problem, point.beta) if problem.along_bounds else None
        self.triangle = Triangle(self._reduce(0.0), problem.eta)
        self._gauss_newton: Step | None = None

    def _reduce(self, alpha: float) -> Array:
        system = self._elimination.reduce(self._point.residual, self._point.delta, alpha)
        system /= self._problem.system_scale
        return system

    def _complete(self, scaled: Array, system: Array, alpha: float) -> Step:
        """The whole step, from the solution of `system` without bounds."""
        contact = None
        if self._box is not None:
            scaled, contact = self._box.confine(scaled, system, alpha)
        s = scaled / self._scale
        t = np.empty(self._point.delta.shape) if self._orthogonal else None
        t_length, change = self._elimination.complete(s, t)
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

    @cached_property
    def _scaled_slope(self) -> float:
        by_beta, by_delta = self._elimination.gradient(self._point.residual, self._point.delta)
        rest = norm(by_delta / self._problem.delta_scale) if self._orthogonal else 0.0
        return math.hypot(*(by_beta / self._scale).tolist(), rest)

    def step_within(self, tau: float, alpha: float) -> tuple[Step, float, int]:
        """A step no longer than about tau, its alpha, and the number of solves it took."""
        if (step := self.gauss_newton()).length - tau <= _SLACK * tau:
            return step, 0.0, 1
        if tau == 0:
            raise NotFinite
        return damp_to(tau, step, self._damped, self._scaled_slope / tau, alpha)


def damp_to(
    radius: float, undamped: Step, damped: Callable[[float], Step], ceiling: float, hint: float
) -> tuple[Step, float, int]:
    """The step, its alpha, and the number of solves, that of `undamped` included.

    No alpha beyond `ceiling` reaches the radius. `hint` is the alpha of the step before.
    """
    low, high = 0.0, ceiling  # the root lies between these
    old_alpha, old = 0.0, undamped
    alpha = hint if 0 < hint <= ceiling else _NEAR_ZERO * ceiling
    for solves in range(2, _MOST_SAMPLES + 2):
        step = damped(alpha)
        excess, old_excess = step.length - radius, old.length - radius
        if abs(excess) <= _SLACK * radius or (excess < 0 and alpha == low):  # or none is longer
            return step, alpha, solves
        low, high = (low, min(high, alpha)) if excess < 0 else (max(low, alpha), high)
        convex, proposal = old.contact is None and step.contact is None, math.nan
        if excess != old_excess:
            to_chord_zero = excess * (alpha - old_alpha) / (old_excess - excess)
            proposal = alpha + to_chord_zero * (old_excess + radius) / radius
            if convex and old_excess * excess > 0:
                low = max(low, alpha + to_chord_zero)
            elif convex:
                high = min(high, alpha + to_chord_zero)
        elif convex:
            break  # the length does not respond to alpha
        if not low < proposal < high:  # divide the bracket, on a logarithmic scale
            proposal = max(_NEAR_ZERO * high, math.sqrt(abs(high * low)))
            if proposal < 0:
                break  # the chord has overflowed
        old_alpha, old, alpha = alpha, step, proposal
    return step, alpha, GAVE_UP
