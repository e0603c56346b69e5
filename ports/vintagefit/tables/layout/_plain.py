"""The rows of a file, read by NumPy: the quick way, which gives up at any trouble.

Whatever it returns is what `_rows.to_columns` and `to_numbers` would have made of the rows.
"""

import re
from functools import partial

import numpy as np
from numpy.typing import NDArray

from vintagefit.tables._column import Column
from vintagefit.tables._numbers import complaint, proves
from vintagefit.tables.layout._layout import Layout
from vintagefit.tables.layout._lines import SPACES, WIDE_SPACES, split
from vintagefit.tables.layout._shape import sample

_PLAIN = re.compile(r" *+(?:[-+]?[.,]?[0-9][.,0-9]*+(?:e[-+]?[0-9]++)?|nan) *+", re.IGNORECASE)
_COMMA_WITHOUT_DIGIT = re.compile(",(?![0-9])")
_THOUSANDS_POINTS = re.compile(r"\.[0-9]{3}\.")


def read_plain(
    layout: Layout, decimal: str | None
) -> tuple[dict[int, Column], dict[int, bool]] | None:
    """Some columns as numbers, and of most whether they hold anything.

    None unless every row has the same number of cells.
    """
    texts, delimiter, width = layout.texts, layout.shape.delimiter, layout.shape.width
    body = "\n".join(texts)
    rows = [split(text, delimiter) for text in sample(texts)]
    if not _splits_alike(body, delimiter) or set(map(len, rows)) != {width}:
        return None
    samples = {
        j: "\n".join(cells)
        for j, cells in enumerate(zip(*rows, strict=True))
        if all(map(_PLAIN.fullmatch, cells))
    }
    mark = decimal or ("," if any("," in cells for cells in samples.values()) else ".")
    if mark == ",":
        if delimiter == "," or "." in body or _COMMA_WITHOUT_DIGIT.search(body):
            return None
        texts = body.replace(",", ".").split("\n")
    fields = [(str(j), "f8" if j in samples else "U1") for j in range(width)]
    try:
        table = np.loadtxt(
            texts,
            np.dtype(fields),
            comments=None,
            delimiter=None if delimiter == SPACES else delimiter,
            quotechar='"' if '"' in body else None,
            ndmin=1,
        )
    except ValueError:
        return None
    if len(table) != len(texts):
        return None

    proved = {j for j, cells in samples.items() if decimal or proves(cells, mark)}
    # The other columns depend on the context, which is simple if the other mark is nowhere.
    if mark == ",":
        is_unrivalled = len(samples) == width
    elif delimiter == ",":
        is_unrivalled = '"' not in body or len(samples) == width
    else:
        is_unrivalled = "," not in body and (
            len(samples) == width or not _THOUSANDS_POINTS.search(body)
        )
    is_settled = bool(proved) or delimiter == "," or mark not in body
    columns, filled = {}, dict.fromkeys(range(width, layout.width), False)
    for j in range(width):
        cells = table[str(j)]
        if j not in samples:
            # Only the first character of each cell is here.
            if not (cells != "").any():
                filled[j] = False
            elif (np.strings.strip(cells) != "").any():
                filled[j] = True
            continue
        filled[j] = True
        is_sure = j in proved or (
            is_unrivalled
            and (is_settled or (mark == "." and delimiter != ";" and not _may_be_grouped(cells)))
        )
        if is_sure and not np.isinf(cells).any():
            columns[j] = Column(cells, np.isnan(cells), partial(complaint, mark, ""))
    return columns, filled


def _may_be_grouped(values: NDArray[np.float64]) -> bool:
    """Whether a column may have a 950, beside which 1.250 could be a thousand."""
    hundreds = values[(abs(values) >= 100) & (abs(values) < 1000)]
    return bool((hundreds == np.rint(hundreds)).any())


def _splits_alike(body: str, delimiter: str) -> bool:
    """Whether NumPy cuts the cells where `split` does."""
    if delimiter == WIDE_SPACES or "\0" in body or not delimiter.isascii():
        return False
    if delimiter == SPACES:
        return body.isascii() and '"' not in body
    if '"' not in body:
        return True
    # Each pair of quotes must enclose a whole cell.
    data = np.frombuffer(f"\n{body}\n".encode(errors="replace"), np.uint8)
    quotes = data == ord('"')
    inside = np.logical_xor.accumulate(quotes)
    ends = data == ord("\n")
    if (ends & inside).any():
        return False
    ends |= data == ord(delimiter)
    opening, closing = quotes & inside, quotes & ~inside
    return not ((opening[1:] & ~ends[:-1]).any() or (closing[:-1] & ~ends[1:]).any())
