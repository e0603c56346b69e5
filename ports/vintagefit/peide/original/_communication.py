"""COMMUNICATION, of appendix II. `vintagefit_legacy.algol` explains the formats."""

from math import hypot, nan

import numpy as np

from vintagefit.peide.original._numal import Array, Integers
from vintagefit_legacy.algol import Page, specify
from vintagefit_legacy.units import STANDARD_OUTPUT, Unit, emit


def communication(
    post: int,
    fa: float,
    n: int,
    m: int,
    nobs: int,
    nbp: int,
    par: Array,
    res: Array,
    bp: Integers | Array,
    jtjinv: Array,
    in_: Array,
    out: Array,
    weight: int,
    nis: int,
    *,
    file: Unit = STANDARD_OUTPUT,
) -> None:
    """COMMUNICATION: print one part of the listing on `file`, which stands for channel 61.

    Post 1 is the input, 2 the results, 3 an integration, 4 the start of a minimization, and
    5 the first residuals.
    """
    specify(par=(par, m), res=(res, nobs), jtjinv=(jtjinv, m, m), in_=(in_, 7), out=(out, 7))
    specify(np.number, bp=(bp, nbp + 1))
    out = out[-7:]  # it may be declared from 0
    conf = np.zeros(m)
    page = Page()
    output = page.output

    if post == 5:
        output("*, /, 10B, <THE FIRST RESIDUAL VECTOR>, //, 16B, <I>, 4B, <RES[I]>, /")
        for i in range(nobs):
            output('15B, ZD, 2B, +.4D"+ZD, /', i + 1, res[i])
    elif post == 3:
        output(
            "*, /, <THE EUCLIDEAN NORM OF THE RESIDUAL VECTOR:>,"
            '.7D"+ZD, 2/, 5B, <CALCULATED PARAMETERS>, /',
            hypot(*res[:nobs]),  # Departure: sqrt(vecvec(...)) could overflow
        )
        for i in range(m):
            output('9B, +.7D"+ZD, /', par[i])
        output("/, <NUMBER OF INTEGRATION STEPS PERFORMED: >, ZZD, //", nis)
    elif post == 4:
        if nbp == 0:
            output("*, //, 5B, <THE MINIMIZATION IS STARTED WITHOUT BREAK-POINTS>")
        else:
            output("*, 5/, 20B, <THE MINIMIZATION IS STARTED WITH  W E I G H T =>, ZD, 3/", weight)
            output("/, 5B, <THE EXTRA PARAMETERS ARE THE OBSERVATIONS:>")
            for i in range(1, nbp + 1):
                output("8B, ZD, 2B", bp[i])
        output("6/, 10B, <STARTING VALUES OF THE PARAMETERS>, /")
        for i in range(m):
            output('20B, +.7D"+ZD, /', par[i])
        output(
            '//, <REL. TOLERANCE FOR THE EUCL. NORM OF THE RES. VECTOR:>, B, .7D"+ZD, /,'
            '<ABS. TOLERANCE FOR THE EUCL. NORM OF THE RES. VECTOR:>, B, .7D"+ZD, /,'
            '<RELATIVE STARTING VALUE OF LAMBDA>, 19B, <:>, B, .7D"+ZD',
            *(in_[3], in_[4], in_[6]),
        )
    elif post == 1:
        output("10B, <STARTING VALUES OF THE PARAMETERS>, /")
        for i in range(m):
            output('20B, +.7D"+ZD, /', par[i])
        output(
            "2/, <NUMBER OF EQUATIONS>, 3B, <:>, ZD, /,"
            "<NUMBER OF OBSERVATIONS:>, ZD, 2/,"
            '<MACHINE PRECISION>, 30B, <:>, +.D"+ZD, /,'
            '<RELATIVE LOCAL ERROR BOUND FOR INTEGRATION>, 5B, <:>, +.D"+ZD, /,'
            '<RELATIVE TOLERANCE FOR RESIDUE>, 17B, <:>, +.2D"+ZD, /,'
            '<ABSOLUTE TOLERANCE FOR RESIDUE>, 17B, <:>, +.2D"+ZD, /,'
            "<MAXIMUM NUMBER OF INTEGRATIONS TO PERFORM>, 6B, <:>, ZZD, /,"
            '<RELATIVE STARTING VALUE OF LAMBDA>, 14B, <:>, +.2D"+ZD, /,'
            '<RELATIVE MINIMAL STEPLENGTH>, 20B, <:>, +.2D"+ZD, /',
            *(n, nobs, in_[0], in_[2], in_[3], in_[4], in_[5], in_[6], in_[1]),
        )
        if nbp == 0:
            output("//, <THERE ARE NO BREAK-POINTS>")
        else:
            output("//, <BREAK-POINTS ARE THE OBSERVATIONS :>")
            for i in range(1, nbp + 1):
                output("ZZD, B", bp[i])
        output("//, <THE ALPHA-POINT OF THE F-DISTIBUTION :>, ZD.DD", fa)
    elif post == 2:
        output("*")
        if out[0] == 0:
            output("2/, <NORMAL TERMINATION OF THE PROCESS>")
        elif out[0] == 1:
            output("2/, <NUMBER OF INTEGRATIONS ALLOWED WAS EXCEEDED>")
        elif out[0] == 2:
            output("2/, <MINIMAL STEPLENGTH WAS DECREASED FOUR TIMES>")
        elif out[0] == 3:
            output("2/, <A CALL OF DERIV DELIVERED FALSE>")
        elif out[0] == 4:
            output("2/, <A CALL OF  JAC DFDY  DELIVERED FALSE>")
        elif out[0] == 5:
            output("2/, <A CALL OF  JAC DFDP  DELIVERED FALSE>")
        elif out[0] == 6:
            output("2/, <PRECISION ASKED FOR MAY NOT BE ATTAINED>")
        if nbp == 0:
            output("2/, <LAST INTEGRATION WAS PERFORMED WITHOUT BREAK-POINTS>")
        else:
            output("2/, <THE PROCESS STOPPED WITH BREAK-POINTS: >")
            for i in range(1, nbp + 1):
                output("ZZD, B", bp[i])
        output(
            '4/, <EUCL. NORM OF THE LAST RESIDUAL VECTOR :>, .7D"+ZD, /,'
            '<EUCL. NORM OF THE FIRST RESIDUAL VECTOR:>, .7D"+ZD, /,'
            "<NUMBER OF INTEGRATIONS PERFORMED>, 7B, <:>, ZZD, /,"
            '<LAST IMPROVEMENT OF THE EUCLIDEAN NORM :>, .7D"+ZD, /,'
            "<CONDITON NUMBER OF  J'*J>, 15B, <:>, .7D\"+ZD, /,"
            "<LOCAL ERROR BOUND WAS EXCEEDED (MAXIM.):>, ZZD, 7/",
            *(out[1], out[2], out[3], out[5], out[6], out[4]),
        )

        # statistics for the parameters
        # Departure: nobs = m stopped the machine at conf, before c = 0 was reached; both are NaN.
        freedom = nobs - m if nobs > m else nan
        output("//, B, <PARAMETERS>, 12B, <CONFIDENCE INTERVAL>, /")
        for i in range(m):
            conf[i] = np.sqrt(m * fa * jtjinv[i, i] / freedom) * out[1]
            output('+.7D"+ZD, 12B, +.7D"+ZD, /', par[i], conf[i])
        c = out[1] * out[1] / freedom
        output("5/, <CORRELATION MATRIX>, 11B, <COVARIANCE MATRIX>, /")
        for i in range(m):
            for j in range(m):
                if i == j:
                    output("29B")
                if i > j:
                    output('+.7D"+ZD, B', jtjinv[i, j] / np.sqrt(jtjinv[i, i] * jtjinv[j, j]))
                else:
                    output('+.7D"+ZD, B', jtjinv[i, j] * c)
            output("/")
        output("*")
        output("3/, 10B, <THE LAST RESIDUAL VECTOR>, //, 15B, <I>, 4B, <RES[I]>, /")
        for i in range(nobs):
            output('14B, ZD, 2B, +.4D"+ZD, /', i + 1, res[i])
    emit(file, page.text())
