"""The model's values for new data, with limits for the curve or for a new observation."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.models._implicit import ImplicitModel
from vintagefit.fitting.posing._errors import by_name, stated
from vintagefit.fitting.posing._selection import select
from vintagefit.fitting.reporting._record import Record, quantile
from vintagefit.tables._table import Table, wrap_table


class Prediction(NamedTuple):
    value: Array
    lower: Array
    upper: Array


def check_level(level: float) -> None:
    if not 0 < level < 1:
        raise ValueError(f"the level must lie between 0 and 1, such as 0.95, not {level}")


def predict(result: Record, data: object, interval: str | None, level: float, y_error: Any) -> Any:
    if interval not in (None, "confidence", "prediction"):
        raise ValueError(f'the interval is "confidence" or "prediction", not {interval!r}')
    if y_error is not None and interval != "prediction":
        raise ValueError('y_error goes with interval="prediction"')
    check_level(level)
    if isinstance(result._curve.model, ImplicitModel):
        raise ValueError("an implicit model has no response to predict; solve it with `values`")
    table, curve = wrap_table(data), result._curve
    x = np.array([column.read_anew(table) for column in curve.columns]).reshape(-1, len(table))
    found: dict[str, Any] = {}
    for k, name in enumerate(curve.responses):
        if interval is None:
            found[name] = curve.values(x, result._beta, k)
        else:
            scatter = (
                _scatter(result, table, name, y_error, curve.values(x, result._beta, k))
                if interval == "prediction"
                else 0.0
            )
            found[name] = band(result, x, k, level, scatter)
    return found if len(found) > 1 else found[curve.responses[0]]


def band(
    result: Record, x: Array, k: int, level: float, scatter: Array | float = 0.0
) -> Prediction:
    values = result._curve.values(x, result._beta, k)
    sd = np.hypot(result._curve.sd(x, result._beta, result.covariance, k), scatter)
    reach = quantile(level, result.dof, result.absolute_errors) * sd
    return Prediction(values, values - reach, values + reach)


def _scatter(result: Record, table: Table, name: str, given: Any, fitted: Array) -> Array:
    """The standard deviation of a new observation."""
    given = by_name(table, given)
    given = given.get(name) if isinstance(given, Mapping) else given
    given = (result._error_formulas or {}).get(name) if given is None else given
    if result.y_error is None and given is not None:
        raise ValueError("the fit had no stated errors, so those of new observations have no scale")
    if given is None:
        own = slice(None) if result.responses is None else result.responses == name
        errors = np.ones(1) if result.y_error is None else result.y_error[own]
        if not len(errors) or np.ptp(errors):
            raise ValueError(
                f"the stated errors of {name} differ from row to row, so give y_error for the "
                "new observations: a number, an array, or a column of the new data"
            )
        given = errors[0]
    unit = 1.0 if result.absolute_errors else np.sqrt(result._variance)
    return np.asarray(unit * stated(select(table, None), given, name, None, fitted).values)
