"""A curve F = 0 among points that have errors in their columns, as a circle is.

The model's value for a row is its signed distance from the nearest point on the curve, in units of
its errors, and is fitted to zero. So multiplying F by a number changes nothing, and parameters that
make F vanish everywhere give no distance at all.

With S the covariance of a row z and g the gradient of F at z + d, the plane that touches the curve
there is at the distance (F - g'd)/|g|, where |g|^2 = g'Sg, and its nearest point is at
d = -Sg distance/|g|. This is repeated until d converges. The distance's derivative by a parameter
is then that of F, over |g|.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vintagefit.fitting._types import EPSILON, Array
from vintagefit.fitting.models._formula import FormulaModel

_PASSES, _ROUGH_PASSES = 60, 2
_STILL = 1e-8  # standard errors of change in d; the distance is then right to the square of this


@dataclass(frozen=True)
class ImplicitModel(FormulaModel):
    """`x` holds the columns, then their errors, then those errors' correlation with each other."""

    rough: bool = False
    """Whether a few passes will do, as in the search for start values."""

    def values(self, x: Array, beta: Array) -> Array:
        return self.nearest(x, beta, [])[0]

    def expand(
        self, x: Array, beta: Array, wanted: Sequence[int], *, by_x: bool = False
    ) -> tuple[Array, Array]:
        return self.nearest(x, beta, wanted)[:2]

    def nearest(self, x: Array, beta: Array, wanted: Sequence[int]) -> tuple[Array, Array, Array]:
        """The distances, their derivatives, and each d, which is NaN if it has not converged."""
        z, errors, correlation = np.split(x, 3)
        shift = miss = np.zeros(np.broadcast_shapes(z.shape, beta.shape[1:]))
        share, blur = np.ones(shift.shape[1:]), _STILL + 10 * EPSILON * np.abs(z) / errors
        for turn in range(_ROUGH_PASSES if self.rough else _PASSES):
            value, slopes = super().expand(z + shift * errors, beta, wanted, by_x=True)
            tilts = np.where(errors > 0, slopes[-len(z) :], 0) * errors
            toward = tilts + correlation * ((tilts * (correlation != 0)).sum(axis=0) - tilts)
            length = np.sqrt((tilts * toward).sum(axis=0))
            distance = (value - (tilts * shift).sum(axis=0)) / length
            before, miss = miss, -toward * distance / length - shift
            if not (is_moving := (np.abs(miss) > blur).any(axis=0)).any():
                break
            if turn > 1:  # far from a curved F the passes overshoot, so use Aitken's relaxation
                change = miss - before
                best = -share * (before * change).sum(axis=0) / (change * change).sum(axis=0)
                share = np.clip(np.nan_to_num(best, nan=1.0), 0.05, 4.0)
            shift = shift + share * miss
        return distance, slopes[: len(wanted)] / length, np.where(is_moving, np.nan, shift * errors)
