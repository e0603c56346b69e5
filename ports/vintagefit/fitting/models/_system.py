"""Differential equations with their initial values and doses, and the scalar code for them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from vintagefit.formulas._code import Code, scalar_code
from vintagefit.formulas._expression import Expression
from vintagefit.formulas._graph import Graph


class Dose(NamedTuple):
    state: int
    time: Expression
    amount: Expression
    text: str


@dataclass(frozen=True)
class System:
    """The equations without abbreviations. Any name but the time and the states is a constant."""

    time: str
    states: tuple[str, ...]
    rates: tuple[Expression, ...]
    origin: Expression
    initial: tuple[Expression, ...]
    doses: tuple[Dose, ...]

    @cached_property
    def constants(self) -> tuple[str, ...]:
        parts = [*self.rates, self.origin, *self.initial]
        parts += [part for dose in self.doses for part in (dose.time, dose.amount)]
        names = dict.fromkeys(name for part in parts for name in part.names)
        return tuple(name for name in names if name != self.time and name not in self.states)

    def begins(self, constants: Sequence[float]) -> float:
        if len(self.origin.program) == 1 and not self.origin.names:
            return float(self.origin.program[0])  # type: ignore[arg-type]
        return float(self.origin.evaluate(dict(zip(self.constants, constants, strict=True))))


class Program:
    """The system and its sensitivity equations by the `wanted` constants.

    With S the derivative of the states y by a constant c, a function g(t, y) has the derivative
    (dg/dy) S + dg/dc. Applied to the rates this gives S', and applied to the initial values and
    the doses it gives what they add to S. The vector holds y and then one S after another.
    A number among the wanted stands for the initial value of that state. The constants in
    `timing` move a switch or a dose, and so may act on any state.
    """

    def __init__(self, system: System, wanted: Sequence[str | int], timing: Sequence[str]) -> None:
        self.system, self.wanted = system, wanted
        graph = self._graph = Graph()
        self._rates = [graph.add(rate) for rate in system.rates]
        initial = [graph.add(value) for value in system.initial]
        doses = [[graph.zero] * len(initial) for _ in system.doses]
        for added, dose in zip(doses, system.doses, strict=True):
            added[dose.state] = graph.add(dose.amount)
        vectors = [self._rates, initial, *doses]
        self._reached = [system.states if c in timing else self._reach(c, vectors) for c in wanted]
        self.rates, self.initial = self._compile(self._rates), self._compile(initial)
        codes = {added: self._compile(added) for added in set(map(tuple, doses))}
        self.doses = [codes[tuple(added)] for added in doses]

    @cached_property
    def jacobian(self) -> Code:
        """The derivatives of the rates by the states alone, row by row."""
        graph, system = self._graph, self.system
        slopes = [graph.slope(rate, state) for rate in self._rates for state in system.states]
        return scalar_code(graph, slopes, system.constants, system.time, system.states)

    def _reach(self, name: str | int, vectors: Sequence[Sequence[int]]) -> set[Hashable]:
        """The states on which a constant can act. The other sensitivities stay zero."""
        states = self.system.states
        uses = [
            set[Hashable]([i]).union(*(self._graph.leaves(vector[i]) for vector in vectors))
            for i in range(len(states))
        ]
        reached: set[Hashable] = {name}
        while more := {s for s, used in zip(states, uses, strict=True) if used & reached} - reached:
            reached |= more
        return reached

    def _compile(self, nodes: Sequence[int]) -> Code:
        graph, system = self._graph, self.system
        outputs, variables = list(nodes), list[Hashable](system.states)
        for name, reached in zip(self.wanted, self._reached, strict=True):
            variables += [(state, name) for state in system.states]
            for node in nodes:
                moved = [s for s in system.states if s in reached and s in graph.leaves(node)]
                terms = [(graph.slope(node, s), graph.name((s, name))) for s in moved]
                outputs.append(graph.apply("+", graph.dot(terms), graph.slope(node, name)))
        return scalar_code(graph, outputs, system.constants, system.time, variables)
