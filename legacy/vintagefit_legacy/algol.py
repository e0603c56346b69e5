"""What ALGOL 60 supplied: jumps, typed arrays, and the Cyber's `OUTPUT` procedure.

A format is a list of items, separated by commas. A count before a symbol repeats it.

=========  ====================================================================
`<text>`   the text itself
`B`        a blank
`/`        a new line
`*`        a new page, shown only as the end of an unfinished line
a picture  a number: `+` its sign, `Z` a digit that is blank if a leading zero,
           `D` a digit, `.` the point, `"` the start of the exponent
=========  ====================================================================
"""

import math
import operator
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vintagefit_legacy.host.arguments import mask_of, real_array

_ITEM = re.compile(r"<[^>]*>|[^,\s]+")
_REPEAT = re.compile(r"(\d+)(\D)")
_PICTURE = re.compile(r'(\+?Z*D*(?:\.D+)?)(?:"(\+?Z*D+))?')
_EXACT = Context(prec=1100, rounding=ROUND_HALF_UP)  # enough digits for any double
_CARRIAGE_CONTROL = " "


class Goto(Exception):
    """A jump to the label that ends a procedure, also from within an inner procedure."""


def specify(kind: type = np.float64, /, **arrays: tuple[Any, ...]) -> None:
    """A heading's `array` or `integer array`: each `name=(value, *least_shape)` is one."""
    for name, (value, *shape) in arrays.items():
        if not (
            isinstance(value, np.ndarray)
            and issubclass(value.dtype.type, kind)
            and value.dtype.kind != "m"  # to NumPy a timedelta64 is an integer
            and not np.ma.is_masked(value)
        ):
            raise TypeError(
                f"{name} must be a NumPy array of {kind.__name__} with nothing masked, "
                f"not {value!r}; convert it to plain numbers first"
            )
        if value.ndim != len(shape) or any(map(operator.lt, value.shape, shape)):
            raise ValueError(f"{name} must have at least shape {tuple(shape)}, not {value.shape}")


class Declared(np.ndarray[Any, np.dtype[Any]]):
    """An array for a caller's procedure to fill, which takes numbers only.

    NumPy's own would store a date as a count of ticks, and the value hidden behind a mask.
    """

    name: str
    cut = False  # whether an array of integers was given a fraction

    @classmethod
    def over(cls, name: str, array: NDArray[Any]) -> "Declared":
        view = array.view(cls)
        view.name = name
        return view

    def __array_finalize__(self, source: object) -> None:
        self.name = getattr(source, "name", "the array")

    def __array_wrap__(self, array: Any, context: Any = None, scalar: bool = False, /) -> Any:
        return array[()] if scalar else array  # what is computed from it is plain

    def _numbers(self, value: Any) -> Any:
        numbers = real_array(self.name, value)
        self.cut |= self.dtype.kind == "i" and bool((numbers != np.trunc(numbers)).any())
        if np.isnan(numbers).any() and mask_of(value).any():
            raise ValueError(f"{self.name} is given masked values; leave them out, or fill them in")
        return value

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, self._numbers(value))

    def __array_function__(self, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if func is np.copyto and len(args) > 1:
            self._numbers(args[1])
        return super().__array_function__(func, types, args, kwargs)


def _expand(item: str) -> str:
    return _REPEAT.sub(lambda match: match[2] * int(match[1]), item)


def _rounded(value: Decimal, decimals: int) -> Decimal:
    return _EXACT.quantize(value, Decimal(1).scaleb(-decimals))


def _fixed(picture: str, value: Decimal) -> str:
    whole, point, fraction = picture.partition(".")
    rounded = _rounded(value, len(fraction))
    digits, _, decimals = f"{rounded.copy_abs():f}".partition(".")
    sign = "-" if rounded < 0 else "+" * whole.count("+")
    text = sign + digits.lstrip("0").zfill(whole.count("D")) + point + decimals
    return text.rjust(len(picture))


def _floating(mantissa: str, exponent: str, value: Decimal) -> str:
    whole, _, fraction = mantissa.lstrip("+").partition(".")
    power = value.adjusted() + 1 - len(whole) if value else 0
    if _rounded(_EXACT.scaleb(value, -power), len(fraction)).copy_abs() >= 10 ** len(whole):
        power += 1
    return f'{_fixed(mantissa, _EXACT.scaleb(value, -power))}"{_fixed(exponent, Decimal(power))}'


def number(picture: str, value: float) -> str:
    """The value in one picture. A value that does not fit widens its field."""
    expanded = _expand(picture)
    match = _PICTURE.fullmatch(expanded)
    if match is None or not match[1].lstrip("+"):
        raise ValueError(f"{picture!r} is not an ALGOL number picture")
    if not math.isfinite(value):
        return str(float(value)).upper().rjust(len(expanded))
    mantissa, exponent = match.groups()
    exact = Decimal(float(value))
    return _floating(mantissa, exponent, exact) if exponent else _fixed(mantissa, exact)


class Page:
    """The text of successive `OUTPUT` calls, which may continue one another's line."""

    def __init__(self) -> None:
        self._lines = [""]

    def output(self, format_: str, *values: float) -> None:
        """`OUTPUT(61, format_, values)`: each picture takes the next value."""
        remaining = list(values)
        for item in _ITEM.findall(format_):
            symbols = set(_expand(item))
            if item.startswith("<"):
                self._lines[-1] += item[1:-1]
            elif symbols == {"B"}:
                self._lines[-1] += " " * len(_expand(item))
            elif symbols == {"/"}:
                self._lines += [""] * len(_expand(item))
            elif item == "*":
                self._lines += [""] if self._lines[-1] else []
            elif remaining:
                self._lines[-1] += number(item, remaining.pop(0))
            else:
                raise ValueError(f"no value is left for {item!r} in {format_!r}")
        if remaining:
            raise ValueError(f"{format_!r} has too few pictures for {len(values)} values")

    def text(self) -> str:
        """Whole lines, each behind the printer's carriage-control column."""
        lines = self._lines if self._lines[-1] else self._lines[:-1]
        return "".join(f"{_CARRIAGE_CONTROL}{line.rstrip()}\n" for line in lines)
