"""The simplex's moves, and the figures of Mittertreiner and Schnute (1985)."""

from __future__ import annotations

import io
from collections.abc import Callable
from functools import partial
from itertools import combinations
from types import SimpleNamespace
from typing import TYPE_CHECKING

import numpy as np

from vintagefit import simplex
from vintagefit.jobs import _simplex_mussels as mussels
from vintagefit.jobs import simplex_normal as normal
from vintagefit.jobs import simplex_sole as sole
from vintagefit.jobs.pictures import _parts as parts
from vintagefit.jobs.pictures._parts import BLUE, GREEN, NO_UNIT, ORANGE, RED, Array, Part
from vintagefit.simplex import AlgorithmData, Profile, Template, original
from vintagefit.simplex._search import Search, Stop

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure

_MOVES = {
    "first simplex": "black",
    "reflection": BLUE,
    "extension": GREEN,
    "contraction": RED,
    "reduction": ORANGE,
}
_GROWTH = "y∞ (mm)", "K (1/year)", "t₀ (years)"
_RANGES = (50, 70), (0.1, 0.25), (-0.6, 0.8)  # the first is the session's
_FIRST_ESTIMATE = 50.0, 1.0, 1.0  # (1.2)
_FISH = 7, 6, 4, 3, 9, 12, 6, 6, 3, 4, 6, 2, 5  # figure 5.1's caption
_WATER = "salinity (ppt)", "temperature (°C)"


class Walk:
    """A search, with each simplex and the move that made it."""

    def __init__(self, function: Callable[[Array], float], algorithm: AlgorithmData) -> None:
        self.function = function
        self.moves: list[tuple[str, Array]] = []
        self.result = Search(function, algorithm, simplex.Variant(), None).run(self, None)

    def started(self, search: Search) -> None:
        self.iterated(search, 0, "first simplex")

    def iterated(self, search: Search, improved: int, action: str) -> None:
        self.moves.append(
            (action.lower().removeprefix("reflection-"), search.simplex.points.copy())
        )

    def restarted(self, search: Search, troubled: bool) -> None:
        """The new simplex is drawn after its first move."""

    def stopped(self, search: Search, stop: Stop) -> None:
        """`run` returns the result."""


def _triangles(axes: Axes, walk: Walk, numbered: int = 0) -> None:
    """Every face of every simplex, in the plane of the first two parameters."""
    shade = 0.1 if walk.result.point.size == 2 else 0.02  # a tetrahedron's faces overlap
    for number, (move, points) in enumerate(walk.moves):
        colour = _MOVES[move]
        for face in combinations(points[:, :2], 3):
            corners = np.transpose(face)
            axes.fill(*corners, fc=(colour, shade), ec=colour, lw=1, label=move, gid="triangle")
        if number < numbered:
            x, y = points[:, :2].mean(axis=0)
            axes.text(x, y, str(number), color=colour, ha="center", va="center", weight="bold")
    parts.minimum(axes, walk.result.point[:2])


def _profile(axes: Axes, profile: Profile, section: Profile) -> None:
    for name, each, style in (("profile", profile, "-"), ("section", section, "--")):
        along = each.points[:, each.parameter - 1]
        axes.plot(along, each.values, style, color=BLUE, label=name, gid=name)


def _likelihood(walk: Walk, canvas: SubFigure) -> None:
    (axes,) = parts.panels(canvas, 1, 1)
    levels = 180, 275, 400, 1e3, 1e4, 1e10
    parts.contours(axes, walk.function, [(2, 22), (0.5, 15)], levels, [(12, 8), (19, 1)])
    _triangles(axes, walk, numbered=5)
    parts.label(axes, f"mean m {NO_UNIT}", f"standard deviation s {NO_UNIT}")
    parts.key(canvas)


def _normal() -> list[Part]:
    typed = io.StringIO("".join(f"{value}\n" for value in normal.SAMPLE))
    common = SimpleNamespace(read=typed.readline, out=io.StringIO())
    function = simplex.UserFunction(partial(original.ufun, common=common))
    walk = Walk(function, AlgorithmData(normal.START, step=(4, 1)))
    title = "The simplex's triangles, on the contours of F(m, s) of figure 2.1"
    return [Part(title, 5.2, partial(_likelihood, walk))]


def _tetrahedra(walk: Walk, canvas: SubFigure) -> None:
    (axes,) = parts.panels(canvas, 1, 1)

    def section(pair: Array) -> float:
        return walk.function(np.append(pair, walk.result.point[2]))

    levels = 10, 30, 100, 300, 1000
    parts.contours(axes, section, [(46, 62), (0.1, 0.4)], levels, [(56.5, 0.165), (51, 0.11)])
    _triangles(axes, walk)
    title = "Three parameters make each simplex a tetrahedron. The contours are at the best t₀."
    parts.label(axes, _GROWTH[0], _GROWTH[1], title)
    parts.key(canvas)


