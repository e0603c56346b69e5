"""Whether an implicit fit has met its constraint f = 0, and the penalty that would make it.

The stated errors of an observation's x give its f a variance S = V inv(WD) V', where V is the
derivative of f by x. Under the penalty r the observation has the weight 1 / (S + 1/r) in place
of 1 / S. So a penalty is large or small only beside 1 / S, which depends on every unit. The
original looks only at beta, and that can stand still while r is far too small or too large.
"""

import math
from copy import copy
from dataclasses import replace

import numpy as np

from vintagefit.odrpack._arrays import EPSILON, square
from vintagefit.odrpack._derivatives import LeastSteps
from vintagefit.odrpack._elimination import Matrices
from vintagefit.odrpack._search import Search
from vintagefit.odrpack._trust_region import Linearisation

_MUCH_LARGER = 1e3  # so many times a penalty stands for an infinite one
_SETTLED_ERRORS = 1e-3  # the relative change that this may make in a standard error
_SETTLED_POINT = 1e-4  # the square of the step that it may ask for, over the sum of squares
_LARGEST_POWER = 18  # of ten in rS; beyond it the penalty term holds only rounding
_CLEAR = 1e6  # how far a difference should stand above the rounding of f
_COARSE = 30.0  # and how far it must


class Constraint:
    """The constraint at the search's point, from the Jacobians as they stand."""

    def __init__(self, search: Search) -> None:
        self._dropped = search.state.dropped
        self._problem, self._point = problem, point = search.problem, search.state.point
        self._j, self._v = j, v = search.jacobians.by_beta, search.jacobians.by_delta
        # The Jacobians are weighted, so this is rS. It is zero where every x is exact.
        variance = np.einsum("ljn,jln->ln", v, problem.wd.solve(v.transpose(1, 0, 2)))
        self._erring = erring = variance > 0
        self._typical = float(np.median(variance[erring])) if erring.any() else 1.0
        self._deviation = np.sqrt(np.where(erring, variance, 1.0))
        # f is a difference of terms, and has their rounding. This is in units of its deviation.
        terms = np.abs(problem.pack(point.beta)) @ abs(j)
        terms += (abs(v) * abs(problem.x + point.delta)).sum(axis=1)
        self._rounding = EPSILON * terms / self._deviation
        self._penalty = problem.penalty
        self.is_exhausted = not (erring.any() and self._typical < 10.0**_LARGEST_POWER)

    def _linearise(self, factor: float) -> Linearisation:
        """As under `factor` times the penalty. An exact observation keeps its weight."""
        root = np.where(self._erring, math.sqrt(factor), 1.0)
        j, v = self._j * root[:, None], self._v * root[:, None]
        j[:, self._dropped] = 0.0  # the same at every penalty
        problem = copy(self._problem)
        problem.eta, problem.along_bounds = 0.0, problem.bounded
        point = replace(self._point, residual=root * self._point.residual)
        elimination = Matrices(j, v, problem.wd, problem.delta_scale, np.empty(j.size + root.size))
        return Linearisation(problem, point, elimination)

    def error_change(self, factor: float = 1.0) -> float:
        """By what part the standard errors fall if `factor` times the penalty grows further."""
        errors = np.zeros((2, len(self._problem.free)))
        for row, larger in zip(errors, (factor, _MUCH_LARGER * factor), strict=True):
            triangle = self._linearise(larger).triangle
            row[triangle.kept] = np.hypot.reduce(triangle.inverse, axis=1, initial=0.0)
        return float(np.nanmax(1 - errors[1] / errors[0], initial=0.0))

    def holds(self) -> bool:
        """Whether a far larger penalty would change neither the point nor its standard errors."""
        problem, point, linear = self._problem, self._point, self._linearise(_MUCH_LARGER)
        step = linear.gauss_newton()
        assert step.t is not None
        scaled = step.s * problem.scale
        # The step in units of the stated errors, and what the exact observations miss.
        left = problem.wd.square(step.t) + square((linear.triangle.system[:, :-1] @ scaled)[None])
        left += square(np.where(self._erring, 0.0, point.residual))
        noise = problem.eta / EPSILON if problem.neta > 0 else 1.0  # NDIGIT was stated
        allowed = max(_SETTLED_POINT, 10 * problem.sstol) * point.wss_delta
        allowed += square(10 * noise * self._rounding)
        return left <= allowed and self.error_change() <= _SETTLED_ERRORS

    def fault(self) -> str:
        """Why the point is no solution, and the remedy; nothing if it is one."""
        own, faults = self._problem.hold_constraint, []
        holds, needed = self.holds(), 0.0
        if not holds and not own and (needed := self._sufficient_penalty()) > self._penalty:
            faults.append(
                "the constraint f = 0 does not hold within the errors that wd states: the penalty "
                f"ended at {self._penalty:g}, so the standard errors and the residual variance "
                f"are wrong; give we={needed:g} as the first penalty"
            )
        if not own and self.has_coarse_steps():
            faults.append(
                "a parameter or an x is so close to zero that rounding spoils its derivative, and "
                "with it the standard errors; supply the derivatives, or move the origin"
            )
        elif not (holds or faults):
            faults.append(
                "the search stopped short of the minimum under the constraint f = 0; start nearer "
                "to it, and see that the curve can pass through every point whose x is exact"
            )
        return "; and ".join(faults)

    def first_penalty(self, power: int = 0) -> float:
        """The power of ten at which a typical rS reaches 1, times ten to this `power`."""
        return float(10 ** np.ceil(power + np.log10(self._penalty / self._typical)))

    def _sufficient_penalty(self) -> float:
        for power in range(_LARGEST_POWER):
            if self.error_change(10.0**power / self._typical) <= _SETTLED_ERRORS:
                break
        return self.first_penalty(power)

    def sizes(self) -> list[float]:
        """The change of each free parameter that would move f as much as all its terms."""
        slopes = np.linalg.norm(self._j / self._deviation[:, None], axis=(0, 2))
        sizes = np.linalg.norm(self._rounding) / EPSILON / slopes
        # Where a difference has vanished, guess high: the next one will tell.
        guess = np.maximum(1 / self._problem.scale, abs(self._problem.x).max())
        return list(np.where((sizes > 0) & (sizes < np.inf), sizes, guess).tolist())

    def least_steps(self) -> LeastSteps:
        """Steps that move f clear of its rounding, as a relative one near zero does not."""
        errors = self._problem.wd.diagonal() ** -0.5
        by_delta = _CLEAR * errors * (self._rounding * self._erring).max(axis=0)
        return [_CLEAR * EPSILON * size for size in self.sizes()], by_delta

    def has_coarse_steps(self) -> bool:
        """Whether the original's relative steps leave some difference hardly a digit."""
        problem, point, (least_beta, least_delta) = self._problem, self._point, self.least_steps()
        if problem.job.user_derivatives:
            return False
        relative = problem.pack(problem.beta_steps(problem.job.central))
        by_beta = np.abs(problem.pack(point.beta)) * relative / least_beta
        by_beta[self._dropped] = 0.0  # which have a warning of their own
        by_delta = abs(problem.x + point.delta) * problem.delta_steps(problem.job.central)
        if problem.fixed_x is not None:
            by_delta *= ~problem.fixed_x
        parts = np.append(by_beta, by_delta / least_delta)
        return bool(np.any((parts > 0) & (parts < _COARSE / _CLEAR)))  # zero has its own step
