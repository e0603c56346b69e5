"""What the pictures share: a part, the colours, and the plainest panels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure

Array: TypeAlias = NDArray[np.float64]

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, RED, GREEN, ORANGE, GREY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "0.55"
NO_UNIT = "(arbitrary units)"  # where the publication names none


class Part(NamedTuple):
    """A titled band of a picture, and its height."""

    title: str
    inches: float
    paint: Callable[[SubFigure], object]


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


def key(canvas: SubFigure, columns: int = 6) -> None:
    """One legend for all panels, below them, where it hides nothing."""
    named = {
        name: handle
        for axes in canvas.axes
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    canvas.legend(
        named.values(), named, loc="outside lower center", ncols=columns, fontsize=9, frameon=False
    )


def data(axes: Axes, x: ArrayLike, y: ArrayLike, name: str = "data", marker: str = "o") -> None:
    axes.plot(x, y, marker, color="black", mfc="white", ms=4.5, zorder=3, label=name, gid="data")


def curve(axes: Axes, x: ArrayLike, y: ArrayLike, name: str = "fit", colour: str = BLUE) -> None:
    axes.plot(x, y, color=colour, label=name, gid="fit")


def minimum(axes: Axes, point: ArrayLike, name: str = "minimum") -> None:
    x, y = np.asarray(point)
    axes.plot(x, y, "+", color="black", ms=10, mew=1.5, zorder=4, label=name, gid="minimum")


def stems(axes: Axes, x: ArrayLike, residuals: ArrayLike, colour: str = BLUE) -> None:
    axes.axhline(0, color=GREY, lw=0.8)
    axes.vlines(x, 0, residuals, color=colour, lw=0.8)
    axes.plot(x, residuals, "o", color=colour, ms=3.5, gid="residuals")


def arrow(axes: Axes, tail: ArrayLike, head: ArrayLike, colour: str) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 2}
    (x0, y0), (x1, y1) = np.asarray(tail), np.asarray(head)
    axes.annotate("", (x1, y1), (x0, y0), arrowprops=style, gid="arrow")


def surface(function: Callable[[Array], ArrayLike], view: ArrayLike) -> tuple[Array, Array, Array]:
    """A function of a point of the plane, on a grid. `view` has the limits of each axis."""
    x, y = (np.linspace(low, high, 60) for low, high in np.asarray(view))
    return x, y, np.array([[function(np.array([a, b])) for a in x] for b in y])


def contours(
    axes: Axes,
    function: Callable[[Array], float],
    view: ArrayLike,
    levels: Sequence[float],
    labels_along: ArrayLike,
) -> None:
    """The contours of a positive function, numbered where they cross a line that is kept free.

    `labels_along` has the two ends of that line.
    """
    x, y, z = surface(function, view)
    names = {np.log(level): _short(level) for level in levels}
    # The logarithm is smooth also where the function is steep.
    lines = axes.contour(x, y, np.log(z), list(names), colors=GREY, linewidths=0.7, zorder=1)
    lines.set(gid="contours", linestyle="solid")
    first, last = np.asarray(labels_along)
    path = np.linspace(first, last, 200).reshape(200, 2)
    bands = np.searchsorted(levels, [function(point) for point in path])
    crossings = path[1:][np.diff(bands) != 0]
    axes.clabel(lines, fmt=names, fontsize=8, colors="0.35", manual=crossings.tolist())


def _short(level: float) -> str:
    if level < 1e4:
        return f"{level:g}"
    return np.format_float_scientific(level, trim="-", exp_digits=1).replace("+", "")
