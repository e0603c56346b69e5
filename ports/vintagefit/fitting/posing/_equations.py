"""The statements of a model, checked against each other and with abbreviations written out."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from vintagefit.fitting.models._system import Dose, System
from vintagefit.formulas._expression import Expression
from vintagefit.formulas._statements import Statement

_MOST_STEPS = 100_000  # of one formula with its abbreviations written out
_ZERO = Expression.of([np.float64(0.0)])


@dataclass(frozen=True)
class Equations:
    system: System | None
    definitions: list[Statement]


def defined_names(statements: Sequence[Statement]) -> dict[str, Statement]:
    """The states and the abbreviations."""
    defined: dict[str, Statement] = {}
    for each in statements:
        if each.name is not None and each.kind in ("equation", "definition"):
            if first := defined.get(each.name):
                remedy = "give one of them another name"
                if first.kind != each.kind:
                    remedy += f", or write {each.name}(0) = ... for an initial value"
                raise each.error(
                    f"{each.name} is defined twice, first by {first.text!r:.60}; {remedy}"
                )
            defined[each.name] = each
    return defined


def write_out(statements: Sequence[Statement], times: Collection[str]) -> Equations:
    """`times` are the spellings of the time, which all become the first equation's."""
    defined = defined_names(statements)
    equations = [each for each in statements if each.kind == "equation"]
    meanings = dict.fromkeys(times, equations[0].left) if equations else {}
    abbreviations = {name: each for name, each in defined.items() if each.kind == "definition"}
    order = TopologicalSorter({name: each.right.names for name, each in abbreviations.items()})
    try:
        for name in filter(abbreviations.__contains__, order.static_order()):
            meanings[name] = _written_out(abbreviations[name], abbreviations[name].right, meanings)
    except CycleError as error:
        circle = error.args[1][::-1]
        cause = f"the abbreviations run in a circle, {' needs '.join(circle)}"
        raise abbreviations[circle[0]].error(cause) from None
    written = [
        replace(
            each,
            left=each.left
            if each.kind == "definition"
            else _written_out(each, each.left, meanings),
            right=_written_out(each, each.right, meanings),
        )
        for each in statements
    ]
    definitions = [each for each in written if each.kind == "definition"]
    return Equations(_system(written) if equations else None, definitions)


def _written_out(
    statement: Statement, part: Expression, meanings: Mapping[str, Expression]
) -> Expression:
    uses = (meanings[step] for step in part.program if isinstance(step, str) and step in meanings)
    if sum(len(meaning.program) for meaning in uses) > _MOST_STEPS:
        raise statement.error(
            f"with its abbreviations it has over {_MOST_STEPS} terms; simplify it"
        )
    return part.substitute(meanings)


def _system(statements: Sequence[Statement]) -> System:
    rates = {str(each.name): each for each in statements if each.kind == "equation"}
    states, time = tuple(rates), next(iter(rates.values())).left.names[0]
    initial: dict[str, Statement] = {}
    doses = []
    for each in statements:
        if each.kind not in ("initial value", "dose"):
            continue
        if each.name not in rates:
            raise each.error(
                f"{each.name} is no state, as there is no equation d{each.name}/d{time} = ...; "
                f"the states are {', '.join(states)}"
            )
        if changing := [name for name in each.left.names if name in (time, *states)]:
            raise each.error(f"the time in brackets may not depend on {changing[0]}")
        if each.kind == "dose":
            doses.append(Dose(states.index(each.name), each.left, each.right, each.text))
            continue
        _check_initial(each, initial, states)
        initial[each.name] = each
    first = next(iter(initial.values()), None)
    return System(
        time,
        states,
        tuple(each.right for each in rates.values()),
        replace(first.left, text=first.text) if first else _ZERO,
        tuple(initial[name].right if name in initial else _ZERO for name in states),
        tuple(doses),
    )


def _check_initial(
    each: Statement, earlier: Mapping[str, Statement], states: Sequence[str]
) -> None:
    dose = f"for a later change write {each.name}({each.left.text}) += ..."
    if first := earlier.get(str(each.name)):
        raise each.error(f"{each.name} has an initial value already, {first.text!r:.60}; {dose}")
    for first in earlier.values():
        if first.left.program != each.left.program:
            raise each.error(
                f"all initial values are at one time, that of {first.text!r:.60}; {dose}"
            )
    if used := [name for name in each.right.names if name in states]:
        raise each.error(
            f"an initial value may not use the state {used[0]}; "
            f"name that value, as in {used[0]}0, and use the name in both places"
        )
