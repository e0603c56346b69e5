"""Descend and judge for a shared fit. It includes every group that has a minimum in it."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.groups._joint import descend_jointly, joint_problem
from vintagefit.fitting.groups._reduced import descend_reduced
from vintagefit.fitting.posing._checks import check_data, check_start
from vintagefit.fitting.searching._lowest import Lowest, trial_plan
from vintagefit.fitting.searching._outcomes import CHECK, Outcomes, Plan, Whole
from vintagefit.fitting.searching.descend._descent import by_program, by_steps
from vintagefit.fitting.searching.start._twins import Twins, find_twins

_DENSE = 60  # with more own parameters than this, the problem is reduced to the shared ones
_ROUNDS = 5
_PATIENCE = 40  # iterations, before the groups are searched for one that runs away


class Together:
    """The descents of one shared fit. Each returns new outcomes; `outcomes` collects the work."""

    def __init__(
        self, outcomes: Outcomes, labels: Sequence[Hashable], shared: list[int], plan: Plan
    ) -> None:
        self.outcomes, self.labels, self.shared = outcomes, labels, shared
        self.trial = trial_plan(outcomes, plan)
        known = outcomes.problem.parameters
        self.own = known.varied & ~np.isin(range(len(known.names)), shared)
        everyone, needed = np.arange(len(labels)), int(self.own.sum())
        self.usable = outcomes.passing(everyone, lambda each: check_data(each, needed))

    def whole(self, ends: Outcomes, fits: Indices) -> Whole:
        count, size = int(ends.counts[fits].sum()), int(self.own.sum()) * len(fits)
        return Whole(float(ends.rss[fits].sum()), count, count - size - len(self.shared))

    def score(self, ends: Outcomes) -> float:
        """The sum, raised for the groups that are left out, and if it is no minimum."""
        rss, count, freedom = self.whole(ends, np.flatnonzero(np.isfinite(ends.rss)))
        fault = 1 + 10 / max(freedom, 1) * (not ends.converged.any())
        return rss * fault * (ends.counts.sum() / count) ** 2 if count else np.inf

    def count(self, ends: Outcomes, *, apart: bool = False) -> None:
        """Move the work of `ends` into the total. With `apart`, each group counted only its own."""
        while ends.work:
            name, counts = ends.work.popitem()
            self.outcomes.work[name] += (np.sum if apart else np.max)(counts, 1, keepdims=True)

    def held(self, values: Array, start: Array) -> Outcomes:
        """The groups as separate fits from `start`, with the shared parameters at these values."""
        start = start.copy()
        start[self.shared] = values[self.shared]
        return self.outcomes.blank(varied=self.own, start=start)

    def descend_once(
        self, fits: Indices, starts: Array, plan: Plan, most: int | None = _PATIENCE
    ) -> Outcomes:
        """One descent of these groups, less those for which the model is undefined at the start."""
        ends = self.outcomes.blank()
        for stack in ends.blank().stacks(fits, CHECK):
            values = stack.expand(stack.x, starts[stack.fits].T, wanted=[])[0]
            for k in stack.fits[~np.isfinite(np.square(values).sum(axis=0))].tolist():
                with ends.guard(k) as problem:
                    check_start(problem.starting_at(starts[k]))
        fits = fits[ends.messages[fits] == ""]
        size = self.own.sum() * len(fits)
        can_reduce = size > 0 and ends.problem.model.exact
        is_reduced = can_reduce and (plan is self.trial or (size > _DENSE and plan.is_plain))
        most = most if plan.method in ("ols", "odr") else None  # the others need many iterations
        plan = replace(
            plan, max_iterations=most if plan is self.trial else plan.max_iterations or most
        )
        if is_reduced:
            descend_reduced(ends, fits, starts, self.shared, plan)
        elif len(fits):
            joint = joint_problem(ends, fits, starts, self.shared, self.labels)
            descend_jointly(ends, fits, *joint, plan)
        return ends

    def descend(self, first: Array, plan: Plan, sought: Array | None = None) -> Outcomes:
        """Descend, and fit each group again at the shared values found, until nothing changes.

        That leaves out a group without a minimum of its own, and takes in one that now has one.
        With `sought`, start values with NaN for the missing, each group seeks a lower minimum too.
        """
        usable, starts = self.usable, first
        fits = usable[np.isfinite(first[usable]).all(axis=1)]
        causes = self.outcomes.messages  # why a group is left out
        rounds: list[Outcomes] = []
        for _ in range(_ROUNDS):
            ends = self.descend_once(fits, starts, plan)
            rounds.append(ends)
            for k in np.setdiff1d(usable, fits):
                ends.fail(k, f"it is left out of the shared fit: {causes[k] or 'it has no start'}")
            fits = fits[np.isfinite(ends.rss[fits])]
            is_done = ends.converged[usable].all() and sought is None
            if is_done or not (self.own.any() and len(fits)):
                break

            # Each group by itself, with the shared parameters held where they have come to.
            guesses = np.where(np.isfinite(ends.beta), ends.beta, first)
            guesses[:, self.shared] = guesses[fits[0], self.shared]
            held = self.held(guesses[0], first[fits[0]] if sought is None else sought)
            if sought is None:
                left = by_steps(held, usable, guesses, plan) if held.problem.model.exact else usable
                by_program(held, left, guesses, self.trial)
            else:
                Lowest(held, plan).seek(usable, [guesses])
            self.count(held.count_as_trials(), apart=True)
            able, causes = usable[held.converged[usable]], held.messages
            gain = np.nansum((ends.rss - held.rss - held.rounding)[able])
            # A group without a minimum may have led the others astray. Then they start anew.
            is_astray = not ends.converged.any() and 0 < len(able) < len(fits)
            if not (is_astray or gain > 1e-5 * held.rss[able].sum() or {*able} - {*fits}):
                break
            fits, starts = able, first if is_astray else held.beta

        has_minimum = any(each.converged.any() for each in rounds)
        if not has_minimum and len(fits) and not plan.max_iterations:  # allow all the iterations
            rounds.insert(0, self.descend_once(fits, starts, plan, None))
        best, *others = sorted(rounds, key=lambda each: (-each.converged.sum(), self.score(each)))
        for each in others:
            self.count(each.count_as_trials())
        return best

    def twins(self, ends: Outcomes) -> Twins:
        """A twin with other shared values counts only if all groups agree on them."""
        fits = np.flatnonzero(ends.converged)
        apart = ends.blank()
        apart.adopt(ends, self.usable)
        apart.twin_ratios = self.outcomes.twin_ratios
        twins = find_twins(apart, fits)
        values = (points[fits][:, self.shared] for points in twins[:2])
        plain_agrees, other_agrees = (np.allclose(v, v[:1], rtol=2e-3, atol=0.0) for v in values)
        self.count(apart, apart=True)
        if plain_agrees and other_agrees:
            return twins
        held = self.held(ends.beta[fits[0]], ends.problem.parameters.start)
        held.adopt(ends, fits)
        held.beta = twins.plainest if plain_agrees else ends.beta
        twins = find_twins(held, fits)
        self.count(held, apart=True)
        return twins
