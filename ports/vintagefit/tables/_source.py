"""What a `Table` needs of a file or of data in memory: a source of columns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vintagefit.tables._calendar import Calendar

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Times = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Column:
    """A whole column once it is read. A bad cell is an error only when its row is used."""

    values: Array  # finite, or NaN for a gap and for a bad cell
    gaps: Mask
    complain: Callable[[str], str]  # says of such a cell's text why it gives no number
    calendar: Calendar | None = None
    remarks: tuple[tuple[int, str], ...] = ()  # warnings, each with its row
    clocks: Times | None = None  # clock times as written, if they ever fall back
    turns: tuple[tuple[int, str], ...] = ()  # remarks on that, one at most for each series

    def counted_from(self, origin: int) -> "Column":
        """A column of dates or times with another moment as its zero."""
        assert self.calendar
        values = self.values + (self.calendar.origin - origin) / self.calendar.step
        return replace(self, values=values, calendar=replace(self.calendar, origin=origin))


class Source(ABC):
    """All the rows, and the columns that have a name or a value. Both are indexed from 0."""

    name: str
    headers: Sequence[str]  # "" for a column without one
    positions: Sequence[int]  # from 1, as a spreadsheet shows them
    lines: Indices
    blocks: Indices  # of each row, from 1
    has_header: bool
    header_is_comment = False
    second_names: Sequence[str] = ()  # from a line under the header that could be the header too

    @abstractmethod
    def read(self, index: int, order: str | None) -> Column:
        """A column as numbers, with dates in the order given."""

    @abstractmethod
    def texts(self, index: int) -> list[str]: ...

    @abstractmethod
    def locate(self, row: int) -> str: ...

    @abstractmethod
    def label(self, index: int, name: str) -> str:
        """A column in a message: "column 2 (length)"."""

    def numbers(self, index: int) -> NDArray[Any] | None:
        """A column that holds numbers and not their text, in its own type."""
        return None

    def gap_advice(self, row: int, index: int) -> str:
        """What follows a message about an empty cell."""
        return ""

    def offer(self, *, more_names: bool) -> str:
        """What follows a refusal, if other options read a table that serves the model."""
        return ""

    def describe_header(self) -> str:
        """What follows the list of columns in a message."""
        return ""
