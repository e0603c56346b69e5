"""The rows of a file, cut into columns of text."""

from itertools import zip_longest

from vintagefit.tables._layout import Layout
from vintagefit.tables._lines import Lines, split_many, trimmed
from vintagefit.tables._numbers import Kind, kind, quote
from vintagefit.tables._shape import Shape

# Few enough lists at a time that they stay in the cache and the garbage collector stays idle.
_BATCH = 500
_TEXT = (Kind.WORD, Kind.MISTYPED)


def to_columns(lines: Lines, layout: Layout, source: str) -> list[str]:
    """Each column as one string with a line for each row. Ragged rows raise ValueError."""
    shape = layout.shape
    pieces: list[list[str]] = [[] for _ in range(max(shape.width, len(layout.header.names)))]
    for start in layout.rows[::_BATCH]:
        texts = lines.texts[start : min(start + _BATCH, layout.rows.stop)]
        rows = split_many(texts, shape.delimiter)
        if set(map(len, rows)) != {shape.width}:
            for index, cells in enumerate(rows, start):
                if not _is_aligned(cells, shape):
                    problem = _ragged(lines.texts[index], len(cells), shape)
                    raise ValueError(f"{source}, line {lines.number(index)}, {problem}")
        columns = list(zip_longest(*rows, fillvalue=""))
        for j, piece in enumerate(pieces):
            piece.append("\n".join(columns[j]) if j < len(columns) else "\n" * (len(rows) - 1))
    return ["\n".join(piece) for piece in pieces]


def _is_aligned(cells: list[str], shape: Shape) -> bool:
    """Whether every number is surely in its column: only remarks at the end may be ragged."""
    if len(cells) == shape.width:
        return True
    if len(cells) < shape.reach or any(kind(cells[j]) in _TEXT for j in shape.numeric):
        return False
    rest = trimmed(cells[shape.reach :])
    if len(cells) < shape.width or not rest:
        return True
    return kind(rest[0]) is Kind.WORD or rest[0] in ("#", "*", "?")


def _ragged(text: str, count: int, shape: Shape) -> str:
    if count < shape.width:
        remedy = "complete the row, or put # before it"
    elif shape.is_spaced:
        remedy = "put quotes around a cell with spaces in it, or # before the row"
    else:
        remedy = f"give every row as many cells, or put # before this one{shape.comma_advice}"
    return (
        f"column {min(count, shape.width) + 1}: {quote(text)} has {count} "
        f"cell{'s' * (count != 1)} where other rows have {shape.width}; {remedy}"
    )
