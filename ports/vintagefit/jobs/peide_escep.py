"""PEIDE, appendix II: the ESCEP problem with data B and three break-points."""

import time
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from vintagefit.jobs import _peide_escep as escep
from vintagefit.peide._report import observations, time_used
from vintagefit.peide.original import communication, peide
from vintagefit_legacy.algol import Page


def main(out: TextIO) -> None:
    def data(nobs: int, tobs: NDArray[Any], obs: NDArray[Any], cobs: NDArray[Any]) -> None:
        tobs[:], obs[:], cobs[:] = (0.0, *escep.TIMES), escep.Y2, 2
        out.write(observations(tobs[1:], obs, cobs))

    def monitor(*_: object) -> None:
        """The report's is a dummy too."""

    n, m, nobs, nbp, fa = 2, 3, 23, 3, 4.94
    par, res, jtjinv, info = np.zeros(m + nbp), np.zeros(nobs + nbp), np.zeros((m, m)), np.zeros(7)
    par[:m] = escep.START
    arrays = par, res, np.array([0, *escep.BREAK_POINTS]), jtjinv, np.array(escep.CONTROLS), info

    title = Page()
    title.output("2/, 30B, <E S C E P - PROBLEM>, 3/")
    out.write(title.text())
    communication(1, fa, n, m, nobs, nbp, *arrays, 0, 0, file=out)
    clock = time.perf_counter()
    equations = escep.deriv, escep.jac_dfdy, escep.jac_dfdp, escep.call_ystart
    nbp = peide(n, m, nobs, nbp, *arrays, *equations, data, monitor)
    seconds = time.perf_counter() - clock
    communication(2, fa, n, m, nobs, nbp, *arrays, 0, 0, file=out)
    out.write(time_used(seconds))
