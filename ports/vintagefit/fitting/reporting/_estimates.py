"""Standard errors and intervals, by one convention for all methods."""

import math

import numpy as np
from scipy.special import ndtri, stdtrit

from vintagefit.fitting._types import Array
from vintagefit.fitting.reporting._record import Estimate
from vintagefit.fitting.searching._linearization import Linearization


def covariance(point: Linearization, *, absolute: bool) -> Array:
    """The inverse of J'WJ, times the residual variance unless the errors are absolute."""
    varied, freedom = point.problem.parameters.varied, point.problem.freedom
    block = np.outer(varied, varied)
    if not point.sound or not (absolute or freedom):
        return np.where(block, math.nan, 0.0)
    axes = point.axes(varied)
    root = axes.directions * (1.0 if absolute else math.sqrt(point.total / freedom))
    matrix = root @ root.T
    lost = axes.undetermined
    matrix[block & (lost | lost[:, np.newaxis])] = math.nan
    matrix[lost, lost] = math.inf
    return matrix


def estimates(
    point: Linearization, matrix: Array, level: float, *, absolute: bool
) -> dict[str, Estimate]:
    known, beta, tail = point.problem.parameters, point.beta, (1 + level) / 2
    sd = np.sqrt(matrix.diagonal())
    quantile = ndtri(tail) if absolute else stdtrit(point.problem.freedom, tail)
    reach = np.where(known.varied, quantile * sd, 0.0)
    lower, upper = known.clip(beta - reach), known.clip(beta + reach)
    on_bound = known.varied & ((beta == known.lower) | (beta == known.upper))
    columns = (beta, sd, lower, upper, ~known.varied, on_bound)
    rows = zip(known.names, *(column.tolist() for column in columns), strict=True)
    return {name: Estimate(*fields) for name, *fields in rows}
