"""Nodes of a graph as straight-line Python.

An integrator calls its right-hand side thousands of times with single numbers, and a search its
formula with short columns; an interpreter's own time would be most of either. The code is written
from the graph alone. Its names are ours, and its numbers and functions are handed to it as
objects, so no text of the user's is ever run.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import lru_cache
from types import CodeType
from typing import Any, NamedTuple

import numpy as np

from vintagefit.formulas._expression import Expression, Step
from vintagefit.formulas._graph import Graph
from vintagefit.formulas._operations import COMPARISONS, Operation

Names = Sequence[Hashable]
_ARITHMETIC = {sign: f"{{}} {sign} {{}}" for sign in "+-*/"} | {"negative": "-{}"}
_SCALAR = _ARITHMETIC | {"mod": "{} % {}"}
_SCALAR |= {"not": "zero if {} else one", "if": "{1} if {0} else {2}"}
_SCALAR |= {sign: f"one if {{}} {sign} {{}} else zero" for sign in (*COMPARISONS, "and", "or")}
_ON_FLOATS: dict[str, Callable[..., Any]] = {"^": math.pow, "abs": abs, "min": min, "max": max}


class Code(NamedTuple):
    """Functions that take the constants and return `f(t, values) -> list`."""

    quick: Callable[[Sequence[float]], Callable[[float, Sequence[float]], list[float]]]
    """On Python's floats, which raise ArithmeticError or ValueError outside a domain."""
    careful: Callable[[Iterable[Any]], Callable[[Any, Iterable[Any]], list[Any]]]
    """On NumPy's scalars, which give infinity or NaN."""


def scalar_code(
    graph: Graph, outputs: Sequence[int], constants: Names, time: Hashable, variables: Names
) -> Code:
    """What depends on the constants alone is worked out once."""
    code = _write(graph, outputs, constants, time, variables)
    return Code(_load(code, graph, float, _on_floats), _load(code, graph, np.float64, _on_scalars))


@lru_cache(128)
def array_code(
    program: tuple[Step, ...], names: tuple[str, ...], by: tuple[str, ...]
) -> Callable[..., list[Any]]:
    """`f(None, values)` gives an expression's value and its slopes. Zero times infinity is NaN."""
    graph = Graph()
    root = graph.add(Expression.of(program))
    outputs = [root, *(graph.slope(root, name) for name in by)]
    code = _write(graph, outputs, (), None, names)
    function: Callable[..., list[Any]] = _load(code, graph, np.float64, lambda each: each.value)(())
    return function


def _write(
    graph: Graph, outputs: Sequence[int], constants: Names, time: Hashable, variables: Names
) -> CodeType:
    """Code for single numbers, or for arrays if there is no `time`."""
    inline = _ARITHMETIC if time is None else _SCALAR

    def listed(nodes: Iterable[int]) -> str:
        return ", ".join(f"v{k}" for k in nodes)

    outer = [f"[{listed(map(graph.name, constants))}] = constants"]
    inner = [f"def f(v{graph.name(time)}, values):"]
    inner += [f"[{listed(map(graph.name, variables))}] = values"]
    changing = {time, *variables}
    for k in graph.needed(outputs):
        operation, operands, leaves = graph.nodes[k]
        if operation is not None:
            form = inline.get(operation.name, f"f{k}({listed(operands)})")
            line = f"v{k} = {form.format(*(f'v{each}' for each in operands))}"
            (outer if changing.isdisjoint(leaves) else inner).append(line)
    outer += ["\n        ".join([*inner, f"return [{listed(outputs)}]"]), "return f"]
    return compile("\n    ".join(["def bind(constants):", *outer]), "<model>", "exec")


def _load(
    code: CodeType, graph: Graph, kind: Callable[[float], Any], adapt: Callable[[Operation], Any]
) -> Any:
    namespace: dict[str, Any] = {"__builtins__": {}, "zero": kind(0), "one": kind(1)}
    namespace |= {f"v{k}": kind(number) for k, number in graph.numbers.items()}
    for k, node in enumerate(graph.nodes):
        if node.operation is not None and node.operation.name not in _ARITHMETIC:
            namespace[f"f{k}"] = adapt(node.operation)
    exec(code, namespace)
    return namespace["bind"]


def _on_floats(operation: Operation) -> Callable[..., Any]:
    known = _ON_FLOATS.get(operation.name) or getattr(math, operation.name, None)
    return known or (lambda *numbers: float(operation.value(*numbers)))


def _on_scalars(operation: Operation) -> Callable[..., Any]:
    return lambda *numbers: np.float64(operation.value(*numbers))
