"""Punched cards, one to a line of text, read by FORTRAN IV's formats.

FORTRAN IV took every blank in a field for a zero, so a number that was out of place became
another number. This reader gives the same values, but refuses a field whose blanks would
change its value, and warns about what is legal but seldom meant.
"""

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

from vintagefit_legacy.host.messages import quoted
from vintagefit_legacy.host.text import unify_line_ends

_ENDS = ("/*", "/&")  # of the data, and of the job
_SEQUENCE_COLUMN = 72  # columns 73 to 80 may number the cards
_INTEGER = re.compile(r" *[-+]?[0-9]+")
_REAL = re.compile(
    r" *(?P<mantissa>[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))"
    r"(?:(?:[ED]|(?=[-+]))(?P<exponent>[-+ ]?[0-9]+))?(?P<padding> *)",
    re.IGNORECASE,
)
_STRAY_NUMBER = re.compile(r" *([-+.0-9]\S*)")


@dataclass(frozen=True)
class _Field:
    name: str
    place: str
    card: str
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.card[self.start : self.end].ljust(self.end - self.start)

    @property
    def touches_next(self) -> bool:
        """Whether the columns on both sides of the field's end are punched."""
        return " " not in self.card[self.end - 1 : self.end + 1].ljust(2)

    def say(self, complaint: str) -> str:
        first, last = self.start + 1, self.end
        columns = f"column {last}" if first == last else f"columns {first}-{last}"
        return f"{self.place}, {columns}: {self.name} {complaint}"

    def misaligned(self) -> ValueError:
        return ValueError(
            self.say(
                f"is {self.text.strip()!r}, which must end in column {self.end}, "
                "because FORTRAN reads the blanks after it as zeros"
            )
        )

    def split(self) -> ValueError:
        return ValueError(self.say(f"runs on into column {self.end + 1}"))


class Deck:
    """A card reader. Each method is one READ statement, and starts on a new card.

    `title` names the deck in messages. Blank lines, `/*` and `/&` at the end are no cards.
    """

    def __init__(self, text: str, title: str) -> None:
        lines = unify_line_ends(text.removeprefix("\ufeff").replace("\xa0", " ")).split("\n")
        self._cards = [line.rstrip() for line in lines]
        while self._cards and self._cards[-1][:2] in ("", *_ENDS):
            self._cards.pop()
        self._title = title
        self._read = 0
        self._last: _Field | None = None

    def more(self) -> bool:
        """Pass over blank cards, and tell whether any card is left."""
        while self._read < len(self._cards) and not self._cards[self._read]:
            self._read += 1
        return self._read < len(self._cards)

    def error(self, complaint: str) -> ValueError:
        """An error about the value that was read last, with its name, card and columns."""
        assert self._last is not None
        return ValueError(self._last.say(complaint))

    def integer(self, name: str, width: int) -> int:
        """One number under `Iw`."""
        (field,) = self._fields(name, None, 1, width)
        _refuse_surplus(field)
        if not field.text.strip(" 0"):
            return 0
        if _INTEGER.fullmatch(field.text):
            return int(field.text)
        if _INTEGER.fullmatch(field.text.rstrip()):
            raise field.misaligned()
        raise ValueError(field.say(f"is {field.text.strip()!r}, not a whole number"))

    def flags(self, name: str, count: int, per_card: int) -> list[int]:
        """An array of zeros and ones under `nI1`."""
        values = []
        for field in self._fields(name, count, per_card, 1):
            if field.text not in " 01":
                raise ValueError(field.say(f"is {field.text!r}, not 0, 1 or a blank"))
            values.append(int(field.text == "1"))
        _refuse_surplus(field)
        return values

    def real(self, name: str, width: int, decimals: int) -> float:
        """One number under `Ew.d`."""
        (field,) = self._fields(name, None, 1, width)
        _warn_of_surplus(field)
        return _real(field, decimals)

    def reals(
        self, name: str, count: int, form: tuple[int, int, int], *, optional: bool = False
    ) -> list[float]:
        """An array under `nEw.d`, given as (n, w, d). Blanks are expected if it is `optional`."""
        per_card, width, decimals = form
        values: list[float] = []
        for field in self._fields(name, count, per_card, width):
            if len(values) + 1 == count or field.end == per_card * width:
                _warn_of_surplus(field)
            values.append(0.0 if optional and field.text.isspace() else _real(field, decimals))
        return values

    def _fields(self, name: str, count: int | None, per_card: int, width: int) -> Iterator[_Field]:
        """The fields of an array, or of a scalar if there is no count."""
        for index in range(1 if count is None else count):
            start = index % per_card * width
            self._read += start == 0
            ended = self._read > len(self._cards)
            field = self._last = _Field(
                name if count is None else f"{name}({index + 1})",
                f"{self._title}, card {self._read}",
                "" if ended else self._cards[self._read - 1],
                start,
                start + width,
            )
            if ended:
                raise ValueError(field.say("is missing: the deck ends before this card"))
            if "\t" in field.text:
                raise ValueError(field.say("holds a tab; lay the columns out with blanks"))
            yield field


def _real(field: _Field, decimals: int) -> float:
    if field.text.isspace():
        if len(field.card) <= field.end:
            raise ValueError(field.say("is missing: the card is short (type a zero as 0.0)"))
        warnings.warn(field.say("is blank, and is read as 0"), stacklevel=2)
        return 0.0
    typed = field.text.strip()
    match = _REAL.fullmatch(field.text)
    if match is None:
        advice = "use a decimal point" if "," in typed else "check the columns"
        raise ValueError(field.say(f"is {typed!r}, not one number; {advice}"))
    mantissa, exponent = match["mantissa"], int(match["exponent"] or 0)
    has_point = "." in mantissa
    if field.touches_next and not has_point:
        raise field.split()
    if float(mantissa) == 0:
        return 0.0
    if match["padding"] and (exponent or not (has_point or match["exponent"])):
        raise field.misaligned()
    value = float(f"{mantissa}e{exponent if has_point else exponent - decimals}")
    if math.isinf(value):
        raise ValueError(field.say(f"is {typed!r}, which is too large"))
    if not has_point:
        form = f"E{len(field.text)}.{decimals}"
        complaint = f"is {typed!r}, with no decimal point, so {form} reads it as {value!r}"
        warnings.warn(field.say(complaint), stacklevel=2)
    return value


def _surplus(last: _Field) -> str | None:
    """A complaint about a number after the last field of a card. Words there are a comment."""
    match = _STRAY_NUMBER.match(last.card, last.end)
    if match is None:
        return None
    if match.start(1) >= _SEQUENCE_COLUMN >= last.end and match[1].isdigit():
        return None
    return last.say(f"is followed by {quoted(match[1])} in column {match.start(1) + 1}")


def _refuse_surplus(last: _Field) -> None:
    if complaint := _surplus(last):
        raise ValueError(f"{complaint}, where no number belongs; check the columns")


def _warn_of_surplus(last: _Field) -> None:
    if last.touches_next:
        raise last.split()
    if complaint := _surplus(last):
        warnings.warn(f"{complaint}, which is not read", stacklevel=2)
