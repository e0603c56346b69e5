"""FORTRAN formatted output: one WRITE statement, or a long table in bulk."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import fortranformat
import numpy as np
from numpy.typing import ArrayLike, NDArray

_DESCRIPTOR = re.compile(r"(\d*)(?:(X)|(I|F|ES)(\d+)(?:\.(\d+))?)")
_writer = lru_cache(maxsize=1024)(fortranformat.FortranRecordWriter)


def write(format_: str, *values: object) -> str:
    """The text of `WRITE (unit, format_) values`, with its final newline."""
    plain = [v.item() if isinstance(v, np.generic) else v for v in values]
    return str(_writer(format_).write(plain)) + "\n"


def table(format_: str, columns: Sequence[ArrayLike]) -> str:
    """The text of one `write` per row, about fifty times faster.

    The format may hold only `nX`, `Iw`, `Fw.d` and `ESw.d`, with repeat counts,
    and must not end in `nX`.
    """
    arrays = [np.asarray(column) for column in columns]
    template, width, unusual = "", 1, np.zeros(len(arrays[0]), dtype=bool)
    remaining = iter(enumerate(arrays))
    for item in format_.strip("()").split(","):
        if not (match := _DESCRIPTOR.fullmatch(item.strip())):
            raise ValueError(f"{item!r} in {format_} cannot be formatted in bulk")
        count, blank, kind, size, decimals = match.groups()
        for _ in range(int(count or 1)):
            width += 1 if blank else int(size)
            if blank:
                template += " "
                continue
            position, column = next(remaining)
            if kind == "I":
                template += f"%{size}d"
            else:
                template += f"%#{size}.{decimals}{kind[0]}"
                arrays[position] = column + 0.0  # FORTRAN's zero has no sign
                unusual |= _needs_fortran(column, kind, int(decimals))
    template += "\n"
    rows = list(zip(*(array.tolist() for array in arrays), strict=True))
    lines = [template % row for row in rows]
    for i, line in enumerate(lines):
        if len(line) != width or unusual[i]:
            lines[i] = write(format_, *rows[i])
    return "".join(lines)


def _needs_fortran(values: NDArray[Any], kind: str, decimals: int) -> NDArray[np.bool_]:
    """Where C's formatting may differ: ties, wide exponents and non-finite values."""
    size = np.abs(values)
    with np.errstate(all="ignore"):
        exponent = np.floor(np.log10(np.where(size > 0, size, 1.0))) if kind == "ES" else 0.0
        scaled = size * 10.0 ** (decimals - exponent)
        clear_of_tie = np.abs(scaled % 1.0 - 0.5) > 1e-14 * scaled
        return np.asarray(~(clear_of_tie & (np.abs(exponent) < 99)))
