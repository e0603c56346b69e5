"""The rows that a condition selects, and the group of each."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from vintagefit.fitting._types import Array, Indices, Mask
from vintagefit.fitting.posing._columns import Column, Quantity, gaps
from vintagefit.formulas._expression import Expression
from vintagefit.formulas._operations import Operation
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
    table, truth = _decide(table, condition, where)
    columns = list(condition.columns.values())
    if (odd := np.isnan(truth) & ~gaps(table, columns)).any():
        raise ValueError(
            f"{table.locate(int(odd.argmax()))}: the condition {where!r:.60} is undefined"
        )
    rows = np.flatnonzero(truth != 0)
    if np.isnan(truth[rows]).all():
        raise ValueError(f"no row of {table.source} meets the condition {where!r:.60}")
    return Selection(table.take(rows), len(table), rows, np.isnan(truth[rows]), columns)


def _decide(table: Table, condition: Quantity, where: str) -> tuple[Table, Array]:
    """The truth in each row, and the table in which a run that `==` picks out is its own series."""
    columns = condition.columns.values()
    has_clock = any(column.is_clock for column in columns)
    if has_clock and any(column.is_dated for column in columns):
        table = table.in_series(table.index("row()"))
        return table, Quantity.over(table, where).read(table)
    marks = list(_equalities(table, condition))
    if marks:
        apart = table.in_series(*marks)
        truth = (Quantity.over(apart, where) if has_clock else condition).read(apart)
        kept = [mark for mark in marks if len(np.unique(mark[np.abs(truth) > 0])) < 2]
        if len(kept) == len(marks):
            return apart, truth
        table = table.in_series(*kept)
    return table, condition.read(table)


def _equalities(table: Table, condition: Quantity) -> Iterator[Mask]:
    """The rows that pass each test like kind == 'wild type' or run != 2."""
    columns, program = condition.columns, condition.expression.program
    for column in columns.values():
        if column.equals is not None:
            yield column.read(table) == 1
    for *operands, step in zip(program, program[1:], program[2:], strict=False):
        if isinstance(step, Operation) and step.name in ("==", "!="):
            if any(isinstance(each, Operation) for each in operands):
                continue
            test = Expression.of([*operands, step], condition.expression.text)
            used = {name: columns[name] for name in test.names}
            if not any(column.is_clock for column in used.values()):
                yield Quantity(test, used).read(table) == 1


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
