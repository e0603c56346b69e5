"""What a row of data looks like under one delimiter, judged from a sample of lines."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from vintagefit.tables._numbers import Kind, kind, plain
from vintagefit.tables.layout._lines import SPACES, WIDE_SPACES, Lines, split

_DELIMITERS = ("\t", ";", "|", ",", "\uff0c", SPACES, WIDE_SPACES)  # in order of preference
_SAMPLE_LINES = 150
_SAMPLE_CHARACTERS = 100_000
_PHRASE = re.compile(r"(?:^|\t) *[^\W\d]\S* \S")
_CUT_AT_DECIMAL_COMMA = re.compile(r"[\t;][-+]?\d+$")
_COMMA_SEPARATED = re.compile(r"^[-+.\d]+,[-+.\d]+,\D")
_SEVERAL_NUMBERS = re.compile(r"(?=.*\d)(?=.*[\s,;|])[-+.\deEdD\s,;|]+")


@dataclass(frozen=True)
class Shape:
    delimiter: str
    width: int
    numeric: tuple[int, ...]  # the columns that hold mostly numbers
    glued: bool  # rows have a cell such as "5;2", a sign of the wrong delimiter
    cuts_text: bool  # it splits at the space of "Site 3" in a line that has tabs
    coverage: float  # the share of the sample's digits that are in numbers of regular rows

    @property
    def reach(self) -> int:
        """The number of columns up to the last numeric one."""
        return self.numeric[-1] + 1

    @property
    def is_spaced(self) -> bool:
        return self.delimiter in (SPACES, WIDE_SPACES)

    @property
    def comma_advice(self) -> str:
        """The end of a message about too many cells."""
        advice = "; a cell with a comma in it, such as 2,5 or 1,050, needs quotes"
        return advice if self.delimiter == "," else ""

    def kinds(self, cells: list[str]) -> Counter[Kind]:
        """What a row has in the numeric columns."""
        return Counter(kind(cells[j]) if j < len(cells) else Kind.EMPTY for j in self.numeric)

    def is_data(self, cells: list[str]) -> bool:
        """Whether this is beyond doubt a row of the table."""
        kinds = self.kinds(cells)
        return (
            len(cells) >= self.reach
            and kinds[Kind.NUMBER] > 0
            and not (kinds[Kind.WORD] or kinds[Kind.MISTYPED])
            and not any(cell.strip() for cell in cells[self.width :])
        )


def sample(texts: list[str]) -> list[str]:
    """The first lines, and lines spread over the rest."""
    head = texts[:_SAMPLE_LINES]
    length = max(len(texts[len(texts) // 2]), sum(map(len, head)) // len(head)) if texts else 1
    count = max(5, min(_SAMPLE_LINES, _SAMPLE_CHARACTERS // length))
    return texts[:count] + texts[count :: len(texts) // count + 1]


def find_shapes(lines: Lines, given: str | None) -> list[Shape]:
    texts = sample(lines.texts)
    if given:
        candidates = [SPACES, WIDE_SPACES] if given == SPACES else [given]
    else:
        candidates = [each for each in _DELIMITERS if each == SPACES or each in "\n".join(texts)]
    shapes = filter(None, (_find_shape(texts, candidate) for candidate in candidates))
    # A delimiter that splits nothing is no delimiter; SPACES stands for the single column.
    return [shape for shape in shapes if shape.width > 1 or shape.delimiter in (given, SPACES)]


def _find_shape(texts: list[str], delimiter: str) -> Shape | None:
    """The prevailing shape of the lines that hold numbers; None if none does."""
    rows = [split(text, delimiter) for text in texts]
    kinds = [[kind(cell) for cell in cells] for cells in rows]
    # Titles and settings come first and are wordy, so late rows full of numbers count most.
    weights: dict[int, float] = {}
    widths: dict[int, float] = {}
    for index, row in enumerate(kinds):
        if Kind.NUMBER in row:
            share = row.count(Kind.NUMBER) / (len(row) - row.count(Kind.EMPTY))
            weights[index] = share**2 * (len(weights) + 4)
            widths[len(row)] = widths.get(len(row), 0.0) + weights[index]
    if not widths:
        return None
    width = _width_of_all_runs(kinds, max(widths, key=widths.__getitem__))
    regular = [index for index in weights if len(rows[index]) == width]
    votes = [
        sum(weights[i] for i in regular if kinds[i][j] in (Kind.NUMBER, Kind.MISSING))
        for j in range(width)
    ]
    needed = min(max(votes), widths[width] / 2)
    glued = sum(any(_is_glued(cell, delimiter) for cell in rows[i]) for i in regular)
    cells = (pair for i in regular for pair in zip(rows[i], kinds[i], strict=True))
    covered = "".join(cell for cell, found in cells if found is Kind.NUMBER)
    return Shape(
        delimiter,
        width,
        numeric=tuple(j for j in range(width) if votes[j] >= needed),
        glued=2 * glued >= len(regular) or (width == 1 and any(_is_glued(t, "") for t in texts)),
        cuts_text=delimiter == SPACES
        and any("\t" in texts[i] and _PHRASE.search(texts[i]) for i in regular),
        coverage=_digits(covered) / max(1, _digits("".join(texts))),
    )


def _width_of_all_runs(kinds: list[list[Kind]], width: int) -> int:
    """The width of the first rows, if runs stand side by side and the last of them end early."""
    last = max(index for index, row in enumerate(kinds) if len(row) == width and Kind.NUMBER in row)
    for lower, upper in pairwise(reversed(kinds[: last + 1])):
        if len(upper) < len(lower) or Kind.NUMBER not in upper:
            break
        if not {Kind.WORD, Kind.MISSING}.isdisjoint(upper[width:]):
            break
        if len(upper) == len(lower) and Kind.NUMBER in upper[width:]:
            width = len(upper)
    return width


def _is_glued(cell: str, delimiter: str) -> bool:
    cell = cell.strip()
    if (_CUT_AT_DECIMAL_COMMA if delimiter == "," else _COMMA_SEPARATED).search(cell):
        return True
    if not _SEVERAL_NUMBERS.fullmatch(cell):
        return False
    # The commas of "1,5 200,5" leave "5 200", which would pass for five thousand.
    return kind(cell) is not Kind.NUMBER or (delimiter == "," and " " in cell)


def _digits(text: str) -> int:
    return sum(map(plain(text).count, "0123456789"))
