"""Many small problems as one, so that NumPy can work on all of them at once.

The members of a stack are many starts for one table, or many groups. Each array has one more axis
than in a single problem, its last, which runs over the members. The helpers at the end work with
or without that axis. A cell is one observation of one member.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vintagefit.fitting._types import EPSILON, Array, Indices, Mask
from vintagefit.fitting.posing._checks import sound_errors
from vintagefit.fitting.posing._problem import Problem, bare_problem
from vintagefit.fitting.searching._form import form_of

CELLS = 50_000  # of one stack: enough to outweigh the cost of a call to NumPy, and within the cache
_PADDING = 1.3  # the longest member of a stack over the shortest


@dataclass(eq=False, kw_only=True)
class Stack(Problem):
    """A problem with many members. If the data's last axis has length 1, all members share them.

    A short member is padded with copies of its last row, which have an infinite error. `rows`
    gives each cell's place among the observations that were stacked.
    """

    fits: Indices
    """The fit that each member belongs to."""
    counts: Indices
    """Each member's observations, without the padding."""
    tally: Indices
    """The evaluations of the model so far, for each fit."""
    linear: Sequence[int] = ()
    """The parameters that are solved for exactly at every point."""
    held: Mask | None = None
    """For each member, those of the varied parameters that it may not move."""
    budget: float = math.inf
    """The `work` after which a model that is not `exact` is no longer evaluated."""

    @property
    def freedom(self) -> Any:
        return self.counts - len(self.parameters.wanted)

    @property
    def real(self) -> Mask:
        """The cells that are no padding."""
        return np.arange(len(self.y))[:, np.newaxis] < self.counts

    @property
    def floor(self) -> Array:
        """The sum of squares that rounding alone could cause."""
        y = self.weigh(self.y)
        return np.asarray((100 * (EPSILON + self.model.noise)) ** 2 * dot(y, y))

    def members(self, chosen: Indices) -> "Stack":
        """A stack of these members; one may be chosen several times. `rows` is not updated."""
        data = ("x", "y", "x_error", "y_error", "correlation") if self.y.shape[-1] > 1 else ()
        arrays = {name: getattr(self, name) for name in (*data, "fits", "counts", "held")}
        return replace(self, **{k: v.take(chosen, -1) for k, v in arrays.items() if v is not None})

    def for_the_missing(self) -> "Stack":
        """With exact x, and only the parameters that lack a start value varied."""
        known = replace(self.parameters, varied=np.isnan(self.parameters.start))
        linear = form_of(self.model, known.wanted).linear
        return replace(self, parameters=known, x_error=None, linear=linear)

    def pieces(self, chosen: Indices) -> Iterator[tuple[slice, "Stack"]]:
        """As `members`, in pieces of about `CELLS`, each with its part of `chosen`."""
        size = 1 + CELLS // len(self.y)
        for first in range(0, len(chosen), size):
            yield slice(first, first + size), self.members(chosen[first : first + size])

    def expand(
        self, x: Array, beta: Array, *, by_x: bool = False, wanted: Sequence[int] | None = None
    ) -> tuple[Array, Array]:
        """The model's values, and its derivatives by the `wanted` parameters and then by x."""
        wanted = self.parameters.wanted if wanted is None else wanted
        if self.model.exact:
            np.add.at(self.tally, self.fits, 1)
            return self.model.expand(x, beta, wanted, by_x=by_x)
        # Such a stack has only one table, and its members take their turns.
        found = np.full((1 + len(wanted) + by_x * len(x), len(self.y), beta.shape[1]), np.nan)
        alone = bare_problem(self.model, self.parameters, self.x[..., 0], self.y[:, 0], None, None)
        for k, own in enumerate(beta.T):
            if self.model.work < self.budget and np.isfinite(own).all():
                here = x[..., min(k, x.shape[-1] - 1)]
                alone.calls = 0
                if wanted:
                    found[0, :, k], found[1:, :, k] = alone.expand(here, own, by_x=by_x)
                else:
                    found[0, :, k] = alone.values(here, own)
                self.tally[self.fits[k]] += alone.calls
        return found[0], found[1:]


