"""A person's table, from a file or from memory, behind one interface."""

import copy
import os
from collections.abc import Collection, Hashable
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.tables._calendar import Calendar
from vintagefit.tables._clocks import add_days
from vintagefit.tables._dates import doubt_digits
from vintagefit.tables._file import read_file
from vintagefit.tables._headings import BLOCK, COUNTERS, ROW, Headings
from vintagefit.tables._memory import MemorySource
from vintagefit.tables._moments import to_moment
from vintagefit.tables._options import Options, TableOptions, check_options
from vintagefit.tables._source import Array, Column, Indices, Mask, Source

_MOST_TURNS = 3


class Table(Headings):
    """Named columns of equal length, which become numbers only when they are asked for.

    `len(table)` is the number of rows. Rows and columns are indexed from 0.
    """

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source)
        self._options = options
        self._rows = np.arange(len(source.lines))
        # Shared with the tables that `take` makes, so that nothing is read or said twice.
        self._columns: dict[int, Column] = {}
        self._first_dates: dict[bool, tuple[int, str]] = {}
        self._series: tuple[int | Mask, ...] = ()
        self._counted: dict[int, tuple[Column, Indices | None]] = {}
        self._check_date_options()

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def blocks(self) -> int:
        """The number of blocks, which blank lines or comments separate, that the rows belong to."""
        return int(np.count_nonzero(np.bincount(self._source.blocks[self._rows])))

    def take(self, rows: ArrayLike) -> "Table":
        """Some of the rows. They keep their lines, `row()`, `block()` and the origin of dates."""
        rows = np.asarray(rows)
        table = copy.copy(self)
        table._rows = self._rows[rows] if rows.size else self._rows[:0]
        return table

    def in_series(self, *marks: int | Mask) -> "Table":
        """The table with clock times that pass midnight only among rows that agree in each mark.

        A mark is the index of a column, or a flag for each row. With that of `row()`, no day is
        ever added.
        """
        table = copy.copy(self)
        table._counted = {}
        for mark in marks:
            if isinstance(mark, np.ndarray):
                flags = np.zeros(len(self._source.lines), bool)
                flags[self._rows] = mark
            table._series += (flags if isinstance(mark, np.ndarray) else mark,)
        return table

    def column(self, key: str | int, *, gaps: bool = False) -> Array:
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
            advice = self.gap_advice(row, index) if column.gaps[self._rows[row]] else ""
            if not (advice or np.isnan(values).all()):
                advice = self._source.offer(more_names=False)
            raise ValueError(f"{self.place(row, index)}: {column.complain(cell)}{advice}")
        self._remark(index)
        return values

    def gaps(self, key: str | int) -> Mask:
        """Which rows have no value in a column of numbers, dates or text."""
        return self._read(self.index(key)).gaps[self._rows]

    def gap_advice(self, row: int, key: str | int) -> str:
        """The end of a message about a gap, where a spreadsheet may show a value all the same."""
        return self._source.gap_advice(int(self._rows[row]), self.index(key))

    def texts(self, key: str | int) -> list[str]:
        """The cells without surrounding spaces; "" for a gap."""
        index = self.index(key)
        if index in COUNTERS.values():
            return [str(int(number)) for number in self.column(index)]
        cells = self._source.texts(index)
        rows = zip(self._rows.tolist(), self.gaps(index).tolist(), strict=True)
        return ["" if is_gap else cells[row].strip().replace("\xa0", " ") for row, is_gap in rows]

    def labels(self, key: str | int) -> list[Hashable]:
        """As `texts`, but numbers in memory stay numbers: integers if all are whole."""
        index = self.index(key)
        numbers = None if index in COUNTERS.values() else self._source.numbers(index)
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

    def locate(self, row: int) -> str:
        """Where a row is, to begin a message: "growth.csv, line 7"."""
        return self._source.locate(int(self._rows[row]))

    def place(self, row: int, key: str | int) -> str:
        """Where a cell is, to begin a message: "growth.csv, line 7, column 2 (length)"."""
        return f"{self.locate(row)}, {self._label(self.index(key))}"

    def _read(self, index: int) -> Column:
        if index not in self._counted:
            column, series = self._read_whole(index), None
            calendar, origin = column.calendar, self._options.origin
            if calendar and self._series and column.clocks is not None:
                is_dated = any(isinstance(mark, int) and mark == ROW for mark in self._series)
                # A column that goes round the clock less than once has no series that starts over.
                if is_dated or not calendar.dawn:
                    series = self._number_series()
                    column = add_days(column, series).counted_from(calendar.origin)
            if origin and column.calendar and column.calendar.dated == _is_date(origin):
                try:
                    column = column.counted_from(column.calendar.time_of(origin))
                except ValueError as error:
                    raise ValueError(f"the origin {error}") from None
            self._counted[index] = column, series
        return self._counted[index][0]

    def _read_whole(self, index: int) -> Column:
        if index not in self._columns:
            if index in COUNTERS.values():
                blocks = self._source.blocks
                counts = blocks if index == BLOCK else np.arange(1, len(blocks) + 1)
                column = Column(counts.astype(np.float64), np.zeros(len(counts), bool), str)
            else:
                column = doubt_digits(self._source.read(index, self._options.dates))
            self._columns[index] = column
        return self._columns[index]

    def _number_series(self) -> Indices:
        series = np.zeros(len(self._source.lines), np.intp)
        for mark in self._series:
            if isinstance(mark, np.ndarray):
                cells: ArrayLike = mark
            elif mark in COUNTERS.values():
                cells = self._read_whole(mark).values
            else:
                cells = [text.strip() for text in self._source.texts(mark)]
            codes = np.unique(cells, return_inverse=True)[1]
            series = np.unique(series * len(series) + codes, return_inverse=True)[1]
        return series

    def _check_date_options(self) -> None:
        def has_calendar(dated: bool) -> bool:
            calendars = map(self.calendar, range(len(self.names)))
            return any(each and each.dated == dated for each in calendars)

        if self._options.dates and not has_calendar(True):
            raise ValueError(f"dates does not apply: {self.source} has no column of dates")
        if (origin := self._options.origin) and not has_calendar(_is_date(origin)):
            kind = "dates" if _is_date(origin) else "clock times without a date"
            raise ValueError(f"the origin does not apply: {self.source} has no column of {kind}")

    def _remark(self, index: int) -> None:
        column, series = self._counted[index]
        turns = column.turns
        if turns and series is not None:
            taken = set(series[self._rows].tolist())
            turns = tuple(turn for turn in turns if series[turn[0]] in taken)
        for row, remark in (*column.remarks, *turns[:_MOST_TURNS]):
            self._warn(f"{self._source.locate(row)}, {self._label(index)}: {remark}")
        if (calendar := column.calendar) is None:
            return
        scale = calendar.describe()
        other, other_scale = self._first_dates.setdefault(calendar.dated, (index, scale))
        if other_scale != scale:
            self._warn(
                f"{self.source}: {self._label(other)} counts {other_scale}, but "
                f"{self._label(index)} {scale}; to compare them, give --origin and mind the units"
            )


