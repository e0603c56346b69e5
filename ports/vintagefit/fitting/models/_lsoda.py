"""One stretch without a switch or a dose, by SciPy's LSODA."""

import math
import threading
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.models._system import Program
from vintagefit.formulas._graph import Code

_HUGE = 1e150
_TURNS = threading.Lock()  # before SciPy 1.17, LSODA keeps its state in COMMON blocks


class Function:
    """Generated code with its constants. Where Python's floats raise, NumPy's are asked."""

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
    """Raises ArithmeticError, with the cause, where it cannot go on."""

    def __init__(
        self, program: Program, constants: list[float], rtol: Array, atol: Array, budget: int
    ) -> None:
        self.program, self.constants = program, constants
        self.rates = Function(program.rates, constants)
        self.rtol, self.atol, self.budget = rtol, atol, budget
        self.n = len(program.system.states)

    def run(self, y: Array, start: float, times: Array, near: float, longest: float) -> Array:
        """The vector at each time. The equations are never asked within `near` of either end."""
        from scipy.integrate import ODEintWarning, odeint

        quick, left, now = self.rates.quick, self.budget, start
        first, last = start + near, float(times[-1]) - near

        def rates(elapsed: float, y: Array) -> Any:
            nonlocal left, now
            now, left = start + elapsed, left - 1
            now = first if now < first else last if now > last else now
            try:
                slopes = quick(now, y.tolist())
                if left > 0 and -_HUGE < sum(slopes) < _HUGE:
                    return slopes
            except (ArithmeticError, ValueError):
                pass
            if left <= 0:
                raise self._failure("the steps become too short", now)
            return self._mended(now, y)

        def jacobian(elapsed: float, y: Array) -> Array:
            return self._jacobian(min(max(start + elapsed, first), last), y)

        # Counting from the start keeps the first steps above rounding, as in calendar years.
        elapsed = np.concatenate([[0.0], times - start])
        band = self.n - 1 if len(y) > self.n else None
        with _TURNS, warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            try:
                found = odeint(  # type: ignore[call-overload,unused-ignore]
                    *(rates, y, elapsed),
                    Dfun=jacobian,
                    ml=band,
                    mu=band,
                    rtol=self.rtol,
                    atol=self.atol,
                    tcrit=elapsed[-1:],
                    hmax=longest,
                    mxstep=self.budget,
                    tfirst=True,
                )
            except ODEintWarning:
                raise self._failure("the steps become too short", now) from None
        self.budget = left
        return np.asarray(found[1:])

    def _failure(self, cause: str, time: float) -> ArithmeticError:
        return ArithmeticError(f"{cause} at {self.program.system.time} = {time:.6g}")

    def _mended(self, t: float, y: Array) -> Array:
        """A state that errs just below zero counts as zero, as under a root."""
        n, y = self.n, y.copy()
        y[:n][(y[:n] < 0) & (y[:n] > -1e4 * self.atol[:n])] = 0.0
        slopes = self.rates.careful(t, y)
        if not (sound := np.abs(slopes[:n]) < _HUGE).all():
            k = int(sound.argmin())
            name = self.program.system.states[k]
            cause = "is undefined" if math.isnan(slopes[k]) else "becomes infinite"
            raise self._failure(f"the rate of {name} {cause}", t)
        return np.where(np.abs(slopes) < _HUGE, slopes, 0.0)

    def _jacobian(self, t: float, y: Array) -> Array:
        """Each S has the states' own Jacobian. The corrector converges without the coupling."""
        n = self.n
        block = Function(self.program.jacobian, self.constants)(t, y[:n]).reshape(n, n)
        block[~np.isfinite(block)] = 0.0
        if len(y) == n:
            return block
        i, j = np.indices((n, n))
        band = np.zeros((2 * n - 1, n))
        band[i - j + n - 1, j] = block
        return np.tile(band, len(y) // n)
