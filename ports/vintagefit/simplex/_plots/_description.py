"""What a picture consists of, apart from any way of drawing it."""

import math
import string
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vintagefit.simplex._numbers import Array
from vintagefit_legacy.host.arguments import real_array, within

Span: TypeAlias = tuple[float, float]  # of an axis

# In the order of the high-resolution codes of Table 5.1; low resolution has no code for "line".
KINDS = ("scatter", "line", "step", "open", "solid", "bar", "sequence")
HISTOGRAMS = ("open", "solid", "bar")
COUNTING = "123456789" + string.ascii_uppercase + string.ascii_lowercase
MARKERS = "0123456789ABCDEF"
LINES = "0123456789"
PATTERNS = "0123456789ABCDEFGHIJKLMNO"
HEIGHTS, WIDTHS = (8, 500), (30, 1000)


def check_code(code: object, codes: Sequence[str], name: str) -> None:
    if not isinstance(code, str) or code not in list(codes):
        listed = codes if isinstance(codes, str) else ", ".join(codes)
        form = "" if isinstance(code, str) else " as a string"
        raise ValueError(f"{name} must be one of {listed}{form}, not {code!r}")


@dataclass(frozen=True)
class Style:
    """How one set of points is drawn, in characters (low resolution) or as an image (high).

    Attributes
    ----------
    kind
        "scatter", "line" (connected points), "step", the histograms "open", "solid" and "bar",
        or "sequence", which numbers the points.
    character, count, stop
        Low resolution: the character for a point, whether points that share a place are shown
        by their count (2 to 9, A to Z, a to z), and the character at which counting stops.
    marker, line, pattern
        High resolution: one-character codes, listed under Plots in docs/simplex-program.md.
    smooth
        High resolution: connect the points with a cubic spline.
    stems
        High resolution: join each point to zero with a dotted line.
    """

    kind: str = "scatter"
    character: str = "*"
    _: KW_ONLY
    count: bool = True
    stop: str = "z"
    marker: str = "C"
    line: str = "0"
    pattern: str = "O"
    smooth: bool = False
    stems: bool = False

    def __post_init__(self) -> None:
        check_code(self.kind, KINDS, "the plot type")
        check_code(self.stop, COUNTING[1:], "the stop character")
        check_code(self.marker, MARKERS, "the marker")
        check_code(self.line, LINES, "the line type")
        check_code(self.pattern, PATTERNS, "the panel pattern")
        character = self.character
        single = isinstance(character, str) and len(character) == 1
        if not single or character.isspace() or not character.isprintable():
            raise ValueError(f"the plot character must be one visible character, not {character!r}")


@dataclass(frozen=True, kw_only=True)
class Frame:
    """A picture's axes, title and labels.

    Attributes
    ----------
    title, xlabel, ylabel
        Drawn as they are, with no markup.
    xrange, yrange
        The minimum and maximum of each axis; by default those of the points.
    high_resolution
        Whether the program displays the picture as an image or in characters.
    height, width
        The rows and columns of the plot in characters, title and labels included.
    zero_line, diagonal
        High resolution: draw the line y = 0, or the line y = x.
    """

    title: str = ""
    xlabel: str = ""
    ylabel: str = ""
    xrange: tuple[float, float] | None = None
    yrange: tuple[float, float] | None = None
    high_resolution: bool = False
    height: int = 22
    width: int = 80
    zero_line: bool = False
    diagonal: bool = False

    def __post_init__(self) -> None:
        within("the height", self.height, *HEIGHTS)
        within("the width", self.width, *WIDTHS)
        if not all(isinstance(text, str) for text in (self.title, self.xlabel, self.ylabel)):
            raise ValueError("the title and the labels must be text")
        for name in ("xrange", "yrange"):
            if (span := getattr(self, name)) is not None:
                low, high = real_array(name, span).ravel().tolist()
                if not 0 < high - low < math.inf:
                    raise ValueError(f"an axis must rise, but runs from {low} to {high}")
                object.__setattr__(self, name, (low, high))


@dataclass(frozen=True, init=False, eq=False)
class Layer:
    """One set of points, `x` and `y`, in one `style`. Points that are not finite are not drawn."""

    x: Array
    y: Array
    style: Style

    def __init__(self, x: ArrayLike, y: ArrayLike, style: Style | None = None) -> None:
        across, up = real_array("x", x).copy(), real_array("y", y).copy()
        if across.ndim != 1 or across.shape != up.shape:
            raise ValueError(f"x and y must be equally long, not {across.shape} and {up.shape}")
        if not isinstance(style, Style | None):
            raise TypeError(f"the style must be a Style, such as Style('line'), not {style!r}")
        self.__dict__.update(x=across, y=up, style=style or Style())

    def _drawn(self) -> tuple[Array, Array]:
        """The finite points; from left to right for the kinds that join neighbours in x."""
        keep = np.flatnonzero(np.isfinite(self.x) & np.isfinite(self.y))
        if self.style.kind in ("step", *HISTOGRAMS):
            keep = keep[np.argsort(self.x[keep], kind="stable")]
        return self.x[keep], self.y[keep]


def inside(x: Array, y: Array, xrange: Span, yrange: Span) -> NDArray[np.bool_]:
    return (xrange[0] <= x) & (x <= xrange[1]) & (yrange[0] <= y) & (y <= yrange[1])


def bin_edges(x: Array, span: Span) -> tuple[Array, Array]:
    """The left and right edges of histogram bars: half-way to the neighbours."""
    centres, index = np.unique(x, return_inverse=True)
    gaps = np.diff(centres) if len(centres) > 1 else np.array([(span[1] - span[0]) / 10])
    half = np.concatenate([gaps[:1], gaps, gaps[-1:]]) / 2
    return x - half[index], x + half[index + 1]


def extent(values: Array) -> Span:
    """The smallest and largest finite value."""
    finite = values[np.abs(values) < 1e307]
    return (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)


def widened(low: float, high: float) -> Span:
    """A range that can be an axis, even if all values are equal."""
    margin = 0.0 if low < high else 0.1 * abs(low) or 1.0
    return low - margin, high + margin


def axis_ranges(layers: Sequence[Layer], frame: Frame) -> tuple[Span, Span]:
    """The frame's ranges, or else ranges that hold all points and bars."""
    across, up = [np.empty(0)], [np.empty(0)]
    for layer in layers:
        x, y = layer._drawn()
        across.append(x)
        up.append(y)
        if layer.style.kind in HISTOGRAMS and x.size:
            across.extend(bin_edges(x, widened(*extent(x))))
            up.append(np.zeros(1))
    xrange, yrange = (widened(*extent(np.concatenate(values))) for values in (across, up))
    return frame.xrange or xrange, frame.yrange or yrange
