"""What the REAL*8 declarations guaranteed, so that no sum is made in another type."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vintagefit_legacy.host.arguments import real_array

Vector = NDArray[np.float64]


def real8(name: str, value: Any) -> float:
    """REAL*8 X."""
    if isinstance(value, float):
        return float(value)
    if np.ma.is_masked(value):
        raise ValueError(f"{name} is masked: give a number")
    array = real_array(name, value)
    if array.size != 1:
        raise TypeError(f"{name} must be one real number, not an array of shape {array.shape}")
    return float(array.item())


def real8_vector(name: str, values: ArrayLike, pn: int) -> list[float]:
    """REAL*8 X(8), of which PN elements are read."""
    vector = np.atleast_1d(real_array(name, values))
    if vector.ndim != 1 or len(vector) < pn:
        raise ValueError(f"{name} must be a vector of PN = {pn} values, not shape {vector.shape}")
    if not np.isfinite(vector[:pn]).all():
        raise ValueError(f"{name} must be finite and not masked, not {vector[:pn].tolist()}")
    return list(map(float, vector[:pn]))


def real8_output(name: str, array: Vector | list[float], n: int) -> None:
    """REAL*8 X(8), of which N elements are overwritten."""
    if isinstance(array, np.ndarray) and array.dtype != np.float64:
        raise TypeError(f"{name} is overwritten, so it must be of float64, not {array.dtype}")
    if not 1 <= n <= len(array):
        raise ValueError(f"N must be from 1 to the length of {name}, {len(array)}, not {n}")


def real8_function(ssr: Callable[[Vector, int], Any]) -> Callable[[Vector, int], float]:
    """EXTERNAL SSR and REAL*8 SSR. A masked sum is NaN."""

    def real_ssr(t: Vector, pn: int) -> float:
        value = ssr(t, pn)
        return real8("the SSR", value if isinstance(value, float) else real_array("the SSR", value))

    return real_ssr
