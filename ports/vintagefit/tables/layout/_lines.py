"""A table's text as lines, and a line as cells."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from vintagefit.tables._numbers import SPREADSHEET_ERROR

MOST_COLUMNS = 16_384  # as in a spreadsheet

SPACES = " "  # any run of white space
WIDE_SPACES = "  "  # two spaces or more, so that a cell may hold several words
RULE = re.compile(r"(?=.*[-=_]{3})[-=_+|:\s]+|\s*```\w*\s*")  # or a Markdown fence

_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\u202a\u202c"
_DECLARATION = re.compile(r'\s*?"?sep=([^\n])"?[,;\t ]*(?=\n|\Z)', re.IGNORECASE)
_MARKER = rf"(?!{SPREADSHEET_ERROR}|#{{3,}}[,;\t]\s*[-+\d])(?:#+|%+|!+|//)"
_NOT_CONTENT = re.compile(rf'(?:[\s,;|]|"")*+$|\s*+(?P<marker>{_MARKER})')
# A quick search for the few lines that could be such.
_UNUSUAL_LINE = re.compile(r'\n[ \t,;|"]*+(?![-+.\w])')

_QUOTED = r'"((?:[^"]|"")*+)"'
_SPACED_CELL = re.compile(rf"{_QUOTED}(?!\S)|(\S+)")
_GROUPED_CELL = re.compile(
    rf"{_QUOTED}(?!\S)|((?:\S|(?<=\d)[\u00a0\u2009\u202f](?=\d{{3}}(?!\d)))+)"
)
_WIDE_CELL = re.compile(rf"{_QUOTED}(?!\S)|(\S+(?:[^\S\t]\S+)*)")

_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|]) *"(?:[^"]|"")*+$')
_CLOSE_QUOTE = re.compile(r'((?:[^"]|"")*+)" *(?:[,;\t|]|$)')
_NUMBER_CELL = re.compile(r"^ *[-+.\d]+ *[,;\t|]|[,;\t|] *[-+.\deE]*\d *(?:[,;\t|]|$)")
_MOST_LINES_IN_A_CELL = 100


class LayoutError(Exception):
    """A complaint that begins "line N", and still needs the name of the file."""


@dataclass(frozen=True)
class Lines:
    """The lines of a file that are not empty, each with its number in the file."""

    texts: list[str]
    numbers: NDArray[np.intp]
    comments: dict[int, str]  # without their marker; they are not among the texts
    blanks: NDArray[np.intp]  # the numbers of the empty lines
    declared_delimiter: str | None

    def number(self, index: int) -> int:
        return int(self.numbers[index])

    def gap_before(self, index: int) -> int:
        """The number of empty lines and comments between a line and the one before."""
        return self.number(index) - self.number(index - 1) - 1

    def between(self, after: int, last: float) -> "Lines":
        part = slice(*np.searchsorted(self.numbers, [after, last], "right"))
        comments = {n: text for n, text in self.comments.items() if after < n <= last}
        return replace(self, texts=self.texts[part], numbers=self.numbers[part], comments=comments)

    def text_of(self, number: int) -> str:
        """A line by its number, even a comment; "" if there is none."""
        index = int(np.searchsorted(self.numbers, number))
        is_text = index < len(self.texts) and self.numbers[index] == number
        return self.texts[index] if is_text else self.comments.get(number, "")


def to_lines(text: str) -> Lines:
    if not text.isascii():
        for character in _INVISIBLE:
            text = text.replace(character, "")
    if declaration := _DECLARATION.match(text):
        text = "\n" * text.count("\n", 0, declaration.start(1)) + text[declaration.end() :]
    texts = text.split("\n")
    _refuse_too_many_columns(text, texts)
    keep = np.ones(len(texts), bool)
    # Only a line break in a cell leaves a line with an odd number of quotes.
    if '"' in text and _has_open_quote(text):
        keep[_join_quoted_lines(texts)] = False
    comments, blanks = {}, []
    for index in _unusual_lines(text):
        if keep[index] and (match := _NOT_CONTENT.match(texts[index])):
            keep[index] = False
            if match["marker"]:
                comments[index + 1] = texts[index][match.end() :]
            else:
                blanks.append(index + 1)
    if keep.sum() <= 1:
        # Nothing but a header is left, so #1, #2, ... are the labels of the rows.
        for number in [n for n in comments if re.match(r"\s*#\w", texts[n - 1])]:
            keep[number - 1] = True
            del comments[number]
    numbers, delimiter = np.flatnonzero(keep) + 1, declaration[1] if declaration else None
    return Lines(select(texts, keep), numbers, comments, np.array(blanks, np.intp), delimiter)


def select(texts: list[str], keep: NDArray[np.bool_]) -> list[str]:
    """The texts under a mask; quickly if they are one stretch."""
    edges = np.flatnonzero(np.diff(keep, prepend=False, append=False)).tolist()
    if len(edges) == 2:
        return texts[edges[0] : edges[1]]
    return list(compress(texts, keep.tolist()))


def _unusual_lines(text: str) -> Iterator[int]:
    yield 0
    index = offset = 0
    for match in _UNUSUAL_LINE.finditer(text):
        index += text.count("\n", offset, match.start() + 1)
        offset = match.start() + 1
        yield index


def _refuse_too_many_columns(text: str, texts: list[str]) -> None:
    half = MOST_COLUMNS // 2
    if all(text.find("\n", start, start + half) >= 0 for start in range(0, len(text) - half, half)):
        return  # no line is long enough
    for number, line in enumerate(texts, 1):
        if len(line) > MOST_COLUMNS:
            inner = line.strip(" \t,;|")
            counts = (*map(inner.count, "\t,;|"), len(inner.split(None, MOST_COLUMNS)) - 1)
            if max(counts) >= MOST_COLUMNS:
                raise too_wide(number)


def too_wide(number: int) -> LayoutError:
    return LayoutError(
        f"line {number}: the line is over the limit of {MOST_COLUMNS:,} columns; "
        "if it holds a series, give each value a line of its own"
    )


def _has_open_quote(text: str) -> bool:
    others = bytes(byte for byte in range(256) if byte not in b'"\n')
    marks = text.encode(errors="replace").translate(None, others)
    return marks.count(b'"') != 2 * marks.count(b'""')


def _join_quoted_lines(texts: list[str]) -> list[int]:
    """Move the rest of a quoted cell up to the line where it opens; return the lines emptied."""
    emptied: list[int] = []
    for first in [index for index, text in enumerate(texts) if text.count('"') % 2]:
        last = first
        while texts[first].count('"') % 2 and _OPEN_QUOTE.search(texts[first]):
            end = _end_of_cell(texts, last + 1, first + 1 + _MOST_LINES_IN_A_CELL)
            if end is None or _NOT_CONTENT.match(texts[first]):
                break
            texts[first] = " ".join([texts[first], *texts[last + 1 : end + 1]])
            texts[last + 1 : end + 1] = [""] * (end - last)
            emptied += range(last + 1, end + 1)
            last = end
    return emptied


def _end_of_cell(texts: list[str], start: int, stop: int) -> int | None:
    """The line that closes an open quote, unless rows of data would vanish into the cell."""
    for index in range(start, min(stop, len(texts))):
        closing = _CLOSE_QUOTE.match(texts[index])
        if _NUMBER_CELL.search(closing[1] if closing else texts[index]):
            return None
        if closing:
            return index
        if texts[index].count('"') % 2:
            return None
    return None


def split(text: str, delimiter: str) -> list[str]:
    """The cells of a line. A quote that does not enclose a whole cell is a plain character."""
    if delimiter == WIDE_SPACES:
        pattern = _WIDE_CELL
    elif delimiter == SPACES:
        # Beside plain spaces, a non-breaking one before three digits groups thousands.
        grouped = not text.isascii() and re.search(r"\S[ \t]+\S", text)
        if not grouped and '"' not in text:
            return text.split()
        pattern = _GROUPED_CELL if grouped else _SPACED_CELL
    elif '"' not in text:
        return text.split(delimiter)
    else:
        escaped = re.escape(delimiter)
        pattern = re.compile(rf"(?: *{_QUOTED} *|([^{escaped}]*)){escaped}")
        text += delimiter
    return [plain or quoted.replace('""', '"') for quoted, plain in pattern.findall(text)]


def split_many(texts: list[str], delimiter: str) -> list[list[str]]:
    """`split` for many lines, several times faster."""
    joined = "".join(texts)
    if delimiter == SPACES:
        if joined.isascii() and '"' not in joined:
            return list(map(str.split, texts))
    elif delimiter != WIDE_SPACES:
        if '"' not in joined:
            return [text.split(delimiter) for text in texts]
        with suppress(csv.Error):
            rows = list(csv.reader(texts, delimiter=delimiter, skipinitialspace=True, strict=True))
            if len(rows) == len(texts):
                return rows
    return [split(text, delimiter) for text in texts]


def trimmed(cells: list[str]) -> list[str]:
    """The cells without their surrounding spaces, and without the empty ones at the end."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
