"""PEIDE's shooting segments, from the starting values to the fit."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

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
from vintagefit.peide import PeideResult
from vintagefit.pictures import _parts as parts
from vintagefit.pictures._parts import NO_UNIT, Part
from vintagefit.pictures._shooting import STYLES, Shooting, Wording

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

_RECONSTRUCTED, _SIMULATED = "data reconstructed by a language model", "simulated data"
_TIME, _Y = f"time {NO_UNIT}", f"y {NO_UNIT}"
_ESCEP = Wording(
    "ESCEP",
    _SIMULATED,
    "time (no unit)",
    "y (no unit)",
    logarithmic=True,
    jump="jump, from which the stiff y2 falls back at once",
)
_ENZYME = Wording("Enzyme effusion", "measured", "time (h)", f"activity {NO_UNIT}", True)
_EXPONENTIAL = Wording("A sum of exponentials", _SIMULATED, _TIME, _Y, logarithmic=True)
_BARNES = Wording("Barnes' problem", _RECONSTRUCTED, _TIME, _Y)
_BELLMAN = Wording("Bellman's problem", _RECONSTRUCTED, _TIME, _Y)
_GEAR = Wording("Gear's problem", _SIMULATED, _TIME, _Y)


def _run(wording: Wording, case: Case) -> tuple[Shooting, PeideResult]:
    equations = case.n, len(case.start), case.model.deriv, case.model.call_ystart
    shooting = Shooting(*equations, case.t0, case.observations, case.break_points, wording)
    return shooting, case.fit(shooting=True, monitor=shooting.monitor)


def _fits(runs: dict[str, tuple[Shooting, PeideResult]], canvas: SubFigure) -> None:
    panels = parts.panels(canvas, len(runs), 2)
    for k, (name, (shooting, result)) in enumerate(runs.items()):
        left, right = panels[2 * k : 2 * k + 2]
        shooting.solution(left, result.par, [], f"{name}: sum of squares {result.norm**2:.4g}")
        times, components, _ = np.transpose(shooting.observations)
        for component, (colour, _) in enumerate(STYLES[: shooting.n], 1):
            own = components == component
            parts.stems(right, times[own], result.residuals[own], colour)
        unit = shooting.wording.value.partition("(")[2]
        shooting.frame(right, f"residual ({unit}", f"Residuals, at status {result.status}")
    parts.key(canvas)


def _fitted(title: str, inches: float, runs: dict[str, tuple[Shooting, PeideResult]]) -> Part:
    ends = {f"Status {result.status}: {result.message}." for _, result in runs.values()}
    return Part(title, inches, partial(_fits, runs), " ".join(sorted(ends)))


def _one_case(wording: Wording, cases: dict[str, Case]) -> list[Part]:
    """The first of the cases, with its break-points."""
    run = _run(wording, next(iter(cases.values())))
    title = f"{wording.name}: the fit and its residuals"
    return [run[0].part(), _fitted(title, 3.4, {"The fit": run})]


def _escep_sets() -> list[Part]:
    runs = {name.title(): _run(_ESCEP, case) for name, case in peide_escep_sets.cases().items()}
    return [_fitted("ESCEP: data A to E, fitted with break-points", 11, runs)]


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
