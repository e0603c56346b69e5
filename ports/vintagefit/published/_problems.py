"""The jobs that have one well-defined minimum, as a test set for any solver."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from vintagefit import jobs
from vintagefit.published._comparison import aligned
from vintagefit.published._fixtures import figures, minima
from vintagefit.published._inputs import start
from vintagefit.published._objectives import Array, function, is_sum_of_squares
from vintagefit.results import _html
from vintagefit_legacy.host.arguments import real_array

Point: TypeAlias = ArrayLike | Mapping[str, float]

# The second term is for data that the model fits to their last digit, with sums near 1e-8.
RELATIVE, ABSOLUTE = 1e-4, 1e-9


@dataclass(frozen=True, repr=False)
class Judgement:
    """The result of `Problem.judge`. It prints as a table, and counts as true if `ok` is true.

    Attributes
    ----------
    job : str
        The name of the problem.
    ok : bool
        Whether the point is in bounds, and ``objective <= 1.0001 * lowest + 1e-9``.
    objective : float
        The value of the minimized function at the point.
    lowest : float
        Its value at the minimum.
    """

    job: str
    objective: float
    lowest: float
    _rows: tuple[tuple[str, float, float], ...]  # a name, the value given and the minimum's
    _fault: str  # what is wrong with the point itself

    @property
    def _allowed(self) -> float:
        return RELATIVE * self.lowest + ABSOLUTE

    @property
    def ok(self) -> bool:
        return not self._fault and self.objective <= self.lowest + self._allowed

    def __bool__(self) -> bool:
        return self.ok

    def _cells(self) -> list[tuple[str, ...]]:
        rows = (*self._rows, ("objective", self.objective, self.lowest))
        cells = [(name, f"{a:.7g}", f"{b:.7g}", f"{a - b:.2g}") for name, a, b in rows]
        return [("", "given", "minimum", "difference"), *cells]

    def _verdict(self) -> str:
        if self.ok:
            reason = f"the objective is within {self._allowed:.2g} of the lowest"
        elif self._fault or not math.isfinite(self.objective):
            reason = self._fault or "the objective cannot be computed there"
        else:
            reason = f"the objective exceeds the lowest by more than {self._allowed:.2g}"
        return f"{self.job}: this is {'' if self.ok else 'NOT '}the minimum; {reason}"

    def __repr__(self) -> str:
        return "\n".join([*aligned(self._cells()), "", self._verdict()])

    def _repr_html_(self) -> str:
        header, *rows = self._cells()
        return _html.table(self._verdict(), header, rows)


@dataclass(frozen=True, eq=False)
class Problem:
    """A minimization problem from one of the publications, on which to test any solver.

    A point `p` gives each parameter a value: as an array in the order of `start`, or by name.

    Attributes
    ----------
    job : str
        The name of the problem.
    start : dict
        The parameters' start values.
    bounds : dict
        Each parameter's (lower, upper), infinite where it has none.
    published : dict
        The publication's estimates, or NaN where it prints none.
    minimum : dict
        The parameters at the minimum, as we computed them.
    residuals : callable or None
        ``residuals(p)`` is the array whose squares add up to ``objective(p)``. None if the
        objective is not a sum of squares.
    """

    job: str
    start: dict[str, float]
    bounds: dict[str, tuple[float, float]]
    published: dict[str, float]
    minimum: dict[str, float]
    _lowest: float = field(repr=False)
    _function: Callable[[Array], Any] = field(repr=False)

    @property
    def residuals(self) -> Callable[[Point], Array] | None:
        return self._evaluate if is_sum_of_squares(self.job) else None

    def objective(self, p: Point) -> float:
        """The value at `p` of the function to minimize; infinite where it cannot be computed."""
        found = self._evaluate(p)
        with np.errstate(all="ignore"):
            total = float(found @ found if is_sum_of_squares(self.job) else found)
        return total if math.isfinite(total) else math.inf

    def judge(self, p: Point) -> Judgement:
        """Whether `p` is the minimum.

        A point passes if it is in bounds, and its objective is at most 1.0001 times that at
        `minimum`, plus 1e-9. NaN fails. A wrong length or a wrong name raises ValueError.
        """
        values, fault = self._array(p), ""
        for (name, (low, high)), value in zip(self.bounds.items(), values.tolist(), strict=True):
            if not math.isfinite(value):
                fault = fault or f"{name} is {value}"
            elif not low <= value <= high:
                fault = fault or f"{name} is outside its bounds, {low:g} to {high:g}"
        rows = tuple(zip(self.minimum, values.tolist(), self.minimum.values(), strict=True))
        return Judgement(self.job, self.objective(values), self._lowest, rows, fault)

    def __reduce__(self) -> tuple[Any, ...]:
        return problem, (self.job,)

    def _evaluate(self, p: Point) -> Any:
        values = self._array(p)
        with np.errstate(all="ignore"):  # a solver may try any point
            return self._function(values)

    def _array(self, p: Any) -> Array:
        names = list(self.minimum)
        if hasattr(p, "keys"):
            if set(given := list(p.keys())) != set(names):
                raise ValueError(f"the parameters of {self.job} are {names}, not {given}")
            p = [p[name] for name in names]
        values = real_array("p", p)
        if values.shape != (len(names),):
            shape = values.shape
            raise ValueError(f"p must have one value for each of {names}, but its shape is {shape}")
        return values


def problems() -> list[str]:
    """The names that `problem` accepts: the worked examples with a well-defined minimum."""
    return list(minima())


def problem(job: str) -> Problem:
    """A worked example as a test problem: its objective, start values and known minimum."""
    jobs.require(job)
    if job not in (known := minima()):
        raise ValueError(f"{job} has no one well-defined minimum; problems() lists those that do")
    entry, first, printed = known[job], start(job), figures(job)
    estimates = {name: printed.get(entry["published"].format(name)) for name in first}
    limits = {name: entry.get("bounds", {}).get(name, (-math.inf, math.inf)) for name in first}
    return Problem(
        job,
        start=dict(zip(first, entry.get("start", first.values()), strict=True)),
        bounds={name: (float(low), float(high)) for name, (low, high) in limits.items()},
        published={name: each.value if each else math.nan for name, each in estimates.items()},
        minimum=dict(zip(first, entry["minimum"], strict=True)),
        _lowest=entry["lowest"],
        _function=function(job),
    )
