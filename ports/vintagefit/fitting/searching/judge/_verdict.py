"""Whether a search has ended at a minimum, whatever its engine believes.

The measure is the offset of Bates and Watts (1981): the length of the Gauss-Newton step that
remains, in standard errors. The same tests serve one fit and all the members of a stack.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from vintagefit.fitting._types import EPSILON, Array
from vintagefit.fitting.posing._parameters import in_words
from vintagefit.fitting.searching._linearization import Axes, Linearization
from vintagefit.fitting.searching._stack import across, dot, spread, times

ACCEPTED = 1e-3  # the offset of a minimum
SHARP = 1e-5  # above this, another descent is worth trying
_ROUNDINGS = 10.0
_UNDERFLOW = 1e-300
_CANCELLED = 1e-4  # what two slopes that balance may leave of the gain
_JUMP = 1e-2  # relative to the steepest slope
_UNSEEN = 1e-9  # standard errors
_NEARBY = 1e-6  # relative to a parameter
_OVERLOOKED = 1e-3  # the share of a falling direction in the first probe that may go unseen

_UNDEFINED, _UNDETERMINED, _FLAT, _FALLING, _SADDLE, UNCONFIRMED = range(1, 7)
_FAULTS = {
    _UNDEFINED: "the model or its derivatives are not finite there",
    _FLAT: "the model hardly responds to its parameters there",
    _FALLING: "the sum of squares still falls from there",
    _SADDLE: "that is a saddle point",
    UNCONFIRMED: "a finer integration does not confirm it",
}
_REMEDIES = {
    _UNDETERMINED: "fix a parameter, or try other start values",
    UNCONFIRMED: "smooth any switch on a state, or fit a shorter stretch of time",
}


class Verdict(NamedTuple):
    fault: Any
    """0 at a minimum, and otherwise a code for why it is none."""
    sharp: Any = False
    """Whether it is a minimum that another descent could not improve."""
    lower: Linearization | None = None
    """Beside a saddle, a point from which to go on."""

    def in_words(self, point: Linearization) -> tuple[str, str]:
        """The fault of one fit, and its remedy."""
        remedy = _REMEDIES.get(int(self.fault), "try other start values or another method")
        return _FAULTS.get(int(self.fault)) or _undetermined(point), remedy


def judge(point: Linearization) -> Verdict:
    """The first fault counts: undefined, undetermined, on a plateau, still falling, a saddle."""
    fault = np.where(point.sound, 0, _UNDEFINED)
    if fault.all():
        return Verdict(fault)
    axes, variance = point.free_axes, point.variance
    gain = dot(axes.gradient, axes.gradient) + point.slack  # of a step in beta and in delta
    hidden = hidden_gain(point, point.rounding)
    if point.delta is not None:  # the rounding of y may exceed a very small error
        blur = _ROUNDINGS * EPSILON * point.problem.y * point.problem.weights
        hidden = hidden + dot(blur, blur)
    allowed = np.maximum(ACCEPTED**2 * variance, hidden)
    if not point.problem.model.exact and gain > allowed:
        allowed = max(allowed, hidden_gain(point, _noise(point)))
    fault[(fault == 0) & axes.undetermined.any(axis=0)] = _UNDETERMINED
    if point.problem.model.noise and not fault and _lost_in_noise(point):
        return Verdict(_FLAT)
    if (near := (fault == 0) & (gain <= allowed)).any():
        fault[near & _on_plateau(point, axes)] = _FLAT
    if (far := (fault == 0) & ~near).any():
        balanced = _gain_at_corner(point, axes) <= np.minimum(allowed, _CANCELLED * gain)
        fault[far & ~balanced] = _FALLING
    lower = None
    if (inexact := (fault == 0) & (point.total > 1e3 * allowed)).any():
        lower, is_saddle = _beside_saddle(point, axes, inexact, allowed)
        fault[is_saddle] = _SADDLE
    return Verdict(fault, (fault == 0) & (gain <= np.maximum(SHARP**2 * variance, hidden)), lower)


def is_stationary(point: Linearization) -> bool:
    """Whether the offset is small, without the other tests. For one fit."""
    gradient = point.free_axes.gradient
    allowed = max(ACCEPTED**2 * point.variance, hidden_gain(point, point.rounding))
    return bool(gradient @ gradient <= allowed)


def hidden_gain(point: Linearization, noise: Array) -> Any:
    """A fall of the sum that this noise in the residuals would hide."""
    crossed = noise * point.residuals
    blur = dot(noise, noise) + 2 * np.sqrt(dot(crossed, crossed)) + EPSILON * point.total
    return _ROUNDINGS * blur + _UNDERFLOW


def _noise(point: Linearization) -> Array:
    """Measure the noise of a function that integrates, iterates or works in single precision."""
    problem = point.problem
    x = problem.x if point.delta is None else problem.x + point.delta
    step = np.where(point.free, _NEARBY * point.beta, 0.0)
    # No change in the model may be so large that a smooth curve looks rough.
    step /= np.maximum(1.0, 30 * np.abs(step) * point.influence / np.abs(point.residuals).max())
    points = [point.beta + k * step for k in range(1, 6)]
    if (problem.parameters.clip(points[-1]) != points[-1]).any():
        return point.rounding
    values = [problem.values(x, beta) for beta in points]
    noise: Array = np.diff(values, 4, axis=0)[0] * point.weights / math.sqrt(math.comb(8, 4))
    return np.where(np.isfinite(noise), noise, 0.0)


def _lost_in_noise(point: Linearization) -> bool:
    """Whether a parameter's effect is smaller than the error of the integration."""
    problem = point.problem
    noise = problem.model.noise * np.abs(problem.weigh(problem.y)).max()
    effects = point.influence * problem.parameters.sizes(point.beta)
    return bool((effects[point.free] < noise).any() and point.variance > (1e3 * noise) ** 2)


