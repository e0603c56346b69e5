"""The package's arrays, and sums over all observations.

The observation is the last axis of every array inside the package: x and delta are
(m, n), y is (q, n), the Jacobians are (q, p, n) and (q, m, n). In memory that is
FORTRAN's X(N,M) and FJACB(N,NP,NQ), so the caller's view is just the transpose.
Vectors of parameters are lists, which are quicker than arrays at their size.
"""

import math
import sys
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import ddot, dnrm2

Array: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]

EPSILON = sys.float_info.epsilon
HUGE = sys.float_info.max

# Up to this length a vector fits the cache, and BLAS keeps it on one thread. Waking threads
# for so little work costs more than it gains, and far more on a busy machine.
BATCH = 8192
_FEW = 2000  # counting starts faster than `all` and `any`, but runs slower


def dot(a: Array, b: Array) -> float:
    if a.size <= BATCH:
        product: float = ddot(a.ravel(), b.ravel())
        return product
    return float(np.einsum("ij,ij->", a, b))


def square(values: Array) -> float:
    if values.size <= BATCH:
        total: float = ddot(flat := values.ravel(), flat)
        return total
    return dot(values, values)


def norm(values: Array) -> float:
    """The Euclidean norm, also where the squares overflow or vanish."""
    total = square(values)
    return math.sqrt(total) if 1e-290 < total < 1e290 else float(dnrm2(values.ravel()))


def has_zero(values: Array) -> bool:
    return not (np.count_nonzero(values) == values.size if values.size < _FEW else values.all())
