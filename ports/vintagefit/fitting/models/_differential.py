"""Responses that are formulas of the states of differential equations."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.models._integration import FINE, FINEST, USUAL, Accuracy, Integrator
from vintagefit.fitting.models._model import Model
from vintagefit.fitting.models._switches import states_switch
from vintagefit.fitting.models._system import System
from vintagefit.formulas._expression import Expression

_REMEMBERED = 3  # the search comes back to the last point, or to the one before a failed step


@dataclass(frozen=True)
class DifferentialModel(Model):
    """Observations with other values in a column of the equations are another experiment."""

    outputs: tuple[Expression, ...]
    parameters: tuple[str, ...]
    rows: Mapping[str, int]
    integrator: Integrator
    accuracy: Accuracy = USUAL

    @property
    def system(self) -> System:
        return self.integrator.system

    @property
    def noise(self) -> float:
        return self.accuracy.error

    @cached_property
    def readout(self) -> FormulaModel:
        """The responses, for an `x` with the states on top."""
        states = self.system.states
        rows = {name: len(states) + j for name, j in self.rows.items()}
        return FormulaModel(
            self.outputs, self.parameters, dict(zip(states, range(len(states)), strict=True)) | rows
        )

    @cached_property
    def _solve(self) -> Callable[..., Array]:
        @lru_cache(2 * _REMEMBERED)
        def solve(constants: tuple[float, ...], times: bytes, *wanted: str) -> Array:
            arguments = list(constants), np.frombuffer(times), self.accuracy
            if not wanted:
                return self.integrator.states(*arguments)
            return self.integrator.sensitivities(*arguments, solve(constants, times), wanted)

        return solve

    @cached_property
    def _smooth(self) -> bool:
        return not states_switch(self.system)

    def __reduce__(self) -> tuple[Any, ...]:
        fields = self.outputs, self.parameters, self.rows, self.integrator, self.accuracy
        return DifferentialModel, fields

    def experiments(
        self, x: Array, beta: Array
    ) -> Iterator[tuple[Any, tuple[float, ...], Array, Indices]]:
        """For each: its observations, its constants, its distinct times and which is whose."""
        system, values = self.system, dict(zip(self.parameters, beta.tolist(), strict=True))
        columns = [name for name in system.constants if name in self.rows]
        settings = x[[self.rows[name] for name in columns]]
        parts: list[Any] = [slice(None)]
        if (settings != settings[:, :1]).any():
            kinds = np.unique(settings, axis=1, return_inverse=True)[1].ravel()
            parts = [np.flatnonzero(kinds == kind) for kind in range(kinds.max() + 1)]
        for part in parts:
            values |= zip(columns, settings[:, part][:, 0].tolist(), strict=True)
            clock = x[self.rows[system.time], part]
            times = np.unique(clock)
            yield part, tuple(values[c] for c in system.constants), times, times.searchsorted(clock)

    def _states(self, x: Array, beta: Array) -> Array:
        states = np.empty((len(self.system.states), x.shape[1]))
        with np.errstate(all="ignore"):
            for part, constants, times, whose in self.experiments(x, beta):
                states[:, part] = self._solve(constants, times.tobytes())[whose].T
        return np.concatenate([states, x])

    def values(self, x: Array, beta: Array) -> Array:
        try:
            return self.readout.values(self._states(x, beta), beta)
        except ArithmeticError:
            return np.full(x.shape[1], np.nan)

    def expand(
        self, x: Array, beta: Array, wanted: Sequence[int], *, by_x: bool = False
    ) -> tuple[Array, Array]:
        system = self.system
        acting = [row for row, k in enumerate(wanted) if self.parameters[k] in system.constants]
        names = [self.parameters[wanted[row]] for row in acting]
        if by_x or not self._smooth:
            return super().expand(x, beta, wanted, by_x=by_x)
        try:
            values, slopes = self.readout.expand(self._states(x, beta), beta, wanted, by_x=True)
            by_state = slopes[len(wanted) : len(wanted) + len(system.states)]
            for part, constants, times, whose in self.experiments(x, beta) if names else ():
                with np.errstate(all="ignore"):
                    inner = self._solve(constants, times.tobytes(), *names)[whose]
                through = np.zeros((len(wanted), len(whose)))
                through[acting] = np.einsum("okn,no->ko", inner, by_state[:, part])
                slopes[: len(wanted), part] += through
        except ArithmeticError:
            return super().expand(x, beta, wanted)
        return values, slopes[: len(wanted)]

    def failure(self, x: Array, beta: Array) -> str | None:
        try:
            self._states(x, beta)
        except ArithmeticError as error:
            return str(error)
        return None

    def finer(self) -> "DifferentialModel | None":
        better = [each for each in (USUAL, FINE, FINEST) if each.error < self.accuracy.error]
        return replace(self, accuracy=better[0]) if better else None
