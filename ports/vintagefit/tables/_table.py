"""A person's table, from a file or from memory, behind one interface."""

import operator
import os
import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence, Sized
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vintagefit.tables._layout import find_layout
from vintagefit.tables._lines import SPACES, to_lines
from vintagefit.tables._memory import named_columns, to_floats
from vintagefit.tables._names import identifier, matches
from vintagefit.tables._numbers import CellError, to_numbers
from vintagefit.tables._rows import to_columns
from vintagefit_legacy.text import read_text

_DELIMITER_WORDS = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "space": SPACES,
    "spaces": SPACES,
}
_DECIMAL_WORDS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_MOST_NAMES_LISTED = 30


@dataclass(frozen=True, eq=False)
class Table(ABC):
    """Named columns of equal length, which become numbers only when they are asked for.

    `len(table)` is the number of rows. Rows and columns are indexed from 0.
    """

    source: str
    """The file's path, or "the table"."""
    names: tuple[str, ...]
    """The header texts. A column without one is c1, c2, ... after its position."""
    has_header: bool

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def line(self, row: int) -> int:
        """The line of the file, from 1, that holds a row. In memory, the row itself."""

    @abstractmethod
    def locate(self, row: int) -> str:
        """Where a row is, to begin a message: "growth.csv, line 7"."""

    @abstractmethod
    def place(self, row: int, key: str | int) -> str:
        """Where a cell is, to begin a message: "growth.csv, line 7, column 2 (length)"."""

    @abstractmethod
    def _convert(self, index: int) -> NDArray[np.float64]: ...

    def column(self, key: str | int) -> NDArray[np.float64]:
        """A new array of finite numbers; ValueError locates the first cell that is none."""
        index = self.index(key)
        try:
            return self._convert(index)
        except CellError as error:
            raise ValueError(f"{self.place(error.row, index)}: {error.problem}") from None

    def __contains__(self, name: str) -> bool:
        """Whether the name fits a column, or several."""
        return bool(matches(name, self.names))

    def index(self, key: str | int) -> int:
        """The position of a column; ValueError if the key fits none, or several."""
        if not isinstance(key, str):
            if 0 <= operator.index(key) < len(self.names):
                return operator.index(key)
            raise ValueError(f"{self.source} has no column {key + 1}; {self.describe_columns()}")
        found = matches(key, self.names)
        if not found:
            raise ValueError(f"{self.source} has no column {key!r}; {self.describe_columns()}")
        if len(found) > 1:
            fitting = " and ".join(f"{self._position(j)} ({self.names[j]})" for j in found[:5])
            distinct = len({self.names[j] for j in found}) == len(found)
            remedy = "spell the name exactly" if distinct else "rename one of them"
            raise ValueError(f"{self.source}: {key!r} fits columns {fitting}; {remedy}")
        return found[0]

    def describe_columns(self) -> str:
        """For a message: "its columns are age, Body_Length_mm", spelt as a formula needs them."""
        spellings = [
            identifier(name) if matches(identifier(name), self.names) == [j] else repr(name)
            for j, name in enumerate(self.names[:_MOST_NAMES_LISTED])
        ]
        more = ", ..." if len(self.names) > _MOST_NAMES_LISTED else ""
        return f"its columns are {', '.join(spellings)}{more}"

    def _position(self, index: int) -> int:
        return index + 1


@dataclass(frozen=True, eq=False)
class _FileTable(Table):
    cells: list[str] = field(repr=False)
    positions: list[int]
    lines: NDArray[np.intp] = field(repr=False)
    header_line: int | None
    delimiter: str
    decimal: str | None

    def __len__(self) -> int:
        return len(self.lines)

    def line(self, row: int) -> int:
        return int(self.lines[row])

    def locate(self, row: int) -> str:
        return f"{self.source}, line {self.line(row)}"

    def place(self, row: int, key: str | int) -> str:
        index = self.index(key)
        name = f" ({self.names[index]})" if self.has_header else ""
        return f"{self.locate(row)}, column {self._position(index)}{name}"

    def describe_columns(self) -> str:
        origin = f"named in line {self.header_line}"
        if not self.has_header:
            origin = f"no line above line {self.line(0)} has one name for each"
        return f"{super().describe_columns()} ({origin})"

    def _convert(self, index: int) -> NDArray[np.float64]:
        return to_numbers(self.cells[index], self.decimal, self.delimiter, self.cells)

    def _position(self, index: int) -> int:
        return self.positions[index]


