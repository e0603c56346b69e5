"""WORK and IWORK: the stored form of a fit, written at its end and read at a restart.

The locations are the guide's. Two values that the original lacks stand in the scratch
array WRK7, as negative numbers, which the original never leaves there.
"""

import math

import numpy as np

from vintagefit.odrpack import _defaults
from vintagefit.odrpack._arguments import require_finite
from vintagefit.odrpack._arrays import EPSILON, Array, Integers
from vintagefit.odrpack._layout import diwinf
from vintagefit.odrpack._model import Buffers, Model
from vintagefit.odrpack._problem import Problem
from vintagefit.odrpack._state import OWN_STAGE, State, weigh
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


def store_reals(problem: Problem, state: State, work: Array, eps: Array, xplusd: Array) -> None:
    at, point = problem.at, state.point
    arrays = [
        (at.deltai, point.delta),
        (at.epsi, eps),
        (at.xplusi, xplusd),
        (at.fni, point.fn),
        (at.sdi, state.sd),
        (at.vcvi, state.vcv),
        (at.fsi, point.fn),
        (at.we1i, _stored_weights(problem.we_root)),
        (at.diffi, state.check.differences),
    ]
    if problem.job.orthogonal:
        arrays.append((at.tti, problem.delta_scale if problem.scld is None else problem.scld))
        for location, some in ((at.deltsi, state.saved), (at.deltni, state.trial)):
            if some is not None:
                arrays.append((location, some.delta))
        if state.step is not None and state.step.t is not None:
            arrays.append((at.ti, state.step.t))
    for location, values in arrays:
        work[location - 1 : location - 1 + values.size] = values.ravel()
    work[at.wrk2i - 1 : at.wrk3i - 1] = 0.0  # FCN's F, where a rejected point may have left NaN

    actual, predicted = state.saved_reductions
    run = [state.rvar, point.wss, point.wss_delta, point.wss_eps]
    run += [state.rcond, problem.eta, state.step_solves / max(state.niter, 1)]
    run += [state.tau, state.alpha, actual, state.pnorm, state.saved_norm, predicted]
    run += [problem.partol, problem.sstol, problem.taufac, EPSILON]
    padding, none = [0.0] * (problem.p - len(problem.free)), [0.0] * len(problem.free)
    run += state.beta0
    for some in (point, state.saved, state.trial):
        run += (none if some is None else problem.pack(some.beta)) + padding
    run += (none if state.step is None else state.step.s) + padding
    run += problem.free_scale + padding + problem.beta_scale
    work[at.rvari - 1 : at.qrauxi - 1] = run
    extras = [-float(state.hemmed_in), state.stage] + [0.0] * (5 * problem.q - 2)
    work[at.wrk7i - 1 : -1] = extras + problem.lower + problem.upper


def integers(problem: Problem, model: Model, state: State, printing: list[int]) -> Integers:
    """IWORK; `printing` is IPRINT, LUNERR and LUNRPT."""
    check, job, beta = state.check, problem.job, state.point.beta
    codes, split = check.codes.ravel().tolist(), problem.p * problem.q
    ldtt = problem.n if problem.scld is None else problem.scld.shape[1]
    code, maxit = job.code, min(problem.maxit, _LARGEST_INTEGER)
    if job.implicit:  # the original ends these with a restart of no iterations
        code, maxit = 11000 + code % 1000, state.niter
    run = [check.beta_verdict, *codes[:split], check.delta_verdict, *codes[split:]]
    run += parameter_status(problem, state)
    run += [state.istop, problem.weighted_observations, len(problem.free), state.idf]
    run += [code, *printing, problem.row + 1, check.digits, problem.neta, maxit]
    run += [state.niter, model.nfev, model.njev, state.doublings, len(state.dropped)]
    run += [ldtt * job.orthogonal]
    lower, upper = problem.lower, problem.upper
    run += [(beta[k] >= upper[k]) + 2 * (beta[k] <= lower[k]) for k in problem.free]
    return np.array(run + [0] * (problem.p - len(problem.free)), dtype=np.int64)


