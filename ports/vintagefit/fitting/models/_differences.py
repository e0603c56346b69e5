"""Derivatives by differences, for models that have no exact ones."""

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
    at: Array,
    size: Array,
    bounds: tuple[float, float] = (-math.inf, math.inf),
    noise: float = 0.0,
) -> Array:
    """The derivative of a function whose values at `at` are `centre`.

    A step in proportion to `size` is too long for a narrow peak far from zero, and too short
    for a noisy model or a value near zero. So it is changed for as long as the error falls.
    """
    noise = max(noise, EPSILON)
    first, good_enough = noise ** (1 / 3) * size, max(_GOOD_ENOUGH, 10 * noise ** (2 / 3))
    error, best = _difference(function, centre, at, first, bounds, noise)
    for factor in (1 / _FACTOR, _FACTOR):
        step, before = first, error
        for _ in range(_MOST_CHANGES):
            step = step * factor
            if error < good_enough or np.any(at + step == at):
                break
            new_error, new = _difference(function, centre, at, step, bounds, noise)
            if new_error < min(error, _MEANINGFUL):
                error, best = new_error, new
            elif error < _MEANINGFUL:
                break
        if error < before:
            break
    return best


def slope_by_parameter(
    values: Callable[[Array], Array],
    centre: Array,
    beta: Array,
    k: int,
    size: Array,
    bounds: tuple[float, float],
    noise: float,
) -> Array:
    """That by `beta[k]`, which keeps its bounds: a user's function may refuse anything else."""
    moved = beta.copy()

    def at(value: Array) -> Array:
        moved[k] = value
        return values(moved)

    return slope(at, centre, beta[k], size, bounds, noise)


def _difference(
    function: Callable[[Array], Array],
    centre: Array,
    at: Array,
    step: Array,
    bounds: tuple[float, float],
    noise: float,
) -> tuple[float, Array]:
    """A rough relative error, and the slope of a parabola through three values."""
    lower, upper = bounds
    step = np.minimum(step, (upper - lower) / 4)
    a = np.where(at + step <= upper, at + step, at - 2 * step)
    b = np.where(at - step >= lower, at - step, at + 2 * step)
    to_a, to_b = (function(a) - centre) / (a - at), (function(b) - centre) / (b - at)
    # At the edge of the model's domain one side must do.
    sound_a, sound_b = np.isfinite(to_a), np.isfinite(to_b)
    if not (sound_a.all() and sound_b.all()):
        return 1e-3 if (sound_a | sound_b).all() else math.inf, np.where(sound_a, to_a, to_b)
    result = to_a + (to_a - to_b) * ((at - a) / (a - b))
    length = np.abs(result).max()
    if not length:
        return math.inf, result
    bend = np.abs(to_a - to_b).max() / length
    return float(bend * bend + noise * np.abs(centre / step).max() / length), result
