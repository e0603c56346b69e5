"""A verdict in words: the cause, and what to change."""

from dataclasses import dataclass

from vintagefit.peide import _status
from vintagefit.peide._result import PeideResult
from vintagefit.peide.checking._verdict import Fault, Verdict
from vintagefit.peide.original._numal import Array


@dataclass(frozen=True)
class Names:
    """What the caller calls the things to change."""

    par: str = "par"
    ymax: str = "ymax"
    finer: str = "lower in_[2], the local error bound, and in_[1], the minimal step"
    damping: str = "a far smaller lambda, in_[6]"
    lambda0: str = "lambda, in_[6],"
    integrations: str = "in_[5]"
    steps: str = "max_steps"
    fit: str = "vintagefit.fit"


def complaint(result: PeideResult, verdict: Verdict, names: Names) -> str:
    """Empty if the result can be trusted."""
    if result.status not in _status.CONVERGED:
        return f"the process broke off: {result.message}; {_remedy(result, verdict, names)}"
    if verdict.fault is Fault.UNCHECKED:
        return (
            "the result could not be checked, because an accurate integration at its parameters "
            f"failed: {verdict.cause}; see whether the equations are defined and smooth there, "
            f"or compare with a finer run: {names.finer}"
        )
    if verdict.fault is Fault.COARSE:
        return (
            f"the integration was too coarse to trust: its values are off by {verdict.error:.3g} "
            f"in norm{_lower_point(verdict)}; {_finer(verdict, names)}"
        )
    if verdict.fault is Fault.SHORT:
        return (
            "the search stopped short of the minimum: the residuals' norm can fall from "
            f"{verdict.norm:.6g} to {verdict.best_norm:.6g}; {_restart(verdict, names)}, "
            f"with {names.damping}, or estimate logarithms if the parameters differ in size"
        )
    return ""


def _remedy(result: PeideResult, verdict: Verdict, names: Names) -> str:
    if result.status in (_status.JAC_DFDY_FALSE, _status.JAC_DFDP_FALSE):
        return "mend that function, or leave it out to have it approximated"
    if verdict.fault is Fault.UNCHECKED:
        return (
            f"an accurate integration fails too ({verdict.cause}), so check the equations, "
            f"or start from values of {names.par} at which the solution lasts"
        )
    again = [] if verdict.best is None else [_restart(verdict, names)]
    if result.status == _status.TOO_MANY_INTEGRATIONS:
        remedy = ", or ".join([*again, f"raise {names.integrations}"])
        coarse = verdict.fault is Fault.COARSE
        return f"{remedy}; {_finer(verdict, names)}" if coarse else remedy
    if verdict.fault is Fault.COARSE:
        steps = [f"raise {names.steps}"] if "steps did not reach" in result.message else []
        return "; ".join([*steps, _finer(verdict, names), *again])
    # The minimum may lie close to where the solution fails, and need a finer integration.
    remedy = (
        f"{again[0]} and {names.finer}" if again else f"raise {names.lambda0} for shorter steps"
    )
    return f"that was at a trial point, so {remedy}"


def _restart(verdict: Verdict, names: Names) -> str:
    assert verdict.best is not None
    return f"fit again from {names.par} = {_listed(verdict.best, 7)}"


def _finer(verdict: Verdict, names: Names) -> str:
    if verdict.pulse is not None:
        return (
            f"the equations change abruptly at t = {verdict.pulse:.6g}, and PEIDE can step over a "
            f"pulse at any tolerance: use {names.fit} with differential equations, which stops at "
            "every switch and dose"
        )
    if verdict.ymax is not None:
        return (
            f"a component starts far below its {names.ymax}, to which the error is relative: "
            f"set {names.ymax} = {_listed(verdict.ymax, 3)}, and {names.finer}"
        )
    return names.finer


def _lower_point(verdict: Verdict) -> str:
    if verdict.best is None:
        return ""
    what = "its minimum" if verdict.converged else "a better fit"
    return f", and an accurate one has {what} at {_listed(verdict.best, 6)}"


def _listed(values: Array, digits: int) -> str:
    return f"[{', '.join(f'{value:.{digits}g}' for value in values)}]"
