"""The result of comparing two listings, as text and as a notebook's table."""

from collections import Counter
from dataclasses import dataclass

from vintagefit.listings._alignment import Line, Pair
from vintagefit.results import _html
from vintagefit_legacy.host.messages import counted

MOST_SHOWN = 100  # differences
_WIDEST = 160  # characters of a line; a line printer had 132


@dataclass(frozen=True, repr=False)
class Comparison:
    """The result of `compare`. It prints as a report, and counts as true if `ok` is true.

    Attributes
    ----------
    ok : bool
        Whether the listings are the same, within the tolerances.
    numbers : int
        How many pairs of numbers were compared.
    smallest_rtol : float or None
        The smallest `rtol` under which the listings would agree, rounded up to three digits.
        The other options stay as given. None if no `rtol` would do, as when a word differs.
    differences : list of (int or None, int or None)
        The line numbers, old and new, of each difference. A missing line has None as its new
        number, and an inserted one as its old.
    """

    numbers: int
    smallest_rtol: float | None
    _differences: tuple[Pair, ...]
    _notes: tuple[str, ...]  # how the numbers were compared, and what was left out or let through
    _obstacle: str  # why no rtol passes, if none does

    @property
    def ok(self) -> bool:
        return not self._differences

    @property
    def differences(self) -> list[tuple[int | None, int | None]]:
        return [(old and old.number, new and new.number) for old, new in self._differences]

    def __bool__(self) -> bool:
        return self.ok

    def _summary(self) -> list[str]:
        kinds = Counter(_kind(*pair) for pair in self._differences)
        order = (kind for kind in ("changed", "missing", "inserted") if kind in kinds)
        counts = ", ".join(f"{counted(kinds[kind], 'line')} {kind}" for kind in order)
        verdict = "The listings are the same." if self.ok else f"The listings differ: {counts}."
        advice = f"No --rtol would pass: {self._obstacle}."
        if self.smallest_rtol is not None:
            advice = f"The smallest tolerance that would pass is --rtol {self.smallest_rtol:g}"
        return [verdict, *self._notes, advice]

    def __repr__(self) -> str:
        lines = []
        for old, new in self._differences[:MOST_SHOWN]:
            if not (old and new):
                lines.append(f"{_kind(old, new)} line:")
            for name, line in (("old", old), ("new", new)):
                if line:
                    label, (text, marks) = f"{name} {line.number:6}", _shown(line)
                    lines += [f"{label} |{text}", *[f"{'':{len(label)}} |{marks}"] * bool(marks)]
            lines.append("")
        if (more := len(self._differences) - MOST_SHOWN) > 0:
            lines += [f"... and {counted(more, 'more difference')}.", ""]
        return "\n".join(lines + self._summary())

    def _repr_html_(self) -> str:
        title, *notes = self._summary()
        header = ("line", "old", "old text", "differs in", "new", "new text", "differs in")
        rows = [(_kind(old, new), *_cells(old), *_cells(new)) for old, new in self._differences]
        return _html.table(title, header if rows else (), rows, notes)


def _kind(old: Line | None, new: Line | None) -> str:
    return "inserted" if old is None else "missing" if new is None else "changed"


def _shown(line: Line) -> tuple[str, str]:
    """The text and the marks under it. Of a long line, the part with the first mark."""
    text, marks = line.text, ""
    first = line.marked[0].end if line.marked else 0
    start = max(0, first - _WIDEST // 2) if len(text) > _WIDEST else 0
    for field in line.marked[:_WIDEST]:
        marks = marks.ljust(field.end - len(field.text)).ljust(field.end, "^")
    part = slice(start, start + _WIDEST)
    before, after = "..." * (start > 0), "..." * (part.stop < len(text))
    printable = "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text[part])
    return before + printable + after, (" " * len(before) + marks[part]).rstrip()


def _cells(line: Line | None) -> tuple[object, ...]:
    if line is None:
        return "", "", ""
    return line.number, _shown(line)[0], " ".join(field.text for field in line.marked)[:_WIDEST]
