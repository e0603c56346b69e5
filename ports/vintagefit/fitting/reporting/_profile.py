"""Limits of each parameter along its profile (Bates and Watts, 1988, section 6.1).

The profile is the lowest sum of squares that the other parameters can reach while one is held. A
limit is where it has risen by a given amount. The root of the rise is nearly linear in the held
value, so Newton's method finds the limit in a few steps. All sides of all parameters, of one fit or
many, are the members of one stack.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.searching._stack import Stack, dot, solve
from vintagefit.fitting.searching.descend._steps import (
    LEAST_DAMPING,
    Points,
    held_at,
    points_at,
    take_steps,
)

_TURNS, _STEPS = 150, 30
_CLOSE = 1e-4  # relative, for the root of the rise; the last step then leaves about its square
_GROWTH = 3.0
_OPEN = 1e6  # times the parameter or its error: a profile still low so far out has no limit
_MOST_CELLS = 4_000_000


class Limits(NamedTuple):
    ends: Array
    """By fit, parameter and side. Infinite for an open side, and NaN if it was not found."""
    lowest: Array
    """For each fit, the lowest sum that was met."""


def profile_limits(
    stack: Stack, beta: Array, inverse: Array, rss: Array, rise: Array, tick: Callable[[], object]
) -> Limits:
    """The arrays have a row for each member of the stack, which is at its minimum."""
    wanted = stack.parameters.wanted
    found = Limits(np.full((*beta.shape, 2), np.nan), rss.copy())
    fits, rows, sides = np.indices((len(beta), len(wanted), 2)).reshape(3, -1)
    size = max(_MOST_CELLS // (len(wanted) * max(len(wanted), len(stack.y))), 1)
    for first in range(0, len(fits), size):
        own, row, side = (each[first : first + size] for each in (fits, rows, sides))
        place, sign = np.take(wanted, row), 2.0 * side - 1
        piece = replace(stack.members(own), held=np.arange(len(wanted))[:, np.newaxis] == row)
        # The way to the linearized limit.
        way = inverse[own, place].T * (sign * np.sqrt(rise[own] / inverse[own, place, place]))
        ends, lowest = _follow(piece, beta[own].T, way, rss[own], rise[own], tick)
        found.ends[own, place, side] = ends
        np.minimum.at(found.lowest, own, lowest)
    return found


def _follow(
    stack: Stack, beta: Array, way: Array, rss: Array, rise: Array, tick: Callable[[], object]
) -> tuple[Array, Array]:
    """Each member's held parameter goes out from `beta`. Distances t count in lengths of `way`."""
    known, count = stack.parameters, len(rss)
    row, everyone = np.asarray(stack.held).argmax(axis=0), np.arange(count)
    place = np.take(known.wanted, row)
    origin, unit = beta[place, everyone], way[place, everyone]
    bound = np.where(unit > 0, known.upper[place], known.lower[place])
    room, far = (bound - origin) / unit, _OPEN * np.maximum(1, np.abs(origin / unit))
    # The furthest t known to be inside, the nearest outside, and from how far back that was tried.
    inner, outer, jump = np.zeros(count), np.full(count, np.inf), np.zeros(count)
    beta, way, t = beta.copy(), way.copy(), np.minimum(0.6, room)
    ends, lowest, going = np.full(count, np.nan), rss.copy(), np.isfinite(unit) & (unit != 0)
    for _ in range(_TURNS):
        if not len(j := np.flatnonzero(going)):
            break
        tick()
        here, leap = t[j], t[j] - inner[j]
        point, total, slopes = _lowest_near(
            stack.members(j), beta[:, j], way[:, j] * leap, rise[j] / rss[j]
        )
        lowest[j] = np.fmin(lowest[j], total)
        root = np.sqrt(np.maximum(total - rss[j], 0) / rise[j])
        newton = here + (1 - root) * root * rise[j] / (slopes[row[j], range(len(j))] * unit[j])

        inside, outside = j[root < 1], j[~(root < 1)]
        way[:, inside] = np.where(leap > 1e-3 * here, (point - beta[:, j]) / leap, way[:, j])[
            :, root < 1
        ]
        beta[:, inside], inner[inside] = point[:, root < 1], t[inside]
        outer[inside[t[inside] >= outer[inside]]] = np.inf
        outer[outside], jump[outside] = t[outside], leap[~(root < 1)]
        low, high = inner[j], outer[j]
        is_between = (newton > low) & (newton < high)
        t[j] = np.where(is_between, newton, np.where(high < np.inf, (low + high) / 2, np.inf))
        # The others may have gone astray on a long jump, so that place is tried again from near.
        t[j] = np.where(~is_between & (high - low < jump[j] / 8), high, t[j])
        t[j] = np.minimum(np.minimum(t[j], _GROWTH * np.where(low > 0, low, high)), room[j])

        is_met = (np.abs(root - 1) < _CLOSE) & (np.abs(newton - here) < 1e3 * _CLOSE * here)
        is_edge = (high - low < 1e-6 * np.maximum(low, 1e-3)) & (
            jump[j] < 1e-5 * np.maximum(low, 1e-3)
        )
        endings = [is_met, low >= room[j], low > far[j], is_edge]
        limits = [origin[j] + unit[j] * newton, bound[j], bound[j], origin[j] + unit[j] * low]
        ends[j], going[j] = np.select(endings, limits, np.nan), ~np.any(endings, axis=0)
    return np.clip(ends, known.lower[place], known.upper[place]), lowest


def _lowest_near(
    stack: Stack, beta: Array, step: Array, share: Array
) -> tuple[Array, Array, Array]:
    """The profile's point after this step, its sum, and half the sum's slopes there."""
    known, held = stack.parameters, np.zeros(beta.shape, bool)
    held[known.varied] = stack.held
    points = points_at(stack, known.clip((beta + step).T).T)
    # Far out, a parameter often falls as the inverse of another, and must not cross zero.
    if (shrinks := (step / beta < -0.5) & ~held).any():
        ahead = np.where(shrinks, beta / (1 - step / beta), beta + step)
        others: Points = points_at(stack, known.clip(ahead.T).T)
        points.put(better := np.flatnonzero(others.total < points.total), others.take(better))
    take_steps(stack, points, _STEPS, _CLOSE * float(share.min()))
    # What one more step would change is known without evaluating the model.
    last = solve(points.normal, points.gradient, LEAST_DAMPING, held_at(stack, points))
    gain = dot(last, points.gradient)
    last *= gain < 0.01 * share * points.total
    slopes = points.gradient - np.einsum("ijk,jk->ik", points.normal, last)
    points.beta[known.varied] -= last
    return known.clip(points.beta.T).T, points.total - dot(last, points.gradient), slopes
