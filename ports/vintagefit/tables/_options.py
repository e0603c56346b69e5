"""What a user can say about a table, checked before anything is read."""

import numbers
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from vintagefit.tables._moments import ORDERS, cell_text, to_moment
from vintagefit.tables.layout._lines import SPACES

_DELIMITER_WORDS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t"}
_DELIMITER_WORDS |= dict.fromkeys(("space", "spaces"), SPACES)
_DECIMAL_WORDS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_EXPECTED = {
    "delimiter": "the delimiter is comma, semicolon, tab, space or a sign such as |",
    "decimal": "the decimal mark is point or comma",
    "header": "the header is the number of a line, from 1, or 'none'",
    "skip": "skip is a number of lines",
    "last": "last is the number of a line, from 1",
    "origin": "the origin is a date such as 2024-03-31 or a time such as 14:30:00",
    "dates": "the order of dates is dmy, mdy or ymd",
}


class TableOptions(TypedDict, total=False):
    """The keywords that overrule the reader. None is the same as not given."""

    delimiter: str | None
    """A character, or comma, semicolon, tab or space."""
    decimal: str | None
    """"." or ",", or point or comma."""
    encoding: str | None
    header: int | str | None
    """The line that names the columns, from 1, or "none"."""
    skip: int | None
    """The number of lines at the top that are not read, but for a `header` among them."""
    last: int | None
    """The last line to read, from 1."""
    sheet: int | str | None
    """A workbook's sheet: its name, or its number from 1."""
    origin: object
    """The date or clock time that counts as 0: text, a `datetime` object or a datetime64."""
    dates: str | None
    """The order of day, month and year: dmy, mdy or ymd."""


@dataclass(frozen=True)
class Options:
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: int | Literal["none"] | None = None
    skip: int | None = None
    last: int | None = None
    sheet: str | None = None
    origin: str | None = None
    dates: str | None = None

    def refuse(self, reason: str, *names: str) -> None:
        """Raise if one of these options is given."""
        for name in names:
            if getattr(self, name) is not None:
                raise ValueError(f"{name} {reason}")


def check_options(given: TableOptions) -> Options:
    known = TableOptions.__annotations__
    if unknown := given.keys() - known.keys():
        raise TypeError(f"unknown option {min(unknown)!r}; a table's are {', '.join(known)}")
    options = Options(**{name: _checked(name, v) for name, v in given.items() if v is not None})
    above = max(options.skip or 0, _count(options.header))
    if options.last and options.last <= above:
        fault = f"last is {options.last}, but the rows begin below line {above}"
        raise ValueError(f"{fault}; it counts the lines from the top of the file")
    return options


def _checked(name: str, value: object) -> Any:
    """The value of an option in the one form that the reader uses."""
    text, word, count = str(value), str(value).lower(), _count(value)
    match name:
        case "encoding" | "sheet":
            return text
        case "delimiter":
            sign = _DELIMITER_WORDS.get(word, text)
            if len(sign) == 1 and not sign.isalnum() and sign not in '"\r\n.+-':
                return sign
        case "decimal" if word in _DECIMAL_WORDS:
            return _DECIMAL_WORDS[word]
        case "header" if word == "none":
            return word
        case "header" | "last" | "skip" if count >= (0 if name == "skip" else 1):
            return count
        case "origin" if to_moment(text := cell_text(value) or text):
            return text
        case "dates" if word in ORDERS:
            return word
    raise ValueError(f"{_EXPECTED[name]}, not {value!r}")


def _count(value: object) -> int:
    """A whole number, also from the command line; -1 for anything else."""
    if isinstance(value, str):
        return int(value) if value.isdecimal() and len(value) < 19 else -1
    return int(value) if isinstance(value, numbers.Integral) and not isinstance(value, bool) else -1
