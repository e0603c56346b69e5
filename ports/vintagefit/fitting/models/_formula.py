"""A formula for each response, with the names bound to parameters and columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.models._model import Model
from vintagefit.formulas._expression import Expression, combine

_RESPONSE = ""  # no formula can spell it


@dataclass(frozen=True)
class FormulaModel(Model):
    """Further axes of `x` and `beta` broadcast, so that many fits are evaluated at once."""

    exact = True

    outputs: tuple[Expression, ...]
    parameters: tuple[str, ...]
    rows: Mapping[str, int]
    """The row of `x` for each name. Two spellings may share one."""

    @cached_property
    def expression(self) -> Expression:
        """One for all responses."""
        whole = self.outputs[-1]
        for k in reversed(range(len(self.outputs) - 1)):
            whole = combine("if", combine("-", _RESPONSE, k), whole, self.outputs[k])
        return whole

    def bind(self, x: Array, beta: Array) -> dict[str, Any]:
        values = dict(zip(self.parameters, beta, strict=True))
        if len(self.outputs) > 1:
            values[_RESPONSE] = x[-1]
        return values | {name: x[j] for name, j in self.rows.items()}

    def values(self, x: Array, beta: Array) -> Array:
        values = self.expression.evaluate(self.bind(x, beta))
        return values if self.rows else values + np.zeros(x.shape[1:])

    def expand(
        self, x: Array, beta: Array, wanted: Sequence[int], *, by_x: bool = False
    ) -> tuple[Array, Array]:
        names = [self.parameters[k] for k in wanted] + (list(self.rows) if by_x else [])
        values, slopes = self.expression.expand(self.bind(x, beta), names)
        if values.ndim < x.ndim - 1:  # no column is used
            zeros = np.zeros(x.shape[1:])
            values, slopes = values + zeros, slopes[:, np.newaxis] + zeros
        if by_x and list(self.rows.values()) != list(range(len(x))):
            merged = np.zeros((len(wanted) + len(x), *values.shape))
            targets = [*range(len(wanted)), *(len(wanted) + j for j in self.rows.values())]
            for target, row in zip(targets, slopes, strict=True):
                merged[target] += row
            return values, merged
        return values, slopes
