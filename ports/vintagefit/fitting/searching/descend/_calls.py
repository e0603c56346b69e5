"""Calls one old program until the judge is satisfied, or nothing more is gained."""

import io
import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.models._model import Model
from vintagefit.fitting.posing._checks import model_advice
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.searching._linearization import Linearization, linearize
from vintagefit.fitting.searching._outcomes import Plan
from vintagefit.fitting.searching._stack import stack_of
from vintagefit.fitting.searching.descend._methods import METHODS
from vintagefit.fitting.searching.descend._program_call import Call
from vintagefit.fitting.searching.descend._steps import minimize
from vintagefit.fitting.searching.judge._verdict import (
    SHARP,
    UNCONFIRMED,
    Verdict,
    hidden_gain,
    is_stationary,
    judge,
)
from vintagefit.results._path import SearchPath

_MOST_CALLS = 500
_PATIENCE = 100  # iterations with errors in x, before stacked steps are tried
_STEEP = 1e-6  # an error in y over that in x times the slope, below which they are tried first
_MOST_POLISHES = 30
_POLISHED = 1e-9  # the relative step that may remain
_PROGRESS = 1e-9  # a relative fall of the sum that earns another call
_INTEGRATED_ATTEMPTS = 2
_INTEGRATED_PROGRESS = 1e-6
_STRAIGHT, _SLIGHT = 3e-4, 5e-5  # in standard errors, and relative: the slopes do not change
_TRUSTED = 1e-3  # an integration's error, relative to the data, that leaves its slopes usable


class End(NamedTuple):
    point: Linearization
    verdict: Verdict
    reason: str


