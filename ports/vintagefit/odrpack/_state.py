"""How far the fit has come."""

import math
from dataclasses import dataclass
from operator import mul
from typing import NamedTuple

import numpy as np

from vintagefit.odrpack._arrays import Array, norm, square
from vintagefit.odrpack._problem import Problem

# How an implicit fit was left, so that a restart can go on as if it had never stopped.
SETTLED = 0
INSIDE_STAGE = -1
BETWEEN_STAGES = -2
OWN_STAGE = -3  # one of those that we add to the original's


@dataclass(slots=True)
class Point:
    """The unknowns with the model's values there."""

    beta: list[float]
    delta: Array
    fn: Array
    residual: Array  # weighted
    wss_eps: float
    wss_delta: float
    wss: float  # the weighted sum of squares, of which those are the parts
    norm: float  # its root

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


class Check:
    """The derivative checker's findings, with a row for each parameter and then for each x."""

    def __init__(self, problem: Problem) -> None:
        self.differences = np.zeros((problem.p + problem.m, problem.q))
        self.codes = np.zeros(self.differences.shape, np.int64)
        self.beta_verdict = self.delta_verdict = -1  # unchecked; 0 correct, 1 questionable, 2 wrong
        self.digits = 0

    @property
    def verdict(self) -> int:
        return max(self.beta_verdict, self.delta_verdict)


class State:
    """Everything that changes during a fit. WORK and IWORK are its stored form."""

    def __init__(self, problem: Problem) -> None:
        """The state before the model's first call."""
        delta, nothing = problem.delta, np.zeros((problem.q, problem.n))
        if problem.fixed_x is not None:
            delta = np.where(problem.fixed_x, 0.0, delta)
        self.point = Point(problem.beta, delta, nothing, nothing, 0.0, 0.0, 0.0, 0.0)
        self.beta0 = problem.beta
        self.tau = -problem.taufac  # the trust radius; before the first step, minus TAUFAC
        self.pnorm = 0.0  # the scaled size of the point, against which the radius is judged
        self.alpha = 0.0  # the Levenberg-Marquardt parameter
        self.check = Check(problem)
        self.niter = self.doublings = self.istop = 0
        self.step_solves = 0.0
        self.dropped: list[int] = []  # positions among the free parameters
        self.held = False  # whether bounds rightly hold all that are dropped
        self.rcond = 0.0
        self.hemmed_in = False  # non-finite model values were the last to shrink the region
        self.fault = ""  # why this is no solution, where INFO does not tell
        self.stage = SETTLED  # how the penalty stage of an implicit fit was left
        self.path: list[tuple[list[float], float, int]] = []  # BETA, the sum of squares and NFEV
        self.forget_covariance()
        # Kept only because WORK shows them.
        self.step: Step | None = None
        self.trial: Point | None = None
        self.saved: Point | None = None
        self.saved_norm = 0.0
        self.saved_reductions = (0.0, 0.0)

    def forget_covariance(self) -> None:
        p = len(self.beta0)
        self.sd, self.vcv = np.zeros(p), np.zeros((p, p))
        self.rvar, self.idf, self.has_covariance = 0.0, 0, False

    def forget_radius(self, taufac: float) -> None:
        """Make the next radius this part of the next Gauss-Newton step."""
        self.tau, self.alpha = -taufac, 0.0

    def set_penalty(self, problem: Problem, penalty: float) -> None:
        problem.set_penalty(penalty)
        self.point = weigh(problem, self.point.beta, self.point.delta, self.point.fn)

    def move_to(self, problem: Problem, point: Point) -> None:
        rest = norm(problem.delta_scale * point.delta) if problem.job.orthogonal else 0.0
        self.pnorm = math.hypot(*map(mul, problem.free_scale, problem.pack(point.beta)), rest)
        self.point = point


def weigh(problem: Problem, beta: list[float], delta: Array, fn: Array) -> Point:
    """Form the weighted residual and the sums of squares."""
    residual = problem.we_root.times(fn if problem.y is None else fn - problem.y)
    wss_eps = square(residual)
    wss_delta = problem.wd.square(delta) if problem.job.orthogonal else 0.0
    wss = wss_eps + wss_delta
    return Point(beta, delta, fn, residual, wss_eps, wss_delta, wss, math.sqrt(abs(wss)))
