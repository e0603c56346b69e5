"""The first line of each file that users save: its kind and the version of its format."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TypeAlias

from vintagefit_legacy.host.files import Input, check_not_input
from vintagefit_legacy.host.text import LONGEST_LINE, read_text

FileName: TypeAlias = str | os.PathLike[str]

VERSION = 1

_FILLED = re.compile(r"(\S.*)")
_ENTRY = re.compile(r"^[^\S\n]*+(?!#|END[^\S\n]*+$)(.+)", re.IGNORECASE | re.MULTILINE)
_END = re.compile(r"^[^\S\n]*+[# ]*+END[^\S\n]*+$", re.IGNORECASE | re.MULTILINE)


def header(kind: str) -> str:
    return f"# SIMPLEX {kind}, VERSION {VERSION}\n"


def check_log(path: FileName, inputs: Iterable[Input]) -> None:
    """Refuse to append to an input, or to any stored file, which would then no longer load."""
    check_not_input(path, inputs)
    if head(path).lstrip().upper().startswith("# SIMPLEX "):
        raise ValueError(
            f"{os.fspath(path)} holds saved work, and is never appended to; give another name"
        )


def head(path: FileName) -> str:
    """How an ordinary file begins, as far as that is ASCII; nothing for any other."""
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return file.read(200).replace(b"\0", b"").decode("ascii", "ignore")
    return ""


def read_stored(path: FileName, kind: str, longest_line: int = LONGEST_LINE) -> str:
    """The text of a file that begins with this kind's header."""
    text = read_text(path, longest_line=longest_line)
    _, line = next(filled_lines(text), (1, ""))
    first = " ".join(line.upper().split(maxsplit=len(header(kind))))
    match = re.fullmatch(rf"# SIMPLEX {kind}, VERSION ([0-9]{{1,9}})", first)
    if match is None:
        raise ValueError(
            f"{os.fspath(path)}: this is not a SIMPLEX {kind.lower()} file, "
            f"which begins with {header(kind).strip()!r}"
        )
    if int(match[1]) != VERSION:
        raise ValueError(
            f"{os.fspath(path)}: the file has format version {match[1]}, and this release "
            f"reads version {VERSION}; upgrade vintagefit"
        )
    return text


def filled_lines(text: str, pattern: re.Pattern[str] = _FILLED) -> Iterator[tuple[int, str]]:
    """The lines with their numbers; one at a time, so that the first bad one ends the work."""
    number, position = 1, 0
    for line in pattern.finditer(text):
        number += text.count("\n", position, line.start())
        position = line.end()
        yield number, line[1].rstrip()


def entries(path: FileName, text: str) -> Iterator[tuple[int, str]]:
    """Those lines without comments, for a file whose closing line shows that it is whole."""
    if not _END.search(text):
        raise ValueError(f"{os.fspath(path)}: the file is cut short; its END line is missing")
    return filled_lines(text, _ENTRY)
