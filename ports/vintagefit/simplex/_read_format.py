"""Where a FORTRAN READ format finds its numbers.

A plain formatted READ takes misplaced columns for other numbers, without a word. Knowing each
field's place lets the data reader name the line instead.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby, islice

from vintagefit.simplex._numbers import parse_real
from vintagefit_legacy.host.messages import quoted

_TOKEN = re.compile(
    r"\d*\(|\)|,|:|\d*/|\d*X|T[LR]?\d+|[-+]?\d+P|B[NZ]|\d*(?:E[SN]|[FEDGI])\d+(?:\.\d+(?:E\d+)?)?"
)
_NUMERIC = re.compile(r"(\d*)([A-Z]+)(\d+)(?:\.(\d+))?(?:E\d+)?")
_WRITTEN = re.compile(r"([-+]?[0-9]*+\.?[0-9]*+)(?:[ED]([-+]?[0-9]{1,4})|([-+][0-9]{1,4}))?")
_PART_OF_NUMBER = frozenset("0123456789.+-")
_MOST_DESCRIPTORS = 1_000_000
_MOST_COLUMNS = 1_000_000
_MOST_DIGITS = 18
_MOST_READINGS = 21  # of one column; the original read no more numbers for a data point


@dataclass(frozen=True)
class Field:
    """One number of a data point: its line within the point, its columns and its scaling."""

    line: int
    start: int
    stop: int
    decimals: int
    scale: int
    blanks_are_zeros: bool

    def value(self, text: str) -> float:
        """The number that FORTRAN reads from the field's text."""
        if not text.strip():
            raise ValueError("there is no number")
        if self.blanks_are_zeros:
            text = text.lstrip().replace(" ", "0")
        plain = text.strip().upper().replace("\N{MINUS SIGN}", "-")
        match = _WRITTEN.fullmatch(plain.replace("E ", "E+").replace("D ", "D+"))
        if match is None or not match[1].strip("+-."):
            raise ValueError(f"{quoted(text)} is not a number")
        written = match[2] or match[3]
        exponent = int(written) if written else -self.scale
        return parse_real(f"{match[1]}E{exponent - (0 if '.' in match[1] else self.decimals)}")

    def in_columns(self, card: str) -> float:
        try:
            return self.value(card[self.start : self.stop])
        except ValueError as error:
            place = f"columns {self.start + 1} to {self.stop} of the format"
            raise ValueError(f"in {place}, {error}") from None


class Record:
    """The fields of one line."""

    def __init__(self, fields: Sequence[Field]) -> None:
        starts, stops = sorted(f.start for f in fields), sorted(f.stop for f in fields)

        def readings(column: int) -> int:
            return bisect_right(starts, column) - bisect_right(stops, column)

        # Tabbing back could otherwise make each short line a long row.
        if readings(busiest := max(starts, key=readings)) > _MOST_READINGS:
            raise ValueError(f"the format reads column {busiest + 1} over {_MOST_READINGS} times")
        self._fields = fields
        # Each end of a field that adjoins a column which no field reads, and that column.
        self._edges = [
            (field, edge, outside)
            for field in fields
            for edge, outside in ((field.start, field.start - 1), (field.stop, field.stop))
            if edge and not readings(outside)
        ]

    def read(self, line: str) -> tuple[list[float], str]:
        """The numbers of the line, and a warning if the format cuts one of them."""
        fields, words, card = self._fields, line.split(), line.expandtabs()
        # A tab has no certain width, and the VAX let a comma end a field early.
        if "," in line and not any(" " in part.strip() for part in line.split(",")):
            words = line.strip().rstrip(",").split(",")
        cut = self._cut_number(card)
        if ("\t" not in line and "," not in line) or len(words) != len(fields):
            return [field.in_columns(card) for field in fields], cut
        if not cut:
            with suppress(ValueError):
                return [field.in_columns(card) for field in fields], ""
        return [field.value(word) for field, word in zip(fields, words, strict=True)], ""

    def _cut_number(self, card: str) -> str:
        """A warning if a number runs on into a column that no field reads."""
        for field, edge, outside in self._edges:
            if edge < len(card) and _PART_OF_NUMBER.issuperset(card[edge - 1 : edge + 1]):
                text = quoted(card[field.start : field.stop])
                return f"the format reads {text} and skips the adjoining column {outside + 1}"
        return ""


