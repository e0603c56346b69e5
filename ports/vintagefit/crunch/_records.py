"""How a ray ends, and what `crunch` returns."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from vintagefit.crunch._objective import Array
from vintagefit.results._html import table


class Fate(IntEnum):
    """How a ray ends. The values 1 to 3 are the numbers of the original's warnings."""

    CONVERGED = 0
    INSIDE = 1
    TOO_FAR = 2
    NOT_CONVERGED = 3
    UNDEFINED = 4  # the original iterates on a NaN until it gives warning 3


@dataclass(frozen=True, eq=False)
class CrunchResult:
    """The outcome of `crunch`.

    Attributes
    ----------
    points : ndarray, shape (maxpt, pn)
        The points on the region's edge, in the file's order but at full precision.
    seed : float
        The seed after the last random number. Pass it to another call to get new points.
    n_rejected : tuple of three int
        How many rays were dropped with the original's warnings 1 (the start lay inside the
        region), 2 (its sum of squares was too large) and 3 (no convergence).
    n_random : int
        How many random numbers were drawn.
    n_evaluations : int
        How many sums of squares were computed.
    """

    points: Array
    seed: float
    n_rejected: tuple[int, int, int]
    n_random: int
    n_evaluations: int

    @property
    def lower(self) -> Array:
        """The smallest value of each parameter among the points."""
        return np.asarray(self.points.min(axis=0))

    @property
    def upper(self) -> Array:
        """The largest value of each parameter among the points."""
        return np.asarray(self.points.max(axis=0))

    def _repr_html_(self) -> str:
        limits = zip(self.lower, self.upper, strict=True) if len(self.points) else ()
        rows = [(k, *pair) for k, pair in enumerate(limits, 1)]
        title = f"CRUNCH: {len(self.points)} points on the threshold"
        note = f"{sum(self.n_rejected)} rays rejected, {self.n_evaluations} evaluations"
        return table(title, ("parameter", "smallest", "largest"), rows, [note])
