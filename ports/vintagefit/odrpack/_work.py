"""WORK and IWORK: the stored form of a fit, written at its end and read at a restart.

The locations are the guide's. Two values that the original lacks stand in the scratch
array WRK7, as negative numbers, which the original never leaves there.
"""

import math

import numpy as np

from vintagefit.odrpack import _info, _validation
from vintagefit.odrpack._layout import diwinf, dwinf
from vintagefit.odrpack._model import Buffers, Model
from vintagefit.odrpack._problem import OWN_STAGE, Check, Problem, Settings, State, weigh
from vintagefit.odrpack._start import IMPLICIT_MAXIT, RESTART_MAXIT, Controls, is_bounded
from vintagefit.odrpack._types import EPSILON, Array, Integers
from vintagefit.odrpack._weights import Weights

_UNESTIMATED, _DROPPED, _FIXED, _ESTIMATED = -2, -1, 0, 1
_LARGEST_INTEGER = 2**31 - 1  # of a FORTRAN IWORK
_STORED_PRECISION = 1e-6  # WORK may have been through a text file


def parameter_status(problem: Problem, state: State) -> list[int]:
    """IFIX2."""
    stopped_at_once = state.istop < 0 and state.niter == 1 and state.step is None
    if stopped_at_once or not (state.has_covariance or state.niter):
        return [_UNESTIMATED] * problem.p
    status = [_FIXED] * problem.p
    for c, k in enumerate(problem.free):
        status[k] = _DROPPED if c in state.dropped else _ESTIMATED
    return status


def allocate(length: int) -> Array:
    try:
        return np.zeros(length)
    except MemoryError:
        raise _info.Halt(_info.NO_MEMORY, f"no memory for work, of {length} elements") from None


