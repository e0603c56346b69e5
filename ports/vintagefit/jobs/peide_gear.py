"""PEIDE, section 8: Gear's problem, on simulated data."""

from typing import TextIO

from vintagefit.jobs._peide_case import Array, Callbacks, Case, compare, observe, simulate, spread

# The report's data are not known. Ours are simulated with these rate constants.
TRUE_PAR = (0.8, 0.85, 0.9, 0.95)
TIMES = (0.25, 0.5, 1.0, 4.0)
Y0 = (0.25, 0.5)


def call_ystart(par: Array, y: Array, ymax: Array) -> None:
    y[:2], ymax[:] = Y0, 1.0


def deriv(par: Array, y: Array, t: float, df: Array) -> None:
    y1, y2 = y
    free = 2 - y2 - 2 * y1
    df[0] = -par[0] * y1 + par[1] * y2 * free
    df[1] = -par[2] * y2 + par[3] * free * (1 - y2 - y1) - df[0]


def cases() -> dict[str, Case]:
    y1, y2 = simulate(deriv, TRUE_PAR, Y0, TIMES).round(3).tolist()
    case = Case(
        n=2,
        model=Callbacks(deriv, None, None, call_ystart),
        start=(1.0, 1.0, 1.0, 1.0),
        observations=observe(TIMES, {1: y1, 2: y2}),
        accuracy=1e-3,
        lambda0=1e-4,
        break_points=spread(2, 2 * len(TIMES)),
    )
    return {f"DATA SIMULATED WITH {TRUE_PAR}": case}


def main(out: TextIO) -> None:
    compare(out, "GEAR'S PROBLEM", cases())
