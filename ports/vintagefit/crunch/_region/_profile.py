"""One limit of one parameter: follow the valley floor outwards until it meets the threshold."""

import math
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


class Profile:
    """Raises (sign 1) or lowers (sign -1) parameter `k`, from a site inside the region.

    `path` has the lowest site for each value that the parameter took; their frames hold it.
    """

    def __init__(
        self, surface: Surface, start: Site, k: int, sign: int, end: Array | None = None
    ) -> None:
        self.surface, self.k, self.sign = surface, k, sign
        self.side = "upper" if sign > 0 else "lower"
        tangent, frame = hold(start.frame, k)
        self.path = [start._replace(frame=frame)]
        if end is None:
            self.end = self._trace(tangent)
        else:  # the caller has found the limit, with the model's derivatives
            self.path.append(Site(end, surface.threshold, frame))
            self.end = End.CLOSED
        closed = self.end in (End.CLOSED, End.EDGE)
        self.limit = float(self.path[-1].point[k]) if closed else sign * math.inf

    def _trace(self, tangent: Array) -> End:
        """No bracket is kept: a trial may seem to lie outside only because it was too bold."""
        surface, k, path = self.surface, self.k, self.path
        step = min(_FIRST_STEP * tangent[k], 1e3 * surface.sizes[k])
        tangent, growth, levelled = tangent / tangent[k], 2.0, False
        for _ in range(_STEPS):
            last = path[-1]
            trial = settle(surface, self._guesses(tangent, self.sign * step), last.frame)
            inside = trial.value <= surface.threshold + surface.tolerance
            # Once is enough: further out, rounding errors make a level profile look jagged.
            levelled = levelled or self._is_level()
            if inside and levelled and surface.has_lost_digits(trial.point):
                return End.EDGE if self._nears_zero(1e-3) else End.LOST
            if inside and trial.value >= surface.threshold - surface.tolerance:
                path.append(trial)
                return End.CLOSED
            needed = self._steps_to_threshold(last, trial)
            travelled = abs(trial.point[k] - path[0].point[k])
            if inside:
                path.append(trial)
                distance, rise = travelled / surface.far[k], trial.value - last.value
                if distance > 1e9 or (distance > 1 and rise <= surface.tolerance):
                    return End.OPEN
                step, growth = step * min(needed - 1, growth), 2.0
            else:
                # After a second miss in a row, interpolation has failed: at least halve.
                step *= min(max(needed, 0.2), 1.0 if growth > 1 else 0.5)
                growth = 0.5
            # The shortest step worth taking is finer near zero, where scale parameters act.
            span, value = max(travelled, surface.widths[k]), path[-1].point[k]
            if step <= max(1e-8 * min(span, abs(value)), 1e-15 * span, 2 * math.ulp(value)):
                return self._halt()
        return End.LOST

    def _halt(self) -> End:
        """End a profile that can go no further."""
        surface, last = self.surface, self.path[-1]
        if surface.threshold - last.value < _NEAR * surface.gap + surface.tolerance:
            return End.CLOSED
        if self._nears_zero(1e-10):  # the commonest edge, which halving never quite reaches
            point = last.point.copy()
            point[self.k] = 0.0
            if (value := surface.at(point)) < surface.threshold:
                self.path.append(Site(point, value, last.frame))
        return End.EDGE

    def _nears_zero(self, share: float) -> bool:
        """Whether the parameter is heading for zero, and has only this share of its size left."""
        first, last = (self.path[i].point[self.k] for i in (0, -1))
        return bool(0 < -self.sign * last < share * max(abs(first), self.surface.widths[self.k]))

    def _guesses(self, tangent: Array, move: float) -> Array:
        """Where the floor may lie after the move: still, straight on, or on a power law."""
        k, last = self.k, self.path[-1].point
        guesses = [last, last + move * tangent]
        if len(self.path) > 1:
            before = self.path[-2].point
            guesses.append(last + (last - before) * move / (last[k] - before[k]))
            power = np.log1p(move / last[k]) / np.log(last[k] / before[k])
            curved = last * (last / before) ** power
            guesses.append(np.where(np.isfinite(curved), curved, guesses[-1]))
        points = np.array(guesses)
        points[:, k] = last[k] + move
        return points

    def _steps_to_threshold(self, *ends: Site) -> float:
        """In units of the step between two sites, if the root of the SSR's rise is linear."""
        minimum, gap = self.surface.minimum, self.surface.gap
        low, high = (math.sqrt(max(site.value - minimum, 0) / gap) for site in ends)
        return (1 - low) / (high - low) if high > low else math.inf

    def _is_level(self) -> bool:
        """Whether the last step was a long one, and yet came hardly nearer the threshold."""
        if len(self.path) < 3:
            return False
        first, before, last = (self.path[i].point[self.k] for i in (0, -2, -1))
        long = bool(abs(last - before) > 0.1 * min(abs(last - first), abs(last)))
        return long and self._steps_to_threshold(*self.path[-2:]) > 20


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
