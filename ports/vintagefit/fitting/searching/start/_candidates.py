"""Candidates for the start values: the best of many random draws, after some stacked steps.

This is done in rounds. Each later round draws variations of the best points so far.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.models._implicit import ImplicitModel
from vintagefit.fitting.models._integration import ROUGH
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.searching._form import form_of
from vintagefit.fitting.searching._outcomes import START, Outcomes
from vintagefit.fitting.searching._stack import Stack, stacks
from vintagefit.fitting.searching.descend._steps import points_at, solve_linear, take_steps
from vintagefit.fitting.searching.start._draws import Draws

BUDGET = 35_000_000  # of `Model.work`, for differential equations: a few seconds
_ROWS = 256
_TOGETHER = 3000  # rows, of all the fits whose draws take their steps together
_KEPT, _CANDIDATES = 6, 3
_DISTINCT, _GAIN = 1e-4, 1e-3  # relative, between two sums


class Effort(NamedTuple):
    """How many random points one fit's search draws in a round, and the most rounds."""

    draws: int
    movers: int
    """Those that take 10 steps."""
    finishers: int
    """Those that take 30 more."""
    rounds: int


FULL, BRIEF = Effort(3000, 150, 24, 12), Effort(400, 16, 3, 1)
_LATER, _INTEGRATED = Effort(1000, 50, 10, 0), Effort(200, 12, 3, 12)


def find_candidates(
    outcomes: Outcomes, fits: Indices, effort: Effort, hints: Array, tick: Callable[[int], None]
) -> list[tuple[Array, Array]]:
    """Distinct low points, the lowest first. Parameters that have a start value keep it.

    Each comes with its sum, as a multiple of the first one's. A fit that has no more gets NaN.
    `hints` are points, one to a column, that join every fit's draws. `tick` hears of the fits done.
    """
    starts = np.full((_CANDIDATES, *outcomes.beta.shape), np.nan)
    excess = np.ones(starts.shape[:2])
    for done, stack, rounds in _batches(outcomes, fits):
        going = list(range(len(rounds)))
        own = effort if stack.model.exact else _INTEGRATED
        for turn in range(own.rounds):
            tick(done)
            own = _LATER if turn and stack.model.exact else own
            points = [rounds[j].movers(stack.members(np.array([j])), own, hints) for j in going]
            ends = _lowered(stack, going, points, 10, 1e-4)
            tick(done)
            points = [rounds[j].best_of(*end)[0][:, : own.finishers] for j, end in ends.items()]
            ends = _lowered(stack, going, points, 30, 1e-6)
            going = [j for j, end in ends.items() if rounds[j].goes_on(*end)]
            if not going or stack.model.work >= stack.budget:
                break
        for k, own_rounds in zip(stack.fits, rounds, strict=True):
            outcomes.twin_ratios += own_rounds.twin_ratios()
            best, totals = own_rounds.best.T[:_CANDIDATES], own_rounds.totals[:_CANDIDATES]
            starts[: len(best), k] = stack.parameters.clip(np.nan_to_num(best, nan=1.0))
            excess[: len(best), k] = totals / totals[0]
    return list(zip(starts, excess, strict=True))


def _batches(outcomes: Outcomes, fits: Indices) -> Iterator[tuple[int, Stack, list["_Rounds"]]]:
    """Stacks of the thinned tables, each with the count of fits before it, and its rounds."""
    for first in range(0, len(fits), _ROWS):
        part = fits[first : first + _ROWS].tolist()
        rounds = {k: _Rounds(outcomes.problem.take(outcomes.span(k))) for k in part}
        samples = [each.sample for each in rounds.values()]
        counts = np.zeros_like(outcomes.counts)
        counts[part] = [len(each.y) for each in samples]
        x, y = np.hstack([each.x for each in samples]), np.hstack([each.y for each in samples])
        errors = 1 / np.hstack([each.weigh(np.ones(len(each.y))) for each in samples])
        whole = replace(outcomes.problem, x=x, y=y, x_error=None, y_error=errors, correlation=None)
        edges, tally = np.append(0, counts.cumsum()), outcomes.work[START][1]
        for stack in stacks(whole, edges, np.array(part), tally, _TOGETHER):
            if isinstance(model := stack.model, DifferentialModel):
                stack = replace(
                    stack, model=replace(model, accuracies=(ROUGH, ROUGH)), budget=BUDGET
                )
            elif isinstance(model, ImplicitModel):
                stack = replace(stack, model=replace(model, rough=True))
            yield first, stack.for_the_missing(), [rounds[k] for k in stack.fits.tolist()]
            first += len(stack.fits)


