"""PEIDE, table 8.2: Bellman's problem, on data recalled by a language model."""

from dataclasses import replace
from typing import TextIO

import numpy as np

from vintagefit.jobs._peide_case import Array, Callbacks, Case, compare, observe, spread

# The report does not print its data. A language model recalled these from later reprints,
# and they are not proven to be the same.
TIMES = (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40)
Y = (1.4, 6.3, 10.5, 14.2, 17.6, 21.4, 23.0, 27.0, 30.5, 34.4, 38.8, 41.6, 43.5, 45.3)


def call_ystart(par: Array, y: Array, ymax: Array) -> None:
    y[0], ymax[0] = 0.0, max(Y)


def deriv(par: Array, y: Array, t: float, df: Array) -> None:
    df[0] = par[0] * (126.2 - y[0]) * (91.9 - y[0]) ** 2 - par[1] * y[0] ** 2


def jac_dfdy(par: Array, y: Array, t: float, fy: Array) -> None:
    a, b = 126.2 - y[0], 91.9 - y[0]
    fy[0, 0] = -par[0] * b * (b + 2 * a) - 2 * par[1] * y[0]


def jac_dfdp(par: Array, y: Array, t: float, fp: Array) -> None:
    fp[0] = (126.2 - y[0]) * (91.9 - y[0]) ** 2, -(y[0] ** 2)


def _log_jac_dfdp(logs: Array, y: Array, t: float, fp: Array) -> None:
    jac_dfdp(np.exp(logs), y, t, fp)
    fp *= np.exp(logs)


def cases() -> dict[str, Case]:
    plain = Case(
        n=1,
        model=Callbacks(deriv, jac_dfdy, jac_dfdp, call_ystart),
        start=(1e-6, 1e-4),
        t0=1.0,
        observations=observe(TIMES, {1: Y}),
        accuracy=0.1,
        break_points=spread(2, len(TIMES)),
    )
    logarithms = replace(
        plain,
        model=Callbacks(
            lambda logs, y, t, df: deriv(np.exp(logs), y, t, df),
            lambda logs, y, t, fy: jac_dfdy(np.exp(logs), y, t, fy),
            _log_jac_dfdp,
            call_ystart,
        ),
        start=np.log(plain.start).tolist(),
    )
    by_lambda = {f"LAMBDA {value}": replace(plain, lambda0=value) for value in (1e-2, 1e-3, 1e-4)}
    return by_lambda | {"LOGARITHMS": logarithms}


def main(out: TextIO) -> None:
    compare(out, "BELLMAN'S PROBLEM", cases())
