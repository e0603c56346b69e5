"""The text of cells: what kind of thing each is, and a column of them as numbers.

A column is one string with a line for each cell. That takes a fraction of the memory of a
list, and lets one regular expression check a million cells.
"""

import re
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from vintagefit_legacy.messages import quoted

_OTHER = {".": ",", ",": "."}
_MARK_NAME = {".": "point", ",": "comma"}
_SIGNS = "\u2212\u2013\u2012\u2011\u2010\uff0d"
_SPACES = "\u00a0\u2007\u2009\u202f"
_PLAIN = dict.fromkeys(_SIGNS, "-") | dict.fromkeys(_SPACES, " ") | {"\u2019": "'"}
_PLAIN |= {chr(ord(character) + 0xFEE0): character for character in "0123456789.+"}  # full width
_PLAIN["\t"] = "  "  # padding, but never a thousands separator
_EXPONENT = r"(?:[eEdD][-+]?[0-9]++)"


def _number(mark: str) -> str:
    grouped = "|".join(rf"(?:[{gap}][0-9]{{3}})++" for gap in (_OTHER[mark], " ", "'"))
    whole = rf"(?:[1-9][0-9]{{0,2}}(?:{grouped})|[0-9]++)"
    fraction = r"\.[0-9]*+" if mark == "." else ",[0-9]++"  # FORTRAN writes 1., nobody 1,
    return rf"[-+]?(?:{whole}(?:{fraction})?|[{mark}][0-9]++){_EXPONENT}?"


def _cell(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"^ *+(?:{pattern}) *+$", re.MULTILINE)


_VALID = {mark: _cell(_number(mark)) for mark in _OTHER}
_INVALID = {mark: re.compile(rf"^(?! *+{_number(mark)} *+$)", re.MULTILINE) for mark in _OTHER}
# Numbers under one decimal mark that are none under the other, so that they prove the mark.
_PROOF = {
    mark: _cell(rf"(?=[^.,\n]*+[.,])(?!{_number(other)} *+$){_number(mark)}")
    for mark, other in _OTHER.items()
}
_PROOF_OF_GROUPS = {
    mark: _cell(rf"(?=[^.,\n]*+[{other}][0-9]{{3}}[.,]){_number(mark)}")
    for mark, other in _OTHER.items()
}
_TWO_READINGS = {
    mark: _cell(rf"[-+]?[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}{_EXPONENT}?") for mark in _OTHER
}
_NEUTRAL_CELLS = re.compile(r"(?: *+-?[1-9][0-9]{0,2}[.,][0-9]{3}\n|[^.,\n]*+\n)*+")
_USUAL = re.compile(r" *+-?[0-9]++(?:[.,][0-9]++)?")
_HUNDREDS = _cell("[-+]?[1-9][0-9]{2}")

SPREADSHEET_ERROR = r"#(?:N/A|NV|N/D|[A-Z][A-Z/0]+[!?])"
_MISSING = re.compile(
    rf"[-+]?(?:nan|inf|infinity)|n[./]? ?[ad]\.?|null|none|missing|[-?.*#]+|\u2014"
    rf"|{SPREADSHEET_ERROR}",
    re.IGNORECASE,
)
_MISTYPED = re.compile(r"[-+<>=~\u2264\u2265$\u20ac\u00a3'\"(., ]*\d|-?[OolI]\d*[.,]\d")


class Kind(Enum):
    NUMBER = auto()
    MISTYPED = auto()  # begins as a number does: 1.O5, <0.1, 12mm
    MISSING = auto()  # NA, -, #DIV/0!
    EMPTY = auto()
    WORD = auto()


