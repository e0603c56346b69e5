"""PEIDE, section 8: Barnes' problem, on data recalled by a language model."""

from typing import TextIO

from vintagefit.jobs._peide_case import Array, Callbacks, Case, compare, observe, spread

# The report does not print its data. A language model recalled these from later reprints.
TIMES = (0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0)
Y1 = (1.1, 1.3, 1.1, 0.9, 0.7, 0.5, 0.6, 0.7, 0.8, 1.0)
Y2 = (0.35, 0.4, 0.5, 0.5, 0.4, 0.3, 0.25, 0.25, 0.3, 0.35)


def call_ystart(par: Array, y: Array, ymax: Array) -> None:
    y[:2], ymax[:] = (1.0, 0.3), 1.0


def deriv(par: Array, y: Array, t: float, df: Array) -> None:
    df[0] = par[0] * y[0] - par[1] * y[0] * y[1]
    df[1] = par[1] * y[0] * y[1] - par[2] * y[1]


def jac_dfdy(par: Array, y: Array, t: float, fy: Array) -> None:
    fy[0] = par[0] - par[1] * y[1], -par[1] * y[0]
    fy[1] = par[1] * y[1], par[1] * y[0] - par[2]


def jac_dfdp(par: Array, y: Array, t: float, fp: Array) -> None:
    fp[0] = y[0], -y[0] * y[1], 0.0
    fp[1] = 0.0, y[0] * y[1], -y[1]


def cases() -> dict[str, Case]:
    case = Case(
        n=2,
        model=Callbacks(deriv, jac_dfdy, jac_dfdp, call_ystart),
        start=(1.0, 1.0, 1.3),
        observations=observe(TIMES, {1: Y1, 2: Y2}),
        accuracy=0.01,
        break_points=spread(3, 2 * len(TIMES)),
    )
    return {"RECONSTRUCTED DATA": case}


def main(out: TextIO) -> None:
    compare(out, "BARNES' PROBLEM", cases())
