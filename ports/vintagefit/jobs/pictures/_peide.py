"""PEIDE's shooting segments, from the starting values to the fit."""

from functools import partial

from matplotlib.figure import SubFigure

from vintagefit import jobs
from vintagefit.jobs._peide_case import Case
from vintagefit.peide import PeideResult
from vintagefit.peide._arguments import Problem
from vintagefit.peide._process import Point, Process
from vintagefit.pictures import _parts as parts
from vintagefit.pictures._parts import NO_UNIT, Part
from vintagefit.pictures._shooting import STYLES, Shooting, Wording

_RECALLED, _SIMULATED = "data recalled by a language model", "simulated data"
_TIME, _Y = f"time {NO_UNIT}", f"y {NO_UNIT}"
_STIFF_JUMP = "jump, from which the stiff y2 falls back at once"
_ESCEP = Wording("ESCEP", _SIMULATED, "time (no unit)", "y (no unit)", True, _STIFF_JUMP)
_WORDINGS = {
    "peide-enzyme": Wording("Enzyme effusion", "measured", "time (h)", f"activity {NO_UNIT}", True),
    "peide-exponential": Wording("A sum of exponentials", _SIMULATED, _TIME, _Y, True),
    "peide-barnes": Wording("Barnes' problem", _RECALLED, _TIME, _Y),
    "peide-bellman": Wording("Bellman's problem", _RECALLED, _TIME, _Y),
    "peide-gear": Wording("Gear's problem", _SIMULATED, _TIME, _Y),
}


def _run(wording: Wording, case: Case) -> tuple[Shooting, PeideResult]:
    process = Process(Problem(*case.arguments(shooting=True), case.model, case.data))
    result = process.run()
    return Shooting(process, wording), result


def _fitted(title: str, inches: float, runs: dict[str, tuple[Shooting, PeideResult]]) -> Part:
    def paint(canvas: SubFigure) -> None:
        panels = parts.panels(canvas, len(runs), 2)
        for k, (name, (shooting, result)) in enumerate(runs.items()):
            (left, right), problem = panels[2 * k : 2 * k + 2], shooting.problem
            end = Point(result.par, result.residuals)
            shooting.solution(left, end, f"{name}: sum of squares {result.norm**2:.4g}")
            for component, (colour, _) in enumerate(STYLES[: problem.n], 1):
                own = problem.cobs == component
                parts.stems(right, problem.tobs[1:][own], result.residuals[own], colour)
            unit = shooting.wording.value.partition("(")[2]
            shooting.frame(right, f"residual ({unit}", f"Residuals, at status {result.status}")

    ends = {f"Status {result.status}: {result.message}." for _, result in runs.values()}
    return Part(title, inches, paint, " ".join(sorted(ends)))


def _one_case(job: str, wording: Wording, which: int = 0) -> list[Part]:
    run = _run(wording, list(jobs.load(job).cases().values())[which])
    title = f"{wording.name}: the fit and its residuals"
    return [run[0].part(), _fitted(title, 3.4, {"The fit": run})]


def _escep_sets() -> list[Part]:
    cases = jobs.load("peide-escep-sets").cases()
    runs = {name.title(): _run(_ESCEP, case) for name, case in cases.items()}
    return [_fitted("ESCEP: data A to E, fitted with break-points", 11, runs)]


PARTS = {
    "peide-escep": partial(_one_case, "peide-escep-sets", _ESCEP, 1),  # the run of data B
    "peide-escep-sets": _escep_sets,
    **{job: partial(_one_case, job, wording) for job, wording in _WORDINGS.items()},
}
