"""The entry point, with the ALGOL procedure's arguments."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.peide import _arguments
from vintagefit.peide._arguments import Problem, write_back
from vintagefit.peide._model import Callbacks
from vintagefit.peide._process import Process
from vintagefit.peide._result import PeideResult, summarize
from vintagefit.peide._statistics import ALPHA, f_point
from vintagefit.peide._status import CONVERGED, TOO_MANY_INTEGRATIONS
from vintagefit.peide.checking._advice import Names, complaint, void_intervals
from vintagefit.peide.checking._verdict import examine, examine_derivatives
from vintagefit.peide.original._common import Data, Equations, Monitor, YStart
from vintagefit.peide.original._funct import MAX_STEPS
from vintagefit.peide.original._numal import Array
from vintagefit_legacy.host.arguments import whole_number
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
    """PEIDE: fit the parameters of an initial value problem to observations of its solution.

    An ALGOL array `a[low:high]` is a vector of `high - low + 1` elements. `par`, `rv`, `bp`,
    `jtjinv`, `in_` and `out` are overwritten if they are NumPy arrays of a fitting type.

    Parameters
    ----------
    n, m, nobs, nbp
        The numbers of equations, parameters, observations (at least m) and break-points.
    par
        The m starting values; on exit, the estimates.
    rv
        Receives the nobs residuals of the last integration. May be None.
    bp
        An unused element, then the nbp increasing numbers (from 1) of the observations
        that are break-points. May be None if nbp is 0.
    jtjinv
        Receives the inverse of J'J, m by m. May be None.
    in_
        0: the machine precision; 1: the minimal step over the distance between two
        observations; 2: the relative local error bound; 3 and 4: the relative and absolute
        tolerance of the residuals' norm; 5: the limit on integrations in one minimization;
        6: the relative starting value of lambda, which a run with break-points adjusts.
    out
        Its last 7 elements, of 7 or 8, receive the status, the last and the first norm, the
        integrations, the exceedances, the last improvement and the condition. May be None.
    deriv, jac_dfdy, jac_dfdp
        `f(par, y, t, result)` fills in the right-hand side (n), or its derivatives with
        respect to y (n by n) or par (n by m). Returning False breaks the process off.
        A Jacobian that is None is approximated by differences.
    call_ystart
        `call_ystart(par, y, ymax)` puts the initial values in `y[:n]` and their rough largest
        sizes in `ymax`. If they depend on par, the derivative of `y[i]` with respect to
        `par[j]` goes in `y[(6 + j) * n + i]`; it may be left out if `jac_dfdp` is None.
    data
        `data(nobs, tobs, obs, cobs)` fills in the initial time and the nobs ordered times,
        the nobs values, and their components (from 1).
    monitor
        `monitor(post, ncol, nrow, par, rv, weight, nis)` is called after an integration
        (post 1) and before a minimization (post 2).
    fa, alpha
        The point of the F distribution for the confidence region; by default its upper
        `alpha` point with m and nobs - m degrees of freedom.
    max_steps
        The most steps tried between two observations before the process ends with status 2.
    mend_jacobian
        The original integrates dy/dpar out of step with y, which can put `jtjinv` and the
        listing's intervals wrong by tens of percent. True mends that throughout the search,
        and so leaves the path of the published runs. The result's statistics are right either
        way: without it they take one more integration, which is neither monitored nor counted.
    check
        Whether the end point is checked by SciPy's LSODA, after status 0 or 6 or a failed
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
        If the check finds a wrong derivative, no minimum, or an integration too coarse to trust,
        or cannot be made; and after a failed integration. The warning says what to change.
        If the check finds a parameter undetermined, or its interval void.
        If the integration for the statistics fails, so that they rest on the original's Jacobian.

    References
    ----------
    B. van Domselaar and P.W. Hemker, Nonlinear parameter estimation in initial value
    problems, Mathematical Centre report NW 18/75, 1975.
    """
    n, m, nobs = whole_number("n", n, 1), whole_number("m", m, 1), whole_number("nobs", nobs, 0)
    if nobs < m:
        raise ValueError(f"too few observations: {nobs} cannot determine {m} parameters")
    nbp, max_steps = whole_number("nbp", nbp, 0), whole_number("max_steps", max_steps, 1)
    start, controls = _arguments.read_par(par, m), _arguments.read_controls(in_)
    points = _arguments.read_break_points(bp, nbp, nobs)
    _arguments.check_outputs(rv, jtjinv, out, m, nobs)
    fa = f_point(fa, m, nobs, alpha)
    callbacks = Callbacks(deriv, jac_dfdy, jac_dfdp, call_ystart)
    observations = _arguments.read_data(data, n, nobs)
    problem = Problem(n, m, nobs, callbacks, *observations, max_steps, mend_jacobian)

    def publish() -> None:
        write_back(in_, np.array([*process.in_[:5], controls[5], process.in_[6]]))
        if nbp:
            write_back(bp, np.array([0, *process.points, *[0] * nbp][: nbp + 1]))

    def watch(post: int, ncol: int, nrow: int, p: Array, res: Array, weight: int, nis: int) -> None:
        if monitor is not None:
            publish()  # a monitor hands the caller's own arrays to `communication`
            monitor(post, ncol, nrow, p, res, weight, nis)

    process = Process(problem, start, points, controls, watch)
    with np.errstate(all="ignore"):  # overflow ends in a status
        try:
            process.run()
        finally:
            publish()
        jacobian, complaints = process.right_jacobian()
        result = summarize(process, jacobian, fa)
    write_back(par, process.point.par)
    write_back(rv, process.last_residuals)
    write_back(jtjinv, result.jtjinv)
    write_back(out, result.out, at_end=True)
    if check and (result.status in CONVERGED or process.broke_down):
        verdict = examine(problem, start, controls, result.par, result.residuals)
        trouble = complaint(result, verdict, Names())
        complaints.append(trouble or void_intervals(result, verdict, start, Names()))
    elif check and result.status == TOO_MANY_INTEGRATIONS and result.integrations > 1:
        complaints.append(examine_derivatives(problem, start, result.par))
    for text in filter(None, complaints):
        _warn(text)
    return result
