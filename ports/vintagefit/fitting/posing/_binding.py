"""The text of a model bound to a table: its parameters, its columns and its responses."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from vintagefit.fitting._types import Indices
from vintagefit.fitting._warnings import warn
from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.models._integration import integrator_of
from vintagefit.fitting.models._model import Model
from vintagefit.fitting.posing import _names
from vintagefit.fitting.posing._columns import Column, resolve_texts
from vintagefit.fitting.posing._equations import defined_names, system_of, write_out
from vintagefit.fitting.posing._parameters import in_words, known
from vintagefit.fitting.posing._responses import Response, find_responses, observed
from vintagefit.formulas._expression import Expression
from vintagefit.formulas._parser import parse
from vintagefit.formulas._statements import Statement
from vintagefit.tables._moments import to_moment
from vintagefit.tables._table import Table


class Binding(NamedTuple):
    text: str
    model: Model
    parameters: tuple[str, ...]
    columns: list[Column]
    """The explanatory columns. For differential equations the time is first."""
    responses: list[Response]
    changes: Mapping[str, Indices] = {}
    """A column in differential equations must be constant within an experiment. For each such
    column and each row, this is where it first changes in that row's experiment, or -1."""

    @property
    def is_implicit(self) -> bool:
        return not self.responses[0].observed.columns


def bind_statements(
    statements: Sequence[Statement], table: Table, given: Sequence[str], spoken_for: Collection[str]
) -> Binding:
    """Sort the model's names. `given` have start values, and options use those `spoken_for`."""
    statements = [_as_ratio(statements[0], table)] if len(statements) == 1 else statements
    _names.refuse_derivatives(statements, table, given)
    is_formula = len(statements) == 1 and statements[0].kind == "definition"
    defined = {} if is_formula else defined_names(statements)
    for name in defined.keys() & given:
        raise defined[name].error(f"{name} is defined here, so it takes no start value")
    found: dict[str, Column] = {}  # the explanatory columns
    resolved = []
    for each in statements:
        right, texts = resolve_texts(each.right, table, [*given, *defined])
        resolved.append(replace(each, right=right))
        found |= texts
    resolved = _with_dates(resolved, table, [*given, *defined])
    lefts = [name for each in resolved if each.kind == "definition" for name in each.left.names]
    names = [name for each in resolved for name in (*each.left.names, *each.right.names)]
    unset = [name for name in names if name not in given]
    in_table = _names.column_names(table, [*lefts, *defined, *unset])

    times: list[str] = []
    written = resolved  # with the abbreviations written out
    if not is_formula:
        time, times = _time(resolved, table, [name for name in unset if name not in defined])
        found = ({times[0]: time} if time else {}) | found
        written = write_out(resolved, times)
    system = system_of(written)
    states = system.states if system else ()
    taken = [table.index(name) for name in in_table if name not in defined]
    taken += [column.index for column in found.values()]
    if is_formula:
        pairs = [(observed(resolved[0], table, in_table, given), resolved[0].right)]
    else:
        in_table = _names.without_chance_matches(table, in_table, defined)
        spoken = [table.index(name) for name in spoken_for if name in table]
        free = [j for j in range(len(table.names)) if j not in taken]
        free.sort(key=spoken.__contains__)
        pairs = find_responses(written, table, in_table, given, free)
        _doubt_unused(resolved, {response.name for response, _ in pairs})
    responses, outputs = [pair[0] for pair in pairs], tuple(pair[1] for pair in pairs)

    needed = [*times[:1], *(system.constants if system else ())]
    needed += [name for output in outputs for name in output.names if name not in states]
    in_order = [name for name in dict.fromkeys(names) if name in needed]
    for name in in_order:
        if name not in found and name not in given and name in in_table:
            found[name] = Column.find(table, name)
    found = {name: column for name, column in found.items() if name in needed}
    parameters = _parameters(in_order, found, given, table)
    if missing := [name for name in parameters if name not in given]:
        if "e" in missing:
            _refuse_powers_of_e([*outputs, *(system.rates if system else ())])
        if not found and len(parameters) > 1:
            raise ValueError(
                f"the model uses no column of {table.source}, so "
                f"{in_words([repr(name) for name in missing], 'or')} must be misspelt; "
                f"{table.describe_columns()}; {known(n for n in parameters if n in given)}"
            )
        used = [*found.values(), *(c for each in responses for c in each.observed.columns.values())]
        _names.doubt_parameters(table, missing, used, states)

    distinct = {(column.index, column.equals): column for column in reversed(found.values())}
    keys = list(dict.fromkeys((column.index, column.equals) for column in found.values()))
    rows = {name: keys.index((column.index, column.equals)) for name, column in found.items()}
    model: Model = FormulaModel(outputs, parameters, rows)
    if system:
        if name := next((each for each in system.origin.names if each in parameters), ""):
            raise ValueError(
                f"in the statement {system.origin.text!r:.60}: the initial time may not be the "
                f"parameter {name}; write a number or a column, or += for a dose at {name}"
            )
        model = DifferentialModel(outputs, parameters, rows, integrator_of(system))
    text = "; ".join(each.text for each in statements)
    return Binding(text, model, parameters, [distinct[key] for key in keys], responses)


