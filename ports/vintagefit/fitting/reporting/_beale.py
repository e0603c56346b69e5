"""Beale's confidence region of a finished fit."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import chdtri

from vintagefit.fitting._types import Array
from vintagefit.fitting._warnings import warn
from vintagefit.fitting.searching._linearization import Linearization

if TYPE_CHECKING:
    from vintagefit.crunch import ConfidenceRegion

_BATCH = 50_000  # values of a formula that are computed at once
_RAYS, _INTEGRATED_RAYS, _FEWEST_RAYS = 4000, 400, 100
_RAYS_TIMES_ROWS = 40_000_000


def beale_region(
    point: Linearization, level: float, progress: Callable[[str], object], *, absolute: bool
) -> "ConfidenceRegion | None":
    """With absolute errors the sum may rise by a point of chi-squared, not of F."""
    from vintagefit.crunch import confidence_region
    from vintagefit.crunch._region import region_of_rise

    problem, known = point.problem, point.problem.parameters
    n = len(problem.y)
    if not absolute and point.total <= 100 * float(point.rounding @ point.rounding):
        warn("an exact fit has no confidence region", RuntimeWarning)
        return None

    def sums(points: Array) -> Array:
        betas = np.tile(point.beta, (points.shape[1], 1))
        betas[:, known.varied] = points.T
        inside = np.flatnonzero((known.clip(betas) == betas).all(axis=1))
        found = np.full(len(betas), math.inf)
        size = _BATCH // n if problem.model.exact else 0
        if size < 2:
            found[inside] = [problem.sum_of_squares(beta) for beta in betas[inside]]
            return found
        for first in range(0, len(inside), size):
            batch = inside[first : first + size]
            values = problem.model.values(problem.x[:, np.newaxis], betas[batch].T[..., np.newaxis])
            found[batch] = np.square(problem.weigh(values - problem.y)).sum(axis=1)
        return found

    rays = _INTEGRATED_RAYS if problem.model.noise else _RAYS
    options: dict[str, Any] = {
        "names": [known.names[k] for k in known.wanted],
        "n_points": min(rays, max(_FEWEST_RAYS, _RAYS_TIMES_ROWS // n)),
        "vectorized": True,
        "progress": lambda done: progress(f"Beale's region: {done:.0%}"),
    }
    optimum = point.beta[known.varied]
    if absolute:
        return region_of_rise(
            sums, optimum, float(chdtri(len(optimum), 1 - level)), level, **options
        )
    return confidence_region(sums, optimum, n, level, **options)
