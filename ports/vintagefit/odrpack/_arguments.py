"""Read the caller's arguments, and the arrays in all their structured forms.

An array may be larger than the problem, as FORTRAN's usually were. Only the elements
that the guide says are referenced have to be finite.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from vintagefit.odrpack import _info
from vintagefit.odrpack._arrays import HUGE, Array
from vintagefit.odrpack._weights import Weights
from vintagefit_legacy.host.arguments import has_mask, mask_of, real_array, whole_number


def integer(name: str, scalars: Mapping[str, Any]) -> int:
    return -1 if (value := scalars.get(name)) is None else whole_number(name, value)


def real(name: str, scalars: Mapping[str, Any]) -> float:
    if (value := scalars.get(name)) is not None and math.isnan(value):
        raise ValueError(f"{name} is nan")
    return -1.0 if value is None else float(value)


def require_finite(name: str, values: Array, ndim: int, source: Any = None) -> None:
    """Name the first bad element by its leading `ndim` indices. `source` may have had a mask."""
    if np.count_nonzero(np.isfinite(values)) == values.size:
        return
    index = tuple(np.argwhere(~np.isfinite(values))[0])
    place = f"[{', '.join(map(str, index[:ndim]))}]" if ndim else ""
    if has_mask(source) and mask_of(source)[index[: np.ndim(source)]]:
        raise ValueError(
            f"{name}{place} is nan because it is masked: leave masked observations out of "
            "every array, or fill in a finite value, such as a zero weight in we"
        )
    raise ValueError(f"{name}{place} is {values[index]}, but it must be finite")


class Reader:
    """Reads arguments by name, and collects those of the wrong size."""

    def __init__(self, n: int, arguments: Mapping[str, Any]) -> None:
        self._n = n
        self._sources = arguments
        self.given = {
            name: real_array(name, value)
            for name in _info.SIZED_ARGUMENTS
            if (value := arguments.get(name)) is not None
        }
        self._wrong: dict[str, str] = {}

    def _refuse(self, name: str, needed: str) -> None:
        found = f"has shape {self.given[name].shape}" if name in self.given else "is missing"
        self._wrong[name] = f"{name} {found}, but needs {needed}"

    def halt_on_wrong_sizes(self) -> None:
        if self._wrong:
            bits = sum(1 << _info.SIZED_ARGUMENTS.index(name) for name in self._wrong)
            raise _info.Halt(_info.BAD_ARRAY_SIZE + bits, "; ".join(self._wrong.values()))

    def first(self, name: str) -> float | None:
        """The first element, whose sign selects the default; None without the argument."""
        array = self.given.get(name)
        if array is None:
            return None
        if array.size == 0:
            self._refuse(name, "at least one element")
            return None
        first: float = array.item(0)
        if not math.isfinite(first):
            require_finite(name, array, array.ndim, self._sources[name])
        return first

    def has_flags(self, name: str) -> bool:
        """Whether IFIXB or IFIXX is in use."""
        return (first := self.first(name)) is not None and first >= 0

    def sized_vector(self, name: str, length: int) -> Array:
        array = self.given.get(name)
        if array is None or array.ndim > 1 or array.size < length:
            self._refuse(name, f"one dimension of at least {length} elements")
            return np.zeros(0)
        return array.reshape(-1)[:length]

    def vector(self, name: str, length: int) -> list[float]:
        array = self.sized_vector(name, length)
        values: list[float] = array.tolist()
        if not math.isfinite(sum(values)):
            require_finite(name, array, 1, self._sources[name])
        return values

    def positive_vector(self, name: str, length: int) -> list[float]:
        return self.vector(name, length) if (self.first(name) or 0.0) > 0 else []

    def bounds(self, name: str, length: int) -> list[float]:
        """Infinite bounds become the largest number, which is the original's default."""
        if name not in self.given:
            return []
        array = self.sized_vector(name, length)
        values: list[float] = array.tolist()
        if any(map(math.isnan, values)):
            k, none = np.isnan(array).argmax(), "-np.inf" if name == "lower" else "np.inf"
            why = "because it is masked" if mask_of(self._sources[name]).flat[k] else "or None"
            raise ValueError(f"{name}[{k}] is nan {why}; for no bound, use {none}")
        return [min(max(value, -HUGE), HUGE) for value in values]

    def table(self, name: str, k: int, *, shared: bool = False, read: bool = True) -> Array:
        """An (n, k) argument, transposed. If `shared`, one row may stand for all."""
        given = self.given.get(name)
        array = np.zeros((0, 0)) if given is None else self._as_rows(given, k, shared=shared)
        if array.ndim != 2 or array.shape[1] < k or not self._covers(len(array), shared=shared):
            self._refuse(name, f"({self._n}, {k})" + (f" or (1, {k})" if shared else ""))
            return np.zeros((k, 1))
        array = array[: self._n, :k]
        if read and given is not None:
            shown = array[0] if given.ndim == 1 and k > 1 else array
            require_finite(name, shown, given.ndim, self._sources[name])
        return np.ascontiguousarray(array.T)

    def positive_table(self, name: str, k: int) -> Array | None:
        return self.table(name, k, shared=True) if (self.first(name) or 0.0) > 0 else None

    def weights(self, name: str, k: int, *, zero_is_default: bool) -> Weights:
        first = self.first(name)
        if first is None or (first == 0 and zero_is_default):
            return Weights.uniform(1.0, k)
        array = self.given[name]
        if array.shape == (k, k) and k != self._n:
            array = array[None]
        if array.ndim < 3 and first >= 0:
            values = self.table(name, k, shared=True)
            return Weights(values, None, (values.shape[1], 1))
        rows, columns = array.shape[:2] if array.ndim == 3 else (1, 1)
        leading = min(rows, self._n), min(columns, k)
        if first < 0:
            return Weights.uniform(-first, k, leading)
        covered = self._covers(rows, shared=True) and (columns == 1 or columns >= k)
        if array.ndim > 3 or array.shape[2] < k or not covered:
            self._refuse(name, f"(1 or {self._n}, 1 or {k}, {k})")
            return Weights.uniform(1.0, k)
        array = array[: leading[0], : leading[1], :k]
        require_finite(name, array, 3, self._sources[name])
        values = array[:, 0].T if leading[1] == 1 else array.transpose(1, 2, 0)
        return Weights(np.ascontiguousarray(values), None, leading)

    def _covers(self, rows: int, *, shared: bool) -> bool:
        return rows >= self._n or (shared and rows == 1)

    def _as_rows(self, array: Array, k: int, *, shared: bool) -> Array:
        if array.ndim == 0:
            return np.full((1, k), array)
        if array.ndim == 1:
            is_row = self._n == 1 or (shared and array.size == k)
            return array[None] if is_row else array[:, None]
        return array
