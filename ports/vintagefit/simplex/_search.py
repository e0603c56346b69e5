"""The whole search: first simplex, convergence, axial search and restarts (sections 2, 4.3)."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from vintagefit.results._html import table
from vintagefit.results._path import MOST_ROWS, SearchPath
from vintagefit.simplex._algorithm import AlgorithmData
from vintagefit.simplex._iteration import Simplex, Variant
from vintagefit.simplex._models import UserFunction
from vintagefit.simplex._numbers import Array, Function, overflowed, value_at

Stop: TypeAlias = Literal["minimum", "call limit", "interrupt", "overflow", "unbounded"]
Event: TypeAlias = Stop | Literal["start", "iteration", "restart", "tuning problem"]
Report: TypeAlias = Callable[[Event], None]
Row: TypeAlias = tuple[Array, float, int, int, bytes]  # in the order of SearchPath's fields

_MESSAGES = {
    "minimum": "the simplex's values agree within the limit, and no probe along an axis is lower",
    "call limit": "the maximum number of function calls was reached",
    "interrupt": "the search was interrupted",
    "overflow": "the function overflows or is undefined at every point of the first simplex",
    "unbounded": "the function falls without bound, or a parameter grows without bound",
}
_MANY_RESTARTS = 4
_BOTTOMLESS = -1e300
_MOST_NUMBERS = 2**17  # in all the simplexes of a path, each of which has N(N + 1)


@dataclass
class Counts:
    calls: int = 0
    nf: int = 0
    iterations: int = 0
    restarts: int = 0
    overflows: int = 0
    last_restart: int = 0
    tuning_problem: bool = False
    stride: int = 1  # the path has a row for every so many iterations


@dataclass(frozen=True, eq=False)
class SearchResult:
    """The result of a simplex search.

    Attributes
    ----------
    point, value
        The lowest point found and its function value.
    stop
        Why it stopped: "minimum", "call limit", "interrupt", "overflow" or "unbounded".
    calls, iterations, restarts
        The totals, those before a resumption included. The search restarts with a new simplex
        when it seems to have converged but a probe along an axis finds a lower value.
    overflows
        How many of the calls overflowed or gave NaN.
    tuning_problem
        Whether restarts came close together or were many, a sign that `limit` is too loose.
    algorithm
        The algorithm data with `point` as the current point: ready for `covariance` or `profile`.
    simplex, values
        The last simplex, one point to a row, and its function values.
    """

    point: Array
    value: float
    stop: Stop
    calls: int
    iterations: int
    restarts: int
    overflows: int
    tuning_problem: bool
    algorithm: AlgorithmData
    simplex: Array
    values: Array
    _counts: Counts = field(repr=False)
    # An iteration takes only microseconds, so `PathRecorder` would slow the search by a tenth.
    # Here a row is a plain tuple, and arrays are made when the path is asked for.
    _trail: list[Row] | None = field(default=None, repr=False)

    @cached_property
    def path(self) -> SearchPath | None:
        """The start, and the lowest point after each iteration, with the `simplexes`."""
        if (rows := self._trail) is None:
            return None
        end = self.point, self.value, self.calls, self.iterations, self.simplex.tobytes()
        if self.iterations:  # the end takes the place of its iteration's row, but not the start's
            rows = [*(row for row in rows if row[3] < self.iterations), end]
        *columns, shapes = zip(*rows or [end], strict=True)
        points, values, calls, iterations = map(np.array, columns)
        simplexes = np.frombuffer(bytearray().join(shapes)).reshape(-1, *self.simplex.shape)
        return SearchPath(points, values, calls, iterations, simplexes)

    @property
    def converged(self) -> bool:
        """Whether the simplex's values agree within the limit, and no nearby probe is lower."""
        return self.stop == "minimum"

    @property
    def message(self) -> str:
        """Why the search stopped, in words."""
        return _MESSAGES[self.stop]

    def _repr_html_(self) -> str:
        counts = f"{self.calls} calls, {self.iterations} iterations, {self.restarts} restarts"
        notes = f"Function value {self.value:.8g}; {counts}", f"Stopped because {self.message}."
        return table("SIMPLEX", ("parameter", "estimate"), enumerate(self.point, 1), notes)


