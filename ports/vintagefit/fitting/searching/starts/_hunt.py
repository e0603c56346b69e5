"""Thousands of draws, of which the best descend together; then again, from their variations."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.models._integration import ROUGH
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.searching._stack import Stack
from vintagefit.fitting.searching.starts._draws import Draws
from vintagefit.fitting.searching.starts._plainest import plainest
from vintagefit.formulas._analysis import linear_names

SECONDS = 4.0  # for differential equations
_ROWS = 256
_CELLS = 40_000  # that are screened at once, to stay in the cache
_KEPT = 6
_MOST_ROUNDS = 12
_DISTINCT, _GAIN = 1e-4, 1e-3  # relative, between two sums


class _Effort(NamedTuple):
    draws: int
    movers: int
    finishers: int


_FIRST, _LATER = _Effort(3000, 150, 24), _Effort(1000, 50, 10)
_INTEGRATED = _Effort(200, 12, 3)


class Candidate(NamedTuple):
    beta: Array
    total: float
    """Of the thinned table."""


def linear_parameters(model: FormulaModel, places: list[int]) -> list[int]:
    names = linear_names(model.expression, [model.parameters[k] for k in places])
    return [model.parameters.index(name) for name in names]


def hunt(
    problem: Problem, model: FormulaModel | DifferentialModel, tick: Callable[[], None]
) -> list[Candidate]:
    """Distinct low points, the lowest first. Parameters that have a start value keep it."""
    generator, known = np.random.default_rng(0), problem.parameters
    residuals = _about_the_median(problem)
    sample = _thinned(problem, residuals, generator)
    moving = np.flatnonzero(np.isnan(known.start)).tolist()
    columns = sample.x, sample.y, sample.weigh(np.ones(len(sample.y)))
    x, y, weights = (each[..., np.newaxis] for each in columns)
    stack = Stack(model, x, y, weights, known.lower, known.upper, moving)
    if isinstance(model, FormulaModel):
        stack, effort, later = (
            replace(stack, linear=linear_parameters(model, moving)),
            _FIRST,
            _LATER,
        )
    else:
        rough = replace(model.fresh(), accuracies=(ROUGH, ROUGH))
        stack = replace(stack, model=rough, deadline=time.thread_time() + SECONDS)
        effort = later = _INTEGRATED
    drawn = [k for k in moving if k not in stack.linear]
    if not drawn:
        beta, totals = stack.screen(known.start[:, np.newaxis])
        return [Candidate(known.clip(np.nan_to_num(beta[:, 0], nan=1.0)), totals[0])]

    draws = Draws(problem, model, sample, drawn, generator)
    best: list[Candidate] = []
    beta, idle = draws.fresh(effort.draws, residuals), 0
    for _ in range(_MOST_ROUNDS):
        tick()
        before, best = best, _distinct([*best, *_descend(stack, draws, beta, effort)])
        gained = not before or best[0].total < (1 - _GAIN) * before[0].total - stack.floor[0]
        idle = 0 if gained else idle + 1
        # The more unknowns, the more ways there are to have one term wrong.
        if idle > (len(drawn) - 1) // 2 or time.thread_time() > stack.deadline:
            break
        if np.isfinite(
            rest := problem.weigh(problem.y - stack.model.values(problem.x, best[0].beta))
        ).all():
            residuals = rest
        parents, effort = np.transpose([best[0].beta, *(each.beta for each in best)]), later
        beta = draws.varied(parents, effort.draws, residuals)
    if model.exact and np.isfinite(best[0].total):
        best[0] = best[0]._replace(beta=plainest(stack, draws, best[0].beta))
    return [Candidate(known.clip(np.nan_to_num(each.beta, nan=1.0)), each.total) for each in best]


def _about_the_median(problem: Problem) -> Array:
    rest, whose = problem.y.copy(), problem.whose
    for k in np.unique(whose):
        rest[whose == k] -= np.median(rest[whose == k])
    return problem.weigh(rest)


def _thinned(problem: Problem, residuals: Array, generator: np.random.Generator) -> Problem:
    """Rows that stand out are taken more often and weigh less, so that no narrow peak is lost."""
    n = len(problem.y)
    if n <= _ROWS:
        return problem
    squares = residuals**2 if residuals.any() else np.ones(n)
    chances = _ROWS * (0.6 / n + 0.4 * squares / squares.sum())
    order = np.lexsort(problem.x) if len(problem.x) else np.arange(n)
    # One from each stretch, at random: an even step would fold quick waves into slow ones.
    marks = np.arange(_ROWS) + generator.random(_ROWS)
    places = np.minimum(np.cumsum(chances[order]).searchsorted(marks), n - 1)
    rows, repeats = np.unique(order[places], return_counts=True)
    sample = problem.take(rows)
    return replace(
        sample, y_error=np.sqrt(chances[rows] / repeats) / sample.weigh(np.ones(len(rows)))
    )


def _descend(stack: Stack, draws: Draws, beta: Array, effort: _Effort) -> list[Candidate]:
    pieces = np.array_split(beta, -(-beta.shape[1] * len(stack.y) // _CELLS), axis=1)
    screened = [stack.screen(piece) for piece in pieces]
    beta, totals = (np.concatenate(each, axis=-1) for each in zip(*screened, strict=True))
    order = _ranking(draws, beta, totals)
    # The lowest points tend to lie in one valley, so a third are taken from further down the list.
    lowest = 2 * effort.movers // 3
    rest = order[lowest : max(lowest, np.isfinite(totals).sum() // 2)]
    chosen = [*order[:lowest], *draws.generator.permutation(rest)[: effort.movers - lowest]]
    points = stack.at(beta[:, chosen])
    if not np.isfinite(points.total).any():  # there are no slopes, or no time is left
        return [Candidate(beta[:, k], totals[k]) for k in order[:_KEPT]]
    stack.descend(points, 10, 1e-4)
    order = _ranking(draws, points.beta, points.total)
    # Of those that have come to one minimum, one goes on.
    repeats = np.abs(np.diff(points.total[order], prepend=0.0)) < _DISTINCT * points.total[order]
    points = points.take(order[~repeats][: effort.finishers])
    stack.descend(points, 30, 1e-6)
    aliased = draws.aliased(points.beta)
    kept = np.flatnonzero(~aliased | aliased.all())
    return [Candidate(points.beta[:, k], points.total[k]) for k in kept]


def _ranking(draws: Draws, beta: Array, totals: Array) -> Indices:
    return np.lexsort([totals, draws.aliased(beta), np.isinf(totals)])


def _distinct(candidates: list[Candidate]) -> list[Candidate]:
    kept: list[Candidate] = []
    for each in sorted(candidates, key=lambda each: each.total):
        if not kept or each.total > (1 + _DISTINCT) * kept[-1].total:
            kept.append(each)
    return kept[:_KEPT]
