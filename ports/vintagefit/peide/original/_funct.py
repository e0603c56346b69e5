"""FUNCT, of appendix I: Gear's method for y and dy/dpar, with multiple shooting.

The printed vector y holds two Nordsieck arrays, whose row j is h**j / j! times a j-th derivative.
Here they are also seen as matrices: `y[j]` is the printed y[j*n + 1 : j*n + n], and `dy[j]` is
y[n6 + j*nnpar + 1 : n6 + j*nnpar + nnpar]. A loop over a row is one array operation.
`saved[j]` is row j of `save`, and `y_0` and `y_1` are `y[0]` and `y[1]`.
"""

from collections.abc import Callable
from math import comb, isfinite, isnan, sqrt
from typing import Any, TypeAlias

import numpy as np

from vintagefit.peide.original._common import Common
from vintagefit.peide.original._interpol import interpol
from vintagefit.peide.original._numal import Array, add_outer, dec, elmvec, finite, floats, sol
from vintagefit_legacy.algol import Goto, specify

MAX_STEPS = 50_000

Made: TypeAlias = tuple[float, int] | None  # h and k of the step just made, if they have changed
StepYp: TypeAlias = Callable[
    [Array, float, int, Array, Array, Any, Made, Common], tuple[Array, bool]
]


def _pascal(k: int) -> Array:
    matrix = np.array([[comb(j, i) for j in range(k + 1)] for i in range(k + 1)], dtype=float)
    matrix.flags.writeable = False
    return matrix


# Departure: the nested additions of a prediction of order k are one product with Pascal's
# triangle, which rounds otherwise. So may BLAS, in `elmvec` and `add_outer`.
_PASCAL = tuple(_pascal(k) for k in range(6))


class Breakdown(ArithmeticError):
    """The original would have hung here, or been stopped by an overflow."""

    def __init__(self, cause: str, x: float) -> None:
        super().__init__(cause, x)

    def __str__(self) -> str:
        return "{} at t = {:.7g}".format(*self.args)


