"""What a run returns or raises."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from vintagefit.results._html import table
from vintagefit.results._path import SearchPath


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
