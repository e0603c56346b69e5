"""Beale's confidence region of a finished fit."""

import math
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.searching._linearization import Linearization

if TYPE_CHECKING:
    from vintagefit.crunch import ConfidenceRegion

_BATCH = 50_000  # values of a formula that are computed at once
_RAYS, _FEWEST_RAYS = 4000, 100
_RAYS_TIMES_ROWS = 40_000_000


def beale_region(
    point: Linearization, level: float, progress: Callable[[str], object]
) -> "ConfidenceRegion | None":
    from vintagefit.crunch import confidence_region

    problem, known = point.problem, point.problem.parameters
    n = len(problem.y)
    if point.total <= 100 * float(point.rounding @ point.rounding):
        warnings.warn("an exact fit has no confidence region", RuntimeWarning, stacklevel=5)
        return None

    def sums(points: Array) -> Array:
        betas = np.tile(point.beta, (points.shape[1], 1))
        betas[:, known.varied] = points.T
        inside = np.flatnonzero((known.clip(betas) == betas).all(axis=1))
        found = np.full(len(betas), math.inf)
        size = _BATCH // n if problem.exact_slopes else 0
        if size < 2:
            found[inside] = [problem.sum_of_squares(beta) for beta in betas[inside]]
            return found
        for first in range(0, len(inside), size):
            batch = inside[first : first + size]
            values = problem.model.values(problem.x, betas[batch].T[:, :, np.newaxis])
            found[batch] = np.square(problem.weigh(values - problem.y)).sum(axis=1)
        return found

    return confidence_region(
        sums,
        point.beta[known.varied],
        n,
        level,
        names=[name for name, varied in zip(known.names, known.varied, strict=True) if varied],
        n_points=min(_RAYS, max(_FEWEST_RAYS, _RAYS_TIMES_ROWS // n)),
        vectorized=True,
        progress=lambda done: progress(f"Beale's region: {done:.0%}"),
    )
