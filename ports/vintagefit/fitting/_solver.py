"""Leads a posed problem through the other stages: as one fit, by every method, or in groups.

`searching/_stages.py` finds the minima of separate fits, and `groups/_shared.py` that of groups
with shared parameters. Both fill in an `Outcomes`, from which `reporting/` makes the result.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vintagefit.fitting._groups import FitGroups
from vintagefit.fitting._result import FitComparison, FitResult
from vintagefit.fitting._settings import Settings
from vintagefit.fitting._types import Indices
from vintagefit.fitting._warnings import warn
from vintagefit.fitting.groups._joint import joint_problem
from vintagefit.fitting.groups._shared import fit_shared
from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.models._implicit import ImplicitModel
from vintagefit.fitting.posing._checks import check_data
from vintagefit.fitting.posing._implicit import as_distances
from vintagefit.fitting.posing._parameters import known
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.posing._selection import Groups
from vintagefit.fitting.reporting._limits import add_limits
from vintagefit.fitting.reporting._remarks import TWIN, add_remarks
from vintagefit.fitting.reporting._report import Report
from vintagefit.fitting.searching._linearization import linearize
from vintagefit.fitting.searching._outcomes import PROFILE, START, Outcomes
from vintagefit.fitting.searching._stages import fit_each
from vintagefit.fitting.searching.descend._methods import METHODS


def fit_one(problem: Problem, method: str, settings: Settings) -> FitResult:
    check_data(problem)
    return _result(_alone(problem, method, settings), method, settings)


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
    results: dict[str, FitResult] = {}
    first: Outcomes | None = None
    for name in (name for name in methods if name not in refused):
        has_region = any(each.region for each in results.values())
        own = plain if name == "odr" or has_region else settings
        outcomes = _alone(problem, name, own)
        if first:  # one search for start values serves all
            outcomes.start, outcomes.twin_ratios = first.start.copy(), first.twin_ratios
            if np.isnan(problem.parameters.start).any():
                outcomes.work[START] += first.work[START]
        results[name] = _result(outcomes, name, own)
        first = first or outcomes
    return FitComparison(results, refused)


def fit_groups(
    problem: Problem, groups: Groups, shared: Sequence[str], method: str, settings: Settings
) -> FitGroups:
    problem = _accepted(problem, method, settings)
    names, count = problem.parameters.names, len(groups.labels)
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
    if common := [k for k in problem.parameters.wanted if names[k] in shared]:
        fit_shared(outcomes, groups.labels, common, settings.plan(method))
        _find_nearest_places(outcomes)
        add_remarks(outcomes)
        if settings.region or settings.profile:
            _add_joint_limits(outcomes, common, groups, settings)
    else:
        _fit_separately(outcomes, method, settings)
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
    """The problem in the form that the method needs. Raises if it cannot honour the options."""
    settings.check(problem)
    if reason := settings.refusal(problem, method):
        raise ValueError(reason)
    if METHODS[method].orthogonal and problem.x_error is None:
        problem = replace(problem, x_error=np.ones(problem.x.shape))
    return as_distances(problem) if problem.about.binding.is_implicit else problem


def _alone(problem: Problem, method: str, settings: Settings) -> Outcomes:
    edges = np.array([0, len(problem.y)])
    return Outcomes(_accepted(problem, method, settings), edges, raises=True)


def _fit_separately(outcomes: Outcomes, method: str, settings: Settings) -> None:
    fit_each(outcomes, np.arange(len(outcomes.counts)), settings.plan(method))
    _find_nearest_places(outcomes)
    add_remarks(outcomes)
    add_limits(outcomes, settings)


def _result(outcomes: Outcomes, method: str, settings: Settings) -> FitResult:
    _fit_separately(outcomes, method, settings)
    doubts = outcomes.extras[0].doubts
    if not outcomes.converged[0]:
        lost = ", so it has no region" if settings.region else ""
        causes = "; ".join([outcomes.messages[0], *doubts])
        doubts = [f"the fit by {method} did not converge{lost}: {causes}"]
    for doubt in doubts:
        warn(doubt, RuntimeWarning, in_summary=True)
    omitted = np.array([len(outcomes.problem.about.omitted)])
    return FitResult(**_report(outcomes, omitted, method, settings).fields(0))


def _add_joint_limits(
    outcomes: Outcomes, shared: list[int], groups: Groups, settings: Settings
) -> None:
    """Profiles and the region of a shared fit, from one problem with all groups' parameters."""
    if not len(fits := np.flatnonzero(outcomes.converged)):
        return
    problem, places = joint_problem(outcomes, fits, outcomes.beta, shared, groups.labels)
    joint = Outcomes(problem, np.array([0, len(problem.y)]))
    delta = None if outcomes.delta is None else outcomes.delta[:, outcomes.gather(fits)[0]]
    point = linearize(problem, joint.start[0], delta)
    joint.beta[0], joint.inverse[0], joint.rss[0] = point.beta, point.inverse, point.total
    joint.converged[0] = True
    add_limits(joint, settings)
    outcomes.work[PROFILE] += joint.work[PROFILE]
    if joint.profile is not None:
        outcomes.profile = np.full((*outcomes.beta.shape, 2), np.nan)
        outcomes.profile[fits] = joint.profile[0, places]
    for k in fits.tolist():
        outcomes.extras[k].region = joint.extras[0].region
        outcomes.extras[k].doubts += joint.extras[0].doubts


def _find_nearest_places(outcomes: Outcomes) -> None:
    """Find each row's nearest place on an implicit curve. A fit fails if a row has none."""
    if isinstance(model := outcomes.problem.model, ImplicitModel):
        beta = outcomes.beta.T.repeat(outcomes.counts, axis=1)  # a column for each row
        outcomes.nearest = model.nearest(outcomes.problem.x[:, np.newaxis], beta, [])[2][:, 0]
        is_lost = outcomes.converged & np.isnan(outcomes.sums(outcomes.nearest.sum(axis=0)))
        outcomes.converged[is_lost] = False
        outcomes.messages[is_lost] = (
            "a row lies so far from the curve that its nearest place was not found; "
            "look for an outlier, or try other start values"
        )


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
    """One warning of each kind, with the first group that has it."""
    failed = {k: outcomes.messages[k] for k in np.flatnonzero(~outcomes.converged).tolist()}
    poor, twins = dict[int, str](), dict[int, str]()
    for k in outcomes.extras.keys() - failed.keys():
        for doubt in outcomes.extras[k].doubts:
            (twins if doubt.startswith(TWIN) else poor).setdefault(k, doubt)
    kinds = {"did not converge": failed, "may fit poorly": poor, "have a twin": twins}
    for state, causes in kinds.items():
        if causes:
            first = f"{groups.column.heading} {groups.labels[min(causes)]}: {causes[min(causes)]}"
            text = f"{len(causes)} of {len(groups.labels)} groups {state}; the first is {first}"
            warn(text, RuntimeWarning, in_summary=True)
