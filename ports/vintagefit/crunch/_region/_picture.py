"""The paper's picture: the region's shadow on the plane of each pair of parameters."""

import math
from itertools import combinations
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from vintagefit.crunch._objective import Array
from vintagefit_legacy.host.plotter import as_typed, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

_POINTS, _OPTIMUM, _LIMITS = "#2b6a99", "#d1495b", "0.25"
_MOST_PARAMETERS = 30


class Outline(NamedTuple):
    """What is drawn of a `ConfidenceRegion`."""

    names: tuple[str, ...]
    level: float
    optimum: Array
    points: Array
    lower: Array
    upper: Array
    open_sides: tuple[tuple[str, str], ...]


def check_panels(n_parameters: int) -> None:
    """Raise now what `draw` would raise after the region is found."""
    if n_parameters > _MOST_PARAMETERS:
        raise ValueError(
            f"the region's picture has a panel for each pair of parameters, and is limited to "
            f"{math.comb(_MOST_PARAMETERS, 2)} panels ({_MOST_PARAMETERS} parameters), but "
            f"{n_parameters} parameters need {math.comb(n_parameters, 2)}: "
            "take the table of limits without the picture, or fix some parameters"
        )


def draw(region: Outline, figure: "Figure | SubFigure | None") -> "Figure":
    count = len(region.names)
    check_panels(count)
    side = max(count - 1, 1)
    if figure is None:
        figure = _blank(count)
    grid = figure.add_gridspec(side, side)
    if count == 1:
        _interval(figure.add_subplot(grid[0, 0]), region)
    for x, y in combinations(range(count), 2):
        axes = figure.add_subplot(grid[y - 1, x])
        axes.plot(*region.points.T[[x, y]], ".", color=_POINTS, ms=2, mew=0, rasterized=True)
        axes.plot(region.optimum[x], region.optimum[y], "+", color=_OPTIMUM, ms=9, mew=1.5)
        _axis(axes, region, "x", x, outer=y == count - 1)
        _axis(axes, region, "y", y, outer=x == 0)
    figure.align_labels()
    figure.suptitle(f"{100 * region.level:g}% confidence region")
    return as_typed(figure).figure


def _blank(count: int) -> "Figure":
    inches = min(max(4.0, 1.7 * count - 0.7), 20.0)
    if count <= 8:
        return new_figure(figsize=(inches, inches if count > 1 else 1.6), layout="constrained")
    # Constrained layout is too slow for hundreds of panels.
    figure = new_figure(figsize=(inches, inches), layout="none")
    figure.subplots_adjust(left=0.06, bottom=0.06, right=0.99, top=0.97, wspace=0.1, hspace=0.1)
    return figure


def _interval(axes: "Axes", region: Outline) -> None:
    ends = np.clip([region.lower[0], region.upper[0]], *_view(region, 0))
    axes.plot(ends, [0, 0], color=_POINTS, linewidth=4, solid_capstyle="butt")
    axes.plot(region.optimum, [0], "+", color=_OPTIMUM, ms=14, mew=1.5)
    axes.set_yticks([])
    _axis(axes, region, "x", 0, outer=True)


def _axis(axes: "Axes", region: Outline, which: Literal["x", "y"], k: int, *, outer: bool) -> None:
    """Parameter k's limits and range; on the outer panels also its name and numbers."""
    axis, line = (axes.xaxis, axes.axvline) if which == "x" else (axes.yaxis, axes.axhline)
    for limit in filter(math.isfinite, (region.lower[k], region.upper[k])):
        line(limit, color=_LIMITS, linestyle="--", linewidth=0.8)
    axes.set(**{f"{which}lim": _view(region, k)})
    if not outer:
        axis.set_ticks([])
        return
    name = region.names[k]
    sides = [{"lower": "below", "upper": "above"}[s] for n, s in region.open_sides if n == name]
    note = "" if not sides else " (open)" if len(sides) == 2 else f" (open {sides[0]})"
    axis.set_label_text(name + note)
    axes.locator_params(which, nbins=4, steps=[1, 2, 5, 10])
    crowded = which == "x" and len(region.names) > 4
    axis.set_tick_params(labelsize="small", labelrotation=90 if crowded else 0)
    axis.get_offset_text().set_fontsize("x-small")


def _view(region: Outline, k: int) -> tuple[float, float]:
    """A margin beyond each limit, and none on an open side, where the points run off the panel."""
    limits = region.lower[k], region.upper[k]
    values = [*region.points[:, k], region.optimum[k], *filter(math.isfinite, limits)]
    low, high = min(values), max(values)
    if low == high:
        spread = abs(low) or 1.0
        return low - spread, high + spread
    below, above = 0.08 * (high - low) * np.isfinite(limits)
    return low - below, high + above
