"""A whole column once it is read. A bad cell is an error only when its row is used."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vintagefit.tables._calendar import Calendar


@dataclass(frozen=True, eq=False)
class Column:
    values: NDArray[np.float64]  # finite, or NaN for a gap and for a bad cell
    gaps: NDArray[np.bool_]
    complain: Callable[[str], str]  # says of such a cell's text why it gives no number
    calendar: Calendar | None = None
    remarks: tuple[tuple[int, str], ...] = ()  # warnings, each with its row
    clocks: NDArray[np.int64] | None = None  # clock times as written, if they ever fall back
    turns: tuple[tuple[int, str], ...] = ()  # remarks on that, one at most for each series
