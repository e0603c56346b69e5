"""The picture of a fit: data, curve and band, residuals, and the region if there is one."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from vintagefit.fitting.reporting import _panels as panels
from vintagefit.fitting.reporting._panels import CURVE, DATA, Series, all_series, wrapped
from vintagefit.fitting.reporting._record import Record
from vintagefit_legacy.host.plotter import as_typed, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure
    from matplotlib.gridspec import SubplotSpec

_COLOURS = (CURVE, "#e69f00", "#00876c", "0.15")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = ("o", "s", "^", "x")
_ABREAST = 3
_LETTERS = 9.5  # of a title to the inch


def draw(results: Sequence[Record], log_x: bool, log_y: bool) -> "Figure":
    first, responses = results[0], all_series(results[0])
    region = next((result.region for result in results if result.region), None)
    abreast = 2 if len(responses) == 4 else min(len(responses), _ABREAST)
    rows = -(-len(responses) // abreast)
    tiers = max(-(-len(each.varying) // _ABREAST) for each in responses)
    width = 6.4 if abreast == 1 else 4.2 * abreast
    height = 1.0 + rows * ((4.2 if abreast == 1 else 3.4) + 1.5 * max(tiers - 1, 0))
    side = min(max(min(height, 6.0), 1.3 * len(region.names)), 14.0) if region else 0.0
    figure = new_figure(figsize=(width + side, max(height, side)), dpi=120, layout="constrained")
    part: Figure | SubFigure = figure
    if region:
        halves = figure.add_gridspec(1, 2, width_ratios=[width, side])
        part = figure.add_subfigure(halves[0])
        region.plot(figure.add_subfigure(halves[1]))
    grid = part.add_gridspec(rows, abreast)
    with np.errstate(all="ignore"):
        for place, series in enumerate(responses):
            fits = [Series(result, series.k) for result in results]
            panel = _against_x if len(series.varying) < 2 else _against_fitted
            top = panel(part, grid[place], fits, log_x, log_y, with_legend=place == 0)
            top.set_ylabel(wrapped(series.name, 34))
    letters = int(_LETTERS * width)
    title = wrapped(first.model, letters, 3)
    if failed := [result.method for result in results if not result.converged]:
        title += (
            f"\n(not converged: {', '.join(failed)})" if len(results) > 1 else "\n(not converged)"
        )
    part.suptitle(title, fontsize="medium")
    names = [*first.parameters, *first.derived]
    part.supxlabel(panels.estimates_text(first, names, int(1.2 * letters)), fontsize="small")
    return as_typed(figure)


def _label(fits: Sequence[Series], series: Series) -> str:
    return series.result.method if len(fits) > 1 else "fit"


def _against_x(
    part: "Figure | SubFigure",
    place: "SubplotSpec",
    fits: Sequence[Series],
    log_x: bool,
    log_y: bool,
    *,
    with_legend: bool,
) -> "Axes":
    first, grid = fits[0], place.subgridspec(2, 1, height_ratios=[3, 1.2])
    top = part.add_subplot(grid[0])
    bottom = part.add_subplot(grid[1], sharex=top)
    top.tick_params(which="both", labelbottom=False)
    panels.set_scales(top, first.x() if log_x else None, first.y if log_y else None)
    panels.data(top, first, DATA, "data")
    limits = top.get_ylim()
    for k, series in enumerate(fits):
        style = {"color": _COLOURS[k], "linestyle": _DASHES[k], "label": _label(fits, series)}
        panels.curve(top, series, banded=k == 0, named=True, **style)
    panels.keep_to_the_data(top, limits)
    if with_legend:
        panels.legend(top, first.x(), first.y)
    _residuals(bottom, fits, first.x_name)
    bottom.set_ylabel("residual")
    return top


def _against_fitted(
    part: "Figure | SubFigure",
    place: "SubplotSpec",
    fits: Sequence[Series],
    log_x: bool,
    log_y: bool,
    *,
    with_legend: bool,
) -> "Axes":
    """No curve can show several columns: data against fit, and residuals against each column."""
    first = fits[0]
    abreast = min(len(first.varying), _ABREAST)
    rows = -(-len(first.varying) // abreast)
    grid = place.subgridspec(1 + rows, abreast, height_ratios=[2.4] + [1] * rows)
    top = part.add_subplot(grid[0, :])
    if log_y:
        panels.set_scales(top, first.fitted, first.y)
    for k, series in enumerate(fits):
        panels.points(
            top, series.fitted, series.y, **_style(k, len(fits)), label=_label(fits, series)
        )
    panels.error_bars(top, first.fitted, first.y, None, first.y_error, DATA)
    ends = np.linspace(first.y.min(), first.y.max())
    top.plot(ends, ends, color=CURVE if len(fits) == 1 else "0.5", linewidth=1, zorder=3)
    top.set_xlabel(wrapped(f"fitted {first.name}", 45))
    if len(fits) > 1 and with_legend:
        panels.legend(top, first.fitted, first.y)
    for j, name in enumerate(first.varying):
        axes = part.add_subplot(grid[1 + j // abreast, j % abreast])
        panels.set_scales(axes, first.x(name) if log_x else None, None)
        _residuals(axes, fits, name, 54 // abreast)
        if j % abreast:
            axes.tick_params(labelleft=False)
        else:
            axes.set_ylabel("residual")
    return top


def _residuals(axes: "Axes", fits: Sequence[Series], name: str, width: int = 45) -> None:
    first = fits[0]
    axes.axhline(0, color="0.4", linewidth=0.8, zorder=3)
    for k, series in enumerate(fits):
        panels.points(axes, first.x(name), series.y - series.fitted, **_style(k, len(fits)))
    panels.error_bars(axes, first.x(name), first.y - first.fitted, None, first.y_error, DATA)
    panels.label_x(axes, first.result, name, width)


def _style(k: int, count: int) -> dict[str, Any]:
    if count == 1:
        return {"color": DATA}
    return {"color": _COLOURS[k], "marker": _MARKERS[k], "mfc": "none", "ms": 7 - k}
