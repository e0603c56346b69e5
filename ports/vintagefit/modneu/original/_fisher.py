"""FISHER, which takes the derivatives of the statistical sum (section 12)."""

from vintagefit.modneu.original._common import Common, StopError
from vintagefit.modneu.original._eavd import EPSU, independent
from vintagefit_legacy.reals import Number, fabs

_112 = "AVD\n{:8E14.6}"
_113 = "GR\n{:8E14.6}"


def fisher(ipe: int, pr: Number, s0: Number, common: Common) -> None:
    """FISHER(IPE, PR, S0): put the gradient in `common.gr`, the second derivatives in `common.a`.

    Both are differences of the statistical sum, which is S0 at X1 = 0, and have their steps (the
    bases, `common.avd`) as units. A base is doubled until its second difference exceeds PR / 4.
    """
    n1, x1, avd, a, gr, stat = common.n1, common.x1, common.avd, common.a, common.gr, common.stat
    spb: list[Number] = [0.0] * n1
    for i in range(n1):  # 1
        while True:
            x1[i] = -1.0  # 2; scan: 1.
            sn = stat(0, common)
            x1[i] = 1.0
            sp = stat(0, common)
            a[i][i] = (sp - s0) + (sn - s0)
            if fabs(a[i][i]) > pr / 4:
                break  # GOTO 6
            if not 0 < fabs(avd[i]) < EPSU:  # Departure: it doubled for ever, or to overflow
                raise StopError(independent(i, "where the search has led", common))
            avd[i] = avd[i] * 2  # and GOTO 2; scan: 7
        gr[i] = (sp - sn) / 2  # 6
        spb[i] = sp
        for k in range(i):  # 4, to I1=I-1; IF(I.EQ.1) GOTO 1 is its empty range
            x1[k] = 1.0
            ss = stat(0, common)
            a[i][k] = (ss - spb[k]) - (spb[i] - s0)
            a[k][i] = a[i][k]
            x1[k] = 0.0
        x1[i] = 0.0
    if ipe != 0:  # or else 116
        common.write(_112, avd[:n1])
        common.write(_113, gr[:n1])
