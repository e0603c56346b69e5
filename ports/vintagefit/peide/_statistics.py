"""The statistics of section 7."""

import math

import numpy as np
from scipy.special import fdtri

from vintagefit.peide._result import PeideResult
from vintagefit.peide.original._numal import Array

ALPHA = 0.01  # the level of the report's intervals


def decade(size: float) -> float:
    """The power of ten at or above a size; 1 for zero."""
    return 10.0 ** min(math.ceil(math.log10(size)), 308) if size else 1.0


def f_point(fa: float | None, m: int, nobs: int, alpha: float = ALPHA) -> float:
    """`fa`, or else the upper `alpha` point of the F distribution; NaN if nobs = m."""
    if not 0 < alpha <= 0.5:  # a larger one is a confidence level, given by mistake
        raise ValueError(
            f"alpha must lie between 0 and 0.5, such as 0.05 for 95% confidence, not {alpha}"
        )
    if fa is None:
        return float(fdtri(m, nobs - m, 1 - alpha)) if nobs > m else math.nan
    if not 0 < fa < math.inf:
        raise ValueError(f"the F point fa must be positive and finite, not {fa}")
    return float(fa)


def variance(norm: float, m: int, nobs: int) -> float:
    """The estimate of an observation's variance."""
    return norm * norm / (nobs - m) if nobs > m else math.nan


def printed_intervals(result: PeideResult) -> Array:
    """The listing's confidence intervals: equation 7.3, with the original's `jtjinv`."""
    m = len(result.par)
    epsilon = m * result.fa * variance(result.norm, m, len(result.residuals))
    return np.sqrt(epsilon * np.diag(result.jtjinv))


def unit_columns(jacobian: Array) -> tuple[Array, Array]:
    """J with its columns divided by their lengths, and those."""
    lengths = np.linalg.norm(jacobian, axis=0)
    lengths[lengths == 0] = 1.0
    return jacobian / lengths, lengths


def scaled_inverse(jacobian: Array, precision: float) -> Array:
    """The inverse of J'J, whatever the parameters' units. `precision` keeps it finite."""
    scaled, lengths = unit_columns(jacobian)
    _, values, right = np.linalg.svd(scaled, full_matrices=False)
    root: Array = (right / lengths).T / (values + precision)
    return root @ root.T
