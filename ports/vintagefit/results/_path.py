"""The path of a search: where it stood after each iteration.

Pickled results name `SearchPath` by this module, so the class must stay here.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

MOST_ROWS = 1000


@dataclass(frozen=True, eq=False)
class SearchPath:
    """The points that a search went through, a row for each iteration, the start first.

    A path of more than 1,000 rows is thinned evenly. It keeps its first and last rows.

    Attributes
    ----------
    points : ndarray, shape (rows, parameters)
        The parameters' values.
    values : ndarray
        The sum that is being minimized, at each point.
    evaluations : ndarray of int
        How often the model had been evaluated when the search reached each point.
    iterations : ndarray of int
        The number of each row, from 0 for the start. It has gaps if the path was thinned.
    simplexes : ndarray, shape (rows, corners, parameters), or None
        For SIMPLEX, the corners of the simplex at each row.
    bases : ndarray, shape (rows, parameters), or None
        For MODNEU, the bases at each row: the steps with which it measures the sum's derivatives.
    """

    points: NDArray[np.float64]
    values: NDArray[np.float64]
    evaluations: NDArray[np.int64]
    iterations: NDArray[np.int64]
    simplexes: NDArray[np.float64] | None = None
    bases: NDArray[np.float64] | None = None


class PathRecorder:
    """Collects the rows of a path while a search runs, in bounded memory."""

    def __init__(self) -> None:
        self._rows: list[tuple[Any, ...]] = []
        self._count, self._stride = 0, 1

    def add(
        self, point: ArrayLike, value: float, evaluations: int, shape: ArrayLike | None = None
    ) -> None:
        """Add a row. `shape` is the simplex, or the bases, at this point. Arrays are copied."""
        rows = self._rows
        if rows and rows[-1][3] % self._stride:
            rows.pop()  # it was kept only because it might have been the last
        if len(rows) == MOST_ROWS:
            del rows[1::2]
            self._stride *= 2
        shape = None if shape is None else np.array(shape, float)
        rows.append((np.array(point, float), value, evaluations, self._count, shape))
        self._count += 1

    def path(self) -> SearchPath | None:
        """The rows so far, or None if the search never began."""
        if not self._rows:
            return None
        points, values, evaluations, iterations, shapes = zip(*self._rows, strict=True)
        stacked = None if shapes[0] is None else np.array(shapes)
        return SearchPath(
            np.array(points),
            np.array(values, float),
            np.array(evaluations, np.int64),
            np.array(iterations, np.int64),
            simplexes=stacked if stacked is not None and stacked.ndim == 3 else None,
            bases=stacked if stacked is not None and stacked.ndim == 2 else None,
        )


def joined(paths: Sequence[SearchPath]) -> SearchPath:
    """The paths of one program's calls, one after another."""
    if len(paths) == 1:
        return paths[0]
    recorder, last = PathRecorder(), None
    for path in paths:
        shapes = path.bases if path.simplexes is None else path.simplexes
        for k in range(int(np.array_equal(last, path.points[0])), len(path.points)):  # type: ignore[arg-type]
            shape = None if shapes is None else shapes[k]
            recorder.add(path.points[k], path.values[k], path.evaluations[k], shape)
        last = path.points[-1]
    return recorder.path() or paths[0]
