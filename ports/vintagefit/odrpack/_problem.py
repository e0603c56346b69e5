"""What the caller asked for, and how far the fit has come."""

import math
from dataclasses import dataclass, field
from operator import mul
from typing import NamedTuple

from vintagefit.odrpack._job import Job
from vintagefit.odrpack._sums import norm, square
from vintagefit.odrpack._types import Array, Integers, Mask
from vintagefit.odrpack._weights import Weights

# How an implicit fit was left, so that a restart can go on as if it had never stopped.
SETTLED = 0
INSIDE_STAGE = -1
BETWEEN_STAGES = -2
OWN_STAGE = -3  # one of those that we add to the original's


@dataclass(slots=True)
class Problem:
    """The caller's arrays, converted. None stands for the default."""

    n: int
    m: int
    p: int
    q: int
    job: Job
    beta: list[float]
    x: Array
    y: Array | None
    delta: Array | None
    we: Weights
    wd: Weights
    ifixb: Integers | None
    ifixx: Integers | None
    stpb: list[float] | None
    stpd: Array | None
    sclb: list[float] | None
    scld: Array | None
    lower: list[float] | None
    upper: list[float] | None
    free: list[int]
    fixed_x: Mask | None

    def pack(self, values: list[float]) -> list[float]:
        """The entries that belong to the free parameters."""
        return values if len(self.free) == self.p else [values[k] for k in self.free]


@dataclass(slots=True)
class Point:
    """The unknowns with the model's values there."""

    beta: list[float]
    delta: Array
    fn: Array
    residual: Array  # weighted
    wss_eps: float
    wss_delta: float
    norm: float  # the root of the weighted sum of squares

    def errors(self, problem: Problem) -> Array:
        """The estimated errors in y, without weights."""
        return self.fn.copy() if problem.y is None else self.fn - problem.y


class Contact(NamedTuple):
    """Where the bounds hold a step back."""

    bounds: dict[int, float]  # by position among the free parameters
    work: float  # the pull against each bound, times the way to it


@dataclass(slots=True)
class Step:
    """A change of the free parameters and of delta, with its scaled length."""

    s: list[float]
    t: Array | None
    length: float
    change: float  # the square of its effect on the linearised residuals
    contact: Contact | None = None


@dataclass(slots=True)
class Settings:
    """What stays the same from one iteration to the next, with defaults filled in."""

    sstol: float
    partol: float
    taufac: float
    maxit: int
    beta_scale: list[float]
    free_scale: list[float]
    delta_scale: Array
    lower: list[float]
    upper: list[float]
    bounded: bool
    we_root: Weights
    weighted_observations: int
    along_bounds: bool  # steps are solved within the bounds, not projected into them
    hold_constraint: bool  # an implicit fit goes on until f = 0 holds
    eta: float = 0.0  # the model's relative noise
    neta: int = 0  # its reliable digits, negative if estimated
    row: int = 0  # the observation at which noise and derivatives are examined

    def length(self, free: list[float], delta: Array | None) -> float:
        """The scaled norm of free parameters and delta together."""
        if delta is None:
            return math.hypot(*map(mul, self.free_scale, free))
        return math.hypot(*map(mul, self.free_scale, free), norm(self.delta_scale * delta))


@dataclass(slots=True)
class Check:
    """The derivative checker's findings; the columns are the parameters, then delta's."""

    codes: Integers  # (p + m, q)
    differences: Array  # (p + m, q)
    beta_verdict: int = -1  # unchecked; 0 correct, 1 questionable, 2 wrong
    delta_verdict: int = -1
    digits: int = 0

    @property
    def verdict(self) -> int:
        return max(self.beta_verdict, self.delta_verdict)


@dataclass(slots=True)
class State:
    """Everything that changes during a fit. WORK and IWORK are its stored form."""

    point: Point
    beta0: list[float]
    tau: float  # the trust radius; before the first step, minus TAUFAC
    pnorm: float
    check: Check
    sd: Array
    vcv: Array
    alpha: float = 0.0  # the Levenberg-Marquardt parameter
    niter: int = 0
    doublings: int = 0
    step_solves: float = 0.0
    istop: int = 0
    held: bool = False  # whether bounds rightly hold all that are dropped
    dropped: list[int] = field(default_factory=list)  # positions among the free parameters
    rcond: float = 0.0
    rvar: float = 0.0
    idf: int = 0
    has_covariance: bool = False
    hemmed_in: bool = False  # non-finite model values were the last to shrink the region
    fault: str = ""  # why this is no solution, where INFO does not tell
    stage: int = 0  # how the penalty stage of an implicit fit was left
    # Kept only because WORK shows them.
    step: Step | None = None
    trial: Point | None = None
    saved: Point | None = None
    saved_norm: float = 0.0
    saved_reductions: tuple[float, float] = (0.0, 0.0)


def weigh(problem: Problem, we_root: Weights, beta: list[float], delta: Array, fn: Array) -> Point:
    """Form the weighted residual and the sums of squares."""
    residual = we_root.times(fn if problem.y is None else fn - problem.y)
    wss_eps = square(residual)
    wss_delta = problem.wd.square(delta) if problem.job.orthogonal else 0.0
    return Point(beta, delta, fn, residual, wss_eps, wss_delta, math.sqrt(abs(wss_eps + wss_delta)))
