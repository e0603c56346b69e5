"""Where the data are in a file: the choice of delimiter, the rows and their blocks."""

import re
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from vintagefit.tables._numbers import quote
from vintagefit.tables._options import Options
from vintagefit.tables.layout._header import Header, find_header, given_header
from vintagefit.tables.layout._lines import MOST_COLUMNS, LayoutError, Lines, select, too_wide
from vintagefit.tables.layout._notes import block_starts, find_rows
from vintagefit.tables.layout._shape import Shape, find_shapes
from vintagefit.tables.layout._units import are_units

_MOST_CELLS = 250_000_000  # short rows are filled up, so the size of the file does not bound this
_WHOLE_PAIR = re.compile(r"\s*[-+]?\d+,\d+\s*")


@dataclass(frozen=True)
class Layout:
    shape: Shape
    header: Header
    texts: list[str]  # of the rows
    numbers: NDArray[np.intp]  # their lines
    blocks: NDArray[np.intp]

    @property
    def width(self) -> int:
        return max(self.shape.width, len(self.header.names))


def find_layout(whole: Lines, options: Options) -> Layout | None:
    """The best reading of the lines, or None if they hold no numbers."""
    number = options.header if isinstance(options.header, int) else None
    text = whole.text_of(number) if number else ""
    if number and not text.strip():
        raise LayoutError(f"line {number}: there are no names in this line; check --header")
    above = max(options.skip or 0, number or 0)
    lines = whole.between(above, np.inf) if above else whole
    given = options.delimiter or lines.declared_delimiter
    headers = {
        s: given_header(lines, s, number, text) if options.header else find_header(lines, s)
        for s in find_shapes(lines, given)
    }
    if not headers:
        return None
    shape, header = max(headers.items(), key=lambda reading: _merit(*reading))
    text = whole.text_of(header.line) if header.line else ""
    if not given and options.decimal != "." and _may_be_one_column(lines, shape, header, text):
        if options.decimal == ",":
            return find_layout(whole, replace(options, delimiter=";"))
        header.warnings.append(
            f"line {lines.number(header.first_row)}: {quote(lines.texts[header.first_row])} is "
            "read as two columns; give --delimiter comma to confirm it, or --decimal comma for "
            "one column"
        )
    if header.refusal:
        raise LayoutError(header.refusal)
    keep = find_rows(lines, shape, header, text)
    numbers = lines.numbers[keep]
    blocks = np.cumsum(block_starts(lines, shape, numbers), dtype=np.intp)
    layout = Layout(shape, header, select(lines.texts, keep), numbers, blocks)
    if layout.width > MOST_COLUMNS:
        raise too_wide(header.line or int(numbers[0]))
    if layout.width * len(numbers) > _MOST_CELLS:
        raise LayoutError(
            f"line {numbers[_MOST_CELLS // layout.width]}: the table is over the limit of "
            f"{_MOST_CELLS:,} cells; split it"
        )
    if not options.header and not header.names and max(4, len(numbers) + 2) <= len(shape.numeric):
        header.warnings.append(
            f"line {numbers[0]}: each line is read as a row, which gives {len(numbers)} of "
            f"{shape.width} columns; if the series are stored in rows, transpose the table, "
            "and otherwise give --header none"
        )
    return layout


def _merit(shape: Shape, header: Header) -> tuple[bool, bool, int, float]:
    named = min(shape.width, 2) if len(header.names) >= shape.reach else 0
    return not shape.glued, not shape.cuts_text, named, shape.coverage


def _may_be_one_column(lines: Lines, shape: Shape, header: Header, header_text: str) -> bool:
    """Whether 1,5 could be one number: there is no header, or one like "Length, mm"."""
    if header.names and not (", " in header_text and are_units(header.names[-1:])):
        return False
    rows = islice(lines.texts, header.first_row, None)
    return shape.delimiter == "," and all(map(_WHOLE_PAIR.fullmatch, rows))
