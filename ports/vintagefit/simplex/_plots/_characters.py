"""Low resolution: a picture in characters (section 5.1)."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from vintagefit.simplex._numbers import Array
from vintagefit.simplex._plots import _description as description
from vintagefit.simplex._plots._description import COUNTING, Frame, Layer, Span, Style
from vintagefit_legacy.host.messages import visible

_MARGIN = 10  # columns for the vertical scale, unless its numbers need more
_LETTERING = 5  # rows: title, vertical label, axis, scale and horizontal label
_SEQUENCE = "0" + COUNTING


def draw_characters(layers: Sequence[Layer], frame: Frame) -> str:
    canvas = _Canvas(frame, *description.axis_ranges(layers, frame))
    for layer in layers:
        canvas.draw(layer)
    indent = " " * canvas.margin
    title, xlabel, ylabel = map(visible, (frame.title, frame.xlabel, frame.ylabel))
    lines = [
        indent + title.center(canvas.columns + 1) if len(title) <= canvas.columns else title,
        ylabel,
        *canvas.body(),
        *canvas.horizontal_axis(),
        indent + xlabel.center(canvas.columns + 1),
    ]
    return "".join(line.rstrip() + "\n" for line in lines)


def coincide(old: str, style: Style, own: bool) -> str:
    """The character that a new point leaves in a space that holds `old`.

    `own` says that the space holds one point of this same set: two make "2". Any other letter
    or digit steps on to the next, which is how a prediction turns an "O" into a "P".
    """
    if not style.count or old not in _SEQUENCE:
        return style.character
    if own:
        return "2"
    position = _SEQUENCE.index(old)
    return _SEQUENCE[position + 1] if position < _SEQUENCE.index(style.stop) else old


class _Canvas:
    """The spaces inside the axes; row 0 is the lowest."""

    def __init__(self, frame: Frame, xrange: Span, yrange: Span) -> None:
        self.rows = frame.height - _LETTERING
        self._scale = _marks(yrange, self.rows, 4)
        self.margin = max(_MARGIN, *map(len, self._scale.values()))
        self.columns = frame.width - self.margin - 1
        self._xrange, self._yrange = xrange, yrange
        self._spaces = [[" "] * self.columns for _ in range(self.rows)]

    def draw(self, layer: Layer) -> None:
        x, y = layer._drawn()
        style = layer.style
        columns = _places(x, self._xrange, self.columns)
        rows = _places(y, self._yrange, self.rows)
        if style.kind in ("scatter", "sequence"):
            self._scatter(columns, rows, style)
            return
        if style.kind == "line":
            spaces = self._line(x, y)
        elif style.kind == "step":
            spaces = _steps(columns, rows)
        else:
            spaces = self._bars(x, rows, style.kind)
        for column, row in spaces:
            if self._inside(column, row):
                self._spaces[row][column] = style.character

    def _inside(self, column: int, row: int) -> bool:
        return 0 <= column < self.columns and 0 <= row < self.rows

    def _scatter(self, columns: list[int], rows: list[int], style: Style) -> None:
        own: dict[tuple[int, int], bool] = {}
        for k, (column, row) in enumerate(zip(columns, rows, strict=True)):
            if not self._inside(column, row):
                continue
            old = self._spaces[row][column]
            if style.kind == "sequence":
                new = COUNTING[k] if k < len(COUNTING) else style.character
            else:
                new = coincide(old, style, own.get((column, row), False))
                own[column, row] = old not in _SEQUENCE
            self._spaces[row][column] = new

    def _line(self, x: Array, y: Array) -> Iterator[tuple[int, int]]:
        along = np.linspace(0.0, 1.0, 2 * max(self.rows, self.columns))
        for i in range(len(x)):
            j = min(i + 1, len(x) - 1)
            columns = _places(x[i] * (1 - along) + x[j] * along, self._xrange, self.columns)
            rows = _places(y[i] * (1 - along) + y[j] * along, self._yrange, self.rows)
            yield from set(zip(columns, rows, strict=True))

    def _bars(self, x: Array, rows: list[int], kind: str) -> Iterator[tuple[int, int]]:
        base = min(max(_places(np.zeros(1), self._yrange, self.rows)[0], 0), self.rows - 1)
        edges = (x, x) if kind == "bar" else description.bin_edges(x, self._xrange)
        lefts, rights = (_places(edge, self._xrange, self.columns) for edge in edges)
        for left, right, top in zip(lefts, rights, rows, strict=True):
            if top < 0 and base == 0:
                continue
            for column in range(left, right + 1):
                hollow = kind == "open" and left < column < right
                yield from ((column, row) for row in ([top] if hollow else _between(base, top)))

    def body(self) -> Iterator[str]:
        marks, margin = self._scale, self.margin
        for row in reversed(range(self.rows)):
            scale = f"{marks[row]:>{margin}}+" if row in marks else " " * margin + "|"
            yield scale + "".join(self._spaces[row])

    def horizontal_axis(self) -> list[str]:
        marks = _marks(self._xrange, self.columns, 12)
        rule = "".join("+" if column in marks else "-" for column in range(self.columns))
        scale, width = "", self.margin + 1 + self.columns
        for column, text in marks.items():
            start = min(self.margin + 1 + column - len(text) // 2, width - len(text))
            if start > len(scale):
                scale = scale.ljust(start) + text
        return [" " * self.margin + "+" + rule, scale]


def _places(values: Array, span: Span, count: int) -> list[int]:
    """The nearest of `count` spaces; -1 or `count` for a value outside the range."""
    with np.errstate(all="ignore"):
        fraction = (values - span[0]) / (span[1] - span[0])
        nearest = np.floor(fraction * (count - 1) + 0.5)
    places = np.where(fraction < -1e-9, -1, np.where(fraction > 1 + 1e-9, count, nearest))
    return [int(place) for place in places]


def _between(a: int, b: int) -> range:
    return range(min(a, b), max(a, b) + 1)


def _steps(columns: list[int], rows: list[int]) -> Iterator[tuple[int, int]]:
    corners = list(zip(columns, rows, strict=True))
    yield from corners
    for (left, level), (right, following) in pairwise(corners):
        yield from ((column, level) for column in range(left, right))
        yield from ((right, row) for row in _between(level, following))


def _marks(span: Span, count: int, spacing: int) -> dict[int, str]:
    """Up to five evenly spaced scale marks, by their place."""
    intervals = next((k for k in (4, 2) if (count - 1) / k >= spacing - 1), 1)
    values = np.linspace(*span, intervals + 1)
    values[np.abs(values) < 1e-12 * (span[1] - span[0])] = 0.0
    # More digits are needed where the range is narrow beside its values.
    half_space = (span[1] - span[0]) / (count - 1) / 2
    for digits in range(4, 13):
        texts = [f"{value:.{digits}g}".upper() for value in values]
        if np.abs(np.array(texts, dtype=float) - values).max() < half_space:
            break
    return dict(zip(_places(values, span, count), texts, strict=True))
