"""A run of the original, watched for what it does not deliver: the best point, and the cause."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import blas

from vintagefit.peide import _statistics, _status, original
from vintagefit.peide._arguments import OUT_SIZE, Problem
from vintagefit.peide._model import Callbacks, Model
from vintagefit.peide._result import PeideResult
from vintagefit.peide._status import BrokenOff
from vintagefit.peide.original._common import Common, Monitor
from vintagefit.peide.original._funct import Breakdown, Made, predict_and_correct_yp
from vintagefit.peide.original._numal import Array, dec
from vintagefit.results._path import PathRecorder

BEFORE_MINIMIZATION = 2  # the monitor's post


class Point(NamedTuple):
    """Each break-point in use adds a parameter, its restart value, and a residual, its jump."""

    par: Array
    residuals: Array
    break_points: Sequence[int] = ()
    weight: int = 1  # of the jumps
    jacobian: Array = np.empty((0, 0))

    @property
    def sum_of_squares(self) -> float:
        return float(self.residuals @ self.residuals)


class Process:
    """One fit. It owns the arrays that the original overwrites; `monitor` may look at them."""

    def __init__(
        self, problem: Problem, monitor: Monitor | None = None, callbacks: Callbacks | None = None
    ) -> None:
        m, nobs, nbp, start = problem.m, problem.nobs, problem.nbp, problem.start
        self.problem, self.monitor = problem, monitor
        self.model = Model(callbacks or problem.callbacks, problem.n, start)
        self.par: Array = np.append(start, np.zeros(nbp))
        self.bp, self.in_ = problem.bp.copy(), problem.in_.copy()
        self.in_[5] = round(self.in_[5])
        # What the original never computes stays NaN, and cannot pass for a result.
        self.res, self.out = np.full(nobs + nbp, np.nan), np.full(OUT_SIZE, np.nan)
        self.jtjinv = np.full((m, m), np.nan)
        self.point = self.trial = Point(start, np.full(nobs, np.nan))
        self.minimizations: list[list[Point]] = []  # the integrations of each
        self.common: Common | None = None
        self.integrations = 0
        self.failure = ""  # why an integration failed
        self.broke_down = False  # whether it did so unasked by a callback
        self.doubts: list[str] = []
        self.recorder = PathRecorder()
        self._recorded: list[float] = []  # the parameters in the path's last row

    @property
    def points(self) -> list[int]:
        """The break-points in use."""
        return list(self.bp[1 : self.common.nbp + 1 if self.common else None].tolist())

    def run(self) -> PeideResult:
        problem = self.problem
        sizes = problem.n, problem.m, problem.nobs, problem.nbp
        arrays = self.par, self.res, self.bp, self.jtjinv, self.in_, self.out
        arguments: Any = *sizes, *arrays, *self.model.procedures, problem.data, self._watch
        with np.errstate(all="ignore"):  # overflow ends in a status
            try:
                original.peide(*arguments, funct=self._funct)
            finally:
                self.in_[3:5] = problem.in_[3:5]  # breaking off leaves a stage's tolerances
            self._follow()
            self.out[1] = math.sqrt(self.point.sum_of_squares)  # MARQUARDT may not have come to it
            return self._result(self._right_jacobian())

    def _message(self, status: int) -> str:
        if status == _status.TOO_MANY_INTEGRATIONS:
            if self.in_[5] == 1:
                return "only one integration was allowed"
            return f"the limit of {self.in_[5]:g} integrations was reached"
        if status == _status.PRECISION_NOT_ATTAINED:
            return (
                "no step lowers the sum of squares, which may be at its minimum already; "
                "loosen the tolerances, lower the local error bound or mend the Jacobian"
            )
        return self.failure or "normal termination"

    def _result(self, jacobian: Array | None) -> PeideResult:
        m, nobs, fa, points = self.problem.m, self.problem.nobs, self.problem.fa, self.points
        values, axes, inverse = np.full(m, np.nan), np.full((m, m), np.nan), np.full((m, m), np.nan)
        if jacobian is not None:
            _, values, right = np.linalg.svd(jacobian, full_matrices=False)
            axes, inverse = right.T, _statistics.scaled_inverse(jacobian, self.in_[0])
        par, residuals = self.point.par, self.point.residuals[:nobs]
        norm = math.sqrt(residuals @ residuals)
        variance = _statistics.variance(norm, m, nobs)
        epsilon, lengths = m * fa * variance, np.sqrt(np.diag(inverse))
        return PeideResult(
            status=int(self.out[0]),
            message=self._message(int(self.out[0])),
            par=par[:m],
            residuals=residuals,
            norm=norm,
            first_norm=float(self.out[2]),
            integrations=self.integrations,
            exceedances=int(self.out[4]),
            out=self.out,
            nbp=len(points),
            bp=tuple(points),
            break_values=np.append(par[m:], np.full(len(points), np.nan))[: len(points)],
            jtjinv=self.jtjinv,
            condition=float((values[0] / values[-1]) ** 2),
            fa=fa,
            covariance=variance * inverse,
            correlation=inverse / np.outer(lengths, lengths),
            dependent_interval=np.sqrt(epsilon / np.square(axes * values).sum(axis=1)),
            independent_interval=np.sqrt(epsilon * np.diag(inverse)),
            axes=axes,
            axis_lengths=math.sqrt(epsilon) / values,
            path=self.recorder.path(),
        )

    def _right_jacobian(self) -> Array | None:
        """J at the best point, if the last minimization was reached.

        Unless the search had it right, it takes an integration that is not monitored or counted.
        """
        problem, point = self.problem, self.point
        if np.isnan(self.jtjinv).all():
            return None
        if problem.mend_jacobian:
            return point.jacobian
        n, m, nobs = problem.n, problem.m, problem.nobs
        procedures = *self.model.procedures, problem.data, lambda *_: None
        try:
            common = original.prepare(n, m, nobs, 0, np.array([0]), self.in_, *procedures)
            self._integrate(nobs, m, point.par, np.empty(nobs), common, mend=True)
        except Exception as error:  # a callback's too: the finished fit must not be lost
            self.doubts.append(
                "the statistics rest on the original's inexact Jacobian, because the integration "
                f"that corrects it failed: {str(error) or repr(error)}"
            )
            return point.jacobian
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
            raise self.model.blame(common, str(error)) from None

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
        jacobian = common.yp[:nrow, :ncol].copy()
        self.trial = Point(par[:ncol].copy(), res[:nrow].copy(), jacobian=jacobian)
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
        point = Point(par[:ncol].copy(), res[:nrow].copy(), self.points, weight)
        if post == BEFORE_MINIMIZATION:  # perhaps with fewer break-points, or a new weight
            self._follow()
            self.point = self.trial = point
            self.out[5:] = np.nan
            self.minimizations.append([])
        elif self.minimizations and np.isfinite(point.residuals).all():
            self.minimizations[-1].append(point)
        if self.monitor is not None:
            self.monitor(post, ncol, nrow, par[:ncol].copy(), res[:nrow].copy(), weight, nis)


def mended_step(
    dy: Array, h: float, k: int, a: Array, jacob: Array, p: Any, made: Made, common: Common
) -> tuple[Array, bool]:
    """The mended `step_yp`: dy/dpar takes the step that y made, not the one planned after it.

    On entry and on exit, the rows of `dy` are scaled to the planned h.
    """
    if made is None:
        return predict_and_correct_yp(dy, h, k, a, jacob, p, made, common)
    h_made, k_made = made
    a = common.save[(k_made - 1) * (k_made + 8) // 2 - 38 :]  # where ORDER finds it
    jacob, p, _ = dec(np.eye(common.n) - a[0] * h_made * common.fy)
    _rescale(dy[: k_made + 1], h_made / h)
    df, _ = predict_and_correct_yp(dy, h_made, k_made, a, jacob, p, made, common)
    if k > k_made:  # the new row is estimated as for y, not left at zero
        dy[k] = df * (a[k_made] / k)
    _rescale(dy[: k + 1], h / h_made)
    return df, True  # the next step of y decomposes for its own h, which xend may cut short


def _rescale(rows: Array, ratio: float) -> None:
    for j in range(1, len(rows)):
        blas.dscal(ratio**j, rows[j])  # in place
