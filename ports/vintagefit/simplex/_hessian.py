"""The Hessian on one grid, and the covariances that follow from it (section 8)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from vintagefit.simplex._numbers import Array, Function, overflowed, value_at


@dataclass(frozen=True, eq=False)
class CovarianceGrid:
    """The covariances from one grid of differences, for the parameters that are not fixed.

    They are NaN if the Hessian is singular or the function overflows on the grid.

    Attributes
    ----------
    factor
        The grid's spacing, as a fraction of the step.
    values
        The function's values at the grid's distinct points, the centre first.
    hessian, covariance
        The second derivatives (equations 8.5), and their inverse divided by `Covariance.constant`.
    sd, variation, correlation
        Standard deviations, the same divided by the estimates, and correlations. They are NaN
        where a variance is negative, which means that the point is not a minimum on this grid.
    """

    factor: float
    values: Array
    hessian: Array
    covariance: Array
    sd: Array
    variation: Array
    correlation: Array

    @property
    def covariance_determinant(self) -> float:
        """The determinant of `covariance`."""
        with np.errstate(all="ignore"):
            return float(np.linalg.det(self.covariance))

    @property
    def correlation_determinant(self) -> float:
        """The determinant of `correlation`: 1 for uncorrelated estimates, and otherwise less."""
        with np.errstate(all="ignore"):
            return float(np.linalg.det(self.correlation))


def differences(
    function: Function, point: Array, centre: float, free: np.ndarray, d: Array
) -> tuple[Array, Array]:
    """Equations 8.5: the grid's function values and the Hessian."""
    shifts = np.eye(len(point))[free] * d[:, None]
    values = [centre]

    def both_sides(shift: Array) -> tuple[float, float]:
        values.extend((value_at(function, point + shift), value_at(function, point - shift)))
        # Differences from the centre are exact, which a sum of the values is not.
        return values[-2] - centre, values[-1] - centre

    axial = [sum(both_sides(shift)) for shift in shifts]
    second = np.diag(axial)
    for i, j in combinations(range(len(free)), 2):
        diagonal = sum(both_sides(shifts[i] + shifts[j]))
        second[i, j] = second[j, i] = (diagonal - axial[i] - axial[j]) / 2
    if any(overflowed(abs(value)) for value in values):
        second[:] = np.nan
    with np.errstate(all="ignore"):
        return np.array(values), second / np.outer(d, d)


@np.errstate(all="ignore")
def grid_results(
    factor: float, values: Array, hessian: Array, estimates: Array, constant: float
) -> CovarianceGrid:
    matrix = _inverse(hessian) / constant
    sd = np.sqrt(np.diag(matrix))
    variation, correlation = sd / estimates, matrix / np.outer(sd, sd)
    return CovarianceGrid(factor, values, hessian, matrix, sd, variation, correlation)


def _inverse(hessian: Array) -> Array:
    """The inverse, or NaN. Scaling first keeps the parameters' units out of the rank test."""
    size = np.sqrt(np.abs(np.diag(hessian)))
    size[size == 0] = 1.0
    scale = np.outer(size, size)
    scaled = hessian / scale
    if not np.isfinite(scaled).all() or np.linalg.matrix_rank(scaled) < len(scaled):
        return np.full_like(hessian, np.nan)
    inverse = np.linalg.inv(scaled) / scale
    return np.asarray((inverse + inverse.T) / 2, dtype=float)
