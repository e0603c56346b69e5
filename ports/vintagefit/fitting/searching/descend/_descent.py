"""From start values to judged end points, which are written into the outcomes."""

from dataclasses import replace

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.posing._checks import check_start
from vintagefit.fitting.searching._linearization import linearize
from vintagefit.fitting.searching._outcomes import CHECK, STEPS, Outcomes, Plan
from vintagefit.fitting.searching.descend._calls import Calls, End
from vintagefit.fitting.searching.descend._steps import minimize
from vintagefit.fitting.searching.judge._verdict import judge


def by_steps(outcomes: Outcomes, fits: Indices, starts: Array, plan: Plan) -> Indices:
    """By stacked steps, from these fits' rows of `starts`. Returns those that are not done."""
    size, done = len(outcomes.problem.parameters.wanted), 0
    outcomes.converged[fits] = False
    for stack in outcomes.stacks(fits[outcomes.counts[fits] >= max(size, 1)], STEPS):
        own, real = stack.fits, stack.real
        if len(fits) > 1:
            plan.progress(f"{(done := done + len(own))} of {len(fits)} groups")
        points, steps = minimize(stack, np.ascontiguousarray(starts[own].T))
        outcomes.work[STEPS][0, own] += steps
        stack = replace(stack, tally=outcomes.work[CHECK][1])
        end = linearize(stack, points.beta, None if outcomes.delta is None else points.delta)
        outcomes.converged[own] = judge(end).sharp & np.isfinite(end.inverse).all(axis=(-1, -2))
        outcomes.beta[own], outcomes.inverse[own] = end.beta.T, end.inverse
        outcomes.rss[own], outcomes.messages[own] = end.total, "the sum of squares converged"
        at = stack.rows[real]
        outcomes.fitted[at], outcomes.drops[at] = end.fitted[real], end.drops[real]
        if outcomes.delta is not None:
            outcomes.delta[:, at] = points.delta[:, real]
    return fits[~outcomes.converged[fits]]


def by_program(outcomes: Outcomes, fits: Indices, starts: Array, plan: Plan) -> None:
    """By the plan's old program, one fit after another."""
    for done, k in enumerate(fits.tolist()):
        stage = f"group {done + 1} of {len(fits)}: " * (len(fits) > 1)
        with outcomes.guard(k) as problem:
            outcomes.check(problem)
            check_start(problem := problem.starting_at(starts[k]))
            calls = Calls(problem, plan, stage)
            point = (end := calls.run()).point
            outcomes.beta[k], outcomes.inverse[k] = point.beta, point.inverse
            outcomes.rss[k] = point.total
            record_ending(outcomes, np.array([k]), calls, end)


def record_ending(outcomes: Outcomes, fits: Indices, calls: Calls, end: End) -> None:
    """The verdict, the curve and the account of the work. A shared fit has one for all groups."""
    at, program = outcomes.gather(fits)[0], calls.method.program
    outcomes.converged[fits], outcomes.messages[fits] = not end.verdict.fault, calls.explain(end)
    outcomes.fitted[at], outcomes.drops[at] = (
        end.point.fitted,
        0 if end.verdict.fault else end.point.drops,
    )
    if outcomes.delta is not None and end.point.delta is not None:
        outcomes.delta[:, at] = end.point.delta
    before = outcomes.work[program][1, fits]
    began = outcomes.began_at_minimum
    began[fits] = (began[fits] | (before == 0)) & calls.began_at(end)
    outcomes.work[program][:, fits] += [[calls.iterations], [calls.evaluations]]
    outcomes.work[STEPS][:, fits] += calls.steps[:, np.newaxis]
    outcomes.work[CHECK][:, fits] += [[calls.polishes], [calls.problem.calls - calls.evaluations]]
    for k in fits.tolist() if calls.listing else ():
        outcomes.extras[k].add_listing(calls.report)
    if len(outcomes.counts) == 1:
        shifted = (replace(path, evaluations=path.evaluations + before) for path in calls.paths)
        outcomes.extras[0].paths += shifted
