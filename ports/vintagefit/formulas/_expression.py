"""A parsed expression: a flat program for a stack machine, its value and its derivatives."""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vintagefit.formulas._operations import Operation, safe_product

Array: TypeAlias = NDArray[np.float64]
Step: TypeAlias = np.float64 | str | Operation  # push a number, push a name's value, apply


@dataclass(frozen=True)
class Expression:
    """One side of a formula. Outside a function's domain it gives NaN or infinity, silently."""

    text: str
    names: tuple[str, ...]
    """The names that it uses, in order of first appearance."""
    _program: tuple[Step, ...] = field(repr=False, compare=False)

    def evaluate(self, values: Mapping[str, ArrayLike]) -> Array:
        """A new array, of the shape to which the values of `names` broadcast."""
        arrays = self._arrays(values)
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self._program:
                if not isinstance(step, Operation):
                    stack.append(arrays[step] if isinstance(step, str) else step)
                elif len(step.slopes) == 1:
                    stack[-1] = step.value(stack[-1])
                else:
                    stack[-2:] = [step.value(stack[-2], stack[-1])]
        return np.array(stack[0]) if len(self._program) == 1 else np.asarray(stack[0])

    def derivatives(self, values: Mapping[str, ArrayLike], names: Sequence[str]) -> Array:
        """The exact partial derivatives: `result[..., j]` is that with respect to `names[j]`.

        The other axes are those of `evaluate`. For a name that holds an array, each element
        of the result is differentiated with respect to its own element of that array.
        """
        arrays = self._arrays(values)
        with np.errstate(all="ignore"):
            result = self._forward(arrays, names, operator.mul)
            if np.isnan(result).any():
                result = self._forward(arrays, names, safe_product)
        return np.moveaxis(result, 0, -1)

    def _forward(
        self, arrays: dict[str, Any], names: Sequence[str], times: Callable[[Any, Any], Any]
    ) -> Array:
        """Forward mode: each value carries its derivatives by the names that it depends on."""
        stack: list[tuple[Any, dict[str, Any]]] = []
        for step in self._program:
            if isinstance(step, str):
                stack.append((arrays[step], {step: 1.0} if step in names else {}))
            elif not isinstance(step, Operation):
                stack.append((step, {}))
            else:
                count = len(step.slopes)
                stack[-count:] = [_chain(step, stack[-count:], times)]
        value, partials = stack[0]
        result = np.empty((len(names), *np.shape(value)))
        for j, name in enumerate(names):
            result[j] = partials.get(name, 0.0)
        np.copyto(result, np.nan, where=np.isnan(value))
        return result

    def _arrays(self, values: Mapping[str, ArrayLike]) -> dict[str, Any]:
        try:
            # [()] unwraps a scalar, whose arithmetic is quicker than that of an array.
            return {name: np.asarray(values[name], np.float64)[()] for name in self.names}
        except KeyError as error:
            raise ValueError(f"the formula needs a value for {error}") from None


def _chain(
    step: Operation, operands: list[tuple[Any, dict[str, Any]]], times: Callable[[Any, Any], Any]
) -> tuple[Any, dict[str, Any]]:
    arguments = [argument for argument, _ in operands]
    value = step.value(*arguments)
    partials: dict[str, Any] = {}
    for slope_of, (_, inner) in zip(step.slopes, operands, strict=True):
        slope = slope_of(value, *arguments) if inner else 1.0
        is_one = isinstance(slope, float) and slope == 1.0
        for name, partial in inner.items():
            term = partial if is_one else times(slope, partial)
            partials[name] = partials[name] + term if name in partials else term
    return value, partials
