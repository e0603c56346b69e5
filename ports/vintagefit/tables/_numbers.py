"""The text of cells: what kind of thing each is, and a column of them as numbers.

A column is one string with a line for each cell. That takes a fraction of the memory of a
list, and lets one regular expression check a million cells.
"""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import partial
from itertools import compress

import numpy as np

from vintagefit.tables._source import Array, Column, Mask
from vintagefit_legacy.host.messages import quoted

_OTHER = {".": ",", ",": "."}
_MARK_NAME = {".": "point", ",": "comma"}
_SIGNS = "\u2212\u2013\u2012\u2011\u2010\uff0d"
_SPACES = "\u00a0\u2007\u2009\u202f"
_PLAIN = dict.fromkeys(_SIGNS, "-") | dict.fromkeys(_SPACES, " ") | {"\u2019": "'"}
_PLAIN |= {chr(ord(sign) + 0xFEE0): sign for sign in "0123456789.+eE:/"}  # full width
_PADDING = re.compile(r"[^\S \n]")
_EXPONENT = r"(?:[eEdD][-+]?[0-9]++)"


def _number(mark: str) -> str:
    grouped = "|".join(rf"(?:[{gap}][0-9]{{3}})++" for gap in (_OTHER[mark], " ", "'"))
    whole = rf"(?:[1-9][0-9]{{0,2}}(?:{grouped})|[0-9]++)"
    fraction = r"\.[0-9]*+" if mark == "." else ",[0-9]++"  # FORTRAN writes 1., nobody 1,
    return rf"[-+]?(?:{whole}(?:{fraction})?|[{mark}][0-9]++){_EXPONENT}?"


def _cell(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"^ *+(?:{pattern}) *+$", re.MULTILINE)


_VALID = {mark: _cell(_number(mark)) for mark in _OTHER}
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
GAP = re.compile(
    rf"|[-+]?nan|nat|<na>|n[./]? ?[ad]\.?|null|none|missing|[-?.\u2014]+|\*|{SPREADSHEET_ERROR}",
    re.IGNORECASE,
)
# Among words, Na is sodium and none is a treatment.
_GAP_IN_TEXT = re.compile(rf"|NA|N/A|n/a|NaN|nan|NaT|<NA>|NULL|null|{SPREADSHEET_ERROR}")
# Infinity and a number too wide for its field are no gaps: there was a value.
_MISSING = re.compile(rf"{GAP.pattern}|[-+]?inf(?:inity)?|[-?.*#]+", re.IGNORECASE)
_ISOTOPES = re.compile(r"\d+[A-Z][a-z]?\*? ?[/_] ?\d+[A-Z]")  # a name, as 87Sr/86Sr is
_MISTYPED = re.compile(r"[-+<>=~\u2264\u2265$\u20ac\u00a3'\"(., ]*\d|-?[OolI]\d*[.,]\d")

_CORRECT = "correct it or leave the row out"
_FORMS = (
    "no cell of the column is, so write numbers as 12.5, dates as 2024-03-31 or 2024-03, "
    "and times as 14:30 or 36:00:00"
)


class Kind(Enum):
    NUMBER = auto()
    MISTYPED = auto()  # begins as a number does: 1.O5, <0.1, 12mm
    MISSING = auto()  # NA, -, #DIV/0!
    EMPTY = auto()
    WORD = auto()


def kind(cell: str) -> Kind:
    if _USUAL.fullmatch(cell):
        return Kind.NUMBER
    cell = plain(cell).strip()
    if not cell:
        return Kind.EMPTY
    if _VALID["."].match(cell) or _VALID[","].match(cell):
        return Kind.NUMBER
    if _MISSING.fullmatch(cell):
        return Kind.MISSING
    return Kind.MISTYPED if _MISTYPED.match(cell) and not _ISOTOPES.match(cell) else Kind.WORD


def quote(text: str) -> str:
    """A cell or a line, short enough for a message."""
    return quoted(" ".join(text.split()))


def to_numbers(
    text: str, decimal: str | None, delimiter: str | None = None, table: Sequence[str] = ()
) -> Column:
    """The cells as numbers. The delimiter and the other columns help to tell what 1,234 means."""
    text = plain(text)
    mark, doubtful = (decimal, "") if decimal else _decimal_mark(text, delimiter, table)
    values = None if doubtful else _ungrouped(text, mark)
    if values is not None:
        gaps = np.zeros(len(values), bool)
    else:
        cells = text.split("\n")
        valid = _matching(_VALID[mark], cells)
        for each in doubtful:
            valid &= ~_matching(_TWO_READINGS[each], cells)
        values = np.full(len(cells), np.nan)
        if valid.any():
            digits = "\n".join(compress(cells, valid.tolist()))
            for separator in (_OTHER[mark], " ", "'"):
                digits = digits.replace(separator, "")
            values[valid] = _floats(digits, mark)
        gaps = find_gaps(cells, valid)
        if not valid.any() and not gaps.all():
            return Column(values, gaps, partial(complaint, mark, doubtful, remedy=_FORMS))
    values[np.isinf(values)] = np.nan
    return Column(values, gaps, partial(complaint, mark, doubtful))


