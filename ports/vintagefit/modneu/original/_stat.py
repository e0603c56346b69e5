"""STAT, which computes the statistical sum."""

from vintagefit.modneu.original._common import Common
from vintagefit_legacy.reals import Number

_121 = "-" * 53
_119 = f"""
    1 - DEMONSTRATION OF THEORETICAL CURVE
    2 - EXPERIMENTAL VALUE
    3 - COMPARISON WITH EXPERIMENT
        (THEORY MINUS EXPERIMENT DIVIDED BY ERROR OF EXPERIMENT)
{_121}
I   POINT I      1      I      2      I      3      I
{_121}"""
_120 = "I{:8d} I {:E11.4} I {:E11.4} I {:E11.4} I"


def stat(iu: int, common: Common) -> Number:
    """STAT(IU, SS): return SS, half the sum of the squared deviations at the trial point.

    It is 1e18 or more if the model has no value there. With IU = 1 the curve is printed.
    """
    c = common
    n, x, fun, real, impermissible = c.n, c.x, c.fun, c.real, c.impermissible
    expe, vexpe = c.expe.tolist(), c.vexpe.tolist()
    k1 = 0
    for i in range(n):  # 5
        if c.mark[i] != 0:
            continue
        k1 = k1 + 1
        x[i] = c.xh1[k1 - 1] + c.x1[k1 - 1] * c.avd[k1 - 1]
    if iu == 1:
        c.write(_119)
    c.icoun = c.icoun + 1
    ss = real(0)
    for i, zi in enumerate(c.z):  # 12, and ZI=Z(I)
        ft = real(fun(1, zi, n, x))  # scan: ZT, W and EI for ZI, X and FT
        if not ft < impermissible:  # section 3's 1e18; scan: 10.E18
            ss = ss + impermissible
            return ss  # GOTO 15, a label that the scan has lost
        fe = expe[i]  # 8
        c1 = (ft - fe) / vexpe[i]  # scan: FT*FE
        ss = ss + c1 * c1
        if iu == 1:
            c.write(_120, i + 1, ft, fe, c1)
    ss = ss / 2
    if iu == 1:
        c.write(_121)
    return ss
