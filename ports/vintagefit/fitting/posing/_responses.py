"""Which observations each statement is fitted to, in a wide table or a long one."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from vintagefit.fitting._types import Mask
from vintagefit.fitting._warnings import warn
from vintagefit.fitting.posing._columns import Column, Quantity
from vintagefit.formulas._expression import Expression
from vintagefit.tables._table import Table
from vintagefit_legacy.messages import quoted

_NUMBERED = ("component", "comp", "cobs")
_VALUES = ("value", "values", "obs", "measurement", "y")


@dataclass(frozen=True, eq=False)
class Response:
    name: str
    """As the model spells it."""
    title: str
    observed: Quantity
    rows: Mask | None = None
    """In a long table, those that are its own."""


def long_responses(
    table: Table, outputs: Mapping[str, Expression], states: Sequence[str], taken: Collection[int]
) -> list[Response]:
    """The responses of a table of name, time and value; none if the table is not of that kind.

    In a column `component` the states may be numbered from 1, as for PEIDE.
    """
    others = [j for j in range(len(table.names)) if j not in taken]
    for j in others:
        known = {name: name for name in outputs}
        if table.names[j].casefold() in _NUMBERED:
            known |= {f"{k + 1}{end}": name for k, name in enumerate(states) for end in ("", ".0")}
        known = {name.casefold(): name for name in outputs} | known
        texts = table.texts(j)
        meant = {text: known.get(text) or known.get(text.casefold()) for text in set(texts)}
        if any(meant.values()):
            names = np.array([meant[text] for text in texts], object)
            value = _value_column(table, [k for k in others if k != j])
            if strangers := [row for row, text in enumerate(texts) if not meant[text]]:
                warn(
                    f"{table.place(strangers[0], j)}: the model has no "
                    f"{quoted(texts[strangers[0]])}; "
                    f"rows of such names are left out, {len(strangers)} in all"
                )
            own = {name: names == name for name in outputs}
            return [Response(name, name, value, rows) for name, rows in own.items() if rows.any()]
    return []


def _value_column(table: Table, others: list[int]) -> Quantity:
    named = [table.index(name) for name in _VALUES if name in table]
    found = [j for j in named if j in others][:1] or others
    if len(found) != 1:
        raise ValueError(
            f"{table.source} lists the responses by name, so its column of values must be "
            f"named value; {table.describe_columns()}"
        )
    return Quantity.of(Column.find(table, found[0]))
