"""The sum over a plane of two parameters: the part to look at, and its numbered contours."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy.interpolate import RectBivariateSpline

from vintagefit.pictures._parts import GREY, Array

_NODES, _COSTLY_NODES, _DRAWN_NODES = 81, 21, 161  # along each side of the grid
_SHARES = 0.015, 0.05, 0.12, 0.25, 0.45, 0.7, 0.9  # of the view, that lie below each contour
_FAR = 4  # times the usual distance from the minimum: a point beyond it is left out of view
_MARGIN = 0.12
_CLEARANCE = 0.045  # around a contour's number, as a share of the view's height


class Grid(NamedTuple):
    x: Array
    y: Array
    z: Array  # a row for each y; NaN where there is no sum


class Plane(NamedTuple):
    """The sum over the `chosen` parameters, while the others keep their values in `through`."""

    function: Callable[[Array], Any]
    through: Array
    chosen: Sequence[int] = (0, 1)
    vectorized: bool = False  # `function` takes a column for each point
    costly: bool = False
    bounds: ArrayLike = (-np.inf, np.inf)  # the lower ones, and the upper

    @property
    def limits(self) -> Array:
        """The lower and the upper bound of each chosen parameter, as a row."""
        both = [np.broadcast_to(side, len(self.through)) for side in np.asarray(self.bounds, float)]
        return np.transpose(both)[list(self.chosen)]

    def sums(self, places: Array) -> Array:
        """At each row of values of the chosen parameters; NaN where the sum is not finite."""
        points = np.tile(np.asarray(self.through, float), (len(places), 1))
        points[:, self.chosen] = places
        with np.errstate(all="ignore"):
            found = self.function(points.T) if self.vectorized else [*map(self._one, points)]
        return np.where(np.isfinite(found), found, np.nan)

    def _one(self, point: Array) -> float:
        try:
            return float(self.function(point))
        except (ArithmeticError, ValueError):
            return np.nan

    def nodes(self, view: ArrayLike) -> Array:
        """The grid's lines along each axis. None is outside the bounds."""
        inside = np.clip(view, self.limits[:, :1], self.limits[:, 1:])
        count = _COSTLY_NODES if self.costly else _NODES
        return np.linspace(
            inside[:, 0], inside[:, 1], count if len(inside) > 1 else _COSTLY_NODES**2
        ).T

    def grid(self, view: ArrayLike) -> Grid:
        """`view` has a row for each axis, with its two limits."""
        x, y = self.nodes(view)
        z = np.array([self.sums(np.column_stack([x, np.full_like(x, height)])) for height in y])
        return Grid(x, y, z) if np.isnan(z).any() else _refined(x, y, z)


def _refined(x: Array, y: Array, z: Array) -> Grid:
    """A finer grid by cubic splines, which keep a valley whole that is narrower than a cell.

    A sum that is far from a polynomial makes a spline swing. It then stays as it was computed.
    """
    coarse, fine = np.linspace(0, 1, len(x)), np.linspace(0, 1, _DRAWN_NODES)
    trial = RectBivariateSpline(coarse[::2], coarse[::2], z[::2, ::2])(coarse, coarse)
    if not (abs(trial - z) <= 0.5 * (np.maximum(z, np.quantile(z, _SHARES[2])) - z.min())).all():
        return Grid(x, y, z)
    spline = RectBivariateSpline(coarse, coarse, z)
    return Grid(np.interp(fine, coarse, x), np.interp(fine, coarse, y), spline(fine, fine))


def view_of(centre: Array, needed: Array, wanted: Sequence[Array] = ()) -> Array:
    """Limits for each axis round the `needed` points, and those `wanted` that are not far off.

    The first of `wanted` is the path to the centre, which helps to tell what is far.
    """
    shown = np.vstack([centre, needed])
    if wanted:
        # These two give a scale also to a parameter that ends where it began.
        strays = np.quantile(np.nan_to_num(abs(wanted[0] - centre)), 0.75, axis=0, method="lower")
        reach = np.max([_FAR * abs(shown - centre).max(axis=0), _FAR * strays, abs(centre)], axis=0)
        points = np.vstack(wanted)
        shown = np.vstack([shown, points[(abs(points - centre) <= reach).all(axis=1)]])
    shown = np.nan_to_num(shown, posinf=0, neginf=0)
    size = abs(shown[0])
    low, high = shown.min(axis=0), shown.max(axis=0)
    moved = high - low > 1e-12 * size
    margin = _MARGIN * np.where(moved, high - low, np.where(size == 0, 1, size))
    return np.column_stack([low - margin, high + margin])