class Calls:
    """One descent. An attempt calls the program with one set of settings while the sum falls.

    `iterations` and `evaluations` are the program's. `problem.calls` has the judge's too.
    """

    def __init__(self, problem: Problem, plan: Plan, stage: str = "") -> None:
        self.problem, self.method = replace(problem, calls=0), METHODS[plan.method]
        if self.method.orthogonal and problem.x_error is None:  # an implicit model holds its errors
            self.method = METHODS["ols"]
        # An integration takes as long as a hundred formulas.
        usual = self.method.iterations * len(problem.parameters.wanted)
        if problem.model.noise:
            usual //= 20
        self.limit = int(min(plan.max_iterations or usual, 1e9))
        self.listing = io.StringIO() if plan.listing else None
        self._progress, self._stage = plan.progress, stage + plan.method
        self.iterations = self.evaluations = self.polishes = self._calls = 0
        self.steps = np.zeros(2, np.intp)
        """The iterations and evaluations of any stacked steps."""
        self.paths: list[SearchPath] = []
        self._first: Linearization | None = None

    def tick(self) -> None:
        self._progress(f"{self._stage}: {self.problem.calls} evaluations")

    @cached_property
    def report(self) -> str:
        return self.listing.getvalue() if self.listing else ""

    def run(self) -> End:
        self.tick()
        if finer := self.problem.model.finer():
            return self._integrating(finer.finer() or finer)
        end = self._attempts(self.method.attempts)
        return end if end.verdict.fault else end._replace(point=self._polish(end.point))

    def began_at(self, end: End) -> bool:
        """Whether the start was already within a tenth of a standard error of the minimum."""
        if end.verdict.fault or not (first := self._first):
            return False
        unseen = 0.01 * end.point.variance + hidden_gain(first, first.rounding)
        return bool(first.total - first.slack <= end.point.total + unseen)

    def _integrating(self, fine: Model) -> End:
        """Descend with a coarse integration if the method can bear its noise, then a fine one."""
        start = None
        if self.method.polishes:
            end = self._confirmed(self._attempts(1))
            if not end.verdict.fault or self._spent() or not end.point.sound:
                return end
            start = end.point.beta
        self._use(fine, start)
        return self._confirmed(self._attempts(_INTEGRATED_ATTEMPTS))

    def _use(self, model: Model, start: Array | None = None) -> None:
        known = self.problem.parameters
        problem = self.problem.starting_at(known.start if start is None else start)
        self.problem = replace(problem, model=model, calls=self.problem.calls)

    def _confirmed(self, end: End) -> End:
        """An integration's error is known only by a finer one, which then gives the last digits."""
        if end.verdict.fault or not (finer := self.problem.model.finer()):
            return end
        self._use(finer, end.point.beta)
        problem = self.problem
        point = linearize(problem, end.point.beta, None)
        error = np.linalg.norm(problem.weigh(point.fitted - end.point.fitted))
        if point.sound and error <= _TRUSTED * np.linalg.norm(problem.weigh(problem.y)):
            point = self._polish(point)
            return end._replace(point=point) if is_stationary(point) else self._descend(point, 0)
        return end._replace(verdict=Verdict(UNCONFIRMED))

    def _attempts(self, most: int) -> End:
        problem = self.problem
        delta = None if problem.x_error is None else np.zeros(problem.x.shape)
        start = linearize(problem, problem.parameters.start, delta)
        self._first = self._first or start
        best = self._descend(start, 0) if delta is None else self._descend_orthogonally(start)
        for attempt in range(1, most):
            # Other settings may get on from where the search stuck, or keep it from going there.
            also_from_start = not problem.model.noise and best.point is not start
            for point in (best.point, start) if also_from_start else (best.point,):
                if not best.verdict.fault or self._spent():
                    return best
                end = self._descend(point, attempt)
                margin = 1 + _PROGRESS if not end.verdict.fault else 1 - _PROGRESS
                if end.point.total < margin * best.point.total:
                    best = end
        return best

    def _descend_orthogonally(self, start: Linearization) -> End:
        """Where the errors in x outweigh those in y, ODRPACK95 can only crawl along the curve.

        Stacked steps then bring it near the minimum, since they move the x's with the parameters.
        """
        problem, end = self.problem, None
        if (start.weights / problem.weights).min() > _STEEP or self.listing:
            end = self._descend(start, 0, _PATIENCE)
            if end.verdict.sharp or self._spent():
                return end
        points, self.steps[:1] = minimize(
            stack_of(problem, self.steps[1:]), start.beta[:, None].copy()
        )
        other = linearize(problem, points.beta[:, 0], points.delta[..., 0])
        best = end.point if end else start
        return self._descend(other if other.total < best.total else best, 0)

    def explain(self, end: End) -> str:
        at_limit = self.iterations >= self.limit
        if not end.verdict.fault:
            return "the last one allowed ended at the minimum" if at_limit else end.reason
        fault, remedy = end.verdict.in_words(end.point)
        advice = model_advice(self.problem, end.point.fitted)
        if at_limit:
            remedy = advice or "raise it or start elsewhere"
            return f"the iteration limit was reached, and {fault}; {remedy}"
        return f"the search stopped, but {fault}; {advice or remedy}"

    def _spent(self) -> bool:
        return self.iterations >= self.limit or self._calls >= _MOST_CALLS

    def _descend(self, point: Linearization, attempt: int, most: int | None = None) -> End:
        last = self.limit if most is None else min(self.limit, self.iterations + most)
        while True:
            end = self._call(point, attempt, last - self.iterations)
            if end.verdict.sharp or self._spent() or self.iterations >= last:
                return end
            progress = _INTEGRATED_PROGRESS if point.problem.model.noise else _PROGRESS
            if not (end.point.total < (1 - progress) * point.total or end.verdict.lower):
                return end
            point = end.verdict.lower or end.point

    def _call(self, point: Linearization, attempt: int, most: int) -> End:
        self._calls += 1
        if not math.isfinite(point.total):
            return End(point, judge(point), "the model is undefined")
        if not most:
            return End(point, judge(point), "the iteration limit was reached")
        if not point.free.any() and point.delta is None:
            return End(point, judge(point), "every parameter presses on a bound")
        if self.listing and self._calls > 1:
            self.listing.write(f"\n[vintagefit calls the program again: call {self._calls}]\n\n")
        call = Call(point.problem, point, most, attempt, self.listing, self.tick)
        before, stop = point.problem.calls, self.method.run(call)
        if path := stop.path:
            self.paths.append(replace(path, evaluations=path.evaluations + self.evaluations))
        self.iterations += stop.iterations
        self.evaluations += point.problem.calls - before
        if np.isfinite(stop.beta).all():
            reached = linearize(point.problem, stop.beta, stop.delta)
            if reached.total <= point.total * (1 + _PROGRESS):
                point = reached
        return End(point, judge(point), stop.reason)

    def _polish(self, point: Linearization) -> Linearization:
        """Win the last digits by Gauss-Newton steps, whose gain the rounding of the sum hides."""
        for _ in range(_MOST_POLISHES if self.method.polishes else 0):
            before, step = point.free_axes.gradient, point.free_axes.step
            if (np.abs(step) <= _POLISHED * np.abs(point.beta)).all():
                break
            if point.problem.model.noise and _is_straight(point):
                self.polishes += 1
                return point.extrapolated(step)  # which spares two integrations
            new = point.moved(step)
            if not (new.sound and new.total <= point.total + hidden_gain(point, point.rounding)):
                break
            axes = new.free_axes
            if axes.undetermined.any() or axes.gradient @ axes.gradient >= before @ before:
                break
            point = new
            self.polishes += 1
        return point


def _is_straight(point: Linearization) -> bool:
    """Whether the step that remains is so short that the model is linear over it."""
    axes = point.free_axes
    is_slight = (np.abs(axes.step) <= _SLIGHT * np.abs(point.beta)).all()
    return bool(
        axes.gradient @ axes.gradient <= (_STRAIGHT if is_slight else SHARP) ** 2 * point.variance
    )
