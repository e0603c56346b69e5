"""What the search asks of a model.

`x` has a row for each explanatory column, and `beta` holds all the parameters. The observations of
several responses follow each other, and the last row of `x` then gives the response's number.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from vintagefit.fitting._types import Array


class Model(ABC):
    exact: ClassVar[bool] = False
    """Whether values and derivatives are exact to rounding, and broadcast over many fits."""

    @property
    def noise(self) -> float:
        """The known relative error of the values, beyond rounding."""
        return 0.0

    @property
    def work(self) -> int:
        """What the integrations so far have cost, as `Experience.work` counts it."""
        return 0

    @property
    def slopes_come_free(self) -> bool:
        """Whether `expand` costs about what `values` does, and remembers its last answer."""
        return False

    @abstractmethod
    def values(self, x: Array, beta: Array) -> Array:
        """The model's value for each observation, or NaN where it is undefined."""

    def expand(
        self, x: Array, beta: Array, wanted: Sequence[int], *, by_x: bool = False
    ) -> tuple[Array, Array]:
        """The values, and rows of derivatives by the wanted parameters, then by the rows of `x`.

        Where a derivative is not finite, the caller takes finite differences.
        """
        return self.values(x, beta), np.full((len(wanted) + by_x * len(x), x.shape[1]), np.nan)

    def failure(self, x: Array, beta: Array) -> str | None:
        """Why no value at all can be had, if that is so."""
        return None

    def finer(self) -> "Model | None":
        """The same model with less noise, if there is one."""
        return None

    def fresh(self) -> "Model":
        """The same model for other data, without its cached results."""
        return self
