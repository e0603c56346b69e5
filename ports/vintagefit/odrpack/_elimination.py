"""Eliminate delta from the linearised problem (Boggs, Byrd and Schnabel, 1987).

For one observation, with weighted residual f and Jacobians J and V, a step (s, t) minimises

    |f + Js + Vt|^2 + (delta + t)'D(delta + t) + alpha (|Ss|^2 + |Tt|^2).

With E = D + alpha T^2, z = inv(E) D delta, G = inv(E) V' and Omega = I + VG = U'U, what is
left for s is least squares in inv(U')(Js - c), where c = Vz - f. Then
t = G inv(Omega)(c - Js) - z. Each class does this for all observations at once.
"""

import math
from collections.abc import Iterable
from itertools import pairwise, starmap
from typing import TypeAlias

import numpy as np
from scipy.linalg.blas import ddot

from vintagefit.odrpack import _blocks
from vintagefit.odrpack._arrays import BATCH, Array, norm, square
from vintagefit.odrpack._problem import Problem
from vintagefit.odrpack._triangle import from_normal_equations, triangulate
from vintagefit.odrpack._weights import Weights

_ONE = np.array(1.0)  # NumPy takes longer to convert a float than to add it


class Ordinary:
    """Ordinary least squares, which has no delta, and what the other cases share with it."""

    def __init__(self, j: Array, v: Array, wd: Weights, scale: Array, scratch: Array) -> None:
        self._j, self._v, self._wd, self._delta_scale = j, v, wd, scale
        self._slope = v[0]  # V, if it is a number
        q, free, n = self._j.shape
        # LAPACK reads this as a column-major matrix [A | b] with a row for each residual.
        columns = scratch[: (free + 1) * q * n].reshape(free + 1, q, n)
        self._system = columns.reshape(free + 1, -1).T
        self._a = columns[:-1].transpose(1, 0, 2)
        self._b = columns[-1]
        # `dot` starts faster than `@`, but would copy a batch.
        self._matrix = self._j[0] if q == 1 and self._j.flags.c_contiguous else None

    def reduce(self, f: Array, delta: Array, alpha: float) -> Array:
        """[R | c] of the least-squares problem for s, without its damping and scale."""
        self._fill(f, delta, alpha)
        return triangulate(self._system)

    def normal_equations(self, f: Array, delta: Array, alpha: float) -> list[float]:
        """The upper triangle of A'[A | b], row by row."""
        self._fill(f, delta, alpha)
        return _products(self._system.T[:-1], list(self._system.T))

    def complete(self, s: Array, t: Array | None, fill: bool = True) -> tuple[float, float]:
        """|Tt| and |Js + Vt|^2 + t'Dt. With `fill`, t is first fitted to s, at the last alpha."""
        js = s @ self._j if self._matrix is None else s.dot(self._matrix)[None]
        if t is None:
            return 0.0, square(js)
        if fill:
            self._step_delta(js, t)
        js += self._times_v(t)
        return norm(self._delta_scale * t), square(js) + self._wd.square(t)

    def gradient(self, f: Array, delta: Array) -> tuple[Array, Array]:
        """Half the gradient of the sum of squares, by beta and by delta."""
        by_beta = np.einsum("lkn,ln->k", self._j, f)
        return by_beta, np.einsum("ljn,ln->jn", self._v, f) + self._wd.times(delta)

    def _fill(self, f: Array, delta: Array, alpha: float) -> None:
        self._a[...] = self._j
        np.negative(f, out=self._b)

    def _step_delta(self, js: Array, t: Array) -> None:
        t.fill(0.0)

    def _times_v(self, t: Array) -> Array:
        product: Array = np.einsum("ljn,jn->ln", self._v, t)
        return product

    def _damped_diagonal(self, alpha: float) -> Array:
        diagonal = np.square(self._delta_scale)
        diagonal *= alpha
        diagonal += self._wd.diagonal()
        return diagonal


def _products(left: Iterable[Array], right: list[Array]) -> list[float]:
    return [ddot(a, b) for k, a in enumerate(left) for b in right[k:]]


