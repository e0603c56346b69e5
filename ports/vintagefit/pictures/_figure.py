"""The picture of one or more searches on the same problem."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from numpy.typing import ArrayLike

from vintagefit.pictures import _parts as parts
from vintagefit.pictures import _steps as steps
from vintagefit.pictures._parts import TIE, Array, Part
from vintagefit.pictures._shooting import Shooting
from vintagefit.pictures._surface import Grid, Plane, contours, shade_bounds, view_of
from vintagefit.results._path import SearchPath
from vintagefit_legacy.host.messages import counted

_WIDTH = 10.0
_MOST_NAMED = 6  # parameters whose values the caption gives
_PURPLE = "#b05a9c"


def path_figure(
    function: Callable[[Array], Any],
    names: Sequence[str],
    paths: Mapping[str, SearchPath],
    *,
    axes: Sequence[str] | None = None,
    bounds: ArrayLike = (-np.inf, np.inf),
    vectorized: bool = False,
    costly: bool = False,
    region: Array | None = None,
    shooting: Shooting | None = None,
    note: str = "",
) -> Figure:
    """Draw each search on the contours of the sum that it lowers, and how fast it does so.

    Parameters
    ----------
    function
        The sum at a vector of parameters. It may give NaN or infinity, or (unless vectorized)
        raise ArithmeticError or ValueError.
    names
        Of the parameters, in the order of the paths' columns.
    paths
        By the name of the method. Their values must be those of `function`.
    axes
        The names of the two parameters to draw; by default the first two.
    bounds
        The lower bounds and the upper ones. `function` is never called outside them.
    vectorized
        If true, `function` takes shape (parameters, m) and returns m sums.
    costly
        If true, a set of contours takes 441 sums in place of 6,561.
    region
        CRUNCH's points on the edge of the confidence region, one to a row.
    shooting
        A run of PEIDE with break-points, whose segments are drawn below.
    note
        A last sentence for the caption.
    """
    if not paths:
        raise ValueError("there is no path to draw, since no search began")
    count = min(2, len(names))
    axes = list(names[:count]) if axes is None else axes
    if (
        isinstance(axes, str)
        or not isinstance(axes, Collection)
        or len(axes) != count
        or len(set(axes) & set(names)) != count
    ):
        wanted = "two different parameters" if count == 2 else "the one parameter"
        raise ValueError(f"the axes must name {wanted} ({', '.join(names)}), not {axes!r}")
    chosen = [names.index(name) for name in axes]
    best = min(paths.values(), key=lambda path: np.nan_to_num(path.values[-1], nan=np.inf))
    plane = Plane(function, best.points[-1], chosen, vectorized, costly, bounds)
    region = region if region is not None and len(region) else None
    searches = Searches(plane, names, paths, best.values[-1], region).part(note)
    return parts.compose([searches, shooting.part()] if shooting else [searches], _WIDTH)


class Searches(NamedTuple):
    """The panels of some searches. With one parameter, the sum itself is the second axis."""

    plane: Plane
    names: Sequence[str]
    paths: Mapping[str, SearchPath]
    lowest: float
    region: Array | None = None

    def part(self, note: str = "") -> Part:
        """All searches together, and their progress; below, each alone and the region."""
        tracks = [self._placed(path.points, path.values) for path in self.paths.values()]
        wanted = sorted(tracks, key=lambda track: not np.array_equal(track[-1], self._best))
        # Each first simplex and the region's extent should be in view as well.
        simplexes = (path.simplexes for path in self.paths.values() if len(self.names) > 1)
        wanted += [each[0][:, self.plane.chosen] for each in simplexes if each is not None]
        if self.region is not None:
            wanted.append(np.quantile(self._edge, [0, 1], axis=0))
        view = view_of(self._best, np.array([track[0] for track in tracks]), wanted)
        alone = list(self.paths) if len(self.paths) > 1 else []
        details = len(alone) + (self.region is not None)
        rows = 1 + details // 5 if alone else 0

        def paint(canvas: SubFigure) -> None:
            layout = canvas.add_gridspec(1 + bool(rows), height_ratios=[4, 2.7 * rows][: rows + 1])
            top = layout[0].subgridspec(1, 2 if alone else 2 + details)
            cells = [top[k] for k in range(top.ncols)]
            if alone:
                below = layout[1].subgridspec(rows, -(-details // rows))
                cells += [below[k] for k in range(details)]
            whole, falling, *small = (canvas.add_subplot(cell) for cell in cells)
            ground = self._ground(view)
            self._panel(whole, view, ground, list(self.paths), "The steps")
            steps.progress(falling, self.paths, self.lowest)
            for axes, method in zip(small, alone, strict=False):
                count = self.paths[method].iterations[-1]
                title = f"{method}: {counted(int(count), 'iteration')}"
                self._panel(axes, view, ground, [method], title)
            if self.region is not None:
                near = view_of(self._best, self._edge)
                self._panel(small[-1], near, self._ground(near), [], "CRUNCH: the region, enlarged")

        title = f"The search{'es' * bool(alone)} for the lowest sum of squares"
        return Part(title, 4.8 + 2.7 * rows, paint, " ".join([*self._caption(tracks, view), note]))

    def _placed(self, points: Array, values: ArrayLike) -> Array:
        return np.column_stack([points[:, self.plane.chosen], values])[:, :2]

    @property
    def _best(self) -> Array:
        return np.asarray(self._placed(self.plane.through[None], [self.lowest])[0])

    @property
    def _edge(self) -> Array:
        """CRUNCH's points, which all have the same sum."""
        assert self.region is not None
        (threshold,) = self.plane.sums(self.region[:1, self.plane.chosen])
        return self._placed(self.region, np.full(len(self.region), threshold))

    def _ground(self, view: Array) -> Grid | Array:
        if len(self.names) > 1:
            return self.plane.grid(view)
        nodes = self.plane.nodes(view[:1]).T
        return self._placed(nodes, self.plane.sums(nodes))

    def _panel(
        self, axes: Axes, view: Array, ground: Grid | Array, methods: list[str], title: str
    ) -> None:
        axes.set(xlim=view[0], ylim=view[1])
        busy = [self._best[None]]
        for k, (method, path) in enumerate(self.paths.items()):
            if method in methods:
                track = self._placed(path.points, path.values)
                style = steps.style(k, len(track))
                if len(methods) == 1 and len(self.names) > 1:
                    steps.shapes(axes, path, self.plane.chosen, style["color"])
                axes.plot(*track.T, **style, label=method, gid="steps")
                axes.plot(*track[0], "*", color="black", ms=10, zorder=4, label="start")
                finite = track[np.isfinite(track).all(axis=1)]
                busy.append(steps.along(finite, 1 + 500 // len(track)))
        if self.region is not None and len(methods) in (0, len(self.paths)):
            size = 10 if len(self.names) == 1 else 1.5 if len(self.region) > 1000 else 3
            dots: dict[str, Any] = {"color": _PURPLE, "zorder": 1.5, "rasterized": True}
            axes.plot(*self._edge.T, ".", **dots, ms=size, mew=0, gid="region")
            axes.plot([], [], ".", color=_PURPLE, label="CRUNCH's points")
            busy.append(self._edge[:: 1 + len(self.region) // 300])
        parts.minimum(axes, self._best, "lowest point found")
        if isinstance(ground, Grid):
            contours(axes, ground, np.vstack(busy))
        else:
            axes.plot(*ground.T, color=parts.GREY, zorder=1, gid="sum")
        shade_bounds(axes, self.plane.limits)
        across, up, *_ = *(self.names[k] for k in self.plane.chosen), "sum of squares"
        axes.locator_params(nbins=5)
        axes.ticklabel_format(scilimits=(-3, 4))
        parts.label(axes, across, up, title)

    def _caption(self, tracks: list[Array], view: Array) -> list[str]:
        others = [k for k in range(len(self.names)) if k not in self.plane.chosen]
        shown = "contours show" if len(self.names) > 1 else "curve shows"
        said = [f"The grey {shown} the sum of squares; the lowest found is {self.lowest:.6g}."]
        if others:
            held = [f"{self.names[k]}{TIE}={TIE}{self.plane.through[k]:.4g}" for k in others]
            if len(held) > _MOST_NAMED:
                held[_MOST_NAMED:] = ["and so on"]
            said.append(
                f"For the contours, every other parameter is held at its best value: "
                f"{', '.join(held)}. A search moves all {len(self.names)} parameters, so a "
                "step can seem to climb the contours while the sum falls."
            )
        if len(self.names) > 1 and any(p.simplexes is not None for p in self.paths.values()):
            how = "A few of the simplexes are outlined" if others else "A simplex is a triangle"
            said.append(f"{how}, and the line follows the lowest corner.")
        if len(self.names) > 1 and any(p.bases is not None for p in self.paths.values()):
            said.append("The bases are the distances over which MODNEU measures the derivatives.")
        if self.region is not None:
            inside = ", but are seen here with the other parameters left out" * bool(others)
            said.append(f"CRUNCH's points lie on the edge of the confidence region{inside}.")
        for method, track in zip(self.paths, tracks, strict=True):
            if not ((view[:, 0] <= track) & (track <= view[:, 1])).all():
                said.append(f"The path of {method} leaves the picture.")
        return said