@dataclass(frozen=True, eq=False)
class _MemoryTable(Table):
    columns: list[Any] = field(repr=False)
    labels: Sequence[object] | None = field(repr=False)

    def __len__(self) -> int:
        return len(self.columns[0])

    def line(self, row: int) -> int:
        return range(len(self))[row]

    def locate(self, row: int) -> str:
        label = row if self.labels is None else self.labels[row]
        return f"row {row}" + (f" (index {label})" if str(label) != str(row) else "")

    def place(self, row: int, key: str | int) -> str:
        return f"{self.locate(row)}, column {self.names[self.index(key)]!r}"

    def _convert(self, index: int) -> NDArray[np.float64]:
        return to_floats(self.columns[index])


def read_table(
    path: str | os.PathLike[str],
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Table:
    """Read a text table, working out whatever is not given; see docs/tables.md.

    `delimiter` is a character, or comma, semicolon, tab or space. `decimal` is "." or ",",
    or point or comma. What is ambiguous raises ValueError. A line that is left out although
    it might be data gives a warning.
    """
    source = os.fspath(path)
    delimiter, decimal = _check_delimiter(delimiter), _check_decimal(decimal)
    lines = to_lines(read_text(path, encoding))
    layout = find_layout(lines, delimiter, decimal)
    if layout is None:
        advice = "; if it has, check --delimiter" if len(lines.texts) > 1 else ""
        raise ValueError(f"{source} has no rows of numbers{advice}")
    if layout.header.refusal:
        raise ValueError(f"{source}, {layout.header.refusal}")
    cells = to_columns(lines, layout, source)
    for message in layout.warnings:
        warnings.warn(f"{source}, {message}", stacklevel=2)
    headers = layout.header.names + [""] * (len(cells) - len(layout.header.names))
    kept = [j for j, column in enumerate(cells) if headers[j] or column.strip()]
    return _FileTable(
        source,
        _fill_names([headers[j] for j in kept]),
        has_header=layout.header.line is not None,
        cells=[cells[j] for j in kept],
        positions=[j + 1 for j in kept],
        lines=lines.numbers[layout.rows.start : layout.rows.stop],
        header_line=layout.header.line,
        delimiter=layout.shape.delimiter,
        decimal=decimal,
    )


def wrap_table(data: object) -> Table:
    """A mapping of names to columns, a structured array or a data frame as a Table."""
    if isinstance(data, Table):
        return data
    named = named_columns(data)
    for name, column in named:
        is_scalar = isinstance(column, str | bytes) or getattr(column, "ndim", 1) == 0
        if is_scalar or not isinstance(column, Sized) or isinstance(column, set | frozenset | dict):
            raise ValueError(f"column {name!r} is not a sequence of values")
        if len(column) != len(named[0][1]):
            raise ValueError(
                f"columns {named[0][0]!r} and {name!r} differ in length: "
                f"{len(named[0][1])} and {len(column)}"
            )
    if not named or not len(named[0][1]):
        raise ValueError("the table is empty")
    # A data frame made from an array has the keys 0, 1, ..., which no formula could spell.
    numbered = [str(name) for name, _ in named] == [str(j) for j in range(len(named))]
    has_header = not numbered or isinstance(named[0][0], str)
    return _MemoryTable(
        "the table",
        _fill_names([str(name).strip() if has_header else "" for name, _ in named]),
        has_header,
        columns=[column for _, column in named],
        labels=getattr(data, "index", None) if hasattr(data, "iloc") else None,
    )


def _fill_names(headers: list[str]) -> tuple[str, ...]:
    names = list(headers)
    taken = set(map(str.casefold, headers))
    for j, header in enumerate(headers):
        if not header:
            names[j] = f"c{j + 1}"
            while names[j] in taken:
                names[j] += "_"
    return tuple(names)


def _check_delimiter(delimiter: str | None) -> str | None:
    if delimiter is None:
        return None
    character = _DELIMITER_WORDS.get(delimiter.lower(), delimiter)
    if len(character) != 1 or character.isalnum() or character in '"\r\n.+-':
        raise ValueError(
            f"the delimiter is comma, semicolon, tab, space or a sign such as |, not {delimiter!r}"
        )
    return character


def _check_decimal(decimal: str | None) -> str | None:
    if decimal is not None and decimal.lower() not in _DECIMAL_WORDS:
        raise ValueError(f"the decimal mark is point or comma, not {decimal!r}")
    return None if decimal is None else _DECIMAL_WORDS[decimal.lower()]
