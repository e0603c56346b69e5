"""Derivatives by finite differences, for models that have no exact ones."""

import math
from collections.abc import Callable

import numpy as np

from vintagefit.fitting._types import EPSILON, Array

_GOOD_ENOUGH = 1e-9
_MEANINGFUL = 1e-2  # with a larger error, the step may be wrong by any factor
_FACTOR = 30.0
_MOST_CHANGES = 14


def slope(
    function: Callable[[Array], Array],
    centre: Array,
    point: Array,
    k: int,
    size: Array,
    bounds: tuple[float, float] = (-math.inf, math.inf),
    noise: float = 0.0,
) -> Array:
    """The derivative by `point[k]` of a function whose values at `point` are `centre`.

    A step in proportion to `size` is too long for a narrow peak far from zero, and too short
    for a noisy model or a value near zero. So it is changed for as long as the error falls.
    No step leaves the `bounds`, since a user's function may refuse values outside them.
    """
    at, moved, noise = point[k], point.copy(), max(noise, EPSILON)
    lower, upper = bounds

    def secant(end: Array) -> Array:
        moved[k] = end
        return np.asarray((function(moved) - centre) / (end - at))

    def difference(step: Array) -> tuple[float, Array]:
        """A rough relative error, and the slope of a parabola through three values."""
        step = np.minimum(step, (upper - lower) / 4)
        a = np.where(at + step <= upper, at + step, at - 2 * step)
        b = np.where(at - step >= lower, at - step, at + 2 * step)
        to_a, to_b = secant(a), secant(b)
        # At the edge of the model's domain, only a one-sided difference is possible.
        has_a, has_b = np.isfinite(to_a), np.isfinite(to_b)
        if not (has_a.all() and has_b.all()):
            return 1e-3 if (has_a | has_b).all() else math.inf, np.where(has_a, to_a, to_b)
        result = to_a + (to_a - to_b) * ((at - a) / (a - b))
        if not (length := np.abs(result).max()):
            return math.inf, result
        bend = np.abs(to_a - to_b).max() / length
        return float(bend * bend + noise * np.abs(centre / step).max() / length), result

    first, good_enough = noise ** (1 / 3) * size, max(_GOOD_ENOUGH, 10 * noise ** (2 / 3))
    error, best = difference(first)
    for factor in (1 / _FACTOR, _FACTOR):
        step, before = first, error
        for _ in range(_MOST_CHANGES):
            step = step * factor
            if error < good_enough or np.any(at + step == at):
                break
            new_error, new = difference(step)
            if new_error < min(error, _MEANINGFUL):
                error, best = new_error, new
            elif error < _MEANINGFUL:
                break
        if error < before:
            break
    return best
