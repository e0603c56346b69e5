"""Which rows begin a block: those after a blank line, or after comments between two series."""

import re

import numpy as np
from numpy.typing import NDArray

from vintagefit.tables._numbers import Kind, kind
from vintagefit.tables.layout._lines import Lines, split
from vintagefit.tables.layout._shape import Shape

_ROWS_COMPARED = 20


def gap_starts(blanks: NDArray[np.intp], numbers: NDArray[np.intp]) -> NDArray[np.bool_]:
    """The first row, and those after blank lines. Such as follow every row do not count."""
    counts = np.bincount(np.searchsorted(numbers, blanks), minlength=len(numbers) + 1)[:-1]
    starts: NDArray[np.bool_] = counts > counts[1:].min(initial=len(blanks))
    starts[:1] = True
    return starts


def block_starts(lines: Lines, shape: Shape, numbers: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Comments count in a file without blank lines between its rows, unless they are remarks.

    They begin a series if one is like a comment above the first, or if the rows start over.
    """
    starts = gap_starts(lines.blanks, numbers)
    if starts[1:].any():
        return starts
    rows = np.searchsorted(numbers, list(lines.comments)).tolist()
    comments = list(zip(rows, lines.comments.values(), strict=True))
    opening = {_topic(text) for row, text in comments if row == 0} - {""}
    start = 0
    for row, text in comments:
        if start + 1 < row < len(numbers) and not shape.is_data(split(text, shape.delimiter)):
            near = numbers[max(start, row - _ROWS_COMPARED) : row + 1]
            if _topic(text) in opening or _starts_over(lines, shape, [numbers[start], *near]):
                starts[row], start = True, row
    return starts


def _topic(comment: str) -> str:
    """What `run 1` shares with `run 2`, and `TITLE= dark` with `TITLE= lamp`."""
    return re.sub(r"[\W\d]", "", re.split("[=:]", comment)[0])


def _starts_over(lines: Lines, shape: Shape, numbers: list[int]) -> bool:
    """Whether the last line is a heading, or turns back in a first column that ran one way."""
    rows = [split(lines.text_of(number), shape.delimiter) for number in numbers]
    if not shape.is_data(rows[-1]):
        return True
    j = next(j for j, cell in enumerate(rows[-1]) if kind(cell) not in (Kind.WORD, Kind.EMPTY))
    cells = ["".join(row[j : j + 1]) for row in rows]
    try:
        *steps, last = np.sign(np.diff([float(cell.replace(",", ".")) for cell in cells[1:]]))
    except ValueError:  # dates or times
        return cells[0] == cells[-1] != cells[-2]
    return bool(last) and set(steps) - {0} == {-last}
