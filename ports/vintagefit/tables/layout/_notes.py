"""The lines below the header: which are rows, and which are footers or the headings of blocks.

A block of rows begins after a blank line, or after comments between two series.
"""

import re
from collections.abc import Callable
from itertools import compress, count, islice

import numpy as np

from vintagefit.tables._numbers import Kind, kind, quote
from vintagefit.tables._source import Array, Column, Indices, Mask
from vintagefit.tables.layout._header import Header
from vintagefit.tables.layout._lines import RULE, Lines, split, split_many, trimmed
from vintagefit.tables.layout._shape import Shape

_MOST_LINES_IN_A_HEADING = 50
_MOST_LINES_BELOW = 5000
_ROWS_COMPARED = 20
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


def find_rows(lines: Lines, shape: Shape, header: Header, header_text: str) -> Mask:
    """Which lines are rows. The header gains a warning for others that might be rows."""
    first, stop = header.first_row, _footer_start(lines, shape, header.first_row)
    keep = np.zeros(len(lines.texts), bool)
    keep[first:stop] = True
    commented = [
        number
        for number, text in lines.comments.items()
        if number > (header.line or 0) and shape.is_data(split(text, shape.delimiter))
    ]
    header.leave_out(commented, "data marked as a comment")

    top = int(np.searchsorted(lines.numbers, header.line)) if header.line else first
    repeated = {text.strip() for text in [header_text, *lines.texts[top:first]]}
    titles = []
    for start in first + np.flatnonzero(block_starts(lines, shape, lines.numbers[first:stop]))[1:]:
        heading = range(start, _heading_end(lines, shape, range(start, stop), repeated))
        titles += [i for i in heading if keep[i] and lines.texts[i].strip() not in repeated]
        keep[heading.start : heading.stop] = False
    notes = [i for i in range(stop, len(lines.texts)) if not RULE.fullmatch(lines.texts[i])]
    for indices, reason in ((titles, "a block's title"), (notes, "a footer")):
        if indices:
            text = quote(lines.texts[indices[0]].rstrip(",;|"))
            header.leave_out(lines.numbers[indices].tolist(), f"{reason}, {text}")
    return keep


def gap_starts(blanks: Indices, numbers: Indices) -> Mask:
    """The first row, and those after blank lines. Such as follow every row do not count."""
    counts = np.bincount(np.searchsorted(numbers, blanks), minlength=len(numbers) + 1)[:-1]
    starts: Mask = counts > counts[1:].min(initial=len(blanks))
    starts[:1] = True
    return starts


def block_starts(lines: Lines, shape: Shape, numbers: Indices) -> Mask:
    """Comments count in a file without blank lines between its rows, unless they are remarks.

    They begin a series if one is like a comment above the first, or if the rows start over.
    """
    starts = gap_starts(lines.blanks, numbers)
    if starts[1:].any():
        return starts
    rows = np.searchsorted(numbers, list(lines.comments)).tolist()
    comments = list(zip(rows, lines.comments.values(), strict=True))
    opening = {_topic(text) for row, text in comments if row == 0} - {""}
    start = 0
    for row, text in comments:
        if start + 1 < row < len(numbers) and not shape.is_data(split(text, shape.delimiter)):
            near = numbers[max(start, row - _ROWS_COMPARED) : row + 1]
            if _topic(text) in opening or _starts_over(lines, shape, [numbers[start], *near]):
                starts[row], start = True, row
    return starts


def _topic(comment: str) -> str:
    """What `run 1` shares with `run 2`, and `TITLE= dark` with `TITLE= lamp`."""
    return re.sub(r"[\W\d]", "", re.split("[=:]", comment)[0])


def _starts_over(lines: Lines, shape: Shape, numbers: list[int]) -> bool:
    """Whether the last line is a heading, or turns back in a first column that ran one way."""
    rows = [split(lines.text_of(number), shape.delimiter) for number in numbers]
    if not shape.is_data(rows[-1]):
        return True
    j = next(j for j, cell in enumerate(rows[-1]) if kind(cell) not in (Kind.WORD, Kind.EMPTY))
    cells = ["".join(row[j : j + 1]) for row in rows]
    try:
        *steps, last = np.sign(np.diff([float(cell.replace(",", ".")) for cell in cells[1:]]))
    except ValueError:  # dates or times
        return cells[0] == cells[-1] != cells[-2]
    return bool(last) and set(steps) - {0} == {-last}


def _footer_start(lines: Lines, shape: Shape, first: int) -> int:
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


def _heading_end(lines: Lines, shape: Shape, block: range, header: set[str]) -> int:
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


def summary_warnings(texts: list[str], numbers: Indices) -> list[str]:
    """A warning about the first row that is labelled Total or the like."""
    return [
        f"line {numbers[row]}: {quote(texts[row])} is read as data; "
        "put # before it if it sums up other rows"
        for row in islice(compress(count(), map(_SUMMARY_ROW.match, texts)), 1)
    ]


def total_warnings(
    texts: list[str], numbers: Indices, shape: Shape, read: Callable[[int], Column | None]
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


def _chance(values: Array, cell: str) -> float | None:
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
