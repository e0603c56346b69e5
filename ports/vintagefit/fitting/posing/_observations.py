"""From a table to a problem's arrays: an observation for each response in each complete row."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting._warnings import warn
from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.posing._binding import Binding
from vintagefit.fitting.posing._columns import Column, gaps
from vintagefit.fitting.posing._errors import Stated, correlations, x_errors, y_errors
from vintagefit.fitting.posing._parameters import Parameters
from vintagefit.fitting.posing._problem import About, Problem
from vintagefit.fitting.posing._selection import Groups, Selection
from vintagefit.tables._names import names_errors
from vintagefit.tables._table import Table


def pose(
    selection: Selection,
    binding: Binding,
    parameters: Parameters,
    x_error: Any,
    y_error: Any,
    correlation: Any,
    groups: Groups | None,
    missing: str,
) -> Problem:
    if not parameters.wanted:
        raise ValueError("there is nothing to fit: the model needs a parameter that is not fixed")
    if binding.is_implicit and y_error is not None:
        remedy = "give all errors with --x-error, as in x=sx,y=sy"
        raise ValueError(f"an implicit model has no response; {remedy}")
    by = groups.columns if groups else []
    selection, binding = _in_series(selection, binding, by)
    table, responses = selection.table, binding.responses
    y = [response.observed.read(table) for response in responses]
    x = np.array([column.read(table) for column in binding.columns]).reshape(-1, len(table))
    if isinstance(binding.model, DifferentialModel):
        codes = groups.codes if groups else np.zeros(len(table), np.intp)
        changes = _changes(binding.model, np.where(selection.undecided, np.nan, x), codes)
        binding = binding._replace(changes=changes)
    in_y = [] if y_error is None else y_errors(selection, responses, y_error)
    in_x = [] if x_error is None else x_errors(selection, binding.columns, x_error)
    others = list(in_x)
    if correlation is not None:
        if not (in_y or binding.is_implicit):
            raise ValueError("a correlation needs the errors in y to be stated, with --y-error")
        found, correlation = correlations(selection, in_x, correlation, 1 + binding.is_implicit)
        others.append(found)
    own, omitted = _rows(selection, binding, in_y, others, by, missing)
    rows = np.concatenate(own)

    def flat(columns: Sequence[Array]) -> Array:
        return np.concatenate([column[part] for column, part in zip(columns, own, strict=True)])

    x = x[:, rows]
    if len(responses) > 1:
        for row in x:  # a gap that is left is in a column which that response does not use
            row[np.isnan(row)] = np.nan_to_num(np.fmin.reduce(row))
        x = np.vstack([x, np.repeat(np.arange(len(own)), [len(part) for part in own])])
    used = [*binding.columns, *(c for r in responses for c in r.observed.columns.values())]
    _doubt_table(table, binding, [*used, *selection.columns, *by], bool(in_y))
    _doubt_doses(binding, x)
    notes = {f"{c.heading} counts {c.calendar.describe()}.": None for c in used if c.calendar}
    x_names = tuple(column.title for column in binding.columns)
    about = About(table, binding, x_names, in_y, in_x, omitted, tuple(notes))
    x_error = np.array([each.values[rows] for each in in_x]) if in_x else None
    y_error = flat([each.values for each in in_y]) if in_y else None
    problem = Problem(about, binding.model, parameters, x, flat(y), x_error, y_error, rows)
    return problem if correlation is None else replace(problem, correlation=correlation[:, rows])


def _changes(model: DifferentialModel, x: Array, codes: Indices) -> dict[str, Indices]:
    """Find `Binding.changes`. Rows with gaps count, since a dose often has a row to itself."""
    changes = {}
    for name in (name for name in model.system.constants if name in model.rows):
        values = x[model.rows[name]]
        first: dict[int, float] = {}
        changed = np.full(codes.max() + 2, -1)  # the last is for rows without a label
        for row in np.flatnonzero(~np.isnan(values)).tolist():
            code = codes[row]
            if first.setdefault(code, values[row]) != values[row] and changed[code] < 0:
                changed[code] = row
        changes[name] = changed[codes]
    return changes


def _in_series(
    selection: Selection, binding: Binding, by: Sequence[Column]
) -> tuple[Selection, Binding]:
    """Let clock times pass midnight only within a group, and never if the model has dates too."""
    whole = selection.table
    marks = [column.index for column in by]
    remedy = "add dates to the times, or select one run with == in the condition"
    if any(column.is_dated for column in binding.columns):
        marks, remedy = [whole.index("row()")], "name the column of dates in the condition too"
    if not marks:
        return selection, binding
    table = whole.in_series(*marks)
    for column in (column for column in selection.columns if column.is_clock):
        if not np.array_equal(column.read(whole), column.read(table), equal_nan=True):
            cause = "since these clock times start over"
            raise ValueError(f"the condition on {column.heading} is in doubt, {cause}; {remedy}")
    columns = [
        replace(column, calendar=table.calendar(column.index)) if column.is_clock else column
        for column in binding.columns
    ]
    return selection._replace(table=table), binding._replace(columns=columns)


def _rows(
    selection: Selection,
    binding: Binding,
    in_y: list[Stated],
    in_x: list[Stated],
    by: Sequence[Column],
    missing: str,
) -> tuple[list[Indices], Indices]:
    """The rows of each response, and the rows that are left out because a value is missing.

    An empty cell of one response is not reported if the row has a value of another.
    """
    table = selection.table
    own, causes = [], []
    lost, measured, listed = np.zeros((3, len(table)), bool)
    for k, response in enumerate(binding.responses):
        errors = [*in_y[k : k + 1], *in_x]
        needed = [*_explanatory(binding, k), *(c for each in errors for c in each.columns), *by]
        unfit = gaps(table, needed) | selection.undecided
        for each in errors:
            unfit |= each.source is None and np.isnan(each.values)
        mine = np.ones(len(table), bool) if response.rows is None else response.rows
        present = mine & ~gaps(table, response.observed.columns.values())
        own.append(np.flatnonzero(present & ~unfit))
        lost |= mine & ~present | mine & unfit if missing == "refuse" else present & unfit
        measured |= present
        listed |= mine
        causes += [*response.observed.columns.values(), *needed]
    omitted = np.flatnonzero(lost | listed & ~measured)
    if len(omitted):
        row = int(omitted[0])
        j = next((c.index for c in (*causes, *selection.columns) if table.gaps(c.index)[row]), None)
        place = table.locate(row) if j is None else table.place(row, j)
        advice = "" if j is None else table.gap_advice(row, j)
        cause = f"{place}: the value is missing"
        if missing == "refuse":
            raise ValueError(f"{cause}; fill it in, or use --missing omit{advice}")
        if not any(map(len, own)):
            raise ValueError(f"{cause}, and every row has such a gap{advice}")
        count = f"{len(omitted)} rows with gaps are left out; the first is"
        count = count if len(omitted) > 1 else "1 row with a gap is left out:"
        warn(f"{count} {place}{advice}")
    return own, omitted


def _explanatory(binding: Binding, k: int) -> list[Column]:
    model = binding.model
    if not isinstance(model, FormulaModel):
        return binding.columns
    return [binding.columns[j] for name, j in model.rows.items() if name in model.outputs[k].names]


def _doubt_doses(binding: Binding, x: Array) -> None:
    if isinstance(model := binding.model, DifferentialModel) and x.size:
        for dose in model.system.doses:
            if not dose.time.names and (time := dose.time.evaluate({})) > x[0].max():
                warn(f"the dose {dose.text!r:.60} comes at {time:g}, after the last observation")


def _doubt_table(table: Table, binding: Binding, used: Sequence[Column], weighted: bool) -> None:
    if table.blocks > 1 and all(column.heading != "block()" for column in used):
        warn(
            f"{table.source} has {table.blocks} blocks between blank lines or comments, which are "
            'fitted as one; choose with --where "block() == 1", or fit each with --by "block()"'
        )
    is_system = len(binding.responses) > 1 or isinstance(binding.model, DifferentialModel)
    if is_system and not weighted:
        indices = {column.index for column in used}
        for j, header in enumerate(table.names):
            if j not in indices and names_errors(header, weights=False):
                warn(f"the column {header} is not used; to weight the fit by it, add --y-error")
                break
