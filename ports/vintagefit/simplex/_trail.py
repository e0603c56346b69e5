"""The path of a simplex search.

An iteration takes only microseconds, so `PathRecorder` would slow the search by a tenth.
Here a row is a plain tuple, and arrays are made when the path is asked for.
Pickled results name `Trail` by this module.
"""

from typing import TypeAlias

import numpy as np

from vintagefit.results._path import MOST_ROWS, SearchPath
from vintagefit.simplex._numbers import Array

Row: TypeAlias = tuple[Array, float, int, int, bytes]  # in the order of SearchPath's fields

_MOST_NUMBERS = 2**17  # in all the simplexes, each of which has N(N + 1)


class Trail:
    """Every `stride`-th iteration of a search in `n` parameters."""

    def __init__(self, n: int) -> None:
        self.rows: list[Row] = []
        self.n, self.stride = n, 1
        self.most = min(max(_MOST_NUMBERS // (n * (n + 1)), 20), MOST_ROWS)

    def thin(self) -> None:
        self.stride *= 2
        self.rows = [row for row in self.rows if row[3] % self.stride == 0]

    def path(self, end: Row) -> SearchPath:
        """The search's `end` takes the place of its iteration's row, unless that is the start."""
        rows = [*(row for row in self.rows if row[3] < end[3]), end] if end[3] else self.rows
        *columns, shapes = zip(*rows or [end], strict=True)
        points, values, calls, iterations = map(np.array, columns)
        simplexes = np.frombuffer(bytearray().join(shapes)).reshape(-1, self.n + 1, self.n)
        return SearchPath(points, values, calls, iterations, simplexes)
