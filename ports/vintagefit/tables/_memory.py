"""The columns of a mapping, a structured array or a data frame."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vintagefit.tables._numbers import CellError, quote, to_numbers

_MISSING = "the value is missing; fill it in or leave the row out"


def named_columns(data: Any) -> list[tuple[object, Any]]:
    """Each column with its key. Data frames are known by their attributes, not imported."""
    if isinstance(data, Mapping):
        return list(data.items())
    if isinstance(data, np.ndarray):
        if data.dtype.names:
            return [(name, np.atleast_1d(data)[name]) for name in data.dtype.names]
    elif hasattr(data, "columns"):
        if hasattr(data, "iloc"):  # by position, since pandas allows a name twice
            return [(name, data.iloc[:, j]) for j, name in enumerate(data.columns)]
        return [(name, data[name]) for name in data.columns]
    raise TypeError(
        "a table is a mapping of names to columns, a structured array or a data frame, "
        f"not {type(data).__name__}"
    )


def to_floats(column: Any) -> NDArray[np.float64]:
    """A copy of the column as finite numbers, or CellError for the first that is none."""
    if np.ma.is_masked(column):
        raise CellError(int(np.argwhere(np.ma.getmaskarray(column))[0, 0]), _MISSING)
    array = np.asarray(column) if hasattr(column, "dtype") else _from_sequence(column)
    if array.ndim != 1:
        raise CellError(0, "the cell holds several values; a column has one dimension")
    if array.dtype.kind in "mM":
        raise CellError(0, "a date or duration is not a number; convert it to days or seconds")
    if array.dtype.kind in "biuf":
        values = array.astype(np.float64)
    else:
        values = _from_objects(array.tolist())
    if not np.isfinite(values).all():
        row = int(np.argmin(np.isfinite(values)))
        raise CellError(row, _MISSING if np.isnan(values[row]) else "the value is infinite")
    return values


def _from_sequence(column: Any) -> NDArray[Any]:
    # NumPy would turn the numbers of a mixed list into text, and refuse a ragged one.
    if set(map(type, column)) <= {float, np.float64}:
        return np.array(column, np.float64)
    return np.fromiter(column, object, len(column))


def _from_objects(cells: list[Any]) -> NDArray[np.float64]:
    values = np.empty(len(cells))
    texts = {}
    for row, cell in enumerate(cells):
        if isinstance(cell, str | bytes):
            text = cell if isinstance(cell, str) else cell.decode("latin-1")
            texts[row] = text.replace("\n", " ")
        else:
            values[row] = _to_float(cell, row)
    if texts:
        rows = list(texts)
        try:
            values[rows] = to_numbers("\n".join(texts.values()), None)
        except CellError as error:
            problem, ambiguous, _ = error.problem.partition("give --decimal")
            remedy = "convert the column to numbers first" if ambiguous else ""
            raise CellError(rows[error.row], problem + remedy) from None
    return values


def _to_float(cell: Any, row: int) -> float:
    if cell is None or type(cell).__name__ == "NAType":
        return math.nan
    try:
        if not isinstance(cell, np.complexfloating | np.datetime64 | np.timedelta64):
            return float(cell)
    except OverflowError:
        return math.inf
    except (TypeError, ValueError):
        pass
    raise CellError(row, f"{quote(str(cell))} is not a real number")
