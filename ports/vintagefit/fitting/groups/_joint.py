"""Groups with shared parameters as one problem, for the ordinary search."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.models._joint import JointModel
from vintagefit.fitting.posing._parameters import Parameters
from vintagefit.fitting.searching._outcomes import Outcomes
from vintagefit.fitting.searching._strategy import Finding, Plan, search

_MOST_PARAMETERS, _MOST_SLOPES = 1000, 30_000_000


def own_name(name: str, label: Hashable) -> str:
    return f"{name}[{label}]"


def fit_joint(
    outcomes: Outcomes,
    members: Indices,
    labels: Sequence[Hashable],
    starts: Array,
    shared: Sequence[int],
    plan: Plan,
) -> Finding:
    problem, known = outcomes.problem, outcomes.problem.parameters
    own = [j for j in known.wanted if j not in shared]
    common = [j for j in range(len(known.names)) if j not in own]
    places = np.empty((len(members), len(known.names)), np.intp)
    places[:, common] = range(len(common))
    places[:, own] = len(common) + np.arange(len(members) * len(own)).reshape(len(members), -1)
    at, edges = outcomes.gather(members)
    origins = np.array(common + own * len(members))
    if len(origins) > _MOST_PARAMETERS or len(origins) * len(at) > _MOST_SLOPES:
        raise ValueError(
            f"{len(origins)} parameters and {len(at)} observations are too many for one search; "
            "select fewer groups, or fit a formula by ols or odr without region, listing and "
            "iteration limit"
        )
    names = [known.names[j] for j in common]
    names += [own_name(known.names[j], labels[k]) for k in members for j in own]
    start = np.empty(len(origins))
    start[places] = starts[members]
    parameters = Parameters(
        tuple(names), start, known.varied[origins], known.lower[origins], known.upper[origins]
    )
    models = [problem.model.fresh() for _ in members]
    model = JointModel(models, list(map(slice, edges[:-1], edges[1:])), places)
    finding = search(replace(problem.take(at), model=model, parameters=parameters), plan)

    point = finding.end.point
    squares = point.problem.weigh(point.fitted - point.problem.y) ** 2
    if point.delta is not None and (errors := point.problem.x_error) is not None:
        squares += np.square(point.delta / errors).sum(axis=0, where=errors > 0)
    outcomes.beta[members], outcomes.rss[members] = (
        point.beta[places],
        np.add.reduceat(squares, edges[:-1]),
    )
    outcomes.inverse[members] = point.inverse[places[:, :, np.newaxis], places[:, np.newaxis]]
    outcomes.put_ending(members, at, finding)
    return finding
