"""The statements of a model, checked against each other and with abbreviations written out."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from vintagefit.fitting.models._system import Dose, System
from vintagefit.formulas._expression import ZERO, Expression
from vintagefit.formulas._statements import Statement

_MOST_STEPS = 100_000  # of one formula with its abbreviations written out


def defined_names(statements: Sequence[Statement]) -> dict[str, Statement]:
    """The statement that defines each state and each abbreviation."""
    defined: dict[str, Statement] = {}
    for each in statements:
        if each.name is not None and each.kind in ("equation", "definition"):
            if first := defined.get(each.name):
                remedy = "give one of them another name"
                if first.kind != each.kind:
                    remedy += f", or write {each.name}(0) = ... for an initial value"
                cause = f"{each.name} is defined twice, first by {first.text!r:.60}"
                raise each.error(f"{cause}; {remedy}")
            defined[each.name] = each
    return defined


def write_out(statements: Sequence[Statement], times: Collection[str]) -> list[Statement]:
    """Substitute the abbreviations. The `times`, all names of the time, become the first one."""
    equations = [each for each in statements if each.kind == "equation"]
    meanings = dict.fromkeys(times, equations[0].left) if equations else {}

    def in_full(each: Statement, part: Expression) -> Expression:
        uses = (step for step in part.program if isinstance(step, str) and step in meanings)
        if sum(len(meanings[name].program) for name in uses) > _MOST_STEPS:
            raise each.error(f"with its abbreviations it has over {_MOST_STEPS} terms; simplify it")
        return part.substitute(meanings)

    abbreviations = {e.name: e for e in statements if e.name and e.kind == "definition"}
    order = TopologicalSorter({name: each.right.names for name, each in abbreviations.items()})
    try:
        for name in filter(abbreviations.__contains__, order.static_order()):
            meanings[name] = in_full(abbreviations[name], abbreviations[name].right)
    except CycleError as error:
        circle = error.args[1][::-1]
        cause = f"the abbreviations run in a circle, {' needs '.join(circle)}"
        raise abbreviations[circle[0]].error(cause) from None
    written = []
    for each in statements:
        left = each.left if each.kind == "definition" else in_full(each, each.left)
        written.append(replace(each, left=left, right=in_full(each, each.right)))
    return written


def system_of(statements: Sequence[Statement]) -> System | None:
    """The differential equations with their initial values and doses, if there are any."""
    rates = {str(each.name): each for each in statements if each.kind == "equation"}
    if not rates:
        return None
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
        else:
            _check_initial(each, initial, states)
            initial[each.name] = each
    first = next(iter(initial.values()), None)
    origin = replace(first.left, text=first.text) if first else ZERO
    values = tuple(initial[name].right if name in initial else ZERO for name in states)
    right_sides = tuple(each.right for each in rates.values())
    return System(time, states, right_sides, origin, values, tuple(doses))


def _check_initial(each: Statement, earlier: dict[str, Statement], states: Sequence[str]) -> None:
    dose = f"for a later change write {each.name}({each.left.text}) += ..."
    if first := earlier.get(str(each.name)):
        raise each.error(f"{each.name} has an initial value already, {first.text!r:.60}; {dose}")
    for first in earlier.values():
        if first.left.program != each.left.program:
            cause = f"all initial values are at one time, that of {first.text!r:.60}"
            raise each.error(f"{cause}; {dose}")
    if used := [name for name in each.right.names if name in states]:
        raise each.error(
            f"an initial value may not use the state {used[0]}; "
            f"name that value, as in {used[0]}0, and use the name in both places"
        )
