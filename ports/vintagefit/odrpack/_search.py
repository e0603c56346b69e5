"""The trust-region iteration (Boggs, Byrd and Schnabel, 1987), within the bounds."""

import math
from collections.abc import Callable
from operator import add
from typing import NamedTuple

import numpy as np

from vintagefit.odrpack import _info
from vintagefit.odrpack._batches import choose_elimination
from vintagefit.odrpack._box import Box
from vintagefit.odrpack._damping import GAVE_UP
from vintagefit.odrpack._derivatives import Jacobians
from vintagefit.odrpack._model import FOR_SUM, Model, Rejected
from vintagefit.odrpack._problem import Point, Problem, Settings, State, Step, weigh
from vintagefit.odrpack._triangle import Triangle
from vintagefit.odrpack._trust_region import Linearisation
from vintagefit.odrpack._types import EPSILON

# Ratios of the actual to the predicted reduction.
_ACCEPTABLE = 1e-4
_POOR = 0.25
_GOOD = 0.75

_MOST_TRIALS = 101  # in one iteration
_MEASURABLE = math.sqrt(EPSILON)  # a relative reduction that rounding cannot fake


class Outcome(NamedTuple):
    """How a trial point fared; the reductions are relative."""

    point: Point | None  # None if FCN rejected it
    norm: float
    actual: float
    predicted: float
    ratio: float


