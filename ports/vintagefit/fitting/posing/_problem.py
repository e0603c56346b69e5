"""One fit's data, model and parameters, checked and as arrays."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.fitting._types import Array
from vintagefit.fitting.posing._binding import Binding, column_or_formula, columns_of, evaluate
from vintagefit.fitting.posing._differences import slope
from vintagefit.fitting.posing._model import FormulaModel, FunctionModel, Model
from vintagefit.fitting.posing._parameters import Mask, Parameters
from vintagefit.formulas._expression import Expression
from vintagefit.tables._table import Table

Errors: TypeAlias = str | ArrayLike

# Beyond these, squares leave the range of double precision.
_SMALLEST, _LARGEST = 1e-130, 1e130


@dataclass(eq=False)
class Problem:
    """`x` and `x_error` hold one explanatory column to a row. `calls` counts evaluations."""

    text: str
    source: str
    model: Model
    parameters: Parameters
    x_names: tuple[str, ...]
    y_name: str
    x: Array
    y: Array
    x_error: Array | None
    y_error: Array | None
    on_both_sides: tuple[str, ...]
    """Explanatory columns with errors, on which the response depends as well."""
    calls: int = 0

    @property
    def exact_slopes(self) -> bool:
        return isinstance(self.model, FormulaModel)

    @property
    def freedom(self) -> int:
        return len(self.y) - int(self.parameters.varied.sum())

    def values(self, x: Array, beta: Array) -> Array:
        self.calls += 1
        return self.model.values(x, beta)

    def weigh(self, values: Array) -> Array:
        return values if self.y_error is None else values / self.y_error

    def sum_of_squares(self, beta: Array) -> float:
        residuals = self.weigh(self.values(self.x, beta) - self.y)
        return float(residuals @ residuals)

    def slopes(self, x: Array, beta: Array, wanted: Sequence[int], *, by_x: bool = False) -> Array:
        """Rows of derivatives by the wanted parameters and then, if asked, by each row of `x`."""
        if isinstance(self.model, FormulaModel):
            slopes = self.model.slopes(x, beta, wanted, by_x=by_x)
            if np.isfinite(slopes).all():
                return slopes
        else:
            slopes = np.full((len(wanted) + by_x * len(x), len(self.y)), np.nan)
        # Differences also stand in for an infinite slope, as of sqrt(k) on a bound at zero.
        centre = self.values(x, beta)
        for c, row in enumerate(slopes):
            if (unknown := ~np.isfinite(row)).any():
                if c < len(wanted):
                    found = self._by_parameter(x, beta, centre, wanted[c])
                else:
                    found = self._by_column(x, beta, centre, c - len(wanted))
                np.copyto(row, found, where=unknown)
        return slopes

    def _by_parameter(self, x: Array, beta: Array, centre: Array, k: int) -> Array:
        moved, known = beta.copy(), self.parameters

        def at(value: Array) -> Array:
            moved[k] = value
            return self.values(x, moved)

        return slope(at, centre, beta[k], known.sizes(beta)[k], (known.lower[k], known.upper[k]))

    def _by_column(self, x: Array, beta: Array, centre: Array, j: int) -> Array:
        """All rows move at once, because each affects only its own value."""
        moved = x.copy()

        def at(values: Array) -> Array:
            moved[j] = values
            return self.values(moved, beta)

        spread = float(np.ptp(self.x[j])) or abs(self.x[j, 0]) or 1.0
        size = np.where(self.x[j] == 0, spread, np.minimum(np.abs(self.x[j]), spread))
        return slope(at, centre, x[j], size)


def pose(
    table: Table,
    binding: Binding,
    parameters: Parameters,
    x_error: Errors | Mapping[str, Errors] | None,
    y_error: Errors | None,
) -> Problem:
    count, response = int(parameters.varied.sum()), binding.response
    if not count:
        raise ValueError("there is nothing to fit: the model needs a parameter that is not fixed")
    if count > len(table):
        raise ValueError(f"{count} parameters need at least {count} rows, not {len(table)}")
    y_name = _heading(table, response)
    y = evaluate(table, response)
    _refuse_rows(table, ~np.isfinite(y), lambda row: f"{y_name} is {y[row]}")
    x_errors = None if x_error is None else _x_errors(table, binding.columns, x_error)
    shared = columns_of(table, response)
    problem = Problem(
        text=binding.text,
        source=table.source,
        model=binding.model,
        parameters=parameters,
        x_names=tuple(table.names[j] for j in binding.columns),
        y_name=y_name,
        x=np.array([table.column(j) for j in binding.columns]).reshape(-1, len(table)),
        y=y,
        x_error=x_errors,
        y_error=None if y_error is None else _errors(table, y_error, y_name, zero=False),
        on_both_sides=tuple(
            table.names[j]
            for row, j in enumerate(binding.columns)
            if j in shared and (x_errors is None or x_errors[row].any())
        ),
    )
    _check_start(table, problem)
    return problem


def _heading(table: Table, response: Expression | int) -> str:
    """For a plain column its header, which may give the unit."""
    if isinstance(response, int):
        return table.names[response]
    is_plain = response.names == (response.text.strip("'\"`"),)
    return table.names[table.index(response.names[0])] if is_plain else response.text


def _refuse_rows(table: Table, bad: Mask, cause: Callable[[int], str]) -> None:
    if bad.any():
        row = int(bad.argmax())
        raise ValueError(f"{table.locate(row)}: {cause(row)}")


def _errors(table: Table, given: Errors, name: str, *, zero: bool) -> Array:
    try:
        source = column_or_formula(table, given) if isinstance(given, str) else None
    except ValueError as error:
        is_percent = str(given).rstrip().endswith("%")
        cause = (
            "write a percentage as a formula, such as 0.05*y for 5% of y" if is_percent else error
        )
        raise ValueError(f"the errors of {name}, {given!r:.40}: {cause}") from None
    if source is not None:
        errors = evaluate(table, source)
    elif np.shape(given) in ((), (len(table),)):
        errors = np.full(len(table), given, np.float64)
    else:
        raise ValueError(
            f"the errors of {name} have shape {np.shape(given)}, for {len(table)} rows"
        )
    sound = (errors > _SMALLEST) & (errors < _LARGEST) | (zero & (errors == 0))
    if not sound.all():
        row = int(sound.argmin())
        is_column = isinstance(source, int)
        place = table.place(row, source) if isinstance(source, int) else table.locate(row)
        origin = f" ({given})" if isinstance(given, str) and not is_column else ""
        rule = "positive, or 0 for an exact value" if zero else "positive"
        if 0 < errors[row] < np.inf:
            rule = f"between {_SMALLEST:g} and {_LARGEST:g}"
        raise ValueError(
            f"{place}: the error of {name}{origin} is {errors[row]:g}, but must be {rule}"
        )
    return errors


def _x_errors(table: Table, columns: list[int], given: Any) -> Array:
    names = [table.names[j] for j in columns]
    if not columns:
        raise ValueError("errors in x are given, but the model has no explanatory column")
    if not isinstance(given, Mapping):
        if len(columns) > 1:
            raise ValueError(
                f"the model has the explanatory columns {', '.join(names)}: say whose errors "
                f"these are, as in {names[0]}=0.1"
            )
        return _errors(table, given, names[0], zero=True)[np.newaxis]
    errors = np.zeros((len(columns), len(table)))
    for name, each in given.items():
        if table.index(name) not in columns:
            raise ValueError(
                f"errors are given for {name!r}, but the explanatory columns are {', '.join(names)}"
            )
        errors[columns.index(table.index(name))] = _errors(table, each, name, zero=True)
    return errors


def _check_start(table: Table, problem: Problem) -> None:
    model, start = problem.model, problem.parameters.start
    # Here, unlike at a trial point, a function's own exception must reach its author.
    values = (model.call if isinstance(model, FunctionModel) else model.values)(problem.x, start)

    def cause(row: int) -> str:
        pairs = zip(problem.x_names, problem.x[:, row], strict=True)
        where = "".join(f", {name} = {value:g}" for name, value in pairs)
        gives = "is undefined" if np.isnan(values[row]) else f"gives {values[row]:g}"
        return f"the model {gives} at the start values{where}; try other start values"

    size = np.abs(problem.weigh(problem.y)).max()
    if size and not _SMALLEST < size < _LARGEST:
        raise ValueError(f"{problem.y_name} is of size {size:g}, too extreme to square; rescale it")
    _refuse_rows(table, ~(np.abs(problem.weigh(values)) < _LARGEST), cause)
