"""EAVD, which finds the first bases."""

from vintagefit.modneu.original._common import Common
from vintagefit_legacy.reals import Number, Vector, fabs, sqrt

EPSU = 10.0e18
_108 = "\nSTATISTICAL SUM FOUND TO BE INDEPENDENT OF{:5d} PARAMETER"


def eavd(s0: Number, pr: Number, n1: int, x1: Vector, avd: Vector, common: Common) -> None:
    """EAVD(S0, PR, N1, X1, AVD): scale each base so that the second difference over it is PR.

    A base, in AVD, is a parameter's step for differences. S0 is the statistical sum at X1 = 0.
    X1 and AVD must be those of `common`, where STAT looks for them.
    """
    common.holds(x1, avd)  # DIMENSION
    stat = common.stat
    epsu = EPSU
    c = 100.0
    for i in range(n1):  # 7
        unchanged = False  # Departure: see `overflowed`
        while True:
            x1[i] = 1.0  # 2
            sp = stat(0, common)
            x1[i] = -1.0
            sn = stat(0, common)
            b = (sp - s0) + (sn - s0)  # scan: a quotient, and SPI for SP
            # Departure: an overflow, which ended the run, is no sign of influence.
            overflowed = unchanged and fabs(b) >= common.impermissible / 2
            unchanged = sp == sn == s0  # Departure
            if fabs(b) > pr and not overflowed:
                break  # GOTO 6
            if not fabs(avd[i]) < epsu or overflowed:
                raise ValueError(independent(i, "at its starting value", common))
            avd[i] = avd[i] * c  # 5
        b = fabs(b)  # 6
        avd[i] = avd[i] * sqrt(pr / b)  # scan: PR,B
        x1[i] = 0.0


def independent(i: int, where: str, common: Common) -> str:
    """WRITE(3,108) I, and the message for its STOP, with the caller's number of the parameter."""
    return f"{common.complain(_108, i + 1)}: X({common.varied()[i] + 1}) has no influence {where}"
