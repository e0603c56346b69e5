"""The path of a simplex search.

An iteration takes only microseconds, so `PathRecorder` would slow the search by a tenth.
Here a row is a plain tuple, and the simplex in it is bytes.
"""

from typing import TypeAlias

import numpy as np

from vintagefit.results._path import MOST_ROWS, SearchPath
from vintagefit.simplex._numbers import Array

Row: TypeAlias = tuple[Array, float, int, int, bytes]  # in the order of SearchPath's fields


class Trail:
    """Holds every `stride`-th iteration. It goes on from the path of a paused search."""

    def __init__(self, earlier: SearchPath | None) -> None:
        self.rows: list[Row] = []
        self.stride = 1
        if earlier is not None and earlier.simplexes is not None:
            counts = earlier.evaluations.tolist(), earlier.iterations.tolist()
            shapes = [corners.tobytes() for corners in earlier.simplexes]
            rows = zip(earlier.points, earlier.values, *counts, shapes, strict=True)
            self.stride = int(np.diff(earlier.iterations).max(initial=1))
            self.rows = [row for row in rows if row[3] % self.stride == 0]

    def add(self, row: Row) -> None:
        if row[3] % self.stride == 0:
            self.rows.append(row)
            if len(self.rows) >= MOST_ROWS:
                self.stride *= 2
                self.rows = [row for row in self.rows if row[3] % self.stride == 0]

    def path(self, last: Row) -> SearchPath:
        """`last` is the end of the search, which takes the place of its iteration's row."""
        rows = self.rows
        if last[3] or not rows:  # but never of the start's
            rows = [*(rows[:-1] if rows and rows[-1][3] == last[3] else rows), last]
        points, values, calls, iterations, shapes = zip(*rows, strict=True)
        n = len(points[0])
        return SearchPath(
            np.frombuffer(bytearray().join(points)).reshape(-1, n),
            np.array(values, float),
            np.array(calls, np.int64),
            np.array(iterations, np.int64),
            simplexes=np.frombuffer(bytearray().join(shapes)).reshape(-1, n + 1, n),
        )
