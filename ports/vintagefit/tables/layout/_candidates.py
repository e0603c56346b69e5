"""Where a table may stand in a file that holds more than one, or has settings around it."""

import re
from collections.abc import Collection, Iterator
from itertools import islice, pairwise

import numpy as np

from vintagefit.tables._names import matches
from vintagefit.tables.layout._lines import SPACES, Lines, split
from vintagefit.tables.layout._notes import gap_starts
from vintagefit.tables.layout._shape import find_shapes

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
        readings = []
        for s in find_shapes(own, lines.declared_delimiter):
            named, _ = _header(lines, own.number(0), s.delimiter, wanted)
            readings.append((named, not s.glued, s.width > 1, s.coverage, s.delimiter))
        if best := max(readings, default=None):
            found.append((best[0], len(own.texts), best[-1], own))
    found.sort(key=lambda each: each[:2], reverse=True)
    for named, _, delimiter, own in found[: _MOST_TRIED if found and found[0][0] else 1]:
        if named < found[0][0]:
            return
        widths = np.array([len(split(text, delimiter)) for text in own.texts])
        for width in list(dict.fromkeys(widths.tolist()))[:_MOST_TRIED]:
            first, *rest = own.numbers[widths == width].tolist()
            if rest:
                count, header = _header(lines, first, delimiter, wanted)
                if count >= named:
                    yield count, header, first, rest[-1]


def _sections(lines: Lines) -> Iterator[slice]:
    has_figure = np.array([_FIGURE.search(text) is not None for text in lines.texts], bool)
    starts = gap_starts(lines.blanks, lines.numbers) | np.diff(has_figure, prepend=False)
    for start, stop in pairwise([*np.flatnonzero(starts).tolist(), len(starts)]):
        if has_figure[start] and stop - start > 1:
            yield slice(start, stop)


def _header(lines: Lines, first: int, delimiter: str, wanted: Collection[str]) -> tuple[int, int]:
    """The most names that a line has, from `first` upwards, and the nearest such line."""
    best, figures = (0, first - 1), 0
    for number in range(first, max(0, first - _LINES_ABOVE), -1):
        text = lines.text_of(number)
        ways = [split(text, delimiter), split(text, SPACES)]
        if count := max(sum(bool(matches(name, cells)) for name in wanted) for cells in ways):
            best = max(best, (count, number))
        figures += number not in lines.comments and _FIGURE.search(text) is not None
        if figures > 2:  # any names further up belong to other rows
            break
    return best
