"""ESCEP with data B: PEIDE beside `least_squares` over `solve_ivp`, at equal accuracy.

Accuracy is the largest error in a logarithm of a rate constant, against a tight fit. Each peer
runs at the loosest of a ladder of tolerances that makes it as accurate as the published run.
The peers get the analytic dy'/dy too, and the same relative tolerance for the sum of squares.
"""

from functools import partial
from math import exp

import numpy as np
from _timing import best_times
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

from vintagefit.jobs import peide_escep as escep
from vintagefit.jobs.peide_escep_sets import cases

LADDER = (1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 3e-7, 1e-7, 1e-8)


def slope(t, y, p1, p2, p3):
    y1, y2 = y.tolist()
    return -(1 - y2) * y1 + p2 * y2, p1 * ((1 - y2) * y1 - (p2 + p3) * y2)


def jacobian(t, y, p1, p2, p3):
    y1, y2 = y.tolist()
    return np.array(((-1 + y2, p2 + y1), (p1 * (1 - y2), -p1 * (p2 + p3 + y1))))


def peer(method, rtol):
    def residuals(logs):
        solution = solve_ivp(
            slope,
            (0, escep.TIMES[-1]),
            (1.0, 0.0),
            method,
            escep.TIMES,
            args=tuple(map(exp, logs)),
            jac=jacobian,
            rtol=rtol,
            atol=rtol / 100,
        )
        return solution.y[1] - escep.Y2

    return least_squares(residuals, escep.START, ftol=1e-4, xtol=1e-5).x


def main():
    case = cases()["DATA B"]
    runs = {
        "PEIDE, as published": lambda: case.fit(True, check=True).par,
        "PEIDE, check=False": lambda: case.fit(True, check=False).par,
        "PEIDE, no break-points": lambda: case.fit(False, check=True).par,
    }
    best = peer("LSODA", 1e-12)

    def error(run):
        return np.abs(run() - best).max()

    goal = error(runs["PEIDE, as published"])
    for method in ("BDF", "LSODA"):
        rtol = next(rtol for rtol in LADDER if error(partial(peer, method, rtol)) <= goal)
        runs[f"{method}, rtol {rtol:g}"] = partial(peer, method, rtol)

    times = best_times(runs)
    ours = times["PEIDE, as published"]
    print(f"{'':24}{'error':>9}{'ms':>9}{'ours / this':>13}")
    for name, seconds in times.items():
        print(f"{name:24}{error(runs[name]):9.1e}{1000 * seconds:9.1f}{ours / seconds:13.2f}")


if __name__ == "__main__":
    main()
