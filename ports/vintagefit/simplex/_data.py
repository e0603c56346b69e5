"""MINSUM's data file (section 3.2B)."""

import os
import re
import warnings
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.simplex._numbers import Array, parse_integer, parse_real
from vintagefit.simplex._read_format import Record, locate_records
from vintagefit.simplex._stored import FileName, TextFile
from vintagefit_legacy.host.arguments import real_array, within
from vintagefit_legacy.host.messages import quoted

_MOST_VARIABLES = 100_000
_SURPLUS = 100  # values too many that are still counted, for the message
_MOST_REPEATED = 20_000_000  # in a file, since a few bytes can ask for any number of them
_SEPARATOR = re.compile(r"\s*,\s*|\s+")
_REPEAT = re.compile(r"([1-9][0-9]{0,4})\*(.+)")


@dataclass(frozen=True, init=False, eq=False)
class Data:
    """The observations that a `Template` is fitted to: NDAT data points, in NVAR variables.

    Attributes
    ----------
    x
        The explanatory variables, of shape (NVAR, NDAT). One variable may be given flat.
    yobs
        The NDAT observed responses.
    """

    x: Array
    yobs: Array
    _file = ""  # that they were read from; no field

    def __init__(self, x: ArrayLike, yobs: ArrayLike) -> None:
        variables = np.array(real_array("x", x), order="C", ndmin=2)
        responses = real_array("yobs", yobs).copy()
        if variables.ndim != 2 or responses.shape != variables.shape[1:] or not variables.size:
            given = f"{variables.shape} and {responses.shape}"
            raise ValueError(f"x must have the shape (NVAR, NDAT) and yobs (NDAT,), not {given}")
        bad = np.flatnonzero(~(np.isfinite(variables).all(axis=0) & np.isfinite(responses)))
        if bad.size:
            raise ValueError(f"data point {bad[0] + 1} is masked or not finite; leave it out")
        self.__dict__.update(x=variables, yobs=responses)

    @property
    def nvar(self) -> int:
        """The number of explanatory variables."""
        return len(self.x)

    @property
    def ndat(self) -> int:
        """The number of data points."""
        return len(self.yobs)


def read_data(path: FileName) -> Data:
    """Read a data file of MINSUM. A line that cannot be read raises ValueError with its number.

    Line 1 holds the number of explanatory variables, and line 2 a FORTRAN format or nothing.
    Then come the data points, each with its explanatory variables first and its response last.
    """
    table = array("d")
    with TextFile(path) as file:
        lines = file.text.replace("\N{NO-BREAK SPACE}", " ").split("\n")
        count, records = _heading(file, lines)
        for row in _formatted(file, lines, records) if records else _free(file, lines, count):
            table.extend(row)
    if not table:
        raise ValueError(f"{file.name}: there are no data after the first two lines")
    columns = np.frombuffer(table).reshape(-1, count).T
    data = Data(columns[:-1], columns[-1])
    data.__dict__["_file"] = os.path.abspath(file.name)
    return data


def _blank(line: str) -> bool:
    """Spreadsheets save an empty row as its separators."""
    return not line.replace(",", "").strip()


def _heading(file: TextFile, lines: list[str]) -> tuple[int, dict[int, Record] | None]:
    """How many numbers a data point has, and where the format finds them."""
    file.line = 1
    try:
        nvar = within("it", parse_integer(lines[0].strip(", \t")), 1, _MOST_VARIABLES)
    except ValueError as error:
        raise ValueError(f"the number of explanatory variables belongs here: {error}") from None
    file.line, format_ = 2, lines[1].strip(", \t\"'") if len(lines) > 1 else ""
    if format_ in ("", "*", "(*)"):
        return nvar + 1, None
    if not format_.startswith("("):
        wanted = "a FORTRAN format in parentheses, or a blank line for free format, belongs here"
        raise ValueError(f"{wanted}, not {quoted(format_)}")
    return nvar + 1, locate_records(format_, nvar + 1)


def _free(file: TextFile, lines: list[str], count: int) -> Iterator[Sequence[float]]:
    repeated, most = 0, count + _SURPLUS
    for file.line, line in enumerate(lines[2:], 3):
        if _blank(line):
            continue
        row, more = array("d"), ""
        for word in _SEPARATOR.split(line.strip().rstrip(", \t"), maxsplit=most + 1):
            if len(row) > most:
                more = " or more"
                break
            if not word:
                raise ValueError("a value is empty")
            if repeat := _REPEAT.fullmatch(word):
                row += array("d", [parse_real(repeat[2])]) * int(repeat[1])
                repeated += int(repeat[1])
            else:
                row.append(parse_real(word))
        if len(row) != count:
            hint = " (a decimal mark must be a point)" if len(row) > count and "," in line else ""
            found = f"{len(row)} value(s){more}, but NVAR = {count - 1} calls for {count}"
            raise ValueError(found + hint)
        if repeated > _MOST_REPEATED:
            remedy = "leave out the variables that never change"
            raise ValueError(f"repeats stand for over {_MOST_REPEATED:,} values; {remedy}")
        yield row


def _formatted(
    file: TextFile, lines: list[str], records: dict[int, Record]
) -> Iterator[Sequence[float]]:
    while _blank(lines[-1]):
        lines.pop()
    first, length, warned = 2, max(records) + 1, False
    while first < len(lines):
        if 0 in records and _blank(lines[first]):
            first += 1
            continue
        for offset, record in records.items():
            file.line = min(first + offset + 1, len(lines))
            if first + offset >= len(lines):
                raise ValueError("the file ends in the middle of a data point")
            values, cut = record.read(lines[first + offset])
            if cut and not warned:
                warnings.warn(f"{file.name}, line {file.line}: {cut}", stacklevel=3)
                warned = True
            yield values
        first += length
