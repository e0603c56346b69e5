"""The moving simplex: appendix B's iteration, with the variations of section 11 around it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from vintagefit.simplex._numbers import Array
from vintagefit.simplex.original._iteration import ALPHA, BETA, GAMMA, iteration
from vintagefit_legacy.host.arguments import real_array


@dataclass(frozen=True, kw_only=True)
class Variant:
    """Changes to the simplex method (section 11). The defaults give the original's search.

    Attributes
    ----------
    alpha, beta, gamma
        How far the highest point moves in a reflection, a contraction and an extension. `beta`
        also serves when the whole simplex shrinks. A larger `beta` contracts less.
    repeat_extension
        Go on extending for as long as the values fall (Walmsley, 1981).
    multipoint
        Reflect all the high points at once, through the mean of the others (Evans and Craig, 1978).
    """

    alpha: float = ALPHA
    beta: float = BETA
    gamma: float = GAMMA
    repeat_extension: bool = False
    multipoint: bool = False

    def __post_init__(self) -> None:
        for name in ("alpha", "beta", "gamma"):
            real_array(name, getattr(self, name))  # for its refusal of dates
        if not 0 < self.alpha < math.inf:
            raise ValueError(f"alpha must be positive, not {self.alpha}")
        if not 0 < self.beta < 1:
            raise ValueError(f"beta must lie between 0 and 1, not {self.beta}")
        if not 1 < self.gamma < math.inf:
            raise ValueError(f"gamma must be greater than 1, not {self.gamma}")


APPENDIX_B = Variant()

# An endless descent must come back to the call limit and to Ctrl-C.
_MOST_EXTENSIONS = 50
_ROUNDING_UNITS = 4
_ACTIONS = {
    "4b": "EXTENSION",
    "4c": "REFLECTION",
    "5": "REFLECTION",
    "6c": "CONTRACTION",
    "6d": "REDUCTION",
}


class Simplex:
    """N + 1 points, one to a row, and their values. `call` is called as UFUN is."""

    def __init__(
        self, points: Array, values: list[float], call: Callable[..., float], variant: Variant
    ) -> None:
        self.points, self.values = points, values
        self._columns = points.T
        self.collapsed = False
        self._call, self._variant = call, variant

    def iterate(self, nf: int) -> tuple[int, str]:
        """Move the simplex once; return M, the number of values improved, and the action."""
        self.collapsed, variant = False, self._variant
        if variant.multipoint and len(group := self._high_group()) > 1:
            return self._iterate_group(group)
        high, low, centroid, m, step = iteration(
            self._columns,
            self.values,
            len(self.values) - 1,
            nf,
            self._call,
            alpha=variant.alpha,
            beta=variant.beta,
            gamma=variant.gamma,
            contraction=self._contraction,
        )
        if step == "4b":
            self._extend_further([high], centroid)
        elif step == "6d":
            self._note_collapse(self._unreduced, low)
        return m, ("REFLECTION-" if m == 1 else "") + _ACTIONS[step]

    def _contraction(self, simplex: Array, h: int, centroid: Array, beta: float) -> Array:
        """Step 6b with the weights of section 11.1, where a larger BETA contracts less."""
        self._unreduced = self.points.copy()  # as step 6d will find them
        return beta * simplex[:, h] + (1 - beta) * centroid

    def _note_collapse(self, unreduced: Array, low: int) -> None:
        """A simplex that only rounding keeps apart has collapsed."""
        grain = _ROUNDING_UNITS * np.spacing(np.abs(self.points[low]))
        self.collapsed = bool((np.abs(self.points - unreduced) <= grain).all())

    def _extend_further(self, rows: list[int], centroid: Array) -> None:
        """Section 11.2, after a first extension has been accepted."""
        if self._variant.repeat_extension:
            for _ in range(_MOST_EXTENSIONS - 1):
                if not self._extend(rows, centroid):
                    break

    def _extend(self, rows: list[int], centroid: Array) -> bool:
        """Extend these points together, if that gives a new lowest value."""
        gamma = self._variant.gamma
        trial = gamma * self.points[rows] + (1 - gamma) * centroid
        found = self._values_at(trial)
        if lower := min(found) < min(self.values):
            self._accept(rows, trial, found)
        return lower

    def _high_group(self) -> list[int]:
        """The high points, highest first, of the split whose two means differ most."""
        order = sorted(range(len(self.values)), key=lambda j: -self.values[j])
        ranked = [self.values[j] / len(order) for j in order]  # scaled, so that no sum overflows
        if not all(map(math.isfinite, ranked)):
            return order[:1]
        size = max(range(1, len(order)), key=lambda k: fmean(ranked[:k]) - fmean(ranked[k:]))
        return order[:size]

    def _iterate_group(self, group: list[int]) -> tuple[int, str]:
        """Section 11.3. The group moves as one: moved singly, its points flatten the simplex."""
        points, values = self.points, self.values
        alpha, beta = self._variant.alpha, self._variant.beta
        centroid = np.delete(points, group, axis=0).mean(axis=0)
        trial = (1 + alpha) * centroid - alpha * points[group]
        found = self._values_at(trial)
        m = len([value for value in values if min(found) < value])
        if m >= len(group):
            self._accept(group, trial, found)
            if m == len(values) and self._extend(group, centroid):
                self._extend_further(group, centroid)
                return m, "EXTENSION"
            return m, "REFLECTION"
        trial = beta * points[group] + (1 - beta) * centroid
        found = self._values_at(trial)
        if sum(found) < sum(values[row] for row in group):
            self._accept(group, trial, found)
            return m, "CONTRACTION"
        unreduced, low = points.copy(), values.index(min(values))
        others = [row for row in range(len(values)) if row != low]
        trial = beta * points[others] - (beta - 1) * points[low]
        self._accept(others, trial, self._values_at(trial))
        self._note_collapse(unreduced, low)
        return m, "REDUCTION"

    def _values_at(self, points: Array) -> list[float]:
        return [self._call(0.0, point) for point in points]

    def _accept(self, rows: list[int], points: Array, values: list[float]) -> None:
        for row, point, value in zip(rows, points, values, strict=True):
            self.points[row], self.values[row] = point, value
