"""Numbers as System/360 FORTRAN IV printed them: `0.1234567E 07`, and zero as `0.0`."""

import math
from decimal import ROUND_HALF_UP, Context
from typing import Any, NamedTuple, SupportsFloat

import numpy as np


def e_field(value: SupportsFloat, width: int, decimals: int) -> str:
    """The text of a value under `Ew.d`.

    A blank stands for the exponent's plus sign, and the point of a zero is in line with the
    others. What that machine could not hold is written as later FORTRANs write it.
    """
    number = float(value)
    if number == 0:
        text = "0.0".ljust(decimals + 6)
    elif not math.isfinite(number):
        text = "NaN" if math.isnan(number) else "-Inf" if number < 0 else "Inf"
    else:
        rounded = Context(decimals, ROUND_HALF_UP).create_decimal_from_float(number)
        digits = "".join(map(str, rounded.as_tuple().digits)).ljust(decimals, "0")
        power = rounded.adjusted() + 1
        exponent = f"E{power: 03d}" if abs(power) < 100 else f"{power:+d}"
        text = f"{'-' if number < 0 else ''}0.{digits}{exponent}"
    if len(text) == width + 1:
        text = text.replace("0.", ".", 1)
    return text.rjust(width) if len(text) <= width else "*" * width


class _Item(NamedTuple):
    """An item of an output list."""

    value: Any

    def __format__(self, descriptor: str) -> str:
        repeat, letter, size = descriptor.partition("E")
        if not letter:
            return format(self.value, descriptor)
        width, decimals = map(int, size.split("."))
        if not isinstance(self.value, (list, np.ndarray)):
            return e_field(self.value, width, decimals)
        fields = [e_field(number, width, decimals) for number in self.value]
        count = int(repeat or len(fields) or 1)
        return "\n".join("".join(fields[k : k + count]) for k in range(0, len(fields), count))


def printed(template: str, *values: object) -> str:
    """The printer's lines for a `str.format` template that may have fields like `{:E15.7}`.

    Such a field also takes a row, and `{:8E14.6}` puts eight of its numbers on a line.
    Every line starts with the blank that was the carriage control.
    """
    text = template.format(*map(_Item, values))
    return "".join(f" {line}".rstrip() + "\n" for line in text.split("\n"))
