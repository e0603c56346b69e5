"""Limits of each parameter along its profile (Bates and Watts, 1988, section 6.1).

The profile is the lowest sum of squares that the other parameters can reach while one is held. A
limit is where it has risen by a given amount. The root of the rise is nearly linear in the held
value, so Newton's method finds the limit in a few steps. All sides of all parameters, of one fit or
many, are followed at once: each is a member of one stack (see `searching/_stack.py`).
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.searching._stack import Stack, dot, times
from vintagefit.fitting.searching.descend._steps import newton_step, points_at, take_steps

_TURNS, _STEPS = 250, 30
_CLOSE = 1e-4  # relative, for the root of the rise; the last step then leaves about its square
_GROWTH = 3.0
_LEVEL = 0.01  # a profile is level if a long step gains less than this of the rise still needed
_OPEN = 1e6  # times the parameter or its error: a profile still low so far out has no limit
_MOST_CELLS = 4_000_000


def profile_ends(
    stack: Stack, beta: Array, inverse: Array, rss: Array, rise: Array, tick: Callable[[], object]
) -> tuple[Array, Array]:
    """The points at the limits, by fit, parameter and side; and each fit's lowest sum on the way.

    The arrays have a row for each member of the stack, which is at its minimum. A limit is infinite
    on an open side, and NaN if it was not found.
    """
    wanted = stack.parameters.wanted
    ends, lowest = np.full((*beta.shape, 2, beta.shape[1]), np.nan), rss.copy()
    fits, rows, sides = np.indices((len(beta), len(wanted), 2)).reshape(3, -1)
    size = max(_MOST_CELLS // (len(wanted) * max(len(wanted), len(stack.y))), 1)
    for first in range(0, len(fits), size):
        own, row, side = (each[first : first + size] for each in (fits, rows, sides))
        place, sign = np.take(wanted, row), 2.0 * side - 1
        piece = replace(stack.members(own), held=np.arange(len(wanted))[:, np.newaxis] == row)
        # The way to the linearized limit.
        way = inverse[own, place].T * (sign * np.sqrt(rise[own] / inverse[own, place, place]))
        points, least = _follow(piece, beta[own].T, way, rss[own], rise[own], tick)
        ends[own, place, side] = points.T
        np.minimum.at(lowest, own, least)
    return ends, lowest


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
    t = np.minimum(0.6, room)
    inner = np.zeros(count)  # the furthest t known to be inside the limit
    outer = np.full(count, np.inf)  # the nearest t known to be outside
    jump = np.zeros(count)  # from how far back `outer` was tried
    is_level, going = np.zeros(count, bool), np.abs(unit) > 0
    huge = _OPEN**4 * (np.abs(beta) + np.abs(way))
    height = np.zeros(count)  # the root of the rise at `inner`, which is 1 at the limit
    ends, limit, lowest = beta.copy(), np.full(count, np.nan), rss.copy()
    for _ in range(_TURNS):
        if not len(j := np.flatnonzero(going)):
            break
        tick()
        here, leap = t[j], t[j] - inner[j]
        step = way[:, j] * leap
        share = rise[j] / (rss[j] + rise[j])  # of the sum at the limit; `rss` may be 0
        ends[:, j], total, slopes = _lowest_near(stack.members(j), beta[:, j], step, share)
        lowest[j] = np.fmin(lowest[j], total)
        root = np.sqrt(np.maximum(total - rss[j], 0) / rise[j])
        newton = here + (1 - root) * root * rise[j] / (slopes[row[j], range(len(j))] * unit[j])

        is_inside = root < 1
        inside, outside = j[is_inside], j[~is_inside]
        ahead = j[is_inside & (leap > 0.1 * here)]  # these steps show the profile's direction
        way[:, ahead] = (ends[:, ahead] - beta[:, ahead]) / (t[ahead] - inner[ahead])
        is_level[j] |= (leap > 1) & (np.abs(root - height[j]) < _LEVEL * (1 - root))
        beta[:, inside], inner[inside], height[inside] = ends[:, inside], t[inside], root[is_inside]
        outer[inside[t[inside] >= outer[inside]]] = np.inf
        outer[outside], jump[outside] = t[outside], leap[~is_inside]
        low, high = inner[j], outer[j]
        # The others may go astray on a long jump, so such a place is tried again from near.
        halfway = np.where(high - low < jump[j] / 8, high, (low + high) / 2)
        t[j] = np.where((newton > low) & (newton < high), newton, halfway)
        t[j] = np.minimum(np.minimum(t[j], _GROWTH * np.where(low > 0, low, high)), room[j])

        is_met = (np.abs(root - 1) < _CLOSE) & (np.abs(newton - here) < 1e3 * _CLOSE * here)
        # At an edge the model is undefined. On a level profile, it has only run out of digits.
        # Near zero the edge is located more finely, since a positive parameter may span decades.
        fineness = np.clip(np.abs(origin[j] / unit[j] + low), 1e-9 * low, None)
        is_edge = jump[j] + (high - low) < 1e-5 * np.minimum(np.maximum(low, 1e-3), fineness)
        is_edge |= is_level[j] & (np.abs(beta[:, j]) > huge[:, j]).any(axis=0)
        is_open = (low >= room[j]) | (low > far[j]) | is_edge & is_level[j]
        places = [origin[j] + unit[j] * newton, bound[j], origin[j] + unit[j] * low]
        limit[j] = np.select([is_met, is_open, is_edge], places, np.nan)
        going[j] = ~(is_met | is_open | is_edge)
    ends[place, everyone] = limit
    return known.clip(ends.T).T, lowest


def _lowest_near(stack: Stack, beta: Array, step: Array, share: Array) -> tuple[Array, ...]:
    """The profile's point after this step, its sum, and half the sum's slopes there."""
    known, held = stack.parameters, np.zeros(beta.shape, bool)
    held[known.varied] = stack.held
    points = points_at(stack, known.clip((beta + step).T).T)
    # Far out, a parameter often falls as the inverse of another, and must not cross zero.
    if (shrinks := (step / beta < -0.5) & ~held).any():
        ahead = np.where(shrinks, beta / (1 - step / beta), beta + step)
        others = points_at(stack, known.clip(ahead.T).T)
        points.take_over(others, others.total < points.total)
    take_steps(stack, points, _STEPS, _CLOSE * float(share.min()))
    # What one more short step would change is known without evaluating the model.
    last = newton_step(stack, points)
    is_short = (np.abs(last) <= 0.01 * (np.abs(beta) + np.abs(step))[known.varied]).all(axis=0)
    is_slight = -dot(last, points.gradient) < 0.01 * share * points.total
    last *= is_short & is_slight
    points.beta[known.varied] += last
    slopes = points.gradient + times(points.normal, last)
    return known.clip(points.beta.T).T, points.total + dot(last, points.gradient), slopes