def _growth(template: Template, best: Array, canvas: SubFigure) -> None:
    left, right = parts.panels(canvas, 1, 2)
    ages = np.linspace(1, len(mussels.LENGTHS), 100)
    parts.data(left, template.data.x[0], template.data.yobs)
    left.plot(ages, template.predict(_FIRST_ESTIMATE, ages), ":", color=RED, label="first estimate")
    parts.curve(left, ages, template.predict(best, ages))
    left.legend(loc="lower right", fontsize=9, frameon=False)
    parts.label(left, "age (years)", "length (mm)", "Figure 1.1")
    at_best = template.evaluate(best)
    parts.stems(right, at_best.ypred, at_best.normalized)
    parts.label(right, "predicted length (mm)", "residual (standard deviations)", "Figure 1.2")


def _growth_profiles(template: Template, best: AlgorithmData, canvas: SubFigure) -> None:
    *panels, last = parts.panels(canvas, 2, 2)
    for k, axes in enumerate(panels):
        low, high = _RANGES[k]
        profile = simplex.profile(template, best, k + 1, low, high, 10)
        section = simplex.profile(template, best, k + 1, low, high, 30, section=True)
        _profile(axes, profile, section)
        axes.set_ylim(0, 100)
        parts.label(axes, _GROWTH[k], "sum of squares (mm²)", f"Figure 1.{k + 3}")
        if k == 0:
            last.plot(*profile.points.T[:2], color=BLUE, gid="best K")
    parts.label(last, _GROWTH[0], f"best {_GROWTH[1]}", "Figure 1.6")
    parts.key(canvas)


def _histogram(canvas: SubFigure) -> None:
    (axes,) = parts.panels(canvas, 1, 1)
    ages = 3 + np.arange(len(_FISH))
    axes.bar(ages, _FISH, width=1, fill=False, edgecolor=BLUE)
    title = (
        f"Our copy lists {len(_FISH)} counts ({sum(_FISH)} of 76 fish) for ages 3 to 16, "
        "so some bars may stand a year too early."
    )
    parts.label(axes, "age (years)", "fish (count)", title)
    axes.set(xticks=ages, yticks=range(0, max(_FISH) + 1, 3))


def _mussels() -> list[Part]:
    ages = np.arange(1, len(mussels.LENGTHS) + 1)
    template = Template(original.template, simplex.Data(ages, mussels.LENGTHS))
    settings = {"step": (10, 0.1, 0.3), "limit": 0.001, "relative": False, "reduction": 0.1}
    walk = Walk(template, AlgorithmData(mussels.START).replace(**settings))
    profiles = partial(_growth_profiles, template, walk.result.algorithm.replace(limit=0.0001))
    title = "The simplex's moves, on the contours of the sum of squares (mm²)"
    return [
        Part(title, 4.4, partial(_tetrahedra, walk)),
        Part("The growth of mussels", 3.0, partial(_growth, template, walk.result.point)),
        Part("Profiles and sections", 4.8, profiles),
        Part("Figure 5.1: the ages of a sample of fish", 2.4, _histogram),
    ]


def _response(best: Array, profiles: list[Profile], canvas: SubFigure) -> None:
    (axes,) = parts.panels(canvas, 1, 1)
    view = [(low, high) for _, low, high, _ in sole._FIGURES]
    parts.contours(axes, sole.failure_rate, view, range(20, 100, 10), [(29.5, 6.6), (34.5, 4.55)])
    axes.plot(*profiles[0].points.T, "--", color=BLUE, label="best temperature", gid="optimal")
    axes.plot(*profiles[1].points.T, "-.", color=GREEN, label="best salinity", gid="optimal")
    (_, temperature), (salinity, _) = (through for *_, through in sole._FIGURES)
    axes.axhline(temperature, color=RED, ls=":", label="sections")
    axes.axvline(salinity, color=RED, ls=":")
    parts.minimum(axes, best)
    parts.label(axes, *_WATER)
    parts.key(canvas)


def _side_views(profiles: list[Profile], sections: list[Profile], canvas: SubFigure) -> None:
    for k, axes in enumerate(parts.panels(canvas, 1, 2)):
        _profile(axes, profiles[k], sections[k])
        axes.set_ylim(0, 105)
        parts.label(axes, _WATER[k], "hatch failure (%)", f"Figure 7.{k + 2}")
    parts.key(canvas)


def _sole() -> list[Part]:
    best = simplex.minimize(sole.failure_rate, sole.START).algorithm
    profiles, sections = [], []
    for k, (_, low, high, point) in enumerate(sole._FIGURES):
        span, through = (k + 1, low, high, 15), best.replace(point=point)
        profiles.append(simplex.profile(sole.failure_rate, best, *span))
        sections.append(simplex.profile(sole.failure_rate, through, *span, section=True))
    title = "Figure 7.1: the hatch failure of petrale sole (%)"
    return [
        Part(title, 4.8, partial(_response, np.array(best.point), profiles)),
        Part("Profiles and sections", 3.2, partial(_side_views, profiles, sections)),
    ]


PARTS = {"simplex-mussels": _mussels, "simplex-normal": _normal, "simplex-sole": _sole}