class Workspace:
    """A private WORK, so that the caller's is untouched until the fit has ended."""

    def __init__(self, problem: Problem) -> None:
        n, m, p, q = problem.n, problem.m, problem.p, problem.q
        self._problem = problem
        self.at = at = dwinf(n, m, p, q, *problem.we.leading, problem.job.orthogonal)
        self.integer_at = diwinf(m, p, q)
        self.work = allocate(at.lwkmn)
        if problem.job.orthogonal:
            fjacd, spare = self._array(at.fjacdi, q, m, n), self._array(at.wrk1i, q, m, n)
        else:
            fjacd = spare = np.zeros((q, m, n))
        self.buffers = Buffers(
            xplusd=self._array(at.xplusi, m, n),
            f=self._array(at.wrk2i, q, n),
            fjacb=self._array(at.fjacbi, q, p, n),
            fjacd=fjacd,
            spare_fjacb=self._array(at.wrk6i, q, p, n),
            spare_fjacd=spare,
        )

    def _array(self, location: int, *shape: int) -> Array:
        return self.work[location - 1 : location - 1 + math.prod(shape)].reshape(shape)

    def _list(self, location: int, length: int) -> list[float]:
        return list(self._array(location, length).tolist())

    def _put(self, location: int, values: Array) -> None:
        self.work[location - 1 : location - 1 + values.size] = values.ravel()

    def store_reals(self, settings: Settings, state: State, eps: Array, xplusd: Array) -> None:
        problem, at, point = self._problem, self.at, state.point
        for location, values in (
            (at.deltai, point.delta),
            (at.epsi, eps),
            (at.xplusi, xplusd),
            (at.fni, point.fn),
            (at.sdi, state.sd),
            (at.vcvi, state.vcv),
            (at.fsi, point.fn),
            (at.we1i, _stored_weights(settings.we_root)),
            (at.diffi, state.check.differences),
        ):
            self._put(location, values)
        self.buffers.f.fill(0.0)  # a rejected point may have left NaN here

        actual, predicted = state.saved_reductions
        run = [state.rvar, point.wss_eps + point.wss_delta, point.wss_delta, point.wss_eps]
        run += [state.rcond, settings.eta, state.step_solves / max(state.niter, 1)]
        run += [state.tau, state.alpha, actual, state.pnorm, state.saved_norm, predicted]
        run += [settings.partol, settings.sstol, settings.taufac, EPSILON]
        padding, none = [0.0] * (problem.p - len(problem.free)), [0.0] * len(problem.free)
        run += state.beta0
        for some in (point, state.saved, state.trial):
            run += (none if some is None else problem.pack(some.beta)) + padding
        run += (none if state.step is None else state.step.s) + padding
        run += settings.free_scale + padding + settings.beta_scale
        self.work[at.rvari - 1 : at.qrauxi - 1] = run
        extras = [-float(state.hemmed_in), state.stage] + [0.0] * (5 * problem.q - 2)
        self.work[at.wrk7i - 1 : -1] = extras + settings.lower + settings.upper

        if problem.job.orthogonal:
            self._put(at.tti, settings.delta_scale if problem.scld is None else problem.scld)
            for location, some in ((at.deltsi, state.saved), (at.deltni, state.trial)):
                if some is not None:
                    self._put(location, some.delta)
            if state.step is not None and state.step.t is not None:
                self._put(at.ti, state.step.t)

    def integers(
        self, settings: Settings, state: State, model: Model, printing: list[int]
    ) -> Integers:
        """IWORK; `printing` is IPRINT, LUNERR and LUNRPT."""
        problem, check, job = self._problem, state.check, self._problem.job
        codes, split = check.codes.ravel().tolist(), problem.p * problem.q
        ldtt = problem.n if problem.scld is None else problem.scld.shape[1]
        code, maxit = job.code, min(settings.maxit, _LARGEST_INTEGER)
        if job.implicit:  # the original ends these with a restart of no iterations
            code, maxit = 11000 + code % 1000, state.niter
        run = [check.beta_verdict, *codes[:split], check.delta_verdict, *codes[split:]]
        run += parameter_status(problem, state)
        run += [state.istop, settings.weighted_observations, len(problem.free), state.idf]
        run += [code, *printing, settings.row + 1, check.digits, settings.neta, maxit]
        run += [state.niter, model.nfev, model.njev, state.doublings, len(state.dropped)]
        run += [ldtt * job.orthogonal]
        beta = state.point.beta
        run += [
            (beta[k] >= settings.upper[k]) + 2 * (beta[k] <= settings.lower[k])
            for k in problem.free
        ]
        return np.array(run + [0] * (problem.p - len(problem.free)), dtype=np.int64)

    def restore(
        self, work: Array, iwork: list[int], controls: Controls, model: Model
    ) -> tuple[Settings, State]:
        """Take up the fit that wrote `work` and `iwork`."""
        self.work[:] = work
        self._check_origin(iwork)
        settings = self._restore_settings(iwork, controls)
        model.nfev = iwork[self.integer_at.nfevi - 1]
        model.njev = iwork[self.integer_at.njevi - 1]
        state = self._restore_state(iwork, settings)
        _validation.check_bounds(state.point.beta, settings.lower, settings.upper)
        return settings, state

    def _check_origin(self, iwork: list[int]) -> None:
        problem, at, work = self._problem, self.at, self.work
        _validation.check_steps_and_scales(problem)
        _validation.check_weights(problem, problem.we.count_nonzero(problem.n))
        stored_job = iwork[self.integer_at.jobi - 1]
        if not math.isclose(work[at.epsmai - 1], EPSILON, rel_tol=_STORED_PRECISION):
            fault = "work does not come from a fit with these n, m, np and nq"
        elif not work[at.etai - 1] > 0:
            fault = "the first run stopped before its search began; make a new fit"
        elif not self._has_free_parameters(iwork):
            fault = "iwork does not come from a fit with this ifixb"
        elif min(stored_job % 10, 2) != min(problem.job.code % 10, 2):
            fault = f"the fit was begun by another method, with job = {stored_job:05d}"
        elif not np.isfinite(work[: at.sdi - 1]).all():
            fault = "work holds NaN or infinity"
        elif not (problem.job.implicit or self._has_weights(problem.we.root())):
            fault = "we is not that of the first run"
        # The stored values of the model are those at the old x and the old fixed beta.
        elif not self._has_x():
            fault = "x is not that of the first run"
        elif not self._has_fixed_values():
            fault = "the fixed elements of beta are not those of the first run"
        else:
            return
        raise ValueError(f"cannot restart: {fault}")

    def _has_free_parameters(self, iwork: list[int]) -> bool:
        at, free = self.integer_at, self._problem.free
        status = iwork[at.ifix2i - 1 : at.istopi - 1]
        return iwork[at.nppi - 1] == len(free) and all(status[k] != _FIXED for k in free)

    def _has_x(self) -> bool:
        x = self._problem.x
        delta, xplusd = (self._array(at, *x.shape) for at in (self.at.deltai, self.at.xplusi))
        return bool(np.all(abs(x + delta - xplusd) <= _STORED_PRECISION * (abs(x) + abs(delta))))

    def _has_fixed_values(self) -> bool:
        problem, stored = self._problem, self._list(self.at.beta0i, self._problem.p)
        fixed = set(range(problem.p)).difference(problem.free)
        return all(
            math.isclose(problem.beta[k], stored[k], rel_tol=_STORED_PRECISION) for k in fixed
        )

    def _has_weights(self, root: Weights) -> bool:
        expected = _stored_weights(root).ravel()
        stored = self._array(self.at.we1i, len(expected))
        floor = 0.1 * _STORED_PRECISION * np.abs(expected).max()
        return bool(np.allclose(stored, expected, rtol=_STORED_PRECISION, atol=floor))

    def _restore_settings(self, iwork: list[int], controls: Controls) -> Settings:
        problem, at, integer_at = self._problem, self.at, self.integer_at
        p, job = problem.p, problem.job
        partol, sstol, taufac = self._list(at.partli, 3)
        if job.implicit:
            # Rounded, so that the square of the stored root is the penalty itself.
            penalty = float(f"{self.work[at.we1i - 1] ** 2:.15g}")
            if self.work[at.wrk7i] != OWN_STAGE:
                penalty = max(penalty, problem.we.values.item(0))
            problem.we = Weights.uniform(penalty, problem.q)
        delta_scale = np.ones((problem.m, 1))
        if job.orthogonal:
            problem.scld = self._array(at.tti, problem.m, iwork[integer_at.ldtti - 1]).copy()
            delta_scale = np.broadcast_to(problem.scld, problem.x.shape)
        stored = self._list(at.loweri, p), self._list(at.upperi, p)
        lower, upper = problem.lower or stored[0], problem.upper or stored[1]
        # Bounds that are lifted leave behind the trust radius that they shrank.
        bounded = is_bounded(lower, upper) or is_bounded(*stored)
        more = IMPLICIT_MAXIT if job.implicit else RESTART_MAXIT
        return Settings(
            sstol=controls.sstol if 0 <= controls.sstol < 1 else sstol,
            partol=controls.partol if 0 <= controls.partol < 1 else partol,
            taufac=taufac,
            maxit=iwork[integer_at.niteri - 1] + (more if controls.maxit < 0 else controls.maxit),
            beta_scale=self._list(at.ssfi, p),
            free_scale=self._list(at.ssi, len(problem.free)),
            delta_scale=delta_scale,
            lower=lower,
            upper=upper,
            bounded=bounded,
            we_root=problem.we.root(),
            weighted_observations=iwork[integer_at.nnzwi - 1],
            along_bounds=bounded and controls.along_bounds,
            hold_constraint=controls.hold_constraint,
            eta=self.work.item(at.etai - 1),
            neta=iwork[integer_at.netai - 1],
            row=iwork[integer_at.nrowi - 1] - 1,
        )

    def _restore_state(self, iwork: list[int], settings: Settings) -> State:
        problem, at, integer_at = self._problem, self.at, self.integer_at
        n, m, p, q = problem.n, problem.m, problem.p, problem.q
        beta = problem.beta.copy()
        for k, value in zip(problem.free, self._list(at.betaci, p), strict=False):
            beta[k] = value
        delta, fn = self._array(at.deltai, m, n).copy(), self._array(at.fsi, q, n).copy()
        msgb = iwork[: integer_at.msgdi - 1]
        msgd = iwork[integer_at.msgdi - 1 : integer_at.ifix2i - 1]
        codes = np.array(msgb[1:] + msgd[1:]).reshape(p + m, q)
        differences = self._array(at.diffi, p + m, q).copy()
        status = iwork[integer_at.ifix2i - 1 : integer_at.istopi - 1]
        niter = iwork[integer_at.niteri - 1]
        average_solves, tau, alpha, actual, pnorm, saved_norm, predicted = self._list(at.olmavi, 7)
        hemmed_in, stage = self._list(at.wrk7i, 2)
        return State(
            point=weigh(problem, settings.we_root, beta, delta, fn),
            beta0=self._list(at.beta0i, p),
            tau=tau,
            pnorm=pnorm,
            check=Check(codes, differences, msgb[0], msgd[0], iwork[integer_at.ntoli - 1]),
            sd=self._array(at.sdi, p).copy(),
            vcv=self._array(at.vcvi, p, p).copy(),
            alpha=alpha,
            niter=niter,
            doublings=iwork[integer_at.int2i - 1],
            step_solves=average_solves * niter,
            dropped=[c for c, k in enumerate(problem.free) if status[k] == _DROPPED],
            rcond=self.work.item(at.rcondi - 1),
            rvar=self.work.item(at.rvari - 1),
            idf=iwork[integer_at.idfi - 1],
            hemmed_in=hemmed_in < 0,
            stage=min(int(stage), 0),
            saved_norm=saved_norm,
            saved_reductions=(actual, predicted),
        )


def _stored_weights(root: Weights) -> Array:
    """WE1, in the structured form of WE."""
    if root.scalar is not None:
        return np.array([-root.scalar])
    return root.values.transpose(1, 0, 2) if root.full else root.values
