"""What `fit` returns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from vintagefit.fitting.posing._errors import Errors
from vintagefit.fitting.reporting._json import record_of
from vintagefit.fitting.reporting._migration import current_fields
from vintagefit.fitting.reporting._path_plot import draw_paths
from vintagefit.fitting.reporting._plot import draw
from vintagefit.fitting.reporting._prediction import predict
from vintagefit.fitting.reporting._record import Estimate as Estimate
from vintagefit.fitting.reporting._record import Record
from vintagefit.fitting.reporting._summary import side_by_side, summary
from vintagefit.fitting.reporting._text import as_html, as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FitResult(Record):
    """The result of one fit. Printing it gives the summary.

    Attributes
    ----------
    parameters : dict of str to Estimate
        In the order of the start values. `values` and `sd` give two of the fields alone.
    derived : dict of str to Estimate
        The values that `derive` asked for.
    converged : bool
        Whether the search ended at a minimum at which the data determine every parameter.
    message : str
        Why the search stopped, and what is wrong with the end point if anything is.
    warnings : tuple of str
        The doubts about the result, such as a poor fit, an outlier or another minimum.
    found_starts : dict of str to float
        The start values that were not given, as the search found them.
    covariance : ndarray
        In the order of `parameters`; zero for fixed ones. See also `correlation`.
    rss : float
        The weighted residual sum of squares; for "odr", that of the errors in y and x.
    dof : int
        The number of observations less that of the varied parameters.
    r_squared, aic : float
        1 - rss over the weighted sum of squares about the mean; and n ln(rss/n) + 2p, or
        rss + 2p with absolute errors.
    reduced_chi_squared, p_value : float or None
        With stated errors, rss/dof and the chance of a larger one.
    omitted : int
        The rows that were left out for a gap.
    level : float
        The confidence level of the intervals and of the region.
    profile : dict of str to (lower, upper), or None
        The profile-likelihood intervals, if they were asked for. An open side is infinite.
    region : vintagefit.crunch.ConfidenceRegion or None
        Beale's region for the varied parameters, if it was asked for and the fit converged.
    listing : str or None
        The original program's report, if it was asked for.
    method, model, source, response : str
        The method's name, the equation, the table's name, and the equation's left side.
    iterations, evaluations : int
        Those of the descent to the minimum and of its check, without the search for start
        values. An evaluation computes the model for all rows, with or without its derivatives.
    engines : dict of str to dict
        For each piece of code that ran, its own "iterations" and "evaluations". The names are
        those of the old programs, or vintagefit's own "start search", "multiple shooting",
        "stacked steps" and "final check".
    began_at_minimum : bool
        Whether the old program started so near the minimum that it only confirmed it.
    path : SearchPath or None
        The old program's iterations: `points` has a row of parameters for each, the start first,
        `values` the weighted sum of squares there, and `evaluations` their count so far. A group
        has none.
    absolute_errors : bool
        Whether the covariance takes the stated errors as true, without rescaling.
    x, x_error, delta : dict of str to ndarray
        By explanatory column: its values and, for "odr", their stated and estimated errors.
    error_correlation : ndarray or None
        The stated correlation of each row's errors.
    y, y_error, fitted : ndarray
        The response, its stated errors or None, and the model's values at `x + delta`.
        `residuals` is `y - fitted`.
    responses : ndarray of str, or None
        If there are several, their observations follow each other, and this names each one's.
    """

    def predict(
        self,
        data: object,
        *,
        interval: Literal["confidence", "prediction"] | None = None,
        level: float | None = None,
        y_error: Errors | Mapping[str, Errors] | None = None,
    ) -> Any:
        """The model's values for a mapping or a data frame with the explanatory columns.

        A function is not pickled with its result. Call it yourself then, with `values`.

        Parameters
        ----------
        interval : {"confidence", "prediction"}
            Adds the limits for the curve, or for one new observation.
        level : float
            By default that of the fit.
        y_error : as in `fit`
            The stated errors of the new observations, if those of the fit are not all equal.

        Returns
        -------
        ndarray, or with `interval` a named tuple of `value`, `lower` and `upper`
            With several responses, a dict of these by response.
        """
        return predict(self, data, interval, self.level if level is None else level, y_error)

    def plot(self, *, log_x: bool = False, log_y: bool = False) -> "Figure":
        """A matplotlib figure of data, curve, band and residuals, and of any region."""
        return draw([self], log_x, log_y)

    def plot_path(self, axes: Sequence[str] | None = None) -> "Figure":
        """A matplotlib figure of the search's steps, on the contours of the sum of squares.

        `axes` names the two parameters to draw, by default the first two. The fit must have been
        given start values, since those that it finds are already at the minimum.
        """
        return draw_paths([self], axes)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: plain values, with None for NaN and infinity."""
        return record_of(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(current_fields(state))

    def __repr__(self) -> str:
        return as_text(summary(self))

    def _repr_html_(self) -> str:
        return as_html(summary(self))


@dataclass(frozen=True, eq=False, repr=False)
class FitComparison(Mapping[str, FitResult]):
    """The fits of `method="all"`, as a mapping from each method's name to its result.

    Printing it sets them side by side.

    Attributes
    ----------
    results : dict of str to FitResult
        The same mapping.
    refused : dict of str to str
        The methods that cannot honour an option and were not run, each with the reason.
    """

    results: dict[str, FitResult]
    refused: dict[str, str]

    __eq__, __hash__ = object.__eq__, object.__hash__

    @property
    def converged(self) -> bool:
        """Whether every method that ran converged."""
        return all(result.converged for result in self.values())

    def plot(self, *, log_x: bool = False, log_y: bool = False) -> "Figure":
        """As `FitResult.plot`, with a curve for each method."""
        return draw(list(self.values()), log_x, log_y)

    def plot_path(self, axes: Sequence[str] | None = None) -> "Figure":
        """As `FitResult.plot_path`, with the steps of each method."""
        return draw_paths(list(self.values()), axes)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. The `parameters` are those of the first method."""
        methods = {name: result.to_dict() for name, result in self.items()}
        return {
            "parameters": next(iter(methods.values()))["parameters"],
            "converged": self.converged,
            "method": "all",
            "methods": methods,
            "refused": dict(self.refused),
        }

    def __getitem__(self, method: str) -> FitResult:
        return self.results[method]

    def __iter__(self) -> Iterator[str]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __repr__(self) -> str:
        return as_text(side_by_side(self.results, self.refused))

    def _repr_html_(self) -> str:
        return as_html(side_by_side(self.results, self.refused))
