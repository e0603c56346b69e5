"""The fitted model at new places, with the error that the estimates give it."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.models._differences import slope
from vintagefit.fitting.models._function import FunctionModel
from vintagefit.fitting.models._model import Model
from vintagefit.fitting.posing._columns import Column


@dataclass(frozen=True)
class Curve:
    """`x` has a row for each of `columns`, and `k` counts among `responses`."""

    model: Model | None
    columns: tuple[Column, ...]
    responses: tuple[str, ...]
    bounds: tuple[tuple[float, float], ...]

    def __reduce__(self) -> tuple[Any, ...]:
        # A lambda does not pickle, and a named function may be gone when the pickle is opened.
        model = None if isinstance(self.model, FunctionModel) else self.model
        return Curve, (model, self.columns, self.responses, self.bounds)

    def inputs(self, x: Array, k: int) -> tuple[Model, Array]:
        if self.model is None:
            raise ValueError("a function is not pickled with its result; call it with `values`")
        return self.model, np.vstack([x, np.full(x.shape[1], k)]) if len(self.responses) > 1 else x

    def values(self, x: Array, beta: Array, k: int) -> Array:
        model, x = self.inputs(x, k)
        if isinstance(model, FunctionModel):
            return model.call(x, beta)
        with np.errstate(all="ignore"):
            values = model.values(x, beta)
        if np.isnan(values).all() and (failure := model.failure(x, beta)):
            raise ValueError(f"the equations cannot be integrated so far: {failure}")
        return values

    def sd(self, x: Array, beta: Array, covariance: Array, k: int) -> Array:
        model, x = self.inputs(x, k)
        wanted = np.flatnonzero(covariance.diagonal() != 0).tolist()
        values = partial(model.values, x)
        with np.errstate(all="ignore"):
            centre, slopes = model.expand(x, beta, wanted)
            for row, j in zip(slopes, wanted, strict=True):
                if not np.isfinite(row[np.isfinite(centre)]).all():
                    size, bounds = np.abs(beta[j] or 1.0), self.bounds[j]
                    row[:] = slope(values, centre, beta, j, size, bounds, model.noise)
            variance = np.einsum("in,in->n", covariance[np.ix_(wanted, wanted)] @ slopes, slopes)
            return np.asarray(np.sqrt(np.maximum(variance, 0.0)))
