"""A better start for differential equations, by multiple shooting (van Domselaar and Hemker, 1975).

The time is cut into pieces. Each starts from states of its own, set near the data, so no piece can
stray far, as a whole solution does with a wrong period. The gaps between the pieces count as
further residuals, with a weight that grows until the pieces join.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.models._integration import ROUGH, Experience, Restart
from vintagefit.fitting.models._model import Model
from vintagefit.fitting.posing._parameters import Parameters
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.searching._outcomes import SHOOTING, Outcomes
from vintagefit.fitting.searching.descend._steps import points_at, take_steps
from vintagefit.fitting.searching.start._candidates import BUDGET

_MOST_PIECES, _MOST_UNKNOWNS = 24, 200
_WEIGHTS = (0.3, 1.0, 3.0, 10.0, 50.0)
_STEPS = 12


@dataclass(frozen=True)
class _Pieces(Model):
    """`beta` has the parameters and then the states at each node. The gaps follow the values."""

    model: DifferentialModel
    times: Array
    whose: Indices
    """Each observation's place among the times."""
    nodes: list[int]
    """Places among the times, at which one piece ends and the next begins."""
    known: Sequence[Experience]

    @property
    def noise(self) -> float:
        return ROUGH.error

    @property
    def work(self) -> int:
        return sum(each.work for each in self.known)

    def piece(
        self, x: Array, beta: Array, k: int
    ) -> tuple[slice, tuple[list[float], Array], Restart | None]:
        count, n = len(self.model.parameters), len(self.model.system.states)
        edges = [-1, *self.nodes, len(self.times) - 1]
        span = slice(edges[k] + 1, edges[k + 1] + 1)
        constants = next(self.model.experiments(x[:, :1], beta[:count]))[1]
        states = tuple(beta[count + (k - 1) * n : count + k * n].tolist())
        return (
            span,
            (list(constants), self.times[span]),
            Restart(self.times[edges[k]], states) if k else None,
        )

    def values(self, x: Array, beta: Array) -> Array:
        return self.expand(x, beta, [])[0]

    def expand(
        self, x: Array, beta: Array, wanted: Sequence[int], *, by_x: bool = False
    ) -> tuple[Array, Array]:
        model, system = self.model, self.model.system
        count, n = len(model.parameters), len(system.states)
        own = [k for k in wanted if k < count]
        names = [model.parameters[k] for k in own]
        states = np.full((len(self.times), n), np.nan)
        slopes = np.zeros((len(self.times), len(own) + len(beta) - count, n))
        try:
            for k in range(len(self.nodes) + 1):
                span, where, restart = self.piece(x, beta, k)
                first = len(own) + (k - 1) * n
                by = [*names, *(range(n) if k else ())] if wanted else []
                found = model.integrator.solve(*where, ROUGH, by, self.known[k], restart)
                rows = [*range(len(own)), *range(first, first + n)][: len(by)]
                states[span], slopes[span, rows] = found[:, 0], found[:, 1:]
        except ArithmeticError:
            states[:] = np.nan
        values, direct = model.readout.expand(
            np.vstack([states[self.whose].T, x]), beta[:count], own, by_x=True
        )
        observed = np.einsum("okn,no->ko", slopes[self.whose], direct[len(own) : len(own) + n])
        observed[: len(own)] += direct[: len(own)]
        gaps = slopes[self.nodes].transpose(1, 0, 2).reshape(len(observed), -1)
        gaps[len(own) :] -= np.eye(len(beta) - count)
        values = np.concatenate([values, states[self.nodes].ravel() - beta[count:]])
        return values, np.hstack([observed, gaps])[: len(wanted)]


def shoot(outcomes: Outcomes, k: int, start: Array, tick: Callable[[], object]) -> Array | None:
    """Parameters from which fit k may descend again, if the pieces could be set up."""
    problem = outcomes.problem.take(outcomes.span(k))
    model, known = problem.model, problem.parameters
    assert isinstance(model, DifferentialModel)
    n = len(model.system.states)
    _, _, times, whose = next(model.experiments(problem.x, start))
    count = min(len(times) - 1, _MOST_PIECES, 1 + _MOST_UNKNOWNS // n)
    nodes = np.unique(np.linspace(0, len(times) - 1, count + 1).round().astype(int))[1:-1].tolist()
    if not nodes:
        return None
    pieces = _Pieces(model, times, whose, nodes, [Experience() for _ in range(len(nodes) + 1)])
    try:
        beta = _first_nodes(problem, pieces, start)
    except ArithmeticError:
        return None
    weights, extra = problem.weigh(np.ones(len(problem.y))), len(beta) - len(start)
    sizes = np.abs(beta[len(start) :]).reshape(-1, n).max(axis=0)
    # A gap of a tenth of a state's size counts like a residual of a tenth of the data's.
    unit = np.tile(
        np.abs(problem.weigh(problem.y)).max() / np.where(sizes > 0, sizes, 1.0), len(nodes)
    )
    free = np.full(extra, np.inf)
    parameters = Parameters(
        (*known.names, *[""] * extra),
        beta,
        np.append(known.varied, free > 0),
        np.append(known.lower, -free),
        np.append(known.upper, free),
    )
    (whole,) = outcomes.stacks(np.array([k]), SHOOTING)
    y = np.append(problem.y, np.zeros(extra))[:, np.newaxis]
    whole = replace(whole, model=pieces, parameters=parameters, y=y, budget=BUDGET)
    for weight in _WEIGHTS:
        tick()
        stack = replace(whole, y_error=1 / np.append(weights, weight * unit)[:, np.newaxis])
        points = points_at(stack, beta[:, np.newaxis])
        outcomes.work[SHOOTING][0, k] += take_steps(stack, points, _STEPS, 1e-3)[0]
        beta = points.beta[:, 0]
    return beta[: len(start)]


def _first_nodes(problem: Problem, pieces: _Pieces, start: Array) -> Array:
    """Integrate piece by piece, and at each node move the states the least way to the data."""
    model, beta = pieces.model, start
    clock, whose = problem.x[model.rows[model.system.time]], problem.whose
    series = [np.flatnonzero(whose == k) for k in np.unique(whose)]
    series = [rows[np.argsort(clock[rows])] for rows in series]
    x = problem.x[:, [rows[0] for rows in series]]
    for k, node in enumerate(pieces.nodes):
        _, where, restart = pieces.piece(problem.x, beta, k)
        states = model.integrator.solve(*where, ROUGH, (), pieces.known[k], restart)[-1, 0]
        x[model.rows[model.system.time]] = now = pieces.times[node]
        data = np.array([np.interp(now, clock[rows], problem.y[rows]) for rows in series])
        on_top = np.vstack([np.repeat(states[:, np.newaxis], len(series), axis=1), x])
        values, slopes = model.readout.expand(on_top, start, [], by_x=True)
        if np.isfinite(slopes).all():
            states = states + np.linalg.lstsq(slopes[: len(states)].T, data - values, rcond=None)[0]
        beta = np.append(beta, states)
    return beta
