"""NDIGIT: how many digits of the model's values are reliable."""

import math

import numpy as np

from vintagefit.odrpack import _info
from vintagefit.odrpack._model import FOR_OTHER, Model
from vintagefit.odrpack._problem import Point, Problem, Settings
from vintagefit.odrpack._types import EPSILON, Array

_SPACING = 100 * EPSILON
_POINTS, _MIDDLE = 5, 2


def examined_row(xplusd: Array) -> int:
    """The first observation without a zero, which could hide a fault; else the first."""
    return 0 if all(xplusd[:, 0].tolist()) else int(np.argmax(xplusd.all(axis=0)))


def stated_noise(ndigit: int) -> tuple[float, int]:
    """ETA and NETA for the user's NDIGIT."""
    return max(EPSILON, 10.0**-ndigit), min(ndigit, int(0.5 - math.log10(EPSILON)))


def estimated_noise(
    problem: Problem, settings: Settings, model: Model, start: Point, *, drift: bool
) -> tuple[float, int]:
    """ETA and NETA from the scatter of five very close values about a straight line.

    In `scipy.odr` each probe overwrites the start values, so the offsets add up and the
    noise comes out about a hundred times too high. Its steps, rank decisions and last digits
    all follow from that, so `drift` does the same.
    """
    columns = [[value] * _POINTS for value in start.beta]
    for k in problem.free:
        columns[k] = _abscissae(start.beta[k], drift=drift)
        if settings.bounded:
            columns[k] = _slide_inside(k, columns[k], settings.lower[k], settings.upper[k])
    samples = []
    for j, beta in enumerate(map(list, zip(*columns, strict=True))):
        known = beta == start.beta and (j == _MIDDLE or not drift)
        values = start.fn if known else model.values(beta, FOR_OTHER)
        samples.append(values[:, settings.row].tolist())
    eta = max(EPSILON, *map(_scatter, *samples))
    return eta, -int(max(2.0, 0.5 - math.log10(eta)))


def _abscissae(value: float, *, drift: bool) -> list[float]:
    first = value - 2 * _SPACING * value
    second = (base := first if drift else value) - _SPACING * base
    fourth = (base := second if drift else value) + _SPACING * base
    fifth = (base := fourth if drift else value) + 2 * _SPACING * base
    return [first, second, value, fourth, fifth]


def _slide_inside(k: int, points: list[float], lower: float, upper: float) -> list[float]:
    low, high = min(points), max(points)
    if lower <= low and high <= upper:
        return points
    shift = upper - high if high > upper else lower - low
    if (low + shift < lower) if high > upper else (high + shift > upper):
        reason = f"the bounds of beta[{k}] are too close to estimate ndigit; give ndigit, or fix it"
        raise _info.Halt(_info.TOO_NARROW_FOR_NDIGIT, reason)
    return [min(max(point + shift, lower), upper) for point in points]


def _scatter(a: float, b: float, c: float, d: float, e: float) -> float:
    """The worst residual of the least-squares line; relative, unless the values are near zero."""
    level, slope = 0.2 * (a + b + c + d + e), 0.1 * (-2 * a - b + d + 2 * e)
    worst = max([abs(v - (level + j * slope)) for j, v in enumerate((a, b, c, d, e), -2)])
    if c != 0 and abs(b + d) > _SPACING:
        worst *= 1 / abs(c)
    return worst if math.isfinite(worst) else 0.0
