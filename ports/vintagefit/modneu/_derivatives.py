"""What FISHER's probes show, and better second derivatives where its own cannot be trusted.

FISHER's differences run along the parameters. If those are strongly correlated, the lowest
curvature is lost in the error of the highest, and the standard errors can be off tenfold.
Differences along the axes of the confidence ellipsoid are all of one size.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from vintagefit.modneu._sums import Array, Point, Sums
from vintagefit.modneu.original import Common, fisher
from vintagefit_legacy.reals import Number, Vector

# Slopes that are closer than this to linear dependence make a singular matrix, because its
# square is lost in the second differences: in double precision, and on the ES-1040.
_LEAST_DOUBLE, _LEAST_SHORT = 1e-6, 1e-3
_LEAST_SHARE = 0.01  # of a parameter in such a dependence
# FISHER's curvatures are trusted if they are this near to those that the slopes alone give.
_AGREEMENT = 0.05
# A sum that curves this much more than its slopes explain, as where a parameter acts by its
# square, has other axes than theirs.
_MOST_BEND = 10.0
_EPS = 1e-3  # sets the length of the new differences
_MATERIAL = 0.2  # the relative error of a printed standard error that is worth a warning


@dataclass(frozen=True)
class Curvature:
    """The matrices at the end of a search, with the bases as units."""

    second: Array
    inverse: Array
    slopes: Array  # the derivatives of the deviations, a row for each parameter

    @cached_property
    def is_minimum(self) -> bool:
        return curves_upwards(self.second)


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


def curves_upwards(second: Array) -> bool:
    return bool(np.linalg.eigvalsh(second)[0] > 0)


def remeasured(sums: Sums, point: Point, printed: Curvature) -> Curvature:
    """The matrices at the minimum `point`: the printed ones, unless better ones are needed."""
    a, slopes = printed.second, printed.slopes
    if sums.common.real is not float or not printed.is_minimum:
        return printed
    if (a.diagonal() > _MOST_BEND * np.square(slopes).sum(axis=1)).any():
        return printed
    vectors, values, _ = np.linalg.svd(slopes, full_matrices=False)
    axes = vectors / values
    if np.abs(np.linalg.eigvalsh(axes.T @ a @ axes) - 1).max() < _AGREEMENT:
        return printed
    pr = sums.pr(_EPS, point.ss, sums.common)
    axes *= math.sqrt(pr)
    second = _second_differences(sums, point, axes.T)
    if not (np.abs(second) < _MOST_BEND * pr).all() or not curves_upwards(second):
        return printed
    back = np.linalg.inv(axes)
    a, inverse = back.T @ second @ back, axes @ np.linalg.inv(second) @ axes.T
    return Curvature((a + a.T) / 2, (inverse + inverse.T) / 2, slopes)


def is_misleading(printed: Curvature, right: Curvature) -> bool:
    """Whether the listing's matrices give standard errors that are materially off."""
    if right is printed:
        return False
    ratios = printed.inverse.diagonal() / right.inverse.diagonal()
    return not (np.abs(np.sqrt(ratios) - 1) <= _MATERIAL).all()


def _second_differences(sums: Sums, point: Point, steps: Array) -> Array:
    """Of the sum, but taken on the deviations, which bend far less in a curved valley."""
    middle = point.deviations

    def deviations(step: Array) -> Array:
        permissible = sums.at(point.x1 + step) < sums.common.impermissible
        return sums.deviations(sums.curve) if permissible else np.full(len(middle), np.nan)

    above = np.array([deviations(step) for step in steps]) - middle
    below = np.array([deviations(-step) for step in steps]) - middle
    slopes, bends = (above - below) / 2, np.diag((above + below) @ middle)
    for i, k in combinations(range(len(steps)), 2):
        both = deviations(steps[i] + steps[k]) - middle
        bends[i, k] = bends[k, i] = (both - above[i] - above[k]) @ middle
    return np.asarray(slopes @ slopes.T + bends)
