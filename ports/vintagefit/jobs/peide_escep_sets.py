"""PEIDE, table 8.1: the ESCEP problem with data A to E."""

from math import log
from typing import TextIO

from vintagefit.jobs import peide_escep as escep
from vintagefit.jobs._peide_case import Callbacks, Case, compare, observe, simulate, spread

TRUE_LOGARITHMS = (log(1000), log(0.99), log(0.01))


def _case(observations: list[tuple[float, int, float]]) -> Case:
    """The break-points are the appendix's observations, where the data reach that far."""
    times = [escep.TIMES[point - 1] for point in escep.BREAK_POINTS]
    points = [i for i, (t, c, _) in enumerate(observations, start=1) if t in times and c == 2]
    return Case(
        n=2,
        model=Callbacks(escep.deriv, escep.jac_dfdy, escep.jac_dfdp, escep.call_ystart),
        start=escep.START,
        observations=observations,
        accuracy=1e-4,
        break_points=points or spread(3, len(observations)),
    )


def cases() -> dict[str, Case]:
    y1 = simulate(escep.deriv, TRUE_LOGARITHMS, (1.0, 0.0), escep.TIMES)[0].round(4).tolist()
    b = observe(escep.TIMES, {2: escep.Y2})
    return {
        "DATA A": _case(observe(escep.TIMES, {1: y1, 2: escep.Y2})),
        "DATA B": _case(b),
        "DATA C": _case(b[::2]),
        "DATA D": _case([row for row in b if row[0] >= 0.04]),
        "DATA E": _case([row for row in b if row[0] <= 0.04]),
    }


def main(out: TextIO) -> None:
    compare(out, "THE ESCEP PROBLEM, IN THE LOGARITHMS OF THE RATE CONSTANTS", cases())
