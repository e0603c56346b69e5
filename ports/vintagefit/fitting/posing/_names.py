"""Which names of a model are columns, and warnings about those that are taken for parameters."""

import re
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches

from vintagefit.fitting._warnings import warn
from vintagefit.fitting.posing._columns import Column
from vintagefit.formulas._statements import DERIVATIVES, Statement
from vintagefit.formulas._tokens import spelling
from vintagefit.tables._names import identifier
from vintagefit.tables._table import Table

_ALIKE = 0.74  # difflib's ratio for one wrong letter in four
_SHORT = 2  # so few letters resemble each other by chance
# dA/dt, (dA)/(dt), d2x/dt2, d2x/dt^2 and d/dt*A
_DERIVATIVE = re.compile(r"\b(d([2-9]?)(\w*+))\)? ?/ ?\(?(d(\w+?)\2?)\b")


def column_names(table: Table, names: Iterable[str]) -> list[str]:
    """The names that mean a column. If t and T both fit one column, the exact spelling gets it."""
    found = [name for name in dict.fromkeys(names) if name in table]
    loose = [name for name in found if not table.spelt(name)]
    if not loose:
        return found
    taken = {table.index(name) for name in found if name not in loose}
    return [name for name in found if name not in loose or table.index(name) not in taken]


def without_chance_matches(table: Table, found: list[str], defined: Collection[str]) -> list[str]:
    """An unobserved state N is not fitted to a column n, if other names match theirs exactly."""
    matched = [name for name in found if name in defined]
    loose = [name for name in matched if len(name) <= _SHORT and not table.spelt(name)]
    if len(loose) == len(matched):
        return found
    for name in loose:
        heading = table.heading(table.index(name))
        warn(f"{name} is not fitted to the column {heading}; if it should be, spell it the same")
    return [name for name in found if name not in loose]


def refuse_derivatives(statements: Sequence[Statement], table: Table, given: Sequence[str]) -> None:
    """Refuse a derivative that begins no equation, or dA and dt would be taken for parameters."""
    defined = {each.name for each in statements}
    rates = {each.name: each.right.text for each in statements if each.kind == "equation"}
    times = {"t", "time", *(each.left.text for each in statements if each.kind == "equation")}
    elsewhere = re.findall(r"\w+", _DERIVATIVE.sub(" ", " ; ".join(e.text for e in statements)))
    joined = {f"d{name}{bar}d{t}": name for name in rates for bar in ("", "_") for t in times}

    def is_free(word: str) -> bool:
        return not (word in table or word in given or word in defined)

    for each in statements:
        states = [joined[word] for word in each.right.names if word in joined and is_free(word)]
        for match in _DERIVATIVE.finditer(each.text):
            above, order, name, below, time = match.groups()
            is_its_own = each.kind == "equation" and match.start() == 0 and not order
            if is_its_own or not is_free(above) or not (time in times or time in table):
                continue
            if name in rates and time in times and not order:
                states.append(name)
            elif (
                is_free(below)
                and {above, below}.isdisjoint(elsewhere)
                and (order or name in defined or name in table or (rates and not name))
            ):
                raise each.error(DERIVATIVES)
        if states:
            raise each.error(
                "a derivative stands only on the left of its equation; in place of that of "
                f"{states[0]} write its value, ({rates[states[0]]:.200})"
            )


def doubt_parameters(
    table: Table, names: Sequence[str], used: Collection[Column], states: Collection[str]
) -> None:
    """Warn of likely misspellings. `names` are parameters only because they fit no column."""
    taken = {column.index for column in used}
    free = [header for j, header in enumerate(table.names) if j not in taken]
    known = {state.casefold(): f"the state {state}" for state in states}
    for header in free:
        for text in (header.partition("(")[0].partition("[")[0], header):
            known[identifier(text).casefold()] = f"the column {spelling(header)}"
    for name in names:
        # A number or an index, as in P0 or age_c, makes a name for something else.
        close = get_close_matches(word := name.casefold(), known, cutoff=_ALIKE)
        alike = [each for each in close if word.removeprefix(each)[:1] not in (*"0123456789_", "")]
        if len(name) > _SHORT and alike:
            warn(f"{name} is taken for a parameter; did you mean {known[alike[0]]}?")
    for column in used if len(used) > 2 else ():
        name = column.spelling
        if len(name) <= _SHORT and name in table and not table.spelt(name):
            remedy = "if it is a parameter, give it a start value"
            warn(f"{name} is taken for the column {spelling(column.heading)}; {remedy}")