def restore(problem: Problem, model: Model) -> tuple[State, list[int]]:
    """Take up the fit that wrote the caller's WORK and IWORK; also return its `printing`."""
    n, m, p, q, at = problem.n, problem.m, problem.p, problem.q, problem.at
    require_finite("iwork", problem.iwork, 1)
    model.buffers.work[:] = problem.work
    state, part = State(problem), model.buffers.part
    check = state.check

    # IWORK is read as `integers` wrote it.
    bounds = [location - 1 for location in diwinf(m, p, q)[1:4]]
    msgb, msgd, status, run = (a.tolist() for a in np.split(problem.iwork.astype(np.int64), bounds))
    check.beta_verdict, check.delta_verdict = msgb[0], msgd[0]
    check.codes = np.reshape(msgb[1:] + msgd[1:], (p + m, q))
    _, _, free, state.idf, job, *printing = run[:8]
    row, check.digits, problem.neta, _ = run[8:12]
    state.niter, model.nfev, model.njev, state.doublings, _, ldtt = run[12:18]
    _defaults.check_steps_and_scales(problem)
    _defaults.check_weights(problem)
    same_free = free == len(problem.free) and all(status[k] != _FIXED for k in problem.free)
    if fault := _other_origin(problem, model.buffers, job, same_free=same_free):
        raise ValueError(f"cannot restart: {fault}")
    state.dropped = [c for c, k in enumerate(problem.free) if status[k] == _DROPPED]
    problem.row = row - 1
    more = _defaults.IMPLICIT_MAXIT if problem.job.implicit else _defaults.RESTART_MAXIT
    problem.maxit = state.niter + (more if problem.maxit < 0 else problem.maxit)

    state.rvar, _, _, _, state.rcond, problem.eta, solves = part(at.rvari, 7).tolist()
    state.tau, state.alpha, actual, state.pnorm = part(at.taui, 4).tolist()
    state.saved_norm, predicted, partol, sstol, problem.taufac = part(at.rnorsi, 5).tolist()
    state.step_solves, state.saved_reductions = solves * state.niter, (actual, predicted)
    problem.sstol = problem.sstol if 0 <= problem.sstol < 1 else sstol
    problem.partol = problem.partol if 0 <= problem.partol < 1 else partol
    hemmed_in, stage = part(at.wrk7i, 2).tolist()
    state.hemmed_in, state.stage = hemmed_in < 0, min(int(stage), 0)
    state.beta0 = part(at.beta0i, p).tolist()
    state.sd, state.vcv = part(at.sdi, p).copy(), part(at.vcvi, p, p).copy()
    check.differences = part(at.diffi, p + m, q).copy()
    problem.fill_bounds(part(at.loweri, p).tolist(), part(at.upperi, p).tolist())
    problem.set_scale(part(at.ssfi, p).tolist())
    if problem.job.orthogonal:
        problem.scld = part(at.tti, m, ldtt).copy()
        problem.delta_scale = np.broadcast_to(problem.scld, (m, n))
    if problem.job.implicit:
        # Rounded, so that the square of the stored root is the penalty itself.
        penalty = float(f"{part(at.we1i, 1)[0] ** 2:.15g}")
        problem.set_penalty(penalty if stage == OWN_STAGE else max(penalty, problem.penalty))

    beta = problem.beta.copy()
    for k, value in zip(problem.free, part(at.betaci, p).tolist(), strict=False):
        beta[k] = value
    state.point = weigh(problem, beta, part(at.deltai, m, n).copy(), part(at.fsi, q, n).copy())
    _defaults.check_bounds(problem, beta)
    return state, printing


def _other_origin(problem: Problem, stored: Buffers, job: int, *, same_free: bool) -> str:
    """What shows that WORK, and the JOB in IWORK, are of another problem; else nothing."""
    at, work, x = problem.at, stored.work, problem.x
    if not math.isclose(work[at.epsmai - 1], EPSILON, rel_tol=_STORED_PRECISION):
        return "work does not come from a fit with these n, m, np and nq"
    if not work[at.etai - 1] > 0:
        return "the first run stopped before its search began; make a new fit"
    if not same_free:
        return "iwork does not come from a fit with this ifixb"
    if min(job % 10, 2) != min(problem.job.code % 10, 2):
        return f"the fit was begun by another method, with job = {job:05d}"
    if not np.isfinite(work[: at.sdi - 1]).all():
        return "work holds NaN or infinity"
    we1 = _stored_weights(problem.we_root).ravel()
    floor = 0.1 * _STORED_PRECISION * np.abs(we1).max()
    same_we = np.allclose(stored.part(at.we1i, we1.size), we1, rtol=_STORED_PRECISION, atol=floor)
    if not (same_we or problem.job.implicit):
        return "we is not that of the first run"
    # The stored values of the model are those at the old x and the old fixed beta.
    delta = stored.part(at.deltai, *x.shape)
    if not np.all(abs(x + delta - stored.xplusd) <= _STORED_PRECISION * (abs(x) + abs(delta))):
        return "x is not that of the first run"
    for k, old in enumerate(stored.part(at.beta0i, problem.p)):
        if not (k in problem.free or math.isclose(problem.beta[k], old, rel_tol=_STORED_PRECISION)):
            return "the fixed elements of beta are not those of the first run"
    return ""


def _stored_weights(root: Weights) -> Array:
    """WE1, in the structured form of WE."""
    if root.scalar is not None:
        return np.array([-root.scalar])
    return root.values.transpose(1, 0, 2) if root.full else root.values
