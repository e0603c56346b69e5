"""What CRUNCH works on, and what it returns."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from vintagefit.crunch._objective import Array
from vintagefit.results._html import table


class Fate(IntEnum):
    """How a ray ends."""

    CONVERGED = 0
    INSIDE = 1
    TOO_FAR = 2
    NOT_CONVERGED = 3
    UNDEFINED = 4

    @property
    def warning(self) -> int:
        # The original iterates on a NaN until it gives warning 3.
        return min(self.value, Fate.NOT_CONVERGED.value)


@dataclass(frozen=True)
class Problem:
    """CRUNCH's checked arguments."""

    popt: Array
    pinf: Array
    psup: Array
    thres: float
    eps: float
    maxssr: float
    maxit: int


@dataclass(frozen=True, eq=False)
class CrunchResult:
    """The outcome of `crunch`.

    Attributes
    ----------
    points : ndarray, shape (maxpt, pn)
        The points on the threshold, in the file's order but at full precision.
    seed : float
        SEED as the original left it. Pass it to another call to continue the stream.
    n_rejected : tuple of three int
        The starting points dropped with warnings 1, 2 and 3.
    n_random : int
        The random numbers drawn.
    n_evaluations : int
        The parameter vectors at which the SSR was evaluated.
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
