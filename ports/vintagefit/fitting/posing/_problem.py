"""One fit's data, model and parameters, as arrays."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import cast

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.models._differences import slope
from vintagefit.fitting.models._model import Model
from vintagefit.fitting.posing._binding import Binding
from vintagefit.fitting.posing._errors import Stated
from vintagefit.fitting.posing._parameters import Parameters
from vintagefit.tables._table import Table

_LEAST_OWN = 1e-12  # so that a correlation may be rounded to 1


@dataclass(frozen=True, eq=False)
class About:
    """Where a problem comes from, for messages and reports."""

    table: Table
    binding: Binding
    x_names: tuple[str, ...]
    y_errors: list[Stated]
    x_errors: list[Stated]
    omitted: Indices
    """The rows that are left out for a gap."""
    notes: tuple[str, ...]


@dataclass(eq=False)
class Problem:
    """`x` and `x_error` have a row for each explanatory column. `calls` counts evaluations."""

    about: About
    model: Model
    parameters: Parameters
    x: Array
    y: Array
    x_error: Array | None
    y_error: Array | None
    rows: Indices
    """The table's row for each observation."""
    calls: int = 0
    correlation: Array | None = None
    """The correlation of y's error with each x's; in an implicit model, among those of `x`."""

    @property
    def freedom(self) -> int:
        return len(self.y) - len(self.parameters.wanted)

    @property
    def usual_method(self) -> str:
        return "ols" if self.x_error is None else "odr"

    @property
    def whose(self) -> Indices:
        """The response of each observation."""
        if len(self.about.binding.responses) == 1:
            return np.zeros(len(self.y), np.intp)
        return np.asarray(self.x[-1], np.intp)

    def take(self, part: Indices | slice) -> "Problem":
        return replace(
            self,
            model=self.model.fresh(),
            x=self.x[:, part],
            y=self.y[part],
            x_error=None if self.x_error is None else self.x_error[:, part],
            y_error=None if self.y_error is None else self.y_error[part],
            rows=self.rows[part],
            correlation=None if self.correlation is None else self.correlation[:, part],
            calls=0,
        )

    def starting_at(self, start: Array) -> "Problem":
        return replace(self, parameters=replace(self.parameters, start=start), calls=0)

    def values(self, x: Array, beta: Array) -> Array:
        self.calls += 1
        return self.model.values(x, beta)

    @cached_property
    def weights(self) -> Array:
        return self.weigh(np.ones(1))

    @cached_property
    def correlation_parts(self) -> tuple[Array, Array]:
        """The fractions of y's standard error that follow each x's error, and the rest."""
        assert self.correlation is not None and self.x_error is not None  # noqa: PT018
        tied = np.where(self.x_error > 0, self.correlation, 0.0)
        return tied, np.sqrt(np.maximum(1 - np.square(tied).sum(axis=0), _LEAST_OWN))

    def weigh(self, values: Array) -> Array:
        return values if self.y_error is None else values / self.y_error

    def sum_of_squares(self, beta: Array) -> float:
        residuals = self.weigh(self.values(self.x, beta) - self.y)
        return float(residuals @ residuals)

    def expand(self, x: Array, beta: Array, *, by_x: bool = False) -> tuple[Array, Array]:
        """The values, and rows of derivatives by the varied parameters, then by those of `x`."""
        wanted, self.calls = self.parameters.wanted, self.calls + 1
        centre, slopes = self.model.expand(x, beta, wanted, by_x=by_x)
        if math.isfinite(np.vdot(slopes, slopes)) or not np.isfinite(centre).all():
            return centre, slopes
        # Differences also stand in for an infinite slope, as of sqrt(k) on a bound at zero.
        for c, row in enumerate(slopes):
            if (unknown := ~np.isfinite(row)).any():
                if c < len(wanted):
                    found = self._by_parameter(x, beta, centre, wanted[c])
                else:
                    found = self._by_column(x, beta, centre, c - len(wanted))
                np.copyto(row, found, where=unknown)
        return centre, slopes

    def _by_parameter(self, x: Array, beta: Array, centre: Array, k: int) -> Array:
        values, known = partial(self.values, x), self.parameters
        size, bounds = known.sizes(beta)[k], (known.lower[k], known.upper[k])
        return slope(values, centre, beta, k, size, bounds, self.model.noise)

    def _by_column(self, x: Array, beta: Array, centre: Array, j: int) -> Array:
        """The derivative by a column. All its cells move at once, as each affects one value."""
        spread = float(np.ptp(self.x[j])) or abs(self.x[j, 0]) or 1.0
        size = np.where(self.x[j] == 0, spread, np.minimum(np.abs(self.x[j]), spread))
        return slope(partial(self.values, beta=beta), centre, x, j, size)


def bare_problem(
    model: Model,
    parameters: Parameters,
    x: Array,
    y: Array,
    x_error: Array | None,
    y_error: Array | None,
) -> Problem:
    """A problem that comes from no table. It has no `about`, so it can give no message."""
    return Problem(cast(About, None), model, parameters, x, y, x_error, y_error, np.arange(len(y)))
