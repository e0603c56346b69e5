"""PEIDE, section 8: a sum of exponentials, with parameters in the initial values."""

from math import exp
from typing import TextIO

from vintagefit.jobs._peide_case import Array, Callbacks, Case, compare, observe, spread

TRUE_PAR = (-3.0, -20.0, 2.0, -1.0, 1.0)
# The report speaks of 17 observations, but lists these 14 times.
TIMES = (0.02, 0.04, 0.06, 0.08, 0.1, 0.2, 0.4, 0.6, 0.8, 1.0, 5.0, 10.0, 15.0, 20.0)


def call_ystart(par: Array, y: Array, ymax: Array) -> None:
    p1, p2, p3, p4, p5 = par
    y[:2] = p1 + p3 + p5, p1 * p2 + p3 * p4
    y[12::2] = 1.0, 0.0, 1.0, 0.0, 1.0  # the derivatives of the first, parameter by parameter
    y[13::2] = p2, p1, p4, p3, 0.0
    ymax[:] = 3.0, 60.0


def deriv(par: Array, y: Array, t: float, df: Array) -> None:
    _, p2, _, p4, p5 = par
    df[:] = y[1], p4 * p2 * (p5 - y[0]) + (p4 + p2) * y[1]


def jac_dfdy(par: Array, y: Array, t: float, fy: Array) -> None:
    _, p2, _, p4, _ = par
    fy[:] = (0.0, 1.0), (-p4 * p2, p4 + p2)


def jac_dfdp(par: Array, y: Array, t: float, fp: Array) -> None:
    _, p2, _, p4, p5 = par
    fp[1] = 0.0, p4 * (p5 - y[0]) + y[1], 0.0, p2 * (p5 - y[0]) + y[1], p4 * p2


def cases() -> dict[str, Case]:
    p1, p2, p3, p4, p5 = TRUE_PAR
    y1 = [round(p5 + p1 * exp(p2 * t) + p3 * exp(p4 * t), 4) for t in TIMES]
    case = Case(
        n=2,
        model=Callbacks(deriv, jac_dfdy, jac_dfdp, call_ystart),
        start=(-5.0, -10.0, 5.0, -0.5, 0.5),
        observations=observe(TIMES, {1: y1}),
        accuracy=1e-4,
        break_points=spread(2, len(TIMES)),
    )
    return {"DATA FROM EQUATION 8.1": case}


def main(out: TextIO) -> None:
    compare(out, "THE EXPONENTIAL FITTING PROBLEM", cases())
