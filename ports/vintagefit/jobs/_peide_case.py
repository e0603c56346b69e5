"""One test run of the PEIDE report's section 8, and the table that compares several."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TextIO

import numpy as np

from vintagefit.peide import PeideResult, peide
from vintagefit.peide._model import Callbacks as Callbacks
from vintagefit.peide._statistics import printed_intervals
from vintagefit.peide.original._common import Equations
from vintagefit.peide.original._numal import Array as Array
from vintagefit.peide.original._numal import Integers
from vintagefit_legacy.algol import Page


@dataclass(frozen=True, kw_only=True)
class Case:
    """A problem with its data. What the report leaves unsaid is set as in its appendix."""

    n: int
    model: Callbacks
    start: Sequence[float]
    t0: float = 0.0
    observations: Sequence[tuple[float, int, float]]  # time, component, value
    accuracy: float  # one unit in the data's last place: the absolute tolerance
    tolerance: float = 1e-4  # relative, of the sum of squares
    local_error: float = 1e-5
    lambda0: float = 1e-2
    break_points: Sequence[int] = ()

    def data(self, nobs: int, tobs: Array, obs: Array, cobs: Integers) -> None:
        tobs[0] = self.t0
        tobs[1:], cobs[:], obs[:] = np.transpose(self.observations)

    def arguments(self, shooting: bool) -> tuple[int, int, int, int, Any, Any, Any]:
        """n, m, nobs, nbp, par, bp and in_."""
        bp = [0, *self.break_points] if shooting else [0]
        in_ = [1e-14, 1e-4, self.local_error, self.tolerance, self.accuracy, 50, self.lambda0]
        return self.n, len(self.start), len(self.observations), len(bp) - 1, [*self.start], bp, in_

    def fit(self, shooting: bool, **options: Any) -> PeideResult:
        n, m, nobs, nbp, par, bp, in_ = self.arguments(shooting)
        options.setdefault("check", False)  # the publication makes none
        arrays = par, None, bp, None, in_, None
        return peide(n, m, nobs, nbp, *arrays, *self.model, self.data, **options)


def observe(
    times: Sequence[float], components: Mapping[int, Sequence[float]]
) -> list[tuple[float, int, float]]:
    """The observations of components that were all seen at every time."""
    return [(t, c, values[i]) for i, t in enumerate(times) for c, values in components.items()]


def spread(count: int, nobs: int) -> list[int]:
    """Break-points that cut the observations into equal parts."""
    return [i * nobs // (count + 1) for i in range(1, count + 1)]


def simulate(
    deriv: Equations, par: Sequence[float], y0: Sequence[float], times: Sequence[float]
) -> Array:
    """The solution from time 0, a row per component, by an integrator that is not PEIDE's."""
    from scipy.integrate import solve_ivp  # slow to import, and most jobs do without

    def slope(t: float, y: Array) -> Array:
        df = np.zeros(len(y))
        deriv(np.array(par), y, t, df)
        return df

    solution = solve_ivp(slope, (0, times[-1]), y0, "LSODA", times, rtol=1e-10, atol=1e-12)
    return np.asarray(solution.y, dtype=np.float64)


def compare(out: TextIO, title: str, cases: Mapping[str, Case]) -> None:
    """Fit each case without and with its break-points, and print what section 8 reports."""
    page = Page()
    page.output(f"<{title}>, /")
    for name, case in cases.items():
        page.output(f"2/, <{name}>, /")
        for shooting in (False, True):
            result = case.fit(shooting)
            page.output(
                '/, ZD, < BREAK-POINTS:>, ZZD, < INTEGRATIONS, SUM OF SQUARES >, .5D"+ZD,'
                f'<, CONDITION >, .2D"+ZD, /, 3B, <{result.message.upper()}>, /,'
                "3B, <PARAMETERS      CONFIDENCE INTERVAL>, /",
                len(case.break_points) if shooting else 0,
                result.integrations,
                result.norm**2,
                result.out[6],
            )
            for value, interval in zip(result.par, printed_intervals(result), strict=True):
                page.output('3B, +.5D"+ZD, 5B, +.3D"+ZD, /', value, interval)
    out.write(page.text())
