"""INFORM, which prints the state of the search."""

from vintagefit.modneu.original._common import Common
from vintagefit_legacy.reals import Number, Vector

_100 = "\nFIRST INPUT"
_101 = "\nINPUT AFTER STEP BY NEWTON METHOD"
_102 = "\nINPUT AFTER ONEDIMENSIONAL MINIMIZATION"
_103 = "\nEND. SEARCH FOR MINIMUM"
_104 = "{:E15.7} - STATISTICAL SUM{:12d} - NUMBER OF ACCESSES TO STATSUM BLOCK"
_105 = "PARAMETER    VALUE OF PARAMETER        LAST BASE"
_106 = "{:5d}         {:E15.7}      {:E15.7}"


def inform(
    mm: int, ss: Number, icoun: int, n1: int, xh1: Vector, avd: Vector, common: Common
) -> None:
    """INFORM(MM, SS, ICOUN, N1, XH1, AVD): print title MM, the sum, the parameters and bases."""
    if mm == 0:
        common.write(_100)
    if mm == 1:
        common.write(_101)
    if mm == 2:
        common.write(_102)
    if mm == 3:
        common.write(_103)
    common.write(_104, ss, icoun)
    common.write(_105)
    for i in range(n1):  # 14
        g = xh1[i]
        b = avd[i]
        common.write(_106, i + 1, g, b)
