"""Punched cards, one to a line of text, read by FORTRAN IV's formats.

FORTRAN IV took every blank in a field for a zero, so a number that was out of place became
another number. This reader gives the same values, but refuses a field whose blanks would
change its value, and warns about what is legal but seldom meant.
"""

import math
import re
import warnings
from collections.abc import Iterator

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
        # The field that was read last: its value's name, its card, and its columns from 0.
        self._name, self._card, self._start, self._end = "", "", 0, 0

    def more(self) -> bool:
        """Pass over blank cards, and tell whether any card is left."""
        while self._read < len(self._cards) and not self._cards[self._read]:
            self._read += 1
        return self._read < len(self._cards)

    def error(self, complaint: str) -> ValueError:
        """An error about the value that was read last, with its name, card and columns."""
        first, last = self._start + 1, self._end
        columns = f"column {last}" if first == last else f"columns {first}-{last}"
        return ValueError(f"{self._title}, card {self._read}, {columns}: {self._name} {complaint}")

    def integer(self, name: str, width: int) -> int:
        """One number under `Iw`."""
        (text,) = self._fields(name, None, 1, width)
        self._refuse_surplus()
        if not text.strip(" 0"):
            return 0
        if _INTEGER.fullmatch(text):
            return int(text)
        if _INTEGER.fullmatch(text.rstrip()):
            raise self._misaligned(text)
        raise self.error(f"is {text.strip()!r}, not a whole number")

    def flags(self, name: str, count: int, per_card: int) -> list[int]:
        """An array of zeros and ones under `nI1`."""
        values = []
        for text in self._fields(name, count, per_card, 1):
            if text not in " 01":
                raise self.error(f"is {text!r}, not 0, 1 or a blank")
            values.append(int(text == "1"))
        self._refuse_surplus()
        return values

    def real(self, name: str, width: int, decimals: int) -> float:
        """One number under `Ew.d`."""
        (text,) = self._fields(name, None, 1, width)
        self._warn_of_surplus()
        return self._real(text, decimals)

    def reals(
        self, name: str, count: int, form: tuple[int, int, int], *, optional: bool = False
    ) -> list[float]:
        """An array under `nEw.d`, given as (n, w, d). Blanks are expected if it is `optional`."""
        per_card, width, decimals = form
        values: list[float] = []
        for text in self._fields(name, count, per_card, width):
            if len(values) + 1 == count or self._end == per_card * width:
                self._warn_of_surplus()
            values.append(0.0 if optional and text.isspace() else self._real(text, decimals))
        return values

    def _fields(self, name: str, count: int | None, per_card: int, width: int) -> Iterator[str]:
        """The text of each field of an array, or of a scalar if there is no count."""
        for index in range(1 if count is None else count):
            self._name = name if count is None else f"{name}({index + 1})"
            self._start = index % per_card * width
            self._end = self._start + width
            self._read += self._start == 0
            if self._read > len(self._cards):
                raise self.error("is missing: the deck ends before this card")
            self._card = self._cards[self._read - 1]
            if "\t" in (text := self._card[self._start : self._end]):
                raise self.error("holds a tab; lay the columns out with blanks")
            yield text.ljust(width)

    def _real(self, text: str, decimals: int) -> float:
        if not (typed := text.strip()):
            if len(self._card) <= self._end:
                raise self.error("is missing: the card is short (type a zero as 0.0)")
            self._warn("is blank, and is read as 0")
            return 0.0
        if not (match := _REAL.fullmatch(text)):
            advice = "use a decimal point" if "," in typed else "check the columns"
            raise self.error(f"is {typed!r}, not one number; {advice}")
        mantissa, exponent = match["mantissa"], int(match["exponent"] or 0)
        if not (has_point := "." in mantissa):
            self._refuse_running_on()
        if float(mantissa) == 0:
            return 0.0
        if match["padding"] and (exponent or not (has_point or match["exponent"])):
            raise self._misaligned(text)
        value = float(f"{mantissa}e{exponent if has_point else exponent - decimals}")
        if math.isinf(value):
            raise self.error(f"is {typed!r}, which is too large")
        if not has_point:
            form = f"E{len(text)}.{decimals}"
            self._warn(f"is {typed!r}, with no decimal point, so {form} reads it as {value!r}")
        return value

    def _surplus(self) -> str:
        """A complaint about a number after the last field of a card. Words there are a comment."""
        match = _STRAY_NUMBER.match(self._card, self._end)
        if not match or (match.start(1) >= _SEQUENCE_COLUMN >= self._end and match[1].isdigit()):
            return ""
        return f"is followed by {quoted(match[1])} in column {match.start(1) + 1}"

    def _refuse_surplus(self) -> None:
        if complaint := self._surplus():
            raise self.error(f"{complaint}, where no number belongs; check the columns")

    def _warn_of_surplus(self) -> None:
        self._refuse_running_on()
        if complaint := self._surplus():
            self._warn(f"{complaint}, which is not read")

    def _refuse_running_on(self) -> None:
        """Raise if the columns on both sides of the field's end are punched."""
        if " " not in self._card[self._end - 1 : self._end + 1].ljust(2):
            raise self.error(f"runs on into column {self._end + 1}")

    def _misaligned(self, text: str) -> ValueError:
        reason = "because FORTRAN reads the blanks after it as zeros"
        return self.error(f"is {text.strip()!r}, which must end in column {self._end}, {reason}")

    def _warn(self, complaint: str) -> None:
        warnings.warn(str(self.error(complaint)), stacklevel=3)
