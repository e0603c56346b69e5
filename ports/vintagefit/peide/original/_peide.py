"""The body of PEIDE, of appendix I: algorithm A of section 6."""

from collections.abc import Callable
from functools import partial
from math import isqrt, nan, sqrt

import numpy as np

from vintagefit.peide.original._common import Common, Data, Equations, Monitor, YStart
from vintagefit.peide.original._funct import funct
from vintagefit.peide.original._jac_dydp import jac_dydp
from vintagefit.peide.original._marquardt import marquardt
from vintagefit.peide.original._numal import Array, Integers
from vintagefit_legacy.algol import Goto, specify


def prepare(
    n: int,
    m: int,
    nobs: int,
    nbp: int,
    bp: Integers,
    in_: Array,
    deriv: Equations,
    jac_dfdy: Equations,
    jac_dfdp: Equations,
    call_ystart: YStart,
    data: Data,
    monitor: Monitor,
) -> Common:
    """PEIDE up to its first integration: the `common` that `funct` and `interpol` take."""
    specify(in_=(in_, 7))
    specify(np.integer, bp=(bp, nbp + 1))
    common = Common(n, m, nobs, nbp, bp, in_, deriv, jac_dfdy, jac_dfdp, call_ystart, monitor)
    # For each order k: a[0:k], and the factors of tolup, tol and toldwn.
    # fmt: off
    common.save[-38:-3] = (
        1, 1, 9, 4, 0,
        2 / 3, 1, 1 / 3, 36, 20.25, 1,
        6 / 11, 1, 6 / 11, 1 / 11, 84.028, 53.778, 0.25,
        0.48, 1, 0.7, 0.2, 0.02, 156.25, 108.51, 0.027778,
        120 / 274, 1, 225 / 274, 85 / 274, 15 / 274, 1 / 274, 0, 187.69, 0.0047361,
    )
    # fmt: on
    data(nobs, common.tobs, common.obs, common.cobs)
    common.weight = 1
    common.first = common.sec = False
    common.clean = nbp > 0
    # Departure: no aux[2] = 1e-12, DEC's tolerance; LAPACK's factorization takes none.
    common.eps, common.eps1 = in_.item(2), 1e10
    common.xend = common.tobs.item(nobs)
    bp[0] = common.max = 0
    if not common.xend > common.tobs[0]:  # Departure: FUNCT made no step, and left res undefined
        raise ValueError("data must deliver tobs[0], and a last time that is later")
    return common


def peide(
    n: int,
    m: int,
    nobs: int,
    nbp: int,
    par: Array,
    res: Array,
    bp: Integers,
    jtjinv: Array,
    in_: Array,
    out: Array,
    deriv: Equations,
    jac_dfdy: Equations,
    jac_dfdp: Equations,
    call_ystart: YStart,
    data: Data,
    monitor: Monitor,
    *,
    funct: Callable[[int, int, Array, Array, Common], bool] = funct,
) -> int:
    """PEIDE: fit the parameters, overwrite the arrays, and return `nbp`.

    The arguments are those of `vintagefit.peide.peide`, but none may be left out: `par` has
    m + nbp elements and `res` nobs + nbp, and the equations' callbacks return True to go on.
    As printed, the status is 0 also if the first integration fails for too small a step; the
    first norm is then NaN. `funct` takes the place of FUNCT.
    """
    specify(par=(par, m + nbp), res=(res, nobs + nbp), jtjinv=(jtjinv, m, m), out=(out, 7))
    out = out[-7:]  # it may be declared from 0
    common = prepare(
        n, m, nobs, nbp, bp, in_, deriv, jac_dfdy, jac_dfdp, call_ystart, data, monitor
    )
    obs, save, yp = common.obs, common.save, common.yp

    def bound_funct(nrow: int, ncol: int, par: Array, res: Array) -> bool:
        return funct(nrow, ncol, par, res, common)

    procedures = bound_funct, partial(jac_dydp, common=common)  # as MARQUARDT calls them
    out[0] = 0  # Departure: printed before bp[0] := max := 0, but `prepare` has no `out`
    res1, nfe = nan, 1  # Departure: undefined if the first integration failed

    try:
        # smooth integration without break-points
        if not funct(nobs, m, par, res, common):
            raise Goto  # escape
        res1, nfe = sqrt(res[:nobs] @ res[:nobs]), 1
        if in_[5] == 1:
            out[0] = 1
            raise Goto  # escape
        if common.clean:
            common.first, common.clean = True, False
            norm = max(res1, 1e-100)  # Departure: it stands for res1, by which, if 0, was divided
            fac3, fac4 = sqrt(sqrt(in_[3] / norm)), sqrt(sqrt(in_[4] / norm))
            common.eps1 = norm * fac4
            if not funct(nobs, m, par, res, common):
                raise Goto  # escape
            common.first = False
        else:
            nfe = 0
        ncol, nrow = m + common.nbp, nobs + common.nbp
        common.sec = True
        in3, in4 = in_[3], in_[4]
        in_[3] = res1

        aid = np.zeros((ncol, ncol))
        common.weight = away = 0
        out[3] = out[4] = w = 0.0
        while (weight := (isqrt(common.weight) + 1) ** 2) != 16 and common.nbp > 0:
            common.weight = weight  # the for clause's assignment
            if away == 0 and w != 0:
                # if no break-points were omitted then one function evaluation is saved
                w = weight / w
                for i in range(nobs, nrow):
                    yp[i, :ncol] *= w
                    res[i] *= w
                common.sec = True
                nfe -= 1
            in_[3], in_[4] = in_[3] * fac3 * weight, common.eps1
            monitor(2, ncol, nrow, par, res, weight, common.nis)
            marquardt(nrow, ncol, par, res, aid, *procedures, in_, out)
            if out[0] > 0:
                raise Goto  # escape

            # the relative starting value of lambda is adjusted to the last value used
            away = int(out[3] - out[4] - 1)
            in_[6] = in_[6] * np.float64(5) ** away * 2 ** (away - out[4])
            nfe += int(out[3])
            w, common.eps1 = weight, (sqrt(weight) + 1) ** 2 * in_[4] * fac4
            away = 0

            # useless break-points are omitted
            j = 1
            while j <= common.nbp:
                if abs(obs[bp[j] - 1] + res[bp[j] - 1] - par[j + m - 1]) < common.eps1:
                    common.nbp -= 1
                    bp[j : common.nbp + 1] = bp[j + 1 : common.nbp + 2]
                    par[j + m - 1 : common.nbp + m] = par[j + m : common.nbp + m + 1]
                    j, away, bp[common.nbp + 1] = j - 1, away + 1, 0
                j += 1
            ncol, nrow = ncol - away, nrow - away

        in_[3], in_[4], common.nbp, common.weight = in3, in4, 0, 1
        monitor(2, m, nobs, par, res, common.weight, common.nis)
        marquardt(nobs, m, par, res, jtjinv, *procedures, in_, out)
        nfe += int(out[3])
    except Goto:
        pass

    # escape:
    if out[0] == 3:
        out[0] = 2
    elif out[0] == 4:
        out[0] = 6
    if save[-3] != 0:
        out[0] = save[-3]
    out[2] = res1
    out[3] = nfe
    out[4] = common.max
    return common.nbp
