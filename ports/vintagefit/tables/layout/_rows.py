"""The rows of a file, cut into columns of text: the careful way, which names what is wrong."""

import re
from itertools import islice, zip_longest

from vintagefit.tables._numbers import Kind, kind, quote
from vintagefit.tables.layout._layout import Layout
from vintagefit.tables.layout._lines import LayoutError, split, split_many, trimmed
from vintagefit_legacy.host.messages import counted

# Few enough lists at a time that they stay in the cache and the garbage collector stays idle.
_BATCH = 500
_TEXT = (Kind.WORD, Kind.MISTYPED)


def to_columns(layout: Layout) -> tuple[list[str], list[str]]:
    """Each column as one string with a line for each row, and the warnings."""
    shape = layout.shape
    pieces: list[list[str]] = [[] for _ in range(layout.width)]
    ended = None  # the first row that is short because a run has ended
    count = shape.width
    for start in range(0, len(layout.texts), _BATCH):
        rows = split_many(layout.texts[start : start + _BATCH], shape.delimiter)
        if set(map(len, rows)) != {count} or (ended and shape.is_spaced):
            for row, cells in enumerate(rows, start):
                if ended is None and _is_aligned(cells, layout):
                    continue
                ended = row if ended is None else ended
                if len(cells) > count or not _may_have_ended(layout, ended, row, cells):
                    raise _ragged(layout, ended)
                count = len(cells)
        columns = list(islice(zip_longest(*rows, fillvalue=""), layout.width))
        for j, piece in enumerate(pieces):
            piece.append("\n".join(columns[j]) if j < len(columns) else "\n" * (len(rows) - 1))
    return ["\n".join(piece) for piece in pieces], _doubts(layout, ended) if ended else []


def _is_aligned(cells: list[str], layout: Layout) -> bool:
    """Whether every number is surely in its column: only remarks at the end may be ragged."""
    shape, names = layout.shape, layout.header.names
    if len(cells) == shape.width:
        return True
    if len(cells) < shape.reach or any(kind(cells[j]) in _TEXT for j in shape.numeric):
        return False
    rest = trimmed(cells[shape.reach :])
    if len(cells) < shape.width or not rest:
        return True
    if not rest[0] and not "".join(names[shape.reach : shape.reach + 1]):
        rest = [cell for cell in rest if cell]  # settings beyond an empty column
    return kind(rest[0]) is Kind.WORD or rest[0] in ("#", "*", "?")


def _may_have_ended(layout: Layout, ended: int, row: int, cells: list[str]) -> bool:
    """Whether a row, with all from `ended` on, can be short because the last runs have ended."""
    shape = layout.shape
    # Without names to count, 1,200 above 950 would pass for two cells above one.
    if ended < 2 or (shape.delimiter == "," and not layout.header.names):
        return False
    if row == ended and len(cells) >= shape.reach:
        return False
    if any(kind(cells[j]) in _TEXT for j in shape.numeric if j < len(cells)):
        return False
    text = layout.texts[row].rstrip()
    if not shape.is_spaced or not re.search(r"^\s|\s\s", text):
        return True
    # In aligned columns, a row that reaches under the next column lacks an earlier cell.
    starts = [word.start() for word in re.finditer(r"\S+", layout.texts[ended - 1].expandtabs())]
    return len(cells) < len(starts) and len(text.expandtabs()) <= starts[len(cells)]


def _doubts(layout: Layout, ended: int) -> list[str]:
    """A warning, unless the delimiters and the header leave no doubt which cells are missing."""
    if layout.header.names and not layout.shape.is_spaced and ended < len(layout.texts) - 1:
        return []
    count = len(split(layout.texts[ended], layout.shape.delimiter))
    return [
        f"line {layout.numbers[ended]}: from here on the rows are short, and are read as having "
        f"gaps after column {count}"
    ]


def _ragged(layout: Layout, row: int) -> LayoutError:
    shape, text = layout.shape, layout.texts[row]
    count = len(split(text, shape.delimiter))
    if count < shape.width:
        remedy = "complete the row, with NA for a gap, or put # before it"
    elif shape.is_spaced:
        remedy = "put quotes around a cell with spaces in it, or # before the row"
    else:
        remedy = f"give every row as many cells, or put # before this one{shape.comma_advice}"
    return LayoutError(
        f"line {layout.numbers[row]}, column {min(count, shape.width) + 1}: {quote(text)} has "
        f"{counted(count, 'cell')} where other rows have {shape.width}; {remedy}"
    )
