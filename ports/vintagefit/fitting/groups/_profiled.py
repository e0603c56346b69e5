"""Shared parameters among too many groups for one Jacobian.

For given shared values each group is fitted in its stack. With the normal matrix of a group split
into the blocks A (own), B (mixed) and C (shared), the sum of C - B'A^-1 B over the groups is the
normal matrix of what remains, and its inverse is the shared parameters' covariance.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.groups._stacked import Batch, batches, minimize
from vintagefit.fitting.searching._outcomes import Outcomes
from vintagefit.fitting.searching._stack import eliminate
from vintagefit.fitting.searching._verdict import ACCEPTED, SHARP

_STEPS, _HALVINGS = 100, 12
_LEAST_PIVOT = 1e-10


class Profile(NamedTuple):
    beta: Array
    """A column for each of all the groups."""
    total: float
    normal: Array
    gradient: Array
    own_inverse: Array
    follow: Array
    """How each group's own parameters move against the shared ones: A^-1 B."""
    free_normal: Array
    """`normal`, with the own parameters that press on a bound held there."""


class Profiler:
    def __init__(self, outcomes: Outcomes, members: Indices, shared: Sequence[int]) -> None:
        self.outcomes, self.members, self.shared = outcomes, members, list(shared)
        self.own = [j for j in outcomes.problem.parameters.wanted if j not in shared]
        self.batches: list[Batch] = list(batches(outcomes, members, self.own))
        self.freedom = max(
            int(outcomes.counts[members].sum()) - len(members) * len(self.own) - len(shared), 1
        )
        self.floor = sum(float(batch.stack.floor.sum()) for batch in self.batches)
        self.steps = 0

    def at(self, beta: Array) -> Profile:
        p, s, beta = len(self.own), len(self.shared), beta.copy()
        total, gradient, (normal, free_normal) = 0.0, np.zeros(s), np.zeros((2, s, s))
        solutions = np.zeros((p, p + s, beta.shape[1]))
        for own, _, _, stack in self.batches:
            points = minimize(stack, stack.clip(beta[:, own]))[0]
            held = stack.pressing(points)
            points = replace(stack, moving=self.own + self.shared).at(points.beta, points.shifts)
            a, b, c = (
                points.normal[:p, :p],
                points.normal[:p, p:],
                points.normal[p:, p:].sum(axis=-1),
            )
            unit = np.broadcast_to(np.eye(p)[..., np.newaxis], a.shape)
            solutions[..., own] = eliminate(a, np.concatenate([unit, b], axis=1), 1e-14)[0]
            follow = eliminate(a, b, 1e-14, held)[0]
            normal += c - np.einsum("pik,pjk->ij", b, solutions[:, p:, own])
            free_normal += c - np.einsum("pik,pjk->ij", b, follow)
            gradient += points.gradient[p:].sum(axis=1) - np.einsum(
                "pik,pk->i", follow, points.gradient[:p]
            )
            beta[:, own], total = points.beta, total + float(points.total.sum())
        return Profile(
            beta, total, normal, gradient, solutions[:, :p], solutions[:, p:], free_normal
        )

    def moved(self, here: Profile, step: Array) -> Profile:
        beta = here.beta.copy()
        beta[self.shared] += step[:, np.newaxis]
        return self.at(beta)

    def search(
        self, starts: Array, progress: Callable[[str], object]
    ) -> tuple[Profile, str | None]:
        """The end, and why it is no minimum if it is none."""
        here = self.at(starts.T)
        while True:
            step, gain, pivot = self._step(here)
            variance = here.total / self.freedom
            if not gain > SHARP**2 * variance + self.floor or self.steps == _STEPS:
                break
            self.steps += 1
            progress(f"shared parameters: step {self.steps}")
            trials = (self.moved(here, step / 2**k) for k in range(_HALVINGS))
            if (lower := next((each for each in trials if each.total < here.total), None)) is None:
                break
            here = lower
        if not pivot > _LEAST_PIVOT:
            return here, "the data do not determine the shared parameters there"
        allowed = ACCEPTED**2 * variance + 1e-13 * here.total + self.floor
        sides = np.linalg.cholesky(np.linalg.inv(here.normal)).T * math.sqrt(variance)
        if gain > allowed or any(
            self.moved(here, side).total < here.total - allowed for side in (*sides, *-sides)
        ):
            return here, "the sum of squares still falls from there"
        return here, None

    def _step(self, here: Profile) -> tuple[Array, float, float]:
        known, beta = self.outcomes.problem.parameters, here.beta[self.shared, self.members[0]]
        held = np.where(
            here.gradient > 0, beta <= known.lower[self.shared], beta >= known.upper[self.shared]
        )
        right = here.gradient[:, np.newaxis, np.newaxis]
        step = -eliminate(here.free_normal[..., np.newaxis], right, 0.0, held[:, np.newaxis])[
            0
        ].ravel()
        return (
            step,
            -float(step @ here.gradient),
            float(eliminate(here.normal[..., np.newaxis], right)[1][0]),
        )

    def inverses(self, here: Profile) -> Array:
        """Each member's block of the inverse of the whole normal matrix."""
        common, count = np.linalg.inv(here.normal), len(self.members)
        unit = np.broadcast_to(np.eye(len(common))[..., np.newaxis], (*common.shape, count))
        through = np.concatenate([-here.follow[..., self.members], unit])
        block = np.einsum("iak,ab,jbk->kij", through, common, through)
        block[:, : len(self.own), : len(self.own)] += here.own_inverse[..., self.members].T
        matrices, order = np.zeros((count, len(here.beta), len(here.beta))), self.own + self.shared
        matrices[np.ix_(range(count), order, order)] = block
        return matrices
