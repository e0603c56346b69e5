"""The columns of a mapping, a structured array or a data frame."""

import math
from collections.abc import Callable, Mapping, Sized
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vintagefit.tables._calendar import Calendar
from vintagefit.tables._dates import from_times, to_dates
from vintagefit.tables._moments import cell_text
from vintagefit.tables._numbers import quote, to_numbers
from vintagefit.tables._source import Column, Source


class MemorySource(Source):
    name = "the table"

    def __init__(self, data: Any) -> None:
        named = _named_columns(data)
        _check_lengths(named)
        # A data frame made from an array has the keys 0, 1, ..., which no formula could spell.
        numbered = [str(name) for name, _ in named] == [str(j) for j in range(len(named))]
        self.has_header = not numbered or isinstance(named[0][0], str)
        self.headers = [str(name).strip() if self.has_header else "" for name, _ in named]
        self.positions = range(1, len(named) + 1)
        self.lines = np.arange(len(named[0][1]))
        self.blocks = np.ones_like(self.lines)
        self._columns = [column for _, column in named]
        self._labels = getattr(data, "index", None) if hasattr(data, "iloc") else None

    def read(self, index: int, order: str | None) -> Column:
        array = _to_array(self._columns[index])
        if array.ndim != 1:
            fault = "the cell holds several values; a column has one dimension"
            return Column(np.full(len(array), np.nan), np.zeros(len(array), bool), lambda _: fault)
        if array.dtype.kind in "mM":
            gaps = np.isnat(array)
            ticks = array.astype(f"{array.dtype.kind}8[us]")
            times = np.where(gaps, 0, ticks.astype(np.int64))
            column = from_times(times, ~gaps, gaps, Calendar("day", 0, array.dtype.kind == "M"))
            if np.datetime_data(array.dtype)[0] in ("ns", "ps", "fs") and column.calendar:
                column.values[:] += (array - ticks) / np.timedelta64(1, "us") / column.calendar.step
        elif array.dtype.kind in "biuf":
            column = _from_floats(array.astype(np.float64))
        else:
            column = _from_objects(array.tolist(), order)
        return replace(column, complain=partial(_complaint, column.complain))

    def texts(self, index: int) -> list[str]:
        array = _to_array(self._columns[index])
        if array.dtype.kind == "M":
            return [text.replace("NaT", "") for text in np.datetime_as_string(array, "auto").flat]
        if array.dtype.kind == "m":
            array = array.astype("m8[us]")
        return list(map(_text, array.tolist()))

    def numbers(self, index: int) -> NDArray[Any] | None:
        array = _to_array(self._columns[index])
        if array.dtype.kind == "O" and array.ndim == 1:
            return None if None in map(_number, array) else array
        return array if array.dtype.kind in "biuf" and array.ndim == 1 else None

    def locate(self, row: int) -> str:
        label = row if self._labels is None else self._labels[row]
        return f"row {row}" + (f" (index {label})" if str(label) != str(row) else "")

    def label(self, index: int, name: str) -> str:
        return f"column {name!r}"


def _named_columns(data: Any) -> list[tuple[object, Any]]:
    """Each column with its key. Data frames are known by their attributes, not imported."""
    if isinstance(data, Mapping):
        return list(data.items())
    if isinstance(data, np.ndarray) and data.dtype.names:
        return [(name, np.atleast_1d(data)[name]) for name in data.dtype.names]
    if hasattr(data, "columns"):
        if hasattr(data, "iloc"):  # by position, since pandas allows a name twice
            return [(name, data.iloc[:, j]) for j, name in enumerate(data.columns)]
        return [(name, data[name]) for name in data.columns]
    kinds = "a mapping of names to columns, a structured array or a data frame"
    raise TypeError(f"a table is {kinds}, not {type(data).__name__}")


def _check_lengths(named: list[tuple[object, Any]]) -> None:
    for name, column in named:
        is_scalar = isinstance(column, str | bytes) or getattr(column, "ndim", 1) == 0
        if is_scalar or not isinstance(column, Sized) or isinstance(column, set | frozenset | dict):
            raise ValueError(f"column {name!r} is not a sequence of values")
        if len(column) != len(named[0][1]):
            lengths = f"{len(named[0][1])} and {len(column)}"
            raise ValueError(f"columns {named[0][0]!r} and {name!r} differ in length: {lengths}")
    if not named or not len(named[0][1]):
        raise ValueError("the table is empty")


def _to_array(column: Any) -> NDArray[Any]:
    if np.ma.is_masked(column):
        if column.dtype.kind in "mM":
            return np.asarray(column.filled(np.array("NaT", column.dtype)))
        return np.where(np.ma.getmaskarray(column), np.array(None), np.asarray(column))
    if hasattr(column, "dtype"):
        return np.asarray(column)
    # NumPy would turn the numbers of a mixed list into text, and refuse a ragged one.
    types = set(map(type, column))
    if types <= {float, np.float64} or types in ({np.datetime64}, {np.timedelta64}):
        return np.array(column)
    return np.fromiter(column, object, len(column))


def _from_floats(values: NDArray[np.float64]) -> Column:
    gaps = np.isnan(values)
    values[np.isinf(values)] = np.nan
    return Column(values, gaps, _not_real)


def _from_objects(cells: list[Any], order: str | None) -> Column:
    """Numbers are taken as they are. Anything else is read from its text, as in a file."""
    numbers = list(map(_number, cells))
    column = _from_floats(np.array([math.nan if each is None else each for each in numbers]))
    is_text = np.array([number is None for number in numbers])
    if not is_text.any():
        return column
    texts = (_text(cell) if flag else "" for cell, flag in zip(cells, is_text, strict=True))
    text = "\n".join(each.replace("\n", " ") for each in texts)
    has_numbers = not np.isnan(column.values).all()
    read = (None if has_numbers else to_dates(text, order)) or to_numbers(text, None)
    read.values[~is_text], read.gaps[~is_text] = column.values[~is_text], column.gaps[~is_text]
    is_written = read.calendar or any(isinstance(cell, str | bytes) for cell in cells)
    return read if is_written else replace(read, complain=_not_real)


def _number(cell: Any) -> float | None:
    """A real number, NaN for a gap, or None."""
    if cell is None or cell is np.ma.masked or type(cell).__name__ in ("NAType", "NaTType"):
        return math.nan
    if isinstance(cell, str | bytes | np.complexfloating | np.datetime64 | np.timedelta64):
        return None
    try:
        return float(cell)
    except OverflowError:
        return math.inf
    except (TypeError, ValueError):
        return None


def _text(cell: Any) -> str:
    if isinstance(cell, str | bytes):
        return cell if isinstance(cell, str) else cell.decode("latin-1")
    if (number := _number(cell)) is None:
        return cell_text(cell) or str(cell)
    if not math.isfinite(number):
        return "" if math.isnan(number) else str(number)
    return str(cell).removesuffix(".0")  # a gap turns a column of whole numbers into floats


def _complaint(complain: Callable[[str], str], cell: str) -> str:
    if not cell.strip():
        return "the value is missing; fill it in or leave the row out"
    if cell in ("inf", "-inf"):
        return "the value is infinite"
    problem, ambiguous, _ = complain(cell).partition("give --decimal")
    return problem + ("convert the column to numbers first" if ambiguous else "")


def _not_real(cell: str) -> str:
    return f"{quote(cell)} is not a real number"
