"""Many small fits at once, by damped Gauss-Newton steps on stacked arrays.

The last axis of every array runs over the members: many starts for one table, or many groups.
The normal equations square the condition, so a member that matters is checked afterwards.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from vintagefit.fitting._types import EPSILON, Array, Indices, Mask
from vintagefit.fitting.models._model import Model

_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 1e-3, 1e-13, 1e6


class Points(NamedTuple):
    """With errors in x, their shifts are eliminated to first order, as in `Linearization`."""

    beta: Array
    total: Array
    normal: Array
    """J'WJ for the moving parameters."""
    gradient: Array
    slack: Array
    shifts: Array
    """The best for this `beta`, in units of the errors; empty for exact x."""

    def take(self, members: Indices | Mask) -> "Points":
        return Points(*(each[..., members] for each in self))

    def put(self, members: Indices, others: "Points") -> None:
        for mine, theirs in zip(self, others, strict=True):
            mine[..., members] = theirs


@dataclass(frozen=True)
class Stack:
    """A last axis of length 1 serves all members. Padding has the weight 0."""

    model: Model
    x: Array
    y: Array
    weights: Array
    lower: Array
    upper: Array
    moving: list[int]
    x_error: Array | None = None
    linear: Sequence[int] = ()
    """Those of the moving that are solved for exactly at every point."""
    deadline: float = math.inf
    """After this time of the processor, a model that is not `exact` is no longer asked."""

    def take(self, members: Indices) -> "Stack":
        if self.y.shape[-1] == 1:
            return self
        names = ["x", "y", "weights"] + ["x_error"] * (self.x_error is not None)
        fields: dict[str, Any] = {name: getattr(self, name).take(members, -1) for name in names}
        return replace(self, **fields)

    @property
    def floor(self) -> Array:
        """A sum that is mere rounding."""
        noise = 100 * (EPSILON + self.model.noise)
        return np.asarray(noise**2 * _dot(self.y * self.weights, self.y * self.weights))

    def clip(self, beta: Array) -> Array:
        return np.clip(beta, self.lower[:, np.newaxis], self.upper[:, np.newaxis])

    def expand(self, beta: Array, wanted: Sequence[int]) -> tuple[Array, Array]:
        if self.model.exact:
            return self.model.expand(self.x, beta, wanted)
        found = np.full((1 + len(wanted), len(self.y), beta.shape[1]), np.nan)
        for k, own in enumerate(beta.T):
            if time.thread_time() < self.deadline and np.isfinite(own).all():
                x = self.x[..., 0]
                if wanted:
                    found[0, :, k], found[1:, :, k] = self.model.expand(x, own, wanted)
                else:
                    found[0, :, k] = self.model.values(x, own)
        return found[0], found[1:]

    def screen(self, beta: Array) -> tuple[Array, Array]:
        """The points with their linear parameters solved for, and their sums."""
        beta, linear = beta.copy(), list(self.linear)
        beta[linear] = 0.0
        values, basis = self.expand(beta, linear)
        residuals = (values - self.y) * self.weights
        if linear:
            basis *= self.weights
            normal, gradient = _normal_equations(basis, residuals)
            beta[linear] = free = -solve(normal, gradient, _LEAST_DAMPING)
            beta = self.clip(beta)
            if (held := np.abs(beta[linear] - free) > 0).any():
                bounds = np.where(held, beta[linear], 0.0)
                gradient += (normal * bounds).sum(axis=1)
                beta[linear] = bounds - solve(normal, gradient, _LEAST_DAMPING, held)
                beta = self.clip(beta)
            residuals += np.einsum("ink,ik->nk", basis, beta[linear])
        return beta, np.nan_to_num(_dot(residuals, residuals), nan=np.inf, posinf=np.inf)

    def at(self, beta: Array, shifts: Array | None = None) -> Points:
        if self.linear:
            beta = self.screen(beta)[0]
        count, p = beta.shape[1], len(self.moving)
        if self.x_error is None:
            values, slopes = self.expand(beta, self.moving)
            weights, slack, best = self.weights, np.zeros(count), np.empty((0, count))
            residuals = (values - self.y) * weights
        else:
            shifts = np.zeros(self.x.shape) if shifts is None else shifts
            x = self.x + shifts * self.x_error
            values, slopes = self.model.expand(x, beta, self.moving, by_x=True)
            slopes, tilts = slopes[:p], slopes[p:]
            tilts *= self.x_error * self.weights
            cosines = 1 / np.sqrt(1 + _sum_of_products(tilts, tilts))
            residuals = (values - self.y) * self.weights - _sum_of_products(tilts, shifts)
            residuals *= cosines
            best, weights = tilts * -(cosines * residuals), self.weights * cosines
            excess = shifts - best
            along = _sum_of_products(tilts, excess)
            slack = np.einsum("mnk,mnk->k", excess, excess) + _dot(along, along)
        slopes *= weights
        normal, gradient = _normal_equations(slopes, residuals)
        total = _dot(residuals, residuals)
        total[~np.isfinite(total + np.trace(normal))] = np.inf
        return Points(beta, total, normal, gradient, slack, best)

    def pressing(self, points: Points) -> Mask:
        beta, lower, upper = (each[self.moving] for each in (points.beta, self.lower, self.upper))
        return np.where(points.gradient > 0, beta <= lower[:, None], beta >= upper[:, None])

    def moved(self, points: Points, step: Array) -> Points:
        beta = points.beta.copy()
        beta[self.moving] += step
        return self.at(self.clip(beta), points.shifts)

    def descend(self, points: Points, steps: int, tolerance: float) -> Indices:
        """Move the points until the gain is this share of the sum. Returns each one's steps."""
        counts = np.zeros(len(points.total), np.intp)
        members = np.flatnonzero(np.isfinite(points.total))
        stack, here = self.take(members), points.take(members)
        damping, floor = np.full(len(members), _FIRST_DAMPING), stack.floor + np.zeros(len(members))
        # Damping by the largest slopes so far keeps a parameter from running off along a plateau.
        largest = np.zeros(here.gradient.shape)
        damped = np.array([k not in self.linear for k in self.moving])[:, np.newaxis]
        for _ in range(steps):
            diagonal = here.normal.diagonal().T
            largest = np.maximum(0.25 * largest, diagonal)
            extra = np.where(damped & (diagonal > 0), damping * largest / diagonal, 0.0)
            step = -solve(here.normal, here.gradient, extra + _LEAST_DAMPING, stack.pressing(here))
            gain = -_dot(step, here.gradient) * (1 + 1e4 * damping) + here.slack
            going = (gain > tolerance * here.total + floor) & (damping < _MOST_DAMPING)
            if not going.all():
                points.put(members[~going], here.take(~going))
                if not going.any():
                    return counts
                stack, here = stack.take(np.flatnonzero(going)), here.take(going)
                members, damping, floor = members[going], damping[going], floor[going]
                largest, step = largest[:, going], step[:, going]
            trial = stack.moved(here, step)
            better = trial.total <= here.total * (1 + 100 * EPSILON) + here.slack
            if not better.all():
                trial.put(np.flatnonzero(~better), here.take(~better))
            here = trial
            counts[members] += 1
            damping = np.maximum(damping * np.where(better, 0.1, 15.0), _LEAST_DAMPING)
        points.put(members, here)
        return counts