def funct(
    nrow: int,
    ncol: int,
    par: Array,
    res: Array,
    common: Common,
    *,
    max_steps: int = MAX_STEPS,
    step_yp: StepYp | None = None,
) -> bool:
    """FUNCT: integrate once; put the residuals in `res`, and their Jacobian in `common.yp`.

    Delivers False if a callback did, or if the minimal step was decreased too often. Raises
    ArithmeticError after an overflow, or `max_steps` tries between two observations.
    `step_yp` takes the place of `predict_and_correct_yp`.
    """
    n, m, nobs, bp, in_ = common.n, common.m, common.nobs, common.bp, common.in_.tolist()
    specify(par=(par, ncol), res=(res, nrow))
    tobs, obs, cobs = common.tobs.tolist(), common.obs.tolist(), common.cobs.tolist()
    deriv, jac_dfdy, jac_dfdp = common.deriv, common.jac_dfdy, common.jac_dfdp
    eps, xend, clean, weight = common.eps, common.xend, common.clean, common.weight
    save, yp, fy, fp, ymax = common.save, common.yp, common.fy, common.fp, floats(common.ymax)
    y, saved = common.y[: 6 * n].reshape(6, n), save[: 6 * n].reshape(6, n)
    y_0, y_1, par_m, fp_m = y[0], y[1], par[:m], fp[:, :m]  # callbacks see n values, m parameters

    k = knew = fails = 0
    xold = hold = a0 = tolup = tol = toldwn = tolconv = h = ch = chnew = error = 0.0
    evaluate = evaluated = decompose = False
    a, delta, last_delta, df = np.zeros(6), np.zeros(n), np.zeros(n), np.zeros(n)
    jacob = identity = np.eye(n)
    p = None
    step_yp = step_yp or predict_and_correct_yp

    def norm2(ai: Array) -> float:
        s = 1e-100
        for i, a in enumerate(ai.tolist()):
            a /= ymax[i]
            s += a * a
        return s

    def reset() -> None:
        nonlocal ch, h, decompose
        if ch < hmin / hold:
            ch = hmin / hold
        elif ch > hmax / hold:
            ch = hmax / hold
        common.x, h, c = xold, hold * ch, 1.0
        for j in range(k + 1):
            y[j] = saved[j] * c
            c *= ch
        decompose = True

    def order() -> None:
        nonlocal tolup, tol, toldwn, tolconv, a0, decompose
        c, j = eps * eps, (k - 1) * (k + 8) // 2 - 38
        a[: k + 1] = save[j : j + k + 1]
        j += k + 1
        tolup = c * save.item(j)
        tol = c * save.item(j + 1)
        toldwn = c * save.item(j + 2)
        tolconv = eps / (2 * n * (k + 2))
        a0, decompose = a.item(0), True

    def evaluate_jacobian() -> None:
        nonlocal evaluate, decompose, evaluated
        evaluate = False
        decompose = evaluated = True
        if not jac_dfdy(par_m, y_0, common.x, fy):
            save[-3] = 4
            raise Goto  # return

    def decompose_jacobian() -> None:
        nonlocal decompose, jacob, p
        decompose = False
        c = -a0 * h
        jacob = fy * c + identity
        jacob, p, _ = dec(jacob)

    def calculate_step_and_order() -> None:
        nonlocal knew, chnew
        a1 = 0.0 if k <= 1 else 0.75 * (toldwn / norm2(y[k])) ** (0.5 / k)
        a2 = 0.80 * (tol / error) ** (0.5 / (k + 1))
        if k >= 5 or fails != 0:
            a3 = 0.0
        else:
            a3 = 0.70 * (tolup / norm2(delta - last_delta)) ** (0.5 / (k + 2))
        if a1 > a2 and a1 > a3:
            knew, chnew = k - 1, a1
        elif a2 > a3:
            knew, chnew = k, a2
        else:
            knew, chnew = k + 1, a3

    try:
        if common.sec:
            common.sec = False
            raise Goto  # return
        npar, extra, common.nis, ii = m, 0, 0, 1
        jj = 0 if common.nbp == 0 else 1
        n6 = n * 6
        save[-3:] = 0
        common.y[n6 : (6 + m) * n] = 0
        yp[: nobs + common.nbp, : m + common.nbp] = 0
        t, common.x = tobs[1], tobs[0]
        common.call_ystart(par_m, common.y, common.ymax)
        # Departure: the first later time stands for tobs[1], which if it is tobs[0] made h zero.
        hmax: float = next((time for time in tobs if time > tobs[0]), t) - tobs[0]
        hmin: float = hmax * in_[1]
        evaluate_jacobian()
        nnpar = n * npar
        tries = starts = 0  # Departure: two counts that end the endless loops below

        while True:  # new start
            k, kpold, same = 1, 0, 2
            order()
            if not deriv(par_m, y_0, common.x, df):
                save[-3] = 3
                raise Goto  # return
            longest = h if starts > 2 else hmax  # Departure: the same h failed again for ever
            h = sqrt(2 * eps / sqrt(norm2(fy.dot(df))))
            if isnan(h) or not np.isfinite(df).all():  # Departure: overflow
                raise Breakdown("the derivatives are infinite", common.x)
            if h > longest:
                h = longest
            elif h < hmin:
                h = hmin
            xold, hold, ch = common.x, h, 1.0
            saved[0] = y[0]
            saved[1] = y[1] = df * h
            fails = 0
            dy = common.y[n6 : n6 + 6 * nnpar].reshape(6, nnpar)  # its rows grow with npar

            while common.x < xend:
                if (tries := tries + 1) > max_steps:  # Departure: the steps had no limit
                    cause = f"{max_steps} steps did not reach the next observation, and ended"
                    raise Breakdown(cause, common.x)
                if common.x + h <= xend:
                    common.x += h
                else:
                    h, common.x = xend - common.x, xend
                    ch, c = h / hold, 1.0
                    for j in range(1, k + 1):
                        c *= ch
                        y[j] *= c
                    same = 3 if same < 3 else same + 1

                # prediction
                y[: k + 1] = _PASCAL[k].dot(y[: k + 1])  # Departure: see _PASCAL
                delta.fill(0.0)
                evaluated = False

                # correction and estimation local error
                for l in 1, 2, 3:  # noqa: B007, E741
                    if not deriv(par_m, y_0, common.x, df):
                        save[-3] = 3
                        raise Goto  # return
                    df = elmvec(df, -y_1, n, h)  # df * h - y[1]
                    if evaluate:
                        evaluate_jacobian()
                    if decompose:
                        decompose_jacobian()
                    sol(jacob, p, df)
                    conv = True
                    elmvec(df, y_0, n, a0)  # y[i] + a0 * dfi
                    elmvec(df, y_1, n, 1.0)  # y[n + i] + dfi
                    elmvec(df, delta, n, 1.0)  # delta[i] + dfi
                    for i, dfi in enumerate(df.tolist()):
                        conv = conv and abs(dfi) < tolconv * ymax[i]
                    if conv:
                        error = norm2(delta)
                        break  # goto convergence
                    if not finite(df):  # Departure: overflow; try again as if not converged
                        break

                # acceptance or rejection
                if not conv:
                    if not evaluated:
                        evaluate = True
                    else:
                        ch /= 4
                        if h < 4 * hmin:
                            save[-1] += 10
                            hmin /= 10
                            if save[-1] > 40:
                                raise Goto  # return
                    reset()
                    continue

                # convergence:
                if error > tol:
                    fails += 1
                    if h > 1.1 * hmin:
                        if fails > 2:
                            reset()
                            starts += 1  # Departure: see new start
                            break  # goto new start
                        calculate_step_and_order()
                        if knew != k:
                            k = knew
                            order()
                        ch *= chnew
                        reset()
                        continue
                    if k == 1:  # violate eps criterion
                        save[-2] += 1
                        same = 4  # goto error test ok
                    else:
                        k = 1
                        reset()
                        order()
                        same = 2
                        continue

                # error test ok:
                fails = 0
                starts, made = 0, None  # Departure: see new start, and step_yp
                if k >= 2:  # for l := 2 to k, with c = delta[i]
                    add_outer(y[2 : k + 1], a[2 : k + 1], delta)
                for i, yi in enumerate(y_0.tolist()):
                    if abs(yi) > ymax[i]:
                        ymax[i] = abs(yi)
                same -= 1
                if same == 1:
                    last_delta[:] = delta
                elif same == 0:
                    calculate_step_and_order()
                    if chnew > 1.1:
                        made = h, k  # Departure: see step_yp
                        if k != knew:
                            if knew > k:
                                y[knew] = delta * (a[k] / knew)
                            k = knew
                            order()
                        same = k + 1
                        if chnew * h > hmax:
                            chnew = hmax / h
                        h, c = h * chnew, 1.0
                        for j in range(1, k + 1):
                            c *= chnew
                            y[j] *= c
                        decompose = True
                    else:
                        same = 10
                # end of a single integration step of y
                common.nis += 1

                # start of an integration step of yp
                if clean:
                    hold, xold, kpold, ch = h, common.x, k, 1.0
                    saved[: k + 1] = y[: k + 1]
                else:
                    if h != hold:
                        ch, c = h / hold, 1.0
                        for j in range(1, kpold + 1):
                            c *= ch
                            dy[j] *= c
                        hold = h
                    if k > kpold:
                        dy[k] = 0
                    xold, kpold, ch = common.x, k, 1.0
                    saved[: k + 1] = y[: k + 1]
                    evaluate_jacobian()
                    decompose_jacobian()
                    if not jac_dfdp(par_m, y_0, common.x, fp_m):
                        save[-3] = 5
                        raise Goto  # return
                    if npar > m:
                        fp[:, m:npar] = 0
                    # prediction; correction
                    # Departure: these two are `predict_and_correct_yp`, to be replaceable.
                    dfs, decompose = step_yp(dy, h, k, a, jacob, p, made, common)
                    if not finite(dfs):  # Departure: overflow
                        cause = "the derivatives with respect to the parameters overflowed"
                        raise Breakdown(cause, common.x)

                while common.x >= t:
                    tries = 0  # Departure: see max_steps
                    # a row of the Jacobian matrix and an element of the residual vector
                    tobsdif, cobsii = (tobs[ii] - common.x) / h, cobs[ii - 1]
                    res[ii - 1] = interpol(cobsii, n, k, tobsdif, common) - obs[ii - 1]
                    if not clean:
                        for i in range(1, npar + 1):
                            yp[ii - 1, i - 1] = interpol(
                                cobsii + (i + 5) * n, nnpar, k, tobsdif, common
                            )
                        # introducing of break-points
                        if bp[jj] != ii:
                            pass
                        elif common.first and abs(res[ii - 1]) < common.eps1:
                            common.nbp -= 1
                            bp[jj : common.nbp + 1] = bp[jj + 1 : common.nbp + 2]
                            bp[common.nbp + 1] = 0
                        else:
                            extra += 1
                            if common.first:
                                par[m + jj - 1] = obs[ii - 1]
                            # a Jacobian row and a residual for the continuity requirement
                            yp[nobs + jj - 1, m + jj - 1] = -weight
                            yp[nobs + jj - 1, :npar] = yp[ii - 1, :npar] * weight
                            res[nobs + jj - 1] = weight * (
                                res[ii - 1] + obs[ii - 1] - par[m + jj - 1]
                            )
                    if ii == nobs:
                        # Departure: overflow, in the sums that MARQUARDT is about to take
                        if not isfinite(res[:nrow] @ res[:nrow] + np.square(yp).sum()):
                            raise Breakdown("the solution overflowed", common.x)
                        raise Goto  # return
                    t = tobs[ii + 1]
                    if bp[jj] == ii and jj < common.nbp:
                        jj += 1
                    hmax = t - tobs[ii]
                    hmin = hmax * in_[1]
                    ii += 1

                # break-points introduce new initial values for y and yp
                if extra > 0:
                    for i in range(1, n + 1):
                        common.y[i - 1] = interpol(i, n, k, tobsdif, common)
                        for j in range(1, npar + 1):
                            common.y[i + (j + 5) * n - 1] = interpol(
                                i + (j + 5) * n, nnpar, k, tobsdif, common
                            )
                    for l in range(1, extra + 1):  # noqa: E741
                        cobsii = cobs[bp[npar - m + l] - 1]
                        common.y[cobsii - 1] = par[npar + l - 1]
                        for i in range(1, npar + extra + 1):
                            common.y[cobsii + (5 + i) * n - 1] = 0
                        common.y[nnpar + (l + 5) * n : nnpar + (l + 6) * n] = 0
                        common.y[cobsii + (5 + npar + l) * n - 1] = 1
                    npar, extra = npar + extra, 0
                    common.x = tobs[ii - 1]
                    evaluate_jacobian()
                    nnpar = n * npar
                    break  # goto new start
            else:  # end step
                break
    except Goto:
        pass

    # return:
    if save[-2] > common.max:
        common.max = int(save[-2])
    delivered = bool(save[-1] <= 40 and save[-3] == 0)  # funct :=
    if not common.first:
        common.monitor(1, ncol, nrow, par, res, weight, common.nis)
    return delivered


def predict_and_correct_yp(
    dy: Array,
    h: float,
    k: int,
    a: Array,
    jacob: Array,
    p: Any,
    made: Made,
    common: Common,
) -> tuple[Array, bool]:
    """The end of FUNCT's integration step of yp.

    Returns every parameter's df, and `decompose`, which stays false.
    The original's mistake: h and k are those planned for the next step, not those `made` by y.
    """
    n, nnpar = common.n, dy.shape[1]
    # prediction
    dy[: k + 1] = rows = _PASCAL[k].dot(dy[: k + 1])  # Departure: see _PASCAL
    # correction, for all j at once: a row of y0 is one j, so j5n and i are not needed
    y0 = rows[0].reshape(-1, n)
    df = elmvec(common.fp.ravel("F"), y0.dot(common.fy.T).ravel(), nnpar, 1.0)  # fp + fy * y0
    df = elmvec(df, -rows[1], nnpar, h)  # h * df - dy[1]
    for start in range(0, nnpar, n):
        sol(jacob, p, df[start : start + n])
    add_outer(dy[: k + 1], a[: k + 1], df)  # for l := 0 to k
    return df, False
