"""A formula or a function, with its names bound to parameters and columns.

Both take `x` with one explanatory column to a row, and `beta` with all the parameters.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.formulas._expression import Expression

# What an argument of a function receives: a parameter by its position in `beta`, or rows of `x`.
Source: TypeAlias = tuple[str, int | slice]


@dataclass(frozen=True)
class FormulaModel:
    expression: Expression
    parameters: tuple[str, ...]
    rows: Mapping[str, int]
    """The row of `x` for each name. Two spellings may share one."""

    def _bind(self, x: Array, beta: Array) -> dict[str, Any]:
        values = dict(zip(self.parameters, beta, strict=True))
        return values | {name: x[j] for name, j in self.rows.items()}

    def values(self, x: Array, beta: Array) -> Array:
        values = self.expression.evaluate(self._bind(x, beta))
        return values if self.rows else values + np.zeros(x.shape[1])

    def slopes(self, x: Array, beta: Array, wanted: Sequence[int], *, by_x: bool) -> Array:
        """The derivatives by the wanted parameters and then, if asked, by the rows of `x`."""
        names = [self.parameters[k] for k in wanted] + (list(self.rows) if by_x else [])
        slopes = self.expression.derivatives(self._bind(x, beta), names).T
        if not self.rows:
            return slopes[:, np.newaxis] + np.zeros(x.shape[1])
        if by_x and len(self.rows) > len(x):
            merged = np.zeros((len(wanted) + len(x), x.shape[1]))
            targets = [*range(len(wanted)), *(len(wanted) + j for j in self.rows.values())]
            np.add.at(merged, targets, slopes)
            return merged
        return slopes


@dataclass(frozen=True)
class FunctionModel:
    function: Callable[..., Any]
    positional: tuple[Source, ...]
    keywords: Mapping[str, Source]

    def call(self, x: Array, beta: Array) -> Array:
        def argument(kind: str, index: int | slice) -> Any:
            # A copy, since some functions work in place.
            return x[index].copy() if kind == "x" else beta[index]

        returned = self.function(
            *(argument(*source) for source in self.positional),
            **{name: argument(*source) for name, source in self.keywords.items()},
        )
        values, n = np.ma.filled(returned, np.nan), x.shape[1]
        if values.dtype.kind not in "biuf":
            kind = "complex numbers" if values.dtype.kind == "c" else type(returned).__name__
            raise TypeError(f"the model must return real numbers, not {kind}")
        if values.shape not in ((), (n,)):
            raise ValueError(f"the model returned shape {values.shape} for {n} rows")
        return np.full(n, values, np.float64)

    def values(self, x: Array, beta: Array) -> Array:
        try:
            return self.call(x, beta)
        except (ArithmeticError, ValueError):  # what `math` raises where NumPy gives NaN
            return np.full(x.shape[1], np.nan)


Model: TypeAlias = FormulaModel | FunctionModel
