"""Lines that are no rows although they stand below the header: footers and blocks' headings."""

import re
from collections.abc import Callable
from itertools import compress, count, islice

import numpy as np
from numpy.typing import NDArray

from vintagefit.tables._numbers import Kind, kind, quote
from vintagefit.tables._source import Column
from vintagefit.tables.layout._lines import RULE, Lines, split, split_many, trimmed
from vintagefit.tables.layout._shape import Shape

_MOST_LINES_IN_A_HEADING = 50
_MOST_LINES_BELOW = 5000
_MOST_TOTALS, _MOST_COLUMNS_SUMMED, _FEWEST_SUMMED, _LABELS_COMPARED = 3, 8, 3, 50
_BY_CHANCE = 0.02  # how often an ordinary row may pass for a total
_LAST_DIGIT = re.compile(r"(?:[.,](\d*))?(?:[eEdD]([-+]?\d{1,2}))?\s*$")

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


def total_warnings(
    texts: list[str], numbers: NDArray[np.intp], shape: Shape, read: Callable[[int], Column | None]
) -> list[str]:
    """The same in any language: a last row with a label of its own, and sums or means."""
    for row in range(max(_FEWEST_SUMMED, len(texts) - _MOST_TOTALS), len(texts)):
        *above, cells = split_many(texts[max(0, row - _LABELS_COMPARED) : row + 1], shape.delimiter)
        words = {cell for cell in cells if kind(cell) is Kind.WORD}
        if not words.difference(*above):
            continue
        filled = [j for j in shape.numeric if j < len(cells) and kind(cells[j]) is Kind.NUMBER]
        columns = ((read(j), cells[j]) for j in filled[:_MOST_COLUMNS_SUMMED])
        chances = [_chance(column.values[: row + 1], cell) for column, cell in columns if column]
        agreeing = [each for each in chances if each is not None]
        # Each column that disagrees makes chance the likelier cause.
        if agreeing and np.prod(agreeing) * 10 ** (len(chances) - len(agreeing)) < _BY_CHANCE:
            return [
                f"line {numbers[row]}: {quote(texts[row])} is read as data, but equals the sum or "
                f"mean of the rows above; if it is that, give --last {numbers[row - 1]}"
            ]
    return []


def _chance(values: NDArray[np.float64], cell: str) -> float | None:
    """How easily the last value, written as `cell`, is the others' sum or mean; None if neither."""
    above, last = values[:-1][~np.isnan(values[:-1])], values[-1]
    if len(above) < _FEWEST_SUMMED:
        return None
    decimals, exponent = _LAST_DIGIT.findall(cell)[0]
    with np.errstate(all="ignore"):
        unit = max(10.0 ** (int(exponent or 0) - len(decimals)), 1e-12 * abs(last))
        total, spread = above.sum(), np.ptp(above)
        # A total of decimals may have been formed before they were rounded.
        slack = unit * (np.sqrt(len(above)) if decimals else 1)
        if abs(last - total) <= slack / 2 and abs(total) > np.abs(above).max():
            return float(min(1, slack / abs(total) / len(above)))
        if (miss := abs(last - total / len(above))) <= 0.501 * unit:
            return float(min(1, 2 * max(2 * miss, unit / len(above)) / spread))
    return None
