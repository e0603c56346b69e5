"""The picture of a fit: data and curve, residuals, and the region if there is one."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.reporting._record import Record
from vintagefit_legacy.plotter import new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

_DATA = "#2b6a99"
_COLOURS = ("#d1495b", "#e69f00", "#00876c", "0.15")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = ("o", "s", "^", "x")

_CURVE_POINTS = 1000
_CROWD = 500  # beyond so many rows, points become faint dots without error bars
_PANELS_ABREAST = 3
_LONGEST_TITLE = 70


def draw(results: Sequence[Record]) -> "Figure":
    first = results[0]
    region = next((result.region for result in results if result.region), None)
    rows = -(-len(first.x) // _PANELS_ABREAST)
    width, height = 6.4, 4.8 if len(first.x) < 2 else 3.6 + 1.7 * rows
    side = min(max(height, 1.3 * len(region.names)), 14.0) if region else 0.0
    figure = new_figure(figsize=(width + side, max(height, side)), dpi=120, layout="constrained")
    part: Figure | SubFigure = figure
    if region:
        grid = figure.add_gridspec(1, 2, width_ratios=[width, side])
        part = figure.add_subfigure(grid[0])
        region.plot(figure.add_subfigure(grid[1]))
    with np.errstate(all="ignore"):
        top = _against_x(part, results) if len(first.x) < 2 else _against_fitted(part, results)
    title = (
        first.model if len(first.model) <= _LONGEST_TITLE else f"{first.model[:_LONGEST_TITLE]}..."
    )
    if failed := [result.method for result in results if not result.converged]:
        title += f"\n(not converged: {', '.join(failed)})"
    part.suptitle(_plain(title))
    top.set_ylabel(_plain(first.response))
    part.align_ylabels()
    return figure


def _against_x(part: "Figure | SubFigure", results: Sequence[Record]) -> "Axes":
    first = results[0]
    name, x = next(iter(first.x.items()), ("row", np.arange(1.0, len(first.y) + 1)))
    top, bottom = part.subplots(2, 1, sharex=True, height_ratios=[3, 1.2])
    _points(top, x, first.y, color=_DATA, label="data")
    _error_bars(top, x, first.y, _stated(first, name), first.y_error)
    lowest, highest = top.get_ylim()
    for k, result in enumerate(results):
        style: dict[str, Any] = {"color": _COLOURS[k], "linestyle": _DASHES[k], "zorder": 3}
        top.plot(*_curve(result, name, x), **style, label=result.method)
    # A pole between two rows must not flatten the rest.
    margin, (low, high) = (highest - lowest) / 2, top.get_ylim()
    top.set_ylim(max(low, lowest - margin), min(high, highest + margin))
    _legend(top, x, first.y)
    _residuals(bottom, results, name, x)
    bottom.set_ylabel("residual")
    return top  # type: ignore[no-any-return]


def _against_fitted(part: "Figure | SubFigure", results: Sequence[Record]) -> "Axes":
    """No curve can show several columns: data against fit, and residuals against each column."""
    first = results[0]
    abreast = min(len(first.x), _PANELS_ABREAST)
    rows = -(-len(first.x) // abreast)
    grid = part.add_gridspec(1 + rows, abreast, height_ratios=[2.4] + [1] * rows)
    top = part.add_subplot(grid[0, :])
    for k, result in enumerate(results):
        _points(top, result.fitted, result.y, **_style(k, len(results)), label=result.method)
    _error_bars(top, first.fitted, first.y, None, first.y_error)
    ends = [first.y.min(), first.y.max()]
    top.plot(ends, ends, color=_COLOURS[0] if len(results) == 1 else "0.5", linewidth=1, zorder=3)
    top.set_xlabel(_plain(f"fitted {first.response}"))
    if len(results) > 1:
        _legend(top, first.fitted, first.y)
    for j, (name, x) in enumerate(first.x.items()):
        axes = part.add_subplot(grid[1 + j // abreast, j % abreast])
        _residuals(axes, results, name, x)
        if j % abreast:
            axes.tick_params(labelleft=False)
        else:
            axes.set_ylabel("residual")
    return top


def _curve(result: Record, name: str, x: Array) -> tuple[Array, Array]:
    reached = x + result.delta.get(name, 0.0)
    if result.x:
        # The data's own quantiles resolve a crowded end, as of a dilution series.
        shares = np.linspace(0, 1, _CURVE_POINTS)
        grid = np.union1d(reached.min() + shares * np.ptp(reached), np.quantile(reached, shares))
        try:
            return grid, result.predict({name: grid})
        except Exception:  # a function may work only on its own rows, or be left behind by pickle
            pass
    order = np.argsort(reached)
    return reached[order], result.fitted[order]


def _residuals(axes: "Axes", results: Sequence[Record], name: str, x: Array) -> None:
    axes.axhline(0, color="0.4", linewidth=0.8, zorder=3)
    for k, result in enumerate(results):
        _points(axes, x, result.residuals, **_style(k, len(results)))
    _error_bars(axes, x, results[0].residuals, None, results[0].y_error)
    axes.set_xlabel(_plain(name))


def _style(k: int, count: int) -> dict[str, Any]:
    if count == 1:
        return {"color": _DATA}
    return {"color": _COLOURS[k], "marker": _MARKERS[k], "mfc": "none", "ms": 7 - k}


def _points(axes: "Axes", x: Array, y: Array, **own: Any) -> None:
    style: dict[str, Any] = {"marker": "o", "ms": 4, **own}
    if len(x) > _CROWD:
        faint = float(np.clip(30 / np.sqrt(len(x)), 0.04, 0.7))
        style |= {"marker": "o", "ms": 2, "mew": 0, "mfc": style["color"], "alpha": faint}
    axes.plot(x, y, linestyle="none", rasterized=len(x) > _CROWD, **style)


def _stated(result: Record, name: str) -> Array | None:
    """The errors of a column, unless they are the 1 that is taken for granted."""
    errors = result.x_error.get(name)
    return None if errors is None or (errors == 1).all() else errors


def _error_bars(
    axes: "Axes", x: Array, y: Array, x_error: Array | None, y_error: Array | None
) -> None:
    if len(x) <= _CROWD and (x_error is not None or y_error is not None):
        axes.errorbar(x, y, y_error, x_error, fmt="none", ecolor=_DATA, elinewidth=0.8, alpha=0.7)


def _legend(axes: "Axes", x: Array, y: Array) -> None:
    # Matplotlib's search for the best place is slow on many points.
    rising = np.mean((x - x.mean()) * (y - y.mean())) >= 0
    place: Any = "best" if len(x) <= _CROWD else "upper left" if rising else "upper right"
    for handle in axes.legend(loc=place, frameon=False).get_lines():
        handle.set_alpha(1.0)
        handle.set_markersize(5)


def _plain(text: str) -> str:
    """Matplotlib would take text between dollar signs for mathematics."""
    return text.replace("$", r"\$")
