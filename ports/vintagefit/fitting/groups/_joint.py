"""Groups with shared parameters as one problem with all the parameters, for an old program."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.models._joint import JointModel
from vintagefit.fitting.posing._parameters import Parameters
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.searching._outcomes import Outcomes, Plan
from vintagefit.fitting.searching.descend._calls import Calls
from vintagefit.fitting.searching.descend._descent import record_ending

_MOST_PARAMETERS, _MOST_SLOPES = 1000, 30_000_000


def own_name(name: str, label: Hashable) -> str:
    return f"{name}[{label}]"


def joint_problem(
    outcomes: Outcomes, fits: Indices, starts: Array, shared: list[int], labels: Sequence[Hashable]
) -> tuple[Problem, Indices]:
    """The problem, and for each group the places of its parameters among the problem's."""
    problem, known = outcomes.problem, outcomes.problem.parameters
    own = [j for j in known.wanted if j not in shared]
    common = [j for j in range(len(known.names)) if j not in own]
    places = np.empty((len(fits), len(known.names)), np.intp)
    places[:, common] = range(len(common))
    places[:, own] = len(common) + np.arange(len(fits) * len(own)).reshape(len(fits), -1)
    at, edges = outcomes.gather(fits)
    origins = np.array(common + own * len(fits))
    if len(origins) > _MOST_PARAMETERS or len(origins) * len(at) > _MOST_SLOPES:
        raise ValueError(
            f"{len(origins)} parameters and {len(at)} observations are too many for one search; "
            "select fewer groups, or fit a formula by ols or odr without region, profile, listing "
            "and iteration limit"
        )
    names = [known.names[j] for j in common]
    names += [own_name(known.names[j], labels[k]) for k in fits for j in own]
    start = np.empty(len(origins))
    start[places] = starts[fits]
    parameters = Parameters(
        tuple(names), start, known.varied[origins], known.lower[origins], known.upper[origins]
    )
    models = [problem.model.fresh() for _ in fits]
    model = JointModel(models, list(map(slice, edges[:-1], edges[1:])), places)
    return replace(problem.take(at), model=model, parameters=parameters), places


def descend_jointly(
    outcomes: Outcomes, fits: Indices, problem: Problem, places: Indices, plan: Plan
) -> None:
    calls = Calls(problem, plan)
    end = calls.run()
    point = end.point
    outcomes.beta[fits] = point.beta[places]
    outcomes.rss[fits] = np.add.reduceat(point.residuals**2, outcomes.gather(fits)[1][:-1])
    outcomes.inverse[fits] = point.inverse[places[:, :, np.newaxis], places[:, np.newaxis]]
    record_ending(outcomes, fits, calls, end)