def stacks(
    problem: Problem, edges: Indices, fits: Indices, tally: Indices, cells: int = CELLS
) -> Iterator[Stack]:
    """Stacks of these fits. The observations of fit k lie between `edges[k]` and `edges[k + 1]`."""
    lengths = np.diff(edges)
    fits = fits[np.argsort(lengths[fits], kind="stable")]
    while len(fits):
        counts = lengths[fits]
        size = min(counts.searchsorted(_PADDING * counts[0], "right"), 1 + cells // counts[0])
        size = size if problem.model.exact else 1
        own, fits = fits[:size], fits[size:]
        counts = counts[:size]
        rows = np.arange(counts[-1])[:, np.newaxis]
        at = edges[own] + np.minimum(rows, counts - 1)
        # A faulty error becomes NaN. The member fails, and `by_program` then names the fault.
        y_error = 1.0 if problem.y_error is None else problem.y_error[at]
        y_error = np.where(sound_errors(np.asarray(y_error)), y_error, np.nan)
        if (x_error := problem.x_error) is not None:
            x_error = x_error.take(at, 1)
            x_error = np.where(sound_errors(x_error) | (x_error == 0), x_error, np.nan)
        data = problem.x.take(at, 1), problem.y[at], x_error
        yield Stack(
            *(problem.about, problem.model.fresh(), problem.parameters, *data),
            y_error=np.where(rows < counts, y_error, np.inf),
            rows=at,
            correlation=None if problem.correlation is None else problem.correlation.take(at, 1),
            fits=own,
            counts=counts,
            tally=tally,
        )


def stack_of(problem: Problem, tally: Indices) -> Stack:
    return next(stacks(problem, np.array([0, len(problem.y)]), np.zeros(1, np.intp), tally))


def dot(a: Array, b: Array) -> Any:
    return a @ b if a.ndim == 1 else np.einsum("nk,nk->k", a, b)


def times(matrix: Array, vector: Array) -> Array:
    return matrix @ vector if vector.ndim == 1 else np.einsum("ink,nk->ik", matrix, vector)


def across(vector: Array, matrix: Array) -> Array:
    """`vector @ matrix`, as `times` is `matrix @ vector`."""
    return times(matrix.swapaxes(0, 1), vector)


def spread(vector: Any, like: Array) -> Any:
    """A vector that is the same for all members, in the shape of `like`."""
    return vector if like.ndim == 1 else vector[:, np.newaxis]


def normal_matrix(slopes: Array) -> Array:
    """J'J for each member of a stack."""
    normal = np.empty((len(slopes), len(slopes), slopes.shape[2]))
    for i, row in enumerate(slopes):
        normal[i, i:] = normal[i:, i] = times(slopes[i:], row)
    return normal


def inverse_root(normal: Array, damping: Array | float, held: Mask | bool) -> tuple[Array, Array]:
    """For each matrix, a D such that DD' is its inverse, and its least pivot.

    The matrix is first scaled to a unit diagonal, so a pivot near 0 means that it is singular.
    This is Cholesky's method across the stack: LAPACK would take the members one by one, and raise
    at a singular one. A parameter that is held, or has no influence, gets zeros.
    """
    size, diagonal = len(normal), normal.diagonal().T
    scale = np.where((diagonal > 0) & np.logical_not(held), diagonal**-0.5, 0.0)
    table = np.concatenate([normal * scale * scale[:, np.newaxis], np.zeros(normal.shape)])
    table[range(size), range(size)] = 1.0 + damping
    table[range(size, 2 * size), range(size)] = scale
    least = np.where(((diagonal > 0) | held).all(axis=0), 1.0, 0.0)
    for j in range(size):
        least = np.minimum(least, table[j, j])
        table[j:, j] /= np.sqrt(np.maximum(table[j, j], EPSILON))
        table[j + 1 :, j + 1 :] -= table[j + 1 :, j, np.newaxis] * table[j + 1 : size, j]
    return table[size:], least


def solve(normal: Array, right: Array, damping: Array | float, held: Mask | bool = False) -> Array:
    root = inverse_root(normal, damping, held)[0]
    return times(root, across(right, root))
