"""RESULT, which prints the matrices at the minimum."""

import math

from vintagefit.modneu.original._common import Common
from vintagefit_legacy.reals import Matrix, Number, Vector, fabs, sqrt

_125 = "\n     FISHER MATRIX\n"
_126 = "     A{:3d}{:3d}={:E15.7}"
_127 = "\n     COVARIANCE MATRIX\n"
_128 = "     B{:3d}{:3d}={:E15.7}"
_129 = "\n     CORRELATION MATRIX\n"
_130 = "     R{:3d}{:3d}={:E15.7}"


def result(
    icoun: int,
    m: int,
    n: int,
    ss: Number,
    a: Matrix,
    a1: Matrix,
    x1: Vector,
    avd: Vector,
    xh1: Vector,
    common: Common,
) -> None:
    """RESULT(ICOUN, M, N, SS, A, A1, X1, AVD, XH1): print the three matrices' upper triangles.

    A1 holds the second derivatives and A their inverse, with the bases AVD as units. The
    errors are rescaled to the sum SS on M - N + 1 degrees of freedom, which is one too many.
    ICOUN, X1 and XH1 are not used. The scan has + for most products, and starts J at 1.
    """
    common.write(_125)
    for i in range(n):  # 4
        for j in range(i, n):
            ab = _over(a1[i][j], avd[i] * avd[j])
            ab = _over(ab * (m - n + 1), ss * 2)
            common.write(_126, i + 1, j + 1, ab)
    common.write(_127)
    for i in range(n):  # 5
        for j in range(i, n):
            # In this order the factors give the printed last digits.
            b = a[i][j] * avd[j] * avd[i]
            b = b * 2 * ss / (m - n + 1)
            common.write(_128, i + 1, j + 1, b)
    common.write(_129)
    for i in range(n):  # 6
        for j in range(i, n):
            r = _over(a[i][j], sqrt(fabs(a[i][i] * a[j][j])))
            common.write(_130, i + 1, j + 1, r)


def _over(numerator: Number, denominator: Number) -> Number:
    """The quotient."""
    if denominator == 0 or math.isinf(numerator):  # Departure: a perfect fit divided by zero
        return math.copysign(math.inf, numerator)
    return numerator / denominator