class CellError(Exception):
    """A cell that gives no number. The table adds where it stands."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(row, problem)
        self.row = row
        self.problem = problem


def kind(cell: str) -> Kind:
    if _USUAL.fullmatch(cell):
        return Kind.NUMBER
    cell = _plain(cell).strip()
    if not cell:
        return Kind.EMPTY
    if _VALID["."].match(cell) or _VALID[","].match(cell):
        return Kind.NUMBER
    if _MISSING.fullmatch(cell):
        return Kind.MISSING
    return Kind.MISTYPED if _MISTYPED.match(cell) else Kind.WORD


def quote(text: str) -> str:
    """A cell or a line, short enough for a message."""
    return quoted(" ".join(text.split()))


def to_numbers(
    column: str, decimal: str | None, delimiter: str | None = None, table: Sequence[str] = ()
) -> NDArray[np.float64]:
    """The cells as finite numbers, or CellError for the first that is none or is ambiguous.

    The delimiter and the table's other columns help to tell what 1,234 means.
    """
    column = _plain(column)
    mark = decimal or _decimal_mark(column, delimiter, table)
    values = _ungrouped(column, mark)
    if values is None:
        if invalid := _INVALID[mark].search(column):
            row, cell = _cell_at(column, invalid.start())
            raise CellError(row, _complaint(cell, mark))
        digits = column.replace(_OTHER[mark], "").replace(" ", "").replace("'", "")
        values = _floats(digits, mark)
    if not np.isfinite(values).all():
        row = int(np.argmin(np.isfinite(values)))
        cell = column.split("\n")[row]
        raise CellError(row, f"{quote(cell)} is too large for a floating-point number")
    return values


def _plain(text: str) -> str:
    if not text.isascii() or "\t" in text:
        for character, plain in _PLAIN.items():
            text = text.replace(character, plain)
    return text


def _ungrouped(column: str, mark: str) -> NDArray[np.float64] | None:
    """The quick way. With only these characters, `float` accepts no more than we do."""
    if not column.isascii() or column.encode().translate(
        None, f"0123456789+-eEdD \n{mark}".encode()
    ):
        return None
    if mark == "," and re.search(",(?![0-9])", column):
        return None
    try:
        return _floats(column, mark)
    except ValueError:
        return None


def _floats(column: str, mark: str) -> NDArray[np.float64]:
    cells = column.replace(mark, ".").replace("D", "e").replace("d", "e").split("\n")
    return np.fromiter(map(float, cells), np.float64, len(cells))


def _cell_at(column: str, offset: int) -> tuple[int, str]:
    return column.count("\n", 0, offset), column[offset:].partition("\n")[0].strip()


def _complaint(cell: str, mark: str) -> str:
    found = kind(cell)
    if found is Kind.NUMBER:
        return (
            f"{quote(cell)} is not a number with a decimal {_MARK_NAME[mark]}; "
            "write all numbers of the column with the same decimal mark"
        )
    if found is Kind.EMPTY:
        return "the cell is empty; fill it in or leave the row out"
    return f"{quote(cell)} is not a number; correct it or leave the row out"


def _decimal_mark(column: str, delimiter: str | None, table: Sequence[str]) -> str:
    present = [mark for mark in _OTHER if mark in column]
    if not present or (delimiter == "," and not any("," in cells for cells in table)):
        return "."
    proved = [mark for mark in _OTHER if _proves(column, mark)]
    if not proved:
        return _mark_from_context(column, delimiter, table)
    if len(proved) > 1:  # the cells of the rarer mark are the ones to report
        proved.sort(key=lambda mark: -len(_PROOF[mark].findall(column)))
    mark = proved[0]
    # Among 2.5 and 3.1, a lone 1,234 is as likely a slip as a thousand.
    lone = _OTHER[mark] in present and _TWO_READINGS[_OTHER[mark]].search(column)
    if lone and not _PROOF_OF_GROUPS[mark].search(column):
        raise _ambiguity(column, lone)
    return mark


def _proves(column: str, mark: str) -> bool:
    """Whether a cell proves the mark. Quicker patterns first rule out what they can."""
    other = re.escape(_OTHER[mark])
    if mark not in column and not re.search(f"{other}[0-9]{{3}}{other}", column):
        return False
    neutral = _NEUTRAL_CELLS.match(column)
    return _PROOF[mark].search(column, neutral.end() if neutral else 0) is not None


def _mark_from_context(column: str, delimiter: str | None, table: Sequence[str]) -> str:
    """The decimal mark of a column whose every mark has three digits after it."""
    point, comma = (_TWO_READINGS[mark].search(column) for mark in ".,")
    doubtful = comma or point
    if doubtful is None:
        return "."
    if point and comma:
        raise _ambiguity(column, doubtful)
    mark = "," if comma else "."
    elsewhere = {m for m in _OTHER if any(_proves(_plain(other), m) for other in table)}
    if elsewhere == {mark}:
        return mark
    if delimiter == "," and "," not in elsewhere and (point or elsewhere):
        return "."
    if point and not elsewhere and delimiter != ";" and not _HUNDREDS.search(column):
        return "."
    raise _ambiguity(column, doubtful)


def _ambiguity(column: str, match: re.Match[str]) -> CellError:
    row, cell = _cell_at(column, match.start())
    mark = "," if "," in cell else "."
    return CellError(
        row,
        f"{quote(cell)} is ambiguous; give --decimal {_MARK_NAME[mark]} if it means "
        f"{cell.replace(mark, '.')}, or --decimal {_MARK_NAME[_OTHER[mark]]} if it means "
        f"{cell.replace(mark, '')}",
    )
