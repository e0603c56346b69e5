"""A run of the original, watched for what it does not deliver: the best point, and the cause."""

import math
from dataclasses import dataclass

import numpy as np

from vintagefit.peide import original
from vintagefit.peide._arguments import OUT_SIZE, Problem
from vintagefit.peide._mended import mended_step
from vintagefit.peide._model import Model
from vintagefit.peide._status import (
    PRECISION_NOT_ATTAINED,
    STEP_TOO_SMALL,
    TOO_MANY_INTEGRATIONS,
    BrokenOff,
)
from vintagefit.peide.original._common import Common, Monitor
from vintagefit.peide.original._funct import Breakdown
from vintagefit.peide.original._numal import Array, Integers
from vintagefit.results._path import PathRecorder

BEFORE_MINIMIZATION = 2  # the monitor's post


@dataclass(frozen=True)
class Point:
    par: Array
    residuals: Array
    jacobian: Array

    @property
    def sum_of_squares(self) -> float:
        return float(self.residuals @ self.residuals)


class Process:
    """One fit. It owns the arrays that the original overwrites; `monitor` may look at them."""

    def __init__(
        self, problem: Problem, start: Array, points: list[int], in_: Array, monitor: Monitor
    ) -> None:
        m, nobs, nbp = problem.m, problem.nobs, len(points)
        self.problem, self.monitor = problem, monitor
        self.model = Model(problem.callbacks, problem.n, start)
        self.par: Array = np.append(start, np.zeros(nbp))
        self.bp: Integers = np.array([0, *points])
        self.in_ = in_.copy()
        self.in_[5] = round(in_[5])
        # What the original never computes stays NaN, and cannot pass for a result.
        self.res, self.out = np.full(nobs + nbp, np.nan), np.full(OUT_SIZE, np.nan)
        self.jtjinv = np.full((m, m), np.nan)
        self.point = self.trial = Point(start, np.full(nobs, np.nan), np.empty((0, 0)))
        self.common: Common | None = None
        self.integrations = 0
        self.failure = ""  # why an integration failed
        self.broke_down = False  # whether it did so unasked by a callback
        self.recorder = PathRecorder()
        self._recorded: list[float] = []  # the parameters in the path's last row

    @property
    def points(self) -> list[int]:
        """The break-points in use."""
        return list(self.bp[1 : self.common.nbp + 1 if self.common else None].tolist())

    @property
    def last_residuals(self) -> Array:
        """Those of the last integration, accepted or not."""
        shooting = self.common and not self.common.clean
        return self.res[: self.problem.nobs + (len(self.points) if shooting else 0)]

    @property
    def status(self) -> int:
        return int(self.out[0])

    @property
    def message(self) -> str:
        if self.status == TOO_MANY_INTEGRATIONS:
            if self.in_[5] == 1:
                return "only one integration was allowed"
            return f"the limit of {self.in_[5]:g} integrations was reached"
        if self.status == PRECISION_NOT_ATTAINED:
            return (
                "no step lowers the sum of squares, which may be at its minimum already; "
                "loosen the tolerances, lower the local error bound or mend the Jacobian"
            )
        return self.failure or "normal termination"

    def run(self) -> None:
        problem, tolerances = self.problem, self.in_[3:5].copy()
        sizes = problem.n, problem.m, problem.nobs, len(self.points)
        calls = self.model.procedures
        try:
            original.peide(
                *sizes,
                self.par,
                self.res,
                self.bp,
                self.jtjinv,
                self.in_,
                self.out,
                *calls,
                problem.data,
                self._watch,
                funct=self._funct,
            )
        finally:
            self.in_[3:5] = tolerances  # breaking off leaves those of a stage
        self._follow()
        self.out[1] = math.sqrt(self.point.sum_of_squares)  # MARQUARDT may not have come to it

    def right_jacobian(self) -> tuple[Array | None, list[str]]:
        """J at the delivered parameters, and warnings. Only the last minimization has such a J."""
        if np.isnan(self.jtjinv).all():
            return None, []
        if self.problem.mend_jacobian:
            return self.point.jacobian, []
        try:
            return self._mended_jacobian(), []
        except Exception as error:  # a callback's too: the finished fit must not be lost
            return self.point.jacobian, [
                "the statistics rest on the original's inexact Jacobian, because the integration "
                f"that corrects it failed: {str(error) or repr(error)}"
            ]

    def _mended_jacobian(self) -> Array:
        """J at the best point, from an integration that is neither monitored nor counted."""
        problem, par = self.problem, self.point.par
        sizes = problem.n, problem.m, problem.nobs, 0
        bp, calls = np.array([0]), self.model.procedures
        common = original.prepare(*sizes, bp, self.in_, *calls, problem.data, lambda *_: None)
        self._integrate(problem.nobs, problem.m, par, np.empty(problem.nobs), common, mend=True)
        return common.yp

    def _integrate(
        self, nrow: int, ncol: int, par: Array, res: Array, common: Common, *, mend: bool
    ) -> None:
        """FUNCT, raising `BrokenOff` in whatever way it fails."""
        limit, step = self.problem.max_steps, mended_step if mend else None
        try:
            if not original.funct(nrow, ncol, par, res, common, max_steps=limit, step_yp=step):
                raise Breakdown("the minimal step was decreased four times", common.x)
        except Breakdown as error:
            self.broke_down = True
            raise self.model.blame(common) or BrokenOff(STEP_TOO_SMALL, str(error)) from None

    def _funct(self, nrow: int, ncol: int, par: Array, res: Array, common: Common) -> bool:
        self.common = common
        self._follow()
        if not common.sec:
            self.integrations += 1
            res[:] = np.nan
            common.fy[:] = common.fp[:] = 0.0  # a callback need not fill in zeros
        try:
            self._integrate(nrow, ncol, par, res, common, mend=self.problem.mend_jacobian)
        except BrokenOff as stop:
            self.failure, common.save[-3] = str(stop), stop.status
            if common.save[-1] <= 40:  # FUNCT was left halfway; `sec` takes it to its exit
                common.sec = True
                original.funct(nrow, ncol, par, res, common)
            return False
        self.trial = Point(par[:ncol].copy(), res[:nrow].copy(), common.yp[:nrow, :ncol].copy())
        return True

    def _follow(self) -> None:
        """The last trial is the best point if MARQUARDT has taken it into `par`."""
        if np.array_equal(self.trial.par, self.par[: len(self.trial.par)]):
            self.point = self.trial
        # The path leaves out the break-points' values, which move in `par` when one is dropped.
        m = self.problem.m
        tried, total = self.trial.par[:m].tolist(), self.trial.sum_of_squares
        if tried != self._recorded and tried == self.par[:m].tolist() and not math.isnan(total):
            self.recorder.add(tried, total, self.integrations)
            self._recorded = tried

    def _watch(
        self, post: int, ncol: int, nrow: int, par: Array, res: Array, weight: int, nis: int
    ) -> None:
        if post == BEFORE_MINIMIZATION:  # perhaps with fewer break-points, or a new weight
            self._follow()
            self.point = self.trial = Point(par[:ncol].copy(), res[:nrow].copy(), np.empty((0, 0)))
            self.out[5:] = np.nan
        self.monitor(post, ncol, nrow, par[:ncol].copy(), res[:nrow].copy(), weight, nis)
