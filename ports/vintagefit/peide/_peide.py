"""The entry point, with the ALGOL procedure's arguments."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.peide._arguments import OUT_SIZE, Problem, read_out, vector, write_back
from vintagefit.peide._model import Callbacks
from vintagefit.peide._process import Process
from vintagefit.peide._result import PeideResult
from vintagefit.peide._statistics import ALPHA
from vintagefit.peide._status import CONVERGED, TOO_MANY_INTEGRATIONS
from vintagefit.peide.checking._advice import Advice, Names
from vintagefit.peide.checking._derivatives import derivatives_at
from vintagefit.peide.original._common import Data, Equations, Monitor, YStart
from vintagefit.peide.original._funct import MAX_STEPS
from vintagefit_legacy.host.messages import warn_caller


def peide(
    n: int,
    m: int,
    nobs: int,
    nbp: int,
    par: ArrayLike,
    rv: ArrayLike | None,
    bp: ArrayLike | None,
    jtjinv: ArrayLike | None,
    in_: ArrayLike,
    out: ArrayLike | None,
    deriv: Equations,
    jac_dfdy: Equations | None,
    jac_dfdp: Equations | None,
    call_ystart: YStart,
    data: Data,
    monitor: Monitor | None = None,
    *,
    fa: float | None = None,
    alpha: float = ALPHA,
    max_steps: int = MAX_STEPS,
    mend_jacobian: bool = False,
    check: bool = True,
    _warn: Callable[[str], object] = warn_caller,
) -> PeideResult:
    """PEIDE: fit the parameters of differential equations to observations of their solution.

    The arguments are the ALGOL procedure's. Its array ``a[low:high]`` is a vector of
    ``high - low + 1`` elements. `par`, `rv`, `bp`, `jtjinv`, `in_` and `out` are overwritten if
    they are NumPy arrays of a suitable type. The result holds the answers in any case.

    Parameters
    ----------
    n, m, nobs, nbp : int
        The numbers of equations, parameters, observations (at least m) and break-points. At a
        break-point the solution restarts from the observed value, which helps from a poor start.
    par : array_like
        The m starting values; on exit, the estimates.
    rv : array_like or None
        Receives the nobs residuals of the last integration.
    bp : array_like or None
        An unused element, then the nbp increasing numbers (from 1) of the observations
        that are break-points. May be None if nbp is 0.
    jtjinv : array_like or None
        Receives the inverse of J'J, m by m. J is the Jacobian: the residuals' derivatives.
    in_ : array_like
        0: the machine precision; 1: the shortest integration step, relative to the time between
        two observations; 2: the relative error allowed in a step; 3 and 4: the relative and
        absolute tolerance of the residuals' norm; 5: the limit on integrations in one
        minimization; 6: the relative starting value of lambda, which shortens the search's
        steps. A run with break-points changes element 6.
    out : array_like or None
        Its last 7 elements, of 7 or 8, receive the status, the residuals' last and first norm,
        the number of integrations, `exceedances` as in the result, the last improvement of the
        norm, and the condition number of J'J.
    deriv, jac_dfdy, jac_dfdp : callable
        ``f(par, y, t, result)`` fills in the right-hand side (n), or its derivatives with
        respect to y (n by n) or par (n by m). Returning False ends the fit.
        A Jacobian that is None is approximated by differences. For compiled code: each array
        is contiguous, the n by n in C's order and the n by m in FORTRAN's.
    call_ystart : callable
        ``call_ystart(par, y, ymax)`` puts the initial values in ``y[:n]`` and their rough largest
        sizes in `ymax`. If they depend on par, the derivative of ``y[i]`` with respect to
        ``par[j]`` goes in ``y[(6 + j) * n + i]``; it may be left out if `jac_dfdp` is None.
    data : callable
        ``data(nobs, tobs, obs, cobs)`` fills in the initial time and the nobs ordered times,
        the nobs values, and which component of y each value is (from 1).
    monitor : callable, optional
        ``monitor(post, ncol, nrow, par, rv, weight, nis)`` is called after an integration
        (post 1) and before a minimization (post 2).
    fa, alpha : float
        `fa` is the quantile of the F distribution that sizes the confidence region. By default
        it is that for confidence ``1 - alpha``, with m and nobs - m degrees of freedom.
    max_steps : int
        The most steps tried between two observations before the fit ends with status 2.
    mend_jacobian : bool
        The original has a bug in J, which can put `jtjinv` and the listing's intervals wrong by
        tens of percent. True corrects it throughout the search, which then differs from the
        published runs. The result's statistics are right either way: with False they take one
        more integration, which is neither monitored nor counted.
    check : bool
        Whether SciPy's integrator LSODA checks the end point, after status 0 or 6 or a failed
        integration. That calls `deriv` and `call_ystart` for m + 1 or more integrations, and
        changes nothing in the result. The derivatives that were supplied are compared with
        differences, also after status 1.

    Raises
    ------
    ValueError, TypeError
        For faulty arguments, observations or initial values.

    Warns
    -----
    RuntimeWarning
        With what to change: if an integration fails, or the check cannot be made, or it finds a
        wrong derivative, no minimum, too coarse an integration, or a meaningless interval.
        Also if the statistics have to rest on the original's inexact Jacobian.

    References
    ----------
    B. van Domselaar and P.W. Hemker, Nonlinear parameter estimation in initial value
    problems, Mathematical Centre report NW 18/75, 1975.
    """
    callbacks = Callbacks(deriv, jac_dfdy, jac_dfdp, call_ystart)
    problem = Problem(
        n, m, nobs, nbp, par, bp, in_, callbacks, data, fa, alpha, max_steps, mend_jacobian
    )
    if rv is not None:
        vector("rv", rv, nobs)
    if jtjinv is not None and np.shape(jtjinv) != (m, m):
        raise ValueError(f"jtjinv must have shape {(m, m)}, not {np.shape(jtjinv)}")
    if out is not None:
        read_out(out)

    def publish() -> None:
        write_back(in_, np.array([*process.in_[:5], problem.in_[5], process.in_[6]]))
        if nbp:
            write_back(bp, np.array([0, *process.points, *[0] * nbp][: nbp + 1]))

    def watch(*arguments: Any) -> None:
        if monitor is not None:
            publish()  # a monitor hands the caller's own arrays to `communication`
            monitor(*arguments)

    process = Process(problem, watch)
    try:
        result = process.run()
    finally:
        publish()
    write_back(par, process.point.par)
    jumps = result.nbp if process.common and not process.common.clean else 0
    write_back(rv, process.res[: nobs + jumps])  # of the last integration, accepted or not
    write_back(jtjinv, result.jtjinv)
    write_back(out[-OUT_SIZE:] if isinstance(out, np.ndarray) else None, result.out)
    complaints = process.doubts
    if check and (result.status in CONVERGED or process.broke_down):
        advice = Advice(problem, result, Names())
        complaints.append(advice.trouble() or advice.void_intervals())
    elif check and result.status == TOO_MANY_INTEGRATIONS and result.integrations > 1:
        complaints.append(derivatives_at(problem, result.par))
    for text in filter(None, complaints):
        _warn(text)
    return result
