"""The result of comparing two listings, as text and as a notebook's table."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from vintagefit.listings._alignment import Line
from vintagefit.listings._fields import Field
from vintagefit.results import _html

MOST_SHOWN = 100  # differences
_WIDEST = 160  # characters of a line; a line printer had 132


class Side(NamedTuple):
    """A line, and those of its fields that differ from the other listing's."""

    line: Line
    marked: tuple[Field, ...] = ()

    def shown(self) -> tuple[str, str]:
        """The text and the marks under it. Of a long line, the part with the first mark."""
        text, marks = self.line.text, ""
        first = self.marked[0].end if self.marked else 0
        start = max(0, first - _WIDEST // 2) if len(text) > _WIDEST else 0
        for field in self.marked[:_WIDEST]:
            marks = marks.ljust(field.end - len(field.text)).ljust(field.end, "^")
        part = slice(start, start + _WIDEST)
        before, after = "..." * (start > 0), "..." * (part.stop < len(text))
        printable = "".join(
            c if c.isprintable() else " " if c.isspace() else "?" for c in text[part]
        )
        return before + printable + after, (" " * len(before) + marks[part]).rstrip()


class Difference(NamedTuple):
    old: Side | None
    new: Side | None

    @property
    def kind(self) -> str:
        return "inserted" if self.old is None else "missing" if self.new is None else "changed"

    def sides(self) -> Iterator[tuple[str, Side]]:
        return ((name, side) for name, side in (("old", self.old), ("new", self.new)) if side)


@dataclass(frozen=True, repr=False)
class Comparison:
    """What `compare` found. It prints as a report, and is true if it is `ok`.

    Attributes
    ----------
    ok : bool
        Whether the listings are the same, within the tolerances.
    numbers : int
        How many pairs of numbers were compared.
    smallest_rtol : float or None
        The least `rtol` that passes with the other options as they are, rounded up to three
        digits. None if no `rtol` does, as when a word differs.
    differences : list of (int or None, int or None)
        The line numbers, old and new, of each difference. A missing line has None as its new
        number, and an inserted one as its old.
    """

    numbers: int
    smallest_rtol: float | None
    _differences: tuple[Difference, ...]
    _scope: str  # how the numbers were compared, and what was left out
    _obstacle: str  # why no rtol passes

    @property
    def ok(self) -> bool:
        return not self._differences

    @property
    def differences(self) -> list[tuple[int | None, int | None]]:
        return [
            (old and old.line.number, new and new.line.number) for old, new in self._differences
        ]

    def __bool__(self) -> bool:
        return self.ok

    def _summary(self) -> list[str]:
        kinds = [difference.kind for difference in self._differences]
        counts = (
            f"{counted(kinds.count(kind), 'line')} {kind}"
            for kind in ("changed", "missing", "inserted")
            if kind in kinds
        )
        return [
            "The listings are the same."
            if self.ok
            else f"The listings differ: {', '.join(counts)}.",
            f"Compared {counted(self.numbers, 'number')}, {self._scope}.",
            f"No --rtol would pass: {self._obstacle}."
            if self.smallest_rtol is None
            else f"The smallest tolerance that would pass is --rtol {self.smallest_rtol:g}",
        ]

    def __repr__(self) -> str:
        lines = []
        for difference in self._differences[:MOST_SHOWN]:
            for name, side in difference.sides():
                text, marks = side.shown()
                label = f"{name} {side.line.number:6}"
                if difference.kind != "changed":
                    lines.append(f"{difference.kind} line:")
                lines += [f"{label} |{text}", *[f"{'':{len(label)}} |{marks}"] * bool(marks)]
            lines.append("")
        if (more := len(self._differences) - MOST_SHOWN) > 0:
            lines += [f"... and {counted(more, 'more difference')}.", ""]
        return "\n".join(lines + self._summary())

    def _repr_html_(self) -> str:
        title, *notes = self._summary()
        header = ("line", "old", "old text", "differs in", "new", "new text", "differs in")
        rows = [(each.kind, *_cells(each.old), *_cells(each.new)) for each in self._differences]
        return _html.table(title, header if rows else (), rows, notes)


def _cells(side: Side | None) -> tuple[object, ...]:
    if side is None:
        return "", "", ""
    marked = " ".join(field.text for field in side.marked)
    return side.line.number, side.shown()[0], marked[:_WIDEST]


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
