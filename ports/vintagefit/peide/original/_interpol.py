"""INTERPOL, of appendix I."""

from vintagefit.peide.original._common import Common


def interpol(startindex: int, jump: int, k: int, tobsdif: float, common: Common) -> float:
    """INTERPOL: a polynomial of degree k at `tobsdif`.

    Its coefficients stand `jump` apart in `common.y`, from position `startindex` (counted from 1).
    """
    y = common.y.item
    s: float = y(startindex - 1)
    r = tobsdif
    for _ in range(k):
        startindex += jump
        s += y(startindex - 1) * r
        r *= tobsdif
    return s
