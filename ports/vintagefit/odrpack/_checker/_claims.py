"""Whether one derivative that the user claims is right (Schnabel, 1982).

A forward difference with step h errs by about  curvature * h + noise / h.  Where it disagrees
with the claim, each term is given the chance to take the blame: a longer step shrinks the
noise, and a shorter one the curvature. The codes are those of section 5.B of the guide.
"""

import math
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from vintagefit.odrpack._arrays import EPSILON
from vintagefit.odrpack._checker._axis import Axis


class Code(IntEnum):
    UNCHECKED = -1
    VERIFIED = 0
    BOTH_ZERO = 1
    NEARLY_ZERO = 2
    ONE_ZERO = 3
    CURVED_OR_BADLY_SCALED = 4
    CURVED = 5
    TWO_DIGITS = 6
    WRONG = 7
    NO_ROOM_TO_EXPLAIN = 8
    NO_ROOM_TO_CHECK = 9


_TWO_DIGITS = 0.05
_NOT_MEASURED = 1e19


class Finding(NamedTuple):
    code: Code
    difference: float  # relative, unless the claim or the slope is zero


class _Secant(NamedTuple):
    step: float
    value: float
    slope: float
    error: float  # against the claim
    noise: float  # in the difference of its two values


class Claim:
    """The user's `slope` of one response along an axis, where the model has the value `base`."""

    def __init__(self, axis: Axis, response: int, base: float, slope: float, eta: float) -> None:
        self._axis = axis
        self._response = response
        # NumPy's floats overflow and divide by zero without raising.
        self._base, self._slope = np.float64(base), np.float64(slope)
        self._eta = eta
        self._tolerance = eta**0.25 * abs(self._slope)
        self._agreed = Code.VERIFIED if slope else Code.BOTH_ZERO

    def judge(self) -> Finding:
        """Later findings overrule earlier ones, until a disagreement has been explained away."""
        found = Finding(Code.WRONG, _NOT_MEASURED)
        for relative, wide in self._axis.steps if math.isfinite(self._slope) else ():
            secant = self._secant(relative * self._axis.size)
            if secant.error <= self._tolerance:
                found = Finding(self._agreed, secant.error / (abs(self._slope) or 1.0))
                continue
            found = self._explain(secant, wide, found)
            if found.code <= Code.NEARLY_ZERO:
                break
        close = found.code >= Code.WRONG and found.difference <= _TWO_DIGITS
        return found._replace(code=Code.TWO_DIGITS) if close else found

    def _explain(self, first: _Secant, wide: float, found: Finding) -> Finding:
        zero = self._slope == 0 or first.slope == 0
        if not (self._axis.room_for_both_sides if zero else self._axis.room_for_curvature):
            return found._replace(code=Code.NO_ROOM_TO_EXPLAIN)
        if zero:
            return self._at_a_turning_point(first)
        for secant, excuse in self._second_opinions(first, self._curvature(wide)):
            otherwise = found.code if excuse is None else excuse
            code = Code.VERIFIED if secant.error <= self._tolerance else otherwise
            found = Finding(code, min(found.difference, secant.error / abs(self._slope)))
            if code == Code.VERIFIED:
                break
        return found

    def _second_opinions(
        self, first: _Secant, curvature: float
    ) -> Iterator[tuple[_Secant, Code | None]]:
        """Differences with other steps, each with the excuse that covers its error, if any."""
        size, length = self._axis.size, abs(first.step)
        quiet = first.noise / self._tolerance  # the step at which noise alone would pass
        quiet = max(quiet, 100 * length) if quiet > 0.1 * length else quiet
        long = self._secant(min(quiet, size))
        if quiet > size:
            yield long, Code.CURVED_OR_BADLY_SCALED
        else:
            yield long, Code.CURVED if long.error <= abs(2 * curvature * long.step) else None

        straight = 2 * max(self._tolerance / curvature, EPSILON)  # likewise for curvature
        short = self._secant(min(straight, 0.01 * length) if straight < 10 * length else straight)
        unavoidable = 2 * short.noise + curvature * (EPSILON * size) * (EPSILON * size)
        yield short, Code.CURVED if abs(short.step * short.error) < unavoidable else None

    def _at_a_turning_point(self, first: _Secant) -> Finding:
        """There a central difference vanishes, and a forward one does not."""
        central = (first.value - self._value(-first.step)) / (2 * first.step)
        error = min(abs(central - self._slope), first.error)
        if error <= self._tolerance:
            return Finding(self._agreed, error)
        slight = error * self._axis.size <= abs(self._base * EPSILON ** (1 / 3))
        return Finding(Code.NEARLY_ZERO if slight else Code.ONE_ZERO, error)

    def _curvature(self, relative: float) -> float:
        """The largest that a second difference allows, given the noise."""
        step, base = self._axis.step(relative * self._axis.size), self._base
        right, left = self._value(step), self._value(-step)
        noise = self._eta * (abs(right) + abs(left) + 2 * abs(base))
        return (abs((right - base) + (left - base)) + noise) / (step * step)

    def _secant(self, length: float) -> _Secant:
        value = self._value(step := self._axis.step(length))
        slope = (value - self._base) / step
        noise = self._eta * (abs(self._base) + abs(value))
        return _Secant(step, value, slope, abs(slope - self._slope), noise)

    def _value(self, step: float) -> float:
        axis = self._axis
        return np.float64(axis.evaluate(axis.inside(float(axis.value + step)))[self._response])
