"""The rows of a file, read by NumPy: the quick way, which gives up at any trouble.

Whatever it returns is what `_rows.to_columns` and `to_numbers` would have made of the rows.
"""

import re
from functools import partial

import numpy as np
from numpy.typing import NDArray

from vintagefit.tables._numbers import complaint, proves
from vintagefit.tables._source import Column
from vintagefit.tables.layout._layout import Layout
from vintagefit.tables.layout._lines import SPACES, WIDE_SPACES, split
from vintagefit.tables.layout._shape import sample

_PIECE = 1 << 16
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
    sampled = enumerate(zip(*rows, strict=True))
    samples = {j: "\n".join(cells) for j, cells in sampled if all(map(_PLAIN.fullmatch, cells))}
    mark = decimal or ("," if any("," in cells for cells in samples.values()) else ".")
    if mark == ",":
        if delimiter == "," or "." in body or _COMMA_WITHOUT_DIGIT.search(body):
            return None
        texts = body.replace(",", ".").split("\n")
    fields = np.dtype([(str(j), "f8" if j in samples else "U1") for j in range(width)])
    sign = None if delimiter == SPACES else delimiter
    quote = '"' if '"' in body else None
    try:
        table = np.loadtxt(texts, fields, comments=None, delimiter=sign, quotechar=quote, ndmin=1)
    except ValueError:
        return None
    if len(table) != len(texts):
        return None

    sure = {j for j, cells in samples.items() if decimal or proves(cells, mark)}
    if len(sure) < len(samples) and _is_settled(layout, body, mark, len(samples), bool(sure)):
        sure = set(samples)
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
        if j in sure and not np.isinf(cells).any():
            gaps = np.isnan(cells)
            cells[gaps] = np.nan  # and not -nan
            columns[j] = Column(cells, gaps, partial(complaint, mark, ""))
    return columns, filled


def _is_settled(layout: Layout, body: str, mark: str, count: int, is_proved: bool) -> bool:
    """Whether 1.250 has the decimal mark even in those of `count` columns that do not prove it."""
    delimiter, are_all = layout.shape.delimiter, count == layout.shape.width
    if delimiter == ",":
        return are_all or '"' not in body
    if mark not in body:
        return True
    # Another column could prove the other mark.
    if not are_all and (mark == "," or "," in body or _THOUSANDS_POINTS.search(body)):
        return False
    if is_proved or mark == "," or delimiter == ";" or not are_all:
        return is_proved
    # No 950 stands beside a 1.250 if each column has a point in all its cells or in none.
    data = _to_bytes(body)[1:]
    if delimiter == SPACES:
        ends = data <= ord(" ")
        ends &= np.diff(ends, prepend=True)
    else:
        ends = (data == ord(delimiter)) | (data == ord("\n"))
    points = data == ord(".")
    pattern: bytes = points[points | ends].tobytes()
    return pattern == pattern[: len(pattern) // len(layout.texts)] * len(layout.texts)


def _to_bytes(body: str) -> NDArray[np.uint8]:
    """The text between two line ends."""
    return np.frombuffer(f"\n{body}\n".encode(errors="replace"), np.uint8)


def _splits_alike(body: str, delimiter: str) -> bool:
    """Whether NumPy cuts the cells where `split` does."""
    if delimiter == WIDE_SPACES or "\0" in body or not delimiter.isascii():
        return False
    if delimiter == SPACES:
        return body.isascii() and '"' not in body
    if '"' not in body:
        return True
    # Each pair of quotes must enclose a whole cell. One that spans lines shows in the row count.
    is_end = np.isin(np.arange(256), (ord(delimiter), ord("\n")))
    start = 0
    while start < len(body):  # in pieces that stay in the cache
        stop = body.find("\n", start + _PIECE) + 1 or len(body)
        data = _to_bytes(body[start:stop])
        quotes = np.flatnonzero(data == ord('"'))
        beside = (data.take(quotes[::2] - 1), data.take(quotes[1::2] + 1))
        if len(quotes) % 2 or not all(is_end.take(each).all() for each in beside):
            return False
        start = stop
    return True
