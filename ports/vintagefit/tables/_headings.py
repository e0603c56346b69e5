"""The names of a table's columns, and the keys that reach them."""

import copy
import operator
import re
import warnings
from collections.abc import Iterable
from typing import Self

from vintagefit.tables._names import fill_names, identifier, matches, spelt_matches
from vintagefit.tables._source import Source

_MOST_NAMES_LISTED = 30
_POSITION = re.compile(r"column\(([0-9]{1,9})\)")
# The indices of the two counters lie beyond those of any columns.
ROW, BLOCK = 1 << 30, (1 << 30) + 1
COUNTERS = {"row()": ROW, "block()": BLOCK}


class Headings:
    """The part of a `Table` that does not depend on its rows.

    A key is an index, a name, or one of "column(N)", "row()" and "block()".

    Attributes
    ----------
    source : str
        The file's path, or "the table".
    names : tuple of str
        The header texts. A column without one is c1, c2, ... after its place among these.
    has_header : bool
    """

    def __init__(self, source: Source) -> None:
        self.source = source.name
        self.names = fill_names(source.headers)
        self.has_header = source.has_header
        self._source = source
        self._said: set[str] = set()  # shared with copies, so that nothing is said twice

    def __contains__(self, name: str) -> bool:
        """Whether the name is meant for a column, even if it fits several."""
        return self.spelt(name) or bool(self._matches(name))

    def spelt(self, name: str) -> bool:
        """Whether the name fits its column without a change of letter case."""
        if name in COUNTERS or _POSITION.fullmatch(name):
            return True
        found = self._matches(name)
        lists = (self.names, self._source.second_names)
        return bool(found) and any(spelt_matches(name, names) == found for names in lists)

    def index(self, key: str | int) -> int:
        """The index of a column; ValueError if the key fits none, or several."""
        if not isinstance(key, str):
            if 0 <= operator.index(key) < len(self.names) or key in COUNTERS.values():
                return operator.index(key)
            raise ValueError(f"{self.source} has no column {key + 1}; {self.describe_columns()}")
        if key not in self.names and key in COUNTERS:
            return COUNTERS[key]
        if key not in self.names and (position := _POSITION.fullmatch(key)):
            return self._at(int(position[1]))
        if not (found := self._matches(key)):
            raise ValueError(f"{self.source} has no column {key!r}; {self.describe_columns()}")
        if len(found) > 1:
            raise ValueError(f"{self.source}: {key!r} {self._describe_choice(found)}")
        if self._is_shifted(found[0]) and matches(key, self.names):
            self._warn(
                f"{self.source}: {key} is {self._by_position(found[0])} of the file, since c1, "
                "c2, ... do not count empty columns; column(N) counts as a spreadsheet does"
            )
        return found[0]

    def heading(self, index: int) -> str:
        """What to call a column: its name, or column(N) if that is repeated or would mislead."""
        if index in COUNTERS.values():
            return "row()" if index == ROW else "block()"
        if self._is_shifted(index) or self.names.count(self.names[index]) > 1:
            return self._by_position(index)
        return self.names[index]

    def describe_columns(self) -> str:
        """For a message: "its columns are age, Body_Length_mm", spelt as a formula needs them."""
        spellings = map(self._spelling, range(min(len(self.names), _MOST_NAMES_LISTED)))
        more = ", ..." if len(self.names) > _MOST_NAMES_LISTED else ""
        ending = self._source.describe_header() + self._source.offer(more_names=True)
        return f"its columns are {', '.join(spellings)}{more}{ending}"

    def named_for(self, names: Iterable[str]) -> Self:
        """The table as a formula with these names means it.

        A comment with a word for each column passes for the header. It is none if the formula
        has a name such as c2, and none of the comment's.
        """
        if not self._source.header_is_comment:
            return self
        names, numbered = list(names), fill_names([""] * len(self.names))
        uses_header = any(matches(name, self.names) for name in names)
        if uses_header or not any(matches(name, numbered) for name in names):
            return self
        table = copy.copy(self)
        table.names, table.has_header = numbered, False
        return table

    def _matches(self, name: str) -> list[int]:
        return matches(name, self.names) or matches(name, self._source.second_names)

    def _at(self, position: int) -> int:
        source, positions = self.source, self._source.positions
        if position in positions:
            return positions.index(position)
        if 0 < position < positions[-1]:
            raise ValueError(f"{source}: column({position}) is empty; {self.describe_columns()}")
        span = f"its columns run from column(1) to column({positions[-1]})"
        raise ValueError(f"{source} has no column({position}); {span}")

    def _by_position(self, index: int) -> str:
        return f"column({self._source.positions[index]})"

    def is_named(self, index: int) -> bool:
        return self.has_header and bool(self._source.headers[index])

    def _is_shifted(self, index: int) -> bool:
        return not self.is_named(index) and self._source.positions[index] != index + 1

    def _label(self, index: int) -> str:
        if index in COUNTERS.values():
            return self.heading(index)
        return self._source.label(index, self.names[index])

    def _spelling(self, index: int) -> str:
        name = self.names[index]
        if self.heading(index) != name:
            return self.heading(index) + (f" for {name!r}" if self.is_named(index) else "")
        return identifier(name) if matches(identifier(name), self.names) == [index] else repr(name)

    def _describe_choice(self, found: list[int]) -> str:
        fitting = " and ".join(self._label(j).removeprefix("column ") for j in found[:5])
        remedy = f"write {self._by_position(found[0])} or {self._by_position(found[1])}"
        if len({self.names[j] for j in found}) == len(found):
            remedy = f"spell the name exactly, or {remedy}"
        return f"fits columns {fitting}; {remedy}"

    def _warn(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            warnings.warn(message, stacklevel=3)
