"""The four figures of Lobry, Rosso and Flandrois (1991)."""

import io
from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import SubFigure

from vintagefit.crunch import ConfidenceRegion, CrunchResult, crunch, original
from vintagefit.jobs import crunch_demo, crunch_ratkowsky
from vintagefit.jobs.crunch_demo import KELVIN, RATE
from vintagefit.pictures import _parts as parts
from vintagefit.pictures._parts import BLUE, GREEN, GREY, ORANGE, RED, Array, Part
from vintagefit.pictures._surface import Plane

_RAYS = 24
_PLANE = [1, 2]  # Tmin and Topt, for figure 2
_GROWTH = "temperature (K)", "growth rate (1/h)"


class Model(NamedTuple):
    name: str
    rate: Callable[..., Array]
    labels: tuple[str, ...]
    defaults: tuple[float, ...]  # of figure 1
    changes: tuple[float, ...]  # ours: that figure's are not in our copy


CARDINAL = Model(
    "the cardinal temperature model",
    crunch_demo.cardinal,
    ("µopt (1/h)", "Tmin (K)", "Topt (K)", "Tmax (K)"),
    (1.4, 286, 313, 323),
    (0.3, 6, 4, 4),
)
RATKOWSKY = Model(
    "Ratkowsky's model",
    lambda t, b, c, tmin, tmax: (b * (t - tmin) * (1 - np.exp(c * (t - tmax)))) ** 2,
    ("b (1/(K √h))", "c (1/K)", "Tmin (K)", "Tmax (K)"),
    (0.035, 0.3, 276, 322),  # the caption has b and c the wrong way round
    (0.005, 0.15, 6, 4),
)


def rays(arguments: dict[str, Any]) -> list[Array]:
    """The first rays of the printed CRUNCH: for each its start, then its trials, one to a row."""
    calls: list[Array] = []
    found: list[Array] = []

    def ssr(t: Array, pn: int) -> Any:
        if np.array_equal(t, arguments["popt"]):  # CRUNCH has accepted the last call as a start
            del calls[:-1]
        else:
            calls.append(t.copy())
        return arguments["ssr"](t)

    watched: dict[str, Any] = arguments | {"ssr": ssr, "maxpt": _RAYS}
    original.crunch(**watched, filn=lambda _: found.append(np.array(calls)), messages=io.StringIO())
    return found


def _method(arguments: dict[str, Any], canvas: SubFigure) -> None:
    axes = canvas.subplot_mosaic("AB;CB", width_ratios=[1, 1.9])
    # The same problem with two parameters; the others stay at the optimum.
    surface = Plane(arguments["ssr"], arguments["popt"], _PLANE)
    plane = arguments | {name: arguments[name][_PLANE] for name in ("popt", "pinf", "psup")}
    plane |= {"ssr": lambda pair: surface.sums(pair[None])[0], "pn": 2}
    paths, popt = rays(plane), plane["popt"]
    radii = np.sqrt(2) * np.array([popt - plane["pinf"], plane["psup"] - popt])
    angles = np.linspace(0, 2 * np.pi, 200)
    circle = np.array([np.cos(angles), np.sin(angles)]).T
    ellipse = popt + circle * np.where(circle > 0, radii[1], radii[0])
    starts = np.array([path[0] for path in paths])
    directions = (starts - popt) / np.where(starts > popt, radii[1], radii[0])

    axes["A"].plot(*circle.T, ":", color=GREY)
    axes["A"].plot(*directions.T, "o", color=ORANGE, ms=4, gid="directions")
    axes["A"].set_aspect("equal", "datalim")
    parts.label(axes["A"], "along Tmin (radii)", "along Topt (radii)", "1. Random directions")

    main = axes["B"]
    main.plot(*ellipse.T, ":", color=GREY)
    grid = surface.grid(np.transpose([ellipse.min(0), ellipse.max(0)]))
    main.contour(*grid, [plane["thres"]], colors=BLUE, linewidths=1.5)
    main.use_sticky_edges = False
    for start in starts:
        main.plot(*np.array([start, popt]).T, color="0.8", lw=0.7, zorder=1)
    trials = np.vstack([path[1:-1] for path in paths])
    ends = np.array([path[-1] for path in paths])
    main.plot(*starts.T, "o", color=ORANGE, ms=5, label="start")
    main.plot(*trials.T, ".", color=GREEN, ms=5, label="trial")
    main.plot(*ends.T, "x", color=RED, ms=6, mew=1.4, label="point found", gid="ends")
    main.plot([], [], color=BLUE, label="threshold")
    parts.minimum(main, popt, "optimum")
    title = "2. Rays in a plane: µopt and Tmax stay at the optimum"
    parts.label(main, CARDINAL.labels[_PLANE[0]], CARDINAL.labels[_PLANE[1]], title)

    closing = axes["C"]
    for path in rays(arguments):
        miss = np.abs(arguments["ssr"](path.T) / arguments["thres"] - 1)
        closing.semilogy(miss, color=GREEN, lw=0.6, gid="ray")
        closing.plot(0, miss[0], "o", color=ORANGE, ms=3)
        closing.plot(len(miss) - 1, miss[-1], "x", color=RED, ms=4)
    closing.axhline(arguments["eps"], color="black", ls="--", lw=0.8, label="EPS")
    closing.locator_params("x", integer=True)
    title = f"3. DEMO's first {_RAYS} rays"
    parts.label(closing, "trials (count)", "miss (share of threshold)", title)


