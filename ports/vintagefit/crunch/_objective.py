"""The user's SSR, called for one point or for many, and counted."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vintagefit_legacy.host.arguments import real_array

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]


class Objective:
    """Hands the SSR copies, so that it may keep or change its argument."""

    def __init__(self, ssr: Callable[[Array], Any], vectorized: bool) -> None:
        self._ssr = ssr
        self.vectorized = vectorized
        self.evaluations = 0

    def one(self, point: Array) -> float:
        if self.vectorized:
            return float(self.many(point[np.newaxis])[0])
        self.evaluations += 1
        value = self._ssr(point.copy())
        if isinstance(value, float):
            return float(value)
        array = np.asarray(value)
        # Dates and time spans pass here, for `real_array` to refuse with the remedy.
        if array.size != 1 or array.dtype.kind not in "fiumM":
            found = repr(value) if array.size == 1 else f"an array of shape {array.shape}"
            raise TypeError(f"the SSR must return one real number, the sum of squares, not {found}")
        return float(real_array("the SSR", value).item())

    def many(self, points: Array) -> Array:
        """A vectorised SSR at each row of `points`, which it receives as columns."""
        count, size = points.shape
        self.evaluations += count
        values = real_array("the SSR", self._ssr(points.T.copy())).copy()
        if values.shape != (count,):
            raise TypeError(
                f"a vectorized SSR gets one parameter vector per column, here shape {(size, count)}"
                f", and must return shape {(count,)}, not {values.shape}"
            )
        return values
