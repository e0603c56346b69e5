"""The simplex's moves, and the figures of Mittertreiner and Schnute (1985)."""

import io
from functools import partial
from types import SimpleNamespace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from vintagefit import simplex
from vintagefit.jobs import simplex_mussels as mussels
from vintagefit.jobs import simplex_normal as normal
from vintagefit.jobs import simplex_sole as sole
from vintagefit.pictures import _parts as parts
from vintagefit.pictures._figure import Searches
from vintagefit.pictures._parts import BLUE, GREEN, NO_UNIT, ORANGE, RED, Array, Part
from vintagefit.pictures._steps import along, outline
from vintagefit.pictures._surface import Plane, contours
from vintagefit.simplex import AlgorithmData, Profile, SearchResult, Template, original

# Each move is known by what it does to the triangle's area.
_MOVES = {
    2.0: ("extension", GREEN),
    1.0: ("reflection", BLUE),
    0.5: ("contraction", RED),
    0.0: ("reduction", ORANGE),
}
_NUMBERED = 5  # the first triangles
_GROWTH = "y∞ (mm)", "K (1/year)", "t₀ (years)"
_RANGES = (50, 70), (0.1, 0.25), (-0.6, 0.8)  # the first is the session's
_FIRST_ESTIMATE = 50.0, 1.0, 1.0  # (1.2)
_WATER = "salinity (ppt)", "temperature (°C)"


def _profile(axes: Axes, profile: Profile, section: Profile) -> None:
    for name, each, style in (("profile", profile, "-"), ("section", section, "--")):
        varied = each.points[:, each.parameter - 1]
        axes.plot(varied, each.values, style, color=BLUE, label=name, gid=name)


def _likelihood(plane: Plane, result: SearchResult, canvas: SubFigure) -> None:
    (axes,) = parts.panels(canvas, 1, 1, subplot_kw={"xlim": (2, 22), "ylim": (0.5, 15)})
    assert result.path is not None
    triangles = np.asarray(result.path.simplexes)
    areas = abs(np.linalg.det(triangles[:, 1:] - triangles[:, :1]))
    moves = [_MOVES[min(_MOVES, key=lambda k: abs(k - ratio))] for ratio in areas[1:] / areas[:-1]]
    for number, (move, colour) in enumerate([("first simplex", "black"), *moves]):
        outline(axes, triangles[number], colour, move)
        if number < _NUMBERED:
            x, y = triangles[number].mean(axis=0)
            axes.text(x, y, str(number), color=colour, ha="center", va="center", weight="bold")
    grid = plane.grid([axes.get_xlim(), axes.get_ylim()])
    contours(axes, grid, along(triangles.reshape(-1, 2)), (180, 275, 400, 1e3, 1e4, 1e10))
    parts.minimum(axes, result.point)
    parts.label(axes, f"mean m {NO_UNIT}", f"standard deviation s {NO_UNIT}")


def _normal() -> list[Part]:
    typed = io.StringIO("".join(f"{value}\n" for value in normal.SAMPLE))
    common = SimpleNamespace(read=typed.readline, out=io.StringIO())
    function = simplex.UserFunction(partial(original.ufun, common=common))
    result = simplex.minimize(function, AlgorithmData(normal.START, step=(4, 1)))
    title = "The simplex's triangles, on the contours of F(m, s) of figure 2.1"
    return [Part(title, 5.2, partial(_likelihood, Plane(function, result.point), result))]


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
    for k, (axes, (low, high)) in enumerate(zip(panels, _RANGES, strict=True)):
        profile = simplex.profile(template, best, k + 1, low, high, 10)
        section = simplex.profile(template, best, k + 1, low, high, 30, section=True)
        _profile(axes, profile, section)
        axes.set_ylim(0, 100)
        parts.label(axes, _GROWTH[k], "sum of squares (mm²)", f"Figure 1.{k + 3}")
        if k == 0:
            last.plot(*profile.points.T[:2], color=BLUE, gid="best K")
    parts.label(last, _GROWTH[0], f"best {_GROWTH[1]}", "Figure 1.6")


def _mussels() -> list[Part]:
    ages = np.arange(1, len(mussels.LENGTHS) + 1)
    template = Template(original.template, simplex.Data(ages, mussels.LENGTHS))
    settings = {"step": (10, 0.1, 0.3), "limit": 0.001, "relative": False, "reduction": 0.1}
    best = simplex.minimize(template, AlgorithmData(mussels.START).replace(**settings))
    assert best.path is not None
    plane, paths = Plane(template, best.point), {"SIMPLEX": best.path}
    profiles = partial(_growth_profiles, template, best.algorithm.replace(limit=0.0001))
    return [
        Searches(plane, _GROWTH, paths, best.path.values[-1]).part(),
        Part("The growth of mussels", 3.0, partial(_growth, template, best.point)),
        Part("Profiles and sections", 4.8, profiles),
    ]


def _response(best: Array, profiles: list[Profile], canvas: SubFigure) -> None:
    (axes,) = parts.panels(canvas, 1, 1)
    view = [(low, high) for _, low, high, _ in sole._FIGURES]
    axes.set(xlim=view[0], ylim=view[1])
    axes.plot(*profiles[0].points.T, "--", color=BLUE, label="best temperature", gid="optimal")
    axes.plot(*profiles[1].points.T, "-.", color=GREEN, label="best salinity", gid="optimal")
    (_, temperature), (salinity, _) = (through for *_, through in sole._FIGURES)
    axes.axhline(temperature, color=RED, ls=":", label="sections")
    axes.axvline(salinity, color=RED, ls=":")
    parts.minimum(axes, best)
    sections = (view[0][1], temperature), (salinity, temperature), (salinity, view[1][0])
    busy = np.vstack([along(np.array(sections), 40), *(profile.points for profile in profiles)])
    contours(axes, Plane(sole.failure_rate, best).grid(view), busy, range(20, 100, 10))
    parts.label(axes, *_WATER)


def _side_views(profiles: list[Profile], sections: list[Profile], canvas: SubFigure) -> None:
    for k, axes in enumerate(parts.panels(canvas, 1, 2)):
        _profile(axes, profiles[k], sections[k])
        axes.set_ylim(0, 105)
        parts.label(axes, _WATER[k], "hatch failure (%)", f"Figure 7.{k + 2}")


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
