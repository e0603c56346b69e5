"""What is asked of the stages, and what they find: arrays with a row for each fit."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vintagefit.fitting._types import EPSILON, Array, Indices
from vintagefit.fitting.posing._checks import check_data
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.searching._stack import Stack, stacks
from vintagefit.results._path import SearchPath

if TYPE_CHECKING:
    from vintagefit.crunch import ConfidenceRegion

# The names under which our own code reports its work, beside those of the old programs.
START, SHOOTING, STEPS, CHECK = "start search", "multiple shooting", "stacked steps", "final check"
PROFILE, TRIAL = "profiles", " on trial starts"


@dataclass(frozen=True)
class Plan:
    """The user's options for a descent."""

    method: str
    max_iterations: int | None
    listing: bool
    progress: Callable[[str], object]

    @property
    def is_plain(self) -> bool:
        """Whether only the minimum is asked for, so that stacked steps may find it."""
        return self.method in ("ols", "odr") and not (self.listing or self.max_iterations)


class Whole(NamedTuple):
    """The one fit that groups with shared parameters are part of. Pickles name this module."""

    rss: float
    observations: int
    freedom: int


@dataclass
class Extras:
    """What only some fits have. The `doubts` become warnings."""

    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    better: "Outcomes | None" = None
    """Where a search without the given start values found a lower minimum."""
    rival: "Outcomes | None" = None
    """Where the search for start values met another minimum that is nearly as good."""
    listing: str | None = None
    paths: list[SearchPath] = field(default_factory=list)
    """One for each call of an old program, with the evaluations counted from the first."""
    region: "ConfidenceRegion | None" = None

    def add_listing(self, text: str | None) -> None:
        self.listing = "\n".join(filter(None, [self.listing, text]))


