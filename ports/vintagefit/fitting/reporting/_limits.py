"""Confidence limits that follow the sum of squares itself: profiles, and Beale's region."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import chdtri, fdtri

from vintagefit.fitting._settings import Settings
from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.reporting._beale import beale_region
from vintagefit.fitting.reporting._profile import profile_limits
from vintagefit.fitting.searching._linearization import linearize
from vintagefit.fitting.searching._outcomes import PROFILE, Outcomes

if TYPE_CHECKING:
    pass


def add_limits(outcomes: Outcomes, settings: Settings) -> None:
    """Those that were asked for, of each fit that has converged and has standard errors."""
    problem, size = outcomes.problem, len(outcomes.problem.parameters.wanted)
    fits = np.flatnonzero(
        outcomes.converged & (settings.absolute_errors | (outcomes.counts > size))
    )
    if settings.profile:
        outcomes.profile = _limits(outcomes, fits, 1, settings)
    for k in fits.tolist() if settings.region else ():
        own = replace(
            problem.take(outcomes.span(k)), model=problem.model.fresh().finer() or problem.model
        )
        point = linearize(own.starting_at(outcomes.beta[k]), outcomes.beta[k], None)
        outcomes.extras[k].region = beale_region(
            point, settings.level, settings.progress, absolute=settings.absolute_errors
        )


def _limits(outcomes: Outcomes, fits: Indices, size: int, settings: Settings) -> Array:
    """The extremes of the joint region of `size` parameters. For 1 that is a plain interval."""
    found, known = np.full((*outcomes.beta.shape, 2), np.nan), outcomes.problem.parameters
    rise = np.full(len(found), chdtri(size, 1 - settings.level))
    if not settings.absolute_errors:
        freedom = np.maximum(outcomes.counts - len(known.wanted), 1)
        rise = size * fdtri(size, freedom, settings.level) * outcomes.variance
    is_exact = rise <= outcomes.rounding
    found[is_exact] = np.where(known.varied, outcomes.beta, np.nan)[is_exact, :, np.newaxis]

    def tick() -> None:
        settings.progress(f"profiles: {outcomes.work[PROFILE][1].sum()} evaluations")

    for stack in outcomes.stacks(fits[~is_exact[fits]], PROFILE):
        own, stack = stack.fits, replace(stack, model=stack.model.finer() or stack.model)
        beta, inverse, rss = outcomes.beta[own], outcomes.inverse[own], outcomes.rss[own]
        found[own], lowest = profile_limits(stack, beta, inverse, rss, rise[own], tick)
        for k, total in zip(own.tolist(), lowest.tolist(), strict=True):
            if total < outcomes.rss[k] - 0.01 * rise[k]:
                outcomes.extras[k].doubts.append(
                    f"a profile met the lower sum {total:.7g}, so this is not the lowest minimum; "
                    "try other start values"
                )
    return found
