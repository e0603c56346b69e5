"""What a user can say about a table, checked before anything is read."""

import numbers
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from vintagefit.tables._moments import ORDERS, cell_text, to_moment
from vintagefit.tables.layout._lines import SPACES

_DELIMITER_WORDS = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "space": SPACES,
    "spaces": SPACES,
}
_DECIMAL_WORDS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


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
    checks: dict[str, Any] = {
        "delimiter": _delimiter,
        "decimal": _decimal,
        "encoding": str,
        "header": _header,
        "skip": _skip,
        "last": _last,
        "sheet": str,
        "origin": _origin,
        "dates": _dates,
    }
    if unknown := given.keys() - checks.keys():
        raise TypeError(f"unknown option {min(unknown)!r}; a table's are {', '.join(checks)}")
    options = Options(**{name: checks[name](v) for name, v in given.items() if v is not None})
    above = max(options.skip or 0, _count(options.header))
    if options.last and options.last <= above:
        raise ValueError(
            f"last is {options.last}, but the rows begin below line {above}; "
            "it counts the lines from the top of the file"
        )
    return options


def _delimiter(delimiter: object) -> str:
    character = _DELIMITER_WORDS.get(str(delimiter).lower(), str(delimiter))
    if len(character) != 1 or character.isalnum() or character in '"\r\n.+-':
        raise ValueError(
            f"the delimiter is comma, semicolon, tab, space or a sign such as |, not {delimiter!r}"
        )
    return character


def _decimal(decimal: object) -> str:
    if str(decimal).lower() not in _DECIMAL_WORDS:
        raise ValueError(f"the decimal mark is point or comma, not {decimal!r}")
    return _DECIMAL_WORDS[str(decimal).lower()]


def _count(value: object) -> int:
    """A whole number, also from the command line; -1 for anything else."""
    if isinstance(value, str):
        return int(value) if value.isdecimal() and len(value) < 19 else -1
    return int(value) if isinstance(value, numbers.Integral) and not isinstance(value, bool) else -1


def _header(header: object) -> int | str:
    if isinstance(header, str) and header.lower() == "none":
        return "none"
    if _count(header) < 1:
        raise ValueError(f"the header is the number of a line, from 1, or 'none', not {header!r}")
    return _count(header)


def _skip(skip: object) -> int:
    if _count(skip) < 0:
        raise ValueError(f"skip is a number of lines, not {skip!r}")
    return _count(skip)


def _last(last: object) -> int:
    if _count(last) < 1:
        raise ValueError(f"last is the number of a line, from 1, not {last!r}")
    return _count(last)


def _origin(origin: object) -> str:
    text = cell_text(origin) or str(origin)
    if to_moment(text) is None:
        raise ValueError(
            f"the origin is a date such as 2024-03-31 or a time such as 14:30:00, not {origin!r}"
        )
    return text


def _dates(order: object) -> str:
    if str(order).lower() not in ORDERS:
        raise ValueError(f"the order of dates is dmy, mdy or ymd, not {order!r}")
    return str(order).lower()
