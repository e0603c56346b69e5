"""Newton's method in a frame that follows the SSR's curvature.

A frame is a set of vectors, as rows. Where the SSR is quadratic they are conjugate, and each
lifts it from the minimum to the threshold: they map the unit sphere onto the region.
Differences are taken along the previous frame, so neither scale nor correlation spoils them.
"""

from typing import NamedTuple

import numpy as np

from vintagefit.crunch._objective import Array, Indices
from vintagefit.crunch._region._surface import SLACK, Surface, find_lengths

_ITERATIONS = 100
# One set of differences cannot resolve a wider spread of curvatures; the next one goes on.
_RESOLUTION = 1e-6
_REFRAMINGS = 4
_BACKTRACKS = 16
_BISECTIONS = 36


class Site(NamedTuple):
    """A point, its SSR, and a frame for the parameters that are free to move there."""

    point: Array
    value: float
    frame: Array


def hold(frame: Array, k: int) -> tuple[Array, Array]:
    """Split a frame into the vector that raises parameter k most, and a frame that holds it."""
    rotation, _ = np.linalg.qr(frame[:, [k]], mode="complete")
    turned = rotation.T @ frame
    turned[1:, k] = 0.0
    return turned[0] * np.sign(turned[0, k]), turned[1:]


def newton(surface: Surface, site: Site) -> Site:
    """Go down to a minimum in the frame's span, or to the edge of the SSR's domain."""
    trusted, reframings = False, 0
    for _ in range(_ITERATIONS if len(site.frame) else 0):
        if (axial := _differences(surface, site)) is None:
            break
        steps, slopes, bends = axial
        # Far from the threshold a rough minimum tells inside from outside.
        enough = max(0.1 * surface.tolerance, 1e-6 * abs(site.value - surface.threshold))
        if trusted and np.sum(slopes**2 / np.abs(2 * bends)) < 0.1 * enough:
            break
        frame, step, gain, trusted = _model(surface, site, steps, slopes, bends)
        lower, on_edge = _line_search(surface, site._replace(frame=frame), step, gain)
        progress, site = site.value - lower.value, lower
        if on_edge:
            break
        if progress < enough:
            reframings += 1
            if trusted or reframings == _REFRAMINGS:
                break
    return site


def _differences(surface: Surface, site: Site) -> tuple[Array, Array, Array] | None:
    """A step along each vector of the frame, and the first and second differences over it."""
    count = len(site.frame)
    slopes, bends = np.zeros(count), np.zeros(count)

    def rise(which: Indices, lengths: Array) -> Array:
        steps = site.frame[which] * lengths[:, np.newaxis]
        plus, minus = surface.both_ways(site.point, steps) - site.value
        bend = plus + minus
        safe = np.abs(bend) / 2 / surface.probe <= SLACK
        slopes[which[safe]], bends[which[safe]] = (plus - minus)[safe] / 2, bend[safe]
        return np.asarray(np.abs(bend) / 2)

    cap = 1 / np.abs(site.frame / np.maximum(surface.far, np.abs(site.point))).max(axis=1)
    lengths = find_lengths(rise, surface.probe, np.full(count, surface.stride), cap)
    return (site.frame * lengths[:, np.newaxis], slopes, bends) if lengths.all() else None


def _model(
    surface: Surface, site: Site, steps: Array, slopes: Array, bends: Array
) -> tuple[Array, Array, float, bool]:
    """The new frame, Newton's step, its predicted gain, and whether the old frame was close."""
    i, j = np.triu_indices(len(steps), 1)
    plus, minus = surface.both_ways(site.point, (steps[i] + steps[j]) / 2) - site.value
    mixed = 2 * (plus + minus) - (bends[i] + bends[j]) / 2
    hessian = np.diag(bends)
    hessian[i, j] = hessian[j, i] = np.where(np.isfinite(mixed), mixed, 0.0)

    curvatures, rotation = np.linalg.eigh(hessian)
    floor = max(_RESOLUTION * surface.probe, min(10 * surface.noise, 1e-2 * surface.probe))
    trusted = bool(curvatures[0] > 1e-2 * max(curvatures[-1], surface.probe))
    curvatures = np.maximum(np.abs(curvatures), floor)
    axes, slopes = rotation.T @ steps, rotation.T @ slopes
    gains = slopes**2 / curvatures / 2
    # Along a flat valley noise alone would carry the point far away.
    useful = gains > 1e-3 * surface.tolerance
    step = -(useful * slopes / curvatures) @ axes
    frame = axes * np.sqrt(2 * surface.gap / curvatures)[:, np.newaxis]
    return frame, step, float(gains[useful].sum()), trusted


def _line_search(surface: Surface, site: Site, step: Array, gain: float) -> tuple[Site, bool]:
    """A site along the step that is no higher, and whether the domain's edge stopped it."""
    if not gain:
        return site, False

    def at(length: float) -> Site:
        point = site.point + length * step
        return Site(point, surface.at(point), site.frame)

    length = 1.0
    best = at(length)
    if np.isinf(best.value):
        length, beyond = 0.0, 1.0
        for _ in range(_BISECTIONS):  # to the last point at which the SSR is defined
            middle = (length + beyond) / 2
            length, beyond = (middle, beyond) if at(middle).value < np.inf else (length, middle)
        best = at(length)
        if best.value < site.value and best.value <= at(0.99 * length).value:
            return best, True
        length /= 2
        best = at(length)
    if site.value - best.value > 1.2 * gain:  # the valley is longer than its curvature says
        for _ in range(_BACKTRACKS):
            length *= 2
            further = at(length)
            if further.value > best.value - surface.tolerance:
                break
            best = further
    for _ in range(_BACKTRACKS):
        if best.value < site.value:
            return best, False
        length /= 3
        if length * gain < 0.01 * surface.tolerance:
            break
        best = at(length)
    return site, False
