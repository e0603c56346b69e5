"""Calls one program until the common check is satisfied, or nothing more is gained."""

import io
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vintagefit.fitting.posing._checks import offset_advice
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.searching._linearization import Linearization, linearize
from vintagefit.fitting.searching._methods import Method
from vintagefit.fitting.searching._program_call import Call
from vintagefit.fitting.searching._verdict import SHARP, Verdict, hidden_gain, judge

_MOST_CALLS = 500
_PATIENCE = 100  # iterations with errors in x, before another start is tried
_MOST_POLISHES = 12
_POLISHED = 1e-9  # the relative step that may remain
_PROGRESS = 1e-9  # a relative fall of the sum that earns another call
_MATERIAL = 2e-3  # an error of the integration that counts, in standard errors
_UNSEEN = 1e-7  # one that does not, relative to the data, however well they are fitted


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
        """An integration's error is known only by a finer one. If it counts, the search goes on."""
        end = self._polished()
        while (finer := self.problem.model.finer()) and end.point.sound:
            problem, point = self.problem, end.point
            error = np.linalg.norm(
                problem.weigh(finer.values(problem.x, point.beta) - point.fitted)
            )
            if error <= _MATERIAL * math.sqrt(point.variance):
                break
            if finer.finer() is None or not math.isfinite(error):
                if end.verdict.fault or error <= _UNSEEN * np.linalg.norm(problem.weigh(problem.y)):
                    break
                fault = "a finer integration does not confirm the solution"
                remedy = "smooth any switch on a state, or fit a shorter stretch of time"
                return end._replace(verdict=Verdict(fault, remedy))
            self.problem = replace(
                problem.starting_at(point.beta), model=finer, calls=problem.calls
            )
            end = self._polished()
        return end

    def _polished(self) -> End:
        end = self._attempts()
        if end.verdict.fault is None and self.method.polishes:
            return end._replace(point=_polish(end.point))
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
        remedy = offset_advice(self.problem) if self.problem.model.exact else None
        return f"the search stopped, but {fault}; {remedy or end.verdict.remedy}"

    def _spent(self) -> bool:
        return self.iterations >= self.limit or self.calls >= _MOST_CALLS

    def _descend(self, point: Linearization, attempt: int, most: int | None = None) -> End:
        last = self.limit if most is None else min(self.limit, self.iterations + most)
        while True:
            end = self._call(point, attempt, last - self.iterations)
            if end.verdict.sharp or self._spent() or self.iterations >= last:
                return end
            if not (end.point.total < (1 - _PROGRESS) * point.total or end.verdict.lower):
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
        if np.isfinite(stop.beta).all():
            reached = linearize(point.problem, stop.beta, stop.delta)
            if reached.total <= point.total * (1 + _PROGRESS):
                point = reached
        return End(point, judge(point), stop.reason)


def _polish(point: Linearization) -> Linearization:
    """Win the last digits by Gauss-Newton steps, whose gain the rounding of the sum hides."""
    noisy = point.problem.model.noise
    for _ in range(_MOST_POLISHES):
        before, step = point.free_axes.gradient, point.free_axes.step
        if (np.abs(step) <= _POLISHED * np.abs(point.beta)).all():
            break
        if noisy and before @ before <= (10 * SHARP) ** 2 * point.variance:
            break
        new = point.moved(step)
        if not (new.sound and new.total <= point.total + hidden_gain(point, point.rounding)):
            break
        axes = new.free_axes
        if axes.undetermined.any() or axes.gradient @ axes.gradient >= before @ before:
            break
        point = new
    return point
