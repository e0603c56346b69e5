"""Reading and writing SIMPLEX's files. A saved one begins with its kind and its version."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Self, TypeAlias

from vintagefit_legacy.host.files import Input, check_not_input, write_file
from vintagefit_legacy.host.text import LONGEST_LINE, read_text

FileName: TypeAlias = str | os.PathLike[str]

VERSION = 1

_LONGEST_ROW = 200_000  # a simplex of so many parameters would fill 320 GB

_FILLED = re.compile(r"(\S.*)")
_ENTRY = re.compile(r"^[^\S\n]*+(?!#|END[^\S\n]*+$)(.+)", re.IGNORECASE | re.MULTILINE)
_END = re.compile(r"^[^\S\n]*+[# ]*+END[^\S\n]*+$", re.IGNORECASE | re.MULTILINE)


def _header(kind: str) -> str:
    return f"# SIMPLEX {kind}, VERSION {VERSION}"


def store(path: FileName, kind: str, lines: Iterable[str], overwrite: bool) -> None:
    write_file(path, "\n".join([_header(kind), *lines, ""]), overwrite=overwrite)


def check_log(path: FileName, inputs: Iterable[Input]) -> None:
    """Refuse to append to an input, or to any stored file, which would then no longer load."""
    check_not_input(path, inputs)
    if head(name := os.fspath(path)).lstrip().upper().startswith("# SIMPLEX "):
        raise ValueError(f"{name} holds saved work, and is never appended to; give another name")


def head(path: FileName) -> str:
    """How an ordinary file begins, as far as that is ASCII; nothing for any other."""
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return file.read(200).replace(b"\0", b"").decode("ascii", "ignore")
    return ""


def row_words(line: str) -> list[str]:
    """The words of a stored row, refused before any is parsed if they are too many."""
    words = line.split(maxsplit=_LONGEST_ROW)
    if len(words) > _LONGEST_ROW:
        raise ValueError(f"a line may hold at most {_LONGEST_ROW:,} numbers")
    return words


class TextFile:
    """A file that is being read, and the number of the `line` in hand, or 0 if there is none.

    A ValueError that is raised in its `with` block is given that place.
    """

    def __init__(self, path: FileName, longest_line: int = LONGEST_LINE) -> None:
        self.name, self.line = os.fspath(path), 0
        self.text = read_text(path, longest_line=longest_line)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if isinstance(error, ValueError):
            place = f"{self.name}, line {self.line}" if self.line else self.name
            raise ValueError(f"{place}: {error}") from None

    def lines(self, pattern: re.Pattern[str] = _FILLED) -> Iterator[str]:
        """The lines that are not blank; one at a time, so that the first bad one ends the work."""
        self.line, position = 1, 0
        for line in pattern.finditer(self.text):
            self.line += self.text.count("\n", position, line.start())
            position = line.end()
            yield line[1].rstrip()
        self.line = 0

    def check_header(self, kind: str) -> None:
        first = " ".join(next(self.lines(), "").upper().split(maxsplit=len(_header(kind))))
        self.line = 0
        if not (match := re.fullmatch(rf"# SIMPLEX {kind}, VERSION ([0-9]{{1,9}})", first)):
            wanted = f"a SIMPLEX {kind.lower()} file, which begins with {_header(kind)!r}"
            raise ValueError(f"this is not {wanted}")
        if int(match[1]) != VERSION:
            versions = f"format version {match[1]}, and this release reads version {VERSION}"
            raise ValueError(f"the file has {versions}; upgrade vintagefit")

    def entries(self, kind: str) -> Iterator[str]:
        """The lines without comments, of a saved file whose END line shows that it is whole."""
        self.check_header(kind)
        if not _END.search(self.text):
            raise ValueError("the file is cut short; its END line is missing")
        return self.lines(_ENTRY)
