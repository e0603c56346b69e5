"""The result of `confidence_region`."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from vintagefit.crunch._objective import Array
from vintagefit.crunch._region._picture import Outline, draw
from vintagefit.results._html import table

if TYPE_CHECKING:
    from matplotlib.figure import Figure, SubFigure


@dataclass(frozen=True, eq=False)
class ConfidenceRegion:
    """Beale's confidence region. Printing it gives a table of the limits.

    Attributes
    ----------
    names : tuple of str
        The parameters' names.
    optimum : ndarray
        The parameters at the minimum, refined from those given.
    minimum : float
        The sum of squared residuals (SSR) there.
    threshold : float
        The SSR on the region's boundary.
    level : float
        The confidence level of the region as a whole.
    lower, upper : ndarray
        Each parameter's extremes in the region; infinite on an open side.
    open_sides : tuple of (name, "lower" or "upper")
        The sides on which no limit was found.
    edge_sides : tuple of (name, "lower" or "upper")
        The limits that are set by the SSR becoming undefined, or jumping, below the threshold.
    points : ndarray, shape (m, p)
        Points on the boundary, the extremes among them. If a side is open, only those near by.
    n_evaluations : int
        How many sums of squares were computed.
    """

    names: tuple[str, ...]
    optimum: Array
    minimum: float
    threshold: float
    level: float
    lower: Array
    upper: Array
    open_sides: tuple[tuple[str, str], ...]
    edge_sides: tuple[tuple[str, str], ...]
    points: Array = field(repr=False)
    n_evaluations: int

    def plot(self, figure: "Figure | SubFigure | None" = None) -> "Figure":
        """Draw the region for each pair of parameters, with the limits dashed. Needs matplotlib.

        Parameters
        ----------
        figure : matplotlib Figure or SubFigure, optional
            An empty one to draw in. By default a new figure is made, without pyplot.

        Returns
        -------
        matplotlib.figure.Figure
            The whole figure, ready for its ``savefig``.

        Raises
        ------
        ValueError
            For more than 30 parameters, which would take over 435 panels.
        """
        limits = self.lower, self.upper, self.open_sides
        return draw(Outline(self.names, self.level, self.optimum, self.points, *limits), figure)

    def _table(self) -> tuple[str, list[tuple[str, str, str, str]]]:
        """The heading, and the rows with their header."""
        rows = [("parameter", "optimum", "lower", "upper")]
        for name, *values in zip(self.names, self.optimum, self.lower, self.upper, strict=True):
            best, lower, upper = _figures(values)
            lower += " (edge)" * ((name, "lower") in self.edge_sides)
            upper += " (edge)" * ((name, "upper") in self.edge_sides)
            rows.append((name, best, lower, upper))
        heading = (
            f"{100 * self.level:g}% confidence region: "
            f"SSR <= {self.threshold:.7g} (minimum {self.minimum:.7g})"
        )
        return heading, rows

    def __str__(self) -> str:
        heading, rows = self._table()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
            for name, *cells in rows
        ]
        return "\n".join([heading, *lines])

    def _repr_html_(self) -> str:
        heading, (header, *rows) = self._table()
        return table(heading, header, rows)


def _figures(values: list[float]) -> list[str]:
    """An optimum and its limits, with enough digits to tell them apart."""
    best = values[0]
    distances = [abs(v - best) for v in values if abs(v - best) > 1e-15 * abs(best)]
    ratio = abs(best) / min(distances, default=math.inf)
    digits = min(max(6, 3 + math.ceil(math.log10(max(ratio, 1.0)))), 16)
    return ["open" if math.isinf(v) else f"{v:.{digits}g}" for v in values]
