"""What each job minimizes, as a function of its parameters alone.

The jobs state their models in the calling conventions of their programs. Here they are plain
functions, and the tests hold them to the sums that the jobs print.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
from numpy.typing import NDArray

from vintagefit.jobs.odrpack_multiresponse import OUTLIERS, WEIGHT
from vintagefit.jobs.simplex_sole import failure_rate
from vintagefit.published._inputs import data, peide_case
from vintagefit_legacy.host.odepack import lsoda

Array = NDArray[np.float64]
# From t, whose last axis runs over the observations, to the residuals and their derivatives by t.
# Both have one more axis in front, for the residuals of one observation.
Curve = Callable[[Array], tuple[Array, Array]]

_GRID, _BISECTIONS, _SECANTS = 128, 8, 4
# The integration's error is noise to a solver, whose differences have steps of 1e-8.
_RTOL, _ATOL = 1e-12, 1e-14


def _cardinal(p: Array, temperature: Array, rate: Array) -> Array:
    muopt, tmin, topt, tmax = p
    square = (temperature - topt) ** 2
    share = square / (square - (temperature - tmin) * (temperature - tmax))
    return np.asarray(rate - muopt * (1 - share))


def _ratkowsky(p: Array, temperature: Array, rate: Array) -> Array:
    b, c, tmin, tmax = p
    return np.asarray(rate - (b * (temperature - tmin) * np.expm1(c * (temperature - tmax))) ** 2)


def _line(p: Array, coordinate: Array, value: Array, error: Array) -> Array:
    return np.asarray((value - p[0] - p[1] * coordinate) / error)


def _mussels(p: Array, age: Array, length: Array) -> Array:
    return np.asarray(length + p[0] * np.expm1(-p[1] * (age - p[2])))


def _normal(p: Array, sample: Array) -> float:
    """The reciprocal of the likelihood, but for a constant factor."""
    return float(p[1] ** 2 * np.exp(0.5 * np.sum(((sample - p[0]) / p[1]) ** 2)))


def _sole(p: Array) -> float:
    return failure_rate(p) if 0 <= p.min() <= p.max() < 1e30 else np.inf


def _nearest(curve: Curve, low: Array, high: Array) -> Array:
    """The residuals at each observation's best t between `low` and `high`.

    This eliminates an ODR problem's errors in x. The number t says where on the curve an
    observation's fitted point lies, and the best t gives the least sum of its squared residuals.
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


def _sandstone(p: Array, saturation: Array, velocity: Array) -> Array:
    def curve(delta: Array) -> tuple[Array, Array]:
        decay = np.expm1(p[2] * (saturation + delta))
        error, slope = p[0] + p[1] * decay**2 - velocity, 2 * p[1] * p[2] * decay * (decay + 1)
        return np.array([error, delta]), np.array([slope, np.ones_like(delta)])

    # No better point is further off than the one at the same x. Dry and saturated stone are exact.
    reach = np.abs(curve(0 * saturation)[0][0]) * ((saturation > 0) & (saturation < 100))
    return _nearest(curve, -reach, reach)


def _ellipse(p: Array, vertical: Array, horizontal: Array) -> Array:
    """Infinite where the parameters describe another conic section."""
    if not (p[2] > 0 and (determinant := p[2] * p[4] - p[3] ** 2) > 0):
        return np.full(2 * len(vertical), np.inf)
    height, width = 1 / np.sqrt(p[2]), np.sqrt(p[2] / determinant)

    def curve(angle: Array) -> tuple[Array, Array]:
        cos, sin = np.cos(angle), np.sin(angle)
        h, dh = width * sin, width * cos
        v, dv = height * cos - p[3] / p[2] * h, -height * sin - p[3] / p[2] * dh
        return np.array([p[0] + v - vertical, p[1] + h - horizontal]), np.array([dv, dh])

    return _nearest(curve, 0 * vertical, np.full_like(vertical, 2 * np.pi))


def _polymer(p: Array, frequency: Array, real: Array, imaginary: Array) -> Array:
    """The curve runs over the logarithm of (x + delta) / x, which keeps the frequency positive."""
    (a, b), (_, c) = np.linalg.cholesky(WEIGHT).T
    kept = ~np.isin(frequency, OUTLIERS)  # which have no weight

    def weighted(z: Array, shift: Array) -> Array:
        return np.array([kept * (a * z.real - b * z.imag), kept * -c * z.imag, 0.01 * shift])

    def curve(t: Array) -> tuple[Array, Array]:
        power = np.exp(p[3] * (np.log(2j * np.pi * frequency) + t - p[2]))
        relaxing = (p[0] - p[1]) * (1 + power) ** -p[4]
        slope = -p[3] * p[4] * relaxing * power / (1 + power)
        error = p[1] + relaxing - (real - 1j * imaginary)
        return weighted(error, np.expm1(t)), weighted(slope, np.exp(t))

    free = frequency >= 100
    return _nearest(curve, np.where(free, -20.0, 0.0), np.where(free, 10.0, 0.0))


def _equations(job: str) -> Callable[[Array], Array]:
    """The residuals of a PEIDE job's own equations. Infinite where the integration breaks off."""
    case = peide_case(job)
    time, component, value = np.transpose(case.observations)
    times, rows = np.unique([case.t0, *time], return_inverse=True)

    def residuals(p: Array) -> Array:
        y = np.zeros(case.n * (6 + len(p)))  # PEIDE's Y, with room for the derivatives
        case.model.call_ystart(p, y, np.zeros(case.n))

        def rates(t: float, y: Array) -> Array:
            case.model.deriv(p, y, t, df := np.zeros(case.n))
            return df

        found = None
        with suppress(OverflowError):
            found = lsoda(rates, y[: case.n], times, rtol=_RTOL, atol=_ATOL, hmax=0.0, mxstep=5000)
        if found is None:
            return np.full(len(value), np.inf)
        return np.asarray(value - found[rows[1:], component.astype(int) - 1])

    return residuals


_RESIDUALS: dict[str, Callable[..., Array]] = {
    "crunch-demo": _cardinal,
    "crunch-ratkowsky": _ratkowsky,
    "modneu-line": _line,
    "odrpack-explicit": _sandstone,
    "odrpack-implicit": _ellipse,
    "odrpack-multiresponse": _polymer,
    "simplex-mussels": _mussels,
}
_OBJECTIVES: dict[str, Callable[..., float]] = {"simplex-normal": _normal, "simplex-sole": _sole}


def is_sum_of_squares(job: str) -> bool:
    return job not in _OBJECTIVES


def function(job: str) -> Callable[[Array], Array | float]:
    """The residuals of a job, or its objective if that is not a sum of squares."""
    if job.startswith("peide"):
        return _equations(job)
    return partial(_OBJECTIVES.get(job) or _RESIDUALS[job], **data(job))
