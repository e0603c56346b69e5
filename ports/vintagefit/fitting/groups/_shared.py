"""One fit of all groups, with some parameters in common. A group that fails is left out of it."""

import copy
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.groups._each import EachGroup, assess
from vintagefit.fitting.groups._joint import fit_joint
from vintagefit.fitting.groups._profiled import Profiler
from vintagefit.fitting.posing._checks import check_data, check_start
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.searching._outcomes import Extras, Outcomes, Whole
from vintagefit.fitting.searching._strategy import Finding, Plan, complete

_DENSE = 60  # with more parameters than this, the groups are fitted in stacks if they can be
_ROUNDS = 4
_SCOUTS = 5  # groups that are fitted alone, for the shared parameters' start values


@dataclass
class SharedFit:
    """Fills in `outcomes`. `dense` insists on the ordinary search, whose end is then returned."""

    outcomes: Outcomes
    labels: Sequence[Hashable]
    shared: list[int]
    plan: Plan
    dense: bool

    def run(self) -> Finding | None:
        outcomes, known = self.outcomes, self.outcomes.problem.parameters
        own = len(known.wanted) - len(self.shared)
        members = self._passing(np.arange(len(self.labels)), lambda _, part: check_data(part, own))
        if not len(members):
            return None
        size, count = own * len(members) + len(self.shared), int(outcomes.counts[members].sum())
        if size > count:
            raise ValueError(f"{size} parameters need at least {size} observations, not {count}")
        starts = first = self._starts(members)
        members = self._passing(members, lambda k, part: check_start(part.starting_at(first[k])))
        finding = None
        for again in reversed(range(_ROUNDS if len(members) else 0)):
            finding, alone = self._together(members, starts)
            if outcomes.converged[members].all() or not (own and again):
                break
            alone = alone or self._alone(members, outcomes.beta)
            failed = members[~alone.converged[members]]
            if len(failed) == len(members) or not (len(failed) or finding is None):
                break
            for k in failed:
                outcomes.fail(k, f"it is left out of the shared fit: {alone.messages[k]}")
            members, starts = np.setdiff1d(members, failed), first if len(failed) else alone.beta
        count = int(outcomes.counts[members].sum())
        outcomes.whole = Whole(
            float(outcomes.rss[members].sum()), count, count - own * len(members) - len(self.shared)
        )
        assess(outcomes, members)
        missing = np.flatnonzero(np.isnan(known.start))
        for k in members.tolist() if len(missing) else ():
            outcomes.extras.setdefault(k, Extras()).found = {
                known.names[j]: float(first[k, j]) for j in missing
            }
        return finding

    def _passing(self, members: Indices, check: Callable[[int, Problem], None]) -> Indices:
        passed = []
        for k in members.tolist():
            try:
                check(k, self.outcomes.problem.take(self.outcomes.span(k)))
                passed.append(k)
            except ValueError as error:
                self.outcomes.fail(k, str(error))
        return np.array(passed, np.intp)

    def _together(self, members: Indices, starts: Array) -> tuple[Finding | None, Outcomes | None]:
        outcomes, problem, plan = self.outcomes, self.outcomes.problem, self.plan
        size = (len(problem.parameters.wanted) - len(self.shared)) * len(members)
        if size <= _DENSE or self.dense or not (problem.model.exact and plan.is_plain):
            return fit_joint(outcomes, members, self.labels, starts, self.shared, plan), None
        profiler = Profiler(outcomes, members, self.shared)
        end, fault = profiler.search(starts, plan.progress)
        alone = self._alone(members, end.beta.T)
        if not (
            alone.converged[members].all()
            and alone.rss[members].sum() >= end.total * (1 - 1e-9) - profiler.floor
        ):
            fault = fault or "a group's own parameters are not at their minimum"
        outcomes.beta[members], outcomes.rss[members] = alone.beta[members], alone.rss[members]
        outcomes.inverse[members] = np.nan if fault else profiler.inverses(end)
        outcomes.fitted, outcomes.delta = alone.fitted, alone.delta
        outcomes.iterations[members] = outcomes.evaluations[members] = profiler.steps
        outcomes.converged[members] = fault is None
        remedy = "try other start values, or share other parameters"
        outcomes.messages[members] = (
            f"the search stopped, but {fault}; {remedy}"
            if fault
            else "the sum of squares converged"
        )
        return None, alone

    def _alone(self, members: Indices, starts: Array, *, hold: bool = True) -> Outcomes:
        """Each group by itself, with the shared parameters held at their `starts`."""
        problem = copy.copy(self.outcomes.problem)
        varied = problem.parameters.varied.copy()
        varied[self.shared] = not hold
        problem.parameters = replace(problem.parameters, varied=varied)
        alone = Outcomes(problem, self.outcomes.edges)
        plan = Plan(problem.usual_method, None, False, self.plan.progress)
        EachGroup(alone, plan, looks=0).run(members, starts)
        return alone

    def _starts(self, members: Indices) -> Array:
        """The better of two guesses: from all rows as one group, and from a few groups alone."""
        outcomes, known = self.outcomes, self.outcomes.problem.parameters
        given, missing = np.tile(known.start, (len(self.labels), 1)), np.isnan(known.start)
        if not missing.any():
            return given
        pooled = complete(outcomes.problem.take(outcomes.gather(members)[0]), self.plan.progress)
        guess = pooled.problem.parameters.start
        best, least = np.where(missing, guess, given), np.inf
        if not outcomes.problem.model.exact or len(self.shared) == len(known.wanted):
            return best
        guesses = [guess]
        if missing[self.shared].any():
            scouts = members[np.argsort(-outcomes.counts[members], kind="stable")[:_SCOUTS]]
            alone = self._alone(scouts, given, hold=False)
            if alone.converged.any():
                guesses.append(
                    np.where(missing, np.median(alone.beta[alone.converged], axis=0), guess)
                )
        for each in guesses:
            given[:, self.shared] = each[self.shared]
            alone = self._alone(members, given)
            if (total := np.nansum(alone.rss)) < least:
                best, least = np.where(missing & np.isfinite(alone.beta), alone.beta, each), total
        return best
