"""The result of `confidence_region`, which shows itself as a table and as a picture.

The picture is the paper's: the region's shadow on the plane of each pair of parameters.
"""

import math
from dataclasses import dataclass, field
from itertools import combinations
from typing import TYPE_CHECKING, Literal

import numpy as np

from vintagefit.crunch._objective import Array
from vintagefit.results._html import table
from vintagefit_legacy.host.plotter import as_typed, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

_POINTS, _OPTIMUM, _LIMITS = "#2b6a99", "#d1495b", "0.25"
_MOST_PARAMETERS = 30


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
        count = len(self.names)
        check_panels(count)
        side = max(count - 1, 1)
        if figure is None:
            figure = _blank(count)
        grid = figure.add_gridspec(side, side)
        if count == 1:
            axes = figure.add_subplot(grid[0, 0], yticks=[])
            ends = np.clip([self.lower[0], self.upper[0]], *self._view(0))
            axes.plot(ends, [0, 0], color=_POINTS, linewidth=4, solid_capstyle="butt")
            axes.plot(self.optimum, [0], "+", color=_OPTIMUM, ms=14, mew=1.5)
            self._axis(axes, "x", 0, outer=True)
        for x, y in combinations(range(count), 2):
            axes = figure.add_subplot(grid[y - 1, x])
            axes.plot(*self.points.T[[x, y]], ".", color=_POINTS, ms=2, mew=0, rasterized=True)
            axes.plot(self.optimum[x], self.optimum[y], "+", color=_OPTIMUM, ms=9, mew=1.5)
            self._axis(axes, "x", x, outer=y == count - 1)
            self._axis(axes, "y", y, outer=x == 0)
        figure.align_labels()
        figure.suptitle(f"{100 * self.level:g}% confidence region")
        return as_typed(figure).figure

    def _axis(self, axes: "Axes", which: Literal["x", "y"], k: int, *, outer: bool) -> None:
        """Parameter k's limits and range; on the outer panels also its name and numbers."""
        axis, line = (axes.xaxis, axes.axvline) if which == "x" else (axes.yaxis, axes.axhline)
        for limit in filter(math.isfinite, (self.lower[k], self.upper[k])):
            line(limit, color=_LIMITS, linestyle="--", linewidth=0.8)
        axes.set(**{f"{which}lim": self._view(k)})
        if not outer:
            axis.set_ticks([])
            return
        name = self.names[k]
        sides = [{"lower": "below", "upper": "above"}[s] for n, s in self.open_sides if n == name]
        note = "" if not sides else " (open)" if len(sides) == 2 else f" (open {sides[0]})"
        axis.set_label_text(name + note)
        axes.locator_params(which, nbins=4, steps=[1, 2, 5, 10])
        crowded = which == "x" and len(self.names) > 4
        axis.set_tick_params(labelsize="small", labelrotation=90 if crowded else 0)
        axis.get_offset_text().set_fontsize("x-small")

    def _view(self, k: int) -> tuple[float, float]:
        """A margin beyond each limit; none on an open side, where the points run off the panel."""
        limits = self.lower[k], self.upper[k]
        values = [*self.points[:, k], self.optimum[k], *filter(math.isfinite, limits)]
        low, high = min(values), max(values)
        if low == high:
            spread = abs(low) or 1.0
            return low - spread, high + spread
        below, above = 0.08 * (high - low) * np.isfinite(limits)
        return low - below, high + above

    def _table(self) -> tuple[str, list[tuple[str, str, str, str]]]:
        """The heading, and the rows with their header."""
        rows = [("parameter", "optimum", "lower", "upper")]
        for name, *values in zip(self.names, self.optimum, self.lower, self.upper, strict=True):
            best, lower, upper = _figures(values)
            lower += " (edge)" * ((name, "lower") in self.edge_sides)
            upper += " (edge)" * ((name, "upper") in self.edge_sides)
            rows.append((name, best, lower, upper))
        bound = f"SSR <= {self.threshold:.7g} (minimum {self.minimum:.7g})"
        return f"{100 * self.level:g}% confidence region: {bound}", rows

    def __str__(self) -> str:
        text, rows = self._table()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for name, *cells in rows:
            text += "\n" + "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
        return text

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


def check_panels(n_parameters: int) -> None:
    """Raise now what `plot` would raise after the region is found."""
    if n_parameters > _MOST_PARAMETERS:
        raise ValueError(
            f"the region's picture has a panel for each pair of parameters, and is limited to "
            f"{math.comb(_MOST_PARAMETERS, 2)} panels ({_MOST_PARAMETERS} parameters), but "
            f"{n_parameters} parameters need {math.comb(n_parameters, 2)}: "
            "take the table of limits without the picture, or fix some parameters"
        )


def _blank(count: int) -> "Figure":
    inches = min(max(4.0, 1.7 * count - 0.7), 20.0)
    if count <= 8:
        return new_figure(figsize=(inches, inches if count > 1 else 1.6), layout="constrained")
    # Constrained layout is too slow for hundreds of panels.
    figure = new_figure(figsize=(inches, inches), layout="none")
    figure.subplots_adjust(left=0.06, bottom=0.06, right=0.99, top=0.97, wspace=0.1, hspace=0.1)
    return figure
