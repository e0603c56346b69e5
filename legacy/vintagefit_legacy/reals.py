"""FORTRAN's REAL, for routines that run both in IEEE double and in System/360 arithmetic."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vintagefit_legacy.system360 import Short

Number: TypeAlias = float | Short
Vector: TypeAlias = list[Number] | NDArray[Any]
Matrix: TypeAlias = list[list[Number]] | NDArray[Any]
# `float` or `Short`.
Real: TypeAlias = Callable[[Any], Number]


def sqrt(value: Number) -> Number:
    return value.sqrt() if isinstance(value, Short) else math.sqrt(value)


def fabs(value: Number) -> Number:
    """`abs`, whose own annotation cannot describe a choice of two types."""
    return value.__abs__()


def converted(real: Real, values: NDArray[np.float64]) -> NDArray[Any]:
    """A read-only copy in that arithmetic."""
    copy = np.array(values if real is float else np.frompyfunc(real, 1, 1)(values))
    copy.flags.writeable = False
    return copy


def dimension(**arrays: Vector | Matrix) -> None:
    """DIMENSION, for arrays to be overwritten: refuse one that would spoil what is put in it."""
    for name, array in arrays.items():
        if isinstance(array, list):
            for row in array:
                if isinstance(row, np.ndarray):
                    dimension(**{name: row})
        elif np.ma.is_masked(array):
            raise ValueError(f"{name} has masked values; fill them in")
        elif not isinstance(array, np.ndarray) or array.dtype.kind not in "fO":
            kind = getattr(array, "dtype", type(array).__name__)
            raise TypeError(
                f"{name} is overwritten with real numbers, so it must be a list or an array of "
                f"floats, not {kind}; convert it, and dates or time spans to a unit of your choice"
            )
