"""Lines that are no rows although they stand below the header: footers and blocks' headings."""

import re
from itertools import compress, count, islice

import numpy as np
from numpy.typing import NDArray

from vintagefit.tables._numbers import Kind, kind, quote
from vintagefit.tables.layout._lines import RULE, Lines, split, trimmed
from vintagefit.tables.layout._shape import Shape

_MOST_LINES_IN_A_HEADING = 50
_MOST_LINES_BELOW = 5000

_SUMMARY = (
    r"(?i:(?:grand |sub)?totals?|sum|summe|gesamt|somme|mean|average|avg|mittelwert|moyenne|median)"
    r"(?: ?:)?"
)
_SUMMARY_ROW = re.compile(rf'[\s,;|"]*+(?:{_SUMMARY})(?:[\s,;|"]|$)')
# Labels that could also be those of samples, and so count only beside one of the above.
_STATISTIC = re.compile(
    r"(?:s\.?d|std|st(?:d|andard)?\.? ?(?:dev|deviation|err|error)|s\.?e\.?m?|var|variance|cv"
    r"|n|count|range|min(?:imum)?|max(?:imum)?)\.? ?:?",
    re.IGNORECASE,
)


def footer_start(lines: Lines, shape: Shape, first: int) -> int:
    start = len(lines.texts)
    summarised = doubtful = False
    for index in reversed(range(max(first + 1, start - _MOST_LINES_BELOW), start)):
        cells = split(lines.texts[index], shape.delimiter)
        label = next((cell.strip() for cell in cells if cell.strip()), "")
        if re.fullmatch(_SUMMARY, label):
            summarised, doubtful = True, False
        elif not _is_note(lines, index, shape, label):
            if not _STATISTIC.fullmatch(label):
                break
            doubtful = not summarised
        if not doubtful:
            start = index
    return start


def _is_note(lines: Lines, index: int, shape: Shape, label: str) -> bool:
    """Whether a last line is text below the table, and not a row with a mistake in it."""
    cells = split(lines.texts[index], shape.delimiter)
    kinds = shape.kinds(cells)
    if RULE.fullmatch(lines.texts[index]):
        return True
    if kind(label) is not Kind.WORD:
        return False
    if kinds[Kind.NUMBER] or kinds[Kind.MISTYPED] or kinds[Kind.MISSING]:
        is_sentence = len(cells) != shape.width and kinds[Kind.WORD] > kinds[Kind.NUMBER]
        return is_sentence or (0 in shape.numeric and label.endswith((":", "=")))
    if lines.gap_before(index) or len(cells) != shape.width or ":" in label:
        return True
    return 0 in shape.numeric and len(trimmed(cells)) == 1 < shape.width


def heading_end(lines: Lines, shape: Shape, block: range, header: set[str]) -> int:
    """Where the rows of a later block begin: after the header's lines again, or after a title."""
    end = block.start
    for index in block[:_MOST_LINES_IN_A_HEADING]:
        cells = trimmed(split(lines.texts[index], shape.delimiter))
        if lines.texts[index].strip() in header:
            end = index + 1
        elif not cells or kind(cells[0]) is not Kind.WORD or shape.is_data(cells):
            break
        elif index == end and len(cells) == 1 < shape.reach and 0 in shape.numeric:
            end += 1
    return end


def summary_warnings(texts: list[str], numbers: NDArray[np.intp]) -> list[str]:
    """A warning about the first row that is labelled Total or the like."""
    return [
        f"line {numbers[row]}: {quote(texts[row])} is read as data; "
        "put # before it if it sums up other rows"
        for row in islice(compress(count(), map(_SUMMARY_ROW.match, texts)), 1)
    ]
