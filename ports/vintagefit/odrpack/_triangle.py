"""The small least-squares problem that is left of a step, and its rank."""

import math
from functools import lru_cache

import numpy as np
from scipy.linalg.blas import ddot
from scipy.linalg.lapack import dgeqp3, dgeqrf, dpotrf, dtrtri, dtrtrs

from vintagefit.odrpack._arrays import Array
from vintagefit.odrpack._condition import estimate_condition
from vintagefit.odrpack._info import NotFinite

_MOST_MAGNIFICATION = 1e5  # of rounding errors by the normal equations, which leaves ten digits


@lru_cache(maxsize=32)
def _upper(p: int) -> Array:
    mask = np.asfortranarray(np.triu(np.ones((p, p + 1))))
    mask.setflags(write=False)
    return mask


def triangulate(system: Array) -> Array:
    """[R | c] from the QR factors of [A | b], which is overwritten."""
    p = system.shape[1] - 1
    factors: Array = dgeqrf(system, 3 * (p + 1), True)[0][:p].copy("F")  # keywords are slow
    factors *= _upper(p)
    return factors


def from_normal_equations(normal: Array) -> Array | None:
    """[R | c] from the upper triangle of A'[A | b]; None if A is not well conditioned."""
    squares = normal.diagonal()
    if not (squares.min() > 1e-200 and np.isfinite(normal).all()):
        return None
    r, failed = dpotrf(normal[:, :-1])
    if failed:
        return None
    unscaled_inverse = np.sqrt(squares)[:, None] * dtrtri(r)[0]
    if not np.square(unscaled_inverse).sum() < _MOST_MAGNIFICATION:
        return None
    return np.column_stack([r, dtrtrs(r, normal[:, -1], trans=1)[0]])


class Triangle:
    """[R | c] for the scaled free parameters, less those that make it singular.

    `kept` lists the parameters that stay, and `inverse` is that of their R.
    """

    def __init__(self, system: Array, eta: float) -> None:
        p = len(system)
        self.system = system
        self.kept = list(range(p))
        self.dropped: list[int] = []
        self._rcond: float | None = None
        self._reduced = system
        r = system[:, :p]
        self.inverse, singular = dtrtri(r)
        # Frobenius norms bound the estimated condition, which spares most steps the estimate.
        flat, flat_inverse = r.ravel("K"), self.inverse.ravel("K")
        condition = math.sqrt(ddot(flat, flat) * ddot(flat_inverse, flat_inverse))
        if singular or not condition * p * eta < 0.5:
            self._drop_dependent(eta)

    def _pivoted(self) -> tuple[Array, list[int]]:
        """R, with LAPACK's leftovers below the diagonal, and the order of its columns."""
        factors, pivots, *_ = dgeqp3(self.system[:, :-1])
        return factors, [k - 1 for k in pivots.tolist()]

    def _drop_dependent(self, eta: float) -> None:
        if not np.isfinite(self.system).all():
            raise NotFinite
        self.kept = self._pivoted()[1]
        while self.kept:
            self._reduced = triangulate(self.system[:, [*self.kept, -1]])
            self._rcond, null_vector = estimate_condition(self._reduced[:, :-1])
            if self._rcond > eta:
                self.inverse = dtrtri(self._reduced[:, :-1])[0]
                return
            self.dropped.append(self.kept.pop(int(np.argmax(np.abs(null_vector)))))
        self.inverse = np.zeros((0, 0))

    @property
    def rcond(self) -> float:
        return estimate_condition(self._pivoted()[0])[0] if self._rcond is None else self._rcond

    def solve(self) -> Array:
        """The Gauss-Newton step of the scaled parameters."""
        return self._back_substitute(self._reduced)

    def solve_damped(self, system: Array, alpha: float) -> Array:
        """The step for another [R | c], damped by alpha, in the parameters kept here."""
        k = len(self.kept)
        if not k:
            return np.zeros(len(system))
        # With the damping rows on top, a huge alpha costs no accuracy.
        stacked = np.zeros((k + len(system), k + 1), order="F")
        stacked.ravel("K")[: k * len(stacked) : len(stacked) + 1] = math.sqrt(alpha)
        stacked[k:] = system if self._rcond is None else system[:, [*self.kept, -1]]
        return self._back_substitute(triangulate(stacked))

    def _back_substitute(self, system: Array) -> Array:
        if self._rcond is None:
            solution: Array = dtrtrs(system[:, :-1], system[:, -1])[0]
            return solution
        solution = np.zeros(len(self.system))
        if self.kept:
            solution[self.kept] = dtrtrs(system[:, :-1], system[:, -1])[0]
        return solution
