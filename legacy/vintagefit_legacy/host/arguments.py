"""What a declaration such as INTEGER N or REAL X(N) guaranteed, checked at the call."""

import datetime
import math
import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_FLOAT = np.dtype(np.float64)
_SCALARS = frozenset((float, int, np.float64, np.int64))

# Dates convert to ticks of a unit that nobody chose, and NaT to -9e18. pandas' Timestamp,
# Timedelta and NaT derive from the standard library's classes.
_TIMES = (
    ((np.datetime64, datetime.date), "dates", "(t - t.min())"),
    ((np.timedelta64, datetime.timedelta), "time spans", "t"),
)


def whole_number(name: str, value: Any, least: int | None = None) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if number is not value and np.ma.is_masked(value):
        raise ValueError(f"{name} is masked: give an integer")
    if least is not None and number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return number


def within(name: str, value: int, least: int, most: int) -> int:
    number = whole_number(name, value)
    if not least <= number <= most:
        raise ValueError(f"{name} must be from {least} to {most}, not {number}")
    return number


def positive(value: float, name: str) -> float:
    real_array(name, value)  # for its refusal of dates
    if not 0 < value < math.inf:
        raise ValueError(f"{name} must be a positive number, not {value}")
    return float(value)


def real_array(name: str, value: ArrayLike) -> NDArray[np.float64]:
    """The values as float64, not copied if they are that already. Masked ones become NaN.

    Complex numbers, dates and time spans raise ValueError.
    """
    if type(value) is np.ndarray and value.dtype is _FLOAT:
        return value
    masked = has_mask(value)
    try:
        array = np.asarray(without_mask(value) if masked else value)
        if array.dtype.kind in "cmMO":
            _refuse_unreal(array)
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} is not an array of real numbers: {error}") from None
    return np.where(mask_of(value), np.nan, array) if masked else array


def finite_array(name: str, value: ArrayLike) -> NDArray[np.float64]:
    """`real_array`, which also refuses NaN, infinity and masked values."""
    array = real_array(name, value)
    if has_mask(value) and mask_of(value).any():
        raise ValueError(f"{name} has masked values; fill them in, or leave those points out")
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(array))[0].tolist()
        raise ValueError(f"{name}{place or ''} is {array[tuple(place)]}, not a finite number")
    return array


def one_each(name: str, value: ArrayLike, count: int, things: str) -> NDArray[np.float64]:
    """A new vector of `count` finite numbers, from that many or from one for all."""
    array = finite_array(name, value)
    if array.shape not in ((), (count,)):
        wanted = f"a number for each of the {count} {things}"
        raise ValueError(f"{name} must have {wanted}, not shape {array.shape}")
    return np.full(count, array)


def has_mask(value: Any) -> bool:
    """Whether this is a masked array, or a list that holds one, as a row or as an element."""
    if isinstance(value, list | tuple):
        return not _SCALARS.issuperset(map(type, value)) and any(map(has_mask, value))
    return isinstance(value, np.ma.MaskedArray)


def mask_of(value: Any) -> NDArray[np.bool_]:
    """True for each masked element. NumPy's own conversion loses the masks of a list's rows."""
    if not has_mask(value):
        return np.zeros(np.shape(value), dtype=bool)
    if isinstance(value, list | tuple):
        return np.array([mask_of(row) for row in value])
    return np.ma.getmaskarray(value)


def without_mask(value: Any) -> Any:
    """The values under the masks. NumPy's own conversion warns of a list's masked elements."""
    if isinstance(value, list | tuple):
        return [without_mask(row) for row in value]
    return value.data if isinstance(value, np.ma.MaskedArray) else value


def _refuse_unreal(array: NDArray[Any]) -> None:
    types = set(map(type, array.flat)) if array.dtype.kind == "O" else {array.dtype.type}
    if any(issubclass(found, complex | np.complexfloating) for found in types):
        raise TypeError("it is complex")
    for classes, what, span in _TIMES:
        if any(issubclass(found, classes) for found in types):
            remedy = f"a unit of your choice, such as days with {span} / np.timedelta64(1, 'D')"
            raise TypeError(f"it holds {what}; convert them to {remedy}")