def _dot(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("nk,nk->k", a, b))


def _sum_of_products(a: Array, b: Array) -> Array:
    return np.asarray(a[0] * b[0] if len(a) == 1 else np.einsum("mnk,mnk->nk", a, b))


def _normal_equations(slopes: Array, residuals: Array) -> tuple[Array, Array]:
    normal = np.empty((len(slopes), len(slopes), residuals.shape[1]))
    for i, row in enumerate(slopes):
        normal[i, i:] = normal[i:, i] = np.einsum("jnk,nk->jk", slopes[i:], row)
    return normal, np.einsum("ink,nk->ik", slopes, residuals)


def solve(normal: Array, right: Array, damping: Array | float, held: Mask | None = None) -> Array:
    return eliminate(normal, right[:, np.newaxis], damping, held)[0][:, 0]


def eliminate(
    normal: Array, right: Array, damping: Array | float = 0.0, held: Mask | None = None
) -> tuple[Array, Array]:
    """The solutions, and the least pivot of each matrix, scaled to a unit diagonal.

    By Gauss and Jordan, across the stack: LAPACK would take the members one by one, and raise
    at a singular one. What is held, or has no influence, gets the answer 0.
    """
    size, diagonal = len(normal), normal.diagonal().T
    is_held = np.zeros(diagonal.shape, bool) if held is None else held
    scale = np.where((diagonal > 0) & ~is_held, diagonal**-0.5, 0.0)[:, np.newaxis]
    table = np.concatenate([normal * scale[:, 0], right], axis=1) * scale
    table[range(size), range(size)] = 1.0 + damping
    least = np.where(((diagonal > 0) | is_held).all(axis=0), 1.0, 0.0)
    for j in range(size):
        least = np.minimum(least, table[j, j])
        row = table[j, j + 1 :] / table[j, j]
        table[:, j + 1 :] -= table[:, j, np.newaxis] * row
        table[j, j + 1 :] = row
    return table[:, size:] * scale, least
