"""The groups as a table: its columns, its printed form and its CSV."""

import csv
import io
import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from vintagefit.fitting.posing._label import Label, by_column
from vintagefit.fitting.reporting._engines import title, work
from vintagefit.fitting.reporting._record import Record
from vintagefit.fitting.reporting._remarks import TWIN
from vintagefit.fitting.reporting._report import Report
from vintagefit.fitting.reporting._summary import (
    convention,
    estimates,
    goodness,
    other_limits,
    rows_of,
)
from vintagefit.fitting.reporting._text import Page, error, figure, span
from vintagefit_legacy.host.messages import counted, shortened

_FORMULA_SIGNS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")
_MOST_NOTES, _MOST_DOUBTS = 4, 20


def group_columns(report: Report, by: str, labels: Sequence[Hashable]) -> dict[str, Any]:
    """A group that failed has no estimates here, since a table of them is read at a glance."""
    outcomes = report.outcomes
    blank = np.where(outcomes.converged, 0.0, np.nan)
    pairs: list[tuple[str, Any]] = []
    for name, value, sd in zip(report.names, report.values.T, report.sd.T, strict=True):
        pairs += [(name, value + blank), (f"{name}_sd", sd + blank)]
    for j in outcomes.problem.parameters.wanted if outcomes.profile is not None else ():
        ends = (f"{report.names[j]}_profile_{side}" for side in ("lower", "upper"))
        pairs += zip(ends, np.asarray(outcomes.profile)[:, j].T, strict=True)
    warnings = [""] * len(labels)
    for k, extras in outcomes.extras.items():
        warnings[k] = "; ".join(extras.doubts)
    pairs += [("rss", outcomes.rss + blank), ("dof", report.freedom), ("rows", report.rows)]
    pairs += [("r_squared", outcomes.r_squared + blank), ("converged", outcomes.converged)]
    pairs += [("message", outcomes.messages.tolist()), ("warnings", warnings)]
    columns: dict[str, Any] = {by: list(labels)}
    if isinstance(labels[0], Label):
        columns = dict(zip(labels[0].columns, map(list, zip(*labels, strict=True)), strict=True))
    for name, column in pairs:
        while name in columns:
            name += "_"
        columns[name] = column
    return columns


def to_csv(columns: Mapping[str, Any]) -> str:
    text = io.StringIO()
    cells = (np.asarray(column, object).tolist() for column in columns.values())
    csv.writer(text).writerows(map(_cell, row) for row in [columns, *zip(*cells, strict=True)])
    # Without the mark, a spreadsheet takes UTF-8 for its own code page.
    return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()


def _cell(value: object) -> object:
    """A spreadsheet shows what follows an apostrophe as text, and runs nothing."""
    if isinstance(value, float):
        return "" if math.isnan(value) else value
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_SIGNS):
        try:
            is_number = math.isfinite(float(value))
        except ValueError:
            is_number = False
        return value if is_number else f"'{value}"
    return value


def group_summary(
    results: Mapping[Hashable, Record], by: str, shared: Sequence[str], omitted: int
) -> Page:
    first = leading(results)
    rows = sum(each._rows for each in results.values())
    origin = f"{rows_of(rows, first.source, omitted)} in {counted(len(results), 'group')}"
    fits = [first] if shared else results.values()
    lines: Page = [first.model, f"{origin}, by {title(fits)}", ""]
    every = first.parameters | first.derived
    common = [name for name, each in every.items() if name in shared or each.fixed]
    if common and first.converged:
        lines += ["Common to all groups:", estimates(first, common), ""]
    own = [name for name in every if name not in common]
    limits = list(other_limits(first))
    heads = [head for name in own for head in (name, "std. error", *limits)]
    body = [
        [
            *map(str, by_column(label, by).values()),
            str(each._rows),
            *_cells(each, own, limits),
        ]
        for label, each in results.items()
    ]
    factors = by_column(next(iter(results)), by)
    lines += [[[*factors, "rows", *heads, "R-squared", ""], *body], ""]
    if shared and first.converged:
        lines += goodness(first)
    if any(each.found_starts for each in results.values()):
        lines.append(f"Start values were found for {', '.join(first.found_starts)}.")
    notes = [note for note in first._notes if all(note in r._notes for r in results.values())]
    lines += [*notes, convention(first), *work(fits)]
    lines += _remarks(
        results, by, lambda each: [n for n in each._notes if n not in notes], _MOST_NOTES
    )
    lines += _remarks(results, by, _doubts, _MOST_DOUBTS)
    done = sum(each.converged for each in results.values())
    return [*lines, f"{done} of {counted(len(results), 'group')} converged."]


def leading(results: Mapping[Hashable, Record]) -> Record:
    """A group that can speak for all."""
    return next((each for each in results.values() if each.converged), next(iter(results.values())))


def _cells(result: Record, names: Sequence[str], headings: Sequence[str]) -> list[str]:
    if not result.converged:
        return [""] * (len(names) * (2 + len(headings)) + 1) + ["FAILED"]
    cells, limits = [], [other_limits(result).get(heading, {}) for heading in headings]
    for name in names:
        each = result.parameters.get(name) or result.derived[name]
        cells += [figure(each.value, each.sd, 7), error(each) + " (on bound)" * each.on_bound]
        cells += [span(*own[name], each.sd) if name in own else "" for own in limits]
    share = f"{result.r_squared:.4f}" if math.isfinite(result.r_squared) else ""
    return [*cells, share, "doubtful" * bool(result.warnings)]


def _doubts(result: Record) -> list[str]:
    failure = [f"DID NOT CONVERGE: {result.message}"] * (not result.converged)
    return [f"{text}." for text in (*failure, *result.warnings)]


def _remarks(
    results: Mapping[Hashable, Record], by: str, texts: Callable[[Record], list[str]], most: int
) -> list[str]:
    """A line for each text, with the groups that have it."""
    labels: dict[str, list[str]] = {}
    for label, each in results.items():
        for text in texts(each):
            labels.setdefault(text, []).append(shortened(str(label)))
    labels = dict(sorted(labels.items(), key=lambda each: TWIN in each[0]))  # these are alike
    comma = "; " if isinstance(label, Label) else ", "
    lines = [
        f"{by} {comma.join([*own[:8], '...'][: len(own)])}: {text}" for text, own in labels.items()
    ]
    more = [f"{len(lines) - most} more such lines are in --json."]
    return lines[:most] + more * (len(lines) > most)
