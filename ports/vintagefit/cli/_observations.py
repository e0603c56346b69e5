"""A long or a wide table, as the observations of `vintagefit peide`."""

import re
import warnings
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vintagefit.tables._names import identifier, names_errors
from vintagefit.tables._table import Table

_warn = partial(warnings.warn, stacklevel=1)
_HEADERS = {
    "time": ("time", "t", "tobs"),
    "component": ("component", "comp", "cobs"),
    "value": ("value", "obs", "y"),
}
_NUMBERED = re.compile(r"y_?([0-9]{1,6})", re.IGNORECASE)
# These are held against a whole name, as `_is_called` spells it.
_UNITS = r"(second|sec|minute|hour|hr|day|week|month|year|yr)s?"
_SHORT_UNITS = r"[mnu]?s|mins?|h|d|wk"
_TIME = re.compile(
    rf"(elapsed_)?(time|date|datetime|timestamp|{_UNITS})(_.*)?|.*_time|t_({_UNITS}|{_SHORT_UNITS})"
)
_TIME_IF_FIRST = re.compile(rf"(t|tobs|tau|age|elapsed|{_SHORT_UNITS})(_.*)?")
_COMPONENT = re.compile(r"(component|compartment|cmt|species|state|variable|var|equation)(_.*)?")
_INDEX = re.compile(r"index|idx|id|row|unnamed_0")
_REPLICATE = re.compile(r"(.*_)?(rep|replicate|run|trial)_?[0-9]+")


class Observations(NamedTuple):
    """In order of time. `rows` are theirs in the table, and `numbers` their places as given."""

    columns: list[NDArray[np.float64]]  # time, component and value
    rows: NDArray[np.intp]
    numbers: NDArray[np.intp]
    scale: str  # what dates or clock times count, and from when; empty for plain numbers

    def renumber(self, points: Sequence[int]) -> list[int]:
        """Break-points that count the values as given, as PEIDE counts them."""
        place = {number: i for i, number in enumerate(self.numbers.tolist(), start=1)}
        for point in points:
            if point not in place:
                known = f"the observations 1 to {len(place)}"
                raise ValueError(f"break-point {point} is not one of {known}")
        found = sorted(place[point] for point in points)
        if found != sorted(points):
            _warn(
                "the break-points count the values as they stand in the table; in the listing, "
                f"which is in order of time, they are {','.join(map(str, found))}"
            )
        return found


def read_observations(table: Table, n: int) -> Observations:
    """The observations of a system of n equations."""
    if long := _long_columns(table, n):
        used, time = long, long[0]
        times, components, values = (table.column(j) for j in long)
        rows = np.arange(len(table))
    else:
        time, sure = _time_column(table)
        numbered = _value_columns(table, time, n)
        names = [table.names[j] for j in numbered]
        if not sure or any(_seems_no_component(table, j, names) for j in numbered):
            _tell_roles(table, {time: "time"} | {j: f"y{k}" for j, k in numbered.items()})
        used = [time, *numbered]
        cells = np.column_stack([table.column(j, gaps=True) for j in numbered])
        rows, which = np.nonzero(~np.isnan(cells))
        if not len(rows):
            raise ValueError(f"{table.source} has times, but no values")
        times, values = table.take(rows).column(time), cells[rows, which]
        components = np.array(list(numbered.values()), dtype=float)[which]
    for j, name in enumerate(table.names):
        if j not in used and names_errors(name):
            _warn(
                f"{table.source}: the column {name!r} is not used, since PEIDE weights all "
                "observations alike; vintagefit fit with differential equations takes --y-error"
            )
    order = np.argsort(times, kind="stable")
    calendar = table.calendar(time)
    scale = f"{table.heading(time)} counts {calendar.describe()}" if calendar else ""
    columns = [times[order], components[order], values[order]]
    return Observations(columns, rows[order], order + 1, scale)


def _long_columns(table: Table, n: int) -> list[int]:
    """Where time, component and value are, by header or else in that order; none if it is wide."""
    named = [
        next((table.index(name) for name in names if name in table), None)
        for names in _HEADERS.values()
    ]
    if None not in named or len(table.names) == len(_HEADERS):
        others = [j for j in range(len(table.names)) if j not in named]
        found = [others.pop(0) if j is None else j for j in named]
        is_wide = all(_NUMBERED.fullmatch(table.names[j]) for j in found[1:])
        if named[1] is not None or (not is_wide and _holds_components(table, found[1], n)):
            doubtful = named[0] is None and named[2] is None and not _seems_time(table, found[0])
            if doubtful or (named[1] is None and not _seems_long(table, found[0], found[1], n)):
                _tell_roles(table, dict(zip(found, _HEADERS, strict=True)))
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


