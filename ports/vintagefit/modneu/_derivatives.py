"""What FISHER's probes show beside the derivatives that it keeps."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vintagefit.modneu._sums import Array, Sums
from vintagefit.modneu.original import Common, fisher
from vintagefit_legacy.reals import Number, Vector

# Slopes that are closer than this to linear dependence make a singular matrix, because its
# square is lost in the second differences: in double precision, and on the ES-1040.
_LEAST_DOUBLE, _LEAST_SHORT = 1e-6, 1e-3
_LEAST_SHARE = 0.01  # of a parameter in such a dependence


@dataclass(frozen=True)
class Curvature:
    """The matrices at the end of a search, with the bases as units."""

    second: Array
    inverse: Array
    # The derivatives of the deviations, a row for each parameter.
    slopes: Array

    @cached_property
    def is_minimum(self) -> bool:
        return _curves_upwards(self.second)


class Derivatives:
    """One call of FISHER, watched."""

    def __init__(self, ipe: int, pr: Number, s0: Number, sums: Sums) -> None:
        # The sum and the curve one base above and below each parameter, at its final base.
        above: dict[int, tuple[Number, Vector]] = {}
        below: dict[int, tuple[Number, Vector]] = {}
        others = [s0]

        def watched(iu: int, c: Common) -> Number:
            ss, x1 = sums.stat(iu, c), c.x1
            if (raised := x1.count(1.0)) > 1:
                others.append(ss)
            elif raised:
                above[x1.index(1.0)] = ss, sums.curve.copy()
            else:
                below[x1.index(-1.0)] = ss, sums.curve.copy()
            return ss

        c = sums.common
        c.stat = watched
        fisher(ipe, pr, s0, c)
        c.stat = sums.stat
        self._sums, self._probes = sums, [*above.values(), *below.values()]
        self.second: Array = np.array(c.a, float)
        self.flat = not any(c.gr)
        # A probe met an impermissible point, so these are not the derivatives of the sum.
        self.blocked = max(others + [ss for ss, _ in self._probes]) >= c.impermissible

    def is_minimum(self) -> bool:
        return _curves_upwards(self.second)

    @cached_property
    def slopes(self) -> Array:
        """The derivatives of the deviations, a row for each parameter."""
        deviations = self._sums.deviations([curve for _, curve in self._probes])
        n1 = len(self.second)
        return np.asarray((deviations[:n1] - deviations[n1:]) / 2)

    def dependent(self) -> list[int]:
        """The parameters whose changes can make up for one another in the model's curve.

        The second differences cannot show this: their own error hides a zero eigenvalue.
        """
        if self.blocked:
            return []
        lengths = np.linalg.norm(self.slopes, axis=1, keepdims=True)
        if not lengths.all():
            return []  # a parameter that acts by its square has its minimum at zero
        least = _LEAST_DOUBLE if self._sums.common.real is float else _LEAST_SHORT
        directions, values, _ = np.linalg.svd(self.slopes / lengths, full_matrices=False)
        shares = np.abs(directions[:, values < least]).max(axis=1, initial=0.0)
        return np.flatnonzero(shares > _LEAST_SHARE).tolist()


def _curves_upwards(second: Array) -> bool:
    return bool(np.linalg.eigvalsh(second)[0] > 0)
