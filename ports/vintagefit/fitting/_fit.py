"""`fit`: its arguments, and the first stage, which poses the problem."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal, TypeAlias, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.fitting._groups import FitGroups
from vintagefit.fitting._result import FitComparison, FitResult
from vintagefit.fitting._settings import Settings
from vintagefit.fitting._solver import fit_by_all, fit_groups, fit_one
from vintagefit.fitting.posing._binding import bind_statements
from vintagefit.fitting.posing._errors import Errors, by_name
from vintagefit.fitting.posing._implicit import read_model
from vintagefit.fitting.posing._observations import pose
from vintagefit.fitting.posing._parameters import Bounds, Fixed, gather, given_values, held_values
from vintagefit.fitting.posing._selection import group, select
from vintagefit.fitting.posing._signature import Signature
from vintagefit.fitting.reporting._derived import Derive, parse_derived
from vintagefit.fitting.searching.descend._methods import METHODS
from vintagefit.formulas._tokens import tokenize
from vintagefit.tables._options import TableOptions
from vintagefit.tables._table import load_table

Model: TypeAlias = str | Callable[..., Any]
Start: TypeAlias = Mapping[str, float] | ArrayLike | None

_NOT_NAMES = "x and y name columns; put arrays in the table, as in {'x': x, 'y': y}"


class _Options(TableOptions, total=False):
    """The keywords of `fit`, for its overloads."""

    x: str | Sequence[str] | None
    y: str | None
    y_error: Errors | Mapping[str, Errors] | None
    x_error: Errors | Mapping[str, Errors] | None
    correlation: Errors | None
    absolute_errors: bool
    fixed: Fixed | None
    bounds: Bounds | None
    where: str | Sequence[str] | None
    missing: str
    derive: Derive | None
    level: float
    profile: bool
    region: bool
    listing: bool
    max_iterations: int | None
    progress: Callable[[str], object] | None


@overload
def fit(
    data: object,
    model: Model,
    start: Start = None,
    *,
    by: str | Sequence[str],
    shared: str | Iterable[str] | None = None,
    method: str = "ols",
    **options: Unpack[_Options],
) -> FitGroups: ...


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
    y_error: Errors | Mapping[str, Errors] | None = None,
    x_error: Errors | Mapping[str, Errors] | None = None,
    correlation: Errors | None = None,
    absolute_errors: bool = False,
    fixed: Fixed | None = None,
    bounds: Bounds | None = None,
    where: str | Sequence[str] | None = None,
    missing: str = "omit",
    by: str | Sequence[str] | None = None,
    shared: str | Iterable[str] | None = None,
    derive: Derive | None = None,
    level: float = 0.95,
    profile: bool = False,
    region: bool = False,
    listing: bool = False,
    max_iterations: int | None = None,
    progress: Callable[[str], object] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | str | None = None,
    skip: int | None = None,
    last: int | None = None,
    sheet: int | str | None = None,
    origin: object = None,
    dates: str | None = None,
) -> FitResult | FitComparison | FitGroups:
    """Fit a model to a table by least squares.

    With start values, one of the old programs searches from there. Without them, vintagefit's own
    search finds the minimum, and the old program confirms it. The result says which code ran.

    Parameters
    ----------
    data : path, mapping of names to columns, structured array or DataFrame
        The table. Only the columns that are used need hold numbers.
    model : str or callable
        A formula such as ``"y = a*exp(-k*t)"``; several statements, which may be differential
        equations, as in ``"dy/dt = -k*y; y(0) = a"``; or a function ``f(x, a, k)`` of whole
        columns, as for `curve_fit` and lmfit. ``"0 = x^2 + y^2 - r^2"`` is an implicit curve,
        for the method "odr".
    start : mapping of str to float
        The parameters' start values. In a formula, any other name that is no column is a
        parameter too, and its start value is sought. For a function it may be a sequence in the
        order of the arguments, or be left out for their defaults (1 where there is none).
    method : {"ols", "odr", "newton", "simplex", "peide", "all"}
        ODRPACK95 without or with errors in x, MODNEU, SIMPLEX, PEIDE, or all side by side.
    x, y : str
        For a function only: the explanatory column or columns, and the response. By default
        the columns named like its arguments, and the column y or the only one left.
    y_error : str, float or array_like, or a mapping from responses to such
        The standard errors of the response: a column, a formula over columns, or numbers. A
        formula may use the model's value, as in ``"0.05*fitted()"`` or ``"sqrt(fitted())"``.
    x_error : the same, or a mapping from explanatory columns to such
        For "odr". Zero marks an exact value, and a column that the mapping omits is exact.
        Without it, every x has the error 1.
    correlation : str, float or array_like
        For "odr": the correlation of each row's errors in x and y, from -1 to 1.
    absolute_errors : bool
        If true, the stated errors are taken as true, and not rescaled to the residuals.
    fixed : mapping of str to float, or names
        Parameters to hold at these values, or at their start values.
    bounds : mapping of str to (lower, upper)
        For "ols" and "odr". None leaves a side open.
    where : str, or several
        A condition that selects rows, such as ``"kind == 'wild type' and x > 2"``. All must hold.
    missing : {"omit", "refuse"}
        What becomes of a row with a gap in a column that is used.
    by : str, or several
        A column. Each group of rows with one label in it is fitted by itself. With several
        columns there is a group for each combination, and its label is a tuple.
    shared : names
        With `by`, the parameters that are common to all groups.
    derive : str, several of them, or a mapping from names to formulas
        Values to compute from the parameters, such as ``"half = ln(2)/k"``.
    level : float
        The confidence level of the intervals and of the region.
    profile : bool
        Whether to add profile-likelihood intervals, which need not be symmetric.
    region : bool
        Whether to find Beale's region, the parameters that the data allow together. Not for "odr".
    listing : bool
        Whether to keep the original program's report in the result.
    max_iterations : int
        By default 1000 for each varied parameter, and 10,000 for "simplex".
    progress : callable
        Called often with a short line on the state of the work.
    delimiter, decimal, encoding, header, skip, last, sheet
        For a file only, to overrule what the reader concludes. `header` is a line or "none",
        and `last` the last line to read.
    origin, dates
        The date or time from which such columns count, and the order of a date, such as "dmy".

    Returns
    -------
    FitResult, or FitComparison for "all", or FitGroups with `by`
        If a fit does not converge, `converged` is false. That, and a doubt about a minimum,
        gives a RuntimeWarning.

    Raises
    ------
    ValueError
        For a mistake in the table, the model or an option, and for an option that the method
        cannot honour.

    Examples
    --------
    >>> table = {"t": [0, 1, 2, 3], "y": [8.1, 3.9, 2.1, 0.9]}
    >>> round(fit(table, "y = a*exp(-k*t)").values["k"], 2)
    0.71
    """
    if method != "all" and method not in METHODS:
        raise ValueError(f"the method is {', '.join(METHODS)} or all, not {method!r}")
    if callable(data) or not (isinstance(model, str) or callable(model)):
        raise TypeError("fit takes the table first, and then a formula or a function")
    if missing not in ("omit", "refuse"):
        raise ValueError(f"missing is omit or refuse, not {missing!r}")
    conditions = _texts(where, 'where is a condition in a string, such as "x > 2", or several')
    factors = _texts(by, "by is the name of a column, or a list of such")
    if by is not None and not factors:
        raise ValueError("by is empty; name a column, or leave it out")
    if by is None and shared:
        raise ValueError("shared parameters need groups; name the column of their labels with --by")
    if by is not None and method == "all":
        raise ValueError("groups are fitted by one method, not by all")
    if isinstance(model, str) and (x is not None or y is not None):
        raise ValueError("x and y are for a function; a formula names its columns itself")
    settings = Settings(
        absolute_errors,
        level,
        profile,
        region,
        listing,
        max_iterations,
        progress or (lambda _: None),
    )
    statements = read_model(model, method) if isinstance(model, str) else ()
    held, x_names = held_values(fixed), _texts(x, _NOT_NAMES)
    if isinstance(data, str | os.PathLike):
        settings.progress(f"reading {os.fspath(data)}")
    in_model = [name for each in statements for name in (*each.left.names, *each.right.names)]
    in_model += _words(y, *x_names)
    table = load_table(
        data,
        [*in_model, *_words(y_error, x_error, correlation, *conditions, *factors)],
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        header=header,
        skip=skip,
        last=last,
        sheet=sheet,
        origin=origin,
        dates=dates,
    )
    y_error, x_error = by_name(table, y_error), by_name(table, x_error)
    spoken_for = _words(y_error, x_error, correlation, *conditions, *factors)
    # Trial points far from the minimum overflow as a matter of course.
    with np.errstate(all="ignore"):
        selection = select(table.named_for([*in_model, *spoken_for]), conditions)
        if callable(model):
            signature = Signature(model, selection.table, x_names)
            given = given_values(signature.name_start(start, held), held)
            binding = signature.bind(
                list(given), y if y is None else _texts([y], _NOT_NAMES)[0], spoken_for
            )
        else:
            given = given_values(_named(start), held)
            binding = bind_statements(statements, selection.table, list(given), spoken_for)
        parameters = gather(binding.parameters, given, held, bounds)
        settings = replace(settings, derived=parse_derived(derive, parameters.names))
        groups = None if by is None else group(selection.table, factors)
        problem = pose(
            selection, binding, parameters, x_error, y_error, correlation, groups, missing
        )
        if groups:
            common = (
                shared.replace(",", " ").split() if isinstance(shared, str) else list(shared or ())
            )
            return fit_groups(problem, groups, common, method, settings)
        return (
            fit_by_all(problem, settings) if method == "all" else fit_one(problem, method, settings)
        )


def _words(*options: object) -> list[str]:
    """What in these options may name a column."""
    words: list[str] = []
    for option in options:
        if isinstance(option, Mapping):
            words += _words(*option.values())
        elif isinstance(option, str):
            words.append(option)
            with suppress(ValueError):  # a header that stands alone need be no formula
                words += [token.name for token in tokenize(option) if token.kind == "name"]
    return words


def _named(start: Any) -> dict[str, Any]:
    if start is not None and not hasattr(start, "items"):
        raise TypeError("for a formula, start maps names to values, as in {'a': 1, 'k': 0.3}")
    return {} if start is None else dict(start.items())


def _texts(given: Any, complaint: str) -> list[str]:
    """None, a string or several, as a list."""
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    texts = [] if given is None else [given] if is_one else list(given)
    if not all(isinstance(text, str) for text in texts):
        raise TypeError(complaint)
    return texts
