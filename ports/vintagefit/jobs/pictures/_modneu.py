"""MODNEU's steps and bases on the contours of the statistical sum, and the line that it finds."""

import io
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from vintagefit.jobs.modneu_line import DECK
from vintagefit.modneu import funpol, run_deck
from vintagefit.modneu._deck import _data_sets
from vintagefit.pictures import _parts as parts
from vintagefit.pictures._parts import BLUE, GREEN, NO_UNIT, RED, Array, Part
from vintagefit.pictures._steps import along, cross
from vintagefit.pictures._surface import Plane, contours, view_of
from vintagefit.results._path import SearchPath
from vintagefit_legacy.cards import Deck

(_CARDS,) = _data_sets(Deck(DECK, "the deck"))
_Z, _EXPE, _VEXPE = (np.array(_CARDS[name]) for name in ("z", "expe", "vexpe"))


def _deviations(x: Array) -> Array:
    return np.asarray((x[0] + x[1] * _Z - _EXPE) / _VEXPE)


def _step(axes: Axes, path: SearchPath, k: int, base: Array) -> None:
    point, end = path.points[k : k + 2]
    reach = np.array([point - base, point + base, point, end])
    view = view_of(end, reach)
    axes.set(xlim=view[0], ylim=view[1])
    cross(axes, point, base, RED)
    busy = np.vstack([along(reach[2:], 30), point + np.linspace(-base, base, 30) * [1, 0], reach])
    statistical_sum = Plane(lambda x: np.square(_deviations(x)).sum() / 2, end)
    contours(axes, statistical_sum.grid(view), busy)
    axes.plot(*(point + base), ".", color=RED, label="sum computed")
    axes.plot(*point, "o", color=BLUE, ms=5, label="start of the step", gid="start")
    style = {"arrowstyle": "-|>", "color": BLUE, "shrinkA": 0, "shrinkB": 2}
    axes.annotate("", tuple(end), tuple(point), arrowprops=style, gid="arrow")
    parts.minimum(axes, path.points[-1], "estimates")
    axes.locator_params(nbins=4)
    axes.ticklabel_format(useOffset=False)
    title = f"Step {k + 1}, from a sum of {path.values[k]:.7g}"
    parts.label(axes, f"intercept X(1) {NO_UNIT}", f"slope X(2) {NO_UNIT}", title)


def _method(path: SearchPath, canvas: SubFigure) -> None:
    bases = np.asarray(path.bases)[:-1]  # no step starts from the estimates, in the last row
    *panels, last = parts.panels(canvas, 2, 2)
    for k, axes in enumerate(panels):
        _step(axes, path, k, bases[k])
    steps = 1 + np.arange(len(bases))
    last.semilogy(steps, bases[:, 0], "o-", color=RED, label="X(1)")
    last.semilogy(steps, bases[:, 1], "s--", color=GREEN, label="X(2)")
    last.legend(fontsize=9, frameon=False)
    parts.label(last, "step (count)", f"base {NO_UNIT}", "The bases shrink with the sum")
    last.set_xticks(steps)


def _fit(x: Array, canvas: SubFigure) -> None:
    left, right = parts.panels(canvas, 1, 2)
    parts.data(left, _Z, _EXPE, "experiment")
    parts.curve(left, _Z, x[0] + x[1] * _Z, "theory")
    left.legend(fontsize=9, frameon=False)
    parts.label(left, f"coordinate Z {NO_UNIT}", f"value {NO_UNIT}")
    parts.stems(right, _Z, _deviations(x))
    parts.label(right, f"coordinate Z {NO_UNIT}", "deviation (stated errors)")


def _line() -> list[Part]:
    (result,) = run_deck(io.StringIO(DECK), funpol, arithmetic="es1040", listing=io.StringIO())
    assert result.path is not None
    title = "MODNEU's steps and bases, on the contours of the statistical sum"
    return [
        Part(title, 6.2, partial(_method, result.path)),
        Part("The line through the ten points", 2.8, partial(_fit, result.path.points[-1])),
    ]


PARTS = {"modneu-line": _line}
