"""A table in a text file, a workbook or standard input."""

import os
import sys
import warnings
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from vintagefit.tables._dates import to_dates
from vintagefit.tables._names import fill_names, matches
from vintagefit.tables._numbers import to_numbers
from vintagefit.tables._options import Options
from vintagefit.tables._source import Column, Source
from vintagefit.tables._workbook import Sheet, read_sheet
from vintagefit.tables.layout._candidates import candidates
from vintagefit.tables.layout._layout import Layout, find_layout
from vintagefit.tables.layout._lines import LayoutError, Lines, to_lines
from vintagefit.tables.layout._notes import summary_warnings, total_warnings
from vintagefit.tables.layout._plain import read_plain
from vintagefit.tables.layout._rows import to_columns
from vintagefit_legacy.host.messages import shortened
from vintagefit_legacy.host.text import OFFICE, ZIP, Readable, decode, read_bytes

LONGEST_LINE = 1_000_000
_WORKBOOKS = (ZIP, OFFICE)
_WAYS = ("last", "header", "header skip", "header last", "header skip last", "skip", "skip last")
_MOST_LINES_TRIED = 2_000_000  # in all the readings that look for an offer
_MOST_ROWS_SUMMED = 100_000  # of columns that are slow to read


class FileSource(Source):
    """NumPy reads the columns that are plain numbers. The cells are cut out only on need."""

    def __init__(self, file: "_File", layout: Layout) -> None:
        self._file, self._layout, self.name = file, layout, file.name
        header = layout.header
        body = read_plain(layout, file.options.decimal)
        self._plain, filled = body or ({}, {})
        self.warnings = list(header.warnings)
        if body is None:
            self.warnings += self._cut[1]
        if 0 not in self._plain:
            self.warnings += summary_warnings(layout.texts, layout.numbers) or total_warnings(
                layout.texts, layout.numbers, layout.shape, self._summed
            )
        names = header.names + [""] * (layout.width - len(header.names))
        unnamed = (j for j, name in enumerate(names) if not name)
        empty = {j for j in unnamed if not (filled[j] if j in filled else self._cut[0][j].strip())}
        kept = [j for j in range(len(names)) if j not in empty]
        self.headers = [names[j] for j in kept]
        self.second_names = [header.units[j] for j in kept if j < len(header.units)]
        self.positions = [j + 1 for j in kept]
        self.lines, self.blocks = layout.numbers, layout.blocks
        self.has_header = header.line is not None
        self.header_is_comment = header.is_comment

    @cached_property
    def _cut(self) -> tuple[list[str], list[str]]:
        return to_columns(self._layout)

    def read(self, index: int, order: str | None) -> Column:
        j = self.positions[index] - 1
        if j in self._plain:
            return self._plain[j]
        return to_dates(self._cut[0][j], order) or self._numbers(j)

    def _numbers(self, j: int) -> Column:
        cells, delimiter = self._cut[0], self._layout.shape.delimiter
        return to_numbers(cells[j], self._file.options.decimal, delimiter, cells)

    def _summed(self, j: int) -> Column | None:
        is_short = len(self._layout.texts) <= _MOST_ROWS_SUMMED
        return self._plain.get(j) or (self._numbers(j) if is_short else None)

    def named(self) -> list[int]:
        """A column for each of the wanted names that has one."""
        names = fill_names(self.headers)
        found = (matches(n, names) or matches(n, self.second_names) for n in self._file.wanted)
        return [each[0] for each in found if each]

    def is_clean(self) -> bool:
        """Whether it has several columns, and no text among the numbers of the wanted ones."""
        indices = self.named() or range(len(self.headers))
        columns = (self.read(j, self._file.options.dates) for j in indices)
        unread = (np.isnan(column.values[~column.gaps]) for column in columns)
        return len(self.headers) > 1 and not any(each.any() and not each.all() for each in unread)

    def offer(self, *, more_names: bool) -> str:
        return self._file.offer(len(self.named()) + more_names)

    def texts(self, index: int) -> list[str]:
        return self._cut[0][self.positions[index] - 1].split("\n")

    def locate(self, row: int) -> str:
        return f"{self.name}, line {self.lines[row]}"

    def label(self, index: int, name: str) -> str:
        shown = f" ({shortened(name)})"
        return f"column {self.positions[index]}{shown if name == self.headers[index] else ''}"

    def gap_advice(self, row: int, index: int) -> str:
        if self._file.sheet is None:
            return ""
        i, j = self.lines[row] - 1, self.positions[index] - 1
        for top, left, bottom, right in self._file.sheet.merged:
            if top <= i <= bottom and left <= j <= right and (i, j) != (top, left):
                return "; of merged cells only the first has the value, so unmerge and fill them"
        remedy = "open and save the workbook in a spreadsheet to compute them"
        is_empty = not any(map(str.strip, self.texts(index)))
        return f"; if these are formulas, {remedy}" if is_empty else ""

    def describe_header(self) -> str:
        if self.has_header:
            return f" (named in line {self._layout.header.line})"
        return f" (no line above line {self.lines[0]} has one name for each)"


