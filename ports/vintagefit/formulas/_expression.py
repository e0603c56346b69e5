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
_ONE = 1.0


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
        with np.errstate(all="ignore"):
            value = self.fold(lambda leaf: arrays.get(leaf, leaf), lambda step, at: step.value(*at))
        return np.array(value) if len(self.program) == 1 else np.asarray(value)

    def expand(self, values: Mapping[str, ArrayLike], names: Sequence[str]) -> tuple[Array, Array]:
        """The value, and the exact partial derivatives by `names` along a new first axis.

        For a name that holds an array, each element of the value is differentiated with respect
        to its own element of that array.
        """
        arrays = self._arrays(values)
        with np.errstate(all="ignore"):
            value, slopes = self._forward(arrays, names, operator.mul)
            if (np.isnan(slopes) & np.isfinite(value)).any():
                value, slopes = self._forward(arrays, names, safe_product)
        if (undefined := np.isnan(value)).any():
            np.copyto(slopes, np.nan, where=undefined)
        return value, slopes

    def _forward(
        self, arrays: dict[Any, Any], names: Sequence[str], times: Callable[[Any, Any], Any]
    ) -> tuple[Array, Array]:
        """Forward mode: each value carries its derivatives by the names that it depends on."""
        wanted = set(names)
        value, partials = self.fold(
            lambda leaf: (arrays.get(leaf, leaf), {leaf: _ONE} if leaf in wanted else {}),
            lambda step, operands: _chain(step, operands, times),
        )
        result = np.empty((len(names), *value.shape))
        for j, name in enumerate(names):
            result[j] = partials.get(name, 0.0)
        return value, result

    def _arrays(self, values: Mapping[str, ArrayLike]) -> dict[Any, Any]:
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
            is_meant = isinstance(step, str) and step in meanings
            steps += meanings[str(step)].program if is_meant else [step]
        return Expression.of(steps, self.text)

    def with_numbers(self, numbers: Mapping[str, float]) -> "Expression":
        meanings = {name: Expression.of([np.float64(v)]) for name, v in numbers.items()}
        return self.substitute(meanings)


def combine(operation: str, *operands: Expression | str | float) -> Expression:
    """An operation on expressions, names and numbers."""
    steps: list[Step] = []
    for each in operands:
        if isinstance(each, Expression):
            steps += each.program
        else:
            steps.append(each if isinstance(each, str) else np.float64(each))
    return Expression.of([*steps, OPERATIONS[operation]])


ZERO = Expression.of([np.float64(0.0)])


def _chain(
    step: Operation, operands: list[tuple[Any, dict[Any, Any]]], times: Callable[[Any, Any], Any]
) -> tuple[Any, dict[Any, Any]]:
    arguments = [argument for argument, _ in operands]
    value = step.value(*arguments)
    partials: dict[Any, Any] = {}
    for slope_of, (_, inner) in zip(step.slopes, operands, strict=True):
        if not inner:
            continue
        slope = slope_of(value, *arguments)
        is_one = isinstance(slope, float) and slope == 1.0
        for name, partial in inner.items():
            term = partial if is_one else slope if partial is _ONE else times(slope, partial)
            partials[name] = partials[name] + term if name in partials else term
    return value, partials
