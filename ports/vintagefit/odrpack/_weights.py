"""The structured weights WE and WD."""

from functools import cached_property
from typing import Self

import numpy as np

from vintagefit.odrpack import _blocks
from vintagefit.odrpack._arrays import Array, Mask, dot, square


class Weights:
    """A k by k matrix for each observation.

    `values` is (k, n) for diagonal matrices and (k, k, n) for full ones. Its last axis
    has length 1 if all observations share the matrix. `scalar` is set if the caller gave
    one negative number for all; `leading` is LDWE and LD2WE.
    """

    def __init__(
        self, values: Array, scalar: float | None = None, leading: tuple[int, int] = (1, 1)
    ) -> None:
        self.values = values
        self.scalar = scalar
        self.leading = leading
        self.full = values.ndim == 3
        self.unit = scalar == 1.0

    @classmethod
    def uniform(cls, weight: float, k: int, leading: tuple[int, int] = (1, 1)) -> Self:
        return cls(np.array([weight] * k)[:, None], weight, leading)

    def of(self, observations: slice) -> "Weights":
        return self if self.values.shape[-1] == 1 else Weights(self.values[..., observations])

    def times(self, vectors: Array) -> Array:
        """The product with (k, n) vectors; these themselves under unit weights."""
        if self.unit:
            return vectors
        if self.full:
            product: Array = np.einsum("jkn,kn->jn", self.values, vectors)
            return product
        return self.values * vectors

    def weigh_columns(self, columns: Array) -> None:
        """Multiply a (k, c, n) array in place."""
        if self.full:
            columns[...] = np.einsum("jkn,kcn->jcn", self.values, columns)
        else:
            columns *= self.values[:, None]

    def solve(self, columns: Array) -> Array:
        """inv(W) times a (k, c, n) array, for definite weights."""
        if self.full:
            return _blocks.solve(self._cholesky, columns)
        return columns if self.unit else columns / self.values[:, None]

    @cached_property
    def _cholesky(self) -> Array:
        return _blocks.cholesky(self.values)

    def with_diagonal(self, diagonal: Array) -> "Weights":
        if not self.full:
            return Weights(diagonal)
        k, n = diagonal.shape
        values = np.broadcast_to(self.values, (k, k, n)).copy()
        values.reshape(k * k, n)[:: k + 1] = diagonal
        return Weights(values)

    def square(self, vectors: Array) -> float:
        """The sum of v'Wv over the observations."""
        return square(vectors) if self.unit else dot(vectors, self.times(vectors))

    def diagonal(self) -> Array:
        return np.diagonal(self.values).T if self.full else self.values

    def root(self) -> "Weights":
        """The factor U with U'U = W, for semidefinite weights."""
        if self.unit:
            return self
        root = self._semidefinite[0] if self.full else np.sqrt(self.values)
        return Weights(root, None if self.scalar is None else root.item(0))

    @cached_property
    def _semidefinite(self) -> tuple[Array, Mask]:
        indefinite = np.zeros(self.values.shape[-1], dtype=bool)
        return _blocks.cholesky(self.values, indefinite), indefinite

    def first_invalid(self, *, definite: bool) -> int | None:
        """The first observation whose matrix is not positive (semi)definite."""
        if self.scalar is not None or (not self.full and self.values.min() > 0):
            return None
        if self.full:
            root, invalid = self._semidefinite
            invalid = invalid | (definite & (np.diagonal(root) == 0).any(axis=1))
        else:
            invalid = np.any(self.values <= 0 if definite else self.values < 0, axis=0)
        return int(invalid.argmax()) if invalid.any() else None

    def count_nonzero(self, n: int) -> int:
        """The number of observations that have some weight."""
        if self.scalar:
            return n
        diagonal = self.diagonal()
        count = int(np.count_nonzero(diagonal if len(diagonal) == 1 else diagonal.any(axis=0)))
        return count * n if diagonal.shape[1] == 1 else count
