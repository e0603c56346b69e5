"""Expressions as one graph, differentiated and turned into straight-line scalar code.

An integrator calls its right-hand side thousands of times with single numbers, and NumPy is
slow at that. The code is written from the graph alone. Its names are ours, and its numbers and
functions are handed to it as objects, so no text of the user's is ever run.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from vintagefit.formulas._expression import Expression
from vintagefit.formulas._operations import COMPARISONS, OPERATIONS, Operation

_INLINE = {sign: f"{{}} {sign} {{}}" for sign in "+-*/"}
_INLINE |= {sign: f"one if {{}} {sign} {{}} else zero" for sign in (*COMPARISONS, "and", "or")}
_INLINE |= {"not": "zero if {} else one", "if": "{1} if {0} else {2}"}
_INLINE |= {"negative": "-{}", "mod": "{} % {}"}
_QUICK: dict[str, Callable[..., Any]] = {"^": math.pow, "abs": abs, "min": min, "max": max}
_STEP = 1e-5  # relative, for the slope of a function's slope


class _Node(NamedTuple):
    operation: Operation | None
    operands: tuple[int, ...]
    leaves: frozenset[Hashable]
    """The names on which it depends."""


@dataclass(frozen=True)
class Code:
    """Functions that take the constants and return `f(t, values) -> list`."""

    quick: Callable[[Sequence[float]], Callable[[float, Sequence[float]], list[float]]]
    """On Python's floats, which raise ArithmeticError or ValueError outside a domain."""
    careful: Callable[[Iterable[Any]], Callable[[Any, Iterable[Any]], list[Any]]]
    """On NumPy's scalars, which give infinity or NaN."""


