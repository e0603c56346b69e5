"""Expressions as one graph, in which equal parts are one node and derivatives are further nodes."""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any, NamedTuple

from vintagefit.formulas._expression import Expression
from vintagefit.formulas._operations import COMPARISONS, OPERATIONS, Operation

_FLAT = (*COMPARISONS, "and", "or", "not", "sign")
_STEP = 1e-5  # relative, for the slope of a function's slope


class _Node(NamedTuple):
    operation: Operation | None
    operands: tuple[int, ...]
    leaves: frozenset[Hashable]
    """The names on which it depends."""


class Graph:
    """A node is known by its place in `nodes`, which is after those of its operands."""

    def __init__(self) -> None:
        self.nodes: list[_Node] = []
        self._known: dict[Hashable, int] = {}
        self.numbers: dict[int, float] = {}
        self._slopes: dict[tuple[int, Hashable], int] = {}
        self.zero, self.one = self.number(0.0), self.number(1.0)

    def _node(self, key: Hashable, node: _Node) -> int:
        if (index := self._known.setdefault(key, len(self.nodes))) == len(self.nodes):
            self.nodes.append(node)
        return index

    def number(self, value: float) -> int:
        index = self._node(("number", value), _Node(None, (), frozenset()))
        self.numbers[index] = float(value)
        return index

    def name(self, name: Hashable) -> int:
        return self._node(("name", name), _Node(None, (), frozenset([name])))

    def leaves(self, node: int) -> frozenset[Hashable]:
        return self.nodes[node].leaves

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
        leaves = self.nodes[operands[0]].leaves
        for k in operands[1:]:
            leaves |= self.nodes[k].leaves
        return self._node((operation.name, operands), _Node(operation, operands, leaves))

    def _simplify(self, name: str, operands: tuple[int, ...]) -> int | None:
        a, b = operands[0], operands[-1]
        if (name in "+-" and b == self.zero) or (name in "*/^" and b == self.one):
            return a
        if (name == "+" and a == self.zero) or (name == "*" and a == self.one):
            return b
        if name == "negative" and a in self.numbers:
            return self.number(-self.numbers[a])
        if name == "if" and operands[1] == b:
            return b
        if name == "^" and self.numbers.get(b) == 2:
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
        for index in self.needed([root], name):
            if (index, name) not in self._slopes:
                self._slopes[index, name] = self._chain(index, name)
        return self._slopes.get((root, name), self.zero)

    def _chain(self, index: int, name: Hashable) -> int:
        operation, operands, _ = self.nodes[index]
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
            case "^" if operands[1] in self.numbers and (power := self.numbers[operands[1]]):
                lower = self.apply("^", operands[0], self.number(power - 1))
                return self.dot([(self.apply("*", operands[1], lower), inner[0])])
            case other if other in _FLAT:
                return self.zero
        moving = [k for k, slope in enumerate(inner) if slope != self.zero]
        return self.dot(
            (self.apply(_slope_of(operation, k), index, *operands), inner[k]) for k in moving
        )

    def needed(self, roots: Iterable[int], name: Hashable = None) -> list[int]:
        """The nodes under the roots, operands first; with a name, those that depend on it."""
        found, waiting = set(), list(roots)
        while waiting:
            node = self.nodes[index := waiting.pop()]
            if index not in found and (name is None or name in node.leaves):
                found.add(index)
                waiting += node.operands
        return sorted(found)


def _slope_of(operation: Operation, k: int) -> Operation:
    """The slope by the k-th argument, as an operation on the result and the arguments."""
    slope = operation.slopes[k]
    bends = tuple(partial(_bend, slope, j) for j in range(len(operation.slopes) + 1))
    return Operation(f"slope {k} of {operation.name}", slope, bends)


def _bend(slope: Callable[..., Any], j: int, _: Any, *arguments: Any) -> Any:
    step = _STEP * (abs(arguments[j]) or 1.0)
    before, at, after = arguments[:j], arguments[j], arguments[j + 1 :]
    return (slope(*before, at + step, *after) - slope(*before, at - step, *after)) / (2 * step)
