"""Where the data are in a file: the choice of delimiter, and the lines below the last row."""

import re
from dataclasses import dataclass

from vintagefit.tables._header import UNIT, Header, find_header
from vintagefit.tables._lines import (
    RULE,
    SPACES,
    WIDE_SPACES,
    Lines,
    left_out,
    split,
    trimmed,
)
from vintagefit.tables._numbers import Kind, kind, quote
from vintagefit.tables._shape import Shape, find_shape, sample

_DELIMITERS = ("\t", ";", "|", ",", SPACES, WIDE_SPACES)  # in order of preference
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
_WHOLE_PAIR = re.compile(r"\s*[-+]?\d+,\d+\s*")


@dataclass(frozen=True)
class Layout:
    shape: Shape
    header: Header
    rows: range  # indices into the texts of `Lines`
    warnings: list[str]  # each begins "line N"


def find_layout(lines: Lines, delimiter: str | None, decimal: str | None) -> Layout | None:
    """The best reading of the lines, or None if they hold no numbers."""
    given = delimiter or lines.declared_delimiter
    readings = [(shape, find_header(lines, shape)) for shape in _shapes(lines, given)]
    if not readings:
        return None
    shape, header = max(readings, key=lambda reading: _merit(*reading))
    warnings = list(header.warnings)
    if not given and decimal != "." and _may_be_one_column(lines, shape, header):
        if decimal == ",":
            return find_layout(lines, ";", decimal)
        warnings.append(
            f"line {lines.number(header.first_row)}: {quote(lines.texts[header.first_row])} is "
            "read as two columns; give --delimiter comma to confirm it, or --decimal comma for "
            "one column"
        )
    rows = range(header.first_row, _footer_start(lines, shape, header.first_row))
    return Layout(shape, header, rows, warnings + _warnings_on_rows(lines, shape, header, rows))


def _shapes(lines: Lines, given: str | None) -> list[Shape]:
    texts = sample(lines.texts)
    if given:
        candidates = [SPACES, WIDE_SPACES] if given == SPACES else [given]
    else:
        candidates = [each for each in _DELIMITERS if each == SPACES or each in "\n".join(texts)]
    shapes = filter(None, (find_shape(texts, candidate) for candidate in candidates))
    # A delimiter that splits nothing is no delimiter; SPACES stands for the single column.
    return [shape for shape in shapes if shape.width > 1 or shape.delimiter in (given, SPACES)]


def _merit(shape: Shape, header: Header) -> tuple[bool, bool, int, float]:
    named = min(shape.width, 2) if len(header.names) >= shape.reach else 0
    return not shape.glued, not shape.cuts_text, named, shape.coverage


def _may_be_one_column(lines: Lines, shape: Shape, header: Header) -> bool:
    """Whether 1,5 could be one number: there is no header, or one like "Length, mm"."""
    if header.names and not (
        ", " in lines.texts[header.first_row - 1] and UNIT.fullmatch(header.names[-1][:100])
    ):
        return False
    rows = lines.texts[header.first_row :]
    return shape.delimiter == "," and all(map(_WHOLE_PAIR.fullmatch, rows))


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


def _warnings_on_rows(lines: Lines, shape: Shape, header: Header, rows: range) -> list[str]:
    warnings = []
    commented = [
        number
        for number, text in lines.comments.items()
        if number > (header.line or 0) and shape.is_data(split(text, shape.delimiter))
    ]
    if commented:
        warnings.append(left_out(commented, "data marked as a comment"))
    for index, summary in enumerate(map(_SUMMARY_ROW.match, lines.texts[: rows.stop])):
        if summary and index in rows:
            warnings.append(
                f"line {lines.number(index)}: {quote(lines.texts[index])} is read as data; "
                "put # before it if it sums up other rows"
            )
            break
    notes = [i for i in range(rows.stop, len(lines.texts)) if not RULE.fullmatch(lines.texts[i])]
    if notes:
        reason = f"a footer, {quote(lines.texts[notes[0]].rstrip(',;|'))}"
        warnings.append(left_out([lines.number(index) for index in notes], reason))
    return warnings