@dataclass
class _File:
    """The lines of a file, which can be read with one set of options after another."""

    name: str
    sheet: Sheet | None
    lines: Lines
    options: Options
    wanted: Collection[str]  # the words of the model, some of which name columns

    def read(self, **changes: Any) -> FileSource | None:
        lines = self.lines.between(0, changes["last"]) if "last" in changes else self.lines
        layout = find_layout(lines, replace(self.options, **changes))
        return FileSource(self, layout) if layout else None

    def offer(self, fewest: int) -> str:
        """The end of a refusal: options that read a table with at least so many wanted names."""
        trials = _MOST_LINES_TRIED // (len(self.lines.texts) + 1) + 2
        for named, header, first, last in candidates(self.lines, self.wanted):
            lines = {"header": header, "skip": first - 1, "last": last}
            offers: dict[tuple[int, bool], str] = {}  # the first of each merit
            for flags in _WAYS if named >= fewest else ():
                changes = {flag: lines[flag] for flag in flags.split()}
                if 0 in changes.values() or (trials := trials - 1) < 0:
                    continue
                with suppress(LayoutError, ValueError):
                    source = self.read(**changes)
                    if source and source.lines[0] - first in (0, 1) and source.is_clean():
                        text = " ".join(f"--{flag} {line}" for flag, line in changes.items())
                        text += f", lines {source.lines[0]} to {source.lines[-1]}"
                        offers.setdefault((len(source.named()), not source.warnings), text)
                if (named or -1, True) in offers:
                    break
            if offers and max(offers)[0] >= named:
                return f"; with {offers[max(offers)]} are read as the table"
        return ""


def read_file(path: str | os.PathLike[str], options: Options, wanted: Iterable[str]) -> FileSource:
    name, sheet, text = _read(path, options)
    if sheet is not None:
        name, options = f"{name}, sheet {sheet.name!r}", replace(options, delimiter="\t")
    if options.last:
        text = "\n".join(text.split("\n", options.last)[: options.last])
    file = None
    try:
        file = _File(name, sheet, to_lines(text), options, set(wanted))
        del text
        source = file.read()
    except LayoutError as error:
        raise ValueError(f"{name}, {error}{file.offer(0) if file else ''}") from None
    if source is None:
        given = [f"--{each}" for each in ("header", "skip", "last") if getattr(options, each)]
        suspect = " and ".join(given or ["--delimiter" if sheet is None else "--sheet"])
        has_lines = len(file.lines.texts) > 1 or options.last
        advice = f"; if it has, check {suspect}" if has_lines else ""
        raise ValueError(f"{name} has no rows of numbers{advice}")
    for message in source.warnings:
        warnings.warn(f"{name}, {message}", stacklevel=3)
    return source


def _read(path: str | os.PathLike[str], options: Options) -> tuple[str, Sheet | None, str]:
    """The name for messages, the sheet if it is a workbook, and the text."""
    file: Readable = path
    name = os.fspath(path)
    if path == "-":
        if sys.stdin is None or sys.stdin.closed:
            raise ValueError("standard input is closed; name a file in place of -")
        name, file = "standard input", getattr(sys.stdin, "buffer", sys.stdin)
    data = read_bytes(file, name, options.encoding, longest_line=LONGEST_LINE, binary=_WORKBOOKS)
    if data.startswith(_WORKBOOKS):
        options.refuse(f"is for a text file, and {name} is a workbook", "delimiter", "encoding")
        return name, *read_sheet(data, name, options.sheet, options.decimal)
    options.refuse(f"is for a workbook, and {name} is a text file", "sheet")
    return name, None, decode(data, name, options.encoding)
