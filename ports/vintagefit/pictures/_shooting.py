"""PEIDE's shooting segments, from the starting values to the fit.

At a break-point PEIDE starts the solution afresh from an observation, so that the curve has a
jump. It then minimizes with a growing weight on the jumps, until the segments join up.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vintagefit.peide._process import BEFORE_MINIMIZATION
from vintagefit.pictures import _parts as parts
from vintagefit.pictures._parts import BLUE, GREEN, GREY, ORANGE, RED, Array, Part

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure

STYLES = (BLUE, "o"), (GREEN, "s"), (ORANGE, "^"), ("black", "D")  # of the components


class Wording(NamedTuple):
    name: str = "Break-points"
    data: str = "observed"  # where they come from
    time: str = "time"
    value: str = "y"
    logarithmic: bool = False  # the axis of time
    jump: str = "jump at a break-point"
    components: Sequence[str] = ()  # by default y1, y2, ...


class Break(NamedTuple):
    time: float
    component: int  # from 1
    arrival: float
    restart: float


class Integration(NamedTuple):
    par: Array
    weight: int
    breaks: list[Break]
    sum_of_squares: float  # with the weighted jumps


@dataclass
class Shooting:
    """A problem as `peide` takes it. Give `monitor` to `peide`, and afterwards draw `part()`."""

    n: int
    m: int
    deriv: Callable[[Array, Array, float, Array], object]
    call_ystart: Callable[[Array, Array, Array], object]
    t0: float
    observations: Sequence[tuple[float, int, float]]  # time, component (from 1), value
    break_points: Sequence[int]  # the numbers of observations, from 1
    wording: Wording = field(default_factory=Wording)
    minimizations: list[list[Integration]] = field(default_factory=list)

    def monitor(
        self, post: int, ncol: int, nrow: int, par: Array, res: Array, weight: int, nis: int
    ) -> None:
        if post == BEFORE_MINIMIZATION:
            self.minimizations.append([])
        elif self.minimizations and np.isfinite(res).all():
            breaks = [
                self._break(res, restart + jump / weight, restart)
                for restart, jump in zip(par[self.m :], res[len(self.observations) :], strict=True)
            ]
            total = float(res @ res)
            self.minimizations[-1].append(Integration(par[: self.m], weight, breaks, total))

    def _break(self, res: Array, arrival: float, restart: float) -> Break:
        """The monitor is not told which break-points are left, but the arrival's value tells."""
        misses = {i: self.observations[i - 1][2] + res[i - 1] - arrival for i in self.break_points}
        time, component, _ = self.observations[min(misses, key=lambda i: abs(misses[i])) - 1]
        return Break(time, int(component), arrival, restart)

    def segments(self, par: Array, breaks: list[Break]) -> list[tuple[Array, Array]]:
        """The times and the solution, a row per component, from each start to the next break.

        PEIDE's own steps are too long for a smooth curve, so LSODA follows the same equations.
        """
        from scipy.integrate import solve_ivp  # slow to import

        def slope(t: float, y: Array) -> Array:
            df = np.zeros(self.n)
            self.deriv(par, y, t, df)
            return df

        nordsieck = np.zeros(self.n * (6 + len(par)))
        self.call_ystart(par, nordsieck, np.zeros(self.n))
        y, seen = nordsieck[: self.n], np.array([time for time, _, _ in self.observations])
        starts = [self.t0, *(each.time for each in breaks)]
        found = []
        for k, (start, end) in enumerate(zip(starts, [*starts[1:], seen[-1]], strict=True)):
            if k:
                y[breaks[k - 1].component - 1] = breaks[k - 1].restart
            if start == end:  # two components can break at one time
                continue
            # Crowded at the start, where a stiff solution moves fastest.
            inner = start + (end - start) * np.linspace(0, 1, 250)[:-1] ** 4
            times = np.union1d(inner, seen[(start <= seen) & (seen <= end)])
            # A longer step could pass over a short pulse.
            options: dict[str, Any] = {"max_step": (end - start) / 50, "rtol": 1e-7, "atol": 1e-10}
            solution = solve_ivp(slope, (start, end), y, "LSODA", times, **options)
            found.append((solution.t, solution.y))
            y = solution.y[:, -1].copy()
        return found

    def frame(self, axes: Axes, value: str, title: str) -> None:
        if self.wording.logarithmic:
            axes.set_xscale("log")
            axes.set_xlim(self.observations[0][0] / 2.5, self.observations[-1][0] * 2)
        parts.label(axes, self.wording.time, value, title)

    def solution(self, axes: Axes, par: Array, breaks: list[Break], title: str) -> None:
        """The data, the segments and the jumps between them."""
        times, components, values = np.transpose(self.observations)
        pieces, words = self.segments(par, breaks), self.wording
        for k in np.unique(components).astype(int) - 1:
            (colour, marker), own = STYLES[k % len(STYLES)], components == k + 1
            name = words.components[k] if words.components else f"y{k + 1}"
            parts.data(axes, times[own], values[own], f"{name}, {words.data}", marker)
            for t, y in pieces:
                parts.curve(axes, t, y[k], f"{name}, computed", colour)
        for each in breaks:
            jump = [each.time] * 2, [each.arrival, each.restart]
            axes.plot(*jump, "_-", color=RED, lw=2, mew=2, zorder=4, label=words.jump, gid="jump")
        self.frame(axes, words.value, title)

    def part(self) -> Part:
        """A panel for the start, and one for the end of each minimization."""
        runs = [integrations for integrations in self.minimizations if integrations]
        if not runs:
            caption = "PEIDE's first integration failed, so there are no segments to draw."
            return Part(self.wording.name, 0.4, lambda _: None, caption)
        stages = [("The starting values", runs[0][0])]
        for integrations in runs:
            best = min(integrations, key=lambda each: each.sum_of_squares)
            stages.append(
                (f"Minimized with weight {best.weight}" if best.breaks else "The fit", best)
            )
        rows = 1 + (len(stages) > 3)

        def paint(canvas: SubFigure) -> None:
            panels = parts.panels(canvas, rows, -(-len(stages) // rows), sharey=True)
            for k, (axes, (title, stage)) in enumerate(zip(panels, stages, strict=False), 1):
                self.solution(axes, stage.par, stage.breaks, f"{k}. {title}\n{_jumps(stage)}")
            for axes in panels[len(stages) :]:
                axes.remove()
            for time in (self.observations[i - 1][0] for i in self.break_points):
                panels[0].axvline(time, color=GREY, ls=":", lw=1, label="break-point given")
            parts.key(canvas)

        given, kept = len(self.break_points), len(runs[0][0].breaks)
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


def _jumps(integration: Integration) -> str:
    sizes = [abs(each.arrival - each.restart) for each in integration.breaks]
    if len(sizes) > 1:
        return f"{len(sizes)} jumps, of up to {max(sizes):.3g}"
    return f"a jump of {sizes[0]:.3g}" if sizes else "no jump"
