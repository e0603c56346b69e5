"""Groups as stacks, and the check for convergence across a stack."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vintagefit.fitting._types import Array, Indices, Mask
from vintagefit.fitting.posing._checks import sound_errors
from vintagefit.fitting.searching._outcomes import Outcomes
from vintagefit.fitting.searching._stack import Points, Stack, eliminate, solve
from vintagefit.fitting.searching._verdict import SHARP

_CELLS = 50_000  # of one stack: enough to outweigh the cost of each call to NumPy
_PADDING = 1.3  # the longest group of a stack over the shortest
_STEPS = 60
_LEAST_PIVOT = 1e-8  # below this the normal equations lose too many digits of the errors
_PROBE = 1e-5  # in standard errors
_STEADY = 0.25  # the relative change of a slope that the last step may bring


class Batch(NamedTuple):
    members: Indices
    observations: Indices
    """By row and member. Padding repeats a group's last."""
    real: Mask
    stack: Stack


def batches(outcomes: Outcomes, members: Indices, moving: Sequence[int]) -> Iterator[Batch]:
    problem, known = outcomes.problem, outcomes.problem.parameters
    weights, x_error = problem.weigh(np.ones(len(problem.y))), problem.x_error
    # A faulty error makes its group a straggler, and the ordinary search names the fault.
    if problem.y_error is not None:
        weights = np.where(sound_errors(problem.y_error), weights, np.nan)
    if x_error is not None:
        x_error = np.where(sound_errors(x_error) | (x_error == 0), x_error, np.nan)
    members = members[np.argsort(outcomes.counts[members], kind="stable")]
    while len(members):
        counts = outcomes.counts[members]
        size = min(counts.searchsorted(_PADDING * counts[0], "right"), 1 + _CELLS // counts[0])
        own, counts, members = members[:size], counts[:size], members[size:]
        rows = np.arange(counts[-1])[:, np.newaxis]
        at = outcomes.edges[own] + np.minimum(rows, counts - 1)
        data = problem.x.take(at, 1), problem.y[at], weights[at] * (real := rows < counts)
        errors = None if x_error is None else x_error.take(at, 1)
        yield Batch(
            own,
            at,
            real,
            Stack(problem.model, *data, known.lower, known.upper, list(moving), errors),
        )


def minimize(stack: Stack, beta: Array, shifts: Array | None = None) -> tuple[Points, Indices]:
    """The points that are reached, and their steps."""
    steps = np.zeros(beta.shape[1], np.intp)
    if stack.x_error is not None and shifts is None:
        # Far from the curve the shifts mislead, so the fit with exact x comes first.
        exact = replace(stack, x_error=None)
        steps = exact.descend(points := exact.at(beta), _STEPS, 0.1)
        beta = points.beta
    points = stack.at(beta, shifts)
    return points, steps + stack.descend(points, _STEPS, SHARP**2 / len(stack.y))


def settle(
    outcomes: Outcomes,
    members: Indices,
    starts: Array,
    moving: Sequence[int],
    tick: Callable[[int], None],
    linear: Sequence[int] = (),
) -> Indices:
    """Fit the groups from their rows of `starts`. Returns those that pass the check.

    The `linear` parameters are solved for first. `tick` is told how many have been done.
    """
    passed, done = [members[:0]], 0
    members = members[outcomes.counts[members] >= len(moving)]
    for own, at, real, stack in batches(outcomes, members, moving):
        tick(done := done + len(own))
        beta = np.ascontiguousarray(starts[own].T)
        points, steps = minimize(
            stack, replace(stack, linear=linear).screen(beta)[0] if linear else beta
        )
        points, inverse, sound = _judge(
            stack, points, np.maximum(outcomes.counts[own] - len(moving), 1)
        )
        x = stack.x
        if stack.x_error is not None and outcomes.delta is not None:
            x = x + (delta := points.shifts * stack.x_error)
            outcomes.delta[:, at[real]] = delta[:, real]
        outcomes.fitted[at[real]] = stack.model.values(x, points.beta)[real]
        matrices = np.zeros((len(own), len(beta), len(beta)))
        matrices[np.ix_(range(len(own)), moving, moving)] = inverse.T
        outcomes.beta[own], outcomes.inverse[own], outcomes.rss[own] = (
            points.beta.T,
            matrices,
            points.total,
        )
        outcomes.iterations[own], outcomes.evaluations[own] = steps + 1, steps + 3 + len(moving)
        outcomes.converged[own], outcomes.messages[own] = sound, "the sum of squares converged"
        passed.append(own[sound])
    return np.sort(np.concatenate(passed))


def _judge(stack: Stack, reached: Points, freedom: Indices) -> tuple[Points, Array, Mask]:
    """One last full step, and then the tests of `judge`, with less room for doubt."""
    size, count = reached.gradient.shape
    points = stack.moved(
        reached, -solve(reached.normal, reached.gradient, 0.0, stack.pressing(reached))
    )
    if stack.x_error is not None:
        points = stack.at(points.beta, points.shifts)
    held, variance, floor = stack.pressing(points), points.total / freedom, stack.floor
    unit = np.broadcast_to(np.eye(size)[..., np.newaxis], (size, size, count))
    inverse, pivot = eliminate(points.normal, unit)
    gain = (solve(points.normal, points.gradient, 0.0, held) * points.gradient).sum(axis=0)
    sound = (gain + points.slack <= (10 * SHARP) ** 2 * variance + floor) & (pivot > _LEAST_PIVOT)
    diagonal = points.normal.diagonal().T
    sound &= np.isfinite(points.total) & (
        np.abs(reached.normal.diagonal().T / diagonal - 1) < _STEADY
    ).all(axis=0)
    # The curvature by differences of the gradient tells a saddle.
    curvature, lengths = np.empty(points.normal.shape), _PROBE * np.sqrt(variance / diagonal)
    lengths *= np.where(
        points.beta[stack.moving] + lengths > stack.upper[stack.moving, np.newaxis], -1, 1
    )
    for j in range(size):
        curvature[j] = (
            stack.moved(points, unit[j] * lengths).gradient - points.gradient
        ) / lengths[j]
    rises = eliminate(curvature + curvature.transpose(1, 0, 2), unit[:, :0], 0.0, held)[1] > 0
    return points, inverse, sound & (rises | (points.total <= 1e12 * floor))
