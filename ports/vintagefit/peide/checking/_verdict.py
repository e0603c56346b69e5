"""Whether a fit ended at a minimum, on an integration that can be trusted."""

import enum
import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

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


@dataclass(frozen=True)
class Verdict:
    """What the accurate integration found."""

    fault: Fault
    cause: str = ""  # why it failed, or which derivative is wrong
    norm: float = math.nan  # at the delivered parameters
    error: float = math.nan  # the norm of the error in PEIDE's values there
    best: Array | None = None  # a point that is materially lower
    best_norm: float = math.nan
    converged: bool = False  # whether that is a minimum
    pulse: float | None = None  # the first time at which the equations change abruptly
    ymax: Array | None = None  # smaller sizes, if a component starts far below its own
    errors: Array | None = None  # the standard errors; infinite for what is undetermined


def examine(problem: Problem, start: Array, in_: Array, par: Array, residuals: Array) -> Verdict:
    """Judge the end point `par`, where PEIDE computed `residuals`; they are NaN if it could not."""
    accurate = Accurate(problem, start)
    with np.errstate(all="ignore"):
        try:
            descent, failure = Descent(accurate, par), ""
        except ArithmeticError as error:
            descent, failure = None, str(error)
        if wrong := wrong_derivatives(accurate, par):
            return Verdict(Fault.DERIVATIVES, wrong)
        if descent is None:
            return Verdict(Fault.UNCHECKED, failure)
        judge = _Judge(in_, descent, residuals)
        descent.leave_plateau()
        suspected = descent.par is not par or judge.fault(*descent.promise()) is not Fault.NONE
        if suspected:
            descent.run()
        cut_short = suspected and accurate.exhausted
        if (judge.errors(descent.residuals) > np.abs(descent.par)).any():
            descent = _lower_of(descent, start)
        fault = judge.fault(descent.par, descent.residuals)
        if fault is Fault.NONE and cut_short:
            return Verdict(Fault.UNCHECKED, "it takes too many steps")
        return Verdict(
            fault,
            norm=judge.norm,
            error=judge.error,
            best=descent.par if judge.is_lower(descent.residuals) else None,
            best_norm=math.hypot(*descent.residuals),
            converged=descent.converged,
            pulse=accurate.inputs.pulse,
            ymax=_smaller_sizes(accurate, descent.par),
            errors=np.where(judge.undetermined(), np.inf, judge.errors(judge.residuals)),
        )


def examine_derivatives(problem: Problem, start: Array, par: Array) -> str:
    """The part of `examine` that also concerns a search which was cut short."""
    accurate = Accurate(problem, start)
    with np.errstate(all="ignore"):
        with suppress(ArithmeticError):
            accurate.residuals(par)
        return wrong_derivatives(accurate, par)


def _lower_of(descent: Descent, start: Array) -> Descent:
    """Where parameters are undetermined, a long step may have led into a valley without end."""
    try:
        other = Descent(descent.accurate, start)
    except ArithmeticError:
        return descent
    other.run()
    return min(descent, other, key=lambda each: math.hypot(*each.residuals))


class _Judge:
    """Compares the end point with a lower one."""

    def __init__(self, in_: Array, descent: Descent, delivered: Array) -> None:
        problem = descent.accurate.problem
        self.problem, self.descent = problem, descent
        self.par, self.residuals = descent.par, descent.residuals
        self.norm, self.error = math.hypot(*self.residuals), math.hypot(*self.residuals - delivered)
        self.relative = min(in_.item(3), 0.1)
        # The absolute tolerance is meant for the largest component, and must be small beside it.
        sizes = descent.accurate.sizes(problem.obs)
        largest = _statistics.decade(sizes.max())
        decades = np.array([_statistics.decade(size) if size else largest for size in sizes])
        self.weights = largest / decades[problem.cobs - 1]
        self.absolute = max(min(in_.item(4), _GROSS * sizes.max()), 1e-6 * largest)
        means = np.bincount(problem.cobs, problem.obs) / np.bincount(problem.cobs)
        self.spread = math.hypot(*problem.obs - means[problem.cobs])

    def _variance(self, residuals: Array) -> float:
        m, nobs = self.problem.m, self.problem.nobs
        return _statistics.variance(math.hypot(*residuals), m, nobs) if nobs > m else 0.0

    def errors(self, residuals: Array) -> Array:
        """The parameters' standard errors."""
        inverse = _statistics.scaled_inverse(self.descent.jacobian, 1e-14)
        return np.sqrt(self._variance(residuals) * np.diag(inverse))

    def undetermined(self) -> NDArray[np.bool_]:
        """Which parameters have no effect, or one that others can make up for."""
        scaled, _ = _statistics.unit_columns(self.descent.jacobian)
        return np.diag(_statistics.scaled_inverse(scaled, 1e-14)) > _INFLATED**2

    def is_lower(self, residuals: Array) -> bool:
        """By more than the observations' scatter and the caller's tolerances excuse."""
        total = self.norm * self.norm
        gain = total - residuals @ residuals
        return bool(
            gain > max(_NEAR**2 * self._variance(residuals), self.relative * total)
            and math.hypot(*self.weights * (residuals - self.residuals)) > self.absolute
        )

    def fault(self, par: Array, residuals: Array) -> Fault:
        gross = max(_GROSS * math.hypot(*self.problem.obs), _NEAR * self.norm, self.absolute)
        if not self.error <= gross:
            return Fault.COARSE
        if not self.is_lower(residuals):
            return Fault.NONE
        step, move = np.abs(par - self.par), math.hypot(*residuals - self.residuals)
        if move > 3 * self.error:  # more than the integration explains
            close = (step <= _DIGITS * np.abs(par)).all() and move <= 2 * _DIGITS * self.spread
            return Fault.NONE if close else Fault.SHORT
        moved = step > np.maximum(_SHARE * np.abs(par), _NEAR * self.errors(residuals))
        return Fault.COARSE if moved.any() else Fault.NONE


def _smaller_sizes(accurate: Accurate, par: Array) -> Array | None:
    """FUNCT's error is relative to ymax, which grows with y but never shrinks."""
    rows, ymax = accurate.model.initial(par.copy())
    y0 = np.abs(rows[0])
    seeds = y0[(y0 > 0) & (y0 < 1e-2 * ymax)]
    return (
        np.where(y0 > 0, np.minimum(y0, ymax), np.minimum(seeds.min(), ymax))
        if len(seeds)
        else None
    )
