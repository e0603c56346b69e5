"""Points on the region's boundary, by rays from the optimum and from along the profiles.

Rays from the optimum alone cannot see round the bend of a curved region.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vintagefit.crunch._objective import Array
from vintagefit.crunch._region._newton import Site
from vintagefit.crunch._region._profile import End, Profile, settle
from vintagefit.crunch._region._surface import Surface

_ITERATIONS = 100
_FROM_OPTIMUM = 0.3
# Rays aimed exactly at one shadow's outline would draw lines across the other shadows.
_BLUR = 0.2
# The chord between two sites may climb this far, in gaps, before a site is put between them.
_SAG = 0.05
_HALVINGS = 4
# How finely a ray locates the edge of the SSR's domain, and a jump of the SSR.
_EDGE_PRECISION, _JUMP_PRECISION = 1e-4, 1e-9


class Rays:
    """Casts rays within `window`, the lowest and highest value worth seeing of each parameter."""

    def __init__(self, surface: Surface, best: Site, profiles: list[Profile], window: Array):
        self._surface, self._best, self._window = surface, best, window
        self._span = np.maximum(window[1] - window[0], 1e-6 * surface.widths)
        self._has_edge = any(profile.end is End.EDGE for profile in profiles)
        # The optimum is leg 0, of no length.
        legs = [(best.point, np.zeros_like(best.point), best.frame)]
        legs += [leg for profile in profiles for leg in self._legs(profile)]
        self._starts, chords, frames = map(np.array, zip(*legs, strict=True))
        self._chords, self._frames = self._shorten(chords), self._shorten(frames)
        lengths = np.linalg.norm(self._chords / self._span, axis=1)
        lengths[0] = lengths.sum() * _FROM_OPTIMUM / (1 - _FROM_OPTIMUM) or 1.0
        self._shares = lengths / lengths.sum()

    def cast(self, count: int, generator: np.random.Generator) -> Array:
        """Where `count` rays meet the boundary; those that leave the window are dropped."""
        surface, best = self._surface, self._best
        legs = generator.choice(len(self._starts), count, p=self._shares)
        origins = self._starts[legs] + generator.random((count, 1)) * self._chords[legs]
        values = np.full(count, best.value)
        values[legs > 0] = surface(origins[legs > 0])
        strayed = values >= surface.threshold
        legs[strayed], origins[strayed], values[strayed] = 0, best.point, best.value
        room = np.sqrt((surface.threshold - values) / surface.gap)
        directions = room[:, np.newaxis] * _directions(self._frames[legs], generator)
        if self._has_edge:  # from an origin on the edge, half the rays would go nowhere
            directions[np.isinf(surface(origins + 1e-3 * directions))] *= -1
        return self._hit(origins, values, directions)

    def _legs(self, profile: Profile) -> Iterator[tuple[Array, Array, Array]]:
        """The start, the chord and a full frame of each straight piece of the profile."""
        k = profile.k
        reach = profile.path[-1].point[k] - self._best.point[k]
        for a, b in pairwise(profile.path):
            for first, second in pairwise([a, *self._between(a, b, _HALVINGS), b]):
                chord = second.point - first.point
                if chord[k] and self._sees(first.point):
                    yield first.point, chord, np.vstack([chord * reach / chord[k], first.frame])

    def _between(self, a: Site, b: Site, halvings: int) -> list[Site]:
        """Further sites, so that straight lines between them stay near the valley floor."""
        middle = (a.point + b.point) / 2
        highest = (a.value + b.value) / 2 + _SAG * self._surface.gap
        if not halvings or not self._sees(a.point) or self._surface.at(middle) < highest:
            return []
        site = settle(self._surface, middle[np.newaxis], a.frame)
        if site.value >= self._surface.threshold:
            return []
        return [*self._between(a, site, halvings - 1), site, *self._between(site, b, halvings - 1)]

    def _sees(self, points: Array) -> NDArray[np.bool_]:
        """The margin lets rays find what a profile has missed."""
        low, high = self._window[0] - self._span / 2, self._window[1] + self._span / 2
        return np.asarray(((points >= low) & (points <= high)).all(axis=-1))

    def _shorten(self, vectors: Array) -> Array:
        excess = np.abs(2 * vectors / self._span).max(axis=-1, keepdims=True)
        return np.asarray(vectors / np.maximum(excess, 1.0))

    def _hit(self, origins: Array, values: Array, directions: Array) -> Array:
        """The secant method on the root of the SSR's rise, kept within a bracket."""
        surface, count = self._surface, len(origins)
        low, high = np.zeros(count), np.full(count, np.inf)
        kept, precision = np.ones(count, dtype=bool), np.full(count, _JUMP_PRECISION)
        rays, length, previous = np.arange(count), np.ones(count), np.zeros((2, count))
        for _ in range(_ITERATIONS):
            points = origins[rays] + length[:, np.newaxis] * directions[rays]
            ssr = surface(points)
            met = np.abs(ssr - surface.threshold) <= 10 * surface.tolerance
            inside = met | (ssr < surface.threshold)
            low[rays[inside]], high[rays[~inside]] = length[inside], length[~inside]
            kept[rays[inside]] = self._sees(points[inside])
            at_edge = np.isinf(ssr[~inside])
            precision[rays[~inside]] = np.where(at_edge, _EDGE_PRECISION, _JUMP_PRECISION)
            rise = (ssr - values[rays]) / (surface.threshold - values[rays])
            latest = np.array([length, np.sqrt(np.maximum(rise, 0.0))])
            length = _next_length(previous, latest, low[rays], high[rays])
            wide = high[rays] - low[rays] > precision[rays] * np.maximum(low[rays], 1e-3)
            going = ~met & kept[rays] & wide
            rays, length, previous = rays[going], length[going], latest[:, going]
            if not rays.size:
                break
        kept[rays] = False
        return np.asarray(origins + low[:, np.newaxis] * directions)[kept]


def _next_length(previous: Array, latest: Array, low: Array, high: Array) -> Array:
    """From two trials, each a row of lengths and a row of heights; the threshold's height is 1."""
    run, rise = latest - previous
    secant = latest[0] + (1 - latest[1]) * run / rise
    ceiling = np.minimum(high, 4 * latest[0])
    fallback = np.where(np.isinf(high), ceiling, (low + high) / 2)
    return np.where((secant > low) & (secant < ceiling), secant, fallback)


def _directions(frames: Array, generator: np.random.Generator) -> Array:
    """Random unit combinations of each frame's vectors.

    In many dimensions uniform rays fall in the middle of every shadow, so half are aimed
    at the outline of one: the columns of two parameters span the directions that reach it.
    """
    count, size, _ = frames.shape
    weights = generator.standard_normal((count, size))
    aimed = np.arange(count // 2)
    first = generator.integers(size, size=len(aimed))
    second = (first + generator.integers(1, size, size=len(aimed))) % size
    plane, _ = np.linalg.qr(np.stack([frames[aimed, :, first], frames[aimed, :, second]], -1))
    in_plane = np.einsum("rij,rj->ri", plane, generator.standard_normal((len(aimed), 2)))
    weights[aimed] = in_plane + _BLUR / np.sqrt(size) * weights[aimed]
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    return np.asarray(np.einsum("ri,rij->rj", weights, frames))
