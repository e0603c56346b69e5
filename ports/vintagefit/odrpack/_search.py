"""The trust-region iteration (Boggs, Byrd and Schnabel, 1987), within the bounds.

An iteration tries a step as long as the radius, stretches it while that pays (Dennis and
Schnabel, 1983), and takes it if the sum fell. Otherwise it tries again with a smaller radius.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import add, mul

import numpy as np

from vintagefit.odrpack import _info
from vintagefit.odrpack._arrays import EPSILON
from vintagefit.odrpack._derivatives import Jacobians
from vintagefit.odrpack._elimination import eliminate
from vintagefit.odrpack._model import FOR_SUM, Model, Rejected
from vintagefit.odrpack._problem import Problem
from vintagefit.odrpack._state import Point, State, Step, weigh
from vintagefit.odrpack._triangle import Triangle
from vintagefit.odrpack._trust_region import GAVE_UP, Linearisation

# Ratios of the actual to the predicted reduction.
_ACCEPTABLE = 1e-4
_POOR = 0.25
_FAIR = 0.5
_GOOD = 0.75
_SUSPECT = 2.0

_HARDEST_CUT = 0.1  # of the radius
_DISASTER = 10.0  # a growth of the norm that says nothing about the sum's shape
_MOST_TRIALS = 101  # in one iteration
_MEASURABLE = math.sqrt(EPSILON)  # a relative reduction that rounding cannot fake


@dataclass(slots=True)
class Outcome:
    """How a trial step fared. The reductions and the slope are relative to the sum."""

    point: Point | None  # None if FCN rejected it
    norm: float
    length: float
    actual: float
    predicted: float
    ratio: float
    slope: float  # half that at the start of the step
    may_stretch: bool  # it went well, and only the radius kept it short


class Search:
    """Moves `state` toward the minimum."""

    report: Callable[["Search", Outcome], None] | None = None  # is called after each iteration

    def __init__(self, problem: Problem, model: Model, state: State) -> None:
        self.problem, self.model, self.state = problem, model, state
        self.jacobians = Jacobians(problem, model)
        self.triangle: Triangle | None = None
        self._elimination = eliminate(problem, self.jacobians.by_beta, self.jacobians.by_delta)
        self._trials = 0

    def linearise(self) -> Linearisation:
        """Factor the Jacobians as they stand."""
        linear = Linearisation(self.problem, self.state.point, self._elimination)
        self.triangle = linear.triangle
        self.state.dropped = linear.triangle.dropped
        return linear

    def run(self, *, just_checked: bool) -> int:
        """Iterate until a stopping test is met, and return its INFO."""
        state = self.state
        state.istop = 0
        if state.point.norm == 0:
            return _info.SUM_CONVERGED
        while state.niter < self.problem.maxit:
            state.niter += 1
            if just_checked:
                info, outcome = self._iterate_on_checked_derivatives()
                just_checked = False
            else:
                self.jacobians.evaluate(state.point)
                info, outcome = self.iterate(self.linearise())
            state.path.append((state.point.beta, state.point.wss, self.model.nfev))
            if self.report is not None:
                self.report(self, outcome)
            if info and state.hemmed_in:
                reason = "the model is NaN or infinite wherever the search would go next"
                raise _info.Halt(_info.NUMERICAL_ERROR, reason)
            if info:
                return info
        return _info.ITERATION_LIMIT

    def _iterate_on_checked_derivatives(self) -> tuple[int, Outcome]:
        """The first iteration needs no new Jacobians: the checker has left them.

        The Fortran forgets to weight them and to leave out what is fixed. On request we
        take that step too, but do not believe a stop that such Jacobians produce.
        """
        problem, state, jacobians = self.problem, self.state, self.jacobians
        plain = problem.we_root.unit and problem.fixed_x is None and problem.ifixb is None
        if plain or not problem.raw_first_step or jacobians.fault():
            jacobians.prepare()
            return self.iterate(self.linearise())
        info, outcome = self.iterate(self.linearise())
        jacobians.prepare()
        if info and state.point.norm:
            info = 0
            state.forget_radius(problem.taufac)
        return info, outcome

    def iterate(self, linear: Linearisation) -> tuple[int, Outcome]:
        """Try steps until one is accepted or the search has converged."""
        state = self.state
        state.saved_norm = state.point.norm
        if state.tau <= 0:
            state.tau = (-state.tau or self.problem.taufac) * linear.gauss_newton().length
        self._trials = 0
        while True:
            outcome = self._try(linear)
            if outcome.may_stretch:
                outcome = self._stretch(linear, outcome)
            if outcome.ratio < _POOR:
                self._shrink(outcome)
            elif state.alpha == 0:
                state.tau = 2 * outcome.length
            accepted = outcome.ratio >= _ACCEPTABLE
            if accepted and outcome.point is not None:
                state.move_to(self.problem, outcome.point)
            info = self._convergence(outcome)
            if info or accepted:
                return info, outcome

    def _stretch(self, linear: Linearisation, best: Outcome) -> Outcome:
        """Double the step while the sum keeps falling, which costs no new Jacobians."""
        state = self.state
        while best.may_stretch:
            state.doublings += 1
            state.saved, state.saved_norm = best.point, best.norm
            state.saved_reductions = best.actual, best.predicted
            state.tau, state.alpha = 2 * best.length, state.alpha / 2
            if self._trials == _MOST_TRIALS and best.point is not None:
                state.point = best.point  # whose BETA the original returns
                raise _info.OutOfTrials(
                    f"the step could still be doubled after {self._trials} trials"
                )
            longer = self._try(linear)
            if longer.ratio < _ACCEPTABLE or longer.norm > best.norm:
                state.trial, state.istop = best.point, 0
                state.tau, state.alpha = best.length, 2 * state.alpha
                return replace(best, ratio=_FAIR, length=longer.length)
            best = longer
        return best

    def _land(self, step: Step) -> tuple[list[float], Step]:
        """The parameters after a step, and the step as the bounds leave it."""
        problem, free, old = self.problem, self.problem.free, self.state.point.beta
        beta, s = old.copy(), step.s.copy()
        for c, k in enumerate(free):
            beta[k] += s[c]
            if not problem.lower[k] < beta[k] < problem.upper[k]:
                beta[k] = min(max(beta[k], problem.lower[k]), problem.upper[k])
                s[c] = beta[k] - old[k]
        if step.contact is not None:  # it has crossed no bound, but for rounding
            for c, bound in step.contact.bounds.items():
                beta[free[c]] = bound
        elif s != step.s:
            rest, change = self._elimination.complete(np.array(s), step.t, fill=False)
            step = Step(s, step.t, math.hypot(*map(mul, problem.free_scale, s), rest), change)
        return beta, step

    def _try(self, linear: Linearisation) -> Outcome:
        """Evaluate the step that the radius allows."""
        state, here = self.state, self.state.point
        self._trials += 1
        if self._trials > _MOST_TRIALS:
            raise _info.OutOfTrials(f"none of {_MOST_TRIALS} steps in a row was acceptable")
        step, state.alpha, solves = linear.step_within(state.tau, state.alpha)
        state.step_solves += solves
        if self.problem.bounded or len(step.s) < len(here.beta):
            beta, step = self._land(step)
        else:
            beta = list(map(add, here.beta, step.s))
        state.step = step

        change, length = step.change / here.norm / here.norm, step.length / here.norm
        restraint = state.alpha * length * length
        if step.contact is not None:
            restraint += step.contact.work / here.norm / here.norm
        predicted, slope = change + 2 * restraint, -(change + restraint)

        point = self._evaluate(beta, step)
        norm = math.inf if point is None else point.norm
        growth = norm / here.norm
        actual = 1 - growth * growth if growth < _DISASTER else -1.0
        ratio = actual / predicted if predicted > 0 else 0.0
        if point is not None and not math.isfinite(norm):
            state.hemmed_in = True
        elif state.alpha == 0 or (ratio < _POOR and predicted > _MEASURABLE):
            state.hemmed_in = False
        may_stretch = ratio >= _GOOD and state.alpha != 0 and solves < GAVE_UP
        return Outcome(point, norm, step.length, actual, predicted, ratio, slope, may_stretch)

    def _evaluate(self, beta: list[float], step: Step) -> Point | None:
        state, delta = self.state, self.state.point.delta
        if step.t is not None:
            delta = delta + step.t
            self.model.shift(delta)
        try:
            fn = self.model.values(beta, FOR_SUM).copy()
        except Rejected as rejection:
            state.trial = replace(state.point, beta=beta, delta=delta)
            if rejection.istop < 0:
                raise
            state.istop = rejection.istop
            return None
        state.istop = 0
        state.trial = weigh(self.problem, beta, delta, fn)
        return state.trial

    def _shrink(self, outcome: Outcome) -> None:
        state, factor = self.state, _HARDEST_CUT
        if outcome.norm < _DISASTER * state.point.norm:
            factor = max(factor, _lowest_along(outcome))
        state.tau = factor * min(state.tau, outcome.length / _HARDEST_CUT)
        state.alpha /= factor

    def _convergence(self, outcome: Outcome) -> int:
        state, problem = self.state, self.problem
        small = abs(outcome.actual) <= problem.sstol and outcome.predicted <= problem.sstol
        by_sum = state.point.norm == 0 or (small and outcome.ratio <= _SUSPECT)
        by_size = state.tau <= problem.partol * state.pnorm and not problem.job.implicit
        if state.tau == 0 and not (by_sum or by_size):
            raise _info.Halt(_info.NUMERICAL_ERROR, "the trust region shrank to nothing")
        return by_sum * _info.SUM_CONVERGED + by_size * _info.PARAMETERS_CONVERGED


def _lowest_along(outcome: Outcome) -> float:
    """The part of a poor step, half at most, at which a parabola through it is lowest."""
    return outcome.slope / (2 * outcome.slope + outcome.actual) if outcome.actual < 0 else 0.5
