"""The integrations of a PEIDE run, as its monitor sees them, and the curves that they followed."""

from typing import Any, NamedTuple

import numpy as np

from vintagefit.jobs._peide_case import Case
from vintagefit.jobs.pictures._parts import Array
from vintagefit.peide import PeideResult
from vintagefit.peide._process import BEFORE_MINIMIZATION


class Break(NamedTuple):
    time: float
    component: int  # from 1
    arrival: float
    restart: float


class Integration(NamedTuple):
    par: Array
    weight: int
    breaks: list[Break]
    sum_of_squares: float  # with the weighted jumps


def minimizations(case: Case) -> tuple[list[list[Integration]], PeideResult]:
    """Fit with the case's break-points: the integrations of each minimization, and the result."""
    m, nobs = len(case.start), len(case.observations)
    found: list[list[Integration]] = []

    def monitor(
        post: int, ncol: int, nrow: int, par: Array, res: Array, weight: int, nis: int
    ) -> None:
        if post == BEFORE_MINIMIZATION:
            found.append([])
        elif found:
            breaks = [
                _break(case, res, restart + jump / weight, restart)
                for restart, jump in zip(par[m:], res[nobs:], strict=True)
            ]
            found[-1].append(Integration(par[:m], weight, breaks, float(res @ res)))

    return found, case.fit(shooting=True, monitor=monitor)


def _break(case: Case, res: Array, arrival: float, restart: float) -> Break:
    """The monitor is not told which break-points are left, but the arrival's value tells."""
    misses = {i: case.observations[i - 1][2] + res[i - 1] - arrival for i in case.break_points}
    time, component, _ = case.observations[min(misses, key=lambda i: abs(misses[i])) - 1]
    return Break(time, component, arrival, restart)


def segments(case: Case, par: Array, breaks: list[Break]) -> list[tuple[Array, Array]]:
    """The times and the solution, a row per component, from each start to the next break-point.

    PEIDE's own steps are too long for a smooth curve, so LSODA follows the same equations.
    """
    from scipy.integrate import solve_ivp  # slow to import

    def slope(t: float, y: Array) -> Array:
        df = np.zeros(case.n)
        case.model.deriv(par, y, t, df)
        return df

    nordsieck = np.zeros(case.n * (6 + len(par)))
    case.model.call_ystart(par, nordsieck, np.zeros(case.n))
    y, seen = nordsieck[: case.n], np.array([time for time, _, _ in case.observations])
    starts = [case.t0, *(each.time for each in breaks)]
    found = []
    for k, (start, end) in enumerate(zip(starts, [*starts[1:], seen[-1]], strict=True)):
        if k:
            y[breaks[k - 1].component - 1] = breaks[k - 1].restart
        # Crowded at the start, where a stiff solution moves fastest.
        inner = start + (end - start) * np.linspace(0, 1, 250)[:-1] ** 4
        times = np.union1d(inner, seen[(start <= seen) & (seen <= end)])
        # A longer step could pass over the enzyme's pulse.
        options: dict[str, Any] = {"max_step": (end - start) / 50, "rtol": 1e-7, "atol": 1e-10}
        values = solve_ivp(slope, (start, end), y, "LSODA", times, **options).y
        found.append((times, values))
        y = values[:, -1].copy()
    return found
