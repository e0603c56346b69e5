"""Shared parameters among too many groups for one Jacobian.

For given shared values, each group's own parameters are fitted by stacked steps. What remains is a
small problem in the shared parameters alone, which is solved and judged like any other. Its slopes
(derivatives) are those by the shared parameters, less what the own parameters can make up for
(Kaufman, 1975).
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.models._model import Model
from vintagefit.fitting.searching._linearization import linearize
from vintagefit.fitting.searching._outcomes import STEPS, Outcomes, Plan
from vintagefit.fitting.searching._stack import across, normal_matrix, solve, times
from vintagefit.fitting.searching.descend._calls import Calls
from vintagefit.fitting.searching.descend._descent import by_program, by_steps, record_ending
from vintagefit.fitting.searching.descend._steps import LEAST_DAMPING, held_at, minimize

_ABSORBED = 1e-14  # if only this share of its square is left, a slope is taken for zero


class _Refit(NamedTuple):
    beta: Array
    """A row for each of all the groups."""
    residuals: Array
    slopes: Array
    follow: Array
    """How far each group's own parameters fall back as each shared one rises."""


class _ReducedModel(Model):
    """Its values are the weighted data plus the residuals. It reads only the shared of `beta`."""

    def __init__(self, held: Outcomes, fits: Indices, starts: Array, shared: list[int]) -> None:
        self._stacks, self._shared = list(held.stacks(fits, STEPS)), shared
        self._at, self._steps = held.gather(fits)[0], held.work[STEPS][0]
        self.y = held.problem.weigh(held.problem.y)[self._at]
        self._size = len(held.problem.y)
        self._starts, self._least = starts, np.inf  # the estimates at the lowest sum, and that sum
        self._last: dict[bytes, _Refit] = {}

    @property
    def slopes_come_free(self) -> bool:
        return True

    def values(self, x: Array, beta: Array) -> Array:
        return self.expand(x, beta, self._shared)[0]

    def expand(
        self, x: Array, beta: Array, wanted: Sequence[int], *, by_x: bool = False
    ) -> tuple[Array, Array]:
        if (key := beta.tobytes()) not in self._last:
            refit = self.refit(beta)
            self._last = {key: refit}
            if (total := float(refit.residuals @ refit.residuals)) < self._least:
                self._starts, self._least = refit.beta, total
        return self.y + self._last[key].residuals, self._last[key].slopes.copy()

    def refit(self, values: Array, *, bounded: bool = True) -> _Refit:
        """Fit each group's own parameters at these shared values, from the best point so far."""
        beta, shared = self._starts.copy(), self._shared
        beta[:, shared] = values[shared]
        found = np.zeros((1 + len(shared), self._size))
        follow = np.zeros((*beta.shape, len(shared)))
        lengths = np.zeros(len(shared))
        for stack in self._stacks:
            points, steps = minimize(stack, np.ascontiguousarray(beta[stack.fits].T))
            beta[stack.fits] = points.beta.T
            self._steps[stack.fits] += steps
            own = stack.parameters.varied
            every = own | np.isin(range(len(own)), shared)
            whole = replace(stack, parameters=replace(stack.parameters, varied=every))
            point = linearize(whole, points.beta, None if stack.x_error is None else points.delta)
            by_own, by_shared = point.slopes[own[every]], point.slopes[~own[every]]
            normal = normal_matrix(by_own)
            held = held_at(stack, points) if bounded else False
            lengths += np.square(by_shared).sum(axis=(1, 2))
            for j, slope in enumerate(by_shared):
                moves = solve(normal, times(by_own, slope), LEAST_DAMPING, held)
                follow[stack.fits[:, np.newaxis], own, j] = moves.T
                slope -= across(moves, by_own)
            real = stack.real
            found[:, stack.rows[real]] = np.vstack([[point.residuals], by_shared])[:, real]
        residuals, slopes = found[0, self._at], found[1:, self._at]
        slopes[np.square(slopes).sum(axis=1) < _ABSORBED * lengths] = 0.0
        return _Refit(beta, residuals, slopes, follow)


def descend_reduced(
    outcomes: Outcomes, fits: Indices, starts: Array, shared: list[int], plan: Plan
) -> None:
    known = outcomes.problem.parameters
    is_shared = np.isin(range(len(known.names)), shared)
    held = outcomes.blank(varied=known.varied & ~is_shared)
    model = _ReducedModel(held, fits, starts, shared)
    reduced = replace(
        outcomes.problem.take(outcomes.gather(fits)[0]),
        model=model,
        parameters=replace(known, start=starts[fits[0]], varied=is_shared),
        y=model.y,
        x_error=None,
        y_error=None,
    )
    calls = Calls(reduced, replace(plan, method="ols"))
    end = calls.run()
    record_ending(outcomes, fits, calls, end)
    verdict = outcomes.converged[fits], outcomes.messages[fits]

    # Each group's own parameters face the judge too.
    refit = model.refit(end.point.beta, bounded=False)
    by_program(held, by_steps(held, fits, refit.beta, plan), refit.beta, plan)
    held.start = outcomes.start
    outcomes.adopt(held, fits)
    allowed = 1e-9 * end.point.total + held.rounding[fits].sum()
    if held.converged[fits].all() and held.rss[fits].sum() >= end.point.total - allowed:
        outcomes.converged[fits], outcomes.messages[fits] = verdict
    else:
        outcomes.converged[fits] = False
        outcomes.messages[fits] = (
            "the search stopped, but a group's own parameters are not at their minimum; "
            "try other start values, or share other parameters"
        )
    for name, counts in held.work.items():
        outcomes.work[name][:, fits] += counts.sum(axis=1, keepdims=True)

    # The uncertainty of the shared parameters passes on to the own ones that follow them.
    free = replace(end.point, slopes=refit.slopes)
    through = -refit.follow[fits]
    through[:, shared, range(len(shared))] = 1.0
    outcomes.inverse[fits] += through @ free.inverse[np.ix_(shared, shared)] @ through.mT
