"""Where a table may stand in a file that holds more than one, or has settings around it."""

import re
from collections.abc import Collection, Iterator
from itertools import islice, pairwise

import numpy as np

from vintagefit.tables._names import matches
from vintagefit.tables.layout._blocks import gap_starts
from vintagefit.tables.layout._layout import find_shapes
from vintagefit.tables.layout._lines import SPACES, Lines, split

_MOST_SECTIONS, _MOST_TRIED = 100, 3
_LINES_ABOVE = 10
# A cell that is a number, a date or a time; in a line without other delimiters, such a word.
_FIGURE = re.compile(
    r'(?:^|[\t,;|])[ "]*+[-+]?\.?\d[-+.:/\d eET]*+"? *+(?:$|[\t,;|])|^(?!.*[\t,;|])(?:.* )?[-+.]?\d'
)


def candidates(lines: Lines, wanted: Collection[str]) -> Iterator[tuple[int, int, int, int]]:
    """How many `wanted` names a table has, and the lines of its header, first row and last row.

    A section is a run of lines with numbers. Only those under the most names count, or without
    names the longest. In a section, the lines with equally many cells span a table.
    """
    found = []
    for section in islice(_sections(lines), _MOST_SECTIONS):
        own = Lines(lines.texts[section], lines.numbers[section], {}, lines.blanks, None)
        if shapes := find_shapes(own, lines.declared_delimiter):
            shape = max(shapes, key=lambda each: (not each.glued, each.coverage))
            named = _header(lines, own.number(0), shape.delimiter, wanted)[0]
            found.append((named, len(own.texts), shape.delimiter, own))
    found.sort(key=lambda each: each[:2], reverse=True)
    for named, _, delimiter, own in found[: _MOST_TRIED if found and found[0][0] else 1]:
        if named < found[0][0]:
            return
        widths = np.array([len(split(text, delimiter)) for text in own.texts])
        for width in list(dict.fromkeys(widths.tolist()))[:_MOST_TRIED]:
            first, *rest = own.numbers[widths == width].tolist()
            if rest:
                yield named, _header(lines, first, delimiter, wanted)[1], first, rest[-1]


def _sections(lines: Lines) -> Iterator[slice]:
    has_figure = np.array([_FIGURE.search(text) is not None for text in lines.texts], bool)
    starts = gap_starts(lines.blanks, lines.numbers) | np.diff(has_figure, prepend=False)
    for start, stop in pairwise([*np.flatnonzero(starts).tolist(), len(starts)]):
        if has_figure[start] and stop - start > 1:
            yield slice(start, stop)


def _header(lines: Lines, first: int, delimiter: str, wanted: Collection[str]) -> tuple[int, int]:
    """The most names that a line has, from `first` upwards, and the nearest such line."""

    def named(number: int) -> int:
        ways = [split(lines.text_of(number), each) for each in (delimiter, SPACES)]
        return max(sum(bool(matches(name, cells)) for name in wanted) for cells in ways)

    count, number = max((named(n), n) for n in range(max(1, first - _LINES_ABOVE), first + 1))
    return count, number if count else first - 1
