"""PEIDE's shooting segments, from the starting values to the fit.

At a break-point PEIDE starts the solution afresh from an observation, so that the curve has a
jump. It then minimizes with a growing weight on the jumps, until the segments join up.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from vintagefit.peide._process import Point, Process
from vintagefit.peide.checking._accurate import Accurate
from vintagefit.pictures import _parts as parts
from vintagefit.pictures._parts import BLUE, GREEN, GREY, ORANGE, RED, Array, Part

STYLES = (BLUE, "o"), (GREEN, "s"), (ORANGE, "^"), ("black", "D")  # of the components


class Wording(NamedTuple):
    name: str = "Break-points"
    data: str = "observed"  # where they come from
    time: str = "time"
    value: str = "y"
    logarithmic: bool = False  # the axis of time
    jump: str = "jump at a break-point"


class Break(NamedTuple):
    time: float
    component: int  # from 1
    arrival: float
    restart: float


class Shooting:
    """The pictures of a process that has run."""

    def __init__(self, process: Process, wording: Wording | None = None) -> None:
        self.problem, self.wording = process.problem, wording or Wording()
        self.minimizations = [points for points in process.minimizations if points]
        # PEIDE's own steps are too long for a smooth curve, so LSODA follows the same equations.
        self._accurate = Accurate(process.problem)

    def breaks(self, point: Point) -> list[Break]:
        problem = self.problem
        restarts, jumps = point.par[problem.m :], point.residuals[problem.nobs :] / point.weight
        return [
            Break(problem.tobs[i], problem.cobs[i - 1], restart + jump, restart)
            for i, restart, jump in zip(point.break_points, restarts, jumps, strict=False)
        ]

    def segments(self, point: Point) -> list[tuple[Array, Array]]:
        """The times and the solution, a row per component, from each start to the next break."""
        seen, par, breaks = self.problem.tobs, point.par[: self.problem.m], self.breaks(point)
        starts = [seen[0], *(each.time for each in breaks)]
        found: list[tuple[Array, Array]] = []
        y = self._accurate.model.begin(par)[0][0]
        with suppress(ArithmeticError), np.errstate(all="ignore"):  # the curve ends where it fails
            for k, (start, end) in enumerate(zip(starts, [*starts[1:], seen[-1]], strict=True)):
                if k:
                    y[breaks[k - 1].component - 1] = breaks[k - 1].restart
                if start < end:  # two components can break at one time
                    # Crowded at the start, where a stiff solution moves fastest.
                    inner = start + (end - start) * np.linspace(0, 1, 250)[:-1] ** 4
                    times = np.union1d(inner, seen[(start <= seen) & (seen <= end)])
                    solution = self._accurate.solve(par, times, y)
                    found.append((times, solution.T))
                    y = solution[-1].copy()
        return found

    def frame(self, axes: Axes, value: str, title: str) -> None:
        if self.wording.logarithmic:
            axes.set_xscale("log")
            axes.set_xlim(self.problem.tobs[1] / 2.5, self.problem.tobs[-1] * 2)
        parts.label(axes, self.wording.time, value, title)

    def solution(self, axes: Axes, point: Point, title: str) -> None:
        """The data, the segments and the jumps between them."""
        times, components, values = self.problem.tobs[1:], self.problem.cobs, self.problem.obs
        pieces, words = self.segments(point), self.wording
        for k in np.unique(components) - 1:
            (colour, marker), own = STYLES[k % len(STYLES)], components == k + 1
            parts.data(axes, times[own], values[own], f"y{k + 1}, {words.data}", marker)
            for t, y in pieces:
                parts.curve(axes, t, y[k], f"y{k + 1}, computed", colour)
        for each in self.breaks(point):
            jump = [each.time] * 2, [each.arrival, each.restart]
            axes.plot(*jump, "_-", color=RED, lw=2, mew=2, zorder=4, label=words.jump, gid="jump")
        self.frame(axes, words.value, title)

    def part(self) -> Part:
        """A panel for the start, and one for the end of each minimization."""
        if not self.minimizations:
            caption = "PEIDE's first integration failed, so there are no segments to draw."
            return Part(self.wording.name, 0.4, lambda _: None, caption)
        first = self.minimizations[0][0]
        stages = [("The starting values", first)]
        for points in self.minimizations:
            best = min(points, key=lambda each: each.sum_of_squares)
            title = f"Minimized with weight {best.weight}" if best.break_points else "The fit"
            stages.append((title, best))
        rows = 1 + (len(stages) > 3)

        def paint(canvas: SubFigure) -> None:
            panels = parts.panels(canvas, rows, -(-len(stages) // rows), sharey=True)
            for k, (axes, (title, stage)) in enumerate(zip(panels, stages, strict=False), 1):
                sizes = [abs(each.arrival - each.restart) for each in self.breaks(stage)]
                some = "a jump of" if len(sizes) == 1 else f"{len(sizes)} jumps, of up to"
                jumps = f"{some} {max(sizes):.3g}" if sizes else "no jump"
                self.solution(axes, stage, f"{k}. {title}\n{jumps}")
            for axes in panels[len(stages) :]:
                axes.remove()
            for time in self.problem.tobs[self.problem.bp[1:]]:
                panels[0].axvline(time, color=GREY, ls=":", lw=1, label="break-point given")

        given, kept = self.problem.nbp, len(first.break_points)
        caption = (
            "At a break-point the curve starts afresh from an observation. PEIDE gives the jumps "
            "more and more weight, and drops each break-point once its jump is small."
        )
        if kept < given:
            caption += (
                f" It dropped {given - kept} of the {given} given before it began, because the "
                "first curve's miss at such a point was small beside its misfit as a whole."
            )
        title = f"{self.wording.name}: PEIDE's shooting segments"
        return Part(title, 2 + 1.9 * rows, paint, caption)
