"""The parameters as the user states them: start values, fixed ones and bounds."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from vintagefit.fitting._types import Array, Mask

Fixed: TypeAlias = Mapping[str, float] | Iterable[str]
Bounds: TypeAlias = Mapping[str, tuple[float | None, float | None]]


@dataclass(frozen=True, eq=False)
class Parameters:
    names: tuple[str, ...]
    start: Array
    """NaN where a start value is still to be found."""
    varied: Mask
    lower: Array
    upper: Array

    @cached_property
    def wanted(self) -> list[int]:
        """The positions of the parameters that are varied."""
        return [k for k, varied in enumerate(self.varied.tolist()) if varied]

    @cached_property
    def bounded(self) -> bool:
        return bool((np.isfinite(self.lower) | np.isfinite(self.upper))[self.varied].any())

    def clip(self, beta: Array) -> Array:
        return np.minimum(np.maximum(beta, self.lower), self.upper)

    def pressing(self, beta: Array, gradient: Array) -> Mask:
        """The parameters that are on a bound, where the sum of squares would fall beyond it."""
        return np.where(gradient > 0, beta <= self.lower, (beta >= self.upper) & (gradient < 0))

    def sizes(self, beta: Array) -> Array:
        """Each parameter's magnitude, which is never zero."""
        return np.where(beta != 0, np.abs(beta), np.where(self.start != 0, abs(self.start), 1.0))


def held_values(fixed: Fixed | None) -> dict[str, float | None]:
    """The fixed parameters, with None for one that keeps its start value."""
    if hasattr(fixed, "items"):
        return dict(fixed.items())  # type: ignore[union-attr]
    return dict.fromkeys([fixed] if isinstance(fixed, str) else () if fixed is None else fixed)


def given_values(start: Mapping[str, Any], held: Mapping[str, float | None]) -> dict[str, float]:
    values = {name: _number(value, f"the start value of {name}") for name, value in start.items()}
    for name, value in held.items():
        if value is not None:
            values[name] = _number(value, f"the fixed value of {name}")
        elif name not in values:
            raise ValueError(f"{name!r} is to be fixed, but has no value; {known(values)}")
    return values


def gather(
    names: Sequence[str], given: Mapping[str, float], held: Collection[str], bounds: Bounds | None
) -> Parameters:
    values = {name: given.get(name, math.nan) for name in names}
    if bounds is not None and not isinstance(bounds, Mapping):
        raise TypeError("bounds maps names to pairs, as in {'k': (0, None)}")
    limits = dict.fromkeys(values, (-math.inf, math.inf))
    for name, pair in (bounds or {}).items():
        if name not in values:
            raise ValueError(f"{name!r} has bounds, but is no parameter; {known(values)}")
        limits[name] = _limits(name, pair, values[name])
    varied = [name not in held and low < high for name, (low, high) in limits.items()]
    lower, upper = np.array(list(limits.values())).reshape(-1, 2).T
    start = np.where(lower == upper, lower, list(values.values()))
    return Parameters(tuple(names), start, np.array(varied, bool), lower, upper)


def known(names: Iterable[str]) -> str:
    listed = ", ".join(map(str, names))
    return f"the parameters are {listed}" if listed else "no parameter has a start value"


def in_words(names: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _number(value: Any, what: str, *, finite: bool = True) -> float:
    try:
        number = math.nan if np.iscomplexobj(value) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if math.isnan(number) or (finite and math.isinf(number)):
        raise ValueError(f"{what} must be a {'finite ' * finite}number, not {value!r}")
    return number


def _limits(name: str, pair: Any, value: float) -> tuple[float, float]:
    try:
        low, high = pair
    except (TypeError, ValueError):
        raise ValueError(f"the bounds of {name} must be a pair (lower, upper)") from None
    low = -math.inf if low is None else _number(low, f"the lower bound of {name}", finite=False)
    high = math.inf if high is None else _number(high, f"the upper bound of {name}", finite=False)
    if low > high:
        raise ValueError(f"the lower bound of {name}, {low:g}, is above its upper bound, {high:g}")
    if value < low or value > high:
        raise ValueError(f"{name} starts at {value:g}, outside its bounds, {low:g} to {high:g}")
    return low, high
