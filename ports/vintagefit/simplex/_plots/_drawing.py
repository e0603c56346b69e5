"""High resolution: a picture through matplotlib, with the codes of Tables 5.1 to 5.4."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from vintagefit.simplex._numbers import Array
from vintagefit.simplex._plots import _description as description
from vintagefit.simplex._plots._description import COUNTING, Frame, Layer, Style
from vintagefit_legacy.host.plotter import as_typed, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SIZE = (7.0, 5.0)  # inches
_INK = "black"

# Table 5.2: each marker is one or two of matplotlib's, with their sizes in points.
_MARKERS: dict[str, tuple[tuple[Any, float], ...]] = {
    "0": (("s", 3.5),),
    "1": (("s", 7),),
    "2": (("8", 8),),
    "3": (("^", 8),),
    "4": (("+", 8),),
    "5": (("D", 4),),
    "6": (("s", 7), ("x", 7)),
    "7": (("s", 4.5), ("x", 9)),
    "8": (("8", 8), ("x", 5.5)),
    "9": (("s", 7), ("+", 7)),
    "A": (("v", 8),),
    "B": (("*", 10),),
    "C": (((6, 2, 0), 8),),
    "D": (("x", 11),),
    "E": (([(0, -1), (0, 1), (-0.5, 0.3), (0, 1), (0.5, 0.3), (0, 1)], 10),),
    "F": (([(0, 1), (0, -1), (-0.5, -0.3), (0, -1), (0.5, -0.3), (0, -1)], 10),),
}
# Table 5.3: the lengths of dashes and gaps, in points.
_DASHES = {
    "0": (),
    "1": (1, 1.5),
    "2": (7, 2.5, 1, 2.5),
    "3": (3, 1.5),
    "4": (6, 4),
    "5": (12, 2.5, 1, 2.5, 1, 2.5),
    "6": (11, 3, 4, 3),
    "7": (4, 2, 1, 2, 1, 2),
    "8": (18, 5),
    "9": (1, 5),
}
# Table 5.4: eight angles in degrees, at three spacings in inches.
_ANGLES = (0, 90, -45, 45, -30, 30, -60, 60)
_SPACINGS = (0.04, 0.08, 0.16)


def draw_figure(layers: Sequence[Layer], frame: Frame) -> "Figure":
    figure = new_figure(figsize=_SIZE, dpi=150, layout="constrained")
    axes = figure.add_subplot()
    xrange, yrange = description.axis_ranges(layers, frame)
    axes.set(xlim=xrange, ylim=yrange)
    # The ranges often end at the extreme points, which a close frame would hide.
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_position(("outward", 8))
    title = axes.set_title(frame.title, pad=12)
    xlabel, ylabel = axes.set_xlabel(frame.xlabel), axes.set_ylabel(frame.ylabel)
    if frame.zero_line:
        axes.plot(xrange, (0, 0), color=_INK, linewidth=0.7)
    if frame.diagonal:
        axes.plot(xrange, xrange, color=_INK, linewidth=0.7)
    for layer in layers:
        _draw_layer(axes, layer)
    as_typed(figure)
    # Small enough to fit its side of the figure, escapes included.
    width, height = _SIZE
    for text, points, inches in (title, 12, width), (xlabel, 10, width), (ylabel, 10, height):
        text.set_fontsize(max(3.0, min(points, 95 * inches / max(len(text.get_text()), 1))))
    return figure


def _draw_layer(axes: "Axes", layer: Layer) -> None:
    x, y = layer._drawn()
    style = layer.style
    if not x.size:
        return
    pen: dict[str, Any] = {"color": _INK, "linewidth": 1.0, "dashes": _DASHES[style.line]}
    if style.stems:
        axes.vlines(x, 0, y, colors=_INK, linewidths=0.6, linestyles="dotted")
    if style.kind == "line":
        axes.plot(*(_spline(x, y) if style.smooth else (x, y)), **pen)
    elif style.kind == "step":
        axes.plot(x, y, drawstyle="steps-post", **pen)
    elif style.kind in description.HISTOGRAMS:
        _histogram(axes, x, y, style, pen)
    else:
        _points(axes, x, y, style)


def _points(axes: "Axes", x: Array, y: Array, style: Style) -> None:
    """Points at the edge are drawn whole, so those beyond it are left out, not clipped."""
    shown = description.inside(x, y, axes.get_xlim(), axes.get_ylim())
    if style.kind == "sequence":
        for k in np.flatnonzero(shown[: len(COUNTING)]):
            axes.text(x[k], y[k], COUNTING[k], ha="center", va="center", fontsize=9)
        shown[: len(COUNTING)] = False
    face = _INK if style.marker == "0" else "none"
    pen: dict[str, Any] = {"color": _INK, "markerfacecolor": face, "markeredgewidth": 0.8}
    for marker, size in _MARKERS[style.marker] if shown.any() else ():
        axes.plot(x[shown], y[shown], ls="none", marker=marker, ms=size, clip_on=False, **pen)


def _spline(x: Array, y: Array) -> tuple[Array, Array]:
    """A cubic spline through the points: of y on x, or along the curve if x turns back."""
    from scipy.interpolate import CubicSpline

    if len(x) < 3:
        return x, y
    along = np.arange(len(x), dtype=float)
    fine = np.linspace(0, len(x) - 1, (len(x) - 1) * max(1, 400 // len(x)) + 1)
    order = np.argsort(x)
    if (np.diff(x) > 0).all() or (np.diff(x) < 0).all():
        dense = np.interp(fine, along, x)
        return dense, np.asarray(CubicSpline(x[order], y[order])(dense), dtype=float)
    curve = np.asarray(CubicSpline(along, np.column_stack([x, y]))(fine), dtype=float)
    return curve[:, 0], curve[:, 1]


def _histogram(axes: "Axes", x: Array, y: Array, style: Style, pen: dict[str, Any]) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    left, right = description.bin_edges(x, axes.get_xlim())
    if style.kind == "bar":
        left, right = x - (x - left) / 2, x + (right - x) / 2
    zero = np.zeros_like(y)
    if style.kind == "open":
        # Each wall is drawn once, or two dashed lines would fill each other's gaps.
        edges = np.concatenate([left, right])
        places = ((edges - edges.min()) / np.ptp(edges)).round(9)
        _, first, index = np.unique(places, return_index=True, return_inverse=True)
        walls = edges[first]
        low, high = np.zeros_like(walls), np.zeros_like(walls)
        np.minimum.at(low, index, np.tile(y, 2))
        np.maximum.at(high, index, np.tile(y, 2))
        axes.plot(_strokes(walls, walls), _strokes(low, high), **pen)
        axes.plot(_strokes(left, right), _strokes(y, y), **pen)
        return
    corners = np.array([[left, zero], [left, y], [right, y], [right, zero]]).transpose(2, 0, 1)
    outline = Path.make_compound_path_from_polys(corners)
    solid = style.pattern == "O"
    panels = PathPatch(outline, edgecolor=_INK, facecolor=_INK if solid else "none", linewidth=0.8)
    axes.add_artist(panels)
    if not solid:
        spacing, angle = divmod(description.PATTERNS.index(style.pattern), len(_ANGLES))
        across, up = _hatching(_ANGLES[angle], _SPACINGS[spacing])
        (lines,) = axes.plot(across, up, color=_INK, linewidth=0.5)
        lines.set_transform(axes.figure.transFigure)
        lines.set_clip_path(outline, axes.transData)
        lines.set_in_layout(False)


def _strokes(starts: Array, ends: Array) -> Array:
    """One coordinate of separate strokes, with the pen lifted between them."""
    return np.column_stack([starts, ends, np.full(len(starts), np.nan)]).ravel()


def _hatching(degrees: float, spacing: float) -> tuple[Array, Array]:
    """Lines over the whole figure; matplotlib's own hatching has no 30 or 60 degrees."""
    reach = math.hypot(*_SIZE)
    offsets = np.arange(-reach, reach, spacing)
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    across = _strokes(-offsets * sin - reach * cos, -offsets * sin + reach * cos)
    up = _strokes(offsets * cos - reach * sin, offsets * cos + reach * sin)
    return across / _SIZE[0], up / _SIZE[1]
