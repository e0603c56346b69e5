"""Whether a search that met a stopping test has stalled short of the minimum in the bounds."""

import math
from copy import copy

from vintagefit.odrpack._arrays import EPSILON, norm
from vintagefit.odrpack._info import Halt, NotFinite, OutOfTrials
from vintagefit.odrpack._model import FOR_DIFFERENCES, Rejected
from vintagefit.odrpack._search import Search

# A search that converges slowly stops with a few times its tolerances still to go.
_MARGIN = 10.0
_FINEST_SSTOL = math.sqrt(EPSILON)
_PROBES = range(-6, 20, 2)  # steps from a bound, in powers of ten of the parameter's scale
_RESOLVED = 1e-9  # a relative change of the values that stands out from rounding
_UPHILL = 1e-3  # the cosine between such a change and the residuals


def still_gains(search: Search) -> bool:
    """Try one iteration along the bounds, with a fresh radius, and leave no trace of it.

    The Jacobians are used as they stand, and FCN is called only if they promise a gain.
    """
    state, model, point = search.state, search.model, search.state.point
    if not (point.norm and state.niter):
        return False
    problem, trial = copy(search.problem), copy(state)
    problem.along_bounds, problem.sstol = True, max(problem.sstol, _FINEST_SSTOL)
    noise = problem.eta * norm(problem.we_root.times(point.fn)) / point.norm
    least = _MARGIN * max(problem.sstol, noise) * point.norm * point.norm
    shortest = _MARGIN * problem.partol * state.pnorm

    trial.forget_radius(1.0)
    scout = Search(problem, model, trial)
    calls, promised = model.nfev, False
    try:
        linear = scout.linearise()
        step = linear.gauss_newton()
        promise = step.change + (2 * step.contact.work if step.contact else 0.0)
        promised = promise > least and step.length > shortest
        if promised:
            scout.iterate(linear)
    except (Rejected, Halt, NotFinite, OutOfTrials):
        return promised
    finally:
        if not search.problem.along_bounds:
            model.nfev = calls  # NFEV is the original's
    reached = scout.state.point.norm
    return (point.norm - reached) * (point.norm + reached) > least


def active_bounds(search: Search) -> list[str]:
    problem, beta = search.problem, search.state.point.beta
    return [
        f"the {side} bound {beta[k]:g} of beta[{k}]"
        for k in search.problem.free
        for side, bounds in (("lower", problem.lower), ("upper", problem.upper))
        if beta[k] == bounds[k]
    ]


def stall_message(search: Search) -> str:
    names = " and ".join(active_bounds(search))
    return (
        f"the search stalled at the bounds, short of the minimum{f', on {names}' if names else ''}"
        "; give along_bounds=True to reach it"
    )


def is_held(search: Search, c: int) -> bool:
    """Whether a free parameter whose difference vanished lies on a bound, and belongs there.

    A step that is long enough to show tells whether the sum of squares rises inward.
    """
    problem, model, point = search.problem, search.model, search.state.point
    k = search.problem.free[c]
    value, lower, upper = point.beta[k], problem.lower[k], problem.upper[k]
    if search.problem.job.user_derivatives or search.jacobians.by_beta[:, c].any():
        return False
    if value not in (lower, upper):
        return False
    unit = abs(problem.typical(k, value)) * (1 if value == lower else -1)
    least = _RESOLVED * norm(problem.we_root.times(point.fn))
    beta, calls = point.beta.copy(), model.nfev
    model.shift(point.delta)
    try:
        for power in _PROBES:
            beta[k] = min(max(value + unit * 10.0**power, lower), upper)
            change = problem.we_root.times(model.values(beta, FOR_DIFFERENCES) - point.fn)
            if not (size := norm(change)) <= least:
                return bool((change * point.residual).sum() > _UPHILL * size * norm(point.residual))
    except Exception:  # the model's too: the finished fit must not be lost
        return False
    finally:
        model.nfev = calls  # NFEV is the original's
    return False
