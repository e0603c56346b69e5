"""One fit from beginning to end: start values, the search, a rescue, and the doubts that remain."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import chdtri

from vintagefit.fitting._types import Array
from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.posing._advice import model_advice
from vintagefit.fitting.posing._checks import check_start
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.searching._doubts import Quality
from vintagefit.fitting.searching._linearization import Linearization
from vintagefit.fitting.searching._methods import METHODS
from vintagefit.fitting.searching._search import End, Search
from vintagefit.fitting.searching._shooting import shoot
from vintagefit.fitting.searching.starts._hunt import hunt, linear_parameters

_FINISHED = 3
_FINISHING = 150  # iterations for each
_HOPELESS = 3.0  # a candidate whose sum is so many times the best one's is not finished
_CLEARLY = 10.0  # residual variances between a sum and a better one
_APART = 0.1  # residual variances between two curves that differ
_RESCUED = 0.9  # below this R-squared, differential equations are given another try


@dataclass(frozen=True)
class Plan:
    method: str
    max_iterations: int | None
    listing: bool
    progress: Callable[[str], object]

    @property
    def is_plain(self) -> bool:
        """Whether only the minimum is asked for, so that many fits may be solved at once."""
        return self.method in ("ols", "odr") and not (self.listing or self.max_iterations)


@dataclass
class Start:
    """A problem with all its start values."""

    problem: Problem
    found: dict[str, float] = field(default_factory=dict)
    rival: Linearization | None = None
    """Another minimum that is nearly as good."""


@dataclass
class Finding:
    end: End
    message: str
    iterations: int
    evaluations: int
    listing: str | None
    quality: Quality
    found: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def converged(self) -> bool:
        return self.end.verdict.fault is None


def complete(problem: Problem, progress: Callable[[str], object]) -> Start:
    """Find the start values that are missing. Raises ValueError if the model is undefined there."""
    missing, start = np.isnan(problem.parameters.start), Start(problem)
    if missing.any():
        (beta, best), *others = _minima(problem, progress)
        names = problem.parameters.names
        found = {names[k]: float(beta[k]) for k in np.flatnonzero(missing)}
        rivals = (end.point for _, end in others if best and end and _is_rival(end, best.point))
        start = Start(problem.starting_at(beta), found, next(rivals, None))
    check_start(start.problem)
    return start


def _minima(problem: Problem, progress: Callable[[str], object]) -> list[tuple[Array, End | None]]:
    """The best candidates, each with the end of its search; the one to take is first."""
    model = problem.model
    assert isinstance(model, FormulaModel | DifferentialModel)
    method = METHODS[problem.usual_method]

    def tick() -> None:
        progress("seeking start values")

    candidates = hunt(problem, model, tick)[:_FINISHED]
    ends: list[tuple[Array, End]] = []
    for beta, total in candidates:
        if total > _HOPELESS * candidates[0].total and any(not e.verdict.fault for _, e in ends):
            break
        if np.isfinite(problem.sum_of_squares(beta)):
            ends.append(
                (beta, Search(problem.starting_at(beta), method, _FINISHING, None, tick).run())
            )
    if not ends:
        return [(candidates[0].beta, None)]

    def rank(end: End) -> float:
        return end.point.total + _undecided(end.point) * bool(end.verdict.fault)

    # The first is in its plainest form, so it keeps its place against its twins.
    first = min(ends, key=lambda each: rank(each[1]))
    first = (
        ends[0]
        if rank(ends[0][1]) <= rank(first[1]) * (1 + 1e-6) + _rounding(first[1].point)
        else first
    )
    return [first, *(each for each in ends if each is not first)]


def _undecided(point: Linearization) -> float:
    """The rise of the sum within the 95% region: the data cannot decide between two such points."""
    return float(chdtri(len(point.problem.parameters.wanted), 0.05)) * point.variance


def _rounding(point: Linearization) -> float:
    return 1e4 * float(point.rounding @ point.rounding)


def _is_rival(end: End, best: Linearization) -> bool:
    apart = best.problem.weigh(end.point.fitted - best.fitted)
    is_near = end.point.total < best.total + _undecided(best)
    differs = float(apart @ apart) > _APART * best.variance + _rounding(best)
    return not end.verdict.fault and is_near and differs


def search(problem: Problem, plan: Plan) -> Finding:
    method, problem = METHODS[plan.method], replace(problem, calls=0)
    limit = plan.max_iterations or method.iterations * len(problem.parameters.wanted)
    if problem.model.noise and not plan.max_iterations:
        limit //= 20  # an integration takes as long as a hundred formulas
    listing = io.StringIO() if plan.listing else None

    def tick() -> None:
        plan.progress(f"{plan.method}: {searcher.problem.calls} evaluations")

    searcher = Search(problem, method, min(int(limit), 10**9), listing, tick)
    tick()
    end = searcher.run()
    edges, rss = np.array([0, len(problem.y)]), np.array([end.point.total])
    return Finding(
        end,
        searcher.explain(end),
        searcher.iterations,
        searcher.problem.calls,
        listing.getvalue() if listing else None,
        Quality(problem, edges, end.point.fitted, rss),
    )


def solve(start: Start, plan: Plan, *, seek: bool = True) -> Finding:
    """With `seek`, a poor fit is followed by a search without its start values."""
    problem, model = start.problem, start.problem.model
    finding = search(problem, plan)
    # Who limits the iterations wants no further searches.
    may_seek = (
        seek and plan.max_iterations is None and len(start.found) < len(problem.parameters.wanted)
    )
    if isinstance(model, DifferentialModel):
        if plan.max_iterations is None and _wants_rescue(finding):
            finding = _rescued(finding, problem, model, plan)
        may_seek &= _wants_rescue(finding)
    finding.found = start.found
    doubts = [finding.quality.doubt(0)] if finding.converged else []
    if any(doubts) and model.noise:
        doubts.append(model_advice(problem))
    if may_seek and (any(doubts) or not finding.converged) and _may_have_other_minima(problem):
        doubts.append(_better_minimum(finding, plan))
    elif start.found and model.noise and finding.quality.poor[0]:
        doubts.append("the few seconds' search for start values found no good fit; give some")
    finding.doubts += filter(None, ["; ".join(filter(None, doubts))])
    if start.rival is not None and finding.converged:
        finding.doubts.append(
            f"another minimum is nearly as good, with the sum {start.rival.total:.7g} at "
            f"{_place(start.rival)}; give start values or bounds to choose"
        )
    return finding


def _may_have_other_minima(problem: Problem) -> bool:
    """And a text from which to seek them."""
    model, wanted = problem.model, problem.parameters.wanted
    if isinstance(model, FormulaModel):
        return linear_parameters(model, wanted) != wanted
    return isinstance(model, DifferentialModel)


def _wants_rescue(finding: Finding) -> bool:
    """A failure with a good curve comes of what the data leave open, and no start will mend it."""
    return bool(finding.quality.poor[0] or not finding.quality.r_squared[0] >= _RESCUED)


def _is_better(new: End, old: End) -> bool:
    a, b = new.point, old.point
    if new.verdict.fault:
        return False
    margin = -1e-6 * b.total if old.verdict.fault else min(_CLEARLY * a.variance, b.total / 2)
    return not a.total >= b.total - margin


def _rescued(finding: Finding, problem: Problem, model: DifferentialModel, plan: Plan) -> Finding:
    plan.progress("multiple shooting")
    for start in (problem.parameters.start, finding.end.point.beta):
        beta = shoot(problem, model, start)
        if beta is not None and np.isfinite(problem.sum_of_squares(beta)):
            other = search(problem.starting_at(beta), plan)
            if _is_better(other.end, finding.end):
                finding = _taken_over(finding, other)
                if not _wants_rescue(finding):
                    break
    return finding


def _taken_over(finding: Finding, other: Finding) -> Finding:
    other.notes.append(
        f"A search ended at the sum {finding.end.point.total:.7g}; "
        "multiple shooting then led to this minimum."
    )
    other.iterations += finding.iterations
    other.evaluations += finding.evaluations
    return other


def _better_minimum(finding: Finding, plan: Plan) -> str | None:
    problem = finding.end.point.problem
    known = problem.parameters
    _, end = _minima(
        problem.starting_at(np.where(known.varied, np.nan, known.start)), plan.progress
    )[0]
    if end is None or not _is_better(end, finding.end):
        return None
    kind = "a clearly better minimum" if finding.converged else "a minimum"
    return (
        f"{kind}, with the sum {end.point.total:.7g}, lies at {_place(end.point)}: "
        "start there, or leave the start values out"
    )


def _place(point: Linearization) -> str:
    known = point.problem.parameters
    sd: Sequence[float] = np.sqrt(point.inverse.diagonal() * point.variance).tolist()
    pairs = []
    for k in known.wanted:
        # As few digits as will lead there.
        value, near = point.beta[k], max(sd[k] / 10, 1e-5 * min(abs(point.beta[k]), 1e4 * sd[k]))
        digits = next((d for d in range(4, 17) if abs(float(f"{value:.{d}g}") - value) <= near), 7)
        pairs.append(f"{known.names[k]} = {value:.{digits}g}")
    return ", ".join(pairs)
