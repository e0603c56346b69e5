"""FUNPOL, the polynomial model of the SOFI library."""

from typing import Any

_100 = "EXPERIMENT APPROXIMATED BY POLYNOMIAL OF{:4d} DEGREE\n"
_101 = "\nX(1)+X(2)*Z+X(3)*Z**2+X(4)*Z**3+..."


def funpol(i: int, zi: Any, n: int, x: Any) -> Any:
    """FUNPOL(I, ZI, N, X, FT): return the polynomial x[0] + x[1] zi + x[2] zi**2 + ...

    `zi` is one coordinate or an array of them. If `i` is 0, the heading is returned instead,
    as by every model here, for the caller to print.
    """
    if i == 0:  # or else GOTO 2
        n1 = n - 1
        return _100.format(n1) + _101  # the two WRITEs, which the caller makes; GOTO 20
    ft = x[0]  # 2
    c = zi
    for i in range(1, n):  # 3. Departure: if N is 1, its one pass read beyond X
        ft = ft + c * x[i]
        if i < n - 1:  # Departure: the last power, which is never used, could overflow
            c = c * zi
    return ft  # 20
