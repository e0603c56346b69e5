"""Our own engine, the stacked steps: Levenberg-Marquardt's method for many problems at once.

The problems are the members of a stack. Each has its own damping, and stops when it is done.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vintagefit.fitting._types import EPSILON, Array, Indices, Mask
from vintagefit.fitting.searching._linearization import linearize
from vintagefit.fitting.searching._stack import Stack, across, dot, normal_matrix, solve, times

_FIRST_DAMPING, LEAST_DAMPING, _MOST_DAMPING = 1e-3, 1e-13, 1e6
_STEPS = 60
_CLOSE = 1e-10  # the gain that may remain, in residual variances


class Points(NamedTuple):
    """What the steps need of a `Linearization`, in arrays whose members can be exchanged."""

    beta: Array
    total: Array
    normal: Array
    """J'WJ for the varied parameters."""
    gradient: Array
    slack: Array
    """How far the sum would fall if the errors in x alone moved."""
    delta: Array
    """The best errors in x for this `beta`; empty for exact x."""

    def take(self, members: Indices | Mask) -> "Points":
        return Points(*(each[..., members] for each in self))

    def put(self, members: Indices, others: "Points") -> None:
        for mine, theirs in zip(self, others, strict=True):
            mine[..., members] = theirs

    def take_over(self, others: "Points", where: Mask) -> None:
        if where.any():
            self.put(np.flatnonzero(where), others.take(where))


def solve_linear(stack: Stack, beta: Array) -> tuple[Array, Array]:
    """The points with their linear parameters at the best values, and their sums with exact x."""
    beta, linear, clip = beta.copy(), list(stack.linear), stack.parameters.clip
    beta[linear] = 0.0
    values, basis = stack.expand(stack.x, beta, wanted=linear)
    residuals = (values - stack.y) * stack.weights
    if linear:
        basis *= stack.weights
        normal, gradient = normal_matrix(basis), times(basis, residuals)
        beta[linear] = free = -solve(normal, gradient, LEAST_DAMPING)
        beta = clip(beta.T).T
        # Those that crossed a bound are held on it, and the others are solved for again.
        if (held := np.abs(beta[linear] - free) > 0).any():
            bounds = np.where(held, beta[linear], 0.0)
            gradient += times(normal, bounds)
            beta[linear] = bounds - solve(normal, gradient, LEAST_DAMPING, held)
            beta = clip(beta.T).T
        residuals += across(beta[linear], basis)
    return beta, np.nan_to_num(dot(residuals, residuals), nan=np.inf, posinf=np.inf)


def points_at(stack: Stack, beta: Array, delta: Array | None = None) -> Points:
    if stack.linear:
        beta = solve_linear(stack, beta)[0]
    if stack.x_error is not None and delta is None:
        delta = np.zeros((*stack.x.shape[:2], beta.shape[1]))
    point = linearize(stack, beta, None if stack.x_error is None else delta)
    normal, gradient = normal_matrix(point.slopes), times(point.slopes, point.residuals)
    total = point.total if point.delta is None else dot(point.residuals, point.residuals)
    total[~np.isfinite(total + np.trace(normal))] = np.inf
    best = np.empty((0, len(total))) if point.best_delta is None else point.best_delta
    return Points(beta, total, normal, gradient, point.slack + np.zeros(len(total)), best)


def held_at(stack: Stack, points: Points) -> Mask | bool:
    """Those of the varied parameters that may not move, or that press on a bound."""
    known, held = stack.parameters, False if stack.held is None else stack.held
    if not known.bounded:
        return held
    gradient = np.zeros(points.beta.shape)
    gradient[known.varied] = points.gradient
    return np.asarray(known.pressing(points.beta.T, gradient.T).T[known.varied] | held)


def newton_step(stack: Stack, points: Points, damping: Array | float = 0.0) -> Array:
    return -solve(points.normal, points.gradient, damping + LEAST_DAMPING, held_at(stack, points))


def _moved(stack: Stack, points: Points, step: Array) -> Points:
    beta = points.beta.copy()
    beta[stack.parameters.varied] += step
    return points_at(stack, stack.parameters.clip(beta.T).T, points.delta)


def take_steps(stack: Stack, points: Points, most: int, tolerance: float) -> Indices:
    """Step until the gain is below `tolerance` times the sum. Returns each member's steps."""
    counts = np.zeros(len(points.total), np.intp)
    members = np.flatnonzero(np.isfinite(points.total))
    stack, here = stack.members(members), points.take(members)
    damping = np.full(len(members), _FIRST_DAMPING)
    floor = stack.floor + np.zeros(len(members))
    # Damping by the largest slopes so far keeps a parameter from running off along a plateau.
    largest = np.zeros(here.gradient.shape)
    damped = np.array([k not in stack.linear for k in stack.parameters.wanted])[:, np.newaxis]
    for _ in range(most):
        diagonal = here.normal.diagonal().T
        largest = np.maximum(0.25 * largest, diagonal)
        extra = np.where(damped & (diagonal > 0), damping * largest / diagonal, 0.0)
        step = newton_step(stack, here, extra)
        # Damping shortens the step, so the gain that it predicts is scaled up.
        gain = -dot(step, here.gradient) * (1 + 1e4 * damping) + here.slack
        going = (gain > tolerance * here.total + floor) & (damping < _MOST_DAMPING)
        if not going.any():
            break
        if not going.all():
            points.put(members[~going], here.take(~going))
            stack, here = stack.members(np.flatnonzero(going)), here.take(going)
            members, damping, floor = members[going], damping[going], floor[going]
            largest, step = largest[:, going], step[:, going]
        trial = _moved(stack, here, step)
        better = trial.total <= here.total * (1 + 100 * EPSILON) + here.slack
        trial.take_over(here, ~better)
        here = trial
        counts[members] += 1
        damping = np.maximum(damping * np.where(better, 0.1, 15.0), LEAST_DAMPING)
    points.put(members, here)
    return counts


def minimize(stack: Stack, beta: Array) -> tuple[Points, Indices]:
    """All the way to the minimum. Returns the points that are reached, and their steps."""
    steps = np.ones(beta.shape[1], np.intp)
    if stack.x_error is not None:
        # Far from the curve the errors in x mislead, so the fit with exact x comes first.
        exact = replace(stack, x_error=None)
        points = points_at(exact, beta)
        steps += take_steps(exact, points, _STEPS, 0.1)
        beta = points.beta
    points = points_at(stack, beta)
    steps += take_steps(stack, points, _STEPS, _CLOSE / len(stack.y))
    # An undamped step wins the last digits, whose gain the rounding of the sum hides.
    last = _moved(stack, points, newton_step(stack, points))
    last.take_over(points, ~(last.total <= points.total * (1 + 1e-9) + stack.floor))
    return last, steps
