"""One limit of one parameter: follow the valley floor outwards until it meets the threshold."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from vintagefit.crunch._objective import Array
from vintagefit.crunch._region._descend import descend
from vintagefit.crunch._region._newton import Site, hold
from vintagefit.crunch._region._surface import Surface

_STEPS = 200
_FIRST_STEP = 0.35
# A profile that stops closer than this to the threshold, in gaps, has met it.
_NEAR = 1e-3
_SIDESTEPS = (1e-3, 0.1)


class End(Enum):
    CLOSED = auto()
    EDGE = auto()  # the SSR is undefined or jumps, while still below the threshold
    OPEN = auto()
    LOST = auto()  # the steps or the SSR's digits ran out


@dataclass(frozen=True)
class Profile:
    """The lowest sites for successive values of parameter `k`; their frames hold it."""

    k: int
    sign: int
    path: list[Site]
    end: End

    @property
    def limit(self) -> float:
        if self.end in (End.OPEN, End.LOST):
            return self.sign * math.inf
        return float(self.path[-1].point[self.k])


def trace(surface: Surface, start: Site, k: int, sign: int) -> Profile:
    """Raise (sign 1) or lower (sign -1) parameter k from a site inside the region.

    No bracket is kept: a trial may seem to lie outside only because it was too bold.
    """
    tangent, frame = hold(start.frame, k)
    path = [replace(start, frame=frame)]
    step = min(_FIRST_STEP * tangent[k], 1e3 * surface.sizes[k])
    tangent, growth = tangent / tangent[k], 2.0
    for _ in range(_STEPS):
        last = path[-1]
        trial = settle(surface, _guesses(path, tangent, k, sign * step), last.frame)
        inside = trial.value <= surface.threshold + surface.tolerance
        if inside and _is_level(surface, path, k) and surface.has_lost_digits(trial.point):
            return _cut_short(surface, Profile(k, sign, path, End.LOST))
        if inside and trial.value >= surface.threshold - surface.tolerance:
            return Profile(k, sign, [*path, trial], End.CLOSED)
        needed = _steps_to_threshold(surface, last.value, trial.value)
        travelled = abs(trial.point[k] - start.point[k])
        if inside:
            path.append(trial)
            if _is_endless(surface, travelled / surface.far[k], trial.value - last.value):
                return Profile(k, sign, path, End.OPEN)
            step, growth = step * min(needed - 1, growth), 2.0
        else:
            # After a second miss in a row, interpolation has failed: at least halve.
            step *= min(max(needed, 0.2), 1.0 if growth > 1 else 0.5)
            growth = 0.5
        if step <= _resolution(surface, path[-1].point[k], travelled, k):
            return _halted(surface, Profile(k, sign, path, End.EDGE))
    return Profile(k, sign, path, End.LOST)


def _halted(surface: Surface, profile: Profile) -> Profile:
    """Name the end of a profile that can go no further."""
    last, k = profile.path[-1], profile.k
    if surface.threshold - last.value < _NEAR * surface.gap + surface.tolerance:
        return replace(profile, end=End.CLOSED)
    # The commonest edge is zero, which halving never quite reaches.
    span = max(abs(profile.path[0].point[k]), surface.widths[k])
    if 0 < -profile.sign * last.point[k] < 1e-10 * span:
        point = last.point.copy()
        point[k] = 0.0
        value = surface.at(point)
        if value < surface.threshold:
            return replace(profile, path=[*profile.path, Site(point, value, last.frame)])
    return profile


def _cut_short(surface: Surface, profile: Profile) -> Profile:
    """End a level profile whose model has run out of digits, on its way to zero or infinity."""
    first, last = (site.point[profile.k] for site in (profile.path[0], profile.path[-1]))
    vanishing = 0 < -profile.sign * last < 1e-3 * max(abs(first), surface.widths[profile.k])
    return replace(profile, end=End.EDGE) if vanishing else profile


def settle(surface: Surface, guesses: Array, frame: Array) -> Site:
    """The minimum near the best of some guesses."""
    values = surface(guesses)
    if np.isinf(values).all():
        # Behind an oblique edge the other parameters may still find room.
        moves = np.vstack([length * frame for length in _SIDESTEPS])
        guesses = guesses[-1] + np.vstack([0 * guesses[-1], moves, -moves])
        values = surface(guesses)
    site = Site(guesses[values.argmin()], float(values.min()), frame)
    return descend(surface, site) if site.value < math.inf else site


def _guesses(path: list[Site], tangent: Array, k: int, move: float) -> Array:
    """Where the floor may lie after the move: still, straight on, or on a power law."""
    last = path[-1].point
    guesses = [last, last + move * tangent]
    if len(path) > 1:
        before = path[-2].point
        guesses.append(last + (last - before) * move / (last[k] - before[k]))
        power = np.log1p(move / last[k]) / np.log(last[k] / before[k])
        curved = last * (last / before) ** power
        guesses.append(np.where(np.isfinite(curved), curved, guesses[-1]))
    points = np.array(guesses)
    points[:, k] = last[k] + move
    return points


def _steps_to_threshold(surface: Surface, before: float, after: float) -> float:
    """In units of the step just tried, taking the root of the SSR's rise to be linear."""
    low, high = (math.sqrt(max(v - surface.minimum, 0) / surface.gap) for v in (before, after))
    return (1 - low) / (high - low) if high > low else math.inf


def _is_level(surface: Surface, path: list[Site], k: int) -> bool:
    """Whether the last step was a long one, and yet came hardly nearer the threshold."""
    if len(path) < 3:
        return False
    first, before, last = (path[i].point[k] for i in (0, -2, -1))
    long = bool(abs(last - before) > 0.1 * min(abs(last - first), abs(last)))
    return long and _steps_to_threshold(surface, path[-2].value, path[-1].value) > 20


def _is_endless(surface: Surface, distance: float, rise: float) -> bool:
    return distance > 1e9 or (distance > 1 and rise <= surface.tolerance)


def _resolution(surface: Surface, value: float, travelled: float, k: int) -> float:
    """The shortest step worth taking; it is finer near zero, where scale parameters act."""
    span = max(travelled, surface.widths[k])
    return max(1e-8 * min(span, abs(value)), 1e-15 * span, 2 * math.ulp(value))
