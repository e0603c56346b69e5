"""INVERS, which inverts a symmetric matrix."""

import math

from vintagefit.modneu.original._common import Common, PivotError
from vintagefit_legacy.reals import Matrix, dimension

_115 = "A BEFORE ACCESS\n{:8E14.6}"
_116 = "A AFTER ACCESS\n{:8E14.6}"


def invers(ipe: int, n: int, a: Matrix, common: Common | None = None) -> None:
    """INVERS(IPE, N, A): overwrite the symmetric N by N matrix A with its inverse.

    It is Gauss-Jordan elimination on the upper triangle, without choice of pivots. Each pass
    eliminates the first variable and moves it to the last place, so that after N passes all
    are back in order. `common` is needed only for its listing, if IPE is not 0.
    """
    dimension(a=a)
    n1 = n - 1
    if ipe != 0:
        _write(_115, n, a, common)
    for _ in range(n):  # 3, DO 9
        if a[0][0] == 0 or not math.isfinite(a[0][0]):  # Departure: a program interrupt
            raise PivotError(
                f"INVERS met a pivot of {float(a[0][0]):g} and cannot choose another; "
                "the matrix is indefinite, singular or not finite"
            )
        p = 1 / a[0][0]
        v = [a[0][i] for i in range(1, n)]  # 4; scan: A(I,I)
        for i in range(n1):  # 8; IF(N.EQ.1) GOTO 9 is its empty range
            y = -v[i] * p  # scan: no sign
            a[i][n1] = y
            for j in range(i, n1):  # 7; scan: from 1
                a[i][j] = a[i + 1][j + 1] + v[j] * y
        a[n1][n1] = -p  # 9; scan: 8
    for i in range(n):  # 11
        for j in range(i, n):  # 10; scan: from 1
            a[i][j] = -a[i][j]
            a[j][i] = a[i][j]
    if ipe != 0:  # or else 12
        _write(_116, n, a, common)


def _write(format_: str, n: int, a: Matrix, common: Common | None) -> None:
    """WRITE(3, ...) the matrix by columns. Unit 3 belongs to the COMMON object."""
    if common is None:
        raise TypeError("INVERS prints unless IPE is 0: pass a `common` that has a listing")
    common.write(format_, [a[i][j] for j in range(n) for i in range(n)])
