"""The trust-region iteration (Boggs, Byrd and Schnabel, 1987), within the bounds.

An iteration tries a step as long as the radius, stretches it while that pays (Dennis and
Schnabel, 1983), and takes it if the sum fell. Otherwise it tries again with a smaller radius.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import add

import numpy as np

from vintagefit.odrpack import _info
from vintagefit.odrpack._batches import choose_elimination
from vintagefit.odrpack._box import Box
from vintagefit.odrpack._damping import GAVE_UP
from vintagefit.odrpack._derivatives import Jacobians
from vintagefit.odrpack._model import FOR_SUM, Model, Rejected
from vintagefit.odrpack._problem import Point, Problem, Settings, State, Step, weigh
from vintagefit.odrpack._triangle import Triangle
from vintagefit.odrpack._trust_region import Linearisation, Scales
from vintagefit.odrpack._types import EPSILON
from vintagefit.results._path import PathRecorder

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

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        model: Model,
        state: State,
        *,
        raw_first_step: bool = False,
        path: PathRecorder | None = None,
    ) -> None:
        self.problem = problem
        self.settings = settings
        self.model = model
        self.state = state
        self.jacobians = Jacobians(problem, settings, model)
        self.triangle: Triangle | None = None
        self._raw_first_step = raw_first_step
        self._elimination = choose_elimination(problem, settings, self.jacobians)
        self._scales = Scales.of(settings.free_scale)
        self._trials = 0
        self._path = path
        self._record()

    def _record(self) -> None:
        if self._path is not None:
            point = self.state.point
            self._path.add(point.beta, point.wss_delta + point.wss_eps, self.model.nfev)

    def linearise(self) -> Linearisation:
        """Factor the Jacobians as they stand."""
        settings, point, orthogonal = self.settings, self.state.point, self.problem.job.orthogonal
        box = Box(self.problem, settings, point.beta) if settings.along_bounds else None
        linear = Linearisation(self._elimination, settings, self._scales, point, orthogonal, box)
        self.triangle = linear.triangle
        self.state.dropped = linear.triangle.dropped
        return linear

    def forget_radius(self, taufac: float) -> None:
        """Make the next radius this part of the next Gauss-Newton step."""
        self.state.tau, self.state.alpha = -taufac, 0.0

    def rescale(self, free_scale: list[float]) -> None:
        self.settings.free_scale, self._scales = free_scale, Scales.of(free_scale)
        for k, scale in zip(self.problem.free, free_scale, strict=True):
            self.settings.beta_scale[k] = scale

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
            self._record()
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
            self.forget_radius(self.settings.taufac)
        return info, outcome

    def iterate(self, linear: Linearisation) -> tuple[int, Outcome]:
        """Try steps until one is accepted or the search has converged."""
        state = self.state
        state.saved_norm = state.point.norm
        if state.tau <= 0:
            state.tau = (-state.tau or self.settings.taufac) * linear.gauss_newton().length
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
                state.point = outcome.point
                state.pnorm = scaled_size(self.problem, self.settings, state.point)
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
        settings, free, old = self.settings, self.problem.free, self.state.point.beta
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

    def _try(self, linear: Linearisation) -> Outcome:
        """Evaluate the step that the radius allows."""
        state, here = self.state, self.state.point
        self._trials += 1
        if self._trials > _MOST_TRIALS:
            raise _info.OutOfTrials(f"none of {_MOST_TRIALS} steps in a row was acceptable")
        step, state.alpha, solves = linear.step_within(state.tau, state.alpha)
        state.step_solves += solves
        if self.settings.bounded or len(step.s) < len(here.beta):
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
        state.trial = weigh(self.problem, self.settings.we_root, beta, delta, fn)
        return state.trial

    def _shrink(self, outcome: Outcome) -> None:
        state, factor = self.state, _HARDEST_CUT
        if outcome.norm < _DISASTER * state.point.norm:
            factor = max(factor, _lowest_along(outcome))
        state.tau = factor * min(state.tau, outcome.length / _HARDEST_CUT)
        state.alpha /= factor

    def _convergence(self, outcome: Outcome) -> int:
        state, settings = self.state, self.settings
        small = abs(outcome.actual) <= settings.sstol and outcome.predicted <= settings.sstol
        by_sum = state.point.norm == 0 or (small and outcome.ratio <= _SUSPECT)
        by_size = state.tau <= settings.partol * state.pnorm and not self.problem.job.implicit
        if state.tau == 0 and not (by_sum or by_size):
            raise _info.Halt(_info.NUMERICAL_ERROR, "the trust region shrank to nothing")
        return by_sum * _info.SUM_CONVERGED + by_size * _info.PARAMETERS_CONVERGED


def _lowest_along(outcome: Outcome) -> float:
    """The part of a poor step, half at most, at which a parabola through it is lowest."""
    return outcome.slope / (2 * outcome.slope + outcome.actual) if outcome.actual < 0 else 0.5


def scaled_size(problem: Problem, settings: Settings, point: Point) -> float:
    """PNORM, against which the trust radius is judged."""
    return settings.length(
        problem.pack(point.beta), point.delta if problem.job.orthogonal else None
    )
