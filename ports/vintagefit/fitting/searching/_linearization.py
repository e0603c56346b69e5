"""A problem, or a stack of many, linearized at one point. End points are judged from this."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from vintagefit.fitting._types import EPSILON, Array, Mask
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.searching._stack import (
    across,
    dot,
    inverse_root,
    normal_matrix,
    spread,
    times,
)

# Singular values of the normalized Jacobian below these are taken for zero.
_RANK_EXACT, _RANK_DIFFERENCES = 1e-11, 1e-8
_LEAST_PIVOT = 1e-8  # below this the normal equations of a stack lose too many digits
_SHARE = 1e-3  # a parameter with this share in a flat direction is not determined


class Axes(NamedTuple):
    """Directions in which J'WJ is the identity: a unit step from the minimum adds 1 to the sum."""

    directions: Array  # one to a column, over all the parameters
    gradient: Array  # half the sum's slope along each
    undetermined: Mask

    @property
    def step(self) -> Array:
        """The Gauss-Newton step, by which a point is judged."""
        return -times(self.directions, self.gradient)


@dataclass(frozen=True, eq=False)
class Linearization:
    """With errors in x, `delta` is eliminated from `residuals` and `slopes`, to first order.

    For a stack, each number here is an array over the members.
    """

    problem: Problem
    beta: Array
    delta: Array | None
    """The estimated errors in x."""
    fitted: Array
    total: Any
    """The weighted sum of squares."""
    residuals: Array
    slopes: Array
    """The derivatives of the residuals, with a row for each varied parameter."""
    weights: Array
    slack: Any = 0.0
    """How far the sum would fall if `delta` alone moved, to `best_delta`."""
    best_delta: Array | None = None

    def _by_parameter(self, varied: Array) -> Array:
        whole = np.zeros((len(self.beta), *varied.shape[1:]), varied.dtype)
        whole[self.problem.parameters.varied] = varied
        return whole

    @cached_property
    def gradient(self) -> Array:
        """Half the gradient of the sum."""
        return self._by_parameter(times(self.slopes, self.residuals))

    @cached_property
    def free(self) -> Mask:
        """The varied parameters, less those that press against a bound."""
        known, gradient = self.problem.parameters, self.gradient
        if not known.bounded:
            return np.asarray(spread(known.varied, self.beta))
        return np.asarray(known.varied & ~known.pressing(self.beta.T, gradient.T)).T

    @cached_property
    def sound(self) -> Any:
        return np.isfinite(self.total) & np.isfinite(self.gradient).all(axis=0)

    @cached_property
    def influence(self) -> Array:
        """The steepest slope of a residual by each parameter; 0 for a fixed one."""
        influence = self._by_parameter(np.abs(self.slopes).max(axis=1))
        return np.where(influence > 1e-150, influence, 0.0)

    @cached_property
    def rounding(self) -> Array:
        """Each residual's error from the rounding of data and parameters, and from the model."""
        beta, noise = self.beta[self.problem.parameters.varied], self.problem.model.noise
        sizes = np.abs(self.problem.y) * self.weights
        return (EPSILON + noise) * sizes + EPSILON * across(abs(beta), abs(self.slopes))

    @property
    def variance(self) -> Any:
        return self.total / np.maximum(self.problem.freedom, 1)

    @cached_property
    def free_axes(self) -> Axes:
        return self._axes(self.free)

    @cached_property
    def inverse(self) -> Array:
        """The inverse of J'WJ; a stack's has the members first. Infinite where not determined."""
        varied = self.problem.parameters.varied
        block = varied & varied[:, np.newaxis]
        if not self.sound.any():
            return np.where(block, np.nan, 0.0)
        every = spread(varied, self.beta)
        axes = self.free_axes if (self.free == every).all() else self._axes(every)
        matrix = axes.directions.T.swapaxes(-1, -2) @ axes.directions.T
        if (lost := axes.undetermined.T[..., np.newaxis]).any():
            matrix[block & (lost | lost.swapaxes(-1, -2))] = np.nan
            matrix[lost & np.eye(len(varied), dtype=bool)] = np.inf
        return np.asarray(matrix)

    @property
    def drops(self) -> Array:
        """How far the sum would fall if each observation were left out."""
        directions = self.free_axes.directions[self.problem.parameters.varied]
        if self.beta.ndim == 1:
            leverage = np.square(directions.T @ self.slopes).sum(axis=0)
        else:
            leverage = sum(across(each, self.slopes) ** 2 for each in directions.swapaxes(0, 1))
        return np.where(leverage < 0.999, self.residuals**2 / (1 - leverage), 0.0)

    @cached_property
    def _triangle(self) -> Array:
        scale = self.influence[self.problem.parameters.varied, np.newaxis]
        rows = np.vstack([self.slopes / np.where(scale > 0, scale, np.inf), self.residuals])
        return np.asarray(np.linalg.qr(rows.T, mode="r"))

    def _axes(self, moving: Mask) -> Axes:
        varied, model = self.problem.parameters.varied, self.problem.model
        if self.beta.ndim > 1:
            root, pivot = inverse_root(normal_matrix(self.slopes), 0.0, ~moving[varied])
            root = self._by_parameter(root)
            lost = ~(pivot > _LEAST_PIVOT) | (self.influence == 0)
            return Axes(root, across(self.gradient, root), moving & lost)
        inert = moving & (self.influence == 0)
        moving = moving & ~inert
        if not moving.any():
            return Axes(np.zeros((len(moving), 0)), np.zeros(0), inert)
        columns = self._triangle[:, :-1][:, moving[varied]]
        lengths = np.sqrt((columns * columns).sum(axis=0))
        left, values, right = np.linalg.svd(columns / lengths, full_matrices=False)
        kept = values > (_RANK_EXACT if model.exact else max(_RANK_DIFFERENCES, 30 * model.noise))
        directions = np.zeros((len(moving), kept.sum()))
        directions[moving] = (right[kept] / values[kept, None] / lengths / self.influence[moving]).T
        inert[moving] = (np.abs(right[~kept]) > _SHARE).any(axis=0)
        return Axes(directions, self._triangle[:, -1] @ left[:, kept], inert)

    def extrapolated(self, step: Array) -> "Linearization":
        """After a step so short that the slopes serve as they are. For one fit with exact x."""
        known = self.problem.parameters
        beta = known.clip(self.beta + step)
        change = (beta - self.beta)[known.varied] @ self.slopes
        residuals = self.residuals + change
        fitted, total = self.fitted + change / self.weights, residuals @ residuals
        return replace(self, beta=beta, fitted=fitted, total=total, residuals=residuals)

    def moved(self, step: Array) -> "Linearization":
        beta = self.problem.parameters.clip((self.beta + step).T).T
        return linearize(self.problem, beta, self.delta)