class Graph:
    """Nodes are numbers that index it. Equal subexpressions are one node."""

    def __init__(self) -> None:
        self._nodes: list[_Node] = []
        self._known: dict[Hashable, int] = {}
        self._numbers: dict[int, float] = {}
        self._slopes: dict[tuple[int, Hashable], int] = {}
        self.zero, self.one = self.number(0.0), self.number(1.0)

    def _node(self, key: Hashable, node: _Node) -> int:
        if (index := self._known.setdefault(key, len(self._nodes))) == len(self._nodes):
            self._nodes.append(node)
        return index

    def number(self, value: float) -> int:
        index = self._node(("number", value), _Node(None, (), frozenset()))
        self._numbers[index] = float(value)
        return index

    def name(self, name: Hashable) -> int:
        return self._node(("name", name), _Node(None, (), frozenset([name])))

    def leaves(self, node: int) -> frozenset[Hashable]:
        return self._nodes[node].leaves

    def add(self, expression: Expression) -> int:
        return expression.fold(
            lambda leaf: self.name(str(leaf)) if isinstance(leaf, str) else self.number(leaf),
            lambda operation, operands: self.apply(operation, *operands),
        )

    def apply(self, operation: Operation | str, *operands: int) -> int:
        if isinstance(operation, str):
            operation = OPERATIONS[operation]
        if (simpler := self._simplify(operation.name, operands)) is not None:
            return simpler
        leaves = frozenset[Hashable]().union(*(self._nodes[k].leaves for k in operands))
        return self._node((operation.name, operands), _Node(operation, operands, leaves))

    def _simplify(self, name: str, operands: tuple[int, ...]) -> int | None:
        a, b = operands[0], operands[-1]
        if (name in "+-" and b == self.zero) or (name in "*/^" and b == self.one):
            return a
        if (name == "+" and a == self.zero) or (name == "*" and a == self.one):
            return b
        if name == "negative" and a in self._numbers:
            return self.number(-self._numbers[a])
        if name == "if" and operands[1] == b:
            return b
        if name == "^" and self._numbers.get(b) == 2:
            return self.apply("*", a, a)
        return None

    def dot(self, pairs: Iterable[tuple[int, int]]) -> int:
        total = self.zero
        for a, b in pairs:
            if self.zero not in (a, b):
                total = self.apply("+", total, self.apply("*", a, b))
        return total

    def slope(self, root: int, name: Hashable) -> int:
        """The partial derivative by a name."""
        for index in self._needed([root], name):
            if (index, name) not in self._slopes:
                self._slopes[index, name] = self._chain(index, name)
        return self._slopes.get((root, name), self.zero)

    def _chain(self, index: int, name: Hashable) -> int:
        operation, operands, _ = self._nodes[index]
        if operation is None:
            return self.one
        inner = [self._slopes.get((k, name), self.zero) for k in operands]
        match operation.name:
            case "+" | "-" | "negative":
                return self.apply(operation, *inner)
            case "*":
                return self.dot(zip(inner, operands[::-1], strict=True))
            case "/":
                top = self.apply("-", inner[0], self.dot([(index, inner[1])]))
                return top if top == self.zero else self.apply("/", top, operands[1])
            case "if":  # a choice, so that a branch is not heard of where it is undefined
                return self.apply(operation, operands[0], *inner[1:])
            case other if other in _INLINE and other != "mod":
                return self.zero
        moving = [k for k, slope in enumerate(inner) if slope != self.zero]
        return self.dot(
            (self.apply(_slope_of(operation, k), index, *operands), inner[k]) for k in moving
        )

    def _needed(self, roots: Iterable[int], name: Hashable = None) -> list[int]:
        """The nodes under the roots, operands first; with a name, those that depend on it."""
        found, waiting = set(), list(roots)
        while waiting:
            node = self._nodes[index := waiting.pop()]
            if index not in found and (name is None or name in node.leaves):
                found.add(index)
                waiting += node.operands
        return sorted(found)

    def compile(
        self,
        outputs: Sequence[int],
        constants: Sequence[Hashable],
        time: Hashable,
        variables: Sequence[Hashable],
    ) -> Code:
        def listed(nodes: Iterable[int]) -> str:
            return f"[{', '.join(f'v{k}' for k in nodes)}]"

        outer = [f"{listed(map(self.name, constants))} = constants"]
        inner = [f"{listed(map(self.name, variables))} = values"]
        quick: dict[str, Any] = {"__builtins__": {}}
        careful, changing = dict(quick), {time, *variables}
        for k in self._needed(outputs):
            operation, operands, leaves = self._nodes[k]
            if k in self._numbers:
                quick[f"v{k}"], careful[f"v{k}"] = self._numbers[k], np.float64(self._numbers[k])
            elif operation is not None:
                names = [f"v{each}" for each in operands]
                if operation.name in _INLINE:
                    value = _INLINE[operation.name].format(*names)
                else:
                    value = f"f{k}({', '.join(names)})"
                    quick[f"f{k}"], careful[f"f{k}"] = _on_floats(operation), _on_scalars(operation)
                (outer if changing.isdisjoint(leaves) else inner).append(f"v{k} = {value}")
        inner.append(f"return {listed(outputs)}")
        outer += ["\n        ".join([f"def f(v{self.name(time)}, values):", *inner]), "return f"]
        code = compile("\n    ".join(["def bind(constants):", *outer]), "<model>", "exec")
        for namespace, kind in ((quick, float), (careful, np.float64)):
            namespace |= {"zero": kind(0), "one": kind(1)}
            exec(code, namespace)
        return Code(quick["bind"], careful["bind"])


def _on_floats(operation: Operation) -> Callable[..., Any]:
    known = _QUICK.get(operation.name) or getattr(math, operation.name, None)
    return known or (lambda *numbers: float(operation.value(*numbers)))


def _on_scalars(operation: Operation) -> Callable[..., Any]:
    return lambda *numbers: np.float64(operation.value(*numbers))


def _slope_of(operation: Operation, k: int) -> Operation:
    """The slope by the k-th argument, as an operation on the result and the arguments."""
    slope = operation.slopes[k]
    if operation.name in ("^", "pow") and k == 0:
        slope = _power_slope
    bends = tuple(partial(_bend, slope, j) for j in range(len(operation.slopes) + 1))
    return Operation(f"slope {k} of {operation.name}", slope, bends)


def _power_slope(value: Any, base: Any, exponent: Any) -> Any:
    # Python's ** would answer a negative base with a complex number.
    return exponent * np.power(base, exponent - (exponent != 0))


def _bend(slope: Callable[..., Any], j: int, _: Any, *arguments: Any) -> Any:
    step = _STEP * (abs(arguments[j]) or 1.0)
    above, below = (
        slope(*arguments[:j], arguments[j] + each, *arguments[j + 1 :]) for each in (step, -step)
    )
    return (above - below) / (2 * step)
