"""The process that `_workbook.py` starts: a workbook on standard input, JSON on standard output.

It runs as a script, and must not import NumPy, whose threads would use up its memory limit.
"""

import contextlib
import io
import json
import re
import sys
from typing import Any

import python_calamine as calamine

from vintagefit.tables._moments import cell_text

Book = calamine.CalamineWorkbook
_MOST_CELLS = 10_000_000
_LEAST_MEMORY, _MEMORY_PER_BYTE, _MOST_MEMORY = 500_000_000, 200, 1_250_000_000
_DURATION = re.compile(r"PT([0-9]+)H([0-9]{2})M([0-9]{2}(?:\.[0-9]+)?)S")
_THREE_DECIMALS = re.compile(r"(-?[1-9][0-9]{0,2}\.[0-9]{3})(?![0-9])")
_NUMBER = re.compile(r"(?:^|\t)[-+]?[.,]?[0-9][-+.,:0-9eE ]*+(?:\t|$)", re.MULTILINE)


def _limit_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        most = min(_LEAST_MEMORY + _MEMORY_PER_BYTE * size, _MOST_MEMORY)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):  # a lower limit holds already
            resource.setrlimit(resource.RLIMIT_AS, (most, most))


def _cell(value: object, decimal: str | None) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        if decimal is None and (match := _THREE_DECIMALS.match(text)):
            return f"{match[1]}0{text[match.end() :]}"  # 1.125 could pass for a thousand
        return text.replace(".", decimal or ".")
    text = cell_text(value) or " ".join(str(value).split())
    if duration := _DURATION.fullmatch(text):  # how a day or more comes out of an .ods file
        return ":".join(duration.groups())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _text(sheet: calamine.CalamineSheet, decimal: str | None) -> str:
    """The cells from A1 on, so that lines and columns have the sheet's numbers."""
    if sheet.end is None:
        return ""
    height, width = sheet.end[0] + 1, sheet.end[1] + 1
    if height * width > _MOST_CELLS:
        raise ValueError(
            f"sheet {sheet.name!r} spans {height:,} rows and {width:,} columns, over the limit of "
            f"{_MOST_CELLS:,} cells; delete stray cells, or save the data as CSV"
        )
    rows = sheet.to_python(skip_empty_area=False)
    return "\n".join("\t".join([_cell(value, decimal) for value in row]) for row in rows)


def _contents(book: Book, name: str, decimal: str | None) -> dict[str, Any]:
    sheet = book.get_sheet_by_name(name)
    merged = [(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
    return {"sheet": name, "text": _text(sheet, decimal), "merged": merged}


def _read(book: Book, wanted: str | None, decimal: str | None) -> dict[str, Any]:
    names = book.sheet_names
    listed = f"its sheets are {', '.join(map(repr, names[:30]))}"
    if wanted is not None:
        found = (
            [name for name in names if name == wanted]
            or [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
            or [name for number, name in enumerate(names, 1) if str(number) == wanted]
        )
        if not found:
            raise ValueError(f"there is no sheet {wanted!r}; {listed}")
        return _contents(book, found[0], decimal) | {"other": None}
    usual = calamine.SheetTypeEnum.WorkSheet, calamine.SheetVisibleEnum.Visible
    visible = (each.name for each in book.sheets_metadata if (each.typ, each.visible) == usual)
    sheets = (_contents(book, name, decimal) for name in visible)
    filled = (each for each in sheets if _NUMBER.search(each["text"]))
    if (first := next(filled, None)) is None:
        raise ValueError(f"no visible sheet has numbers; {listed}")
    return first | {"other": next((each["sheet"] for each in filled), None)}


def main() -> None:
    data = sys.stdin.buffer.read()
    _limit_memory(len(data))
    try:
        book = Book.from_filelike(io.BytesIO(data))
        answer = _read(book, *json.loads(sys.argv[1]))
    except calamine.PasswordError:
        answer = {"error": "the workbook has a password; save a copy without one"}
    except calamine.CalamineError as error:
        cause = repr(str(error)[:100])
        answer = {"error": f"this cannot be read as a workbook ({cause}); save the data as CSV"}
    except ValueError as error:
        answer = {"error": str(error)}
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
