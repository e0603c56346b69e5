"""MODNEU, the main routine."""

from collections.abc import Callable
from typing import NamedTuple

from vintagefit.modneu.original._common import Common, StopError
from vintagefit.modneu.original._eavd import eavd
from vintagefit.modneu.original._enexpe import enexpe
from vintagefit.modneu.original._fisher import fisher
from vintagefit.modneu.original._inform import inform
from vintagefit.modneu.original._invers import invers
from vintagefit.modneu.original._odm import odm
from vintagefit.modneu.original._result import result
from vintagefit.modneu.original._spoint import spoint
from vintagefit_legacy.reals import Number, fabs, sqrt

_101 = "\nIPE=0 - NO CHECK PRINTOUT"
_102 = "\nIPE=1 - YES CHECK PRINTOUT"
_107 = "\n{:E16.7} - ACCURACY OF DETERMINATION OF MINIMUM TO SCALE OF ONE CHI-SQUARE DISPERSION"
_108 = "{:E15.7} - PREDICTED CHANGE OF STATSUM{:E16.7} - REAL CHANGE OF STATSUM"
_110 = "\nIMPERMISSIBLE NUMBER OF PARAMETERS"

_MOST_RETREATS = 40


def printed_pr(eps: Number, s0: Number, common: Common) -> Number:
    """PR, what a base should add to the sum."""
    m, n = common.m, common.n
    if n > m:  # Departure: there was no root to divide by
        raise ValueError(f"PR needs at least as many points as the {n} parameters, not {m}")
    return eps * s0 / sqrt(common.real(m - n + 1) / 2)


def printed_ends(dis1: Number, r: Number, r1: Number, eps: Number) -> bool:
    """The condition of GOTO 20: a fall was predicted, and neither it nor the real one matters."""
    return dis1 > 0 and fabs(r) < eps * sqrt(r1)


class Parts(NamedTuple):
    """What `vintagefit.modneu.modneu` replaces: five routines and the two formulas above."""

    enexpe: Callable[..., int] = enexpe
    inform: Callable[..., None] = inform
    fisher: Callable[..., None] = fisher
    odm: Callable[..., tuple[Number, ...]] = odm
    result: Callable[..., None] = result
    pr_of: Callable[[Number, Number, Common], Number] = printed_pr
    ends: Callable[[Number, Number, Number, Number], bool] = printed_ends


_PRINTED = Parts()


def modneu(common: Common, *, max_steps: int = 1000, _parts: Parts = _PRINTED) -> Number:
    """MODNEU: read a data set, find the least statistical sum, and print the listing.

    That sum is returned, and the estimates are left in `common.x`.
    """
    enexpe, inform, fisher, odm, result, pr_of, ends = _parts  # EXTERNAL
    c, stat = common, common.stat
    x1, avd, xh1, a, gr = c.x1, c.avd, c.xh1, c.a, c.gr  # COMMON
    c.n = c.read("N")  # 99
    if not c.n > 0:  # N < 20 was the size of the arrays
        raise ValueError(c.complain(_110))
    c.write_heading(c.fun(0, c.z[0], c.n, c.x))  # 1, which the scan has a statement too late
    ipe = c.read("IPE")
    if ipe == 0:
        c.write(_101)
    if ipe == 1:
        c.write(_102)
    c.m = enexpe(c.z, c.expe, c.vexpe, c)
    c.n1 = n1 = spoint(c.n, c.x, c.mark, x1, avd, xh1, c)
    eps = c.read("EPS")
    c.write(_107, eps)
    c.icoun = 0
    s0 = stat(1, c)
    pr = pr_of(eps, s0, c)  # PR=EPS*S0/SQRT(FLOAT(M-N+1)/2.)
    eavd(s0, pr, n1, x1, avd, c)
    mm = 0

    for _ in range(max_steps):  # Departure: the search could crawl for ever
        inform(mm, s0, c.icoun, n1, xh1, avd, c)  # 8
        fisher(ipe, pr, s0, c)
        a1 = [row.copy() for row in a]  # 30, 31
        invers(ipe, n1, a, c)
        dis1: Number = 0.0
        for i in range(n1):  # 10
            f: Number = 0.0
            for k in range(n1):  # 9
                f = f + a[i][k] * gr[k]
            dis1 = dis1 + f * gr[i]
            x1[i] = x1[i] - f
        dis1 = dis1 / 2
        i = 0
        while True:
            ss = stat(0, c)  # 21
            if ss < c.impermissible:
                break  # GOTO 19
            if i == _MOST_RETREATS:  # Departure: it could retreat for ever
                raise StopError("every point along Newton's step is impermissible")
            for k in range(n1):  # 22
                x1[k] = x1[k] / 100
            i = i + 1

        if i != 0:  # 19; or else GOTO 12
            goto = 15 if ss > s0 else 13
            mm = 1  # scan: 7
        else:
            r = s0 - ss  # 12
            c.write(_108, dis1, r)
            if dis1 > fabs(r):
                r = dis1
            r1 = s0
            if ss < s0:
                r1 = ss
            if ends(dis1, r, r1, eps):  # DIS1.GT.0..AND.ABS(R).LT.EPS*SQRT(R1)
                break  # GOTO 20
            goto = 15 if ss >= s0 else 13
            mm = 1  # scan: 4

        while goto != 8:
            if goto == 13:
                s0 = ss  # 13
                pr = pr_of(eps, s0, c)  # as above
                for k in range(n1):  # 14
                    xh1[k] = xh1[k] + x1[k] * avd[k]
                    avd[k] = avd[k] * sqrt(pr / fabs(a1[k][k]))
                    x1[k] = 0.0
                goto = 8
            else:
                gr[:n1] = x1[:n1]  # 15, 16
                al2 = c.real(0)
                al3 = c.real(1)
                s2 = s0
                s3 = ss
                *_, ss = odm(ipe, eps, s2, s3, al2, al3, c)
                mm = 2
                goto = 13
    else:  # Departure: the end of `max_steps`
        raise unended(max_steps, s0)

    ss = stat(1, c)  # 20
    # XH1 has not been moved on, so this prints the parameters from before the last step.
    inform(3, ss, c.icoun, n1, xh1, avd, c)
    result(c.icoun, c.m, n1, ss, a, a1, x1, avd, xh1, c)  # scan: A1 for X1
    return ss  # Departure: GOTO 99 read on, and crashed when the cards ran out


def unended(max_steps: int, s0: Number) -> StopError:
    """Departure: the error at the limit on steps."""
    return StopError(f"the search has not ended by step {max_steps}, at a sum of {s0:.7g}")
