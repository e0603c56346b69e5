"""PEIDE, table 8.3: the effusion of an enzyme into the blood after a heart infarct."""

from math import exp, log, pi, sqrt
from typing import TextIO

from vintagefit.jobs._peide_case import Array, Callbacks, Case, compare, observe, spread

V1, V2 = 2.6, 2.7  # the volumes inside and outside the blood vessels
Q = 4991.0  # the total extra effusion
Y_LIM = 27.8  # the normal activity
# fmt: off
TIMES = (
    2.5, 3.8, 7.0, 10.9, 15.0, 18.2, 21.3, 22.9, 24.9, 26.8, 30.1, 34.0, 37.8, 42.4,
    44.4, 47.9, 53.1, 59.0, 65.1, 73.1, 81.1, 91.2, 101.9, 115.4, 138.7, 163.2, 186.7,
)
Y1 = (
    20.0, 23.5, 63.6, 267.5, 427.8, 339.7, 331.9, 243.5, 212.0, 164.1, 112.7, 88.1, 76.2, 62.3,
    58.7, 41.9, 40.2, 31.3, 30.0, 30.6, 23.5, 24.8, 26.1, 33.3, 17.8, 16.8, 16.8,
)
# fmt: on


def _effusion(par: Array, t: float) -> tuple[float, float]:
    """The rate of effusion, and the standardized logarithm of the time."""
    z = (log(t) - par[1]) / par[2]
    return Q / (t * sqrt(2 * pi)) * exp(-0.5 * z * z), z


def call_ystart(par: Array, y: Array, ymax: Array) -> None:
    y[:2], ymax[:] = Y_LIM, max(Y1)


def deriv(par: Array, y: Array, t: float, df: Array) -> None:
    df[0] = par[0] * (Y_LIM - y[0]) + par[3] / V1 * (y[1] - y[0]) + _effusion(par, t)[0]
    df[1] = par[3] / V2 * (y[0] - y[1])


def jac_dfdy(par: Array, y: Array, t: float, fy: Array) -> None:
    fy[0] = -par[0] - par[3] / V1, par[3] / V1
    fy[1] = par[3] / V2, -par[3] / V2


def jac_dfdp(par: Array, y: Array, t: float, fp: Array) -> None:
    rate, z = _effusion(par, t)
    fp[0] = Y_LIM - y[0], rate * z / par[2], rate * z * z / par[2], (y[1] - y[0]) / V1
    fp[1, 3] = (y[0] - y[1]) / V2


def cases() -> dict[str, Case]:
    case = Case(
        n=2,
        model=Callbacks(deriv, jac_dfdy, jac_dfdp, call_ystart),
        start=(0.16, 2.6, 0.3, 0.32),
        t0=0.1,
        observations=observe(TIMES, {1: Y1}),
        accuracy=0.1,
        lambda0=0.1,
        break_points=spread(3, len(TIMES)),
    )
    return {"DATA OF TABLE 8.3": case}


def main(out: TextIO) -> None:
    compare(out, "THE ENZYME EFFUSION PROBLEM", cases())
