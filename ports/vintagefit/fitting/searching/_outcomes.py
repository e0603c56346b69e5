"""The ends of one fit or of thousands, as arrays with a row for each."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from vintagefit.fitting._types import Indices
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.searching._strategy import Finding

if TYPE_CHECKING:
    from vintagefit.crunch import ConfidenceRegion


class Whole(NamedTuple):
    """The one fit that groups with shared parameters are part of."""

    rss: float
    observations: int
    freedom: int


@dataclass
class Extras:
    found: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    listing: str | None = None
    region: "ConfidenceRegion | None" = None


class Outcomes:
    """The observations of fit k lie between `edges[k]` and `edges[k + 1]`."""

    def __init__(self, problem: Problem, edges: Indices) -> None:
        count, size = len(edges) - 1, len(problem.parameters.names)
        self.problem, self.edges, self.counts = problem, edges, np.diff(edges)
        self.beta = np.full((count, size), np.nan)
        self.inverse = np.full((count, size, size), np.nan)
        self.rss, self.r_squared = np.full((2, count), np.nan)
        self.iterations, self.evaluations = np.zeros((2, count), np.intp)
        self.converged = np.zeros(count, bool)
        self.messages = np.full(count, "", object)
        self.fitted = np.full(len(problem.y), np.nan)
        self.delta = None if problem.x_error is None else np.zeros(problem.x.shape)
        self.extras: dict[int, Extras] = {}
        self.whole: Whole | None = None

    def span(self, k: int) -> slice:
        return slice(self.edges[k], self.edges[k + 1])

    def gather(self, members: Indices) -> tuple[Indices, Indices]:
        """The observations of these fits, and their edges."""
        counts = self.counts[members]
        edges = np.concatenate([[0], counts.cumsum()])
        return np.repeat(self.edges[members] - edges[:-1], counts) + np.arange(edges[-1]), edges

    def put(self, k: int, finding: Finding) -> None:
        point = finding.end.point
        self.beta[k], self.inverse[k], self.rss[k] = point.beta, point.inverse, point.total
        self.r_squared[k] = finding.quality.r_squared[0]
        self.put_ending(k, self.span(k), finding)
        self.extras[k] = Extras(finding.found, finding.notes, finding.doubts, finding.listing)

    def put_ending(
        self, members: int | Indices, observations: slice | Indices, finding: Finding
    ) -> None:
        self.converged[members], self.messages[members] = finding.converged, finding.message
        self.iterations[members], self.evaluations[members] = (
            finding.iterations,
            finding.evaluations,
        )
        self.fitted[observations] = finding.end.point.fitted
        if self.delta is not None:
            self.delta[:, observations] = finding.end.point.delta

    def fail(self, k: int, cause: str) -> None:
        self.beta[k] = self.inverse[k] = self.rss[k] = self.r_squared[k] = np.nan
        self.fitted[self.span(k)] = np.nan
        self.converged[k], self.messages[k] = False, cause
        self.extras.pop(k, None)
