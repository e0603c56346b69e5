"""What a formula reads from a table: numbers, dates, and whether a cell holds some text."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from vintagefit.fitting._types import Array, Mask
from vintagefit.fitting._warnings import warn
from vintagefit.formulas._expression import Expression, Quoted, Step
from vintagefit.formulas._operations import COMPARISONS, OPERATORS, Operation
from vintagefit.formulas._parser import FITTED, parse_expression
from vintagefit.tables._calendar import Calendar
from vintagefit.tables._table import Table
from vintagefit_legacy.host.messages import quoted

_MOST_LISTED = 8


@dataclass(frozen=True)
class Column:
    spelling: str
    heading: str
    index: int
    calendar: Calendar | None = None
    equals: str | None = None
    """If given, the column's value is 1 where a cell holds this text, and 0 elsewhere."""

    @classmethod
    def find(cls, table: Table, key: str | int, equals: str | None = None) -> "Column":
        index = table.index(key)
        heading = table.heading(index)
        calendar = table.calendar(index) if equals is None else None
        return cls(str(key) if isinstance(key, str) else heading, heading, index, calendar, equals)

    @property
    def title(self) -> str:
        return self.heading if self.equals is None else f"{self.heading} == {self.equals!r}"

    @property
    def is_dated(self) -> bool:
        return self.calendar is not None and self.calendar.dated

    @property
    def is_clock(self) -> bool:
        return self.calendar is not None and not self.calendar.dated

    def read(self, table: Table, *, gaps: bool = True) -> Array:
        """The values in the table in which the column was found, with NaN for a gap."""
        if self.equals is None:
            return table.column(self.index, gaps=gaps)
        texts = np.array(table.texts(self.index), object)
        return np.where(texts == self.equals, 1.0, np.where(texts == "", np.nan if gaps else 0, 0))

    def read_anew(self, table: Table) -> Array:
        """The values in another table, as for a prediction."""
        keys = self.spelling, self.heading
        key = next((k for k in keys if k in table.names), None)
        index = table.index(key or next((k for k in keys if k in table), self.spelling))
        values = replace(self, index=index).read(table, gaps=False)
        if self.equals is None and table.calendar(index):
            if self.calendar is None:
                raise ValueError(f"{self.heading} was fitted as numbers, but these are dates")
            return self.calendar.counts(table.texts(index))
        return values


@dataclass(frozen=True)
class Quantity:
    """A column, or a formula over columns."""

    expression: Expression
    columns: Mapping[str, Column]

    @classmethod
    def of(cls, column: Column) -> "Quantity":
        return cls(Expression.of([column.spelling], column.heading), {column.spelling: column})

    @classmethod
    def over(
        cls, table: Table, given: str | Expression, aliases: Mapping[str, Column] | None = None
    ) -> "Quantity":
        """Find a formula's columns in the table. A header that stands alone needs no quotes."""
        if isinstance(given, str) and given in table:
            return cls.of(Column.find(table, given))
        expression = parse_expression(given) if isinstance(given, str) else given
        expression, known = resolve_texts(expression, table)
        known |= aliases or {}
        names = [name for name in expression.names if name != FITTED or name in table]
        return cls(expression, {n: known.get(n) or Column.find(table, n) for n in names})

    @property
    def plain(self) -> Column | None:
        is_plain = len(self.expression.program) == len(self.columns) == 1
        return next(iter(self.columns.values())) if is_plain else None

    @property
    def title(self) -> str:
        """The formula's text, or a plain column's header, which may give the unit."""
        return self.plain.title if self.plain else self.expression.text

    def inputs(self, table: Table) -> dict[str, Array]:
        return {name: column.read(table) for name, column in self.columns.items()}

    def read(self, table: Table) -> Array:
        return self.expression.evaluate(self.inputs(table)) + np.zeros(len(table))

    def slope(self, table: Table, index: int) -> Array:
        """The derivative by the column of this index."""
        names = [name for name, column in self.columns.items() if column.index == index]
        return np.asarray(self.expression.expand(self.inputs(table), names)[1].sum(axis=0))


def gaps(table: Table, columns: Collection[Column]) -> Mask:
    found = np.zeros(len(table), bool)
    for index in {column.index for column in columns}:
        found |= table.gaps(index)
    return found


def resolve_texts(
    expression: Expression, table: Table, others: Collection[str] = ()
) -> tuple[Expression, dict[str, Column]]:
    """Turn `kind == 'wild type'` into a name of its own, and a date in quotes into a number.

    `others` are the names that are neither columns nor text.
    """
    steps: list[Step] = []
    found: dict[str, Column] = {}
    for step in expression.program:
        steps.append(step)
        if not (isinstance(step, Operation) and step.name in COMPARISONS):
            continue
        for place, other in ((-3, -2), (-2, -3)):
            name, text = steps[place], steps[other]
            if not (isinstance(name, str) and isinstance(text, Quoted)):
                continue
            if name in others or text in others or name not in table:
                continue
            if text in table and is_numeric(table, name):
                continue
            if calendar := table.calendar(name):
                steps[other] = np.float64(calendar.counts([str(text)])[0])
            elif step.name in ("==", "!="):
                column = Column.find(table, name, text.strip())
                _check_text(table, column)
                found[column.title] = column
                steps[-3:] = [column.title]
                steps += [OPERATORS["not"]] if step.name == "!=" else []
            break
    return Expression.of(steps, expression.text), found


def is_numeric(table: Table, name: str | int) -> bool:
    try:
        table.column(name, gaps=True)
    except ValueError:
        return False
    return True


def _check_text(table: Table, column: Column) -> None:
    held = [text for text in dict.fromkeys(table.texts(column.index)) if text]
    if column.equals not in held:
        listed = ", ".join(map(quoted, held[:_MOST_LISTED])) or "nothing"
        more = ", ..." * (len(held) > _MOST_LISTED)
        warn(f"no cell of {column.heading} is {column.equals!r}; it holds {listed}{more}")
