"""The result, with the right matrices in the parameters' own units."""

import math

import numpy as np

from vintagefit.modneu._derivatives import Curvature
from vintagefit.modneu._records import ModneuResult
from vintagefit.modneu._statistics import chi_square
from vintagefit.modneu._sums import Array, Point
from vintagefit.modneu.original import Common
from vintagefit.results._path import SearchPath


def record(
    c: Common, point: Point, curvature: Curvature | None, path: SearchPath | None
) -> ModneuResult:
    """The result at `point`. With no `curvature` its matrices are NaN."""
    varied = np.array(c.mark) == 0
    block = np.outer(varied, varied)

    def spread(matrix: Array) -> Array:
        full = np.zeros(block.shape)
        full[block] = matrix.ravel()
        return full

    second = inverse = np.full((c.n1, c.n1), np.nan)
    if curvature is not None:
        bases = np.array(c.avd[: c.n1], float)
        second = curvature.second / np.outer(bases, bases)
        inverse = curvature.inverse * np.outer(bases, bases)
    ss, freedom = float(point.ss), c.m - c.n1
    variance = 2 * ss / freedom if freedom else math.nan
    covariance = spread(inverse * variance)
    widths = np.sqrt(np.abs(inverse.diagonal()))
    return ModneuResult(
        x=point.x,
        standard_errors=np.sqrt(covariance.diagonal()),
        covariance=covariance,
        absolute_covariance=spread(inverse),
        fisher=spread(second / variance),
        correlation=spread(inverse / np.outer(widths, widths)),
        varied=varied,
        statistical_sum=ss,
        curve=point.curve,
        deviations=point.deviations,
        chi_square=chi_square(ss, freedom),
        normality=None,
        converged=curvature is not None and curvature.is_minimum,
        steps=point.steps,
        calls=point.calls,
        path=path,
    )