def _seems_long(table: Table, time: int, component: int, n: int) -> bool:
    """Small counts look like component numbers, but do not come once each at every time."""
    if n == 1 or _is_called(table, component, _COMPONENT):
        return True
    pairs = set(zip(table.texts(time), table.texts(component), strict=True))
    return len(table) == len(pairs) == n * len(set(table.texts(time)))


def _time_column(table: Table) -> tuple[int, bool]:
    """Where the times of a wide table are, and whether its header leaves no doubt of that."""
    # T is as likely a component as the time.
    if names := [name for name in ("time", "tobs") if name in table] + ["t"] * table.spelt("t"):
        return table.index(names[0]), True
    found = [j for j in range(len(table.names)) if _is_called(table, j, _TIME)]
    # Beside a first column such as h, a date is a mere note.
    if found and not (_seems_time(table, 0) and table.calendar(found[0])):
        return found[0], found[0] == 0
    if _is_unnamed(table, 0) and not table.calendar(0):
        raise ValueError(
            f"{table.source}: the first column has no name, and may only number the rows; "
            f"name the column of times time; {table.describe_columns()}"
        )
    return 0, _seems_time(table, 0)


def _value_columns(table: Table, time: int, n: int) -> dict[int, int]:
    """The component of each column of values in a wide table."""
    others = {j: name for j, name in enumerate(table.names) if j != time}
    if _is_unnamed(table, 0) or _is_called(table, 0, _INDEX):
        others.pop(0, None)
    numbered = {j: int(m[1]) for j, name in others.items() if (m := _NUMBERED.fullmatch(name))}
    if numbered and 0 not in numbered.values():
        for j, component in numbered.items():
            if component > n:
                raise ValueError(f"{table.source}: the model has no {others[j]}, only y1 to y{n}")
        return numbered
    others = {j: name for j, name in others.items() if not _is_remark(table, j)}
    plain = [j for j, name in others.items() if not names_errors(name)]
    if not plain and len(others) == n:  # a weight may be what was measured
        plain = list(others)
    names = [others[j] for j in plain]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ValueError(
            f"{table.source} has several columns {repeated[0]!r}; name each after its component, "
            "y1, y2, ..., and so replicates alike"
        )
    if len(plain) != n or (numbered and list(numbered.values()) != list(range(n))):
        raise ValueError(
            f"{table.source} needs columns named time, component and value, or else the time and "
            f"a column for each of the model's {n} component{'s' * (n > 1)}, in their order; if "
            "only some are observed, name their columns y1, y2, ..., counting from 1; "
            f"{table.describe_columns()}"
        )
    # Names such as A, B, C or x1, x2 may stand out of their own order.
    ends = [ord(name[-1]) for name in names]
    run = list(range(min(ends), min(ends) + len(ends)))
    if len({name[:-1] for name in names}) == 1 and sorted(ends) == run != ends:
        _warn(
            f"{table.source}: the columns {', '.join(names)} are taken as components 1 to {n} in "
            "that order; name them y1, y2, ... for another"
        )
    return {j: component for component, j in enumerate(plain, start=1)}


def _tell_roles(table: Table, roles: dict[int, str]) -> None:
    if table.has_header:  # without one, the order is all that the user can have meant
        read = ", ".join(f"{role} = {table.heading(j)}" for j, role in roles.items())
        _warn(
            f"{table.source} is read as {read}; to settle that, name the columns "
            "time, y1, y2, ... or time, component, value"
        )


def _is_called(table: Table, j: int, pattern: re.Pattern[str]) -> bool:
    return bool(pattern.fullmatch(identifier(table.names[j]).casefold()))


def _is_unnamed(table: Table, j: int) -> bool:
    return table.has_header and not table.is_named(j)


def _seems_time(table: Table, j: int) -> bool:
    is_symbol = table.names[j] in ("S", "H", "D")  # of a component, and not of a unit
    named = _is_called(table, j, _TIME) or (_is_called(table, j, _TIME_IF_FIRST) and not is_symbol)
    return named or table.calendar(j) is not None


def _seems_no_component(table: Table, j: int, names: list[str]) -> bool:
    stem, dot, _ = table.names[j].rpartition(".")  # pandas renames a second A to A.1
    return (
        _is_unnamed(table, j)
        or bool(dot and stem in names)
        or table.calendar(j) is not None
        or _is_called(table, j, _TIME)
        or (len(names) > 1 and any(_is_called(table, j, each) for each in (_COMPONENT, _REPLICATE)))
    )


def _is_remark(table: Table, j: int) -> bool:
    words = [text for text in table.texts(j) if text]
    return bool(words) and all(word[0].isalpha() for word in words)
