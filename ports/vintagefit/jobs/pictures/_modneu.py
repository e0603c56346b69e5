"""MODNEU's steps and bases on the contours of the statistical sum, and the line that it finds."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from vintagefit.jobs.modneu_line import DECK
from vintagefit.jobs.pictures import _parts as parts
from vintagefit.jobs.pictures._parts import BLUE, GREEN, NO_UNIT, RED, Array, Part
from vintagefit.modneu import funpol, original
from vintagefit.modneu._deck import _data_sets
from vintagefit.modneu.original._modneu import Parts
from vintagefit_legacy.cards import Deck
from vintagefit_legacy.reals import Number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure

_LEVELS = (  # of the contours, for each step
    (1e5, 5e5, 1e6, 2.3e6),
    (4.9, 5.1, 5.5, 6, 7, 8, 9),
    (4.85, 4.86, 4.88, 4.9),
)


class Run(NamedTuple):
    z: Array
    expe: Array
    vexpe: Array
    points: Array  # where each step began, and last the estimates
    bases: Array  # a row for each step
    sums: list[float]  # where each step began

    def line(self, x: Array) -> Array:
        return np.asarray(x[0] + x[1] * self.z)

    def deviations(self, x: Array) -> Array:
        return np.asarray((self.line(x) - self.expe) / self.vexpe)

    def statistical_sum(self, x: Array) -> float:
        return float(np.square(self.deviations(x)).sum() / 2)


def search() -> Run:
    (cards,) = _data_sets(Deck(DECK, "the deck"))
    points, bases, sums = [], [], []

    def fisher(ipe: int, pr: Number, s0: Number, common: original.Common) -> None:
        original.fisher(ipe, pr, s0, common)  # first, since it may double a base
        points.append(np.array(common.xh1, float))
        bases.append(np.array(common.avd, float))
        sums.append(float(s0))

    common = original.make_common(funpol, **cards, arithmetic="es1040")
    original.modneu(common, _parts=Parts(fisher=fisher))
    z, expe, vexpe = (np.array(cards[name]) for name in ("z", "expe", "vexpe"))
    return Run(
        z, expe, vexpe, np.array([*points, np.array(common.x, float)]), np.array(bases), sums
    )


def _step(axes: Axes, run: Run, k: int) -> None:
    (point, end), base = run.points[k : k + 2], run.bases[k]
    reach = np.array([end, point - base, point + base])
    margin = 0.25 * np.ptp(reach, axis=0)
    low, high = reach.min(axis=0) - margin, reach.max(axis=0) + margin
    edge = low + (high - low) * np.array([[0.09, 0.1], [0.09, 0.9]])  # in the left margin
    parts.contours(axes, run.statistical_sum, np.transpose([low, high]), _LEVELS[k], edge)

    cross = point + base * np.array([[-1, 0], [1, 0], [np.nan, np.nan], [0, -1], [0, 1]])
    axes.plot(*cross.T, ".-", color=RED, lw=1.2, label="bases", gid="bases")
    axes.plot(*(point + base), ".", color=RED, label="sum computed")
    axes.plot(*point, "o", color=BLUE, ms=5, label="start of the step", gid="start")
    parts.arrow(axes, point, end, BLUE)
    parts.minimum(axes, run.points[-1], "estimates")
    axes.locator_params(nbins=4)
    axes.ticklabel_format(useOffset=False)
    title = f"Step {k + 1}, from a sum of {run.sums[k]:.7g}"
    parts.label(axes, f"intercept X(1) {NO_UNIT}", f"slope X(2) {NO_UNIT}", title)


def _method(run: Run, canvas: SubFigure) -> None:
    *panels, last = parts.panels(canvas, 2, 2)
    for k, axes in enumerate(panels):
        _step(axes, run, k)
    parts.key(canvas)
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
    run = search()
    title = "MODNEU's steps and bases, on the contours of the statistical sum"
    return [
        Part(title, 6.2, partial(_method, run)),
        Part("The line through the ten points", 2.8, partial(_fit, run)),
    ]


PARTS = {"modneu-line": _line}
