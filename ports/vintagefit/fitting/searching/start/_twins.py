"""Twins: other values of the parameters that give exactly the same curve.

Moves such as a change of sign or an exchange of two rates suggest twins. After a move the other
parameters are fitted to the curve, and the move is kept if they bring it back. Of all twins the
plainest is taken, by a rule that knows only their values and the parameters' names.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, islice, product
from typing import Any, NamedTuple

import numpy as np

from vintagefit.fitting._types import Array, Indices, Mask
from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.models._model import Model
from vintagefit.fitting.posing._parameters import Parameters
from vintagefit.fitting.posing._problem import bare_problem
from vintagefit.fitting.searching._form import form_of
from vintagefit.fitting.searching._outcomes import CHECK, Outcomes
from vintagefit.fitting.searching._stack import Stack, across, dot, stack_of
from vintagefit.fitting.searching.descend._steps import (
    newton_step,
    points_at,
    solve_linear,
    take_steps,
)
from vintagefit.fitting.searching.start._candidates import BUDGET

_SAME = 1e-6  # the squared distance between two curves, relative to the sum of squares
_APART = 1e4  # times that distance, between the curves that the slopes predict
_CLOSE = 2e-3  # relative, between two values
_LONGEST_TERM, _MOST_RATIOS, _MOST_MOVES = 3, 4, 400


class Twins(NamedTuple):
    """A row for each fit."""

    plainest: Array
    other: Array
    """A twin of `plainest` that differs in more than signs and phases, or NaN."""
    is_new: Mask
    """Whether `other` has a new value. If not, the values only trade places."""


def find_twins(outcomes: Outcomes, fits: Indices) -> Twins:
    """Of these fits' end points."""
    beta, model, known = outcomes.beta, outcomes.problem.model, outcomes.problem.parameters
    found = Twins(beta.copy(), np.full(beta.shape, np.nan), np.zeros(len(beta), bool))
    if not form_of(model, known.wanted).nonlinear:
        return found
    family = _Family(model, known, outcomes.twin_ratios)
    is_sought = bool(np.isnan(known.start).any())
    if not is_sought and type(model) is FormulaModel:
        is_sought = _has_odd_twin(model.outputs, known.names, (*model.rows,), (*known.wanted,))
    if not is_sought:  # so that a fit with start values need not wait for this search
        fits = fits[family.has_strayed(beta[fits].T)]
    for stack in outcomes.stacks(fits, CHECK):
        own, stack = stack.fits, replace(stack, x=outcomes.estimated_x(stack))
        plainest, other, found.is_new[own] = family.explore(stack, beta[own].T, outcomes.rss[own])
        found.plainest[own], found.other[own] = plainest.T, other.T
    return found


@lru_cache(64)
def _has_odd_twin(outputs: Any, names: tuple[str, ...], columns: Any, wanted: Any) -> bool:
    """Whether a formula has a twin that is more than an exchange of terms, at random values."""
    model = FormulaModel(outputs, names, {name: j for j, name in enumerate(columns)})
    generator = np.random.default_rng(0)
    n, free = 10 * len(names), np.full(len(names), np.inf)
    known = Parameters(names, free * np.nan, np.isin(range(len(names)), wanted), -free, free)
    x = np.vstack([generator.uniform(0, 4, (len(columns), n)), np.arange(n) % len(outputs)])
    problem = bare_problem(model, known, x, np.zeros(n), None, None)
    stack = stack_of(problem, np.zeros(1, np.intp))
    beta = generator.uniform(0.5, 2, (len(names), 1))
    ours, other, _ = _Family(model, known, []).explore(stack, beta, np.zeros(1))
    return bool((np.abs(np.sort(ours, 0) - np.sort(other, 0)) > _CLOSE).any())


