"""One fit of all groups, with some parameters in common, through the stages of any fit.

The candidates for the shared values come from a few groups fitted alone, from their rows taken
together, and from the twins of both (other values that give the same curve). With the shared
parameters held at a candidate, the groups are separate fits again, and that is how their own start
values are found.
"""

from collections.abc import Hashable, Sequence

import numpy as np
from scipy.special import fdtrc

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.groups._together import Together
from vintagefit.fitting.searching._lowest import FEW, Lowest, is_rival
from vintagefit.fitting.searching._outcomes import Outcomes, Plan
from vintagefit.fitting.searching._reweighting import reweight
from vintagefit.fitting.searching._stages import suspects
from vintagefit.fitting.searching.descend._descent import by_steps
from vintagefit.fitting.searching.start._candidates import BRIEF
from vintagefit.fitting.searching.start._twins import find_twins

_SCOUTS = 4  # groups that each suggest shared values; half as many for differential equations
_STRAINED = 1e-3  # an F test below this chance says that the groups fit much better alone


def fit_shared(
    outcomes: Outcomes, labels: Sequence[Hashable], shared: list[int], plan: Plan
) -> None:
    """Find the minimum, and write it into `outcomes`. `shared` are places among the parameters."""
    together, known = Together(outcomes, labels, shared, plan), outcomes.problem.parameters
    if not len(together.usable):
        return
    _, count, freedom = together.whole(outcomes, together.usable)
    if (size := count - freedom) > count:
        raise ValueError(f"{size} parameters need at least {size} observations, not {count}")
    trials: list[Outcomes] = []
    if np.isnan(known.start).any():
        outcomes.start, trials = _lowest_starts(together, known.start)
    best = together.descend(outcomes.start, plan)
    notes = []
    if plan.max_iterations is None and _is_suspect(together, best):
        starts, _ = _lowest_starts(together, np.where(known.varied, np.nan, known.start))
        other = together.descend(starts, plan)
        if together.score(other) < 0.999 * together.score(best) - best.rounding.sum():
            notes.append(
                f"The start values led to the sum {np.nansum(best.rss):.7g}; "
                "a search without them then found this minimum."
            )
            best, other = other, best
        together.count(other.count_as_trials())
    outcomes.began_at_minimum = best.began_at_minimum
    twins = together.twins(best)
    if (twins.plainest != best.beta)[best.converged].any():
        together.count(best)
        best = together.descend(twins.plainest, plan)
    together.count(best)
    best.start = outcomes.start
    outcomes.adopt(best, together.usable)
    outcomes.extras |= best.extras
    outcomes.twin, outcomes.twin_is_new = twins.other, twins.is_new
    outcomes.shared = shared
    rival = next((each for each in trials if _is_rival(together, each, outcomes)), None)
    fits = np.flatnonzero(np.isfinite(outcomes.rss))
    for k in fits.tolist() if notes or rival else ():
        outcomes.extras[k].notes, outcomes.extras[k].rival = notes.copy(), rival
    if outcomes.errors_follow_fit:
        _reweight_together(together, fits, plan)
    outcomes.whole = together.whole(outcomes, fits)


def _reweight_together(together: Together, fits: Indices, plan: Plan) -> None:
    """Each new set of weights moves all the groups, so they also succeed or fail as one."""
    outcomes = together.outcomes

    def descend_again(_: object) -> None:
        ends = together.descend_once(fits, outcomes.beta, plan, None)
        together.count(ends)
        ends.start = outcomes.start
        outcomes.adopt(ends, fits)
        outcomes.began_at_minimum[:] = False
        for k, extras in ends.extras.items():
            outcomes.extras[k].add_listing(extras.listing)

    reweight(outcomes, descend_again)
    if len(failed := fits[~outcomes.converged[fits]]):
        outcomes.messages[fits[outcomes.converged[fits]]] = outcomes.messages[failed[0]]
        outcomes.converged[fits] = False
    twins = together.twins(outcomes)
    outcomes.twin, outcomes.twin_is_new = twins.other, twins.is_new


def _is_rival(together: Together, trial: Outcomes, best: Outcomes) -> bool:
    """Whether another minimum of the same groups has other curves, and is nearly as good."""
    if not (best.converged.any() and np.array_equal(trial.converged, best.converged)):
        return False
    rss, _, freedom = together.whole(best, fits := np.flatnonzero(best.converged))
    apart = (best.sums(trial.fitted - best.fitted) - best.rounding)[fits].sum()
    return bool(
        is_rival(trial.rss[fits].sum() - rss, apart, rss / max(freedom, 1), len(together.shared))
    )


