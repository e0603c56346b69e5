"""Any number of separate fits through the stages start, descend and judge."""

from dataclasses import replace

import numpy as np

from vintagefit.fitting._types import Array, Indices, Mask
from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.searching._form import form_of
from vintagefit.fitting.searching._lowest import FEW, Lowest
from vintagefit.fitting.searching._outcomes import Outcomes, Plan
from vintagefit.fitting.searching._reweighting import reweight
from vintagefit.fitting.searching.descend._descent import by_program, by_steps
from vintagefit.fitting.searching.descend._methods import METHODS
from vintagefit.fitting.searching.judge._doubts import Quality
from vintagefit.fitting.searching.start._shooting import shoot
from vintagefit.fitting.searching.start._twins import find_twins

_LONG = 2000  # groups of so many rows are not worth a stack
_CLEARLY = 10.0  # residual variances between a sum and a better one
_BY_CHANCE = 0.01  # the share of sound groups whose residuals may seem to run in stretches
_RESCUED = 0.9  # below this R-squared, differential equations are given another try


def fit_each(outcomes: Outcomes, fits: Indices, plan: Plan) -> None:
    """Find these fits' minima, and write them into `outcomes`."""
    known = outcomes.problem.parameters
    missing = np.isnan(known.start)
    # Start. The search for missing start values descends too, to compare its candidates.
    if np.isnan(outcomes.start[fits]).any():
        lowest = Lowest(outcomes, plan)
        lowest.seek(fits)
        fits = fits[np.isfinite(outcomes.start[fits]).all(axis=1)]
        lowest.note_rivals()

    # Descend and judge. Among many groups, a minimum that the search has found stands.
    if missing.any() and _may_stack(outcomes, plan):
        by_program(outcomes, fits[~outcomes.converged[fits]], outcomes.start, plan)
    else:
        if missing[known.varied].all():  # the program is left to confirm the minimum
            found = fits[outcomes.converged[fits]]
            outcomes.start[found] = find_twins(outcomes, found).plainest[found]
        outcomes.count_as_trials()
        descend(outcomes, fits, outcomes.start, plan)
    if not len(fits := fits[np.isfinite(outcomes.beta[fits, 0])]):
        return

    # Improve on poor fits, unless the user has limited the iterations.
    may_seek = plan.max_iterations is None
    if may_seek and isinstance(outcomes.problem.model, DifferentialModel):
        for k in fits.tolist():
            _rescue(outcomes, k, plan)
    seeks_better = may_seek and not missing[known.varied].all()
    if seeks_better and _may_stack(outcomes, plan) and outcomes.errors_follow_fit:
        # As in `_seek_better`, but now: a descent after the reweighting would undo it.
        by_program(outcomes, suspects(outcomes, fits), outcomes.start, plan)
    reweight(outcomes, lambda moved: descend(outcomes, moved, outcomes.beta, plan))
    if seeks_better:
        _seek_better(outcomes, fits, plan)

    # Of the parameters that give the same curve, report the plainest.
    found = fits[outcomes.converged[fits]]
    twins = find_twins(outcomes, found)
    has_plainer = (twins.plainest != outcomes.beta)[found].any(axis=1)
    descend(outcomes, found[has_plainer], twins.plainest, plan)
    outcomes.twin, outcomes.twin_is_new = twins.other, twins.is_new


def _may_stack(outcomes: Outcomes, plan: Plan) -> bool:
    """Whether stacked steps may stand in for the old program."""
    is_worth = len(outcomes.counts) > FEW and np.median(outcomes.counts) < _LONG
    return bool(outcomes.problem.model.exact and plan.is_plain and is_worth)


def descend(outcomes: Outcomes, fits: Indices, starts: Array, plan: Plan) -> None:
    """Many groups take stacked steps. The old program fits the rest, and those that fail."""
    if _may_stack(outcomes, plan):
        fits = by_steps(outcomes, fits, starts, plan)
    by_program(outcomes, fits, starts, plan)


def is_better(new: Outcomes, old: Outcomes) -> Mask:
    """Whether `new` has a clearly lower minimum, or a minimum where `old` has none."""
    margin = np.where(old.converged, np.fmin(_CLEARLY * new.variance, old.rss / 2), -1e-6 * old.rss)
    return np.asarray(new.converged & ~(new.rss >= old.rss - margin))


def suspects(outcomes: Outcomes, fits: Indices) -> Indices:
    """Those of the fits for which a better minimum is worth a search."""
    model = outcomes.problem.model
    if not form_of(model, outcomes.problem.parameters.wanted).nonlinear or not len(fits):
        return fits[:0]  # there is no other minimum, or no text from which to seek one
    quality = Quality(outcomes, fits)
    if model.exact:
        by_chance = quality.firm & (quality.systematic.mean() < _BY_CHANCE)
        return np.asarray(fits[~quality.supported | quality.systematic & ~by_chance])
    # Integrations are slow. If the curve fits well but the search failed, the data do not
    # determine the parameters, and another start will not help.
    return fits[quality.flat | quality.systematic | ~(quality.r_squared >= _RESCUED)]


def _seek_better(outcomes: Outcomes, fits: Indices, plan: Plan) -> None:
    """Search without the given start values. A better minimum is only named, in a warning."""
    if not len(fits := suspects(outcomes, fits)):
        return
    known = outcomes.problem.parameters
    lowest = outcomes.blank(start=np.where(known.varied, np.nan, known.start))
    Lowest(lowest, plan).seek(fits)
    if len(fits := np.flatnonzero(is_better(lowest, outcomes))):
        lowest.beta = find_twins(lowest, fits).plainest
    outcomes.add_work(lowest.count_as_trials())
    if _may_stack(outcomes, plan) and not outcomes.errors_follow_fit:
        # With several minima the engine matters, so use the one that a single fit would have.
        by_program(outcomes, fits, outcomes.start, plan)
        fits = fits[is_better(lowest, outcomes)[fits]]
    for k in fits.tolist():
        outcomes.extras[k].better = lowest


def _rescue(outcomes: Outcomes, k: int, plan: Plan) -> None:
    """Multiple shooting gives new starts for a poor fit, from the old start and from its end."""
    fit = np.array([k])
    for start in (outcomes.start[k].copy(), outcomes.beta[k].copy()):
        if not len(suspects(outcomes, fit)):
            return
        beta = shoot(outcomes, k, start, lambda: plan.progress("multiple shooting"))
        if beta is not None:
            trial = outcomes.blank()
            trial.start[k] = outcomes.start[k]
            by_program(trial, fit, np.tile(beta, (len(trial.start), 1)), plan)
            if is_better(trial, outcomes)[k]:
                extras, ended = outcomes.extras[k], outcomes.rss[k]
                extras.listing = trial.extras[k].listing
                for path in trial.extras[k].paths:
                    spent = outcomes.work[METHODS[plan.method].program][1, k]
                    extras.paths.append(replace(path, evaluations=path.evaluations + spent))
                extras.rival = None  # it was nearly as good only as the poor fit
                extras.notes.append(
                    f"A search ended at the sum {ended:.7g}; "
                    "multiple shooting then led to this minimum."
                )
                outcomes.adopt(trial, fit)
                outcomes.began_at_minimum[k] = False
            else:
                trial.count_as_trials()
            outcomes.add_work(trial)