def find_gaps(cells: list[str], valid: Mask) -> Mask:
    """Which cells say that there is no value. Those that are `valid` have one."""
    others = list(compress(cells, (~valid).tolist()))
    spellings = {cell for cell in set(others) if GAP.fullmatch(cell.strip())}
    if spellings and len(others) - sum(map(spellings.__contains__, others)) > valid.sum():
        spellings = {cell for cell in spellings if _GAP_IN_TEXT.fullmatch(cell.strip())}
    gaps = np.zeros(len(cells), bool)
    gaps[~valid] = list(map(spellings.__contains__, others))
    return gaps


def plain(text: str) -> str:
    """The text with ASCII for the signs, spaces and digits that numbers are also written in."""
    if not text.isascii():
        for character, replacement in _PLAIN.items():
            text = text.replace(character, replacement)
    return _PADDING.sub("  ", text)  # two, so that it cannot pass for a thousands separator


def _matching(pattern: re.Pattern[str], cells: list[str]) -> Mask:
    return np.fromiter(map(bool, map(pattern.match, cells)), bool, len(cells))


def _ungrouped(column: str, mark: str) -> Array | None:
    """The quick way. With only these characters, `float` accepts no more than we do."""
    allowed = f"0123456789+-eEdD \n{mark}".encode()
    if not column.isascii() or column.encode().translate(None, allowed):
        return None
    if mark == "," and re.search(",(?![0-9])", column):
        return None
    try:
        return _floats(column, mark)
    except ValueError:
        return None


def _floats(column: str, mark: str) -> Array:
    cells = column.replace(mark, ".").replace("D", "e").replace("d", "e").split("\n")
    return np.fromiter(map(float, cells), np.float64, len(cells))


def complaint(mark: str, doubtful: str, cell: str, remedy: str = _CORRECT) -> str:
    """Why a cell gives no number, under a decimal mark and the marks that are in doubt."""
    cell = plain(cell).strip()
    for each in doubtful:
        if _TWO_READINGS[each].match(cell):
            return (
                f"{quote(cell)} is ambiguous; give --decimal {_MARK_NAME[each]} if it means "
                f"{cell.replace(each, '.')}, or --decimal {_MARK_NAME[_OTHER[each]]} if it means "
                f"{cell.replace(each, '')}"
            )
    if _VALID[mark].match(cell):
        return f"{quote(cell)} is too large for a floating-point number"
    if kind(cell) is Kind.NUMBER:
        remedy = "write all numbers of the column with the same decimal mark"
        return f"{quote(cell)} is not a number with a decimal {_MARK_NAME[mark]}; {remedy}"
    if not cell:
        return "the cell is empty; fill it in or leave the row out"
    return f"{quote(cell)} is not a number; {remedy}"


def _decimal_mark(column: str, delimiter: str | None, table: Sequence[str]) -> tuple[str, str]:
    """The decimal mark, and the marks that cannot be read if three digits follow them."""
    present = [mark for mark in _OTHER if mark in column]
    if not present or (delimiter == "," and not any("," in cells for cells in table)):
        return ".", ""
    if not (proved := [mark for mark in _OTHER if proves(column, mark)]):
        return _mark_from_context(column, delimiter, table)
    if len(proved) > 1:  # the cells of the rarer mark are the ones to report
        proved.sort(key=lambda mark: -len(_PROOF[mark].findall(column)))
    mark = proved[0]
    # Among 2.5 and 3.1, a lone 1,234 is as likely a slip as a thousand.
    lone = _OTHER[mark] in present and not _PROOF_OF_GROUPS[mark].search(column)
    return mark, _OTHER[mark] if lone else ""


def proves(column: str, mark: str) -> bool:
    """Whether a cell proves the mark. Quicker patterns first rule out what they can."""
    other = re.escape(_OTHER[mark])
    if mark not in column and not re.search(f"{other}[0-9]{{3}}{other}", column):
        return False
    neutral = _NEUTRAL_CELLS.match(column)
    return _PROOF[mark].search(column, neutral.end() if neutral else 0) is not None


def _mark_from_context(column: str, delimiter: str | None, table: Sequence[str]) -> tuple[str, str]:
    """The same for a column whose every mark has three digits after it."""
    marks = "".join(mark for mark in _OTHER if _TWO_READINGS[mark].search(column))
    if len(marks) != 1:
        return ".", marks
    elsewhere = {m for m in _OTHER if any(proves(plain(other), m) for other in table)}
    if elsewhere == {marks}:
        return marks, ""
    if delimiter == "," and "," not in elsewhere and (marks == "." or elsewhere):
        return ".", ""
    if marks == "." and not elsewhere and delimiter != ";" and not _HUNDREDS.search(column):
        return ".", ""
    return ".", marks
