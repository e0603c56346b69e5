"""A formula for each response, with the names bound to parameters and columns."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.models._model import Model
from vintagefit.formulas._code import array_code
from vintagefit.formulas._expression import Expression, combine

_RESPONSE = ""  # the name for the response's number; no formula can use it
_SHORT_COLUMNS, _SHORT_PROGRAM = 5000, 500  # within these, compiled code is worth making


@dataclass(frozen=True)
class FormulaModel(Model):
    """Further axes of `x` and `beta` hold many fits. The caller silences NumPy's warnings."""

    exact = True

    outputs: tuple[Expression, ...]
    parameters: tuple[str, ...]
    rows: Mapping[str, int]
    """The row of `x` for each name. Two names of one column share a row."""

    @cached_property
    def expression(self) -> Expression:
        """One formula for all responses, which chooses among them by the last row of `x`."""
        whole = self.outputs[-1]
        for k in reversed(range(len(self.outputs) - 1)):
            whole = combine("if", combine("-", _RESPONSE, k), whole, self.outputs[k])
        return whole

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {**self.rows, **({_RESPONSE: -1} if len(self.outputs) > 1 else {})}

    def _arguments(self, x: Array, beta: Array) -> list[Any]:
        return [beta[k] for k in range(len(beta))] + [x[j] for j in self._columns.values()]

    def bind(self, x: Array, beta: Array) -> dict[str, Any]:
        return dict(zip([*self.parameters, *self._columns], self._arguments(x, beta), strict=True))

    @cached_property
    def _code(self) -> dict[tuple[str, ...], Callable[..., list[Any]]]:
        return {}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.outputs, self.parameters, self.rows)

    def _compiled(self, x: Array, beta: Array, by: tuple[str, ...]) -> list[Any] | None:
        """The value and its derivatives from compiled code; None where compiling does not pay."""
        if x.ndim != beta.ndim + 1 or x.shape[1] * beta[:1].size > _SHORT_COLUMNS or x.ndim > 3:
            return None
        if (code := self._code.get(by)) is None:
            if len(program := self.expression.program) > _SHORT_PROGRAM:
                return None
            code = self._code[by] = array_code(program, (*self.parameters, *self._columns), by)
        return code(None, self._arguments(x, beta))

    def values(self, x: Array, beta: Array) -> Array:
        found = self._compiled(x, beta, ())
        values: Array = found[0] if found else self.expression.evaluate(self.bind(x, beta))
        # A constant formula gives one number, and `y = x` a view of the caller's own array.
        is_new_column = values.ndim and values.base is None and self.rows
        return values if is_new_column else values + np.zeros(x.shape[1:])

    def expand(
        self, x: Array, beta: Array, wanted: Sequence[int], *, by_x: bool = False
    ) -> tuple[Array, Array]:
        names = (*[self.parameters[k] for k in wanted], *(self.rows if by_x else ()))
        if found := self._compiled(x, beta, names):
            rows = np.empty((len(found), x.shape[1], *beta.shape[1:]))
            for k, row in enumerate(found):
                rows[k] = row
            values, slopes = rows[0], rows[1:]
        if not found or math.isnan(np.vdot(rows, rows)):  # zero times infinity needs a closer look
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
