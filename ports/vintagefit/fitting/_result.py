"""What `fit` returns."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from vintagefit.fitting.reporting._plot import draw
from vintagefit.fitting.reporting._record import Estimate as Estimate
from vintagefit.fitting.reporting._record import Record
from vintagefit.fitting.reporting._summary import side_by_side, summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FitResult(Record):
    """The end of a fit. Printing it gives the summary.

    Attributes
    ----------
    parameters : dict of str to Estimate
        In the order of the start values. `values` and `sd` give two of the fields alone.
    converged : bool
        Whether the end point passed the check that is common to all methods.
    message : str
        Why the search stopped, and what is wrong with the end point if anything is.
    covariance : ndarray
        In the order of `parameters`; zero for fixed ones. See also `correlation`.
    rss : float
        The weighted residual sum of squares; for "odr", that of the errors in y and x.
    dof : int
        The number of rows less that of the varied parameters.
    level : float
        The confidence level of the intervals and of the region.
    region : vintagefit.crunch.ConfidenceRegion or None
        Beale's region for the varied parameters, if it was asked for and the fit converged.
    listing : str or None
        The original program's report, if it was asked for.
    method, model, source, response : str
        The method's name, the equation, the table's name, and the equation's left side.
    iterations, evaluations : int
        The program's iterations and the evaluations of the model, over all its calls.
    absolute_errors : bool
        Whether the covariance takes the stated errors at their word.
    x, x_error, delta : dict of str to ndarray
        By explanatory column: its values and, for "odr", their stated and estimated errors.
    y, y_error, fitted : ndarray
        The response, its stated errors or None, and the model's values at `x + delta`.
        `residuals` is `y - fitted`.
    """

    def plot(self) -> "Figure":
        """A matplotlib figure of data, curve and residuals, and of the region if there is one."""
        return draw([self])

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: plain values, with None for NaN and infinity."""
        parameters = {name: asdict(estimate) for name, estimate in self.parameters.items()}
        record: dict[str, Any] = {"parameters": parameters}
        for name in _PLAIN_FIELDS:
            record[name] = getattr(self, name)
        record |= {"rows": len(self.y), "covariance": self.covariance.tolist()}
        if region := self.region:
            record["region_threshold"] = region.threshold
            for name, lower, upper in zip(region.names, region.lower, region.upper, strict=True):
                parameters[name] |= {"region_lower": float(lower), "region_upper": float(upper)}
        if self.listing is not None:
            record["listing"] = self.listing
        return {key: _strict(value) for key, value in record.items()}

    def __getstate__(self) -> dict[str, Any]:
        # A lambda does not pickle, and a named function may be gone when the pickle is opened.
        return vars(self) | {"_function": None}

    def __repr__(self) -> str:
        return summary(self)


_PLAIN_FIELDS = (
    *("converged", "message", "method", "model", "rss", "dof", "level", "absolute_errors"),
    *("iterations", "evaluations"),
)


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_strict(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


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

    def plot(self) -> "Figure":
        """As `FitResult.plot`, with a curve for each method."""
        return draw(list(self.values()))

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
        return side_by_side(self.results, self.refused)
