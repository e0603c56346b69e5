"""Each group by itself: all that can be in stacks, and the stragglers by the ordinary search."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from vintagefit.fitting._types import Array, Indices, Mask
from vintagefit.fitting.groups._stacked import settle
from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.posing._checks import check_data
from vintagefit.fitting.searching._doubts import Quality
from vintagefit.fitting.searching._outcomes import Extras, Outcomes
from vintagefit.fitting.searching._strategy import Finding, Plan, complete, solve
from vintagefit.fitting.searching.starts._hunt import linear_parameters

_FEW = 12  # so few groups are not worth a stack
_LONG = 2000  # nor are groups of so many rows
_SECOND_LOOKS = 10  # the groups for which a better minimum is sought
_BY_CHANCE = 0.01  # the share of sound fits that may be doubted
_TRIAL = 32  # the groups on which another's estimates are tried first
_WORSE = 4.0  # times the scatter of the group whose estimates were the start


@dataclass
class EachGroup:
    """Fills in `outcomes`. `finish` sees each ordinary search's end, and forbids stacks."""

    outcomes: Outcomes
    plan: Plan
    finish: Callable[[int, Finding], None] | None = None
    looks: int = _SECOND_LOOKS

    def run(self, members: Indices, starts: Array) -> None:
        """`starts` has a row for every group, with NaN for what is to be found."""
        missing = np.asarray(np.isnan(starts[members]).any(axis=0))
        pending = members
        if not missing.any() and self._stackable(members):
            settled = self._settle(members, starts)
            doubted = settled[_suspect(assess(self.outcomes, settled))][: self.looks]
            pending = np.union1d(np.setdiff1d(members, settled), doubted)
        while len(pending):
            k, pending = int(pending[0]), pending[1:]
            finding = self._alone(
                k, starts[k], f"group {len(members) - len(pending)} of {len(members)}"
            )
            if missing.any() and finding and finding.converged and not finding.doubts:
                pending = self._follow(finding, pending, starts, missing)

    def _stackable(self, members: Indices) -> bool:
        is_plain = self.plan.is_plain and not self.finish
        is_worth = len(members) > _FEW and np.median(self.outcomes.counts[members]) < _LONG
        return bool(self.outcomes.problem.model.exact and is_plain and is_worth)

    def _settle(self, members: Indices, starts: Array, linear: list[int] | None = None) -> Indices:
        def tick(done: int) -> None:
            self.plan.progress(f"{done} of {len(members)} groups")

        return settle(
            self.outcomes,
            members,
            starts,
            self.outcomes.problem.parameters.wanted,
            tick,
            linear or (),
        )

    def _alone(self, k: int, start: Array, stage: str) -> Finding | None:
        outcomes = self.outcomes
        problem = outcomes.problem.take(outcomes.span(k)).starting_at(start)
        plan = replace(self.plan, progress=lambda text: self.plan.progress(f"{stage}: {text}"))
        try:
            check_data(problem)
            finding = solve(complete(problem, plan.progress), plan, seek=self.looks > 0)
        except (ValueError, ArithmeticError) as error:
            outcomes.fail(k, str(error))
            return None
        self.looks -= bool(finding.doubts or not finding.converged)
        outcomes.put(k, finding)
        if self.finish:
            self.finish(k, finding)
        return finding

    def _follow(self, leader: Finding, pending: Indices, starts: Array, missing: Mask) -> Indices:
        """Start other groups from one's estimates. Returns those that it does not fit as well."""
        outcomes, point = self.outcomes, leader.end.point
        known, model = outcomes.problem.parameters, outcomes.problem.model
        if not (self._stackable(pending) and isinstance(model, FormulaModel)):
            return pending
        sought = np.flatnonzero(missing).tolist()
        starts, linear = np.where(missing, point.beta, starts), linear_parameters(model, sought)
        found = {known.names[j]: float(point.beta[j]) for j in sought}
        for tried in (pending[:_TRIAL], pending[_TRIAL:]):
            settled = self._settle(tried, starts, linear)
            quality, freedom = (
                assess(self.outcomes, settled),
                outcomes.counts[settled] - len(known.wanted),
            )
            close = quality.rss <= _WORSE * point.variance * freedom
            close |= 1 - quality.r_squared <= _WORSE * (1 - leader.quality.r_squared[0])
            # A model that is linear in all that is sought has no other minimum to find.
            good = settled[close & ~_suspect(quality)] if len(linear) < len(sought) else settled
            for k in good.tolist():
                outcomes.extras.setdefault(k, Extras()).found = found
            pending = np.setdiff1d(pending, good)
            if not len(good):
                break
        return pending


def _suspect(quality: Quality) -> Mask:
    """Among thousands, chance makes a few look poor. Those scatter no more than the rest."""
    if (poor := quality.poor).sum() > _BY_CHANCE * len(poor) or not poor.any():
        return poor
    scatter = quality.rss / np.diff(quality.edges)
    return np.asarray(poor & (quality.flat | (scatter > 2 * np.median(scatter))))


def assess(outcomes: Outcomes, members: Indices) -> Quality:
    """Note the groups' R-squared, and the doubts about them."""
    at, edges = outcomes.gather(members)
    quality = Quality(outcomes.problem.take(at), edges, outcomes.fitted[at], outcomes.rss[members])
    if len(members):
        outcomes.r_squared[members] = quality.r_squared
        for k in outcomes.extras.keys() & members.tolist():
            del outcomes.extras[k]
        poor = quality.poor
        if whole := outcomes.whole:
            # A placebo group is no better than a constant, and no worse than the others.
            poor = poor & (
                quality.runs[2]
                | (quality.rss / np.diff(edges) > 2 * whole.rss / whole.observations)
            )
        for j in np.flatnonzero(poor).tolist():
            outcomes.extras[int(members[j])] = Extras(doubts=[str(quality.doubt(j))])
    return quality
