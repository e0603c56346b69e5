"""A long or a wide table, as the observations of `vintagefit peide`."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vintagefit.tables._table import Table

_HEADERS = {
    "time": ("time", "t", "tobs"),
    "component": ("component", "comp", "cobs"),
    "value": ("value", "obs", "y"),
}
_NUMBERED = re.compile(r"y_?([0-9]{1,6})", re.IGNORECASE)
_UNCERTAINTY = re.compile(
    r"(^|[\W_])(sd|se|sem|std|stdev|stddev|stderr|sigma|σ|err|error|errors|uncertainty|variance"  # noqa: RUF001
    r"|weight|weights|deviation)[0-9]*($|[\W_])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Observations:
    """In order of time. `rows` are theirs in the table, and `numbers` their places as given."""

    columns: list[NDArray[np.float64]]  # time, component and value
    rows: NDArray[np.intp]
    numbers: NDArray[np.intp]

    def renumber(self, points: Sequence[int]) -> list[int]:
        """Break-points that count the values as given, as PEIDE counts them."""
        place = {number: i for i, number in enumerate(self.numbers.tolist(), start=1)}
        for point in points:
            if point not in place:
                raise ValueError(
                    f"break-point {point} is not one of the observations 1 to {len(place)}"
                )
        found = sorted(place[point] for point in points)
        if found != sorted(points):
            warnings.warn(
                "the break-points count the values as they stand in the table; in the listing, "
                f"which is in order of time, they are {','.join(map(str, found))}",
                stacklevel=1,
            )
        return found


def read_observations(table: Table, n: int) -> Observations:
    """The observations of a system of n equations."""
    if long := _long_columns(table, n):
        used = long
        times, components, values = (table.column(j) for j in long)
        rows = np.arange(len(table))
    else:
        time, numbered = _wide_columns(table, n)
        used = [time, *numbered]
        cells = np.column_stack([table.column(j, gaps=True) for j in numbered])
        rows, which = np.nonzero(~np.isnan(cells))
        if not len(rows):
            raise ValueError(f"{table.source} has times, but no values")
        times, values = table.take(rows).column(time), cells[rows, which]
        components = np.array(list(numbered.values()), dtype=float)[which]
    for j, name in enumerate(table.names):
        if j not in used and _UNCERTAINTY.search(name):
            warnings.warn(
                f"{table.source}: the column {name!r} is not used, since PEIDE weights all "
                "observations alike; vintagefit fit with differential equations takes --y-error",
                stacklevel=1,
            )
    order = np.argsort(times, kind="stable")
    return Observations([times[order], components[order], values[order]], rows[order], order + 1)


def _long_columns(table: Table, n: int) -> list[int]:
    """Where time, component and value are, by header or else in that order; none if it is wide."""
    named = [
        next((table.index(name) for name in names if name in table), None)
        for names in _HEADERS.values()
    ]
    if None not in named or len(table.names) == len(_HEADERS):
        others = [j for j in range(len(table.names)) if j not in named]
        found = [others.pop(0) if j is None else j for j in named]
        if named[1] is not None or _holds_components(table, found[1], n):
            return found
    elif named[1] is not None:
        raise ValueError(
            f"{table.source} needs three columns, or columns named time, component and value; "
            f"{table.describe_columns()}"
        )
    return []


def _holds_components(table: Table, j: int, n: int) -> bool:
    """Also if some are wrong or missing, so that such a table is refused and not misread."""
    values = table.column(j, gaps=True)
    if np.isin(values, range(1, n + 1)).all():
        return True
    values = values[~np.isnan(values)]
    if _NUMBERED.fullmatch(table.names[j]) or not len(values):
        return False
    repeated = len(np.unique(values)) < len(values)
    return repeated and bool(np.isin(values, range(n + 1)).mean() >= 0.5)


def _wide_columns(table: Table, n: int) -> tuple[int, dict[int, int]]:
    """The column of times, and the component of each column of values."""
    # T is as likely a component as the time.
    names = [name for name in ("time", "tobs") if name in table] + ["t"] * table.spelt("t")
    time = table.index(names[0]) if names else 0
    others = {j: name for j, name in enumerate(table.names) if j != time}
    numbered = {j: int(m[1]) for j, name in others.items() if (m := _NUMBERED.fullmatch(name))}
    if numbered and 0 not in numbered.values():
        for j, component in numbered.items():
            if component > n:
                raise ValueError(f"{table.source}: the model has no {others[j]}, only y1 to y{n}")
        return time, numbered
    others = {j: name for j, name in others.items() if not _is_remark(table, j)}
    plain = [j for j, name in others.items() if not _UNCERTAINTY.search(name)]
    if not plain and len(others) == n:  # a weight may be what was measured
        plain = list(others)
    if len(plain) != n or (numbered and list(numbered.values()) != list(range(n))):
        raise ValueError(
            f"{table.source} needs columns named time, component and value, or else the time and "
            f"a column for each of the model's {n} component{'s' * (n > 1)}, in their order; if "
            "only some are observed, name their columns y1, y2, ..., counting from 1; "
            f"{table.describe_columns()}"
        )
    if _is_shuffled(names := [others[j] for j in plain]):
        warnings.warn(
            f"{table.source}: the columns {', '.join(names)} are taken as components 1 to {n} in "
            "that order; name them y1, y2, ... for another",
            stacklevel=1,
        )
    return time, {j: component for component, j in enumerate(plain, start=1)}


def _is_remark(table: Table, j: int) -> bool:
    words = [text for text in table.texts(j) if text]
    return bool(words) and all(word[0].isalpha() for word in words)


def _is_shuffled(names: list[str]) -> bool:
    """Whether names such as A, B, C or x1, x2 stand out of their own order."""
    ends = [ord(name[-1]) for name in names]
    run = list(range(min(ends), min(ends) + len(ends)))
    return len({name[:-1] for name in names}) == 1 and sorted(ends) == run != ends
