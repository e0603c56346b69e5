"""The rows that a condition selects, and the group of each."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from vintagefit.fitting._types import Indices, Mask
from vintagefit.fitting.posing._columns import Column, Quantity, gaps
from vintagefit.tables._table import Table


class Selection(NamedTuple):
    table: Table
    length: int
    """That of the whole table."""
    rows: Indices | slice
    """Where these are in the whole table."""
    undecided: Mask
    """The rows for which a gap leaves the condition open."""
    columns: list[Column]


def select(table: Table, where: str | None) -> Selection:
    if where is None:
        return Selection(table, len(table), slice(None), np.zeros(len(table), bool), [])
    if not isinstance(where, str):
        raise TypeError('where is a condition in a string, such as "x > 2"')
    try:
        condition = Quantity.over(table, where)
    except ValueError as error:
        hint = "; text needs quotes, as in kind == 'wild type'" * ("has no column" in str(error))
        raise ValueError(f"the condition {where!r:.60}: {error}{hint}") from None
    truth, columns = condition.read(table), list(condition.columns.values())
    if (odd := np.isnan(truth) & ~gaps(table, columns)).any():
        raise ValueError(
            f"{table.locate(int(odd.argmax()))}: the condition {where!r:.60} is undefined"
        )
    rows = np.flatnonzero(truth != 0)
    if np.isnan(truth[rows]).all():
        raise ValueError(f"no row of {table.source} meets the condition {where!r:.60}")
    return Selection(table.take(rows), len(table), rows, np.isnan(truth[rows]), columns)


class Groups(NamedTuple):
    column: Column
    labels: list[Hashable]
    """In order of first appearance."""
    codes: Indices
    """Each row's place among the labels; -1 for a gap."""


def group(table: Table, by: str) -> Groups:
    if not isinstance(by, str):
        raise TypeError("by is the name of a column")
    index = table.index(by)
    cells = table.labels(index)
    places = {
        label: k for k, label in enumerate(each for each in dict.fromkeys(cells) if each != "")
    }
    codes = np.fromiter(map((places | {"": -1}).__getitem__, cells), np.intp, len(cells))
    return Groups(Column(by, table.heading(index), index), list(places), codes)
