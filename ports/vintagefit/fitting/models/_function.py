"""A Python function, with its arguments bound to parameters and columns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.models._model import Model

# What an argument receives: a parameter by its position in `beta`, or rows of `x`.
Source: TypeAlias = tuple[str, int | slice]


@dataclass(frozen=True)
class FunctionModel(Model):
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
        except (ArithmeticError, ValueError):  # `math` raises these where NumPy gives NaN
            return np.full(x.shape[1], np.nan)
