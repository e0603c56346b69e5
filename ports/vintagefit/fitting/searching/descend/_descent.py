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
    """Descend by stacked steps, all fits at once. Returns those that have not converged."""
    size, done = len(outcomes.problem.parameters.wanted), 0
    outcomes.converged[fits] = False
    for stack in outcomes.stacks(fits[outcomes.counts[fits] >= max(size, 1)], STEPS):
        own, real = stack.fits, stack.real
        done += len(own)
        if len(fits) > 1:
            plan.progress(f"{done} of {len(fits)} groups")
        points, steps = minimize(stack, np.ascontiguousarray(starts[own].T))
        outcomes.work[STEPS][0, own] += steps
        stack = replace(stack, tally=outcomes.work[CHECK][1])
        end = linearize(stack, points.beta, None if outcomes.delta is None else points.delta)
        outcomes.converged[own] = judge(end).sharp & np.isfinite(end.inverse).all(axis=(-1, -2))
        outcomes.beta[own], outcomes.inverse[own] = end.beta.T, end.inverse
        outcomes.rss[own] = end.total
        outcomes.messages[own] = "the sum of squares converged"
        outcomes.messages[own[~outcomes.converged[own]]] = "no minimum was found"
        at = stack.rows[real]
        outcomes.fitted[at], outcomes.drops[at] = end.fitted[real], end.drops[real]
        if outcomes.delta is not None:
            outcomes.delta[:, at] = points.delta[:, real]
    return fits[~outcomes.converged[fits]]


def by_program(outcomes: Outcomes, fits: Indices, starts: Array, plan: Plan) -> None:
    """Descend by the plan's old program, one fit after another."""
    for done, k in enumerate(fits.tolist()):
        stage = f"group {done + 1} of {len(fits)}: " if len(fits) > 1 else ""
        with outcomes.guard(k) as problem:
            outcomes.check(problem)
            started = problem.starting_at(starts[k])
            check_start(started)
            calls = Calls(started, plan, stage)
            end = calls.run()
            outcomes.beta[k], outcomes.inverse[k] = end.point.beta, end.point.inverse
            outcomes.rss[k] = end.point.total
            record_ending(outcomes, np.array([k]), calls, end)


def record_ending(outcomes: Outcomes, fits: Indices, calls: Calls, end: End) -> None:
    """Record the verdict, the curve and the work. In a shared fit, `fits` are all the groups."""
    at, program = outcomes.gather(fits)[0], calls.method.program
    outcomes.converged[fits] = not end.verdict.fault
    outcomes.messages[fits] = calls.explain(end)
    outcomes.fitted[at] = end.point.fitted
    outcomes.drops[at] = 0 if end.verdict.fault else end.point.drops
    if outcomes.delta is not None and end.point.delta is not None:
        outcomes.delta[:, at] = end.point.delta
    before = outcomes.work[program][1, fits]
    began = outcomes.began_at_minimum  # true only if it holds for every descent so far
    began[fits] = (began[fits] | (before == 0)) & calls.began_at(end)
    outcomes.work[program][:, fits] += [[calls.iterations], [calls.evaluations]]
    outcomes.work[STEPS][:, fits] += calls.steps[:, np.newaxis]
    outcomes.work[CHECK][:, fits] += [[calls.polishes], [calls.problem.calls - calls.evaluations]]
    for k in fits.tolist() if calls.listing else ():
        outcomes.extras[k].add_listing(calls.report)
    if len(outcomes.counts) == 1:
        shifted = (replace(path, evaluations=path.evaluations + before) for path in calls.paths)
        outcomes.extras[0].paths += shifted
