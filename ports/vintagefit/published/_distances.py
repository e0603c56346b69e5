"""Orthogonal distances: the residuals of an ODR problem, with its errors in x eliminated.

An observation's weighted residuals depend on one number t, which says where on the curve its
fitted point lies. The problem's residuals are those at the t with the least sum of squares.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
# From t, whose last axis runs over the observations, to the residuals and their derivatives by t.
# Both have one more axis in front, for the residuals of one observation.
Curve: TypeAlias = Callable[[Array], tuple[Array, Array]]

_GRID = 128
_BISECTIONS, _SECANTS = 8, 4


def nearest(curve: Curve, low: Array, high: Array) -> Array:
    """The residuals at each observation's best t between `low` and `high`.

    A grid finds the nearest part of the curve. Then t is taken to rounding level, as a zero of
    the sum's derivative, so that a solver's finite differences see a smooth function.
    """

    def slope(t: Array) -> Array:
        residuals, derivatives = curve(t)
        return np.asarray((residuals * derivatives).sum(axis=0))

    cell = (high - low) / _GRID
    sums = (curve(low + cell * np.arange(_GRID + 1)[:, None])[0] ** 2).sum(axis=0)
    t = low + cell * sums.argmin(axis=0)
    left, right = t - cell, t + cell
    at_left, at_right = slope(left), slope(right)
    for step in range(_BISECTIONS + _SECANTS):
        has_zero = (step >= _BISECTIONS) & (at_left < 0) & (at_right >= 0)
        t = left + (right - left) * np.where(has_zero, at_left / (at_left - at_right), 0.5)
        at_t = slope(t)
        left, at_left = np.where(at_t < 0, (t, at_t), (left, at_left))
        right, at_right = np.where(at_t < 0, (right, at_right), (t, at_t))
    return curve(t)[0].ravel()
