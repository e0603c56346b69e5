"""A verdict in words: the cause, and what to change."""

import math
from typing import NamedTuple

import numpy as np

from vintagefit.peide import _status
from vintagefit.peide._arguments import Problem
from vintagefit.peide._model import usual_sizes
from vintagefit.peide._result import PeideResult
from vintagefit.peide.checking._verdict import Fault, Verdict
from vintagefit.peide.original._numal import Array

_VOID = 100.0  # an interval, relative to its parameter and to the starting value


class Names(NamedTuple):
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


class Advice(Verdict):
    """Checks a result when it is made."""

    def __init__(self, problem: Problem, result: PeideResult, names: Names) -> None:
        super().__init__(problem, result.par, result.residuals)
        self.result, self.names, self.pulse = result, names, self.accurate.inputs.pulse

    def trouble(self) -> str:
        """Empty if the result can be trusted."""
        names = self.names
        if self.fault is Fault.DERIVATIVES:
            return f"neither the estimates nor their intervals can be trusted, since {self.cause}"
        if self.result.status not in _status.CONVERGED:
            return f"the process broke off: {self.result.message}; {self._remedy()}"
        if self.fault is Fault.UNCHECKED:
            return (
                "the result could not be checked, because an accurate integration at its "
                f"parameters failed: {self.cause}; see whether the equations are defined and "
                f"smooth there, or compare with a finer run: {names.finer}"
            )
        if self.fault is Fault.COARSE:
            said = "the integration was too coarse to trust: "
            said += f"its values are off by {self.error:.3g} in norm"
            if self.best is None:
                return f"{said}; {self._finer()}"
            what = "its minimum" if self.best.converged else "a better fit"
            said += f", and an accurate one has {what} at {_listed(self.best.par, 6)}"
            also = f"; also {self._restart()}, with {names.damping}" if self.pulse is None else ""
            return f"{said}; {self._finer()}{also}"
        if self.fault is Fault.SHORT and self.best is not None:
            # From the better start, a component far below its ymax would be the next complaint.
            mend, also = (names.mend, "") if self.ymax is None else ("", f"; also, {self._scale()}")
            return (
                "the search stopped short of the minimum: the residuals' norm can fall from "
                f"{self.norm:.6g} to {math.hypot(*self.best.residuals):.6g}; {self._restart()}, "
                f"with {names.damping}{mend}, or estimate logarithms if the parameters differ in "
                f"size{also}"
            )
        return ""

    def void_intervals(self) -> str:
        """Why a fit without trouble has intervals that say nothing; empty if it has none."""
        limits = _VOID * np.maximum(np.abs(self.par), usual_sizes(self.problem.start))
        void = self.result.independent_interval > limits
        if not void.any():
            return ""
        right = np.sqrt(self.problem.m * self.result.fa) * self.errors
        lost = void & ~(right <= limits)
        places = np.flatnonzero(lost if lost.any() else void)
        which = ", ".join(f"{self.names.par}[{j}]" for j in places)
        if lost.any():
            return (
                f"the data do not determine {which}: other values fit as well; "
                "make a parameter a constant of the model, or observe more"
            )
        return (
            "PEIDE's confidence intervals are void, since its derivatives miss the effect of "
            f"{which}, as they do for the time of a switch; an accurate integration gives the "
            f"joint intervals {_listed(right, 4)}"
        )

    def _remedy(self) -> str:
        """For a process that broke off."""
        status, names = self.result.status, self.names
        if status in (_status.REFUSED["jac_dfdy"], _status.REFUSED["jac_dfdp"]):
            return "mend that function, or leave it out to have it approximated"
        if self.fault is Fault.UNCHECKED:
            return (
                f"an accurate integration fails too ({self.cause}), so check the equations, "
                f"or start from values of {names.par} at which the solution lasts"
            )
        again = self._restart()
        if status == _status.TOO_MANY_INTEGRATIONS:
            remedy = ", or ".join(filter(None, [again, f"raise {names.integrations}"]))
            return f"{remedy}; {self._finer()}" if self.fault is Fault.COARSE else remedy
        if self.fault is Fault.COARSE:
            steps = f"raise {names.steps}" if "steps did not reach" in self.result.message else ""
            return "; ".join(filter(None, [steps, self._finer(), again]))
        if not again:
            return f"that was at a trial point, so raise {names.lambda0} for shorter steps"
        # The minimum may lie close to where the solution fails, and need a finer integration.
        also = f" and {names.finer}" if self.ymax is None else f"; also, {self._scale()}"
        return f"that was at a trial point, so {again}{also}"

    def _restart(self) -> str:
        best = self.best
        return f"fit again from {self.names.par} = {_listed(best.par, 7)}" if best else ""

    def _finer(self) -> str:
        if self.pulse is None:
            return self._scale()
        return (
            f"the equations change abruptly at t = {self.pulse:.6g}, and PEIDE can step over a "
            f"pulse at any tolerance: use {self.names.fit} with differential equations, which "
            "stops at every switch and dose"
        )

    def _scale(self) -> str:
        """How to make the integration finer, with a smaller ymax if that is needed."""
        if self.ymax is None:
            return self.names.finer
        return (
            f"a component starts far below its {self.names.ymax}, to which the error is relative: "
            f"set {self.names.ymax} = {_listed(self.ymax, 3)}, and {self.names.finer}"
        )


def _listed(values: Array, digits: int) -> str:
    return f"[{', '.join(f'{value:.{digits}g}' for value in values)}]"
