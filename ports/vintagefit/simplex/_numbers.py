"""Numbers as the VAX read and held them, and the checks on numeric arguments."""

import math
import re
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vintagefit_legacy.host.arguments import real_array
from vintagefit_legacy.host.messages import quoted

Array: TypeAlias = NDArray[np.float64]
Function: TypeAlias = Callable[[Array], float]

# MINSUM stops summing here, and this is then the function's value.
GUARD = 1e30

# Possessive, or a long run of digits that ends in a letter is tried at every split.
_REAL = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[EDed][-+]?[0-9]+)?")
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}\.?")


def parse_real(text: str) -> float:
    """A finite number, with an E or a D exponent."""
    plain = text.strip().replace("\N{MINUS SIGN}", "-")
    if not _REAL.fullmatch(plain):
        raise ValueError(f"{quoted(text)} is not a number")
    value = float(plain.upper().replace("D", "E"))
    if math.isinf(value):
        raise ValueError(f"{quoted(text)} is too large")
    return value


def parse_integer(text: str) -> int:
    if not _INTEGER.fullmatch(text.strip()):
        raise ValueError(f"{quoted(text)} is not a whole number")
    return int(text.strip().rstrip("."))


def single(value: float) -> float:
    """The value in single precision, or unchanged if it lies outside that range."""
    return float(np.float32(value)) if 1e-37 < abs(value) < 1e38 else value


def vector(values: ArrayLike, name: str, size: int | None = None) -> Array:
    """A fresh array of finite numbers."""
    array = np.array(real_array(name, values), ndmin=1)
    if array.ndim != 1 or array.size == 0:
        raise ValueError(f"{name} must be a list of one or more numbers")
    if size is not None and array.size != size:
        raise ValueError(f"{name} has {array.size} value(s), but needs {size}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must hold finite numbers only, none of them masked")
    return array


def returned_number(value: Any, routine: str) -> float:
    """What a user's routine returned, as one real number."""
    if isinstance(value, float):
        return value
    if value is None:
        raise ValueError(f"{routine} returns nothing; it must return its value")
    if np.size(value) != 1:
        raise ValueError(f"{routine} must return one number, not {np.size(value)}")
    if np.ma.is_masked(value):
        return math.nan
    array = np.asarray(value)
    if array.dtype.kind in "mM":
        real_array(f"what {routine} returns", array)  # for its refusal of dates
    number = complex(array.item())
    # Python gives a complex power of a negative number, where NumPy gives NaN.
    return math.nan if number.imag else number.real


def value_at(function: Function, point: Array) -> float:
    """One function call. An overflow or a NaN counts as higher than any number."""
    try:
        answer = function(point.copy())
        value = answer if isinstance(answer, float) else returned_number(answer, "the function")
    except OverflowError:
        return math.inf
    return float(value) if value == value else math.inf


def overflowed(value: float) -> bool:
    return value == GUARD or value == math.inf
