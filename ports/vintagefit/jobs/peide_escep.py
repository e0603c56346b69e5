"""PEIDE, appendix II: the ESCEP problem with data B and three break-points.

ESCEP is an enzyme reaction. The parameters are the logarithms of its three rate constants.
"""

import time
from math import exp, log
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from vintagefit.peide.original import communication, peide

Array = NDArray[np.float64]

START = (log(1600), log(0.8), log(1.2))
CONTROLS = (1e-14, 1e-4, 1e-5, 1e-4, 1e-4, 50, 1e-2)
BREAK_POINTS = (17, 19, 21)

# Data B: the times, and the values of y2.
# fmt: off
TIMES = (
    0.0002, 0.0004, 0.0006, 0.0008, 0.0010, 0.0012, 0.0014, 0.0016, 0.0018, 0.0020,
    0.02, 0.04, 0.06, 0.08, 0.1, 1.0, 2.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0,
)
Y2 = (
    0.1648, 0.2753, 0.3493, 0.3990, 0.4322, 0.4545, 0.4695, 0.4795, 0.4862, 0.4907,
    0.4999, 0.4998, 0.4998, 0.4998, 0.4998, 0.4986, 0.4973, 0.4936, 0.4872, 0.4808,
    0.4743, 0.4677, 0.4610,
)
# fmt: on


def call_ystart(par: Array, y: Array, ymax: Array) -> None:
    y[:2] = 1.0, 0.0
    ymax[:] = 1.0


def deriv(par: Array, y: Array, x: float, df: Array) -> bool:
    p1, p2, p3 = map(exp, par.tolist())
    y1, y2 = y.tolist()
    df[0] = -(1 - y2) * y1 + p2 * y2
    df[1] = p1 * ((1 - y2) * y1 - (p2 + p3) * y2)
    return True


def jac_dfdy(par: Array, y: Array, x: float, fy: Array) -> bool:
    p1, p2, p3 = map(exp, par.tolist())
    y1, y2 = y.tolist()
    fy[0, 0] = -1 + y2
    fy[0, 1] = p2 + y1
    fy[1, 0] = p1 * (1 - y2)
    fy[1, 1] = -p1 * (p2 + p3 + y1)
    return True


def jac_dfdp(par: Array, y: Array, x: float, fp: Array) -> bool:
    p1, p2, p3 = map(exp, par.tolist())
    y1, y2 = y.tolist()
    fp[0, 0] = fp[0, 2] = 0.0
    fp[0, 1] = y2 * p2
    fp[1, 0] = p1 * (y1 * (1 - y2) - (p2 + p3) * y2)
    fp[1, 1] = -p1 * p2 * y2
    fp[1, 2] = -p1 * p3 * y2
    return True


def main(out: TextIO) -> None:
    def output(*lines: str) -> None:
        out.writelines(f" {line}\n" for line in lines)  # column 1 controlled the printer

    def data(nobs: int, tobs: Array, obs: Array, cobs: NDArray[Any]) -> None:
        tobs[:], obs[:], cobs[:] = (0.0, *TIMES), Y2, 2
        output(*[""] * 4, "    THE OBSERVATIONS WERE:", "", " I   TOBS[I]   COBS[I]   OBS[I]")
        for i in range(nobs):
            value = f"{obs[i]:.4f}".removeprefix("0")
            output(f"{i + 1:2}{tobs[i + 1]:10.4f}{cobs[i]:7}{value:>11}")

    def monitor(*_: object) -> None:
        """The report's is a dummy too."""

    n, m, nobs, nbp, fa = 2, 3, 23, 3, 4.94
    par, res, jtjinv, info = np.zeros(m + nbp), np.zeros(nobs + nbp), np.zeros((m, m)), np.zeros(7)
    par[:m] = START
    arrays = par, res, np.array([0, *BREAK_POINTS]), jtjinv, np.array(CONTROLS), info

    output("", "", " " * 30 + "E S C E P - PROBLEM", "", "")
    communication(1, fa, n, m, nobs, nbp, *arrays, 0, 0, file=out)
    clock = time.perf_counter()
    nbp = peide(n, m, nobs, nbp, *arrays, deriv, jac_dfdy, jac_dfdp, call_ystart, data, monitor)
    seconds = time.perf_counter() - clock
    communication(2, fa, n, m, nobs, nbp, *arrays, 0, 0, file=out)
    output("", "", "", f"     THE CALCULATION IN PEIDE CONSUMED {seconds:6.2f}  SECONDS")
