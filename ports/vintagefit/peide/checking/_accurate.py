"""The residuals by SciPy's LSODA, with each component's error held relative to its own size."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from vintagefit.peide._arguments import Problem
from vintagefit.peide._model import Model
from vintagefit.peide.checking._pulses import Inputs, may_use_time, scan
from vintagefit.peide.original._numal import Array
from vintagefit_legacy.host.odepack import SHORTEST_STEP, NestedError, Rates, lsoda

TOLERANCE = 1e-8
# The absolute tolerance is this share of the relative one, at the smallest size in the problem.
# The later ones are tried if the first integration fails.
_FLOORS = (1e-4, 1.0, 1e4)
_LEAST_STEPS = 100
# Calls of deriv. One integration has the first, and some more for each observation and jump.
# All together have the second, or else enough for a few Jacobians.
_CALLS_IN_ONE = 300_000
_CALLS_FOR_A_STOP = 300
_CALLS_IN_ALL = 1_000_000
_JACOBIANS = 4


class Accurate:
    """`residuals` and `solve` raise ArithmeticError, with the cause, where they cannot deliver."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.model = problem, Model(problem.callbacks, problem.n, problem.start)
        self.times, which = np.unique(problem.tobs, return_inverse=True)
        self.where = which[1:], problem.cobs - 1
        self.calls = 0
        self.inputs = Inputs()
        self.solution: Array | None = None  # the latest, at `times`
        self._nested = False  # whether the caller's own code runs LSODA
        self._limit = self._budget = 0  # of calls: for this integration, and for all
        self._floors: tuple[float, ...] = _FLOORS
        self._unscanned = may_use_time(problem.callbacks.deriv)
        self._probe = np.zeros(problem.n)  # the state at which the equations are scanned

    @property
    def exhausted(self) -> bool:
        return self.calls >= self._budget > 0

    def sizes(self, values: Array) -> Array:
        """Each component's largest among values that belong to the observations."""
        sizes = np.zeros(self.problem.n)
        np.maximum.at(sizes, self.where[1], np.abs(values))
        return sizes

    def residuals(self, par: Array) -> Array:
        self.solution = self.solve(par, self.times)
        return np.asarray(self.solution[self.where] - self.problem.obs)

    def solve(self, par: Array, times: Array, y: Array | None = None) -> Array:
        """The solution, a row for each time. It starts from `y`, or else the initial values."""
        try:
            for floor in self._floors[:-1]:
                with suppress(ArithmeticError):
                    return self._solve(par, times, y, floor)
            return self._solve(par, times, y, self._floors[-1])
        except Exception as error:  # a callback's too: the finished fit must not be lost
            raise ArithmeticError(str(error) or repr(error)) from None

    def _solve(self, par: Array, times: Array, y: Array | None, floor: float) -> Array:
        (y0, *_), ymax = self.model.begin(par)
        sizes = np.abs([*y0, *ymax, np.abs(self.problem.obs).max()])
        atol = max(TOLERANCE * floor * sizes[sizes > 0].min(), 1e-140)  # LSODA squares 1 / atol
        if self._unscanned:
            observed = self.sizes(self.problem.obs)
            self._probe = np.where(y0 != 0, y0, 0.37 * np.where(observed > 0, observed, ymax))
        if self._unscanned or not all(jump.holds(self._forcing) for jump in self.inputs.jumps):
            self.inputs, self._unscanned = scan(self._forcing, self.times), False

        before, start, last = self.calls, times.item(0), times.item(-1)
        cuts = [cut for cut in self.inputs.cuts if cut[0] < last]
        self._limit = before + _CALLS_IN_ONE + _CALLS_FOR_A_STOP * (len(times) + len(cuts))
        y = y0 if y is None else y
        solution = np.tile(y, (len(times), 1))
        for end, following in [*cuts, (last, last)]:
            if end > start:
                inside = (times > start) & (times < end)
                found = self._stretch(y, np.array([start, *times[inside], end]), atol)
                solution[inside], y = found[1:-1], found[-1]
            solution[times >= end] = y
            start = max(start, following)
        self._floors = (floor,)  # differences need one tolerance throughout
        needed = _JACOBIANS * (len(par) + 1) * (self.calls - before)
        self._budget = self._budget or self.calls + max(_CALLS_IN_ALL, needed)
        return solution

    def _forcing(self, t: float) -> Array:
        self.calls += 1
        try:
            return self.model.slope(self.model.par, self._probe.copy(), t).copy()
        except Exception:  # the solution itself may never be in this state at this time
            return np.zeros(self.problem.n)

    def _stretch(self, y0: Array, times: Array, atol: float) -> Array:
        """The solution at `times`, between which the equations are smooth."""
        start, end, slope, par = times.item(0), times.item(-1), self.model.slope, self.model.par
        last = 0.0

        def rates(elapsed: float, y: Array) -> Array:
            nonlocal last
            t = min(start + elapsed, end)
            self.calls += 1
            if self.calls >= self._limit:
                raise ArithmeticError(f"its steps became too many at t = {t:.7g}")
            if 0 < abs(elapsed - last) < SHORTEST_STEP * elapsed < end - t:
                raise ArithmeticError(f"its steps became too short at t = {t:.7g}")
            last = elapsed
            try:
                if math.isfinite((df := slope(par, y, t)).dot(df)):
                    return df
            except (ArithmeticError, ValueError):
                pass
            # A state that errs just below zero counts as zero, as under a root.
            df = slope(par, np.where((y < 0) & (y > -1e4 * atol), 0.0, y), t)
            if not math.isfinite(df.dot(df)):
                raise ArithmeticError(f"the derivatives are infinite or undefined at t = {t:.7g}")
            return df

        # Counting from the start keeps the first steps above rounding, as in calendar years.
        if (found := self._integrate(rates, y0, times - start, atol)) is None:
            raise ArithmeticError(f"the solution breaks off before t = {end:.7g}")
        return found

    def _integrate(self, rates: Rates, y0: Array, times: Array, atol: float) -> Array | None:
        """By LSODA, or else by Radau's method: that is slower, but can run beside an LSODA."""
        from scipy.integrate import solve_ivp

        longest, most = (self.times[-1] - self.times[0]) / _LEAST_STEPS, _CALLS_IN_ONE
        limits: dict[str, Any] = {"rtol": TOLERANCE, "atol": atol}
        if not self._nested:
            try:
                return lsoda(rates, y0, times, hmax=longest, mxstep=most, foreign=True, **limits)
            except NestedError:
                self._nested = True
        limits |= {"method": "Radau", "t_eval": times, "max_step": longest}
        found = solve_ivp(lambda t, y: rates(t, y).copy(), (0, times[-1]), y0, **limits)
        return np.asarray(found.y.T) if found.success else None
