"""The responses: the measured quantities to which the statements are fitted.

A wide table has a column for each. A long table has one column of names and one of values.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from vintagefit.fitting._types import Mask
from vintagefit.fitting._warnings import warn
from vintagefit.fitting.posing._columns import Column, Quantity, is_numeric
from vintagefit.fitting.posing._parameters import in_words
from vintagefit.formulas._expression import Expression
from vintagefit.formulas._statements import Statement
from vintagefit.tables._names import names_errors
from vintagefit.tables._table import Table
from vintagefit_legacy.host.messages import quoted

IMPLICIT = (
    "a curve such as a circle is written 0 = (x-a)^2 + (y-b)^2 - r^2, as the only statement, "
    "with --method odr"
)
_NUMBERED = ("component", "comp", "cobs")
_VALUES = ("value", "values", "obs", "measurement", "y")


@dataclass(frozen=True, eq=False)
class Response:
    name: str
    """The name as the model spells it."""
    title: str
    observed: Quantity
    rows: Mask | None = None
    """In a long table, the rows that hold this response."""


def find_responses(
    model: list[Statement], table: Table, in_table: list[str], given: Sequence[str], free: list[int]
) -> list[tuple[Response, Expression]]:
    """Each response with its formula. `free` are the columns that no formula reads."""
    definitions = [each for each in model if each.kind == "definition"]
    states = [str(each.name) for each in model if each.kind == "equation"]
    measured = [each for each in definitions if each.name is None or each.name in in_table]
    pairs = [(observed(each, table, in_table, given), each.right) for each in measured]
    seen = {column.index for response, _ in pairs for column in response.observed.columns.values()}
    outputs = {name: Expression.of([name]) for name in states}
    for name in reversed(states):
        if name in in_table and table.index(name) in set(free) - seen:
            column = Quantity.of(Column.find(table, name))
            pairs.insert(0, (Response(name, column.title, column), outputs[name]))
    outputs |= {each.name: each.right for each in definitions if each.name}
    pairs = pairs or [(each, outputs[each.name]) for each in _long(table, outputs, states, free)]
    if pairs:
        return pairs
    raise ValueError(
        f"the model observes nothing: no column of {table.source} is named like "
        f"{in_words(list(outputs)[:12], 'or')}, and none lists these names; add a statement "
        f"such as COLUMN = {next(iter(outputs))}; {table.describe_columns()}"
    )


def observed(each: Statement, table: Table, in_table: list[str], given: Sequence[str]) -> Response:
    """The response on the left of a statement, whose names must all be columns."""
    hint = f"; {IMPLICIT}" * (len(each.left.program) > 1)
    for name in each.left.names:
        if name in given and name not in table.names:
            raise ValueError(f"the parameter {name} may not stand on the formula's left side{hint}")
    if unknown := [repr(name) for name in each.left.names if name not in in_table]:
        raise ValueError(
            f"unknown name{'s' * (len(unknown) > 1)} {in_words(unknown)} on the left of "
            f"{each.text!r:.60}: it must be a column in {table.source}; {table.describe_columns()}"
            + hint
        )
    quantity = Quantity.over(table, each.left)
    return Response(each.name or quantity.title, quantity.title, quantity)


def _long(
    table: Table, outputs: Collection[str], states: Sequence[str], columns: list[int]
) -> list[Response]:
    """The responses of a table of name, time and value; none if the table is not of that kind.

    In a column `component` the states may be numbered from 1, as for PEIDE.
    """
    for j in columns:
        known = {name.casefold(): name for name in outputs} | {name: name for name in outputs}
        if table.names[j].casefold() in _NUMBERED:
            known |= {f"{k + 1}{end}": name for k, name in enumerate(states) for end in ("", ".0")}
        texts = table.texts(j)
        meant = {text: known.get(text) or known.get(text.casefold()) for text in set(texts)}
        if any(meant.values()):
            names = np.array([meant[text] for text in texts], object)
            value = _value_column(table, [k for k in columns if k != j])
            if strangers := [row for row, text in enumerate(texts) if not meant[text]]:
                place, name = table.place(strangers[0], j), quoted(texts[strangers[0]])
                effect = f"rows of such names are left out, {len(strangers)} in all"
                warn(f"{place}: the model has no {name}; {effect}")
            own = {name: names == name for name in outputs}
            return [Response(name, name, value, rows) for name, rows in own.items() if rows.any()]
    return []


def _value_column(table: Table, others: list[int]) -> Quantity:
    named = [table.index(name) for name in _VALUES if name in table]
    numeric = [j for j in others if not names_errors(table.names[j], weights=False)]
    numeric = [j for j in numeric if is_numeric(table, j)]
    found = [j for j in named if j in others][:1] or numeric
    if len(found) != 1:
        raise ValueError(
            f"{table.source} lists the responses by name, so its column of values must be "
            f"named value; {table.describe_columns()}"
        )
    return Quantity.of(Column.find(table, found[0]))