def _growth(model: Model, values: Array) -> tuple[Array, Array]:
    """The model from Tmin to Tmax, outside which it does not hold."""
    t = np.linspace(values[model.labels.index("Tmin (K)")], values[-1], 200)
    return t, model.rate(t, *values)


def _effects(model: Model, canvas: SubFigure) -> None:
    for k, axes in enumerate(parts.panels(canvas, 2, 2)):
        for sign, colour, dashes in ((-1, GREEN, "--"), (0, BLUE, "-"), (1, RED, ":")):
            values = np.array(model.defaults, dtype=float)
            values[k] += sign * model.changes[k]
            axes.plot(*_growth(model, values), dashes, color=colour, label=f"{values[k]:g}")
        axes.legend(loc="upper left", fontsize=8.5, frameon=False)
        parts.label(axes, *_GROWTH, f"{model.labels[k]}: the paper's, and two of ours")


def _figures(
    model: Model, number: int, popt: Array, result: CrunchResult, refined: ConfidenceRegion | None
) -> list[Part]:
    limits: list[tuple[CrunchResult | ConfidenceRegion, str, dict[str, Any]]]
    limits = [(result, "limit", {"color": RED, "ls": "--", "label": "extremes of the points"})]
    if refined is not None:
        limits.append((refined, "refined", {"color": GREEN, "label": "refined limits"}))

    def region(canvas: SubFigure) -> None:
        grid = canvas.add_gridspec(3, 3)
        for y, x in combinations(range(4), 2):
            axes = canvas.add_subplot(grid[y, x - 1])
            shadow = result.points[:, [x, y]].T
            axes.plot(*shadow, ".", color=BLUE, ms=1.5, mew=0, rasterized=True, gid="shadow")
            parts.minimum(axes, popt[[x, y]], "optimum")
            for found, gid, style in limits:
                for side in (found.lower, found.upper):
                    axes.axvline(side[x], lw=0.9, **style, gid=gid)
                    axes.axhline(side[y], lw=0.9, **style)
            axes.locator_params(nbins=4)
            parts.label(axes, model.labels[x], model.labels[y])
        axes = canvas.add_subplot(grid[2, :2])
        parts.data(axes, KELVIN, RATE, "data, recalled by a language model")
        parts.curve(axes, *_growth(model, popt))
        parts.label(axes, *_GROWTH)

    title = f"Figure {number}: {len(result.points):,} points on the 95% region of {model.name}"
    caption = (
        "Random rays seldom reach the tips of so thin a region, so the points fall short of them. "
        "The refined limits follow each parameter to its tip, about the true minimum."
    )
    return [
        Part(f"Figure 1: the parameters of {model.name}", 4.2, partial(_effects, model)),
        Part(title, 6.4, region, caption if refined else ""),
    ]


def _demo() -> list[Part]:
    arguments = crunch_demo.arguments()
    result = crunch(**arguments, filn=None, vectorized=True)
    effects, region = _figures(CARDINAL, 4, arguments["popt"], result, None)
    title = "Figure 2: CRUNCH's rays close on the threshold (recalled data)"
    return [effects, Part(title, 5.0, partial(_method, arguments)), region]


def _thin_region() -> list[Part]:
    job = crunch_ratkowsky
    return _figures(RATKOWSKY, 3, np.array(job.POPT), job.sampled(), job.refined())


PARTS = {"crunch-demo": _demo, "crunch-ratkowsky": _thin_region}
