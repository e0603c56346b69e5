"""A verdict in words: the cause, and what to change."""

from dataclasses import dataclass

import numpy as np

from vintagefit.peide import _status
from vintagefit.peide._model import usual_sizes
from vintagefit.peide._result import PeideResult
from vintagefit.peide.checking._verdict import Fault, Verdict
from vintagefit.peide.original._numal import Array

_VOID = 100.0  # an interval, relative to its parameter and to the starting value


@dataclass(frozen=True)
class Names:
    """What the caller calls the things to change."""

    par: str = "par"
    ymax: str = "ymax"
    finer: str = "lower in_[2], the local error bound, and in_[1], the minimal step"
    damping: str = "a far smaller lambda, in_[6]"
    mend: str = ""  # ends `finer`, and follows `damping` where that stands alone
    lambda0: str = "lambda, in_[6],"
    integrations: str = "in_[5]"
    steps: str = "max_steps"
    fit: str = "vintagefit.fit"


def complaint(result: PeideResult, verdict: Verdict, names: Names) -> str:
    """Empty if the result can be trusted."""
    if verdict.fault is Fault.DERIVATIVES:
        return f"neither the estimates nor their intervals can be trusted, since {verdict.cause}"
    if result.status not in _status.CONVERGED:
        return f"the process broke off: {result.message}; {_remedy(result, verdict, names)}"
    if verdict.fault is Fault.UNCHECKED:
        return (
            "the result could not be checked, because an accurate integration at its parameters "
            f"failed: {verdict.cause}; see whether the equations are defined and smooth there, "
            f"or compare with a finer run: {names.finer}"
        )
    if verdict.fault is Fault.COARSE:
        remedy = _finer(verdict, names)
        if verdict.best is not None and verdict.pulse is None:
            remedy += f"; also {_restart(verdict, names)}, with {names.damping}"
        return (
            f"the integration was too coarse to trust: its values are off by {verdict.error:.3g} "
            f"in norm{_lower_point(verdict)}; {remedy}"
        )
    if verdict.fault is Fault.SHORT:
        # From the better start, a small seed would be the next complaint.
        mend, seed = (names.mend, "") if verdict.ymax is None else ("", _seed(verdict.ymax, names))
        return (
            "the search stopped short of the minimum: the residuals' norm can fall from "
            f"{verdict.norm:.6g} to {verdict.best_norm:.6g}; {_restart(verdict, names)}, "
            f"with {names.damping}{mend}, or estimate logarithms if the parameters differ in size"
            + (seed and f"; also, {seed}")
        )
    return ""


def void_intervals(result: PeideResult, verdict: Verdict, start: Array, names: Names) -> str:
    """Why a sound fit has intervals that say nothing; empty if it has none."""
    limits = _VOID * np.maximum(np.abs(result.par), usual_sizes(start))
    void = result.independent_interval > limits
    if verdict.errors is None or not void.any():
        return ""
    right = np.sqrt(len(start) * result.fa) * verdict.errors
    lost = void & ~(right <= limits)
    which = ", ".join(f"{names.par}[{j}]" for j in np.flatnonzero(lost if lost.any() else void))
    if lost.any():
        return (
            f"the data do not determine {which}: other values fit as well; "
            "make a parameter a constant of the model, or observe more"
        )
    return (
        f"PEIDE's confidence intervals are void, since its derivatives miss the effect of {which}, "
        "as they do for the time of a switch; an accurate integration gives the joint intervals "
        f"{_listed(right, 4)}"
    )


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
    if again and verdict.ymax is not None:
        return f"that was at a trial point, so {again[0]}; also, {_seed(verdict.ymax, names)}"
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
    return names.finer if verdict.ymax is None else _seed(verdict.ymax, names)


def _seed(ymax: Array, names: Names) -> str:
    return (
        f"a component starts far below its {names.ymax}, to which the error is relative: "
        f"set {names.ymax} = {_listed(ymax, 3)}, and {names.finer}"
    )


def _lower_point(verdict: Verdict) -> str:
    if verdict.best is None:
        return ""
    what = "its minimum" if verdict.converged else "a better fit"
    return f", and an accurate one has {what} at {_listed(verdict.best, 6)}"


def _listed(values: Array, digits: int) -> str:
    return f"[{', '.join(f'{value:.{digits}g}' for value in values)}]"