def _levels(z: Array, nodes: int) -> list[float]:
    """Round values that cut the view into bands, however steep the sum is."""
    # A band that is no wider than a cell of the grid would break up into false islands.
    shares, floor = [share for share in _SHARES if share * nodes > 1.2], z.min()
    levels = {
        round(float(level), -int(np.floor(np.log10((level - floor) / 2))))
        for level in np.quantile(z, shares)
        if level - floor > 1e-12 * abs(floor)
    }
    return sorted(level for level in levels if z.min() < level < z.max())


def contours(axes: Axes, grid: Grid, busy: Array, levels: Sequence[float] = ()) -> None:
    """Shaded, and numbered away from the `busy` points. The axes must have their limits."""
    x, y, z = grid
    if np.isnan(z).any():
        axes.set_facecolor("#f6e8e4")
        axes.fill([], [], fc=axes.get_facecolor(), ec=GREY, label="no sum can be computed")
    known = z[~np.isnan(z)]
    if not known.size:
        return
    levels = levels or _levels(known, len(x))
    # The logarithm of the rise is smooth also where the sum is steep.
    floor = known.min() - (levels[0] - known.min() if levels else 1 + abs(known.min()))
    heights, marks = np.log(z - floor), np.log(np.subtract(levels, floor))
    edges = [np.nanmin(heights) - 1, *marks, np.nanmax(heights) + 1]
    shades = [str(shade) for shade in np.linspace(1, 0.88, len(levels) + 1)]
    axes.contourf(x, y, heights, edges, colors=shades, zorder=0)
    if levels:
        lines = axes.contour(x, y, heights, marks, colors="0.65", linewidths=0.6, zorder=1)
        lines.set(gid="contours", linestyle="solid")
        _number(axes, levels, [np.asarray(path.vertices) for path in lines.get_paths()], busy)


def _number(axes: Axes, levels: Sequence[float], lines: list[Array], busy: Array) -> None:
    """Write each level where its line has the most room, if that is enough."""
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])
    names = [_short(level) for level in levels]
    # Places are shares of the view, with the width shrunk so that a number is about round.
    shape = np.array([1 / max(1, 0.4 * max(map(len, names))), 1])
    taken = (busy - low) / (high - low) * shape
    for name, line in zip(names, lines, strict=True):
        places = (line - low) / (high - low) * shape
        apart = abs(places[:, None] - taken).max(axis=2).min(axis=1, initial=np.inf)
        room = np.minimum(np.minimum(places, shape - places).min(axis=1), apart / 1.5)
        if len(line) and room.max() > _CLEARANCE:
            taken = np.vstack([taken, places[room.argmax()]])
            box = {"fc": "white", "ec": "none", "alpha": 0.7, "pad": 0.5}
            x, y = line[room.argmax()]
            axes.text(x, y, name, size=7.5, color="0.3", ha="center", va="center", bbox=box)


def _short(level: float) -> str:
    plain = np.format_float_positional(level, 12, fractional=False, trim="-")
    powered = np.format_float_scientific(level, 11, trim="-", exp_digits=1).replace("+", "")
    return plain if len(plain) <= len(powered) + 2 else powered


def shade_bounds(axes: Axes, limits: ArrayLike) -> None:
    """Hatch what is in view beyond the bounds. `limits` has a row for x, and perhaps one for y."""
    style: dict[str, Any] = {"fc": "white", "ec": GREY, "hatch": "////", "label": "out of bounds"}
    spans: list[Callable[..., object]] = [axes.axvspan, axes.axhspan]
    view = axes.get_xlim(), axes.get_ylim()
    axes.set(xlim=view[0], ylim=view[1])
    for span, (first, last), (low, high) in zip(spans, view, np.asarray(limits), strict=False):
        for start, end in ((first, low), (high, last)):
            if start < end:
                span(start, end, **style, zorder=0.5, gid="bound")
