"""A parsed expression: a flat program for a stack machine, its value and its derivatives."""

import operator
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vintagefit.formulas._operations import OPERATIONS, Operation, safe_product

Array: TypeAlias = NDArray[np.float64]
Step: TypeAlias = np.float64 | str | Operation  # push a number, push a name's value, apply
_Value = TypeVar("_Value")


class Quoted(str):
    """A name in quotes. Beside == or != it may turn out to be a piece of text."""

    __slots__ = ()


@dataclass(frozen=True)
class Expression:
    """One side of a formula. Outside a function's domain it gives NaN or infinity, silently."""

    text: str
    names: tuple[str, ...]
    """The names that it uses, in order of first appearance."""
    program: tuple[Step, ...] = field(repr=False)

    @classmethod
    def of(cls, steps: Iterable[Step], text: str = "") -> "Expression":
        program = tuple(steps)
        names = dict.fromkeys(str(step) for step in program if isinstance(step, str))
        return cls(text, tuple(names), program)

    def evaluate(self, values: Mapping[str, ArrayLike]) -> Array:
        """A new array, of the shape to which the values of `names` broadcast."""
        arrays = self._arrays(values)
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self.program:
                if not isinstance(step, Operation):
                    stack.append(arrays[step] if isinstance(step, str) else step)
                else:
                    count = -len(step.slopes)
                    stack[count:] = [step.value(*stack[count:])]
        return np.array(stack[0]) if len(self.program) == 1 else np.asarray(stack[0])

    def derivatives(self, values: Mapping[str, ArrayLike], names: Sequence[str]) -> Array:
        """The exact partial derivatives: `result[..., j]` is that with respect to `names[j]`.

        The other axes are those of `evaluate`. For a name that holds an array, each element
        of the result is differentiated with respect to its own element of that array.
        """
        return np.moveaxis(self.expand(values, names)[1], 0, -1)

    def expand(self, values: Mapping[str, ArrayLike], names: Sequence[str]) -> tuple[Array, Array]:
        """The value, and the derivatives along a new first axis."""
        arrays = self._arrays(values)
        with np.errstate(all="ignore"):
            value, slopes = self._forward(arrays, names, operator.mul)
            if (np.isnan(slopes) & np.isfinite(value)).any():
                value, slopes = self._forward(arrays, names, safe_product)
        if (undefined := np.isnan(value)).any():
            np.copyto(slopes, np.nan, where=undefined)
        return value, slopes

    def _forward(
        self, arrays: dict[str, Any], names: Sequence[str], times: Callable[[Any, Any], Any]
    ) -> tuple[Array, Array]:
        """Forward mode: each value carries its derivatives by the names that it depends on."""
        stack: list[tuple[Any, dict[str, Any]]] = []
        for step in self.program:
            if isinstance(step, str):
                stack.append((arrays[step], {step: _ONE} if step in names else {}))
            elif not isinstance(step, Operation):
                stack.append((step, {}))
            else:
                count = -len(step.slopes)
                stack[count:] = [_chain(step, stack[count:], times)]
        value, partials = stack[0]
        result = np.empty((len(names), *value.shape))
        for j, name in enumerate(names):
            result[j] = partials.get(name, 0.0)
        return value, result

    def _arrays(self, values: Mapping[str, ArrayLike]) -> dict[str, Any]:
        try:
            # [()] unwraps a scalar, whose arithmetic is quicker than that of an array.
            return {name: np.asarray(values[name], np.float64)[()] for name in self.names}
        except KeyError as error:
            raise ValueError(f"the formula needs a value for {error}") from None

    def fold(
        self,
        leaf: Callable[[np.float64 | str], _Value],
        apply: Callable[[Operation, list[_Value]], _Value],
    ) -> _Value:
        """Run the program on values of any kind."""
        stack: list[_Value] = []
        for step in self.program:
            if isinstance(step, Operation):
                count = -len(step.slopes)
                stack[count:] = [apply(step, stack[count:])]
            else:
                stack.append(leaf(step))
        return stack[0]

    def applications(self, names: Collection[str]) -> Iterator[tuple[str, list["Expression"]]]:
        """The operations of these names, each with its operands; inner ones come first."""
        starts: list[int] = []
        for end, step in enumerate(self.program):
            if not isinstance(step, Operation):
                starts.append(end)
                continue
            edges = [*starts[-len(step.slopes) :], end]
            starts[-len(step.slopes) :] = edges[:1]
            if step.name in names:
                parts = (self.program[a:b] for a, b in pairwise(edges))
                yield step.name, [Expression.of(part) for part in parts]

    def substitute(self, meanings: Mapping[str, "Expression"]) -> "Expression":
        """With these names written out."""
        steps: list[Step] = []
        for step in self.program:
            steps += (
                meanings[step].program if isinstance(step, str) and step in meanings else [step]
            )
        return Expression.of(steps, self.text)

    def with_numbers(self, numbers: Mapping[str, float]) -> "Expression":
        return self.substitute(
            {name: Expression.of([np.float64(v)]) for name, v in numbers.items()}
        )


def combine(operation: str, *operands: Expression | str | float) -> Expression:
    """An operation on expressions, names and numbers."""
    steps: list[Step] = []
    for each in operands:
        if isinstance(each, Expression):
            steps += each.program
        else:
            steps.append(each if isinstance(each, str) else np.float64(each))
    return Expression.of([*steps, OPERATIONS[operation]])


_ONE = 1.0


def _chain(
    step: Operation, operands: list[tuple[Any, dict[str, Any]]], times: Callable[[Any, Any], Any]
) -> tuple[Any, dict[str, Any]]:
    arguments = [argument for argument, _ in operands]
    value = step.value(*arguments)
    partials: dict[str, Any] = {}
    for slope_of, (_, inner) in zip(step.slopes, operands, strict=True):
        if not inner:
            continue
        slope = slope_of(value, *arguments)
        is_one = isinstance(slope, float) and slope == 1.0
        for name, partial in inner.items():
            term = partial if is_one else slope if partial is _ONE else times(slope, partial)
            partials[name] = partials[name] + term if name in partials else term
    return value, partials
