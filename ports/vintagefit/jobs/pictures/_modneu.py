"""MODNEU's steps and bases on the contours of the statistical sum, and the line that it finds."""

from __future__ import annotations

import io
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from vintagefit.jobs.modneu_line import DECK
from vintagefit.modneu import funpol, run_deck
from vintagefit.modneu._deck import _data_sets
from vintagefit.pictures import _parts as parts
from vintagefit.pictures._parts import BLUE, GREEN, NO_UNIT, RED, Array, Part
from vintagefit.pictures._steps import along, cross
from vintagefit.pictures._surface import Plane, contours, view_of
from vintagefit_legacy.cards import Deck

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure


class Run:
    """`points` has a row for the start of each step, and last the estimates."""

    def __init__(self) -> None:
        (cards,) = _data_sets(Deck(DECK, "the deck"))
        self.z, self.expe, self.vexpe = (np.array(cards[name]) for name in ("z", "expe", "vexpe"))
        (result,) = run_deck(io.StringIO(DECK), funpol, arithmetic="es1040", listing=io.StringIO())
        path = result.path
        assert path is not None
        assert path.bases is not None
        self.points, self.bases, self.sums = path.points, path.bases[:-1], path.values

    def line(self, x: Array) -> Array:
        return np.asarray(x[0] + x[1] * self.z)

    def deviations(self, x: Array) -> Array:
        return np.asarray((self.line(x) - self.expe) / self.vexpe)

    def statistical_sum(self, x: Array) -> float:
        return float(np.square(self.deviations(x)).sum() / 2)


def _step(axes: Axes, run: Run, k: int) -> None:
    (point, end), base = run.points[k : k + 2], run.bases[k]
    reach = np.array([point - base, point + base, point, end])
    view = view_of(end, reach)
    axes.set(xlim=view[0], ylim=view[1])
    cross(axes, point, base, RED)
    busy = np.vstack([along(reach[2:], 30), point + np.linspace(-base, base, 30) * [1, 0], reach])
    contours(axes, Plane(run.statistical_sum, end).grid(view), busy)
    axes.plot(*(point + base), ".", color=RED, label="sum computed")
    axes.plot(*point, "o", color=BLUE, ms=5, label="start of the step", gid="start")
    style = {"arrowstyle": "-|>", "color": BLUE, "shrinkA": 0, "shrinkB": 2}
    axes.annotate("", tuple(end), tuple(point), arrowprops=style, gid="arrow")
    parts.minimum(axes, run.points[-1], "estimates")
    axes.locator_params(nbins=4)
    axes.ticklabel_format(useOffset=False)
    title = f"Step {k + 1}, from a sum of {run.sums[k]:.7g}"
    parts.label(axes, f"intercept X(1) {NO_UNIT}", f"slope X(2) {NO_UNIT}", title)


def _method(run: Run, canvas: SubFigure) -> None:
    *panels, last = parts.panels(canvas, 2, 2)
    for k, axes in enumerate(panels):
        _step(axes, run, k)
    steps = 1 + np.arange(len(run.bases))
    last.semilogy(steps, run.bases[:, 0], "o-", color=RED, label="X(1)")
    last.semilogy(steps, run.bases[:, 1], "s--", color=GREEN, label="X(2)")
    last.legend(fontsize=9, frameon=False)
    parts.label(last, "step (count)", f"base {NO_UNIT}", "The bases shrink with the sum")
    last.set_xticks(steps)


def _fit(run: Run, canvas: SubFigure) -> None:
    left, right = parts.panels(canvas, 1, 2)
    z, x = run.z, run.points[-1]
    parts.data(left, z, run.expe, "experiment")
    parts.curve(left, z, run.line(x), "theory")
    left.legend(fontsize=9, frameon=False)
    parts.label(left, f"coordinate Z {NO_UNIT}", f"value {NO_UNIT}")
    parts.stems(right, z, run.deviations(x))
    parts.label(right, f"coordinate Z {NO_UNIT}", "deviation (stated errors)")


def _line() -> list[Part]:
    run = Run()
    title = "MODNEU's steps and bases, on the contours of the statistical sum"
    return [
        Part(title, 6.2, partial(_method, run)),
        Part("The line through the ten points", 2.8, partial(_fit, run)),
    ]


PARTS = {"modneu-line": _line}
