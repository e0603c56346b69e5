"""The standard errors that the user states: as numbers, columns or formulas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting._warnings import warn
from vintagefit.fitting.posing._columns import Column, Quantity
from vintagefit.fitting.posing._parameters import in_words
from vintagefit.fitting.posing._responses import Response
from vintagefit.fitting.posing._selection import Selection
from vintagefit.formulas._parser import FITTED, parse_expression
from vintagefit.formulas._statements import named_expressions
from vintagefit.tables._table import Table
from vintagefit_legacy.host.arguments import real_array

Errors: TypeAlias = str | ArrayLike


@dataclass(frozen=True, eq=False)
class Stated:
    values: Array
    """The standard error in each row of the table."""
    source: Quantity | None  # None if numbers were given
    inputs: Mapping[str, Array] | None = None
    """The formula's columns, if it uses `fitted()`. In `values`, the data stand in for that."""
    slopes: Array | None = None
    """The formula's derivative by the response, if it uses the response."""

    @property
    def follows_fit(self) -> bool:
        return self.inputs is not None

    def at(self, rows: Indices | slice, fitted: Array) -> Array:
        """The errors of these rows, where the model has these values."""
        if self.inputs is None or self.source is None:
            return self.values[rows]
        known = {name: column[rows] for name, column in self.inputs.items()}
        return np.abs(self.source.expression.evaluate(known | {FITTED: fitted}))

    @property
    def columns(self) -> list[Column]:
        return list(self.source.columns.values()) if self.source else []


def stated(
    selection: Selection,
    given: Errors,
    name: str,
    aliases: Mapping[str, Column] | None = None,
    fitted: Array | None = None,
) -> Stated:
    table, length = selection.table, selection.length
    if not isinstance(given, str):
        values = real_array(f"the errors of {name}", given)
        if values.shape not in ((), (length,)):
            raise ValueError(f"the errors of {name} have shape {values.shape}, for {length} rows")
        return Stated(np.broadcast_to(values, length)[selection.rows], None)
    try:
        formula = given if given in table else parse_expression(given, fitted=fitted is not None)
        source = Quantity.over(table, formula, aliases)
    except ValueError as error:
        cause = str(error)
        if given.rstrip().endswith("%"):
            cause = "write a percentage as a formula, such as 0.05*fitted() for 5% of y, or 0.05*x"
        elif odd := [each for each in table.names if each in given and not each.isidentifier()]:
            cause += f"; in a formula, a column's name such as {odd[0]!r} needs its quotes"
        raise ValueError(f"the errors of {name}, {given!r:.40}: {cause}") from None
    if fitted is None or FITTED not in source.expression.names:
        return Stated(source.read(table), source)
    found = Stated(fitted, source, source.inputs(table))
    return replace(found, values=found.at(slice(None), fitted))


def errors_at(stated: Sequence[Stated], whose: Indices, rows: Indices, fitted: Array) -> Array:
    """The error of each observation, given its response (`whose`), its row and its fitted value."""
    errors = np.empty(len(rows))
    for k, each in enumerate(stated):
        errors[whose == k] = each.at(rows[whose == k], fitted[whose == k])
    return errors


def by_name(table: Table, given: Any) -> Any:
    """A text such as `A=sd_A,B=0.05*B` as a mapping; anything else as it is."""
    is_text = isinstance(given, str) and given not in table
    return (is_text and named_expressions(given)) or given


def y_errors(selection: Selection, responses: Sequence[Response], given: Any) -> list[Stated]:
    table, names = selection.table, [response.name for response in responses]
    own = [given] * len(responses)
    if isinstance(given, Mapping):
        own = [None] * len(responses)
        for name, each in given.items():
            if own[k := _whose(table, responses, name)] is not None:
                warn(f"the errors of {names[k]} are given twice, and the later ones are used")
            own[k] = each
        if lacking := [name for name, each in zip(names, own, strict=True) if each is None]:
            raise ValueError(
                f"the errors of {in_words(lacking)} are not given; state them for every "
                f"response, as in {lacking[0]}=1"
            )
    return [_of_response(selection, r, each) for r, each in zip(responses, own, strict=True)]


def _of_response(selection: Selection, response: Response, given: Errors) -> Stated:
    table, observed = selection.table, response.observed
    # In a long table a response's name stands for its values.
    aliases = {response.name: column} if (column := observed.plain) else None
    guess = None
    if isinstance(given, str) and "fitted" in given.lower():  # at first the data, but not zero
        sizes = np.abs(y := observed.read(table))
        typical = np.median(sizes[sizes > 0]) if (sizes > 0).any() else 1.0
        guess = np.where(y < 0, -1, 1) * np.where(y == 0, typical / 3, np.fmax(sizes, typical / 30))
    found = stated(selection, given, response.title, aliases, guess)
    measured = {column.index for column in observed.columns.values()}
    if found.source and not found.follows_fit:
        for index in measured & {column.index for column in found.columns}:
            slopes = found.source.slope(table, index) / observed.slope(table, index)
            return replace(found, slopes=np.nan_to_num(slopes, posinf=0.0, neginf=0.0))
    return found


def _whose(table: Table, responses: Sequence[Response], name: str) -> int:
    for k, response in enumerate(responses):
        if name in (response.name, response.title):
            return k
    for k, response in enumerate(responses):
        indices = [column.index for column in response.observed.columns.values()]
        if response.rows is None and name in table and [table.index(name)] == indices:
            return k
    names = ", ".join(response.name for response in responses)
    raise ValueError(f"errors are given for {name!r}, but the responses are {names}")


def x_errors(selection: Selection, columns: Sequence[Column], given: Any) -> list[Stated]:
    names, indices = [column.title for column in columns], [column.index for column in columns]
    listed = f"the explanatory columns are {', '.join(names)}"
    if not columns:
        raise ValueError("errors in x are given, but the model has no explanatory column")
    if not isinstance(given, Mapping):
        if len(columns) > 1:
            raise ValueError(f"{listed}: say whose errors these are, as in {names[0]}=0.1")
        return [stated(selection, given, names[0])]
    errors: dict[int, Stated] = {}
    for name, each in given.items():
        if (index := selection.table.index(name)) not in indices:
            raise ValueError(f"errors are given for {name!r}, but {listed}")
        if (j := indices.index(index)) in errors:
            warn(f"the errors of {name} are given twice, and the later ones are used")
        errors[j] = stated(selection, each, name)
    return [errors.get(j) or stated(selection, 0.0, name) for j, name in enumerate(names)]


def correlations(
    selection: Selection, in_x: Sequence[Stated], given: Errors, pair: int
) -> tuple[Stated, Array]:
    """The stated correlation, also as a row for each column. `pair` columns must have errors."""
    uncertain = np.array([np.nan_to_num(each.values).any() for each in in_x])
    if uncertain.sum() != pair:
        who = "two columns" if pair == 2 else "y and one explanatory column"
        raise ValueError(f"a correlation needs the errors of {who} to be stated, and no others")
    found = stated(selection, given, "the correlation")
    return found, np.where(uncertain[:, np.newaxis], found.values, 0.0)
