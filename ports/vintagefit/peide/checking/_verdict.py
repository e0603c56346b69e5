"""Whether a fit ended at a minimum, on an integration that can be trusted."""

import enum
import math
from contextlib import suppress

import numpy as np

from vintagefit.peide import _statistics
from vintagefit.peide._arguments import Problem
from vintagefit.peide.checking._accurate import Accurate
from vintagefit.peide.checking._derivatives import wrong_derivatives
from vintagefit.peide.checking._descent import Descent
from vintagefit.peide.original._numal import Array

_NEAR = 0.25  # standard errors: a minimum that is nearer has been reached
_SHARE = 5e-3  # of a parameter: the error that the integration may leave in it
_DIGITS = 1e-3  # of the parameters, and of the data's spread: what a search may leave
_GROSS = 1e-2  # of the observations: an error of the integration that no tolerance excuses
_INFLATED = 1e3  # a standard error, over that of its parameter alone, which differences can't find


class Fault(enum.Enum):
    NONE = enum.auto()
    SHORT = enum.auto()  # the search stopped short of a minimum
    COARSE = enum.auto()  # the integration's error spoils the result
    UNCHECKED = enum.auto()  # the accurate integration failed
    DERIVATIVES = enum.auto()  # one that the caller supplied is wrong


class Verdict:
    """What an accurate integration finds at the end point `par`.

    There PEIDE computed the residuals `delivered`, which are NaN if it could not. After the
    faults UNCHECKED and DERIVATIVES only `cause` is known.
    """

    cause: str  # why the integration failed, or which derivative is wrong
    norm: float  # of the residuals at the end point
    error: float  # the norm of the error in PEIDE's values there
    best: Descent | None  # at a point that is materially lower
    ymax: Array | None  # smaller sizes, if a component starts far below its own
    errors: Array  # the standard errors; infinite for what is undetermined

    def __init__(self, problem: Problem, par: Array, delivered: Array) -> None:
        self.problem, self.par, self.accurate = problem, par, Accurate(problem)
        # The absolute tolerance is meant for the largest component, and must be small beside it.
        sizes = self.accurate.sizes(problem.obs)
        largest = _statistics.decade(sizes.max())
        decades = np.array([_statistics.decade(size) if size else largest for size in sizes])
        self._absolute = max(min(problem.in_.item(4), _GROSS * sizes.max()), 1e-6 * largest)
        with np.errstate(all="ignore"):
            self._weights = largest / decades[problem.cobs - 1]
            self.fault, self.cause = self._examine(delivered)

    def _examine(self, delivered: Array) -> tuple[Fault, str]:
        failure = ""
        try:
            self._descent = descent = Descent(self.accurate, self.par)
        except ArithmeticError as error:
            failure = str(error)
        if wrong := wrong_derivatives(self.accurate, self.par):
            return Fault.DERIVATIVES, wrong
        if failure:
            return Fault.UNCHECKED, failure
        self._residuals = residuals = descent.residuals
        self.norm, self.error = math.hypot(*residuals), math.hypot(*residuals - delivered)
        descent.leave_plateau()
        suspected = descent.par is not self.par or self._fault(*descent.promise()) is not Fault.NONE
        if suspected:
            descent.run()
        cut_short = suspected and self.accurate.exhausted
        if (self._errors(descent.residuals) > np.abs(descent.par)).any():
            # Where parameters are undetermined, a long step may have led into an endless valley.
            with suppress(ArithmeticError):
                other = Descent(self.accurate, self.problem.start)
                other.run()
                descent = min(descent, other, key=lambda each: math.hypot(*each.residuals))
        fault = self._fault(descent.par, descent.residuals)
        if fault is Fault.NONE and cut_short:
            return Fault.UNCHECKED, "it takes too many steps"
        self.best = descent if self._is_lower(descent.residuals) else None
        # FUNCT's error is relative to ymax, which grows with y but never shrinks.
        rows, ymax = self.accurate.model.begin(descent.par)
        y0 = np.abs(rows[0])
        seeds = y0[(y0 > 0) & (y0 < 1e-2 * ymax)]
        self.ymax = np.minimum(np.where(y0 > 0, y0, seeds.min()), ymax) if len(seeds) else None
        # A parameter is undetermined if it has no effect, or one that others can make up for.
        scaled, _ = _statistics.unit_columns(self._descent.jacobian)
        undetermined = np.diag(_statistics.scaled_inverse(scaled, 1e-14)) > _INFLATED**2
        self.errors = np.where(undetermined, np.inf, self._errors(residuals))
        return fault, ""

    def _variance(self, residuals: Array) -> float:
        m, nobs = self.problem.m, self.problem.nobs
        return _statistics.variance(math.hypot(*residuals), m, nobs) if nobs > m else 0.0

    def _errors(self, residuals: Array) -> Array:
        """The parameters' standard errors."""
        inverse = _statistics.scaled_inverse(self._descent.jacobian, 1e-14)
        return np.sqrt(self._variance(residuals) * np.diag(inverse))

    def _is_lower(self, residuals: Array) -> bool:
        """Than the end point, by more than the data's scatter and the tolerances excuse."""
        total, relative = self.norm * self.norm, min(self.problem.in_.item(3), 0.1)
        gain = total - residuals @ residuals
        return bool(
            gain > max(_NEAR**2 * self._variance(residuals), relative * total)
            and math.hypot(*self._weights * (residuals - self._residuals)) > self._absolute
        )

    def _fault(self, par: Array, residuals: Array) -> Fault:
        """That of the end point, judged by another point."""
        obs, cobs = self.problem.obs, self.problem.cobs
        if not self.error <= max(_GROSS * math.hypot(*obs), _NEAR * self.norm, self._absolute):
            return Fault.COARSE
        if not self._is_lower(residuals):
            return Fault.NONE
        step, move = np.abs(par - self.par), math.hypot(*residuals - self._residuals)
        if move > 3 * self.error:  # more than the integration explains
            spread = math.hypot(*obs - (np.bincount(cobs, obs) / np.bincount(cobs))[cobs])
            close = (step <= _DIGITS * np.abs(par)).all() and move <= 2 * _DIGITS * spread
            return Fault.NONE if close else Fault.SHORT
        moved = step > np.maximum(_SHARE * np.abs(par), _NEAR * self._errors(residuals))
        return Fault.COARSE if moved.any() else Fault.NONE
