"""The statistics of a finished fit: its matrices, and the report's two tests."""

import math
from typing import Literal

import numpy as np
from scipy.special import chdtrc

from vintagefit.modneu._derivatives import Curvature
from vintagefit.modneu._records import ChiSquare, ModneuResult, Normality
from vintagefit.modneu._sums import Array, Point, Sums
from vintagefit.modneu.original import Common
from vintagefit.results._path import SearchPath

# Condition 33 asks for a difference "much less than" the confidence.
_MUCH_LESS = 0.1
_REPORT = """
     MONTE CARLO CHECK OF NORMAL DESCRIPTION

{:15d} - NUMBER OF POINTS
{:15.0f} - EFFECTIVE NUMBER OF POINTS
{:15.3f} - CONFIDENCE BY LIKELIHOOD FUNCTION
{:15.3f} - CONFIDENCE BY NORMAL DESCRIPTION
     NORMAL DESCRIPTION IS {}"""


def record(
    c: Common, point: Point, curvature: Curvature | None, path: SearchPath | None
) -> ModneuResult:
    """The result at `point`, in the parameters' units. With no `curvature`, matrices are NaN."""
    varied = np.array(c.mark) == 0
    block = np.outer(varied, varied)

    def spread(matrix: Array) -> Array:
        full = np.zeros(block.shape)
        full[block] = matrix.ravel()
        return full

    second = inverse = np.full((c.n1, c.n1), np.nan)
    if curvature is not None:
        bases = np.array(c.avd[: c.n1], float)
        scale = np.outer(bases, bases)
        second, inverse = curvature.second / scale, curvature.inverse * scale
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


def chi_square(ss: float, freedom: int) -> ChiSquare:
    """Section 6: compare the statistical sum with its distribution."""
    expected, dispersion = freedom / 2, math.sqrt(freedom / 2)
    verdict: Literal["consistent", "too low", "too high", "undetermined"]
    if freedom == 0:
        verdict = "undetermined"
    elif abs(ss - expected) <= dispersion:
        verdict = "consistent"
    else:
        verdict = "too low" if ss < expected else "too high"
    return ChiSquare(
        degrees_of_freedom=freedom,
        expected=expected,
        dispersion=dispersion,
        p_value=float(chdtrc(freedom, 2 * ss)) if freedom else math.nan,
        verdict=verdict,
    )


def normality(
    sums: Sums, point: Point, curvature: Curvature, samples: int, confidence: float, seed: int
) -> Normality:
    """Section 8: compare the likelihood, exp(-S), with its normal description, and print.

    Points are drawn from the normal description and weighted by the ratio of the two
    densities (equation 34). Those of lowest sum that hold `confidence` of the weight mark
    out the region, and their share of all points is its normal probability.
    """
    values, vectors = np.linalg.eigh(curvature.second)
    draws = np.random.default_rng(seed).standard_normal((samples, len(values)))
    trials = point.x1 + (draws / np.sqrt(values)) @ vectors.T
    found = np.array([sums.at(trial) for trial in trials], float)
    log_ratios = np.square(draws).sum(axis=1) / 2 - found
    weights = np.exp(log_ratios - log_ratios.max())[np.argsort(found)]
    weights /= weights.sum()
    inside = int(np.searchsorted(np.cumsum(weights), confidence)) + 1
    share = min(inside, int((found < float(sums.common.impermissible)).sum())) / samples
    check = Normality(
        confidence=confidence,
        normal_confidence=share,
        holds=abs(share - confidence) <= _MUCH_LESS * confidence,
        samples=samples,
        effective_samples=float(1 / (weights @ weights)),
    )
    verdict = "SATISFACTORY" if check.holds else "NOT SATISFACTORY"
    sums.common.write(_REPORT, samples, check.effective_samples, confidence, share, verdict)
    return check
