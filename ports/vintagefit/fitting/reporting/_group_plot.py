"""The picture of groups: a few in colours with a panel for each response, or more in panels."""

import math
from collections.abc import Hashable, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from vintagefit.fitting.posing._label import by_column
from vintagefit.fitting.reporting import _panels as panels
from vintagefit.fitting.reporting._group_table import leading
from vintagefit.fitting.reporting._panels import COLOURS, Series, all_series, wrapped
from vintagefit.fitting.reporting._record import Record
from vintagefit_legacy.host.plotter import as_typed, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BESIDE: Any = "outside center right"
_MOST_PANELS = 36
_MOST_LISTED = 4  # estimates beside a group's name


def draw_groups(
    results: Mapping[Hashable, Record], by: str, shared: Sequence[str], log_x: bool, log_y: bool
) -> "Figure":
    shown = {label: results[label] for label in islice(results, _MOST_PANELS)}
    first, in_colours = leading(shown), len(results) <= len(COLOURS)
    responses = first._curve.responses
    count = len(responses) if in_colours else len(shown)
    abreast = math.ceil(math.sqrt(count))
    rows = -(-count // abreast)
    cell = (
        (5.6, max(4.0, 0.75 * len(shown)))
        if count == 1
        else (4.0, max(3.0, 0.75 * len(shown) / rows))
        if in_colours
        else (2.6, 2.5)
    )
    width = abreast * cell[0] + 2.6 * (in_colours or len(responses) > 1)
    figure = new_figure(figsize=(width, rows * cell[1] + 0.9), dpi=120, layout="constrained")
    grid = [figure.add_subplot(rows, abreast, k + 1) for k in range(count)]
    contents: list[list[tuple[Series, str, str]]] = [[] for _ in grid]
    for j, (label, result) in enumerate(shown.items()):
        cells = by_column(label, by)
        title = "\n".join(wrapped(f"{name} {cell}", 26, 1) for name, cell in cells.items())
        title += " (failed)" * (not result.converged)
        own = [
            name
            for name, each in result.parameters.items()
            if name not in shared and not each.fixed
        ]
        if result.converged and len(own) <= _MOST_LISTED:
            title += "\n" + panels.estimates_text(result, own, 0)
        if not in_colours:
            grid[j].set_title(title.strip(), fontsize="x-small")
        for series in all_series(result):
            place, colour = (series.k, j) if in_colours else (j, series.k % len(COLOURS))
            contents[place].append(
                (series, COLOURS[colour], title.strip() if in_colours else wrapped(series.name, 26))
            )
    handles: dict[str, Any] = {}
    with np.errstate(all="ignore"):
        for axes, content in zip(grid, contents, strict=True):
            if content:
                _panel(axes, content, log_x, log_y)
                axes.set_ylabel(
                    wrapped(
                        content[0][0].name if in_colours or len(responses) == 1 else first.response,
                        int(9 * cell[1]),
                    )
                )
                handles |= {
                    name: line
                    for line in axes.lines
                    for _, _, name in content
                    if line.get_label() == name
                }
    if in_colours or len(responses) > 1:
        figure.legend(
            list(handles.values()),
            list(handles),
            loc=_BESIDE,
            frameon=False,
            fontsize="small",
        )
    part = f"\n(the first {len(shown)} of {len(results)} groups)" * (len(shown) < len(results))
    figure.suptitle(wrapped(first.model, int(9.5 * width), 3) + part, fontsize="medium")
    if shared and first.converged:
        figure.supxlabel(panels.estimates_text(first, shared, int(11 * width)), fontsize="small")
    return as_typed(figure)


def _panel(
    axes: "Axes", content: Sequence[tuple[Series, str, str]], log_x: bool, log_y: bool
) -> None:
    """With several explanatory columns there is no curve, so the data are set against the fit."""
    first = content[0][0]
    has_curve = all(len(series.varying) < 2 for series, _, _ in content)
    x = np.concatenate([series.x() if has_curve else series.fitted for series, _, _ in content])
    y = np.concatenate([series.y for series, _, _ in content])
    panels.set_scales(axes, x if (log_x if has_curve else log_y) else None, y if log_y else None)
    for series, colour, name in content:
        if has_curve:
            panels.data(axes, series, colour, name)
        else:
            panels.points(axes, series.fitted, series.y, color=colour, label=name)
    limits = axes.get_ylim()
    if not has_curve:
        ends = np.linspace(np.nanmin(y), np.nanmax(y))
        axes.plot(ends, ends, color="0.5", linewidth=1)
        axes.set_xlabel("fitted")
        return
    for series, colour, _ in content:
        if series.result.converged:
            panels.curve(axes, series, banded=True, color=colour)
    panels.keep_to_the_data(axes, limits)
    panels.label_x(axes, first.result, first.x_name, 26)
