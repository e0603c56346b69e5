"""Second derivatives for the result, where FISHER's cannot be trusted.

FISHER's differences run along the parameters. If those are strongly correlated, the lowest
curvature is lost in the error of the highest, and the standard errors can be off tenfold.
Differences along the axes of the confidence ellipsoid are all of one size.
"""

import math
from itertools import combinations

import numpy as np

from vintagefit.modneu._accuracy import Accuracy
from vintagefit.modneu._derivatives import Curvature
from vintagefit.modneu._sums import Array, Point, Sums

# FISHER's curvatures are trusted if they are this near to those that the slopes alone give.
_AGREEMENT = 0.05
# A sum that curves this much more than its slopes explain, as where a parameter acts by its
# square, has other axes than theirs.
_MOST_BEND = 10.0
_EPS = 1e-3  # sets the length of the new differences
_MATERIAL = 0.2  # the relative error of a printed standard error that is worth a warning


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
    pr = Accuracy(sums.common).pr(_EPS, point.ss, sums.common)
    axes *= math.sqrt(pr)
    second = _second_differences(sums, point, axes.T)
    if not (np.abs(second) < _MOST_BEND * pr).all() or np.linalg.eigvalsh(second)[0] <= 0:
        return printed
    back = np.linalg.inv(axes)
    a, inverse = back.T @ second @ back, axes @ np.linalg.inv(second) @ axes.T
    return Curvature(_symmetric(a), _symmetric(inverse), slopes)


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


def _symmetric(matrix: Array) -> Array:
    return (matrix + matrix.T) / 2
