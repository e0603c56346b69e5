"""The stages of `confidence_region`: the minimum, the limits, and points on the boundary."""

import math
from collections.abc import Callable

import numpy as np

from vintagefit.crunch._objective import Array
from vintagefit.crunch._region._descend import descend
from vintagefit.crunch._region._newton import Site
from vintagefit.crunch._region._profile import Profile
from vintagefit.crunch._region._rays import Rays
from vintagefit.crunch._region._surface import Surface

_POLISHES = 20
_RETRACES = 3
_BATCH = 500
# A point lies beyond a limit if it passes it by this fraction of the region's size.
_BEYOND = 1e-4
# The share of the progress that the profiles take; the rays take the rest.
_PROFILES_SHARE = 0.5


def polish(surface: Surface, site: Site) -> Site:
    """Descend until the scales, which depend on the minimum, hold still."""
    for _ in range(_POLISHES):
        site = descend(surface, site)
        fall = surface.minimum - site.value
        surface.survey(site.point, site.value)
        if fall < 1e-3 * surface.gap + surface.tolerance:
            break
    return site


def explore(
    surface: Surface,
    best: Site,
    n_points: int,
    generator: np.random.Generator,
    progress: Callable[[float], object],
    ends: Array | None,
) -> tuple[list[Profile], Array]:
    """The lower and upper profile of each parameter in turn, and points on the boundary.

    `ends` has the points at the limits, by parameter and side, if these are known.
    """
    size = len(best.point)
    profiles = []
    for k in range(size):
        for sign in (-1, 1):
            profiles.append(
                Profile(surface, best, k, sign, None if ends is None else ends[k, int(sign > 0)])
            )
            progress(_PROFILES_SHARE * len(profiles) / (2 * size))
    points = np.empty((0, size))
    _extend(surface, best, profiles, points)

    if size > 1 and n_points:
        rays = Rays(surface, best, profiles, _window(surface, best, profiles))
        batches = []
        for done in range(0, n_points, _BATCH):
            progress(_PROFILES_SHARE + (1 - _PROFILES_SHARE) * done / n_points)
            batches.append(rays.cast(min(_BATCH, n_points - done), generator))
        points = np.vstack(batches)
        _extend(surface, best, profiles, points)

    points = np.vstack([points, *(p.path[-1].point for p in profiles if math.isfinite(p.limit))])
    low, high = _window(surface, best, profiles)
    slack = _BEYOND * (high - low)
    return profiles, points[((points >= low - slack) & (points <= high + slack)).all(axis=1)]


def _extend(surface: Surface, best: Site, profiles: list[Profile], points: Array) -> None:
    """A profile follows one valley; start it again from any known point beyond its end."""
    for _ in range(_RETRACES):
        known = np.vstack([points, *(site.point for p in profiles for site in p.path)])
        for index, old in enumerate(profiles):
            k, sign = old.k, old.sign
            point = known[np.argmax(sign * known[:, k])]
            if sign * (point[k] - old.limit) > _BEYOND * abs(old.limit - best.point[k]):
                start = Site(point, surface.at(point), best.frame)
                profiles[index] = Profile(surface, start, k, sign)


def _window(surface: Surface, best: Site, profiles: list[Profile]) -> Array:
    """The limits as two rows, with a few times the region's local size on an open side."""
    limits = np.array([profile.limit for profile in profiles]).reshape(-1, 2).T
    distances = np.where(np.isinf(limits), 0.0, np.abs(limits - best.point))
    local = np.minimum(np.linalg.norm(best.frame, axis=0), 2 * surface.sizes)
    reach = 4 * np.maximum(local, distances.max(axis=0))
    return np.where(np.isinf(limits), best.point + np.sign(limits) * reach, limits)
