"""Cut a printed line into fields: numbers, words and single marks of punctuation.

The format that printed the line is not known. Where the text can be read in two ways, the
reading is the one under which less may change.
"""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

WORD, STARS, WHOLE, REAL, NONFINITE = "word", "stars", "whole", "real", "nonfinite"

_EXPONENT = r"""
    [EDQ][-+ ]? (?: \d{2,3}?(?=\d?\.\d++[EDQ])  # 0.12E+010.34E+01
                  | \d\d(?=\d*+\.\d|\d\d)       # 0.12E+0134.5
                  | \d{1,3}(?!\d) )
  | "\ {0,3}(?:[-+]\ ?)?\d{1,3}(?!\d|\.\d)      # +.7377759" +1
"""
# From 100 on, the exponent takes the place of the E: 1.80+308. But 1.80-308.25 is two numbers,
# and so is 0.00-308, since a zero has no such exponent.
_BARE_EXPONENT = r"[-+][1-9]\d\d (?: (?![\d.]) | (?=\d?\.\d++(?:[EDQ]|[-+]\d{3,4}(?!\d))) )"
_FIELD = re.compile(
    rf"""\s*+ (?:
        (?P<touching> [-+]?\d*+ (?:\.\d++){{2,}}+ (?:{_EXPONENT})? )
      | (?P<real> [-+]? (?: (?!0?\.0*+[-+]) \d?\.\d++ {_BARE_EXPONENT}
                          | (?: \d++\.(?!\.)\d*+ | \.\d++ ) (?:{_EXPONENT})?
                          | \d++(?=[ED"][-+]) (?:{_EXPONENT}) ) )
      | (?P<whole> [-+]?\d++ )
      | (?P<nonfinite> [-+]?(?a:nan|inf(?:inity)?)(?![^\W\d]) )
      | (?P<stars> \*++ )
      | (?P<word> [^\W\d]++ (?:\d++(?!\.\d)[^\W\d]*+)*+ | \.{{2,}} | \S )
    )""",
    re.VERBOSE | re.IGNORECASE,
)
_PARTS = re.compile(r'([-+]?[\d.]+)[EDQedq"]?(.*)')
_LETTER = re.compile(r"[^\W\d_]")
_POINT = re.compile(r"\.(\d*)")


class Field(NamedTuple):
    kind: str
    text: str
    end: int  # the column of its last character
    unsure: bool = False  # whether some of its digits may belong to its neighbour

    @property
    def is_number(self) -> bool:
        return self.kind not in (WORD, STARS)


def parts(text: str) -> tuple[str, str]:
    """A finite number's mantissa, and its exponent if it has one."""
    match = _PARTS.match(text)
    assert match is not None
    return match[1], match[2].replace(" ", "")


def value(field: Field) -> Decimal:
    """A number exactly as printed, so that it keeps the place of its last digit."""
    if field.kind != REAL:
        return Decimal(field.text)
    mantissa, exponent = parts(field.text)
    return Decimal(f"{mantissa}E{exponent or 0}")


def fields(line: str) -> tuple[Field, ...]:
    found: list[Field] = []
    has_letters = None
    for match in _FIELD.finditer(line.rstrip()):
        kind = match.lastgroup or WORD
        text, (start, end) = match[kind], match.span(kind)
        before = line[start - 1 : start] if start else ""
        if kind == "touching":
            found += _apart(line, start, end)
            continue
        if kind == REAL and text[-1] == ".":
            if has_letters is None:
                has_letters = any(_LETTER.match(m[WORD] or "") for m in _FIELD.finditer(line))
            kind = WHOLE if has_letters else REAL  # among words, a count may end a sentence
        in_word = kind == REAL and before.isalpha() and text[0] not in "+-"  # V1.5, No.5
        after_comma = kind == WHOLE and before == ","  # 1,05 is not 1,5
        found.append(Field(kind, text, end, in_word or after_comma))
    return tuple(found)


def _apart(line: str, start: int, end: int) -> Iterator[Field]:
    """Split digits with several points, giving each number as many decimals as the last has.

    The split is a guess unless the line shows one format repeated, by three evenly spaced points.
    Two numbers alone may as well be F6.2 and F8.3, or a date, or a version such as 3.11.7.
    """
    points = list(_POINT.finditer(line, start, end))
    decimals = len(points[-1][1])
    width = points[1].start() - points[0].start()
    ends = [min(point.start() + 1 + decimals, point.end()) for point in points[:-1]]

    def is_repeated_at(column: int) -> bool:
        point = _POINT.match(line, column) if column >= 0 else None
        return point is not None and len(point[1]) == decimals

    sure = (
        all(right.start() - left.start() == width for left, right in pairwise(points))
        and ends[0] - start <= width > decimals + 1
        and points[-1].end() == end
        and (
            len(points) > 2
            or is_repeated_at(points[0].start() - width)
            or is_repeated_at(points[-1].start() + width)
        )
    )
    for left, right in pairwise([start, *ends, end]):
        yield Field(REAL, line[left:right], right, not sure)
