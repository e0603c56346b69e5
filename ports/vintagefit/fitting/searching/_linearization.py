"""The problem, linearised at one point. Every method is judged and summarised from this."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vintagefit.fitting._types import EPSILON, Array, Mask
from vintagefit.fitting.posing._problem import Problem

# Singular values of the normalised Jacobian below these are taken for zero.
_RANK_EXACT, _RANK_DIFFERENCES = 1e-11, 1e-8
_SHARE = 1e-3  # a parameter with this share in a flat direction is not determined


class Axes(NamedTuple):
    """Directions along which the linearised sum rises by one in unit length, independently."""

    directions: Array  # one to a column, over all the parameters
    gradient: Array  # half the sum's slope along each
    undetermined: Mask

    @property
    def step(self) -> Array:
        """The Gauss-Newton step, by which a point is judged."""
        return -self.directions @ self.gradient


@dataclass(frozen=True, eq=False)
class Linearization:
    """With errors in x, `delta` is eliminated from `residuals` and `slopes`, to first order."""

    problem: Problem
    beta: Array
    delta: Array | None
    fitted: Array
    total: float
    """The weighted sum of squares."""
    residuals: Array
    slopes: Array
    """Of the residuals, by each varied parameter."""
    slack: float
    """What the sum would gain from moving `delta` alone."""
    weights: Array | float

    @cached_property
    def gradient(self) -> Array:
        """Half that of the sum."""
        gradient = np.zeros(len(self.beta))
        gradient[self.problem.parameters.varied] = self.slopes @ self.residuals
        return gradient

    @cached_property
    def free(self) -> Mask:
        """The varied parameters, less those that press against a bound."""
        known, gradient = self.problem.parameters, self.gradient
        if not known.bounded:
            return known.varied
        pressing = np.where(gradient > 0, self.beta <= known.lower, self.beta >= known.upper)
        free: Mask = known.varied & ~(pressing & (gradient != 0))
        return free

    @cached_property
    def sound(self) -> bool:
        return math.isfinite(self.total) and bool(np.isfinite(self.gradient).all())

    @cached_property
    def influence(self) -> Array:
        """The steepest slope of a residual by each parameter; 0 for a fixed one."""
        influence = np.zeros(len(self.beta))
        influence[self.problem.parameters.varied] = np.abs(self.slopes).max(axis=1)
        return np.where(influence > 1e-150, influence, 0.0)

    @cached_property
    def rounding(self) -> Array:
        """Each residual's error from the rounding of data and parameters, and from the model."""
        beta, noise = self.beta[self.problem.parameters.varied], self.problem.model.noise
        sizes = np.abs(self.problem.y) * self.weights
        return np.asarray((EPSILON + noise) * sizes + EPSILON * (abs(beta) @ abs(self.slopes)))

    @property
    def variance(self) -> float:
        return self.total / max(self.problem.freedom, 1)

    @cached_property
    def free_axes(self) -> Axes:
        return self.axes(self.free)

    @property
    def inverse(self) -> Array:
        """Of J'WJ. What the data do not determine has an infinite variance."""
        varied = self.problem.parameters.varied
        block = varied & varied[:, np.newaxis]
        if not self.sound:
            return np.where(block, math.nan, 0.0)
        axes = self.free_axes if (self.free == varied).all() else self.axes(varied)
        matrix: Array = axes.directions @ axes.directions.T
        if (lost := axes.undetermined).any():
            matrix[block & (lost | lost[:, np.newaxis])] = math.nan
            matrix[lost, lost] = math.inf
        return matrix

    @cached_property
    def _triangle(self) -> Array:
        scale = self.influence[self.problem.parameters.varied, np.newaxis]
        rows = np.vstack([self.slopes / np.where(scale > 0, scale, np.inf), self.residuals])
        return np.asarray(np.linalg.qr(rows.T, mode="r"))

    def axes(self, moving: Mask) -> Axes:
        inert = moving & (self.influence == 0)
        moving = moving & ~inert
        if not moving.any():
            return Axes(np.zeros((len(moving), 0)), np.zeros(0), inert)
        columns = self._triangle[:, :-1][:, moving[self.problem.parameters.varied]]
        lengths = np.sqrt((columns * columns).sum(axis=0))
        left, values, right = np.linalg.svd(columns / lengths, full_matrices=False)
        model = self.problem.model
        kept = values > (_RANK_EXACT if model.exact else max(_RANK_DIFFERENCES, 30 * model.noise))
        directions = np.zeros((len(moving), kept.sum()))
        directions[moving] = (right[kept] / values[kept, None] / lengths / self.influence[moving]).T
        inert[moving] = (np.abs(right[~kept]) > _SHARE).any(axis=0)
        return Axes(directions, self._triangle[:, -1] @ left[:, kept], inert)

    def extrapolated(self, step: Array) -> "Linearization":
        """After a step so short that the slopes serve as they are. For exact x."""
        known = self.problem.parameters
        beta = known.clip(self.beta + step)
        change = (beta - self.beta)[known.varied] @ self.slopes
        residuals = self.residuals + change
        fitted, total = self.fitted + change / self.weights, float(residuals @ residuals)
        return replace(self, beta=beta, fitted=fitted, total=total, residuals=residuals)

    def moved(self, step: Array) -> "Linearization":
        return linearize(self.problem, self.problem.parameters.clip(self.beta + step), self.delta)


def linearize(problem: Problem, beta: Array, delta: Array | None) -> Linearization:
    x = problem.x if delta is None else problem.x + delta
    fitted, slopes = problem.expand(x, beta, by_x=delta is not None)
    wanted = problem.parameters.wanted
    residuals = problem.weigh(fitted - problem.y)
    total, weights = float(residuals @ residuals), problem.weigh(np.ones(1))
    if delta is None or problem.x_error is None:
        return Linearization(
            problem, beta, None, fitted, total, residuals, slopes * weights, 0.0, weights
        )

    # In units of the errors, each row is the distance from a point to a plane.
    uncertain = problem.x_error > 0
    shifts = np.where(uncertain, delta / problem.x_error, 0.0)
    tilts = np.where(uncertain, slopes[len(wanted) :] * problem.x_error * weights, 0.0)
    cosines = 1 / np.sqrt(1 + (tilts * tilts).sum(axis=0))
    distances = (residuals - (tilts * shifts).sum(axis=0)) * cosines
    excess = shifts + tilts * cosines * distances
    slack = float(np.square(excess).sum() + np.square((tilts * excess).sum(axis=0)).sum())
    total += float(np.square(shifts).sum())
    weights = weights * cosines
    slopes = slopes[: len(wanted)] * weights
    return Linearization(problem, beta, delta, fitted, total, distances, slopes, slack, weights)