def _is_suspect(together: Together, ends: Outcomes) -> bool:
    """Whether start values may have led astray: groups fit poorly, or much better alone."""
    known, fits = ends.problem.parameters, np.flatnonzero(np.isfinite(ends.rss))
    if np.isnan(known.start[known.varied]).all() or not len(fits):
        return False
    if len(suspects(ends, fits)) > 0.01 * len(fits):
        return True
    if not (ends.problem.model.exact and len(fits) > 1):
        return False
    alone = ends.blank()
    by_steps(alone, fits, ends.beta, together.trial)
    together.count(alone.count_as_trials(), apart=True)
    rss, _, freedom = together.whole(ends, fits)
    rest = np.fmin(alone.rss, ends.rss)[fits].sum()
    extra = len(together.shared) * (len(fits) - 1)  # the parameters that sharing saves
    left = max(freedom - extra, 1)
    return bool(fdtrc(extra, left, (rss - rest) / extra / (rest / left)) < _STRAINED)


def _lowest_starts(together: Together, start: Array) -> tuple[Array, list[Outcomes]]:
    """Each group's start values, and the end points tried. `start` has NaN for the missing."""
    outcomes, usable, plan = together.outcomes, together.usable, together.trial
    exact, shared = outcomes.problem.model.exact, together.shared
    scouts = _SCOUTS if exact else _SCOUTS // 2

    # Fit the largest groups: their rows pooled, and each alone.
    sample = np.sort(usable[np.argsort(-outcomes.counts[usable], kind="stable")[:FEW]])
    alone = outcomes.blank(start=start)
    rows = alone.problem.take(outcomes.gather(sample)[0])
    pooled = Outcomes(rows, np.array([0, len(rows.y)]), check=lambda _: None)
    estimates: list[Array] = []
    for ends, fits in ((pooled, np.zeros(1, np.intp)), (alone, sample[: FEW if exact else scouts])):
        Lowest(ends, plan).seek(fits)
        estimates += find_twins(ends, np.flatnonzero(ends.converged))[:2]
        outcomes.twin_ratios += ends.twin_ratios
        together.count(ends.count_as_trials(), apart=True)
        if not together.own.any():
            found = np.where(np.isfinite(estimates[0]), estimates[0], pooled.start)
            return np.tile(found, (len(alone.rss), 1)), []

    # Try each guess at the shared values on that sample, and descend from the best of them.
    guesses = [each[0] for each in estimates[:2]]
    for each in estimates[2:]:
        found = each[np.isfinite(each[:, 0]) & (alone.converged | ~alone.converged.any())]
        guesses += [np.median(found, axis=0), *found[:scouts]] if len(found) else []
    values = np.where(np.isnan(start), guesses, start)
    distinct = {row[shared].tobytes(): row for row in values if np.isfinite(row).all()}
    trials = []
    for guess in distinct.values():
        held = together.held(guess, start)
        lowest = Lowest(held, plan)
        lowest.borrow(sample, estimates)
        if exact:
            lowest.search(sample, BRIEF)
        together.count(held.count_as_trials(), apart=True)
        trials.append(held)
    trials = [
        together.descend_once(np.flatnonzero(np.isfinite(held.rss)), held.beta, plan)
        for held in sorted(trials, key=together.score)[:scouts]
    ]
    for ends in trials:
        together.count(ends.count_as_trials())
    best = min(trials, key=together.score, default=alone)
    lead = next((row for row in best.beta if np.isfinite(row[0])), pooled.start[0])

    # At the best shared values, find the own start values of all the groups.
    held = together.held(lead, start)
    Lowest(held, plan).seek(usable, [best.beta, lead])
    together.count(held.count_as_trials(), apart=True)
    starts = np.where(np.isfinite(held.beta), held.beta, held.start)
    ends = together.descend(starts, plan, start)
    together.count(ends.count_as_trials())
    plainest = together.twins(ends).plainest
    plainest[:, shared] = next((row for row in plainest if np.isfinite(row[0])), lead)[shared]
    return np.where(np.isfinite(plainest), plainest, starts), trials