class _Family:
    """The twins of one model. Each point is a column."""

    def __init__(self, model: Model, known: Parameters, ratios: Sequence[Array]) -> None:
        self.form, self.names, self.ratios = form_of(model, known.wanted), known.names, ratios
        self.shapes = [k for k in self.form.nonlinear if k not in self.form.phases]
        self.given = np.isfinite(known.start)[:, np.newaxis]
        self.usual = np.where(self.given, known.start[:, np.newaxis], 0.0)
        self.signs = np.where(self.given, np.sign(self.usual), 1.0)
        self.signs[self.form.phases] = 0.0

    def has_strayed(self, beta: Array) -> Mask:
        """Whether a twin may be nearer to the start values, by its signs, phases or order."""
        flipped = (beta * self.signs < 0)[self.shapes]
        apart = np.abs(beta[self.shapes, np.newaxis] - self.usual[self.shapes])
        own = apart.diagonal().T
        crossed = (apart + apart.swapaxes(0, 1)) * 1.001 < own + own[:, np.newaxis]
        return np.asarray(flipped.any(axis=0) | crossed.any(axis=(0, 1)) | bool(self.form.angles))

    def explore(self, stack: Stack, beta: Array, rss: Array) -> tuple[Array, Array, Mask]:
        """The plainest twin, the one that is worth a mention, and whether that has a new value."""
        curve = stack.expand(stack.x, beta, wanted=[])[0]
        stack = replace(stack, y=curve, x_error=None, linear=self.form.linear, budget=BUDGET / 2)
        rise = stack.weigh(curve - curve[0])
        tolerance = _SAME * rss + _SAME**2 * dot(rise, rise) + stack.floor
        for _ in range(3 * len(self.form.nonlinear)):
            before, twins = beta, self._neighbours(stack, beta, tolerance)
            for twin in twins:
                beta = np.where(self._is_plainer(twin, beta), twin, beta)
            if np.array_equal(beta, before):
                break
        # A twin ranks 1 if values trade places, and 2 if one is new.
        other, rank = np.full(beta.shape, np.nan), np.zeros(beta.shape[1])
        for twin in twins:
            resized, new = self._changes(twin, beta)
            own = resized.any(axis=0) + new.any(axis=0).astype(float)
            is_taken = (own > rank) | (own == rank) & (own > 0) & self._is_plainer(twin, other)
            other, rank = np.where(is_taken, twin, other), np.maximum(rank, own)
        return beta, other, rank > 1

    def _changes(self, twin: Array, beta: Array) -> tuple[Mask, Mask]:
        """The parameters, phases apart, that have another size; and those of a size that is new."""
        same = np.abs(np.abs(twin[:, np.newaxis]) - np.abs(beta)) <= _CLOSE * np.abs(beta)
        resized = ~same.diagonal().T & np.isfinite(twin)
        resized[self.form.phases] = False
        return resized, resized & ~(same & resized).any(axis=1)

    def _is_plainer(self, twin: Array, beta: Array) -> Mask:
        """By the first of these in which they differ: signs, phases, start values, order.

        The plain signs and phases are those of the start values, or else plus and zero. Of two
        values that trade places, the first in the formula is the smaller. But if the trade makes
        a third value new, the first in the alphabet is the larger, as in ka > ke and k1 > k2.
        """
        resized, new = self._changes(twin, beta)
        by_name = sorted(self.shapes, key=lambda k: self.names[k].casefold())
        keys = [
            [
                (point * self.signs < 0)[self.shapes].sum(axis=0),
                (self._distance(point) * (resized & self.given))[self.shapes].sum(axis=0),
                (point * self.signs < 0)[self.form.linear].sum(axis=0),
                np.abs(point - self.usual)[self.form.phases].sum(axis=0),
                *(-point * (resized & ~new & new.any(axis=0)))[by_name],
                *(-point * new)[by_name],
                *(point * resized)[self.shapes],
            ]
            for point in (twin, beta)
        ]
        ours, theirs = np.array(keys)
        gaps = np.where(np.abs(ours - theirs) > 1e-6 * np.abs(ours), ours - theirs, 0.0)
        first = gaps[(gaps != 0).argmax(axis=0), range(gaps.shape[1])]
        # A given value is changed only by a twin that brings the nonlinear ones nearer to theirs.
        is_allowed = ~(resized & self.given).any(axis=0) | (gaps[1] < 0)
        return np.asarray((first < 0) & np.isfinite(twin[0]) & is_allowed)

    def _distance(self, point: Array) -> Array:
        sizes = np.abs(point) + np.abs(self.usual)
        return np.asarray(np.nan_to_num(np.abs(point - self.usual) / sizes))

    def _neighbours(self, stack: Stack, beta: Array, tolerance: Array) -> list[Array]:
        """The twins that one move leads to, with NaN for a member that has none there."""
        moves = list(islice(self._moves(stack, beta), _MOST_MOVES))
        known, count = stack.parameters, beta.shape[1]
        if not moves:
            return []
        points = np.hstack([point for point, _ in moves])
        held = np.array([[k in places for _, places in moves] for k in known.wanted])
        held, members = held.repeat(count, axis=1), np.tile(np.arange(count), len(moves))
        points[:, (points != known.clip(points.T).T)[self.form.nonlinear].any(axis=0)] = np.nan
        for part, piece in stack.pieces(members):
            piece = replace(piece, held=held[:, part])
            points[:, part] = _brought_back(piece, points[:, part], tolerance[members[part]])
        twins = [each for each in np.split(points, len(moves), axis=1) if not np.isnan(each).all()]
        slopes = stack.expand(stack.x, beta)[1] * stack.weights if twins else beta
        for twin in twins:
            # A point further along a flat valley is no twin. The slopes would have foretold it.
            change = across((twin - beta)[known.varied], slopes)
            is_along = ~(dot(change, change) > _APART * tolerance)
            twin[:, is_along & self._changes(twin, beta)[1].any(axis=0)] = np.nan
        return twins

    def _moves(self, stack: Stack, beta: Array) -> Iterator[tuple[Array, list[int]]]:
        """Points that may be near a twin, each with the parameters that are right already."""

        def moved(places: list[int], values: Any, point: Array = beta) -> tuple[Array, list[int]]:
            point = point.copy()
            point[places] = values
            return point, places

        # Ratios that the search for start values has met.
        for ratio in self.ratios[:_MOST_RATIOS]:
            yield from ((beta * ratio[:, np.newaxis] ** power, []) for power in (1, -1))
        order, phases = self.form.nonlinear, self.form.phases
        # Changes of sign.
        wrong = [k for k in self.shapes if (beta[k] * self.signs[k] < 0).any()]
        turning = {name for angle in self.form.angles for name in angle.names}
        signed = [k for k in self.shapes if k in wrong or self.names[k] not in turning]
        pairs = [*combinations(wrong, 2), *((k, phase) for k in wrong for phase in phases)]
        for flipped in map(list, [*zip(signed), *pairs]):
            yield moved(flipped, -beta[flipped])
        # Whole and half turns of an angle.
        at = dict(zip(self.names, beta, strict=True))
        at |= {name: stack.x[j, :2] for name, j in stack.model.rows.items()}  # type: ignore[attr-defined]
        for angle, k in product(self.form.angles, order):
            if self.names[k] in angle.names:
                slopes = np.atleast_2d(angle.expand(at, [self.names[k]])[1][0])
                off = beta[k] - self.usual[k]
                # On evenly spaced rows, a frequency too may change by a whole turn from row to row.
                turn = 2 * math.pi / np.abs(slopes[0] if k in phases else slopes[-1] - slopes[0])
                for shift in (0.0, turn / 2) if k in phases else (0.0,):
                    if np.any(change := shift - turn * np.round((off + shift) / turn)):
                        yield moved([k], beta[k] + change)
        # Exchanges of two terms, which are runs of neighbouring parameters.
        for length in range(1, _LONGEST_TERM + 1):
            for i, j in combinations(range(len(order) - length + 1), 2):
                a, b = order[i : i + length], order[j : j + length]
                if i + length <= j and [k in phases for k in a] == [k in phases for k in b]:
                    yield moved(a + b, beta[b + a])
                    if others := [k for k in wrong if k not in a + b]:
                        yield moved(a + b, beta[b + a], moved(others, np.abs(beta[others]))[0])