def linearize(problem: Problem, beta: Array, delta: Array | None) -> Linearization:
    x = problem.x if delta is None else problem.x + delta
    fitted, slopes = problem.expand(x, beta, by_x=delta is not None)
    weights = problem.weights
    residuals = (fitted - problem.y) * weights
    total = dot(residuals, residuals)
    if delta is None or problem.x_error is None:
        slopes *= weights
        return Linearization(problem, beta, None, fitted, total, residuals, slopes, weights)

    # In units of the errors, each residual is the distance from a point to the tangent plane.
    # `shifts` are the errors in x in these units, and `tilts` the plane's slopes by x.
    slopes, tilts = np.split(slopes, [len(problem.parameters.wanted)])
    shifts, tilts = delta / problem.x_error, tilts * problem.x_error * weights
    if (exact := problem.x_error == 0).any():
        shifts, tilts = np.where(exact, 0.0, shifts), np.where(exact, 0.0, tilts)
    if problem.correlation is not None:
        # What the error in x does not explain of that in y is independent of it.
        tied, free = problem.correlation_parts
        residuals, tilts = (residuals - _over_columns(tied, shifts)) / free, (tilts - tied) / free
        total, weights = dot(residuals, residuals), weights / free
    cosines = 1 / np.sqrt(1 + _over_columns(tilts, tilts))
    distances = (residuals - _over_columns(tilts, shifts)) * cosines
    best = tilts * -(cosines * distances)
    excess = shifts - best
    along = _over_columns(tilts, excess)
    slack = _over_columns(excess, excess).sum(axis=0) + dot(along, along)
    total = total + _over_columns(shifts, shifts).sum(axis=0)
    weights = weights * cosines
    slopes *= weights
    best *= problem.x_error
    return Linearization(
        problem, beta, delta, fitted, total, distances, slopes, weights, slack, best
    )


def _over_columns(a: Array, b: Array) -> Array:
    return np.asarray(a[0] * b[0] if len(a) == 1 else np.einsum("m...,m...->...", a, b))
