"""The NUMAL procedures that PEIDE declares by code number, on BLAS and LAPACK.

INIVEC, INIMAT, MULVEC, MULROW, DUPVEC, DUPMAT, VECVEC and MATVEC are NumPy's own operations.
For the others the raw wrappers are used because a step works on a handful of numbers: they
cost a third of the NumPy expressions, and a twentieth of `lu_factor` and `lu_solve`.
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas, lapack

Array: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

# dec(a) -> (lu, pivots, info)
dec: Callable[[Array], tuple[Array, Any, int]] = lapack.dgetrf
# Called by position, which is quicker; SciPy's type stubs allow only keywords.
_daxpy: Callable[..., Any] = blas.daxpy
_dger: Callable[..., Any] = blas.dger
_dgetrs: Callable[..., Any] = lapack.dgetrs
# elmvec(x, y, n, c) adds c * x to the contiguous vector y in place, and returns y
elmvec: Callable[[Array, Array, int, float], Array] = _daxpy


def sol(lu: Array, pivots: Any, b: Array) -> None:
    """Overwrite the contiguous vector b with the solution.

    Given several right-hand sides, OpenBLAS wakes its threads however small the system is,
    which on a busy machine takes a thousand times as long as the arithmetic.
    """
    _dgetrs(lu, pivots, b, 0, 1)


def finite(vector: Array) -> bool:
    """Whether the sum of the vector's squares is finite."""
    return math.isfinite(blas.ddot(vector, vector))


def add_outer(rows: Array, factors: Array, vector: Array) -> None:
    """Add `factors[i] * vector` to each row i of a C-contiguous matrix, in place."""
    _dger(1.0, vector, factors, 1, 1, rows.T, 1, 1, 1)


def floats(vector: Array) -> "memoryview[float]":
    """A contiguous vector's own elements, read and written as Python floats, which is quicker."""
    return vector.data.cast("B").cast("d")