def locate_records(format_: str, count: int) -> dict[int, Record]:
    """The first `count` fields of a format, by their line within the data point."""
    fields: list[Field] = []
    line = column = scale = 0
    zeros = False
    for token in islice(_descriptors(format_), _MOST_DESCRIPTORS):
        if token.endswith("/"):
            line, column = line + int(token[:-1] or 1), 0
        elif token.endswith("X"):
            column += int(token[:-1] or 1)
        elif token.startswith(("TL", "TR")):
            column = max(0, column + int(token[2:]) * (1 if token[1] == "R" else -1))
        elif token.startswith("T"):
            column = max(0, int(token[1:]) - 1)
        elif token.endswith("P"):
            scale = int(token[:-1])
        elif token.startswith("B"):
            zeros = token == "BZ"
        elif match := _NUMERIC.fullmatch(token):
            real, width = match[2] != "I", int(match[3])
            for _ in range(min(int(match[1] or 1), count - len(fields))):
                scaling = (int(match[4] or 0), scale) if real else (0, 0)
                fields.append(Field(line, column, column + width, *scaling, zeros))
                column += width
        if column > _MOST_COLUMNS:
            raise ValueError(f"the format reaches past column {_MOST_COLUMNS}")
        if len(fields) == count:
            return {k: Record(list(group)) for k, group in groupby(fields, lambda f: f.line)}
    raise ValueError(f"the format has no room for {count} numbers")


def _tokens(format_: str) -> list[str]:
    plain = "".join(format_.upper().split())
    if len(plain) > _MOST_DESCRIPTORS:
        raise ValueError(f"the format is over {_MOST_DESCRIPTORS:,} characters; use repeats")
    if long := re.search(rf"(?<!\d)\d{{{_MOST_DIGITS + 1},}}", plain):
        raise ValueError(f"the format holds {quoted(long[0])}, which is too large")
    tokens, position = [], 0
    while position < len(plain):
        if not (token := _TOKEN.match(plain, position)):
            following = _TOKEN.search(plain, position, position + 100)
            rest = quoted(plain[position : following.start() if following else None])
            raise ValueError(f"the format holds {rest}; it may have F, E, D, G, I, X, T and /")
        tokens.append(token[0])
        position = token.end()
    return tokens


def _closers(tokens: list[str]) -> dict[int, int]:
    """Where each group ends, by where it begins; in the order in which they end."""
    closers, opened = {}, []
    for position, token in enumerate(tokens):
        if token.endswith("("):
            opened.append(position)
        elif token == ")":
            closers[opened.pop()] = position
            if not opened:
                break
    if closers.get(0) != len(tokens) - 1:
        raise ValueError("the format's parentheses do not match")
    return closers


def _descriptors(format_: str) -> Iterator[str]:
    """The tokens in their order of use; FORTRAN reverts to the last group, on a new line.

    Groups are run and not expanded, so nested repeats take no memory.
    """
    tokens = _tokens(format_)
    closers = _closers(tokens)
    revert = [1, *closers][-2]
    goes_on = any(token[0] != "T" and _NUMERIC.fullmatch(token) for token in tokens[revert:])
    groups: list[tuple[int, int]] = []  # the beginning of each open group, and its runs to come
    position = 1
    while True:
        yield (token := tokens[position])
        if token.endswith("("):
            if repeats := int(token[:-1] or 1):
                groups.append((position, repeats - 1))
            else:
                position = closers[position]
        elif token == ")" and groups:
            beginning, repeats = groups.pop()
            if repeats:
                groups.append((position := beginning, repeats - 1))
        elif token == ")":
            if not goes_on:
                return
            yield "/"
            position = revert - 1
        position += 1
