"""`fit`: a table and a model, through the old programs."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.fitting._result import FitComparison, FitResult
from vintagefit.fitting._solver import Settings, compare, run
from vintagefit.fitting.posing._binding import Signature, bind_formula
from vintagefit.fitting.posing._parameters import Bounds, Fixed, gather, held_values
from vintagefit.fitting.posing._problem import Errors, pose
from vintagefit.fitting.searching._methods import METHODS
from vintagefit.formulas._parser import parse
from vintagefit.tables._table import Table, read_table, wrap_table

Model: TypeAlias = str | Callable[..., Any]
Start: TypeAlias = Mapping[str, float] | ArrayLike | None


class _Options(TypedDict, total=False):
    """The keywords of `fit`, for its overloads."""

    x: str | Sequence[str] | None
    y: str | None
    y_error: Errors | None
    x_error: Errors | Mapping[str, Errors] | None
    absolute_errors: bool
    fixed: Fixed | None
    bounds: Bounds | None
    level: float
    region: bool
    listing: bool
    max_iterations: int | None
    progress: Callable[[str], object] | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None


@overload
def fit(  # type: ignore[overload-overlap]
    data: object,
    model: Model,
    start: Start = None,
    *,
    method: Literal["all"],
    **options: Unpack[_Options],
) -> FitComparison: ...


@overload
def fit(
    data: object,
    model: Model,
    start: Start = None,
    *,
    method: str = "ols",
    **options: Unpack[_Options],
) -> FitResult: ...


def fit(
    data: object,
    model: Model,
    start: Start = None,
    *,
    method: str = "ols",
    x: str | Sequence[str] | None = None,
    y: str | None = None,
    y_error: Errors | None = None,
    x_error: Errors | Mapping[str, Errors] | None = None,
    absolute_errors: bool = False,
    fixed: Fixed | None = None,
    bounds: Bounds | None = None,
    level: float = 0.95,
    region: bool = False,
    listing: bool = False,
    max_iterations: int | None = None,
    progress: Callable[[str], object] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> FitResult | FitComparison:
    """Fit a model to a table by least squares, with one of the old programs.

    Parameters
    ----------
    data : path, mapping of names to columns, structured array or DataFrame
        The table. Only the columns that are used need hold numbers.
    model : str or callable
        A formula such as ``"y = a*exp(-k*t)"``, or a function ``f(x, a, k)`` of whole columns,
        as for `curve_fit` and lmfit.
    start : mapping of str to float
        The parameters' start values. For a function it may be a sequence in the order of the
        arguments, or be left out for their defaults (1 where there is none).
    method : {"ols", "odr", "newton", "simplex", "all"}
        ODRPACK95 without or with errors in x, MODNEU, SIMPLEX, or all side by side.
    x, y : str
        For a function only: the explanatory column or columns, and the response. By default
        the columns named like its arguments, and the column y or the only one left.
    y_error : str, float or array_like
        The standard errors of the response: a column, a formula over columns, or numbers.
    x_error : as `y_error`, or a mapping from explanatory columns to such
        For "odr". Zero marks an exact value, and a column that the mapping omits is exact.
        Without it, every x has the error 1.
    absolute_errors : bool
        If true, the covariance is not scaled by the residual variance.
    fixed : mapping of str to float, or names
        Parameters to hold at these values, or at their start values.
    bounds : mapping of str to (lower, upper)
        For "ols" and "odr". None leaves a side open.
    level : float
        The confidence level of the intervals and of the region.
    region : bool
        Whether to find Beale's confidence region. Not for "odr".
    listing : bool
        Whether to keep the original program's report in the result.
    max_iterations : int
        By default 1000 for each varied parameter, and 10,000 for "simplex".
    progress : callable
        Called often with a short line on the state of the work.
    delimiter, decimal, encoding : str
        For a file only, to overrule what the reader concludes.

    Returns
    -------
    FitResult, or FitComparison for "all"
        If a fit does not converge, `converged` is false and there is a RuntimeWarning.

    Raises
    ------
    ValueError
        For a mistake in the table, the model or an option, and for an option that the method
        cannot honour.

    Examples
    --------
    >>> table = {"t": [0, 1, 2, 3], "y": [8.1, 3.9, 2.1, 0.9]}
    >>> round(fit(table, "y = a*exp(-k*t)", {"a": 5, "k": 1}).values["k"], 2)
    0.71
    """
    if method != "all" and method not in METHODS:
        raise ValueError(f"the method is {', '.join(METHODS)} or all, not {method!r}")
    if callable(data) or not (isinstance(model, str) or callable(model)):
        raise TypeError("fit takes the table first, and then a formula or a function")
    report = progress or (lambda _: None)
    settings = Settings(absolute_errors, level, region, listing, max_iterations, report)
    formula = parse(model) if isinstance(model, str) else None
    held = held_values(fixed)
    table = _table(data, report, delimiter=delimiter, decimal=decimal, encoding=encoding)
    if formula is not None:
        if x is not None or y is not None:
            raise ValueError("x and y are for a function; a formula names its columns itself")
        parameters = gather(_named(start), held, bounds)
        binding = bind_formula(formula, table, parameters.names)
    elif callable(model):
        signature = Signature(model, table, [x] if isinstance(x, str) else _names(x))
        parameters = gather(signature.name_start(start, held), held, bounds)
        errors = [y_error, *(x_error.values() if isinstance(x_error, Mapping) else [x_error])]
        names = [each for each in errors if isinstance(each, str)]
        binding = signature.bind(parameters.names, y if y is None else _names([y])[0], names)
    # Trial points far from the minimum overflow as a matter of course.
    with np.errstate(all="ignore"):
        problem = pose(table, binding, parameters, x_error, y_error)
        return compare(problem, settings) if method == "all" else run(problem, method, settings)


def _table(data: object, report: Callable[[str], object], **options: str | None) -> Table:
    if isinstance(data, str | os.PathLike):
        report(f"reading {os.fspath(data)}")
        return read_table(data, **options)
    if given := [name for name, value in options.items() if value is not None]:
        raise ValueError(f"{given[0]} is for a file, not for a table in memory")
    return wrap_table(data)


def _named(start: Any) -> dict[str, Any]:
    if start is not None and not hasattr(start, "items"):
        raise TypeError("for a formula, start maps names to values, as in {'a': 1, 'k': 0.3}")
    return {} if start is None else dict(start.items())


def _names(columns: Any) -> list[str]:
    names = [] if columns is None else list(columns)
    if not all(isinstance(name, str) for name in names):
        raise TypeError("x and y name columns; put arrays in the table, as in {'x': x, 'y': y}")
    return names
