"""A search's steps, simplexes and bases in a plane, and the fall of its sum."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.spatial import ConvexHull

from vintagefit.pictures._parts import BLUE, GREEN, GREY, RED, Array, label
from vintagefit.results._path import SearchPath

# Methods often take the same steps, so each is drawn finer than the one beneath it.
_STYLES = (BLUE, "o", 7.0), (GREEN, "s", 4.5), (RED, "D", 3.5), ("0.2", "^", 3.5)
_MOST_TRIANGLES, _MOST_OUTLINES = 80, 6  # of a simplex with two parameters, and with more
_MOST_MARKERS = 40
_VISIBLE = 0.02  # the least size of a simplex worth drawing, as a share of the view
_BASE = 0.3  # the most of the view to which a base is enlarged


def style(k: int, rows: int) -> dict[str, Any]:
    """Of the k-th method's line."""
    colour, marker, size = _STYLES[k % len(_STYLES)]
    ms = size if rows <= _MOST_MARKERS else 2.5
    return {"color": colour, "marker": marker, "ms": ms, "lw": size / 3.3, "mfc": "white", "mew": 1}


def along(points: Array, count: int = 12) -> Array:
    """Points all along the line through these, for what must keep clear of it."""
    return np.vstack([points, np.linspace(points[:-1], points[1:], count).reshape(-1, 2)])


def outline(axes: Axes, corners: Array, colour: str, name: str) -> None:
    """A simplex as it is seen in the plane: a triangle, or with more corners their outline."""
    if len(corners) > 3:
        scaled = (corners - corners[0]) / np.maximum(np.ptp(corners, axis=0), 1e-300)
        corners = corners[ConvexHull(scaled, qhull_options="QJ").vertices]  # QJ: it may be flat
    axes.fill(*corners.T, fc=(colour, 0.1), ec=(colour, 0.7), lw=0.8, label=name, gid="triangle")


def cross(axes: Axes, point: Array, base: Array, colour: str, name: str = "bases") -> None:
    """MODNEU's bases: how far it looks to each side of a point to measure the derivatives."""
    arms = point + base * np.array([[-1, 0], [1, 0], [np.nan, np.nan], [0, -1], [0, 1]])
    axes.plot(*arms.T, ".-", color=colour, lw=0.8, ms=4, label=name, gid="bases")


def shapes(axes: Axes, path: SearchPath, chosen: Sequence[int], colour: str) -> None:
    """The path's simplexes or bases, but no more than can be told apart."""
    extent = np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)
    if path.simplexes is not None:
        seen = path.simplexes[:, :, chosen]
        sizes = np.ptp(seen, axis=1) / extent
        seen = seen[(sizes.max(axis=1) > _VISIBLE) & np.isfinite(sizes).all(axis=1)]
        most = _MOST_TRIANGLES if seen.shape[1] == 3 else _MOST_OUTLINES
        for corners in seen[:: 1 + (len(seen) - 1) // most or 1]:
            outline(axes, corners, colour, "a simplex")
    if path.bases is not None:
        every = 1 + len(path.points) // _MOST_MARKERS
        points, bases = path.points[::every, chosen], path.bases[::every, chosen]
        # Bases are mostly far shorter than steps. One factor for all keeps their proportions.
        share = (abs(bases) / extent).max()
        times = 10 ** int(np.log10(_BASE / share)) if 0 < share < _BASE else 1
        name = "bases" if times == 1 else f"bases, drawn {times:,} times as long"
        for point, base in zip(points, bases, strict=True):
            cross(axes, point, times * base, "black", name)


def progress(axes: Axes, paths: Mapping[str, SearchPath], lowest: float) -> None:
    """The sum above `lowest` against the evaluations, on a logarithmic scale."""
    rises = np.concatenate([path.values for path in paths.values()]) - lowest
    rises = rises[np.isfinite(rises) & (rises > 0)]
    # Zero has no place on this scale, so it is drawn on a line below all the rest.
    floor = max(rises.min() / 10, 1e-15 * abs(lowest), 1e-30 * rises.max()) if rises.size else 1.0
    for k, (method, path) in enumerate(paths.items()):
        rise = path.values - lowest
        # With break-points PEIDE's sum can lie below the minimum of the unbroken curve.
        rise = np.where(np.isfinite(rise) & (rise > -floor), np.clip(rise, floor, 1e200), np.nan)
        axes.plot(path.evaluations, rise, **style(k, len(rise)), label=method, gid="progress")
    axes.set_yscale("log")
    totals = [path.evaluations[-1] for path in paths.values()]
    if max(totals) > 10 * min(totals):  # or the quick methods would be a smudge at the left
        axes.set_xscale("log", nonpositive="mask")
        axes.xaxis.set_major_formatter("{x:g}")
    else:
        axes.locator_params("x", integer=True)
    axes.axhline(floor, color=GREY, ls=":", label="zero: the lowest sum found")
    name = "sum of squares (above the lowest found)"
    label(axes, "evaluations (count)", name, "How fast the sum falls")
    if not rises.size:
        axes.set_yticks([floor], ["0"])
