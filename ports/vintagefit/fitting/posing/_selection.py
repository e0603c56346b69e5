"""The rows that a condition selects, and the group of each."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vintagefit.fitting._types import Array, Indices, Mask
from vintagefit.fitting.posing._columns import Column, Quantity, gaps
from vintagefit.fitting.posing._label import Label
from vintagefit.formulas._expression import Expression, Step
from vintagefit.formulas._operations import OPERATORS, Operation
from vintagefit.formulas._parser import parse_expression
from vintagefit.tables._table import Table


class Selection(NamedTuple):
    table: Table
    length: int
    """The number of rows in the whole table."""
    rows: Indices | slice
    """Where the selected rows are in the whole table."""
    undecided: Mask
    """The rows for which a missing value leaves the condition undecided."""
    columns: list[Column]


def select(table: Table, conditions: Sequence[str] | None) -> Selection:
    """The rows that meet all the conditions."""
    if not conditions:
        return Selection(table, len(table), slice(None), np.zeros(len(table), bool), [])
    steps: list[Step] = []
    try:
        for where in conditions:
            # A header needs no quotes where it stands alone.
            own = [where] if where in table else parse_expression(where).program
            steps += [*own, OPERATORS["and"]] if steps else own
        if len(conditions) > 1:
            where = " and ".join(f"({each})" for each in conditions)
        expression = Expression.of(steps, where)
        condition = Quantity.over(table, expression)
    except ValueError as error:
        hint = "; text needs quotes, as in kind == 'wild type'" * ("has no column" in str(error))
        raise ValueError(f"the condition {where!r:.60}: {error}{hint}") from None
    table, truth = _decide(table, condition, expression)
    columns = list(condition.columns.values())
    if (odd := np.isnan(truth) & ~gaps(table, columns)).any():
        place = table.locate(int(odd.argmax()))
        raise ValueError(f"{place}: the condition {where!r:.60} is undefined")
    rows = np.flatnonzero(truth != 0)
    if np.isnan(truth[rows]).all():
        raise ValueError(f"no row of {table.source} meets the condition {where!r:.200}")
    return Selection(table.take(rows), len(table), rows, np.isnan(truth[rows]), columns)


def _decide(table: Table, condition: Quantity, where: Expression) -> tuple[Table, Array]:
    """The table, with each run that `==` selects as its own time series, and each row's result."""
    columns = condition.columns.values()
    has_clock = any(column.is_clock for column in columns)
    if has_clock and any(column.is_dated for column in columns):
        table = table.in_series(table.index("row()"))
        return table, Quantity.over(table, where).read(table)
    if marks := list(_equalities(table, condition)):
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
        is_test = isinstance(step, Operation) and step.name in ("==", "!=")
        if is_test and not any(isinstance(each, Operation) for each in operands):
            test = Expression.of([*operands, step], condition.expression.text)
            used = {name: columns[name] for name in test.names}
            if not any(column.is_clock for column in used.values()):
                yield Quantity(test, used).read(table) == 1


class Groups(NamedTuple):
    column: Column
    """A column whose heading names all the `columns`."""
    labels: list[Hashable]
    """In order of first appearance."""
    codes: Indices
    """Each row's place among the labels; -1 for a gap."""
    columns: list[Column]


def group(table: Table, by: Sequence[str]) -> Groups:
    """Each row's group. An item of `by` names a column, or several with commas between them."""
    lists = ([text] if text in table else map(str.strip, text.split(",")) for text in by)
    found = {table.index(name): name for names in lists for name in names}
    columns = [Column(name, table.heading(index), index) for index, name in found.items()]
    cells, *others = map(table.labels, found)
    if others:
        cells = ["" if "" in row else row for row in zip(cells, *others, strict=True)]
    labels = [each for each in dict.fromkeys(cells) if each != ""]
    places = {label: k for k, label in enumerate(labels)} | {"": -1}
    codes = np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))
    headings = tuple(column.heading for column in columns)
    if others:
        labels = [Label.of(each, headings) for each in labels]
    return Groups(replace(columns[0], heading=", ".join(headings)), labels, codes, columns)
