"""The lines above the data: titles, the header and its units.

A line that might be a row of data is kept, so that a typo in it is reported when its column
is used. Where a line is left out on weaker evidence, there is a warning.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from vintagefit.tables._numbers import Kind, kind, quote
from vintagefit.tables.layout._lines import RULE, SPACES, WIDE_SPACES, Lines, split, trimmed
from vintagefit.tables.layout._shape import Shape
from vintagefit.tables.layout._units import are_units, are_worded_units
from vintagefit_legacy.host.messages import counted

_MOST_LINES_ABOVE = 5000
_ROWS_COMPARED = 20

_WORD_WITH_UNIT = re.compile(r"\S+(?:\s+(?:\([^()]*\)|\[[^\[\]]*\]))?")
_REMARKS = re.compile(r"(?:note|comment|remark|flag)s?", re.IGNORECASE)
_CORNER = re.compile(r"|id|name|label|sample|subject|well|group|date|time", re.IGNORECASE)
_PROSE = re.compile(r"[,;:] \w")
_FIGURES = re.compile(r"[\W\d]*+(?<=\d)")


@dataclass
class Header:
    first_row: int  # an index into the texts of `Lines`
    names: list[str] = field(default_factory=list)
    line: int | None = None
    is_comment: bool = False
    units: list[str] = field(default_factory=list)  # if they could be meant as the names
    warnings: list[str] = field(default_factory=list)  # each begins "line N"
    refusal: str | None = None  # likewise; it counts only if this delimiter is chosen

    def leave_out(self, numbers: list[int], reason: str) -> None:
        """Warn that these lines, if there are any, are not read as rows."""
        listed = ", ".join(map(str, numbers[:5]))
        more = f" and {len(numbers) - 5} more" if len(numbers) > 5 else ""
        subject = f"line {listed} is" if len(numbers) == 1 else f"lines {listed}{more} are"
        if numbers:
            self.warnings.append(f"{subject} left out: {reason}")


def find_header(lines: Lines, shape: Shape) -> Header:
    """The header is the nearest line above the first sound row that names the columns."""
    top = lines.texts[:_MOST_LINES_ABOVE]
    rows = (split(text, shape.delimiter) for text in top)
    sound = next((index for index, cells in enumerate(rows) if shape.is_data(cells)), len(top) - 1)
    found = [index for index in range(sound) if _names(top[index], shape, top[sound])]
    if not found:
        index = _below_settings(lines, shape, sound)
        return _headless(lines, shape, sound) if index is None else _at(lines, shape, index, sound)
    # Under a line of names, 1,lost,lost is a row.
    while found[-2:-1] == [found[-1] - 1]:
        upper, lower = (split(top[index], shape.delimiter) for index in found[-2:])
        if _figures(upper) or _is_prose(lines, found[-2]):
            break
        if not _figures(lower) or are_worded_units(trimmed(lower), shape):
            break
        found.pop()
    return _at(lines, shape, found[-1], sound)


def given_header(lines: Lines, shape: Shape, number: int | None, text: str) -> Header:
    """The user has said which line is the header, or that none is. `lines` are those below it."""
    header = Header(0, line=number)
    if number is not None:
        _skip_decoration(lines, shape, header)
    start = header.first_row
    while header.first_row < min(len(lines.texts) - 1, _MOST_LINES_ABOVE):
        kinds = shape.kinds(split(lines.texts[header.first_row], shape.delimiter))
        if kinds[Kind.NUMBER] or kinds[Kind.MISTYPED] or _is_gap(lines, shape, header.first_row):
            break
        header.first_row += 1
    skipped = lines.numbers[start : header.first_row].tolist()
    header.leave_out(skipped, "text above the first row of numbers")
    if number is not None:
        row = lines.texts[header.first_row]
        spaced = replace(shape, delimiter=SPACES)
        ways = [*_splittings(text, shape, row), *_splittings(text, spaced, row)]
        cells = split(text, shape.delimiter)
        # Without its last names a header is still sure, unless the commas are decimal ones.
        if not ways and (shape.is_spaced or shape.delimiter == ","):
            header.refusal = _mismatch(lines, shape, header.first_row, number, len(cells))
        else:
            header.names = [" ".join(name.split()) for name in trimmed([*ways, cells][0])]
    return header


def _is_gap(lines: Lines, shape: Shape, index: int) -> bool:
    """Whether a line without a number in the numeric columns is still a row."""
    cells = split(lines.texts[index], shape.delimiter)
    kinds = shape.kinds(cells)
    is_filled = kinds[Kind.MISSING] or _figures(cells) or len(trimmed(cells)) > 1
    return len(cells) == shape.width and bool(is_filled) and not kinds[Kind.WORD]


def _figures(cells: list[str]) -> int:
    """The number of cells that are numbers, or digits and signs without a letter."""
    return sum(kind(cell) is Kind.NUMBER or bool(_FIGURES.fullmatch(cell)) for cell in cells)


def _is_prose(lines: Lines, index: int) -> bool:
    """Whether a line is punctuated like a sentence, unlike the next."""
    return bool(_PROSE.search(lines.texts[index])) and not _PROSE.search(lines.texts[index + 1])


def _splittings(text: str, shape: Shape, row: str) -> Iterator[list[str]]:
    """The ways in which a header may name the columns of `row`."""
    cells = split(text, shape.delimiter)
    if not shape.is_spaced:
        # Under commas, more cells than names are the sign of a decimal comma.
        filled = len(trimmed(split(row, ",")[: shape.width])) if shape.delimiter == "," else 0
        if len(cells) >= max(shape.reach, filled):
            yield cells
    else:
        words = split(text, SPACES)
        ways = [cells, split(text, WIDE_SPACES), _WORD_WITH_UNIT.findall(text), words]
        if words and words[0].endswith(":"):
            ways = [words[1:]]  # "Columns: x y"
        elif shape.width == 1:
            ways.append([text])
        yield from (way for way in ways if len(way) == shape.width)
        # Remarks at the end may have any number of words, or none.
        remarks = len(cells) == shape.width + 1 and _REMARKS.fullmatch(cells[-1])
        if remarks or shape.reach <= len(cells) < shape.width:
            yield cells
    if len(cells) == shape.width - 1 and text.startswith('"') and row.startswith('"'):
        yield ["", *cells]  # R's write.table gives the row labels no name


def _names(text: str, shape: Shape, row: str) -> list[str]:
    """The names that a line gives the columns; none if it is no header."""
    for cells in _splittings(text, shape, row):
        names = [" ".join(name.split()) for name in trimmed(cells)]
        is_title = len(names) == 1 < shape.width
        figures = _figures([cells[j] for j in shape.numeric if j < len(cells)])
        if shape.kinds(cells)[Kind.WORD] > figures and not is_title and not RULE.fullmatch(text):
            return names
    return []


def _below_settings(lines: Lines, shape: Shape, sound: int) -> int | None:
    """A header after an empty line, below settings like "Temperature,25" that pass for data."""
    for index in range(sound + 1, min(len(lines.texts) - 1, _MOST_LINES_ABOVE)):
        if kind(split(lines.texts[index - 1], shape.delimiter)[0]) is not Kind.WORD:
            break
        if lines.gap_before(index) and _names(lines.texts[index], shape, lines.texts[index + 1]):
            return index
    return None


def _at(lines: Lines, shape: Shape, index: int, sound: int) -> Header:
    """The header at `index`, or the one above if this line holds its units."""
    texts = lines.texts
    names = _names(texts[index], shape, texts[sound])
    header = Header(index + 1, names, lines.number(index))
    if index and lines.gap_before(index) <= lines.gap_before(index + 1):
        above = _names(texts[index - 1], shape, texts[sound])
        is_title = _is_prose(lines, index - 1)
        are_symbols = all(len(name) == 1 for name in names)  # S,V are units and names alike
        upper = trimmed(split(texts[index - 1], shape.delimiter))
        if len(above) >= len(names) and are_units(names) and not (is_title and are_symbols):
            header.names, header.line = above, lines.number(index - 1)
        elif (
            are_worded_units(names, shape)
            and not (is_title or are_symbols)
            and len(channels := above or _channels(upper, names)) >= min(len(names), shape.reach)
        ):
            header.names, header.line, header.units = channels, lines.number(index - 1), names
            index -= 1
        elif len(above) == len(names) and not is_title:
            header.warnings.append(
                f"line {header.line} is read as the header, and line {lines.number(index - 1)} "
                "as a title; --header says which is the header"
            )
    skipped = [lines.number(i) for i in range(index) if _is_numerical(texts[i], shape)]
    header.leave_out(skipped, "numbers above the header")
    _skip_decoration(lines, shape, header)
    return header


def _channels(cells: list[str], units: list[str]) -> list[str]:
    """A line like x-axis,1,2 above second,Volt,Volt, which numbers the channels; otherwise none."""
    is_numbered = len(cells) > 1 and all(re.fullmatch("[1-8]", cell) for cell in cells[1:])
    are_repeated = len(set(units)) < len(units)
    return cells if is_numbered and are_repeated and kind(cells[0]) is Kind.WORD else []


def _is_numerical(text: str, shape: Shape) -> bool:
    cells = split(text, shape.delimiter)
    kinds = [kind(cell) for cell in cells if cell.strip()]
    return shape.is_data(cells) or kinds.count(Kind.NUMBER) >= max(2, len(kinds) / 2)


def _skip_decoration(lines: Lines, shape: Shape, header: Header) -> None:
    """Pass over rules and units under the header."""
    while header.first_row < len(lines.texts) - 1:
        text = lines.texts[header.first_row]
        cells = trimmed(split(text, shape.delimiter))
        measures = [cells[j] for j in shape.numeric if j < len(cells)]
        is_units = (are_units(cells) and are_units(measures)) or are_worded_units(cells, shape)
        if not RULE.fullmatch(text) and not is_units:
            if "".join(cells).strip("-"):
                return
            header.leave_out([lines.number(header.first_row)], "only dashes")
        header.first_row += 1


def _headless(lines: Lines, shape: Shape, sound: int) -> Header:
    """No plain line names the columns. A comment may, as `numpy.savetxt` writes it."""
    header = Header(next((i for i in range(sound) if _may_be_data(lines.texts[i], shape)), sound))
    start = lines.number(header.first_row)
    for number in [number for number in reversed(lines.comments) if number < start][:3]:
        text = lines.comments[number]
        names = _names(text, shape, "") or _names(text, replace(shape, delimiter=SPACES), "")
        if names and (not header.names or (are_units(header.names) and ":" not in text)):
            header.names, header.line, header.is_comment = names, number, True
    if not header.names:
        header.refusal = _doubt(lines, shape, header.first_row)
        if _has_corner(lines, shape, header.first_row):
            header.warnings.append(
                f"line {start}: {quote(lines.texts[header.first_row])} is read as a row; give "
                f"--header {start} if these numbers name the columns, and otherwise --header none"
            )
    return header


def _has_corner(lines: Lines, shape: Shape, first: int) -> bool:
    """Whether the first row alone has nothing in the first column, or a heading such as "id"."""
    top, *rows = (split(t, shape.delimiter) for t in lines.texts[first : first + _ROWS_COMPARED])
    j = min((j for row in rows for j, cell in enumerate(row) if cell.strip()), default=len(top))
    if j + 1 >= len(trimmed(top)) or not _CORNER.fullmatch(top[j].strip()):
        return False
    return not any(_CORNER.fullmatch("".join(row[j : j + 1]).strip()) for row in rows)


def _may_be_data(text: str, shape: Shape) -> bool:
    """Whether a line above the first sound row could be a row with a mistake in it."""
    cells = trimmed(split(text, shape.delimiter))
    kinds = shape.kinds(cells)
    if not cells or RULE.fullmatch(text):
        return False
    if kind(cells[0]) in (Kind.NUMBER, Kind.MISTYPED):
        return True
    if kinds[Kind.WORD]:
        figures = kinds[Kind.NUMBER] + kinds[Kind.MISTYPED]
        return figures > 0 and (len(cells) <= shape.width or figures >= len(shape.numeric) - 1)
    # The delimiter itself may be what was mistyped.
    return kinds[Kind.EMPTY] < len(shape.numeric) or bool(re.search(r"\d[,;\s]+[-+]?\d", text))


def _doubt(lines: Lines, shape: Shape, first: int) -> str | None:
    """Why the file may have a header after all."""
    n, cells = lines.number(first), trimmed(split(lines.texts[first], shape.delimiter))
    for j in shape.numeric:
        if j < len(cells) and kind(cells[j]) is Kind.WORD:
            return (
                f"line {n}, column {j + 1}: {quote(cells[j])} stands among numbers; correct it if "
                f"the line is data, give --header {n} if it is the header, or --skip {n} if it is "
                "a title"
            )
    count = len(trimmed(split(lines.texts[first - 1], shape.delimiter))) if first else 0
    if count > 1 and not shape.is_spaced and not RULE.fullmatch(lines.texts[first - 1]):
        return _mismatch(lines, shape, first, lines.number(first - 1), count)
    return None


def _mismatch(lines: Lines, shape: Shape, first: int, number: int, count: int) -> str:
    """Line `number` has `count` names, and the rows do not fit them."""
    rows = range(first, len(lines.texts))
    widths = ((index, len(trimmed(split(lines.texts[index], shape.delimiter)))) for index in rows)
    index, width = next((pair for pair in widths if pair[1] > count), (first, shape.width))
    remedy = "give each column one name, or --skip a title"
    if shape.is_spaced and width > count:
        remedy = "put quotes around a value with spaces in it, such as a date with its time, "
        remedy += "or give each of its parts a name"
    elif shape.is_spaced:
        remedy = "give each column one name, in quotes if it has spaces"
    return (
        f"line {lines.number(index)} has {counted(width, 'cell')}, but line {number} "
        f"names {counted(count, 'column')}; {remedy}{shape.comma_advice}"
    )
