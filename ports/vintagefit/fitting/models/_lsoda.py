"""Integration over an interval that holds no switch and no dose, by SciPy's LSODA."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.models._system import Program
from vintagefit.formulas._code import Code
from vintagefit_legacy.host.odepack import SHORTEST_STEP, lsoda

_HUGE = 1e150
_OVERSHOOT = 1e-3  # of a state's size: how far below zero the integration's error may take it


class Function:
    """Generated code with its constants. Where Python's floats raise, it is run on NumPy's."""

    def __init__(self, code: Code, constants: Sequence[float]) -> None:
        self._code, self._constants = code, constants
        try:
            self.quick = code.quick(constants)
        except (ArithmeticError, ValueError):
            self.quick = lambda t, y: self.careful(t, np.array(y)).tolist()

    def careful(self, t: float, y: Array) -> Array:
        return np.array(self._code.careful(np.array(self._constants))(np.float64(t), y))

    def __call__(self, t: float, y: Array) -> Array:
        try:
            return np.array(self.quick(t, y.tolist()))
        except (ArithmeticError, ValueError):
            return self.careful(t, y)


class Lsoda:
    """One integration. Where it cannot go on, it raises ArithmeticError with the cause."""

    def __init__(
        self,
        program: Program,
        constants: list[float],
        rtol: float,
        atol: Array,
        sizes: Array,
        budget: int,
    ) -> None:
        self.program, self.constants = program, constants
        self.rates = Function(program.rates, constants)
        self.rtol, self.atol = rtol, np.maximum(atol, 1e-140)  # LSODA squares its reciprocal
        self.calls, self.budget = 0, budget
        self.n, self.sizes = len(sizes), sizes
        self._raised = np.zeros(self.n, bool)

    def run(self, y: Array, start: float, times: Array, near: float, longest: float) -> Array:
        """The solution at each time. No rate is evaluated within `near` of either end."""
        n, quick, calls, before = self.n, self.rates.quick, self.calls, -1.0
        first, last = start + near, float(times[-1]) - near

        def rates(elapsed: float, y: Array) -> Any:
            nonlocal calls, before
            now = start + elapsed
            if near:
                now = first if now < first else last if now > last else now
            calls += 1
            # Checking every 16th call is enough: what has become NaN, infinite or stuck stays so.
            if not calls & 15:
                if calls >= self.budget:
                    raise self._failure(f"it needs too many evaluations, {calls} already", now)
                if abs(elapsed - before) < SHORTEST_STEP * elapsed:
                    raise self._failure("the steps become too short", now)
                before = elapsed
            try:
                slopes = quick(now, y.tolist())
                if calls & 15 or abs(sum(slopes)) < _HUGE:
                    return slopes
            except (ArithmeticError, ValueError):
                pass
            return self._mended(now, y)

        def jacobian(elapsed: float, y: Array) -> Array:
            """The states' own, also for each sensitivity. LSODA converges without the coupling."""
            block = self._block(min(max(start + elapsed, first), last), y[:n])
            if not math.isfinite(block.sum()):
                block[~np.isfinite(block)] = 0.0
            return block.reshape(n, n) if len(y) == n else np.append(block, 0.0)[_band(n, len(y))]

        # Counting from the start keeps the first steps above rounding, as in calendar years.
        elapsed = np.concatenate([[0.0], times - start])
        band = n - 1 if len(y) > n else None
        limits: dict[str, Any] = {"rtol": self.rtol, "atol": self.atol, "mxstep": self.budget}
        found = lsoda(rates, y, elapsed, hmax=longest, jacobian=jacobian, band=band, **limits)
        self.calls = calls
        if found is None:
            raise self._failure("the solution breaks off", times[-1], "before")
        below = self._raised & (found[:, :n].min(axis=0) < -_OVERSHOOT * self.sizes)
        if below.any():
            name = self.program.system.states[int(below.argmax())]
            raise ArithmeticError(f"{name} falls below zero, where the equations are undefined")
        return found[1:]

    def _failure(self, cause: str, time: float, when: str = "at") -> ArithmeticError:
        return ArithmeticError(f"{cause} {when} {self.program.system.time} = {time:.6g}")

    def _mended(self, t: float, y: Array) -> Array:
        """The rates at a doubtful point. A negative state that makes them NaN counts as zero."""
        n, slopes = self.n, self.rates.careful(t, y)
        negative = np.flatnonzero(y[:n] < 0)
        for states in [*negative[:, np.newaxis], negative] if np.isnan(slopes[:n]).any() else ():
            raised = y.copy()
            raised[states] = 0.0
            if not np.isnan((slopes := self.rates.careful(t, raised))[:n]).any():
                self._raised[states] = True
                break
        if not (sound := np.abs(slopes[:n]) < _HUGE).all():
            k = int(sound.argmin())
            name = self.program.system.states[k]
            cause = "is undefined" if math.isnan(slopes[k]) else "becomes infinite"
            raise self._failure(f"the rate of {name} {cause}", t)
        return np.where(np.abs(slopes) < _HUGE, slopes, 0.0)

    @cached_property
    def _block(self) -> Function:
        return Function(self.program.jacobian, self.constants)


@lru_cache(16)
def _band(n: int, size: int) -> Indices:
    """For each place of the packed band, the element of a block; n*n for one outside the blocks."""
    diagonal, j = np.indices((2 * n - 1, size))
    j %= n
    i = diagonal + j - (n - 1)
    return np.where((i >= 0) & (i < n), i * n + j, n * n)
