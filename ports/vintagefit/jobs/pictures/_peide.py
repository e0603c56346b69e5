"""PEIDE's shooting segments, from the starting values to the fit."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from vintagefit.jobs import (
    peide_barnes,
    peide_bellman,
    peide_enzyme,
    peide_escep_sets,
    peide_exponential,
    peide_gear,
)
from vintagefit.jobs._peide_case import Case
from vintagefit.jobs.pictures import _parts as parts
from vintagefit.jobs.pictures._parts import BLUE, GREEN, NO_UNIT, RED, Array, Part
from vintagefit.jobs.pictures._shooting import Break, Integration, minimizations, segments
from vintagefit.peide import PeideResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure

_STYLES = {1: (BLUE, "o"), 2: (GREEN, "s")}  # by component


class Subject(NamedTuple):
    name: str
    data: str  # where they come from
    time: str = f"time {NO_UNIT}"
    value: str = f"y {NO_UNIT}"
    logarithmic: bool = False  # the axis of time
    jump: str = "jump at a break-point"


_RECONSTRUCTED, _SIMULATED = "data reconstructed by a model", "simulated data"
_ESCEP = Subject(
    "ESCEP",
    _SIMULATED,
    "time (no unit)",
    "y (no unit)",
    logarithmic=True,
    jump="jump, from which the stiff y2 falls back at once",
)
_ENZYME = Subject("Enzyme effusion", "measured", "time (h)", f"activity {NO_UNIT}", True)
_EXPONENTIAL = Subject("A sum of exponentials", _SIMULATED, logarithmic=True)
_BARNES = Subject("Barnes' problem", _RECONSTRUCTED)
_BELLMAN = Subject("Bellman's problem", _RECONSTRUCTED)
_GEAR = Subject("Gear's problem", _SIMULATED)


def _frame(axes: Axes, subject: Subject, case: Case, value: str, title: str) -> None:
    if subject.logarithmic:
        axes.set_xscale("log")
        axes.set_xlim(case.observations[0][0] / 2.5, case.observations[-1][0] * 2)
    parts.label(axes, subject.time, value, title)


def _solution(
    axes: Axes, subject: Subject, case: Case, par: Array, breaks: list[Break], title: str
) -> None:
    times, components, values = np.transpose(case.observations)
    pieces = segments(case, par, breaks)
    for component in np.unique(components).astype(int):
        (colour, marker), own = _STYLES[component], components == component
        parts.data(axes, times[own], values[own], f"y{component}, {subject.data}", marker)
        for t, y in pieces:
            parts.curve(axes, t, y[component - 1], f"y{component}, computed", colour)
    for each in breaks:
        jump = [each.time] * 2, [each.arrival, each.restart]
        axes.plot(
            *jump, "_-", color=RED, lw=2, ms=8, mew=2, zorder=4, label=subject.jump, gid="jump"
        )
    _frame(axes, subject, case, subject.value, title)


def _jumps(integration: Integration) -> str:
    sizes = [f"{abs(each.arrival - each.restart):.3g}" for each in integration.breaks]
    return f"jump{'s' * (len(sizes) > 1)} of {', '.join(sizes)}"


def _stages(
    subject: Subject,
    case: Case,
    shots: list[list[Integration]],
    result: PeideResult,
    canvas: SubFigure,
) -> None:
    stages = [("The starting values", shots[0][0])]
    for integrations in shots:
        best = min(integrations, key=lambda each: each.sum_of_squares)
        stages.append((f"After minimizing with weight {best.weight}", best))
    count = len(stages) + 1
    *panels, last = parts.panels(canvas, *((2, 2) if count == 4 else (1, count)), sharey=True)
    for number, (axes, (title, stage)) in enumerate(zip(panels, stages, strict=True), 1):
        _solution(
            axes, subject, case, stage.par, stage.breaks, f"{number}. {title}\n{_jumps(stage)}"
        )
    _solution(last, subject, case, result.par, [], f"{count}. The fit\nno break-point is left")
    parts.key(canvas, 3)


def _fit(subject: Subject, case: Case, result: PeideResult, name: str, row: Sequence[Axes]) -> None:
    left, right = row
    title = f"{name}: sum of squares {result.norm**2:.4g}"
    _solution(left, subject, case, result.par, [], title)
    times, components, _ = np.transpose(case.observations)
    for component, (colour, _) in _STYLES.items():
        own = components == component
        parts.stems(right, times[own], result.residuals[own], colour)
    unit = subject.value[subject.value.index("(") :]
    _frame(right, subject, case, f"residual {unit}", result.message.capitalize())


def _fits(subject: Subject, runs: dict[str, tuple[Case, PeideResult]], canvas: SubFigure) -> None:
    panels = parts.panels(canvas, len(runs), 2)
    for k, (name, (case, result)) in enumerate(runs.items()):
        _fit(subject, case, result, name, panels[2 * k : 2 * k + 2])
    parts.key(canvas, 2 if subject.data == _RECONSTRUCTED else 4)


def _one_case(subject: Subject, cases: dict[str, Case]) -> list[Part]:
    """The first of the cases, with its break-points."""
    case = next(iter(cases.values()))
    searches, result = minimizations(case)
    fit = partial(_fits, subject, {"The fit": (case, result)})
    found = [Part(f"{subject.name}: the fit and its residuals", 3.4, fit)]
    if shots := searches[:-1]:  # break-points near the first curve are dropped at once
        stages = partial(_stages, subject, case, shots, result)
        title = f"{subject.name}: PEIDE's shooting segments join up"
        found.insert(0, Part(title, 5.6 if len(shots) == 2 else 3.8, stages))
    return found


def _escep_sets() -> list[Part]:
    cases = peide_escep_sets.cases()
    runs = {name.title(): (case, case.fit(shooting=True)) for name, case in cases.items()}
    return [Part("ESCEP: data A to E, fitted with break-points", 11, partial(_fits, _ESCEP, runs))]


PARTS = {
    # The appendix's run is that of data B.
    "peide-escep": lambda: _one_case(_ESCEP, {"B": peide_escep_sets.cases()["DATA B"]}),
    "peide-escep-sets": _escep_sets,
    "peide-enzyme": lambda: _one_case(_ENZYME, peide_enzyme.cases()),
    "peide-exponential": lambda: _one_case(_EXPONENTIAL, peide_exponential.cases()),
    "peide-barnes": lambda: _one_case(_BARNES, peide_barnes.cases()),
    "peide-bellman": lambda: _one_case(_BELLMAN, peide_bellman.cases()),
    "peide-gear": lambda: _one_case(_GEAR, peide_gear.cases()),
}