def _brought_back(stack: Stack, beta: Array, tolerance: Array) -> Array:
    """The points from which the parameters that are not held reach the curve again, or NaN."""
    beta, totals = solve_linear(stack, beta)
    held, known = np.asarray(stack.held), stack.parameters
    is_open = ((~held).sum(axis=0) > len(stack.linear)) & (totals > tolerance) & (totals < np.inf)
    if len(far := np.flatnonzero(is_open)):
        stack, near = stack.members(far), tolerance[far]
        points = points_at(replace(stack, linear=()), beta[:, far])
        # Steps are spent only where the slopes promise to close all of the distance.
        step, divided = newton_step(stack, points), points.beta.copy()
        rest = points.total + (1 + 1e-11) * dot(step, points.gradient)
        is_hopeless = ~((rest < near) & (points.total < 1e12 * near / _SAME))
        points.total[is_hopeless & held[:, far].any(axis=0)] = np.inf
        divided[known.varied] /= 1 - step / divided[known.varied]  # the exact step for a divisor
        others = points_at(stack, known.clip(divided.T).T)
        points.total[is_back := others.total < near] = np.inf
        take_steps(stack, points, 50, 1e-4)
        points.take_over(others, is_back)
        beta[:, far], totals[far] = points.beta, points.total
    return np.where(totals <= tolerance, beta, np.nan)