def _on_plateau(point: Linearization, axes: Axes) -> Any:
    """Whether a step that changes next to nothing leads to quite other slopes.

    One such step is that which remains. Another moves each parameter as far as rounding hides.
    """
    size = np.abs(point.problem.y * point.problem.weights).max(axis=0)
    unseen = np.maximum(_UNSEEN * np.sqrt(point.variance), 10 * EPSILON * size)
    hidden = unseen * np.sqrt((axes.directions**2).sum(axis=1))
    found = np.zeros((), bool)
    for step, least in ((axes.step, ACCEPTED), (hidden, 0.1)):
        if (is_long := (np.abs(step) > least * np.abs(point.beta)).any(axis=0)).any():
            steady = np.abs(point.moved(step).influence / point.influence - 1) < 0.25
            found = found | is_long & (point.free & ~steady).any(axis=0)
    return found


def _gain_at_corner(point: Linearization, axes: Axes) -> Any:
    """At a corner, as of `abs` or `max`, a mean of the gradients on its two sides vanishes."""
    here, known = axes.gradient, point.problem.parameters
    step = np.nan_to_num(axes.step * (ACCEPTED * np.sqrt(point.variance / dot(here, here))))
    reach = _NEARBY * np.fmax(known.sizes(point.beta.T), np.abs(known.start)).T
    beyond = point.moved(step / np.maximum(1.0, np.abs(step / reach).max(axis=0)))
    # The gradient also turns in a narrow curved valley, but there no slope of the model jumps.
    jumps = np.abs(beyond.slopes - point.slopes).max(axis=1) > _JUMP * point.influence[known.varied]
    change = across(beyond.gradient, axes.directions) - here
    mean = here + np.clip(-dot(here, change) / dot(change, change), 0.0, 1.0) * change
    return np.where(jumps.any(axis=0), dot(mean, mean) + point.slack, np.inf)


def _beside_saddle(
    point: Linearization, axes: Axes, asked: Any, allowed: Any
) -> tuple[Linearization | None, Any]:
    """A clearly lower point where the sum curves downwards, and the members that have one."""
    deviation = np.sqrt(point.variance)
    lower, found = None, asked & False
    reach = np.minimum(
        np.maximum(ACCEPTED * deviation, 100 * point.rounding.max(axis=0)), deviation
    )
    step = times(axes.directions, _downward(point, axes, asked, reach)) * deviation
    for length in (1.0, -1.0, 0.1, -0.1, 0.01, -0.01):
        if not (left := asked & step.any(axis=0) & ~found).any():
            break
        other = point.moved(length * step)
        gain = point.total - point.slack - (other.total - other.slack)
        if (better := left & other.sound & (gain > 10 * allowed)).any():
            lower, found = other, found | better
    return lower, found


def _downward(point: Linearization, axes: Axes, going: Any, reach: Any) -> Array:
    """A direction of negative curvature among the axes, or zeros, by conjugate gradients.

    Along the axes the curvature is 1 but for the residuals' part, so the method soon ends. Its
    remainder bounds what the first probe can hold of a direction that is still unseen.
    """
    known, size = point.problem.parameters, len(axes.gradient)
    lopsided = spread(np.cos(np.arange(size) ** 2.0 + 0.7) + 0.3, point.beta)  # of no symmetry
    rest = lopsided * axes.directions.any(axis=0)
    probe = rest = rest / np.sqrt(dot(rest, rest))
    falling = np.zeros(rest.shape)
    for _ in range(size):
        unit = probe / np.sqrt(dot(probe, probe))
        direction, length = times(axes.directions, unit), reach
        if known.bounded:
            ahead = (point.beta + reach * direction).T
            length = np.where((known.clip(ahead) != ahead).any(axis=-1), -reach, reach)
        turn = point.moved(length * direction).gradient - point.gradient
        image = across(turn, axes.directions) / length
        curvature, before = dot(unit, image), dot(rest, rest)
        falling = np.where(going & (curvature <= 0), unit, falling)
        rest = rest - image * (dot(rest, unit) / curvature)
        if not (going := going & (curvature > 0) & (dot(rest, rest) > _OVERLOOKED**2)).any():
            break
        probe = rest + probe * (dot(rest, rest) / before)
    return falling


def _undetermined(point: Linearization) -> str:
    names, lost = np.array(point.problem.parameters.names), point.free_axes.undetermined
    if inert := names[lost & (point.influence == 0)].tolist():
        return f"{in_words(inert)} {'has' if len(inert) == 1 else 'have'} no influence there"
    return f"the data cannot tell {in_words(names[lost].tolist())} apart there"