class Scalars(Ordinary):
    """One variable and one response: every matrix is a number."""

    def _eliminate(self, f: Array, delta: Array, alpha: float) -> tuple[Array, Array]:
        """Omega and c."""
        v, wd, z = self._slope, self._wd, delta
        if alpha:
            e = self._damped_diagonal(alpha)
            g, z = v / e, wd.times(z) / e
        else:
            g = v if wd.unit else v / wd.values
        omega = v * g
        omega += _ONE
        c = v * z
        c -= f
        self._kept = g, z, omega, c
        return omega, c

    def _fill(self, f: Array, delta: Array, alpha: float) -> None:
        omega, c = self._eliminate(f, delta, alpha)
        root = np.sqrt(omega)
        np.divide(self._j, root, self._a)
        np.divide(c, root, self._b)

    def normal_equations(self, f: Array, delta: Array, alpha: float) -> list[float]:
        omega, c = self._eliminate(f, delta, alpha)
        rows, weight, out = list(self._j[0]), omega[0], self._b[0]
        return _products((np.divide(row, weight, out) for row in rows), [*rows, c[0]])

    def _step_delta(self, js: Array, t: Array) -> None:
        g, z, omega, c = self._kept
        np.subtract(c, js, t)
        t /= omega
        t *= g
        t -= z

    def _times_v(self, t: Array) -> Array:
        product: Array = self._slope * t
        return product


class Matrices(Ordinary):
    """Any number of variables and responses."""

    def _fill(self, f: Array, delta: Array, alpha: float) -> None:
        e, z = self._wd, delta
        if alpha:
            e = e.with_diagonal(self._damped_diagonal(alpha))
            z = e.solve(self._wd.times(delta)[:, None])[:, 0]
        g = e.solve(self._v.transpose(1, 0, 2))
        q, _, n = self._v.shape
        omega = np.empty((q, q, n))
        for row in range(q):
            np.einsum("jn,jln->ln", self._v[row], g[:, row:], out=omega[row, row:])
            omega[row, row] += 1.0
        root = _blocks.cholesky(omega)
        c = self._times_v(z)
        c -= f
        self._kept = g, z, root, c
        _blocks.solve_transposed(root, self._j, self._a)
        _blocks.solve_transposed(root, c, self._b)

    def _step_delta(self, js: Array, t: Array) -> None:
        g, z, root, c = self._kept
        np.subtract(np.einsum("jln,ln->jn", g, _blocks.solve(root, c - js)), z, t)


class Batches:
    """A long problem, in batches of observations that fit the cache, with their methods."""

    def __init__(self, parts: list[tuple[slice, Ordinary]], free: int) -> None:
        self._parts = parts
        self._upper = np.triu(np.ones((free, free + 1), dtype=bool))

    def reduce(self, f: Array, delta: Array, alpha: float) -> Array:
        """By the normal equations, at half the work, if they lose no digit that matters."""
        calls = [(part, (f[:, span], delta[:, span], alpha)) for span, part in self._parts]
        normal = np.zeros(self._upper.shape)
        normal[self._upper] = np.sum([part.normal_equations(*a) for part, a in calls], axis=0)
        system = from_normal_equations(normal)
        if system is None:
            system = triangulate(np.vstack([part.reduce(*a) for part, a in calls]))
        return system

    def complete(self, s: Array, t: Array | None, fill: bool = True) -> tuple[float, float]:
        pieces = [p.complete(s, t if t is None else t[:, k], fill) for k, p in self._parts]
        lengths, changes = zip(*pieces, strict=True)
        return math.hypot(*lengths), sum(changes)

    def gradient(self, f: Array, delta: Array) -> tuple[Array, Array]:
        pieces = [part.gradient(f[:, span], delta[:, span]) for span, part in self._parts]
        by_beta, by_delta = zip(*pieces, strict=True)
        return np.sum(by_beta, axis=0), np.hstack(by_delta)


Elimination: TypeAlias = Ordinary | Batches


def eliminate(problem: Problem, j: Array, v: Array) -> Elimination:
    """The elimination that suits the problem, for whatever the Jacobians `j` and `v` will hold."""
    kind = Ordinary
    if problem.job.orthogonal:
        kind = Scalars if problem.m == problem.q == 1 else Matrices
    (q, free, n), wd, scale = j.shape, problem.wd, problem.delta_scale
    longest = max(BATCH // q, 2 * free)
    scratch = np.empty((free + 1) * q * min(n, longest))
    if n <= longest:
        return kind(j, v, wd, scale, scratch)
    count = math.ceil(n / longest)
    spans = starmap(slice, pairwise(n * k // count for k in range(count + 1)))
    parts = [(s, kind(j[..., s], v[..., s], wd.of(s), scale[:, s], scratch)) for s in spans]
    return Batches(parts, free)