class Search:
    """Moves `state` toward the minimum."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        model: Model,
        state: State,
        *,
        raw_first_step: bool = False,
    ) -> None:
        self.problem = problem
        self.settings = settings
        self.model = model
        self.state = state
        self.jacobians = Jacobians(problem, settings, model)
        self.triangle: Triangle | None = None
        self._raw_first_step = raw_first_step
        self._elimination = choose_elimination(problem, settings, self.jacobians)
        self._scale = np.array([*settings.free_scale, 1.0])

    def linearise(self) -> Linearisation:
        """Factor the Jacobians as they stand."""
        settings, point, orthogonal = self.settings, self.state.point, self.problem.job.orthogonal
        box = Box(self.problem, settings, point.beta) if settings.along_bounds else None
        linear = Linearisation(self._elimination, settings, self._scale, point, orthogonal, box)
        self.triangle = linear.triangle
        self.state.dropped = linear.triangle.dropped
        return linear

    def forget_radius(self) -> None:
        self.state.tau, self.state.alpha = -self.settings.taufac, 0.0

    def run(self, report: Callable[[Outcome], None] | None, *, just_checked: bool) -> int:
        """Iterate until a stopping test is met, and return its INFO."""
        state = self.state
        state.istop = 0
        if state.point.norm == 0:
            return _info.SUM_CONVERGED
        while state.niter < self.settings.maxit:
            state.niter += 1
            if just_checked:
                info, outcome = self._iterate_on_checked_derivatives()
                just_checked = False
            else:
                self.jacobians.evaluate(state.point)
                info, outcome = self.iterate(self.linearise())
            if report is not None:
                report(outcome)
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
        plain = self.settings.we_root.unit and problem.fixed_x is None and problem.ifixb is None
        if plain or not self._raw_first_step or not jacobians.are_finite():
            jacobians.prepare()
            return self.iterate(self.linearise())
        info, outcome = self.iterate(self.linearise())
        jacobians.prepare()
        if info and state.point.norm:
            info = 0
            self.forget_radius()
        return info, outcome

    def iterate(self, linear: Linearisation) -> tuple[int, Outcome]:
        """Try steps until one is accepted or the search has converged."""
        state = self.state
        state.saved_norm = state.point.norm
        if state.tau <= 0:
            state.tau = self.settings.taufac * linear.gauss_newton().length
        good: Outcome | None = None  # held while a step of twice the length is tried
        for _ in range(_MOST_TRIALS):
            step, state.alpha, solves = linear.step_within(state.tau, state.alpha)
            state.step_solves += solves
            length, outcome, slope = self._try(step)
            if good is not None and (outcome.ratio < _ACCEPTABLE or outcome.norm > good.norm):
                outcome, state.trial = good._replace(ratio=0.5), good.point
                state.istop, state.tau, state.alpha = 0, state.tau / 2, state.alpha * 2
            good = None
            if outcome.ratio < _POOR:
                self._shrink(outcome, length, slope)
            elif state.alpha == 0:
                state.tau = 2 * length
            elif outcome.ratio >= _GOOD and solves < GAVE_UP:
                state.tau, state.alpha = 2 * length, state.alpha / 2
                state.saved, state.saved_norm = outcome.point, outcome.norm
                state.saved_reductions = outcome.actual, outcome.predicted
                if state.tau > 0:
                    good = outcome
                    state.doublings += 1
                    continue
            accepted = outcome.ratio >= _ACCEPTABLE
            if accepted and outcome.point is not None:
                state.point = outcome.point
                state.pnorm = scaled_size(self.problem, self.settings, state.point)
            info = self._convergence(outcome)
            if info or accepted:
                return info, outcome
        reason = f"none of {_MOST_TRIALS} steps in a row was acceptable"
        raise _info.Halt(_info.NUMERICAL_ERROR, reason)

    def _land(self, step: Step) -> tuple[list[float], Step]:
        """The parameters after a step, and the step as the bounds leave it."""
        settings, free, old = self.settings, self.problem.free, self.state.point.beta
        if not settings.bounded and len(free) == len(old):
            return list(map(add, old, step.s)), step
        beta, s = old.copy(), step.s.copy()
        for c, k in enumerate(free):
            beta[k] += s[c]
            if not settings.lower[k] < beta[k] < settings.upper[k]:
                beta[k] = min(max(beta[k], settings.lower[k]), settings.upper[k])
                s[c] = beta[k] - old[k]
        if step.contact is not None:  # it has crossed no bound, but for rounding
            for c, bound in step.contact.bounds.items():
                beta[free[c]] = bound
        elif s != step.s:
            change = self._elimination.change(np.array(s), step.t)
            step = Step(s, step.t, settings.length(s, step.t), change)
        return beta, step

    def _try(self, step: Step) -> tuple[float, Outcome, float]:
        """The step's length, its outcome, and the slope of the relative sum along it."""
        state, here = self.state, self.state.point
        beta, step = self._land(step)
        state.step = step
        linear = step.change / here.norm / here.norm
        damping = step.length / here.norm
        damping *= state.alpha * damping
        if step.contact is not None:
            damping += step.contact.work / here.norm / here.norm  # a bound acts like damping
        predicted = linear + 2 * damping

        point = self._evaluate(beta, step)
        norm = math.inf if point is None else point.norm
        quotient = norm / here.norm
        actual = 1 - quotient * quotient if quotient < 10 else -1.0
        ratio = actual / predicted if predicted > 0 else 0.0
        if point is not None and not math.isfinite(norm):
            state.hemmed_in = True
        elif state.alpha == 0 or (ratio < _POOR and predicted > _MEASURABLE):
            state.hemmed_in = False
        return step.length, Outcome(point, norm, actual, predicted, ratio), -(linear + damping)

    def _evaluate(self, beta: list[float], step: Step) -> Point | None:
        state, delta = self.state, self.state.point.delta
        if step.t is not None:
            delta = delta + step.t
            self.model.shift(delta)
        try:
            fn = self.model.values(beta, FOR_SUM).copy()
        except Rejected as rejection:
            if rejection.istop < 0:
                raise
            state.istop = rejection.istop
            return None
        state.istop = 0
        state.trial = weigh(self.problem, self.settings.we_root, beta, delta, fn)
        return state.trial

    def _shrink(self, outcome: Outcome, length: float, slope: float) -> None:
        """Cut the radius to where a parabola along the step has its minimum."""
        state = self.state
        factor = 0.5 if outcome.actual >= 0 else 0.5 * slope / (slope + 0.5 * outcome.actual)
        if 0.1 * outcome.norm >= state.point.norm or not factor >= 0.1:
            factor = 0.1
        state.tau = factor * min(state.tau, length / 0.1)
        state.alpha /= factor

    def _convergence(self, outcome: Outcome) -> int:
        state, settings = self.state, self.settings
        small = abs(outcome.actual) <= settings.sstol and outcome.predicted <= settings.sstol
        by_sum = state.point.norm == 0 or (small and outcome.ratio <= 2)
        by_size = state.tau <= settings.partol * state.pnorm and not self.problem.job.implicit
        if state.tau == 0 and not (by_sum or by_size):
            raise _info.Halt(_info.NUMERICAL_ERROR, "the trust region shrank to nothing")
        return by_sum * _info.SUM_CONVERGED + by_size * _info.PARAMETERS_CONVERGED


def scaled_size(problem: Problem, settings: Settings, point: Point) -> float:
    """PNORM, against which the trust radius is judged."""
    return settings.length(
        problem.pack(point.beta), point.delta if problem.job.orthogonal else None
    )
