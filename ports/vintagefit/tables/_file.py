"""A table in a text file, a workbook or standard input."""

import os
import sys
import warnings
from functools import cached_property

from vintagefit.tables._column import Column
from vintagefit.tables._dates import to_dates
from vintagefit.tables._numbers import to_numbers
from vintagefit.tables._options import Options
from vintagefit.tables._source import Source
from vintagefit.tables._workbook import Sheet, read_sheet
from vintagefit.tables.layout._layout import Layout, find_layout
from vintagefit.tables.layout._lines import LayoutError, to_lines
from vintagefit.tables.layout._notes import summary_warnings
from vintagefit.tables.layout._plain import read_plain
from vintagefit.tables.layout._rows import to_columns
from vintagefit_legacy.host.messages import shortened
from vintagefit_legacy.host.text import OFFICE, ZIP, Readable, decode, read_bytes

LONGEST_LINE = 1_000_000
_WORKBOOKS = (ZIP, OFFICE)


class FileSource(Source):
    """NumPy reads the columns that are plain numbers. The cells are cut out only on need."""

    def __init__(self, name: str, layout: Layout, decimal: str | None, sheet: Sheet | None) -> None:
        self._sheet = sheet
        self.name = name
        self._layout = layout
        self._decimal = decimal
        body = read_plain(layout, decimal)
        self._plain, filled = body or ({}, {})
        self.warnings = list(layout.warnings)
        if body is None:
            self.warnings += self._cut[1]
        if 0 not in self._plain:
            self.warnings += summary_warnings(layout.texts, layout.numbers)
        header = layout.header
        names = header.names + [""] * (layout.width - len(header.names))
        kept = [
            j
            for j, name in enumerate(names)
            if name or (filled[j] if j in filled else self._cut[0][j].strip())
        ]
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
        cells, delimiter = self._cut[0], self._layout.shape.delimiter
        return to_dates(cells[j], order) or to_numbers(cells[j], self._decimal, delimiter, cells)

    def texts(self, index: int) -> list[str]:
        return self._cut[0][self.positions[index] - 1].split("\n")

    def locate(self, row: int) -> str:
        return f"{self.name}, line {self.lines[row]}"

    def label(self, index: int, name: str) -> str:
        shown = f" ({shortened(name)})"
        return f"column {self.positions[index]}{shown if name == self.headers[index] else ''}"

    def gap_advice(self, row: int, index: int) -> str:
        if self._sheet is None:
            return ""
        i, j = self.lines[row] - 1, self.positions[index] - 1
        for top, left, bottom, right in self._sheet.merged:
            if top <= i <= bottom and left <= j <= right and (i, j) != (top, left):
                return "; of merged cells only the first has the value, so unmerge and fill them"
        if any(map(str.strip, self.texts(index))):
            return ""
        return (
            "; if these are formulas, open and save the workbook in a spreadsheet to compute them"
        )

    def describe_header(self) -> str:
        if self.has_header:
            return f" (named in line {self._layout.header.line})"
        return f" (no line above line {self.lines[0]} has one name for each)"


def read_file(path: str | os.PathLike[str], options: Options) -> FileSource:
    name, sheet, text = _read(path, options)
    delimiter = options.delimiter
    if sheet is not None:
        name, delimiter = f"{name}, sheet {sheet.name!r}", "\t"
    if options.last:
        text = "\n".join(text.split("\n", options.last)[: options.last])
    try:
        lines = to_lines(text)
        del text
        layout = find_layout(lines, delimiter, options.decimal, options.header, options.skip or 0)
        if layout is None:
            given = [f"--{each}" for each in ("header", "skip", "last") if getattr(options, each)]
            suspect = " and ".join(given or ["--delimiter" if sheet is None else "--sheet"])
            advice = f"; if it has, check {suspect}" if len(lines.texts) > 1 or options.last else ""
            raise ValueError(f"{name} has no rows of numbers{advice}")
        source = FileSource(name, layout, options.decimal, sheet)
    except LayoutError as error:
        raise ValueError(f"{name}, {error}") from None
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
