"""A model whose responses are formulas of the states (unknowns) of differential equations."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.models._integration import LADDER, Accuracy, Experience, Integrator
from vintagefit.fitting.models._model import Model
from vintagefit.fitting.models._switches import states_switch
from vintagefit.fitting.models._system import System
from vintagefit.formulas._expression import Expression
from vintagefit.formulas._operations import LOGARITHMS

_Value = TypeVar("_Value")

_REMEMBERED = 6  # the search comes back to the last point, or to the one before a failed step
_NO_FLOOR = 1e-70  # for `Accuracy.floor`, to keep the error relative however small a state is
_SMALL = 40  # up to so many equations, the sensitivities add hardly any time


@dataclass(frozen=True)
class DifferentialModel(Model):
    """An experiment is a set of observations that agree in each column that the equations use."""

    outputs: tuple[Expression, ...]
    parameters: tuple[str, ...]
    rows: Mapping[str, int]
    integrator: Integrator
    accuracies: tuple[Accuracy, Accuracy] = LADDER[0]
    _memory: dict[str, dict[Any, Any]] = field(default_factory=dict, compare=False, repr=False)

    @property
    def system(self) -> System:
        return self.integrator.system

    @property
    def noise(self) -> float:
        return self.accuracies[0].error

    @property
    def work(self) -> int:
        return sum(known.work for known in self._memory.get("experience", {}).values())

    @property
    def slopes_come_free(self) -> bool:
        size = len(self.system.states) * (1 + len(self.parameters))
        return self._smooth and size <= _SMALL and self.accuracies[0] == self.accuracies[1]

    @cached_property
    def readout(self) -> FormulaModel:
        """The responses as plain formulas, for an `x` whose first rows are the states."""
        states = {name: k for k, name in enumerate(self.system.states)}
        columns = {name: len(states) + j for name, j in self.rows.items()}
        return FormulaModel(self.outputs, self.parameters, states | columns)

    def _recall(self, kind: str, key: Any, make: Callable[[], _Value]) -> _Value:
        memory = self._memory.setdefault(kind, {})
        found: _Value | None = memory.get(key)
        if found is None:
            found = memory[key] = make()
            for old in list(memory)[:-_REMEMBERED]:
                memory.pop(old, None)
        return found

    def _solve(self, constants: tuple[float, ...], times: Array, wanted: tuple[str, ...]) -> Array:
        accuracy, clock = self.accuracies[bool(wanted)], times.tobytes()
        if self._takes_logarithms:
            accuracy = accuracy._replace(floor=_NO_FLOOR)

        @np.errstate(all="ignore")
        def solve() -> Array:
            known = self._recall("experience", clock, Experience)
            return self.integrator.solve(list(constants), times, accuracy, wanted, known)

        return self._recall("solution", (constants, clock, accuracy, wanted), solve)

    @cached_property
    def _takes_logarithms(self) -> bool:
        """Whether a response has a state's logarithm, which needs even tiny values accurate."""
        inside = (each for out in self.outputs for _, (each,) in out.applications(LOGARITHMS))
        return any(name in self.system.states for each in inside for name in each.names)

    @cached_property
    def _smooth(self) -> bool:
        return not states_switch(self.system)

    def __reduce__(self) -> tuple[Any, ...]:
        fields = self.outputs, self.parameters, self.rows, self.integrator, self.accuracies
        return DifferentialModel, fields

    def experiments(
        self, x: Array, beta: Array
    ) -> Iterator[tuple[Any, tuple[float, ...], Array, Indices]]:
        """For each: its observations, constants, distinct times, and each observation's time."""
        values = dict(zip(self.parameters, beta.tolist(), strict=True))
        layout = self._recall("layout", x.tobytes(), lambda: self._layout(x))
        for part, settings, times, whose in layout:
            values |= settings
            yield part, tuple(values[c] for c in self.system.constants), times, whose

    def _layout(self, x: Array) -> list[tuple[Any, dict[str, float], Array, Indices]]:
        columns = [name for name in self.system.constants if name in self.rows]
        settings = x[[self.rows[name] for name in columns]]
        parts: list[Any] = [slice(None)]
        if (settings != settings[:, :1]).any():
            kinds = np.unique(settings, axis=1, return_inverse=True)[1].ravel()
            parts = [np.flatnonzero(kinds == kind) for kind in range(kinds.max() + 1)]
        found, times = [], x[self.rows[self.system.time]]
        for part in parts:
            own = dict(zip(columns, settings[:, part][:, 0].tolist(), strict=True))
            found.append((part, own, *np.unique(times[part], return_inverse=True)))
        return found

    @cached_property
    def _observed(self) -> Indices | None:
        """The state that each response is, if every response is just a state."""
        places = {(name,): k for k, name in enumerate(self.system.states)}
        found = [places.get(output.program) for output in self.outputs]  # type: ignore[arg-type]
        return None if None in found else np.array(found)

    def _states(self, x: Array, beta: Array, wanted: tuple[str, ...] = ()) -> Array:
        """For each observation: the states, then their derivatives by the wanted parameters."""
        found = np.empty((x.shape[1], 1 + len(wanted), len(self.system.states)))
        for part, constants, times, whose in self.experiments(x, beta):
            found[part] = self._solve(constants, times, wanted)[whose]
        return found

    def values(self, x: Array, beta: Array) -> Array:
        try:
            return self.readout.values(np.concatenate([self._states(x, beta)[:, 0].T, x]), beta)
        except ArithmeticError:
            return np.full(x.shape[1], np.nan)

    def expand(
        self, x: Array, beta: Array, wanted: Sequence[int], *, by_x: bool = False
    ) -> tuple[Array, Array]:
        if by_x or not self._smooth:
            return super().expand(x, beta, wanted, by_x=by_x)
        key = beta.tobytes(), x.tobytes(), self.accuracies, *wanted
        found = self._recall("expansion", key, lambda: self._expand(x, beta, wanted))
        return found[0].copy(), found[1].copy()

    def _expand(self, x: Array, beta: Array, wanted: Sequence[int]) -> tuple[Array, Array]:
        system, count = self.system, len(wanted)
        acting = [row for row, k in enumerate(wanted) if self.parameters[k] in system.constants]
        try:
            inner = self._states(x, beta, tuple(self.parameters[wanted[row]] for row in acting))
            states = inner if self.accuracies[0] == self.accuracies[1] else self._states(x, beta)
        except ArithmeticError:
            return np.full(x.shape[1], np.nan), np.full((count, x.shape[1]), np.nan)
        if self._observed is not None:
            rows = range(x.shape[1])
            own = self._observed[x[-1].astype(int) if len(self.outputs) > 1 else 0]
            slopes = np.zeros((count, x.shape[1]))
            slopes[acting] = inner[rows, 1:, own].T
            return states[rows, 0, own], slopes
        with_states = np.concatenate([states[:, 0].T, x])
        values, slopes = self.readout.expand(with_states, beta, wanted, by_x=True)
        by_states = slopes[count : count + len(system.states)]
        slopes[acting] += np.einsum("okn,no->ko", inner[:, 1:], by_states)
        return values, slopes[:count]

    def failure(self, x: Array, beta: Array) -> str | None:
        try:
            self._states(x, beta)
        except ArithmeticError as error:
            return str(error)
        return None

    def finer(self) -> "DifferentialModel | None":
        rest = LADDER[LADDER.index(self.accuracies) + 1 :]
        return replace(self, accuracies=rest[0]) if rest else None

    def fresh(self) -> "DifferentialModel":
        return replace(self, _memory={})