def _as_ratio(statement: Statement, table: Table) -> Statement:
    """Read a lone `dy/dx = ...` as the ratio of two columns, if the table has dy and dx."""
    if statement.kind == "equation":
        with suppress(ValueError):
            text, left, right = parse(statement.text)
            if all(name in table for name in left.names):
                return Statement(text, "definition", None, left, right)
    return statement


def _with_dates(statements: list[Statement], table: Table, others: list[str]) -> list[Statement]:
    """Replace each date in quotes, such as a dose's, by its number on the model's time scale."""
    names = {name for each in statements for name in (*each.left.names, *each.right.names)}
    unknown = [name for name in names if name not in others and name not in table]
    dates = [name for name in unknown if name[0].isdigit() and to_moment(name)]
    if not dates:
        return statements
    columns = [name for name in (*names, "time") if name in table and name not in others]
    calendars = {calendar for name in columns if (calendar := table.calendar(name))}
    if len(calendars) != 1:
        raise ValueError(
            f"{dates[0]!r} is a date or a time, but the model has {len(calendars) or 'no'} "
            "scales of dates to count it on; write a number in its place"
        )
    numbers = dict(zip(dates, calendars.pop().counts(dates).tolist(), strict=True))
    return [
        replace(each, left=each.left.with_numbers(numbers), right=each.right.with_numbers(numbers))
        for each in statements
    ]


def _time(model: list[Statement], table: Table, free: list[str]) -> tuple[Column | None, list[str]]:
    """The column of the time, and the names that stand for it."""

    def find(name: str) -> int | None:
        if name == "t" and not table.spelt(name) and "time" in table:
            return table.index("time")
        return table.index(name) if name in table else None

    index, spellings = None, []
    for each in (each for each in model if each.kind == "equation"):
        (name,) = each.left.names
        if name not in free:
            raise each.error(f"{name} is the time, so it takes no start value and no definition")
        if (own := find(name)) is None:
            cause = f"{table.source} has no column {name!r} for the time"
            raise each.error(f"{cause}; {table.describe_columns()}")
        if index not in (None, own):
            raise each.error(f"all equations are in one time, and the first is in {spellings[0]}")
        index = own
        spellings.append(name)
    if index is None:
        return None, []
    for name in free:
        # In a model whose time is t, a name T is something else.
        is_usual = name in ("t", "time") and find(name) in (None, index)
        if is_usual or (table.spelt(name) and find(name) == index):
            spellings.append(name)
    return replace(Column.find(table, index), spelling=spellings[0]), spellings


def _doubt_unused(statements: Sequence[Statement], used: set[str]) -> None:
    for each in statements:
        used.update(each.right.names, each.left.names if each.kind != "definition" else ())
    for each in statements:
        if each.kind == "definition" and each.name is not None and each.name not in used:
            cause = f"{each.name} is neither a column nor used, so this has no effect"
            warn(str(each.error(cause)))


def _parameters(
    in_model: Sequence[str], columns: Collection[str], given: Sequence[str], table: Table
) -> tuple[str, ...]:
    names = [name for name in in_model if name not in columns]
    for name in given:
        if name not in names:
            listed = f"whose names are {', '.join(in_model) or 'none'}"
            raise ValueError(f"{name!r} is given a value, but is not in the model, {listed}")
        if name in table.names:
            warn(f"{name} is taken as a parameter, although a column has that name")
    return tuple(given if len(given) == len(names) else names)


def _refuse_powers_of_e(expressions: Iterable[Expression]) -> None:
    for expression in expressions:
        if any(base.program == ("e",) for _, (base, _) in expression.applications(("^", "pow"))):
            raise ValueError(
                "unknown name 'e' in the formula: for a power of e write exp(...), "
                "and if e is a parameter give it a start value"
            )
