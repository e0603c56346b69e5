"""Calls one program until the common check is satisfied, or nothing more is gained."""

import io
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.searching._linearization import Linearization, linearize
from vintagefit.fitting.searching._methods import Method
from vintagefit.fitting.searching._program_call import Call
from vintagefit.fitting.searching._verdict import Verdict, hidden_gain, judge

_MOST_CALLS = 500
_PATIENCE = 100  # iterations with errors in x, before another start is tried
_MOST_POLISHES = 12
_POLISHED = 1e-9  # the relative step that may remain
_PROGRESS = 1e-9  # a relative fall of the sum that earns another call
_TOUCHING = 1e-12  # a parameter that has come this close to a bound, relatively, is on it


class End(NamedTuple):
    point: Linearization
    verdict: Verdict
    reason: str


@dataclass
class Search:
    problem: Problem
    method: Method
    limit: int
    listing: io.StringIO | None
    tick: Callable[[], None]
    iterations: int = 0
    calls: int = 0

    def run(self) -> End:
        end = self._attempts()
        if end.verdict.fault is None and self.method.polishes:
            return end._replace(point=self._polish(end.point))
        return end

    def _attempts(self) -> End:
        problem = self.problem
        delta = np.zeros(problem.x.shape) if self.method.orthogonal else None
        start = linearize(problem, problem.parameters.start, delta)
        best = self._descend(start, 0) if delta is None else self._descend_orthogonally(start)
        for attempt in range(1, self.method.attempts):
            # Other settings may get on from where the search stuck, or keep it from going there.
            for point in (best.point, start) if best.point is not start else (start,):
                if best.verdict.fault is None or self._spent():
                    return best
                end = self._descend(point, attempt)
                margin = 1 + _PROGRESS if end.verdict.fault is None else 1 - _PROGRESS
                if end.point.total < margin * best.point.total:
                    best = end
        return best

    def _descend_orthogonally(self, start: Linearization) -> End:
        """Far from a steep curve the search crawls, and does better from the fit with exact x."""
        end = self._descend(start, 0, _PATIENCE)
        if end.verdict.sharp or self._spent():
            return end
        twin = replace(self.problem, x_error=None, calls=0)
        exact = self._descend(linearize(twin, start.beta, None), 0, _PATIENCE)
        self.problem.calls += twin.calls
        other = self._descend(linearize(self.problem, exact.point.beta, start.delta), 0, _PATIENCE)
        end = other if other.point.total < end.point.total else end
        return end if end.verdict.sharp or self._spent() else self._descend(end.point, 0)

    def explain(self, end: End) -> str:
        fault, at_limit = end.verdict.fault, self.iterations >= self.limit
        if fault is None:
            return "the last one allowed ended at the minimum" if at_limit else end.reason
        if at_limit:
            return f"the iteration limit was reached, and {fault}; raise it or start elsewhere"
        return f"the search stopped, but {fault}; {end.verdict.remedy}"

    def _polish(self, point: Linearization) -> Linearization:
        """Win the last digits, which the rounding of a large sum hides from the program.

        It is called on data from which the part that no parameter explains has been taken.
        Their minimum is at the same place, to first order, but their sum is nearly zero.
        """
        axes = point.axes(point.free)
        for _ in range(_MOST_POLISHES):
            step = axes.step
            if (np.abs(step) <= _POLISHED * np.abs(point.beta)).all():
                break
            change = step[self.problem.parameters.varied] @ point.slopes / point.weights
            twin = replace(self.problem, y=point.fitted + change, calls=0)
            stop = self.method.run(Call(twin, point, 1, 0, None, self.tick))
            self.problem.calls += twin.calls
            new = linearize(self.problem, stop.beta, None)
            if not (new.sound and new.total <= point.total + hidden_gain(point, point.rounding)):
                break
            before, axes = axes.gradient, new.axes(new.free)
            if axes.undetermined.any() or axes.gradient @ axes.gradient >= before @ before:
                break
            point = new
        return point

    def _spent(self) -> bool:
        return self.iterations >= self.limit or self.calls >= _MOST_CALLS

    def _descend(self, point: Linearization, attempt: int, most: int | None = None) -> End:
        last = self.limit if most is None else min(self.limit, self.iterations + most)
        while True:
            end = self._call(point, attempt, last - self.iterations)
            if end.verdict.sharp or self._spent() or self.iterations >= last:
                return end
            fallen = end.point.total < (1 - _PROGRESS) * point.total
            if not (
                fallen or end.verdict.lower or (end.point.unhindered != point.unhindered).any()
            ):
                return end
            point = end.verdict.lower or end.point

    def _call(self, point: Linearization, attempt: int, most: int) -> End:
        self.calls += 1
        if not most:
            return End(point, judge(point), "the iteration limit was reached")
        if not point.free.any() and point.delta is None:
            return End(point, judge(point), "every parameter presses on a bound")
        if self.listing and self.calls > 1:
            self.listing.write(f"\n[vintagefit calls the program again: call {self.calls}]\n\n")
        call = Call(point.problem, point, most, attempt, self.listing, self.tick)
        stop = self.method.run(call)
        self.iterations += stop.iterations
        known, beta = self.problem.parameters, stop.beta
        if known.bounded:
            for bound in (known.lower, known.upper):
                touching = np.abs(beta - bound) < _TOUCHING * np.abs(point.beta - bound)
                beta = np.where(touching & np.isfinite(bound), bound, beta)
        if np.isfinite(beta).all():
            reached = linearize(point.problem, beta, stop.delta)
            if reached.total <= point.total * (1 + _PROGRESS):
                point = reached
        return End(point, judge(point), stop.reason)
