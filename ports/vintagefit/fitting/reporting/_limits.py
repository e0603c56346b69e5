"""Confidence limits that follow the sum of squares itself: profiles, and Beale's region."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import chdtri, fdtri

from vintagefit.fitting._settings import Settings
from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting._warnings import warn
from vintagefit.fitting.reporting._profile import profile_ends
from vintagefit.fitting.searching._outcomes import PROFILE, Outcomes
from vintagefit.fitting.searching.descend._steps import solve_linear

if TYPE_CHECKING:
    from vintagefit.crunch import ConfidenceRegion

_RAYS, _INTEGRATED_RAYS, _FEWEST_RAYS = 4000, 400, 100
_RAYS_TIMES_ROWS = 40_000_000
_PLAIN = 3.0  # times the linearized limit; a region that reaches further may have several lobes


def add_limits(outcomes: Outcomes, settings: Settings) -> None:
    """Add the limits that were asked for, to each fit that converged and has standard errors."""
    size = len(outcomes.problem.parameters.wanted)
    has_errors = settings.absolute_errors | (outcomes.counts > size)
    fits = np.flatnonzero(outcomes.converged & has_errors)
    if settings.profile:
        rise = _rise(outcomes, 1, settings)
        ends, lowest = _ends(outcomes, fits, rise, settings)
        outcomes.profile = ends.diagonal(0, 1, 3).swapaxes(1, 2)
        for k in np.flatnonzero(lowest < outcomes.rss - 0.01 * rise).tolist():
            outcomes.extras[k].doubts.append(
                f"a profile met the lower sum {lowest[k]:.7g}, so this is not the lowest minimum; "
                "try other start values"
            )
    if settings.region:
        rise = _rise(outcomes, size, settings)
        ends, _ = _ends(outcomes, fits, rise, settings)
        for k in fits.tolist():
            outcomes.extras[k].region = _region(outcomes, k, rise[k], ends[k], settings)


def _rise(outcomes: Outcomes, size: int, settings: Settings) -> Array:
    """How far the sum rises from the minimum to the edge of a region of `size` parameters."""
    if settings.absolute_errors:
        return np.full(len(outcomes.rss), chdtri(size, 1 - settings.level), float)
    freedom = np.maximum(outcomes.counts - len(outcomes.problem.parameters.wanted), 1)
    return np.asarray(size * fdtri(size, freedom, settings.level) * outcomes.variance, float)


def _ends(
    outcomes: Outcomes, fits: Indices, rise: Array, settings: Settings
) -> tuple[Array, Array]:
    """The points at which the profiles have risen by `rise`, and the lowest sums on the way."""
    count, size = outcomes.beta.shape
    ends = np.full((count, size, 2, size), np.nan)  # by fit, parameter and side
    lowest = outcomes.rss.copy()
    is_exact = (rise <= outcomes.rounding)[fits]
    ends[fits[is_exact]] = outcomes.beta[fits[is_exact], np.newaxis, np.newaxis]

    def tick() -> None:
        stage = "profiles" if settings.profile else "Beale's region"
        settings.progress(f"{stage}: {outcomes.work[PROFILE][1].sum()} evaluations")

    for stack in outcomes.stacks(fits[~is_exact], PROFILE):
        own, stack = stack.fits, replace(stack, model=stack.model.finer() or stack.model)
        beta, inverse, rss = outcomes.beta[own], outcomes.inverse[own], outcomes.rss[own]
        ends[own], lowest[own] = profile_ends(stack, beta, inverse, rss, rise[own], tick)
    return ends, lowest


def _region(
    outcomes: Outcomes, k: int, rise: float, ends: Array, settings: Settings
) -> "ConfidenceRegion | None":
    """Fit k's region, outlined by `crunch`, which takes `ends` as its limits unless in doubt."""
    from vintagefit.crunch._region import region_of_rise

    if rise <= outcomes.rounding[k] and not settings.absolute_errors:
        warn("an exact fit has no confidence region", RuntimeWarning)
        return None
    (stack,) = outcomes.stacks(np.array([k]), PROFILE)
    stack = replace(stack, model=stack.model.finer() or stack.model)
    known, beta = stack.parameters, outcomes.beta[k]

    def sums(points: Array) -> Array:
        betas = np.tile(beta, (points.shape[1], 1))
        betas[:, known.varied] = points.T
        inside = np.flatnonzero((known.clip(betas) == betas).all(axis=1))
        found = np.full(len(betas), np.inf)
        for part, piece in stack.pieces(np.zeros_like(inside)):
            found[inside[part]] = solve_linear(piece, betas[inside[part]].T)[1]
        return found

    limits = ends.diagonal(0, 0, 2)
    reach = _PLAIN * np.sqrt(rise * outcomes.inverse[k].diagonal())
    is_plain = (np.abs(limits - beta) < reach) & (known.lower < limits) & (limits < known.upper)
    rays = _INTEGRATED_RAYS if stack.model.noise else _RAYS
    return region_of_rise(
        sums,
        beta[known.varied],
        rise,
        settings.level,
        names=[known.names[j] for j in known.wanted],
        n_points=min(rays, max(_FEWEST_RAYS, _RAYS_TIMES_ROWS // len(stack.y))),
        vectorized=True,
        progress=lambda done: settings.progress(f"Beale's region: {done:.0%}"),
        ends=ends[known.varied][..., known.varied] if is_plain[:, known.varied].all() else None,
    )
