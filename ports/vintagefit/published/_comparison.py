"""Computed values beside the published figures."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import groupby
from typing import SupportsFloat

import numpy as np

from vintagefit.published._figure import Figure, decimal
from vintagefit.published._fixtures import figures, minima
from vintagefit.published._inputs import start
from vintagefit.results import _html

MATCHES, IN_BOUNDS, FAILS, NOT_CHECKED = "matches", "in bounds", "FAILS", "not checked"


@dataclass(frozen=True)
class Row:
    name: str
    figure: Figure
    computed: float | None

    @property
    def verdict(self) -> str:
        if self.computed is None:
            return NOT_CHECKED if self.figure.standing == "unchecked" else FAILS
        if self.figure.matches(self.computed):
            return MATCHES
        bounds = self.figure.bounds
        return IN_BOUNDS if bounds and bounds[0] <= self.computed <= bounds[1] else FAILS


@dataclass(frozen=True, repr=False)
class Comparison:
    """The result of `compare`. It prints as a table, and counts as true if `ok` is true.

    Attributes
    ----------
    job : str
        The name of the worked example.
    ok : bool
        Whether something was compared, and every value matches its figure or lies in its `bounds`.
    failures : list of str
        The names of the figures that fail.
    """

    job: str
    _rows: tuple[Row, ...]

    @property
    def failures(self) -> list[str]:
        return [row.name for row in self._rows if row.verdict == FAILS]

    @property
    def ok(self) -> bool:
        return not self.failures and any(row.computed is not None for row in self._rows)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        report = f"{table(self._rows)}\n{self.job}: {summary(self._rows)}"
        return "\n".join([report, *self._advice()])

    def _repr_html_(self) -> str:
        notes = _notes(self._rows)
        header = ("figure", "published", "computed", "standing", "result", "note", "place")
        rows = [(*_cells(row, notes), row.figure.place) for row in self._rows]
        # A long table loses its middle, and a failure must not go with it.
        failures = [f"Failing: {'; '.join(self.failures)}"] * bool(self.failures)
        remarks = [*failures, *self._advice(), *(f"[{k}] {n}" for k, n in enumerate(notes, 1))]
        return _html.table(f"{self.job}: {summary(self._rows)}", header, rows, remarks)

    def _advice(self) -> list[str]:
        """Where to turn if an estimate fails, since a correct solver may stop elsewhere."""
        entry = minima().get(self.job) if self.failures else None
        forms = (entry["published"], "minimum: {}") if entry else ()
        estimates = {form.format(name) for form in forms for name in start(self.job)}
        if estimates.isdisjoint(self.failures):
            return []
        return [
            "A published estimate records where one method stopped. To test whether yours is the "
            f"minimum, use problem({self.job!r}).judge(p)."
        ]


def compare(job: str, computed: Mapping[str, SupportsFloat]) -> Comparison:
    """Compare your values with the numbers that a publication prints for a job.

    `computed` maps any of the names in ``figures(job)`` to your values. A value passes if rounding
    or truncating it gives the printed digits, or if it lies in the figure's `bounds`. NaN and
    masked values fail. An unknown name, or no name at all, raises ValueError.
    """
    published = figures(job)
    if not hasattr(computed, "items"):
        raise TypeError(f"computed must map names of figures({job!r}) to numbers")
    values = {}
    for name, value in computed.items():
        if name not in published:
            raise ValueError(f"{job} has no figure {name!r}; {_hint(str(name), list(published))}")
        values[name] = _real(name, value)
    if not values:
        raise ValueError(f"nothing to compare: give a value for some of figures({job!r})")
    rows = (Row(name, figure, values[name]) for name, figure in published.items() if name in values)
    return Comparison(job, tuple(rows))


def _hint(name: str, known: list[str]) -> str:
    near = get_close_matches(name, known) or [each for each in known if each.endswith(f" {name}")]
    if not near:
        return "figures(job) has the names"
    return f"did you mean {' or '.join(map(repr, near[:3]))}?"


def _real(name: str, value: SupportsFloat) -> float:
    array = np.asarray(value)
    if array.ndim or array.dtype.kind not in "iufO" or not hasattr(value, "__float__"):
        raise TypeError(f"the value for {name!r} must be one real number, not {value!r}")
    return np.nan if np.ma.is_masked(value) else float(value)


def aligned(lines: Iterable[Sequence[str]]) -> list[str]:
    cells = list(lines)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, line, widths)).rstrip() for line in cells]


def table(rows: Sequence[Row]) -> str:
    """The rows under their places in the publication, and then the notes."""
    notes = _notes(rows)
    heading = ("figure", "published", "computed", "standing", "result", "note" * bool(notes))
    first, *rest = aligned([heading, *(_cells(row, notes) for row in rows)])
    lines = [f"  {first}"]
    for place, group in groupby(zip(rows, rest, strict=True), lambda pair: pair[0].figure.place):
        lines += [place, *(f"  {line}" for _, line in group)]
    lines += [""] * bool(notes) + [f"[{k}] {note}" for k, note in enumerate(notes, 1)]
    return "\n".join(lines) + "\n"


def _notes(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(row.figure.note for row in rows if row.figure.note))


def _cells(row: Row, notes: list[str]) -> tuple[str, ...]:
    figure = row.figure
    digits = len(decimal(figure.reading).as_tuple().digits) + 3
    remarks = [f"[{notes.index(figure.note) + 1}]"] if figure.note else []
    if figure.bounds:
        remarks.append("bounds {:.12g} to {:.12g}".format(*figure.bounds))
    if figure.reading != figure.printed:
        remarks.append(f"the scan has {figure.printed}")
    computed = "none" if row.computed is None else f"{row.computed:.{digits}g}"
    return row.name, figure.reading, computed, figure.standing, row.verdict, " ".join(remarks)


def tally(rows: Sequence[Row]) -> dict[str, int]:
    verdicts = [row.verdict for row in rows]
    words = {MATCHES: "matching", IN_BOUNDS: IN_BOUNDS, NOT_CHECKED: NOT_CHECKED, FAILS: "failing"}
    return {word: verdicts.count(verdict) for verdict, word in words.items()}


def summary(rows: Sequence[Row]) -> str:
    counts = tally(rows).items()
    return ", ".join(f"{count} {word}" for word, count in counts if count or word == "failing")
