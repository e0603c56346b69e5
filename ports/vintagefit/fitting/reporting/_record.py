"""The figures of a finished fit, from which its summary and its picture are made."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.posing._model import FunctionModel
from vintagefit.formulas._parser import parse
from vintagefit.tables._table import wrap_table

if TYPE_CHECKING:
    from vintagefit.crunch import ConfidenceRegion


@dataclass(frozen=True)
class Estimate:
    """One parameter of a fit.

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
    _formula: str | None
    _function: FunctionModel | None = field(default=None)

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

    def predict(self, data: object) -> Array:
        """The model's values for a mapping or a data frame with the explanatory columns.

        A function is not pickled with its result. Call it yourself then, with `values`.
        """
        table, values = wrap_table(data), self.values
        if self._formula is not None:
            right = parse(self._formula).right
            columns = {name: table.column(name) for name in right.names if name not in values}
            return right.evaluate(values | columns) + np.zeros(len(table))
        if self._function is None:
            raise ValueError("a function is not pickled with its result; call it with `values`")
        x = np.array([table.column(name) for name in self.x])
        return self._function.call(x, np.array(list(values.values())))
