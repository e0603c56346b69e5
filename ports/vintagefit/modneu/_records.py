"""What a run returns or raises."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from vintagefit.results._html import table
from vintagefit.results._path import SearchPath


@dataclass(frozen=True, kw_only=True)
class ChiSquare:
    """Section 6: whether the model and the stated errors agree with the experiment.

    Attributes
    ----------
    degrees_of_freedom : int
        The number of points less the number of varied parameters.
    expected, dispersion : float
        The mean and the standard deviation of the statistical sum, which is half of chi-square.
    p_value : float
        The probability of a larger sum; NaN without degrees of freedom.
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
    """Section 8: whether the estimates and their covariance describe the likelihood.

    Attributes
    ----------
    confidence : float
        D, the share of the true likelihood in the region of its highest values.
    normal_confidence : float
        The share of the normal description in the same region.
    holds : bool
        Whether the two differ by at most a tenth of D.
    samples : int
        The number of points drawn.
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
    """The outcome of one data set.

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
        The information matrix, which is the inverse of `covariance`.
    correlation : ndarray
        The correlation matrix.
    varied : ndarray of bool
        False for the parameters that MARK fixed.
    statistical_sum : float
        Half the sum of the squared deviations at `x`.
    curve : ndarray
        The model's values at `x`.
    deviations : ndarray
        Theory minus experiment, divided by the error.
    chi_square : ChiSquare
        The test of the statistical sum.
    normality : Normality or None
        The Monte Carlo check, if it was asked for and the search converged.
    converged : bool
        Whether the stopping test was met at a minimum. It is False at a saddle point, and in
        the result that a `SearchError` carries.
    steps : int
        The number of times that the derivatives were taken.
    calls : int
        The number of statistical sums that the search computed, ICOUN. The matrices and the
        Monte Carlo check may take more.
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
    """The search could not be brought to an end.

    Attributes
    ----------
    result : ModneuResult
        The last point that was reached, with NaN in its matrices.
    """

    result: ModneuResult


class SingularMatrixError(SearchError):
    """The data do not determine every varied parameter."""
