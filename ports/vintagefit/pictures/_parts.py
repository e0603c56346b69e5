"""What the pictures share: a part, the colours, and the plainest panels."""

import textwrap
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from numpy.typing import ArrayLike, NDArray

from vintagefit_legacy.host.plotter import as_typed, new_figure

Array: TypeAlias = NDArray[np.float64]

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, RED, GREEN, ORANGE, GREY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "0.55"
NO_UNIT = "(arbitrary units)"  # where the publication names none
TIE = "\N{NO-BREAK SPACE}"  # a space at which a caption is not broken

_DPI = 100
_LETTERS_PER_INCH, _LINE_INCHES = 14, 0.16  # of a caption
_KEY_LETTERS = 8  # the room for a sign in a legend


class Part(NamedTuple):
    """A titled band of a picture, with its height and the caption below it."""

    title: str
    inches: float
    paint: Callable[[SubFigure], object]
    caption: str = ""


def compose(parts: Sequence[Part], width: float = 8.0) -> Figure:
    """A column of parts, each a subfigure. The usual width is that of a page of the manual."""
    captions = [textwrap.wrap(part.caption, int(width * _LETTERS_PER_INCH)) for part in parts]
    heights = []
    for part, lines in zip(parts, captions, strict=True):
        heights += [part.inches, _LINE_INCHES * (len(lines) + 1) if lines else 0.01]
    figure = new_figure(figsize=(width, sum(heights)), dpi=_DPI)
    figure.set_layout_engine("constrained", w_pad=0.07)
    grid = figure.add_gridspec(len(heights), height_ratios=heights, hspace=0)
    for k, (part, lines) in enumerate(zip(parts, captions, strict=True)):
        canvas = figure.add_subfigure(grid[2 * k])
        canvas.suptitle(part.title, fontsize=11, fontweight="bold")
        part.paint(canvas)
        _key(canvas)
        top = sum(heights[2 * k + 1 :]) - _LINE_INCHES / 4
        caption = "\n".join(lines).replace(TIE, " ")
        figure.text(0.02, top / sum(heights), caption, size=9, va="top", gid="caption")
    return as_typed(figure)


def panels(canvas: SubFigure, rows: int, columns: int, **options: Any) -> list[Axes]:
    return list(canvas.subplots(rows, columns, squeeze=False, **options).flat)


def label(axes: Axes, x: str, y: str, title: str = "") -> None:
    axes.set_xlabel(x, fontsize=9)
    axes.set_ylabel(y, fontsize=9)
    axes.set_title(title, fontsize=9.5)
    axes.tick_params(labelsize=8.5)
    axes.minorticks_off()
    axes.yaxis.get_offset_text().set_fontsize(8.5)
    if axes.get_xscale() == "linear":
        axes.locator_params("x", steps=[1, 2, 5, 10])  # short numbers, which do not collide


def _key(canvas: SubFigure) -> None:
    """One legend for the panels without their own, below them, in as few rows as will fit."""
    named = {
        name: handle
        for axes in canvas.axes
        if not axes.get_legend()
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if not named:
        return
    room = canvas.bbox.width / canvas.dpi * _LETTERS_PER_INCH
    widths = np.cumsum(sorted((len(name) + _KEY_LETTERS for name in named), reverse=True))
    rows = -(-len(named) // max(1, int((widths < room).sum())))
    place: dict[str, Any] = {"loc": "outside lower center", "ncols": -(-len(named) // rows)}
    canvas.legend(named.values(), named, **place, fontsize=9, frameon=False)


def data(axes: Axes, x: ArrayLike, y: ArrayLike, name: str = "data", marker: str = "o") -> None:
    axes.plot(x, y, marker, color="black", mfc="white", ms=4.5, zorder=3, label=name, gid="data")


def curve(axes: Axes, x: ArrayLike, y: ArrayLike, name: str = "fit", colour: str = BLUE) -> None:
    axes.plot(x, y, color=colour, label=name, gid="fit")


def minimum(axes: Axes, point: Array, name: str = "minimum") -> None:
    axes.plot(*point, "+", color="black", ms=10, mew=1.5, zorder=4, label=name, gid="minimum")


def stems(axes: Axes, x: ArrayLike, residuals: ArrayLike, colour: str = BLUE) -> None:
    axes.axhline(0, color=GREY, lw=0.8)
    axes.vlines(x, 0, residuals, color=colour, lw=0.8)
    axes.plot(x, residuals, "o", color=colour, ms=3.5, gid="residuals")
