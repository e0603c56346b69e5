"""The lowest minimum, for fits whose start values are missing: start, descend, judge, and again.

A fit that is alone, or one of a few, gets the full search for candidates. Among many groups that
would be slow, so each first tries the estimates of another, and then a brief search of its own. It
stops there only if the judge finds no room for a better minimum. Otherwise it too gets the full
search, exactly as if it were alone.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import chdtri

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.searching._form import form_of
from vintagefit.fitting.searching._outcomes import START, Outcomes, Plan
from vintagefit.fitting.searching.descend._descent import by_program, by_steps
from vintagefit.fitting.searching.descend._steps import solve_linear
from vintagefit.fitting.searching.judge._doubts import Quality
from vintagefit.fitting.searching.start._candidates import BRIEF, FULL, Effort, find_candidates

FEW = 12  # so few groups are treated as single fits
_LEADERS = 4  # the groups that are tried in turn, for estimates to lend
_HINTS = 30  # estimates of other groups, which join a brief search's random draws
_TRIAL_ITERATIONS = 150
_HOPELESS = 3.0  # a candidate whose sum is so many times the best one's is not tried
_APART = 0.1  # the least squared distance between two different curves, in residual variances


def trial_plan(outcomes: Outcomes, plan: Plan) -> Plan:
    """For a descent from a candidate, whatever method has been asked for."""
    return Plan(outcomes.problem.usual_method, _TRIAL_ITERATIONS, False, plan.progress)


class Lowest:
    """Fills in `outcomes` with each fit's lowest end point so far, and the start that led to it."""

    def __init__(self, outcomes: Outcomes, plan: Plan) -> None:
        problem = outcomes.problem
        self.outcomes = outcomes
        self._trials: list[Outcomes] = []
        self._plan = trial_plan(outcomes, plan)
        self._missing = np.isnan(problem.parameters.start)
        self._drawn = form_of(problem.model, np.flatnonzero(self._missing).tolist()).nonlinear

    def seek(self, fits: Indices, estimates: Sequence[Array] = ()) -> None:
        """Find these fits' lowest minima. Any `estimates` are tried first, as in `borrow`."""
        outcomes, is_many = self.outcomes, len(fits) > FEW
        if not self._drawn:  # the missing parameters are linear, so there is only one minimum
            self.borrow(fits, [*estimates, np.ones(len(self._missing))])
            outcomes.passing(fits[~outcomes.converged[fits]], outcomes.check)
            return
        for _ in range(_LEADERS if is_many and not estimates else 0):
            leader, fits = fits[:1], fits[1:]
            self.search(leader, FULL)
            if not len(self._left(leader, firm=False)):
                estimates = [outcomes.beta[leader[0]]]
                break
        self.borrow(fits, estimates)
        fits = self._left(fits, firm=True)
        if is_many and outcomes.problem.model.exact:
            self.search(fits, BRIEF)
            fits = self._left(fits, firm=False)
        self.search(fits, FULL)

    def _left(self, fits: Indices, *, firm: bool) -> Indices:
        """The fits that may still have a better minimum. `firm` asks for the stricter test."""
        if not len(done := fits[self.outcomes.converged[fits]]):
            return fits
        quality = Quality(self.outcomes, done)
        return np.setdiff1d(fits, done[quality.firm if firm else quality.supported])

    def borrow(self, fits: Indices, estimates: Sequence[Array]) -> None:
        """Start from estimates found elsewhere: a row for each fit, or one for all."""
        outcomes, known = self.outcomes, self.outcomes.problem.parameters
        for each in estimates:
            starts = np.where(
                self._missing, np.broadcast_to(each, outcomes.beta.shape), known.start
            )
            starts = known.clip(starts)
            usable = fits[np.isfinite(starts[fits]).all(axis=1) & (outcomes.counts[fits] > 0)]
            for stack in outcomes.stacks(usable, START):
                if (stack := stack.for_the_missing()).linear:
                    beta = solve_linear(stack, starts[stack.fits].T)[0].T
                    starts[stack.fits] = np.where(np.isfinite(beta), beta, starts[stack.fits])
            self._try(usable, starts, thorough=False)

    def search(self, fits: Indices, effort: Effort) -> None:
        """Start from random draws of each fit's own."""
        outcomes = self.outcomes
        fits = outcomes.passing(fits, outcomes.check)
        if not (len(fits) and self._drawn):
            return
        hints = outcomes.beta[outcomes.converged][: _HINTS if effort is BRIEF else 0].T

        def tick(done: int) -> None:
            groups = f", {done} of {len(fits)} groups" if len(fits) > 1 else ""
            spent = outcomes.work[START][1].sum()
            self._plan.progress(f"seeking start values{groups}: {spent} evaluations")

        for starts, excess in find_candidates(outcomes, fits, effort, hints, tick):
            is_hopeless = (excess[fits] > _HOPELESS) & outcomes.converged[fits]
            chosen = fits[np.isfinite(starts[fits, 0]) & ~is_hopeless]
            self._try(chosen, starts, thorough=effort is FULL)

    def _try(self, fits: Indices, starts: Array, *, thorough: bool) -> None:
        """Descend from the candidates, and keep the end points that are lower than those so far.

        With `thorough`, the old program has a try where stacked steps fail.
        """
        if not len(fits):
            return
        best, trial = self.outcomes, self.outcomes.blank()
        trial.start = starts
        is_exact = best.problem.model.exact
        left = by_steps(trial, fits, starts, self._plan) if is_exact else fits
        if thorough or not is_exact:
            by_program(trial, left, starts, self._plan)
        best.add_work(trial)
        # Among equals the first keeps its place.
        old, new = (_rank(each)[fits] for each in (best, trial))
        is_lower = new < old * (1 - 1e-6) - best.rounding[fits]
        is_first = best.messages[fits] == ""
        best.adopt(trial, fits[is_lower | is_first])
        self._trials.append(trial)

    def note_rivals(self) -> None:
        """Record for each fit any other minimum that was met, if it is nearly as good."""
        best, size = self.outcomes, len(self.outcomes.problem.parameters.wanted)
        for trial in reversed(self._trials):
            if (is_other := trial.converged & (trial.rss != best.rss)).any():
                apart = best.sums(trial.fitted - best.fitted) - best.rounding
                is_other &= is_rival(trial.rss - best.rss, apart, best.variance, size)
                for k in np.flatnonzero(is_other).tolist():
                    best.extras[k].rival = trial


def is_rival(rise: Any, apart: Any, variance: Any, size: int) -> Any:
    """Whether the sum is within the 95% region for `size` parameters, and the curves differ."""
    return (rise < chdtri(size, 0.05) * variance) & (apart > _APART * variance)


def _rank(ends: Outcomes) -> Array:
    """The sum, with a penalty on an end point that is no minimum: the rise to a 95% region."""
    margin = float(chdtri(len(ends.problem.parameters.wanted), 0.05)) * ends.variance
    return np.where(np.isfinite(ends.rss), ends.rss + margin * ~ends.converged, np.inf)
