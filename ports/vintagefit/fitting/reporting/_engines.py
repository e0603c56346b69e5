"""The account of which code did the work. Each piece of code that takes steps is an engine."""

from collections.abc import Iterable, Iterator

from vintagefit.fitting.models._implicit import ImplicitModel
from vintagefit.fitting.reporting._record import Record
from vintagefit.fitting.searching._outcomes import CHECK, PROFILE, SHOOTING, START, STEPS
from vintagefit.fitting.searching.descend._methods import METHODS
from vintagefit_legacy.host.messages import counted

_OURS = {
    START: "search for start values",
    SHOOTING: SHOOTING,
    STEPS: STEPS,
    CHECK: CHECK,
    PROFILE: PROFILE,
}


def _totals(results: list[Record]) -> dict[str, list[int]]:
    """Each engine's iterations and evaluations. In a shared fit, one group has them all."""
    totals: dict[str, list[int]] = {}
    for result in results[:1] if results[0]._whole else results:
        for name, own in result.engines.items():
            iterations, evaluations = totals.get(name, (0, 0))
            totals[name] = [iterations + own["iterations"], evaluations + own["evaluations"]]
    return totals


def title(results: Iterable[Record]) -> str:
    """The method, and in brackets the engines that found the minimum."""
    results = list(results)
    method, totals = METHODS[results[0].method], _totals(results)
    engines = method.program
    if STEPS in totals:
        engines = f"vintagefit's {STEPS}" + (f" and {engines}" if engines in totals else "")
    elif all(each.found_starts and each.began_at_minimum for each in results if each.converged):
        engines = f"vintagefit's own search, confirmed by {engines}" if START in totals else engines
    if isinstance(results[0]._curve.model, ImplicitModel):
        engines += ", on distances that vintagefit computes"
    return f"{method.title} ({engines})"


def work(results: Iterable[Record]) -> Iterator[str]:
    results = list(results)
    program, parts = METHODS[results[0].method].program, []
    ran = [each.began_at_minimum for each in results if program in each.engines]
    for name, (iterations, evaluations) in _totals(results).items():
        who = f"vintagefit's {_OURS[name]}" if name in _OURS else name
        if name == program and all(ran):
            who += ", which began at the minimum"
        steps = f"{counted(iterations, 'iteration')} and " if iterations or name == program else ""
        parts.append(f"  {who}: {steps}{counted(evaluations, 'evaluation')}")
    if parts:
        yield from ("Work done, with the evaluations of the model:", *parts)
