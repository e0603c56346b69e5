"""SPOINT, which enters the starting point."""

from vintagefit.modneu.original._common import Common
from vintagefit_legacy.reals import Vector, dimension

_6 = "\n\nPARAMETER     INITIAL VALUE OF PARAMETER     APPROXIMATE ERROR OF PARAMETER"
_9 = "{:5d}              {:E15.7}                {:E15.7}"
_10 = "\nAPPROXIMATE ERROR{:6d} OF PARAMETER STATED EQUAL TO ZERO"
_104 = """
ALL FOLLOWING DATA PRINTOUT ACCORDING TO INTERNAL NUMERATION
CORRESPONDENCE OF PARAMETERS

INTERNAL PARAMETERS     EXTERNAL PARAMETERS"""
_105 = "{:10d}{:24d}"


def spoint(
    n: int, x: Vector, mark: list[float], x1: Vector, avd: Vector, xh: Vector, common: Common
) -> int:
    """SPOINT(N, X, MARK, N1, X1, AVD, XH): read and print the start, and return N1.

    The N1 parameters that vary are moved to the front of X1, AVD and XH.
    """
    dimension(x=x, avd=avd, xh=xh, x1=x1)
    x[:n] = common.read("X")
    avd[:n] = common.read("AVD")
    common.write(_6)
    for i in range(n):  # 8
        a = x[i]
        b = avd[i]
        if b == 0:
            raise ValueError(common.complain(_10, i + 1))
        common.write(_9, i + 1, a, b)  # 7
    mark[:n] = common.read("MARK")
    common.write(_104)
    n1 = 0
    for i in range(n):  # 17
        if mark[i] == 1:
            continue
        n1 = n1 + 1
        common.write(_105, n1, i + 1)
        x1[n1 - 1] = 0.0
        xh[n1 - 1] = common.real(x[i])
        avd[n1 - 1] = avd[i]
    if n1 == 0:  # Departure: the search ran on arrays that were never set
        raise ValueError("MARK fixes every parameter, so there is nothing to fit")
    return n1
