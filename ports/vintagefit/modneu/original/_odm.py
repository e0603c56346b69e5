"""ODM, the one-dimensional minimization (section 13)."""

from collections.abc import Callable
from typing import TypeAlias

from vintagefit.modneu.original._common import Common, StopError
from vintagefit.modneu.original._statal import statal
from vintagefit_legacy.reals import Number, fabs, sqrt

_30 = """
INCORRECT INPUT INTO SUBROUTINE FOR ONEDIMENSIONAL MINIMIZATION
S2 = {:E13.5}
S3 = {:E13.5}
AL2 = {:E13.5}
AL3 = {:E13.5}"""
_31 = "SEARCH FOR CANONICAL CONFIGURATION\nAL1 = {:E13.5} S1 = {:E13.5}"
_32 = """ARRAY OF POINTS
AL = {:E13.5} AL1 = {:E13.5} AL2 = {:E13.5} AL3 = {:E13.5}
SS = {:E13.5} S1 = {:E13.5} S2 = {:E13.5} S3 = {:E13.5}"""

_MOST_DOUBLINGS = 60
_MOST_PARABOLAS = 100

# From a change of the sum, the sum and EPS to whether the change is too small to matter.
Negligible: TypeAlias = Callable[[Number, Number, Number], bool]


def printed_negligible(change: Number, ss: Number, eps: Number) -> bool:
    """The first half of the condition of GOTO 29."""
    return fabs(change) < eps * sqrt(ss)


def odm(
    ipe: int,
    eps: Number,
    s2: Number,
    s3: Number,
    al2: Number,
    al3: Number,
    common: Common,
    *,
    _negligible: Negligible = printed_negligible,
) -> tuple[Number, ...]:
    """ODM(IPE, EPS, S2, S3, AL2, AL3, AL, SS): find the least sum on the line of `common.gr`.

    A place on the line is a multiple of that step. The sum is S2 at AL2 = 0, and a higher S3 at
    AL3 > 0. It returns S2, S3, AL2, AL3, AL and SS: the least sum is SS, at AL, where the
    trial point is left.
    """
    eps, s2, s3, al2, al3 = map(common.real, (eps, s2, s3, al2, al3))  # REAL
    if not (al3 > al2 and s3 > s2):  # the first test (scan: AL1), and the one at label 2
        message = common.complain(_30, s2, s3, al2, al3)  # 1
        raise StopError(f"{message} ({_cause(s2, s3, al2, al3)})")  # GOTO 28, STOP
    al1 = -al3  # 3
    sss = s2  # scan: SS
    for _ in range(_MOST_DOUBLINGS):  # Departure: it could double to overflow
        s1 = statal(al1, common)  # 5
        if ipe == 1:
            common.write(_31, al1, s1)
        if s1 > s2:  # 7
            break  # GOTO 9
        al3 = al2
        al2 = al1
        al1 = al2 - (al3 - al2) * 2
        s3 = s2  # scan: SS = S1
        s2 = s1
    else:  # Departure: the end of the doublings
        raise StopError("the statistical sum has no minimum along the line of Newton's step")

    for _ in range(_MOST_PARABOLAS):  # Departure: it could narrow for ever
        a1 = s1 * (al2 - al3)  # 9
        a2 = s2 * (al1 - al3)
        a3 = s3 * (al1 - al2)
        b1 = (al2 + al3) / 2
        b2 = (al1 + al3) / 2
        b3 = (al1 + al2) / 2
        if a1 - a2 + a3 == 0:  # Departure: it divided by zero
            break
        al = (a1 * b1 - a2 * b2 + a3 * b3) / (a1 - a2 + a3)  # scan: + A2, twice
        if not al1 < al < al3:  # Departure: spoilt by rounding, the parabolas need never end
            break
        ss = statal(al, common)
        if ipe == 1:
            common.write(_32, al, al1, al2, al3, ss, s1, s2, s3)
        if _negligible(ss - sss, ss, eps) and ss <= sss:  # ABS(SS-SSS).LT.EPS*SQRT(SS)
            return s2, s3, al2, al3, al, ss  # GOTO 29, RETURN
        if not ss <= s2:
            # The scan has one pair of the four assignments, spoilt; they follow section 13.
            if not al <= al2:
                s3 = ss
                al3 = al
            else:
                s1 = ss  # 18
                al1 = al
            continue  # GOTO 9
        if not al <= al2:  # 15
            s1 = s2
            al1 = al2
        else:
            s3 = s2  # 20
            al3 = al2
        al2 = al  # 21
        s2 = ss
        sss = ss
    return s2, s3, al2, al3, al2, statal(al2, common)  # Departure: it ends at its best point


def _cause(s2: Number, s3: Number, al2: Number, al3: Number) -> str:
    """Of the STOP at 28, for its exception."""
    if al3 > al2 and s3 == s2:
        return "Newton's step leaves the statistical sum as it was"
    return "AL3 must exceed AL2, and S3 must exceed S2"
