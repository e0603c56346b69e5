"""What a run returns or raises, and its statistics: the matrices, and the report's two tests."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from vintagefit.modneu._derivatives import Curvature
from vintagefit.modneu._sums import Array, Point, Sums
from vintagefit.modneu.original import Common
from vintagefit.results._html import table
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


@dataclass(frozen=True, kw_only=True)
class ChiSquare:
    """The chi-square test: whether the model and the stated errors fit the data (section 6).

    Attributes
    ----------
    degrees_of_freedom : int
        The number of points less the number of varied parameters.
    expected, dispersion : float
        The mean and the standard deviation of the statistical sum, which is half of chi-square.
    p_value : float
        The probability of a larger sum if model and errors are right.
        It is NaN without degrees of freedom.
    verdict : str
        "consistent" if the sum is within one dispersion of the mean, as about 68% of correct
        experiments are; "too low" if it is below, which suggests overstated errors; "too high"
        if it is above, which suggests understated errors or a wrong model; "undetermined"
        without degrees of freedom.
    """

    degrees_of_freedom: int
    expected: float
    dispersion: float
    p_value: float
    verdict: Literal["consistent", "too low", "too high", "undetermined"]


@dataclass(frozen=True, kw_only=True)
class Normality:
    """Whether the estimates and their covariance give true confidence regions (section 8).

    They do if the likelihood is nearly a normal distribution. The check takes the region of the
    most likely parameters, and compares its probability under each of the two.

    Attributes
    ----------
    confidence : float
        The region's probability by the true likelihood.
    normal_confidence : float
        Its probability by the normal distribution with the fit's estimates and covariance.
    holds : bool
        Whether the two differ by at most a tenth of `confidence`.
    samples : int
        The number of random points drawn.
    effective_samples : float
        How many points of equal weight they are worth; far fewer is itself a bad sign.
    """

    confidence: float
    normal_confidence: float
    holds: bool
    samples: int
    effective_samples: float


@dataclass(frozen=True, kw_only=True, eq=False)
class ModneuResult:
    """The result of fitting one data set.

    Vectors and matrices cover all N parameters, in the caller's order. The rows and columns
    of a fixed parameter are zero.

    Attributes
    ----------
    x : ndarray
        The estimates, after the last step.
    standard_errors : ndarray
        The square roots of the diagonal of `covariance`.
    covariance : ndarray
        `absolute_covariance` times chi-square over its degrees of freedom, for errors that
        are known only up to a factor. NaN without degrees of freedom.
    absolute_covariance : ndarray
        The inverse of the sum's second derivatives, for errors that are right as stated.
    fisher : ndarray
        Fisher's information matrix, which is the inverse of `covariance`.
    correlation : ndarray
        The correlation matrix.
    varied : ndarray of bool
        False for the parameters that `mark` fixed.
    statistical_sum : float
        Half of chi-square at `x`: half the sum of the squared `deviations`.
    curve : ndarray
        The model's values at `x`.
    deviations : ndarray
        The weighted residuals: the model's value less the measured one, divided by the error.
    chi_square : ChiSquare
        The test of whether the statistical sum is as large as the errors lead one to expect.
    normality : Normality or None
        The Monte Carlo check, if it was asked for and the search converged.
    converged : bool
        Whether the stopping test was met at a minimum. It is False at a saddle point, and in
        the result that a `SearchError` carries.
    steps : int
        The number of times that the derivatives were taken.
    calls : int
        How often the search computed the statistical sum (the original's ICOUN). The matrices
        and the Monte Carlo check may take more evaluations.
    path : SearchPath
        The start and the point after each step, with its statistical sum and its `bases`.
    """

    x: NDArray[np.float64]
    standard_errors: NDArray[np.float64]
    covariance: NDArray[np.float64]
    absolute_covariance: NDArray[np.float64]
    fisher: NDArray[np.float64]
    correlation: NDArray[np.float64]
    varied: NDArray[np.bool_]
    statistical_sum: float
    curve: NDArray[np.float64]
    deviations: NDArray[np.float64]
    chi_square: ChiSquare
    normality: Normality | None
    converged: bool
    steps: int
    calls: int
    path: SearchPath | None = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        rows = [
            (f"X({k + 1})", x, self.standard_errors[k] if self.varied[k] else "fixed")
            for k, x in enumerate(self.x)
        ]
        title = f"MODNEU: {'converged' if self.converged else 'did not converge'}"
        notes = (
            f"Statistical sum {self.statistical_sum:.7g} on {self.chi_square.degrees_of_freedom} "
            f"degrees of freedom: {self.chi_square.verdict}",
            f"{self.steps} steps, {self.calls} sums",
        )
        return table(title, ("parameter", "estimate", "standard error"), rows, notes)


class SearchError(RuntimeError):
    """The search failed before it reached a minimum.

    Attributes
    ----------
    result : ModneuResult
        The last point that was reached, with NaN in its matrices.
    """

    result: ModneuResult


class SingularMatrixError(SearchError):
    """The data do not determine every varied parameter."""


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
    mean, sd = freedom / 2, math.sqrt(freedom / 2)
    test = partial(ChiSquare, degrees_of_freedom=freedom, expected=mean, dispersion=sd)
    if freedom == 0:
        return test(p_value=math.nan, verdict="undetermined")
    p_value = float(chdtrc(freedom, 2 * ss))
    if abs(ss - mean) <= sd:
        return test(p_value=p_value, verdict="consistent")
    return test(p_value=p_value, verdict="too low" if ss < mean else "too high")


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
