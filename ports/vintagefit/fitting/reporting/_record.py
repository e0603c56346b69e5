"""The figures of a finished fit, from which its summary and its picture are made."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, ndtri, stdtrit

from vintagefit.fitting._types import Array
from vintagefit.fitting.groups._joint import own_name
from vintagefit.fitting.models._implicit import ImplicitModel
from vintagefit.fitting.posing._parameters import Parameters
from vintagefit.fitting.posing._problem import Problem, bare_problem
from vintagefit.fitting.reporting._curve import Curve
from vintagefit.fitting.searching._outcomes import Whole
from vintagefit.results._path import SearchPath

if TYPE_CHECKING:
    from vintagefit.crunch import ConfidenceRegion


def quantile(level: float, freedom: Any, absolute: bool) -> Any:
    """The half-width of an interval, in standard errors."""
    tail = (1 + level) / 2
    return ndtri(tail) + 0.0 * freedom if absolute else stdtrit(freedom, tail)


@dataclass(frozen=True)
class Estimate:
    """One parameter of a fit, or a value that is derived from them.

    Attributes
    ----------
    value : float
        The estimate.
    sd : float
        Its standard error: 0 if it is fixed, infinite if the data do not determine it,
        NaN if there are no degrees of freedom.
    lower, upper : float
        The linear confidence interval, cut off at the bounds.
    fixed, on_bound : bool
        Whether it was held fixed, and whether it ended on one of its bounds.
    """

    value: float
    sd: float
    lower: float
    upper: float
    fixed: bool
    on_bound: bool


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Record:
    """`FitResult` describes the fields."""

    parameters: dict[str, Estimate]
    converged: bool
    message: str
    covariance: Array
    rss: float
    dof: int
    level: float
    region: "ConfidenceRegion | None"
    listing: str | None
    method: str
    model: str
    source: str
    response: str
    iterations: int
    evaluations: int
    absolute_errors: bool
    x: dict[str, Array]
    x_error: dict[str, Array]
    delta: dict[str, Array]
    y: Array
    y_error: Array | None
    fitted: Array
    responses: NDArray[np.str_] | None
    r_squared: float
    omitted: int
    derived: dict[str, Estimate]
    found_starts: dict[str, float]
    warnings: tuple[str, ...]
    _rows: int
    _notes: tuple[str, ...]
    _curve: Curve
    _whole: Whole | None
    _label: Hashable
    # The defaults serve results that an earlier release pickled.
    path: SearchPath | None = None
    began_at_minimum: bool = False
    profile: dict[str, tuple[float, float]] | None = None
    error_correlation: Array | None = None
    _error_formulas: dict[str, str] | None = None
    """By response, those that use `fitted()`."""
    _engines: tuple[str, ...] = ()
    _work: Any = ()
    """For each of these, its iterations and its evaluations."""

    @property
    def engines(self) -> dict[str, dict[str, int]]:
        return {
            name: {"iterations": int(iterations), "evaluations": int(evaluations)}
            for name, (iterations, evaluations) in zip(self._engines, self._work, strict=True)
            if iterations or evaluations
        }

    @property
    def values(self) -> dict[str, float]:
        return {name: estimate.value for name, estimate in self.parameters.items()}

    @property
    def sd(self) -> dict[str, float]:
        return {name: estimate.sd for name, estimate in self.parameters.items()}

    @property
    def residuals(self) -> Array:
        return self.y - self.fitted

    @property
    def correlation(self) -> Array:
        """NaN for a parameter that is fixed or not determined."""
        sd = np.sqrt(self.covariance.diagonal())
        with np.errstate(all="ignore"):
            return self.covariance / sd / sd[:, np.newaxis]

    @property
    def aic(self) -> float:
        rss, count, freedom = self._totals
        if self.absolute_errors:
            return rss + 2 * (count - freedom)
        return count * math.log(rss / count) + 2 * (count - freedom) if rss > 0 else math.nan

    @property
    def reduced_chi_squared(self) -> float | None:
        return None if self.y_error is None else self._variance

    @property
    def p_value(self) -> float | None:
        if self.y_error is None:
            return None
        return float(chdtrc(self.dof, self._totals.rss)) if self.dof else math.nan

    @property
    def _totals(self) -> Whole:
        return self._whole or Whole(self.rss, len(self.y), self.dof)

    @property
    def _variance(self) -> float:
        return self._totals.rss / self.dof if self.dof else math.nan

    @property
    def _beta(self) -> Array:
        return np.array(list(self.values.values()))

    def _problem(self) -> Problem:
        """The problem again, as far as sums of squares need it."""
        model, x = self._curve.inputs(np.array([*self.x.values()]).reshape(-1, len(self.y)), 0)
        if self.responses is not None:
            x[-1] = [self._curve.responses.index(name) for name in self.responses]
        varied = np.array([not each.fixed for each in self.parameters.values()])
        known = Parameters(
            tuple(self.parameters), self._beta, varied, *np.transpose(self._curve.bounds)
        )
        x_error = np.array([*self.x_error.values()]) if self.x_error else None
        tied = None
        if x_error is not None and self.error_correlation is not None:
            tied = x_error.any(axis=1, keepdims=True) * self.error_correlation
        if isinstance(model, ImplicitModel) and x_error is not None:
            x, x_error, tied = np.vstack([x, x_error, 0 * x if tied is None else tied]), None, None
        return replace(
            bare_problem(model, known, x, self.y, x_error, self.y_error), correlation=tied
        )

    @property
    def _limits(self) -> dict[str, tuple[float, float]]:
        """Beale's, by parameter."""
        if (region := self.region) is None:
            return {}
        pairs = zip(region.lower.tolist(), region.upper.tolist(), strict=True)
        known = dict(zip(region.names, pairs, strict=True))
        found = {
            name: known.get(name) or known.get(own_name(name, self._label))
            for name in self.parameters
        }
        return {name: pair for name, pair in found.items() if pair}