def _is_date(text: str) -> bool:
    return bool((moment := to_moment(text)) and moment.date)


def read_table(
    path: str | os.PathLike[str], wanted: Collection[str] = (), **options: Unpack[TableOptions]
) -> Table:
    """Read a text file, a workbook or "-", working out what is not given; see docs/tables.md.

    What is ambiguous raises ValueError. A line that is left out although it might be data gives
    a warning. `wanted` are words that may name columns, by which a refusal finds what to offer.
    """
    checked = check_options(options)
    return Table(read_file(path, checked, wanted), checked)


def wrap_table(data: object, **options: Unpack[TableOptions]) -> Table:
    """A mapping of names to columns, a structured array or a data frame as a Table."""
    checked = check_options(options)
    for_files = ("delimiter", "decimal", "encoding", "header", "skip", "last", "sheet")
    checked.refuse("is for a file, not for a table in memory", *for_files)
    if isinstance(data, Table):
        checked.refuse("must be given when the table is read", "origin", "dates")
        return data
    return Table(MemorySource(data), checked)


def load_table(
    data: object, wanted: Collection[str] = (), **options: Unpack[TableOptions]
) -> Table:
    """A path, "-" for standard input, or a table in memory. An option that is None is not given.

    An option that does not apply to the data raises ValueError.
    """
    if isinstance(data, str | os.PathLike):
        return read_table(data, wanted, **options)
    return wrap_table(data, **options)