def _lowered(
    stack: Stack, members: Sequence[int], points: Sequence[Array], steps: int, tolerance: float
) -> dict[int, tuple[Array, Array]]:
    """For each of these members, its points after so many steps, and their sums."""
    sizes, beta = [each.shape[1] for each in points], np.hstack(points)
    totals = np.empty(beta.shape[1])
    for part, piece in stack.pieces(np.repeat(members, sizes)):
        take_steps(piece, ends := points_at(piece, beta[:, part]), steps, tolerance)
        beta[:, part], totals[part] = ends.beta, ends.total
    cuts = np.cumsum(sizes)[:-1]
    pairs = zip(np.split(beta, cuts, axis=1), np.split(totals, cuts), strict=True)
    return dict(zip(members, pairs, strict=True))


class _Rounds:
    """The state of one fit's search. It is seeded alike whether the fit is alone or in a group."""

    def __init__(self, problem: Problem) -> None:
        model, known, generator = problem.model, problem.parameters, np.random.default_rng(0)
        assert isinstance(model, FormulaModel | DifferentialModel)
        self.problem, self.residuals = problem, _about_the_median(problem)
        self.sample = _thinned(problem, self.residuals, generator)
        drawn = sorted(form_of(model, np.flatnonzero(np.isnan(known.start)).tolist()).nonlinear)
        self.draws = Draws(problem, model, self.sample, drawn, generator)
        self.best, self.totals = np.empty((len(known.start), 0)), np.empty(0)
        self._seen: list[tuple[Array, Array]] = []
        self._idle, self._floor = 0, 0.0

    def movers(self, stack: Stack, effort: Effort, hints: Array) -> Array:
        """New draws, and of these the ones that are worth some steps."""
        if not len(self.totals):
            self._floor = stack.floor[0]
            beta = self.draws.fresh(effort.draws, self.residuals)
            hints = np.where(stack.parameters.varied[:, np.newaxis], hints, beta[:, :1])
            beta = np.hstack([beta, hints])
        else:
            rest = self.problem.y - stack.model.values(self.problem.x, self.best[:, 0])
            if np.isfinite(rest).all():
                self.residuals = self.problem.weigh(rest)
            parents = np.hstack([self.best[:, :1], self.best])
            beta = self.draws.varied(parents, effort.draws, self.residuals)
        totals = np.empty(beta.shape[1])
        for part, piece in stack.pieces(np.zeros(len(totals), np.intp)):
            beta[:, part], totals[part] = solve_linear(piece, beta[:, part])
        order = self._ranking(beta, totals)
        self._drawn = beta[:, order[:_KEPT]], totals[order[:_KEPT]]
        # The lowest points tend to lie in one valley, so a third come from further down the list.
        lowest = 2 * effort.movers // 3
        rest = self.draws.generator.permutation(order[lowest : np.isfinite(totals).sum() // 2])
        return beta[:, [*order[:lowest], *rest[: effort.movers - lowest]]]

    def _ranking(self, beta: Array, totals: Array) -> Indices:
        return np.lexsort([totals, self.draws.aliased(beta), np.isinf(totals)])

    def best_of(self, beta: Array, totals: Array) -> tuple[Array, Array]:
        """In the order of their sums. Of those that have come to one minimum, one is kept."""
        self._seen.append((beta, totals))
        order = self._ranking(beta, totals)
        repeats = np.abs(np.diff(totals[order], prepend=-1.0)) < _DISTINCT * totals[order]
        return beta[:, order[~repeats]], totals[order[~repeats]]

    def goes_on(self, beta: Array, totals: Array) -> bool:
        """Take in a round's end points, and say whether another round is worth while."""
        if not np.isfinite(totals).any():  # there are no slopes, or the budget is spent
            beta, totals = self._drawn
        before = self.totals[0] if len(self.totals) else np.nan
        best, least = self.best_of(np.hstack([self.best, beta]), np.append(self.totals, totals))
        aliased = self.draws.aliased(best)
        kept = np.flatnonzero(~aliased | aliased.all())[:_KEPT]
        self.best, self.totals = best[:, kept], least[kept]
        self._idle = self._idle + 1 if self.totals[0] >= (1 - _GAIN) * before - self._floor else 0
        # The more unknowns, the more ways there are to have one term wrong.
        return self._idle <= (len(self.draws.drawn) - 1) // 2

    def twin_ratios(self) -> list[Array]:
        """From the best point to others with its sum, unless they hold only the same numbers."""
        drawn, known, ratios = self.draws.drawn, [self.best[:, 0]], []
        beta, totals = (np.concatenate(each, axis=-1) for each in zip(*self._seen, strict=True))
        for point in beta.T[np.abs(totals - self.totals[0]) < _GAIN * totals + self._floor]:
            sizes = np.sort(np.abs(np.array([point, *known])[:, drawn]))
            if not self.draws.waves and (np.abs(sizes[1:] / sizes[0] - 1).max(axis=1) > 0.2).all():
                known.append(point)
                ratios.append(np.nan_to_num(point / known[0], nan=1.0))
        return ratios[:_CANDIDATES]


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
