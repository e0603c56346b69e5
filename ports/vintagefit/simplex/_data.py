"""MINSUM's data file (section 3.2B)."""

import os
import re
import warnings
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.simplex._numbers import Array, parse_integer, parse_real, within
from vintagefit.simplex._read_format import Field, Record, locate_records
from vintagefit.simplex._stored import FileName
from vintagefit_legacy.host.arguments import real_array
from vintagefit_legacy.host.messages import quoted
from vintagefit_legacy.host.text import read_text

_MOST_VARIABLES = 100_000
_SURPLUS = 100  # values too many that are still counted, for the message
_MOST_REPEATED = 20_000_000  # in a file, since a few bytes can ask for any number of them
_SEPARATOR = re.compile(r"\s*,\s*|\s+")
_REPEAT = re.compile(r"([1-9][0-9]{0,4})\*(.+)")
_PART_OF_NUMBER = frozenset("0123456789.+-")


@dataclass(frozen=True, init=False, eq=False)
class Data:
    """The observations.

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
            raise ValueError(
                f"x must have the shape (NVAR, NDAT) and yobs (NDAT,), "
                f"not {variables.shape} and {responses.shape}"
            )
        bad = np.flatnonzero(~(np.isfinite(variables).all(axis=0) & np.isfinite(responses)))
        if bad.size:
            raise ValueError(f"data point {bad[0] + 1} is masked or not finite; leave it out")
        self.__dict__.update(x=variables, yobs=responses)

    @property
    def nvar(self) -> int:
        return len(self.x)

    @property
    def ndat(self) -> int:
        return len(self.yobs)


class _BadLine(Exception):
    """Its arguments are a line number and the complaint."""


def read_data(path: FileName) -> Data:
    """Read NVAR, a FORTRAN format or a blank line, and then X(1) ... X(NVAR), Y of each point.

    A line that cannot be read raises ValueError with its number.
    """
    name = os.fspath(path)
    lines = read_text(path).replace("\N{NO-BREAK SPACE}", " ").split("\n")
    table = array("d")
    try:
        count, records = _heading(lines)
        for row in _formatted(lines, records, name) if records else _free(lines, count):
            table.extend(row)
    except _BadLine as error:
        raise ValueError(f"{name}, line {error.args[0]}: {error.args[1]}") from None
    if not table:
        raise ValueError(f"{name}: there are no data after the first two lines")
    columns = np.frombuffer(table).reshape(-1, count).T
    data = Data(columns[:-1], columns[-1])
    data.__dict__["_file"] = os.path.abspath(name)
    return data


def _blank(line: str) -> bool:
    """Spreadsheets save an empty row as its separators."""
    return not line.replace(",", "").strip()


def _heading(lines: list[str]) -> tuple[int, dict[int, Record] | None]:
    try:
        nvar = within("it", parse_integer(lines[0].strip(", \t")), 1, _MOST_VARIABLES)
    except ValueError as error:
        raise _BadLine(1, f"the number of explanatory variables belongs here: {error}") from None
    format_ = lines[1].strip(", \t\"'") if len(lines) > 1 else ""
    if format_ in ("", "*", "(*)"):
        return nvar + 1, None
    if not format_.startswith("("):
        wanted = "a FORTRAN format in parentheses, or a blank line for free format, belongs here"
        raise _BadLine(2, f"{wanted}, not {quoted(format_)}")
    try:
        return nvar + 1, locate_records(format_, nvar + 1)
    except ValueError as error:
        raise _BadLine(2, error) from None


def _free(lines: list[str], count: int) -> Iterator[Sequence[float]]:
    repeated, most = 0, count + _SURPLUS
    for number, line in enumerate(lines[2:], 3):
        if _blank(line):
            continue
        row, more = array("d"), ""
        for word in _SEPARATOR.split(line.strip().rstrip(", \t"), maxsplit=most + 1):
            if len(row) > most:
                more = " or more"
                break
            try:
                if repeat := _REPEAT.fullmatch(word):
                    row += array("d", [parse_real(repeat[2])]) * int(repeat[1])
                    repeated += int(repeat[1])
                else:
                    row.append(parse_real(word))
            except ValueError as error:
                raise _BadLine(number, error if word else "a value is empty") from None
        if len(row) != count:
            hint = " (a decimal mark must be a point)" if len(row) > count and "," in line else ""
            found = f"{len(row)} value(s){more}, but NVAR = {count - 1} calls for {count}"
            raise _BadLine(number, found + hint)
        if repeated > _MOST_REPEATED:
            remedy = "leave out the variables that never change"
            raise _BadLine(number, f"repeats stand for over {_MOST_REPEATED:,} values; {remedy}")
        yield row


def _formatted(
    lines: list[str], records: dict[int, Record], name: str
) -> Iterator[Sequence[float]]:
    while _blank(lines[-1]):
        lines.pop()
    first, length, warned = 2, max(records) + 1, False
    while first < len(lines):
        if 0 in records and _blank(lines[first]):
            first += 1
            continue
        row = []
        for offset, record in records.items():
            number = first + offset + 1
            if number > len(lines):
                raise _BadLine(len(lines), "the file ends in the middle of a data point")
            values, cut = _record(lines[number - 1], record, number)
            row += values
            if cut and not warned:
                warnings.warn(f"{name}, line {number}: {cut}", stacklevel=3)
                warned = True
        yield row
        first += length


def _record(line: str, record: Record, number: int) -> tuple[list[float], str]:
    """The numbers of one line, and a warning if the format cuts one of them."""
    fields, words = record.fields, line.split()
    # A tab has no certain width, and the VAX let a comma end a field early.
    if "," in line and not any(" " in part.strip() for part in line.split(",")):
        words = line.strip().rstrip(",").split(",")
    by_words = ("\t" in line or "," in line) and len(words) == len(fields)
    card = line.expandtabs()
    cut = _cut_number(card, record)
    try:
        values = _by_columns(card, fields, number)
        if not (cut and by_words):
            return values, cut
    except _BadLine:
        if not by_words:
            raise
    try:
        return [field.value(word) for field, word in zip(fields, words, strict=True)], ""
    except ValueError as error:
        raise _BadLine(number, error) from None


def _by_columns(card: str, fields: Sequence[Field], number: int) -> list[float]:
    values = []
    for field in fields:
        try:
            values.append(field.value(card[field.start : field.stop]))
        except ValueError as error:
            place = f"columns {field.start + 1} to {field.stop} of the format"
            raise _BadLine(number, f"in {place}, {error}") from None
    return values


def _cut_number(card: str, record: Record) -> str:
    """A warning if a number runs on into a column that no field reads."""
    for field, edge, outside in record.edges:
        if edge < len(card) and _PART_OF_NUMBER.issuperset(card[edge - 1 : edge + 1]):
            text = quoted(card[field.start : field.stop])
            return f"the format reads {text} and skips the adjoining column {outside + 1}"
    return ""
