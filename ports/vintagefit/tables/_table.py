"""A person's table, from a file or from memory, behind one interface."""

import copy
import operator
import os
import re
import warnings
from collections.abc import Hashable, Iterable
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vintagefit.tables._calendar import Calendar
from vintagefit.tables._column import Column
from vintagefit.tables._dates import from_origin
from vintagefit.tables._file import read_file
from vintagefit.tables._memory import MemorySource
from vintagefit.tables._moments import to_moment
from vintagefit.tables._names import fill_names, identifier, matches, spelt_matches
from vintagefit.tables._options import Options, TableOptions, check_options
from vintagefit.tables._source import Source

_MOST_NAMES_LISTED = 30
_POSITION = re.compile(r"column\(([0-9]{1,9})\)")
# The indices of the two counters lie beyond those of any columns.
_ROW, _BLOCK = 1 << 30, (1 << 30) + 1
_COUNTERS = {"row()": _ROW, "block()": _BLOCK}


class Table:
    """Named columns of equal length, which become numbers only when they are asked for.

    `len(table)` is the number of rows. Rows and columns are indexed from 0. A key is an index,
    a name, or one of "column(N)", "row()" and "block()".

    Attributes
    ----------
    source : str
        The file's path, or "the table".
    names : tuple of str
        The header texts. A column without one is c1, c2, ... after its place among these.
    has_header : bool
    """

    def __init__(self, source: Source, options: Options) -> None:
        self.source = source.name
        self.names = fill_names(source.headers)
        self.has_header = source.has_header
        self._source = source
        self._options = options
        self._rows = np.arange(len(source.lines))
        # Shared with the tables that `take` makes, so that nothing is read or said twice.
        self._columns: dict[int, Column] = {}
        self._said: set[str] = set()
        self._first_dates: dict[bool, tuple[int, str]] = {}
        self._check_date_options()

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def blocks(self) -> int:
        """The number of blocks, which blank lines separate, that the rows belong to."""
        return int(np.count_nonzero(np.bincount(self._source.blocks[self._rows])))

    def take(self, rows: ArrayLike) -> "Table":
        """Some of the rows. They keep their lines, `row()`, `block()` and the origin of dates."""
        rows = np.asarray(rows)
        table = copy.copy(self)
        table._rows = self._rows[rows] if rows.size else self._rows[:0]
        return table

    def named_for(self, names: Iterable[str]) -> "Table":
        """The table as a formula with these names means it.

        A comment with a word for each column passes for the header. It is none if the formula
        has a name such as c2, and none of the comment's.
        """
        if not self._source.header_is_comment:
            return self
        names, numbered = list(names), fill_names([""] * len(self.names))
        if any(matches(name, self.names) for name in names):
            return self
        if not any(matches(name, numbered) for name in names):
            return self
        table = copy.copy(self)
        table.names, table.has_header = numbered, False
        return table

    def column(self, key: str | int, *, gaps: bool = False) -> NDArray[np.float64]:
        """A new array of finite numbers, with NaN for each gap if `gaps` allows them.

        ValueError locates the first cell that is neither.
        """
        index = self.index(key)
        column = self._read(index)
        values = column.values[self._rows]
        bad = np.isnan(values)
        if gaps:
            bad &= ~column.gaps[self._rows]
        if bad.any():
            row = int(np.argmax(bad))
            cell = self._source.texts(index)[self._rows[row]]
            raise ValueError(f"{self.place(row, index)}: {column.complain(cell)}")
        if column.calendar:
            self._remark_on_dates(index, column.calendar, column.remarks)
        return values

    def gaps(self, key: str | int) -> NDArray[np.bool_]:
        """Which rows have no value in a column of numbers, dates or text."""
        return self._read(self.index(key)).gaps[self._rows]

    def texts(self, key: str | int) -> list[str]:
        """The cells without surrounding spaces; "" for a gap."""
        index = self.index(key)
        if index in _COUNTERS.values():
            return [str(int(number)) for number in self.column(index)]
        cells = self._source.texts(index)
        rows = zip(self._rows.tolist(), self.gaps(index).tolist(), strict=True)
        return ["" if is_gap else cells[row].strip() for row, is_gap in rows]

    def labels(self, key: str | int) -> list[Hashable]:
        """As `texts`, but numbers in memory stay numbers: integers if all are whole."""
        index = self.index(key)
        numbers = None if index in _COUNTERS.values() else self._source.numbers(index)
        if numbers is None:
            return list(self.texts(index))
        filled = ~self.gaps(index)
        values = self._read(index).values[self._rows[filled]]
        cells = numbers[self._rows[filled]].tolist()
        if numbers.dtype.kind in "fO":
            cells = list(map(int if (values == np.rint(values)).all() else float, cells))
        labels = np.full(len(self), "", object)
        labels[filled] = cells
        return list(labels)

    def calendar(self, key: str | int) -> Calendar | None:
        """The scale of a column of dates or clock times; None for any other."""
        return self._read(self.index(key)).calendar

    def __contains__(self, name: str) -> bool:
        """Whether the name is meant for a column, even if it fits several."""
        return self.spelt(name) or bool(self._matches(name))

    def spelt(self, name: str) -> bool:
        """Whether the name fits its column without a change of letter case."""
        if name in _COUNTERS or _POSITION.fullmatch(name):
            return True
        found = self._matches(name)
        lists = (self.names, self._source.second_names)
        return bool(found) and any(spelt_matches(name, names) == found for names in lists)

    def index(self, key: str | int) -> int:
        """The index of a column; ValueError if the key fits none, or several."""
        if not isinstance(key, str):
            if 0 <= operator.index(key) < len(self.names) or key in _COUNTERS.values():
                return operator.index(key)
            raise ValueError(f"{self.source} has no column {key + 1}; {self.describe_columns()}")
        if key not in self.names:
            if key in _COUNTERS:
                return _COUNTERS[key]
            if position := _POSITION.fullmatch(key):
                return self._at(int(position[1]))
        found = self._matches(key)
        if not found:
            raise ValueError(f"{self.source} has no column {key!r}; {self.describe_columns()}")
        if len(found) > 1:
            raise ValueError(f"{self.source}: {key!r} {self._describe_choice(found)}")
        if self._is_shifted(found[0]) and matches(key, self.names):
            self._warn(
                f"{self.source}: {key} is {self._by_position(found[0])} of the file, since c1, "
                "c2, ... do not count empty columns; column(N) counts as a spreadsheet does"
            )
        return found[0]

    def heading(self, index: int) -> str:
        """What to call a column: its name, or column(N) if that is repeated or would mislead."""
        for name, counter in _COUNTERS.items():
            if index == counter:
                return name
        if self._is_shifted(index) or self.names.count(self.names[index]) > 1:
            return self._by_position(index)
        return self.names[index]

    def describe_columns(self) -> str:
        """For a message: "its columns are age, Body_Length_mm", spelt as a formula needs them."""
        spellings = map(self._spelling, range(min(len(self.names), _MOST_NAMES_LISTED)))
        more = ", ..." if len(self.names) > _MOST_NAMES_LISTED else ""
        return f"its columns are {', '.join(spellings)}{more}{self._source.describe_header()}"

    def line(self, row: int) -> int:
        """The line of the file, from 1, that holds a row. In memory, the row's first index."""
        return int(self._source.lines[self._rows[row]])

    def locate(self, row: int) -> str:
        """Where a row is, to begin a message: "growth.csv, line 7"."""
        return self._source.locate(int(self._rows[row]))

    def place(self, row: int, key: str | int) -> str:
        """Where a cell is, to begin a message: "growth.csv, line 7, column 2 (length)"."""
        return f"{self.locate(row)}, {self._label(self.index(key))}"

    def _read(self, index: int) -> Column:
        if index not in self._columns:
            if index in _COUNTERS.values():
                blocks = self._source.blocks
                counts = blocks if index == _BLOCK else np.arange(1, len(blocks) + 1)
                column = Column(counts.astype(np.float64), np.zeros(len(counts), bool), str)
            else:
                column = self._source.read(index, self._options.dates)
            origin = self._options.origin
            self._columns[index] = from_origin(column, origin) if origin else column
        return self._columns[index]

    def _matches(self, name: str) -> list[int]:
        return matches(name, self.names) or matches(name, self._source.second_names)

    def _at(self, position: int) -> int:
        positions = self._source.positions
        if position in positions:
            return positions.index(position)
        if 0 < position < positions[-1]:
            raise ValueError(
                f"{self.source}: column({position}) is empty; {self.describe_columns()}"
            )
        raise ValueError(
            f"{self.source} has no column({position}); "
            f"its columns run from column(1) to column({positions[-1]})"
        )

    def _by_position(self, index: int) -> str:
        return f"column({self._source.positions[index]})"

    def _is_named(self, index: int) -> bool:
        return self.has_header and bool(self._source.headers[index])

    def _is_shifted(self, index: int) -> bool:
        return not self._is_named(index) and self._source.positions[index] != index + 1

    def _label(self, index: int) -> str:
        if index in _COUNTERS.values():
            return self.heading(index)
        return self._source.label(index, self.names[index])

    def _spelling(self, index: int) -> str:
        name = self.names[index]
        if self.heading(index) != name:
            return self.heading(index) + (f" for {name!r}" if self._is_named(index) else "")
        return identifier(name) if matches(identifier(name), self.names) == [index] else repr(name)

    def _describe_choice(self, found: list[int]) -> str:
        fitting = " and ".join(self._label(j).removeprefix("column ") for j in found[:5])
        remedy = f"write {self._by_position(found[0])} or {self._by_position(found[1])}"
        if len({self.names[j] for j in found}) == len(found):
            remedy = f"spell the name exactly, or {remedy}"
        return f"fits columns {fitting}; {remedy}"

    def _check_date_options(self) -> None:
        def has_calendar(dated: bool) -> bool:
            calendars = map(self.calendar, range(len(self.names)))
            return any(each and each.dated == dated for each in calendars)

        if self._options.dates and not has_calendar(True):
            raise ValueError(f"dates does not apply: {self.source} has no column of dates")
        origin = to_moment(self._options.origin or "")
        if origin and not has_calendar(origin.date is not None):
            kind = "dates" if origin.date else "clock times without a date"
            raise ValueError(f"the origin does not apply: {self.source} has no column of {kind}")

    def _remark_on_dates(
        self, index: int, calendar: Calendar, remarks: Iterable[tuple[int, str]]
    ) -> None:
        for row, remark in remarks:
            self._warn(f"{self._source.locate(row)}, {self._label(index)}: {remark}")
        scale = calendar.describe()
        other, other_scale = self._first_dates.setdefault(calendar.dated, (index, scale))
        if other_scale != scale:
            self._warn(
                f"{self.source}: {self._label(other)} counts {other_scale}, but "
                f"{self._label(index)} {scale}; to compare them, give --origin and mind the units"
            )

    def _warn(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            warnings.warn(message, stacklevel=3)


def read_table(path: str | os.PathLike[str], **options: Unpack[TableOptions]) -> Table:
    """Read a text file, a workbook or "-", working out what is not given; see docs/tables.md.

    What is ambiguous raises ValueError. A line that is left out although it might be data gives
    a warning.
    """
    checked = check_options(options)
    return Table(read_file(path, checked), checked)


def wrap_table(data: object, **options: Unpack[TableOptions]) -> Table:
    """A mapping of names to columns, a structured array or a data frame as a Table."""
    checked = check_options(options)
    for_files = ("delimiter", "decimal", "encoding", "header", "skip", "sheet")
    checked.refuse("is for a file, not for a table in memory", *for_files)
    if isinstance(data, Table):
        checked.refuse("must be given when the table is read", "origin", "dates")
        return data
    return Table(MemorySource(data), checked)
