"""A posed problem through one method, all of them or group by group, and into its result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from vintagefit.fitting._groups import FitGroups
from vintagefit.fitting._result import FitComparison, FitResult
from vintagefit.fitting._settings import Settings
from vintagefit.fitting._types import Indices
from vintagefit.fitting._warnings import warn
from vintagefit.fitting.groups._each import EachGroup
from vintagefit.fitting.groups._shared import SharedFit
from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.posing._checks import check_data
from vintagefit.fitting.posing._parameters import known
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.posing._selection import Groups
from vintagefit.fitting.reporting._beale import beale_region
from vintagefit.fitting.reporting._report import Report
from vintagefit.fitting.searching._methods import METHODS
from vintagefit.fitting.searching._outcomes import Extras, Outcomes
from vintagefit.fitting.searching._strategy import Finding, Start, complete, solve

if TYPE_CHECKING:
    from vintagefit.crunch import ConfidenceRegion


def fit_one(problem: Problem, method: str, settings: Settings) -> FitResult:
    check_data(problem)
    problem = _accepted(problem, method, settings)
    return _result(complete(problem, settings.progress), method, settings)


def fit_by_all(problem: Problem, settings: Settings) -> FitComparison:
    check_data(problem)
    settings.check(problem)
    plain = replace(settings, region=False)
    methods = [m for m in METHODS if m != "peide" or isinstance(problem.model, DifferentialModel)]
    # The region belongs to the sum of squares with exact x, not to a method: one serves all.
    strict = settings if problem.x_error is not None else plain
    refused = {name: why for name in methods if (why := strict.refusal(problem, name))}
    if len(refused) == len(methods):
        raise ValueError(f"no method can honour these options: {refused['odr']}")
    start = complete(problem, settings.progress)
    results: dict[str, FitResult] = {}
    for name in methods:
        if name not in refused:
            own = (
                plain
                if name == "odr" or any(each.region for each in results.values())
                else settings
            )
            posed = _accepted(start.problem, name, own)
            results[name] = _result(replace(start, problem=posed), name, own)
    return FitComparison(results, refused)


def fit_groups(
    problem: Problem, groups: Groups, shared: Sequence[str], method: str, settings: Settings
) -> FitGroups:
    problem, names, count = (
        _accepted(problem, method, settings),
        problem.parameters.names,
        len(groups.labels),
    )
    if shared and method == "peide":
        raise ValueError(
            "peide fits one experiment at a time; shared parameters need the method ols"
        )
    for name in shared:
        if name not in names:
            raise ValueError(f"{name!r} is to be shared, but is no parameter; {known(names)}")
    codes = groups.codes[problem.rows]
    order = np.argsort(codes, kind="stable")
    outcomes = Outcomes(problem.take(order), codes[order].searchsorted(np.arange(count + 1)))

    def add_region(k: int, finding: Finding) -> None:
        outcomes.extras[k].region = _region(finding, settings)

    plan = settings.plan(method)
    if common := [k for k in problem.parameters.wanted if names[k] in shared]:
        if finding := SharedFit(outcomes, groups.labels, common, plan, settings.region).run():
            region = _region(finding, settings)
            for k in np.flatnonzero(np.isfinite(outcomes.rss)).tolist():
                extras = outcomes.extras.setdefault(k, Extras())
                extras.region, extras.listing = region, finding.listing
    else:
        each = EachGroup(outcomes, plan, add_region if settings.region else None)
        each.run(np.arange(count), np.tile(problem.parameters.start, (count, 1)))
    if np.isnan(outcomes.beta).all():
        raise ValueError(
            f"no group can be fitted; {groups.column.heading} {groups.labels[0]}: "
            f"{outcomes.messages[0]}"
        )
    _warn_of_groups(outcomes, groups)
    lost = groups.codes[problem.about.omitted]
    report = _report(outcomes, np.bincount(lost[lost >= 0], minlength=count), method, settings)
    return FitGroups(report, groups.column.heading, groups.labels, [names[k] for k in common])


def _accepted(problem: Problem, method: str, settings: Settings) -> Problem:
    settings.check(problem)
    if reason := settings.refusal(problem, method):
        raise ValueError(reason)
    if METHODS[method].orthogonal and problem.x_error is None:
        return replace(problem, x_error=np.ones(problem.x.shape))
    return problem


def _result(start: Start, method: str, settings: Settings) -> FitResult:
    problem, finding = start.problem, solve(start, settings.plan(method))
    outcomes = Outcomes(problem, np.array([0, len(problem.y)]))
    outcomes.put(0, finding)
    if not finding.converged:
        lost = ", so it has no region" * bool(settings.region)
        causes = "; ".join([finding.message, *finding.doubts])
        warn(f"the fit by {method} did not converge{lost}: {causes}", RuntimeWarning)
    for doubt in finding.doubts if finding.converged else ():
        warn(doubt, RuntimeWarning)
    outcomes.extras[0].region = _region(finding, settings)
    report = _report(outcomes, np.array([len(problem.about.omitted)]), method, settings)
    return FitResult(**report.fields(0))


def _region(finding: Finding, settings: Settings) -> "ConfidenceRegion | None":
    point, absolute = finding.end.point, settings.absolute_errors
    if not (settings.region and finding.converged and (absolute or point.problem.freedom)):
        return None
    return beale_region(point, settings.level, settings.progress, absolute=absolute)


def _report(outcomes: Outcomes, omitted: Indices, method: str, settings: Settings) -> Report:
    level, absolute = settings.level, settings.absolute_errors
    report = Report(
        outcomes, omitted, settings.derived, method=method, level=level, absolute=absolute
    )
    for name, values in zip(report.names, report.values[outcomes.converged].T, strict=True):
        if name in settings.derived and not np.isfinite(values).all():
            warn(f"the derived value {name} is undefined at the estimates", RuntimeWarning)
    return report


def _warn_of_groups(outcomes: Outcomes, groups: Groups) -> None:
    failed = {k: outcomes.messages[k] for k in np.flatnonzero(~outcomes.converged).tolist()}
    doubted = {
        k: each.doubts[0] for k, each in outcomes.extras.items() if each.doubts and k not in failed
    }
    for causes, state in ((failed, "did not converge"), (doubted, "may fit poorly")):
        if causes:
            first = f"{groups.column.heading} {groups.labels[min(causes)]}: {causes[min(causes)]}"
            warn(
                f"{len(causes)} of {len(groups.labels)} groups {state}; the first is {first}",
                RuntimeWarning,
            )