class Outcomes:
    """The state of any number of fits to one problem's data, which the stages fill in.

    The observations of fit k lie between `edges[k]` and `edges[k + 1]`.
    With `raises`, a fault in the data is an exception. Otherwise it fails only its own fit.
    """

    def __init__(
        self,
        problem: Problem,
        edges: Indices,
        *,
        raises: bool = False,
        check: Callable[[Problem], None] = check_data,
    ) -> None:
        count, size = len(edges) - 1, len(problem.parameters.names)
        self.problem, self.raises, self.check = problem, raises, check
        self.edges, self.counts = edges, np.diff(edges)
        self.start = np.tile(problem.parameters.start, (count, 1))
        self.beta = np.full((count, size), np.nan)
        self.inverse = np.full((count, size, size), np.nan)
        """Of J'WJ. Times the residual variance, it is the covariance."""
        self.rss, self.r_squared = np.full((2, count), np.nan)
        self.converged, self.began_at_minimum = np.zeros((2, count), bool)
        self.messages = np.full(count, "", object)
        self.fitted = np.full(len(problem.y), np.nan)
        self.drops = np.full(len(problem.y), np.nan)
        """How far the sum would fall if each observation were left out."""
        self.nearest: Array | None = None
        """For an implicit model, the way from each row to its nearest place on the curve."""
        self.profile: Array | None = None
        """The limits of the profile intervals, by fit, parameter and side."""
        self.delta = None if problem.x_error is None else np.zeros(problem.x.shape)
        self.extras = defaultdict[int, Extras](Extras)
        self.whole: Whole | None = None
        self.shared: list[int] = []
        self.twin = np.full((count, size), np.nan)
        """Other parameters that give exactly the same curve, or NaN."""
        self.twin_is_new = np.zeros(count, bool)
        """Whether the twin has a new value. If not, the values only trade places."""
        self.work = defaultdict[str, Indices](lambda: np.zeros((2, count), np.intp))
        """For each engine, a row of its iterations and a row of its evaluations."""
        self.twin_ratios: list[Array] = []
        """Ratios of two points with the same sum. Multiplying by one may lead to a twin."""

    @property
    def variance(self) -> Array:
        freedom = self.counts - len(self.problem.parameters.wanted)
        return np.asarray(self.rss / np.maximum(freedom, 1))

    @cached_property
    def rounding(self) -> Array:
        """For each fit, the sum of squares that rounding alone could cause."""
        return (100 * (EPSILON + self.problem.model.noise)) ** 2 * self.sums(self.problem.y)

    @property
    def errors_follow_fit(self) -> bool:
        """Whether a stated error is a formula of `fitted()`."""
        return any(each.follows_fit for each in self.problem.about.y_errors)

    @property
    def skew(self) -> Array:
        """A factor by which each squared residual may be larger without being an outlier.

        It is 1, except where the fitted value is below its error. A count with such a mean is
        mostly 0, and now and then lies many standard errors above the curve.
        """
        if self.errors_follow_fit:
            return np.fmax(self.problem.weigh(self.fitted) ** -2.0, 1.0)
        return np.ones(len(self.fitted))

    def sums(self, values: Array) -> Array:
        """For each fit, the weighted sum of the squares."""
        owners = np.repeat(np.arange(len(self.counts)), self.counts)
        return np.bincount(owners, self.problem.weigh(values) ** 2, len(self.counts)).astype(float)

    def blank(self, **changes: Any) -> "Outcomes":
        """New, empty outcomes for the same rows, with these changes to the parameters."""
        known = replace(self.problem.parameters, **changes)
        return Outcomes(replace(self.problem, parameters=known), self.edges, check=self.check)

    def span(self, k: int) -> slice:
        return slice(self.edges[k], self.edges[k + 1])

    def gather(self, fits: Indices) -> tuple[Indices, Indices]:
        """The observations of these fits, and their edges."""
        counts = self.counts[fits]
        edges = np.concatenate([[0], counts.cumsum()])
        return np.repeat(self.edges[fits] - edges[:-1], counts) + np.arange(edges[-1]), edges

    def stacks(self, fits: Indices, engine: str) -> Iterator[Stack]:
        """These fits in stacks, whose evaluations count as the work of `engine`."""
        return stacks(self.problem, self.edges, fits, self.work[engine][1])

    def estimated_x(self, stack: Stack) -> Array:
        return stack.x if self.delta is None else stack.x + self.delta.take(stack.rows, 1)

    def adopt(self, other: "Outcomes", fits: Indices) -> None:
        """Take over these fits' end points."""
        for name in ("start", "beta", "inverse", "rss", "converged", "messages"):
            getattr(self, name)[fits] = getattr(other, name)[fits]
        at = self.gather(fits)[0]
        self.fitted[at], self.drops[at] = other.fitted[at], other.drops[at]
        if self.delta is not None and other.delta is not None:
            self.delta[:, at] = other.delta[:, at]

    def add_work(self, other: "Outcomes") -> None:
        for name, counts in other.work.items():
            self.work[name] += counts

    def count_as_trials(self) -> "Outcomes":
        """Book the work so far as part of the search for start values."""
        for name in [name for name in self.work if name not in (START, SHOOTING)]:
            counts = self.work.pop(name)
            if name in (STEPS, CHECK):
                self.work[START][1] += counts[1]
            else:
                self.work[name.removesuffix(TRIAL) + TRIAL] += counts
        return self

    @contextmanager
    def guard(self, k: int) -> Iterator[Problem]:
        """Yields the problem of fit k. An error in the block fails that fit, or is raised."""
        try:
            yield self.problem.take(self.span(k))
        except (ValueError, ArithmeticError) as error:
            if self.raises:
                raise
            self.fail(k, str(error))

    def passing(self, fits: Indices, check: Callable[[Problem], None]) -> Indices:
        """Those of the fits that pass the check. The others fail."""
        passed = []
        for k in fits.tolist():
            with self.guard(k) as problem:
                check(problem)
                passed.append(k)
        return np.array(passed, np.intp)

    def fail(self, k: int, cause: str) -> None:
        self.beta[k] = self.inverse[k] = self.rss[k] = self.r_squared[k] = np.nan
        self.fitted[self.span(k)] = np.nan
        self.converged[k], self.messages[k] = False, cause
        self.extras.pop(k, None)
