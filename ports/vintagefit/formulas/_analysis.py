"""What an expression's form tells: where it is linear, and why it is undefined."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from vintagefit.formulas._expression import Expression
from vintagefit.formulas._operations import OPERATORS, Operation

_CURVED = 2


def linear_names(expression: Expression, candidates: Iterable[str]) -> list[str]:
    """As many of the names as the expression is linear in, all at once."""
    chosen: list[str] = []
    for name in candidates:
        trial = {*chosen, name}
        if expression.fold(lambda leaf, trial=trial: int(leaf in trial), _degree) < _CURVED:  # type: ignore[misc]
            chosen.append(name)
    return chosen


def _degree(operation: Operation, degrees: list[int]) -> int:
    match operation.name, degrees:
        case "+" | "-" | "negative", _:
            return max(degrees)
        case "*", _:
            return min(sum(degrees), _CURVED)
        case ("/", [degree, 0]):
            return degree
        case ("if", [0, *branches]):
            return max(branches)
    return _CURVED if any(degrees) else 0


def undefined_step(expression: Expression, values: Mapping[str, float]) -> str | None:
    """The operation that makes the value NaN or infinite, such as `0/0`, if one does."""

    def apply(operation: Operation, operands: list[tuple[Any, str | None]]) -> tuple[Any, Any]:
        numbers = [number for number, _ in operands]
        value = operation.value(*numbers)
        if np.isfinite(value):
            return value, None
        if operation.name == "if" and np.isfinite(numbers[0]):
            return operands[1 if numbers[0] else 2]
        texts = [f"{number + 0.0:g}" for number in numbers]
        own = f"{operation.name}({', '.join(texts)})"
        if operation.name in OPERATORS:
            own = operation.name.join(f"({text})" if text[0] == "-" else text for text in texts)
        return value, next((cause for _, cause in operands if cause), own)

    def leaf(step: np.float64 | str) -> tuple[Any, str | None]:
        return np.float64(values[step]) if isinstance(step, str) else step, None

    with np.errstate(all="ignore"):
        return expression.fold(leaf, apply)[1]
