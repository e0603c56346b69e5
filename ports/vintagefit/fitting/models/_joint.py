"""One model for each group of observations, with some parameters in common."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.models._model import Model


@dataclass(frozen=True)
class JointModel(Model):
    models: Sequence[Model]
    spans: Sequence[slice]
    places: Indices
    """For each group, where its parameters are among the joint ones."""

    @property
    def noise(self) -> float:
        return self.models[0].noise

    @property
    def slopes_come_free(self) -> bool:
        return self.models[0].slopes_come_free

    def _groups(self) -> Iterator[tuple[Model, slice, Indices]]:
        return zip(self.models, self.spans, self.places, strict=True)

    def values(self, x: Array, beta: Array) -> Array:
        return np.concatenate([m.values(x[:, span], beta[own]) for m, span, own in self._groups()])

    def expand(
        self, x: Array, beta: Array, wanted: Sequence[int], *, by_x: bool = False
    ) -> tuple[Array, Array]:
        values, slopes = np.empty(x.shape[1]), np.zeros((len(wanted) + by_x * len(x), x.shape[1]))
        row_of = {k: row for row, k in enumerate(wanted)}
        for model, span, own in self._groups():
            rows = {j: row_of[k] for j, k in enumerate(own.tolist()) if k in row_of}
            targets = [*rows.values(), *range(len(wanted), len(slopes))]
            values[span], slopes[targets, span] = model.expand(
                x[:, span], beta[own], list(rows), by_x=by_x
            )
        return values, slopes

    def failure(self, x: Array, beta: Array) -> str | None:
        failures = (m.failure(x[:, span], beta[own]) for m, span, own in self._groups())
        return next(filter(None, failures), None)

    def finer(self) -> "JointModel | None":
        finer = [model for each in self.models if (model := each.finer())]
        return replace(self, models=finer) if finer else None
