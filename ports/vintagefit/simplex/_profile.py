"""Profiles and sections (section 7)."""

from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vintagefit.simplex._algorithm import AlgorithmData, as_algorithm_data
from vintagefit.simplex._iteration import APPENDIX_B, Variant
from vintagefit.simplex._minimize import minimize
from vintagefit.simplex._numbers import Array, Function, parse_integer, parse_real, value_at, vector
from vintagefit.simplex._plots._description import Span
from vintagefit.simplex._search import SearchResult
from vintagefit.simplex._search_report import check_unit
from vintagefit.simplex._stored import FileName, TextFile, row_words, store
from vintagefit_legacy.host.arguments import whole_number, within
from vintagefit_legacy.units import Unit, emit

_KIND = "PROFILE"
_PARAMETER = "# PARAMETER "


@dataclass(frozen=True, eq=False)
class Profile:
    """The result of `profile`: the function along one parameter, in rising order of that.

    Attributes
    ----------
    parameter
        The number, counted from 1, of the parameter that was stepped through its range.
    points, values
        The points, one to a row, and their function values.
    converged
        For each point, whether its search converged. The starting point counts as converged.
    searches
        The searches in the order they were made. A file does not keep them.
    """

    parameter: int
    points: Array
    values: Array
    converged: NDArray[np.bool_]
    searches: tuple[SearchResult, ...] = ()

    def save(self, path: FileName, *, overwrite: bool = False) -> None:
        """Write a table that `load_profile` reads exactly, as does `numpy.loadtxt`."""
        names = [f"PAR{i}" for i in range(1, self.points.shape[1] + 1)]
        lines = [f"{_PARAMETER}{self.parameter}", "# " + " ".join([*names, "F", "CONVERGED"])]
        for point, value, converged in zip(self.points, self.values, self.converged, strict=True):
            lines.append(" ".join(map(repr, [*point.tolist(), float(value), int(converged)])))
        store(path, _KIND, [*lines, "# END"], overwrite)


def load_profile(path: FileName) -> Profile:
    """Read a file written by `Profile.save` or by the profiler's option 6."""
    table, width = array("d"), 0
    with TextFile(path) as file:
        for words in map(row_words, file.entries(_KIND)):
            width = width or max(3, len(words))
            table.extend(float(w) if w in ("inf", "-inf") else parse_real(w) for w in words)
            if len(words) != width:
                raise ValueError(f"{width} numbers belong here")
        if not table:
            raise ValueError("the profile has no points")
        _, line = islice(file.lines(), 2)
        written = parse_integer(" ".join(line.upper().split()).removeprefix(_PARAMETER))
        parameter = within("the profile parameter", written, 1, width - 2)
    values = np.array(table).reshape(-1, width)
    return Profile(parameter, values[:, :-2], values[:, -2], values[:, -1] != 0)


def point_heading(number: int) -> str:
    return f"\n*** Calculating point #{number:3d} *****\n"


def profile(
    function: Function,
    algorithm: AlgorithmData | ArrayLike,
    parameter: int,
    low: float,
    high: float,
    points: int | tuple[int, int] = 10,
    *,
    section: bool = False,
    variant: Variant = APPENDIX_B,
    report: Unit | None = None,
) -> Profile:
    """Vary one parameter from `low` to `high`, minimizing over the others at each value.

    The more steeply the resulting values rise, the better the data determine that parameter.

    Parameters
    ----------
    algorithm
        The algorithm data for the searches. Their point should be the minimum, and
        parameters with a step of zero stay fixed.
    parameter
        The number of the parameter to vary, counted from 1 as in the menus.
    points
        How many points lie below the current value and how many above; one number serves both.
        If the current value is outside the range, how many follow the nearer end.
    section
        Hold the other parameters fixed instead, which gives a cut through the function.
    function, variant, report
        As for `minimize`.
    """
    start = as_algorithm_data(algorithm)
    if section:
        start = start.replace(step=(0.0,) * start.n)

    def search(number: int, data: AlgorithmData) -> SearchResult:
        if report is not None:
            check_unit(report, function)
            emit(report, point_heading(number))
        return minimize(function, data, variant=variant, report=report)

    profiler = Profiler(function, start, parameter, (low, high), points)
    return profiler.result(list(profiler.searches(search, lambda data: data)))


class Profiler:
    """The plan of a profile. The caller makes each search, and may edit the first ones' data."""

    def __init__(
        self, function: Function, data: AlgorithmData, parameter: int, span: Span, points: Any
    ) -> None:
        self._algorithm, (low, high) = data, span
        self._axis = within("the profile parameter", parameter, 1, data.n) - 1
        self._span = vector([low, high], "the range").tolist()
        if not low < high:
            raise ValueError(f"the range must rise, but runs from {low} to {high}")
        counts = points if isinstance(points, tuple | list) else (points, points)
        if len(counts) != 2:
            raise ValueError("the number of points must be one whole number, or two")
        self._counts = [whole_number("the number of points", count, 1) for count in counts]
        self._start = np.array(data.point)
        self._inside = low <= self._start[self._axis] <= high
        self._value = value_at(function, self._start) if self._inside else np.nan

    def searches(
        self,
        search: Callable[[int, AlgorithmData], SearchResult],
        edit: Callable[[AlgorithmData], AlgorithmData],
    ) -> Iterator[SearchResult]:
        """The searches, outwards from the current point or from the range's nearer end."""

        def edited(data: AlgorithmData, value: float) -> AlgorithmData:
            return self._holding(edit(self._holding(data, value)), value)

        axis, data, origin = self._axis, self._algorithm, self._start
        if not self._inside:
            first = search(1, edited(data, np.clip(origin[axis], *self._span)))
            yield first
            data, origin = first.algorithm, first.point
        mirrored = None
        for end, count in zip(self._span, self._counts, strict=True):
            if end == origin[axis]:
                continue
            values = np.linspace(origin[axis], end, count + 1)[1:]
            if mirrored is None:
                trial = data = edited(data, values[0])
            else:
                trial = self._at(data, origin, mirrored, values[0])
            previous = origin
            for number in range(2, count + 2):
                result = search(number, trial)
                yield result
                # Equations 7.1 and 7.2.
                step, previous = result.point - previous, result.point
                mirrored = -step if mirrored is None else mirrored
                if number <= count:
                    trial = self._at(data, previous + step, step, values[number - 1])

    def _holding(self, data: AlgorithmData, value: float) -> AlgorithmData:
        point, step = list(data.point), list(data.step)
        point[self._axis], step[self._axis] = value, 0.0
        return data.replace(point=point, step=step)

    def _at(self, data: AlgorithmData, point: Array, step: Array, value: float) -> AlgorithmData:
        free = np.array(data.step) != 0
        # A free parameter that happened not to move must not become a fixed one.
        step = np.where(free & (step != 0), step, data.step)
        moved = data.replace(point=np.where(free, point, data.point), step=step)
        return self._holding(moved, value)

    def result(self, searches: list[SearchResult]) -> Profile:
        found = [(search.point, search.value, search.converged) for search in searches]
        if self._inside:
            found.append((self._start, self._value, True))
        found.sort(key=lambda entry: entry[0][self._axis])
        points, values, converged = map(np.array, zip(*found, strict=True))
        return Profile(self._axis + 1, points, values, converged, tuple(searches))