class Search:
    """One search. `best` and `lowest` always hold the lowest point so far and its value."""

    simplex: Simplex
    move: tuple[int, str]  # of the latest iteration: how many values it improved, and its action

    def __init__(
        self, function: Function, data: AlgorithmData, variant: Variant, resume: SearchResult | None
    ) -> None:
        self.function, self.algorithm, self._variant = function, data, variant
        self._step = np.array(data.step)
        self._resume = resume
        self.best = np.array(data.point) if resume is None else resume.point.copy()
        self.lowest = np.inf if resume is None else resume.value
        self.counts = Counts() if resume is None else replace(resume._counts)
        self._trail = list(resume._trail) if resume and resume._trail else []
        self._fixed = np.flatnonzero(self._step == 0)
        self._held = self.best[self._fixed]
        if resume is not None and resume.algorithm.step != data.step:
            raise ValueError("a search can be resumed only with the steps that it began with")
        if self.counts.nf >= data.max_calls:
            self.counts.nf = 1

    def run(self, report: Report, interrupt: Callable[[], bool] | None) -> SearchResult:
        if isinstance(self.function, UserFunction):
            self.function._nf = self.counts.nf
        if self._resume is None:
            self._build()
            corners = self.simplex.points
            self._trail = [(corners[0].copy(), self.simplex.values[0], 1, 0, corners.tobytes())]
            report("start")
        else:
            points, values = self._resume.simplex.copy(), self._resume.values.tolist()
            self.simplex = Simplex(points, values, self._call, self._variant)
        stop = "overflow" if overflowed(self.lowest) else self._descend(report, interrupt)
        report(stop)
        counts, finite = self.counts, np.isfinite(self.best).all()
        return SearchResult(
            point=self.best.copy(),
            value=self.lowest,
            stop=stop,
            calls=counts.calls,
            iterations=counts.iterations,
            restarts=counts.restarts,
            overflows=counts.overflows,
            tuning_problem=counts.tuning_problem,
            algorithm=self.algorithm.replace(point=self.best) if finite else self.algorithm,
            simplex=self.simplex.points.copy(),
            values=np.array(self.simplex.values),
            _counts=replace(counts),
            _trail=self._trail,
        )

    def _descend(self, report: Report, interrupt: Callable[[], bool] | None) -> Stop:
        counts, trail, n = self.counts, self._trail, self.algorithm.n
        most_rows = min(max(_MOST_NUMBERS // (n * (n + 1)), 20), MOST_ROWS)
        while True:
            self.move = self.simplex.iterate(counts.nf)
            counts.iterations += 1
            if counts.iterations % counts.stride == 0:
                corners = self.simplex.points.tobytes()
                trail.append((self.best, self.lowest, counts.calls, counts.iterations, corners))
                if len(trail) >= most_rows:
                    counts.stride *= 2
                    trail[:] = [row for row in trail if row[3] % counts.stride == 0]
            report("iteration")
            if self.lowest < _BOTTOMLESS:
                return "unbounded"
            if self._converged():
                if not np.isfinite(self.best).all():
                    return "unbounded"
                if not self._axial_search():
                    return "minimum"
                self._restart(report)
            if counts.nf >= self.algorithm.max_calls:
                return "call limit"
            if interrupt is not None and interrupt():
                return "interrupt"

    def _call(self, f: float, point: Array, n: int = 0, nf: int = 0) -> float:
        """The UFUN that the iteration sees: it counts, and keeps the lowest point."""
        if self._fixed.size:
            # Rounding in the centroid would let a fixed parameter creep.
            point[self._fixed] = self._held
        counts = self.counts
        counts.calls += 1
        counts.nf += 1
        value = value_at(self.function, point)
        if overflowed(value):
            counts.overflows += 1
        if value < self.lowest:
            self.best, self.lowest = point.copy(), value
        return value

    def _build(self) -> None:
        """The right simplex at the current point: a step along each axis."""
        points = np.vstack([self.best, self.best + np.diag(self._step)])
        values = [self._call(0.0, point) for point in points]
        self.simplex = Simplex(points, values, self._call, self._variant)

    def _converged(self) -> bool:
        spread = max(self.simplex.values) - self.lowest
        scale = abs(self.lowest) if self.algorithm.relative else 1.0
        # A relative limit can never be met at a value of zero, hence the last two tests.
        return spread < self.algorithm.limit * scale or spread == 0 or self.simplex.collapsed

    def _axial_search(self) -> bool:
        """Whether a point at the reduced step along some axis is lower than the low point."""
        centre, value = self.best, self.lowest
        for axis, distance in enumerate(self._step * self.algorithm.reduction):
            for sign in (1.0, -1.0):
                probe = centre.copy()
                probe[axis] += sign * distance
                if self._call(0.0, probe) < value:
                    return True
        return False

    def _restart(self, report: Report) -> None:
        counts = self.counts
        counts.restarts += 1
        # Consecutive: the new simplex converged before all its points could be replaced.
        soon = counts.iterations - counts.last_restart <= len(self.simplex.values)
        counts.last_restart = counts.iterations
        report("restart")
        if (counts.restarts > 1 and soon) or counts.restarts >= _MANY_RESTARTS:
            counts.tuning_problem = True
            report("tuning problem")
        self._build()
