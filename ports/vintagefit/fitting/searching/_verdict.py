"""Whether a search has ended at a minimum, whatever the program itself believes.

The measure is the offset of Bates and Watts (1981): the length of the Gauss-Newton step that
remains, in standard errors.
"""

import math
from typing import NamedTuple

import numpy as np

from vintagefit.fitting._types import EPSILON, Array
from vintagefit.fitting.posing._parameters import in_words
from vintagefit.fitting.searching._linearization import Axes, Linearization

ACCEPTED = 1e-3  # the offset of a minimum
SHARP = 1e-5  # above this, another call of the program is worth trying
_ROUNDINGS = 10.0
_UNDERFLOW = 1e-300
_CANCELLED = 1e-4  # what two slopes that balance may leave of the gain
_JUMP = 1e-2  # relative to the steepest slope
_UNSEEN = 1e-9  # standard errors
_NEARBY = 1e-6  # relative to a parameter
_OVERLOOKED = 1e-3  # the share of a falling direction in the first probe that may go unseen


class Verdict(NamedTuple):
    fault: str | None = None
    """Why this is no minimum."""
    remedy: str = "try other start values or another method"
    sharp: bool = False
    lower: Linearization | None = None
    """Beside a saddle, a point from which to go on."""


def judge(point: Linearization) -> Verdict:
    if not point.sound:
        return Verdict("the model or its derivatives are not finite there")
    axes, variance = point.free_axes, point.variance
    gain = float(axes.gradient @ axes.gradient) + point.slack
    hidden = hidden_gain(point, point.rounding)
    allowed = max(ACCEPTED**2 * variance, hidden)
    if gain > allowed and not point.problem.model.exact:
        allowed = max(allowed, hidden_gain(point, _noise(point)))
    if axes.undetermined.any():
        return Verdict(_undetermined(point, axes), "fix a parameter, or try other start values")
    if _lost_in_noise(point):
        return Verdict("the model hardly responds to its parameters there")
    if gain <= allowed:
        if _on_plateau(point, axes):
            return Verdict("the model hardly responds to its parameters there")
    elif not _gain_at_corner(point, axes, variance) <= min(allowed, _CANCELLED * gain):
        return Verdict("the sum of squares still falls from there")
    if point.total > 1e3 * allowed and (lower := _beside_saddle(point, axes, variance, allowed)):
        return Verdict("that is a saddle point", lower=lower)
    return Verdict(sharp=gain <= max(SHARP**2 * variance, hidden))


def is_stationary(point: Linearization) -> bool:
    """The first of the tests alone."""
    gradient = point.free_axes.gradient
    return float(gradient @ gradient) <= max(
        ACCEPTED**2 * point.variance, hidden_gain(point, point.rounding)
    )


def hidden_gain(point: Linearization, noise: Array) -> float:
    """A fall of the sum that this noise in the residuals would hide."""
    crossed = float(np.linalg.norm(noise * point.residuals))
    return _ROUNDINGS * (float(noise @ noise) + 2 * crossed + EPSILON * point.total) + _UNDERFLOW


def _noise(point: Linearization) -> Array:
    """That of a function which integrates, iterates or works in single precision."""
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
    """A slope below an integration's error is that error, however steady it looks."""
    problem = point.problem
    if not problem.model.noise:
        return False
    noise = problem.model.noise * np.abs(problem.weigh(problem.y)).max()
    effects = point.influence * problem.parameters.sizes(point.beta)
    return bool((effects[point.free] < noise).any() and point.variance > (1e3 * noise) ** 2)


def _on_plateau(point: Linearization, axes: Axes) -> bool:
    """Whether a step that changes next to nothing leads to quite other slopes.

    One such step is that which remains. Another moves each parameter as far as rounding hides.
    """
    size = np.abs(point.problem.weigh(point.problem.y)).max()
    unseen = max(_UNSEEN * math.sqrt(point.variance), 10 * EPSILON * size)
    hidden = unseen * np.sqrt((axes.directions**2).sum(axis=1))
    for step, least in ((axes.step, ACCEPTED), (hidden, 0.1)):
        if (np.abs(step) > least * np.abs(point.beta)).any():
            ratios = (point.moved(step).influence / point.influence)[point.free]
            if not (np.abs(ratios - 1) < 0.25).all():
                return True
    return False


def _gain_at_corner(point: Linearization, axes: Axes, variance: float) -> float:
    """At a corner, as of `abs` or `max`, a mean of the gradients on its two sides vanishes."""
    here = axes.gradient
    if not here.any():
        return math.inf
    step = axes.step * (ACCEPTED * math.sqrt(variance / (here @ here)))
    known = point.problem.parameters
    reach = _NEARBY * np.maximum(known.sizes(point.beta), np.abs(known.start))
    beyond = point.moved(step / max(1.0, np.abs(step / reach).max()))
    # The gradient also turns in a narrow curved valley, but there no slope of the model jumps.
    jumps = np.abs(beyond.slopes - point.slopes).max(axis=1)
    if not (jumps > _JUMP * point.influence[known.varied]).any():
        return math.inf
    change = beyond.gradient @ axes.directions - here
    mean = here + np.clip(-(here @ change) / (change @ change), 0.0, 1.0) * change
    return float(mean @ mean) + point.slack


def _beside_saddle(
    point: Linearization, axes: Axes, variance: float, allowed: float
) -> Linearization | None:
    """A clearly lower point in a direction in which the sum curves downwards, if there is one."""
    deviation = math.sqrt(variance)
    reach = min(max(ACCEPTED * deviation, 100 * float(point.rounding.max())), deviation)
    if (falling := _downward(point, axes, reach)) is None:
        return None
    step = axes.directions @ falling * deviation
    for length in (1.0, -1.0, 0.1, -0.1, 0.01, -0.01):
        other = point.moved(length * step)
        if other.sound and other.total - other.slack < point.total - point.slack - 10 * allowed:
            return other
    return None


def _downward(point: Linearization, axes: Axes, reach: float) -> Array | None:
    """Lanczos's method on the curvature along the axes, which is 1 but for the residuals' part.

    Each probe costs a linearization. The product of the ratios of remainder to curvature bounds
    what the first probe can hold of a direction that is still unseen, so few are needed.
    """
    known, size = point.problem.parameters, len(axes.gradient)
    probes, images = np.empty((0, size)), np.empty((0, size))
    probe, remainders = np.cos(np.arange(size) ** 2.0 + 0.7) + 0.3, 1.0  # of no symmetry
    for _ in range(size):
        probe = probe / math.sqrt(probe @ probe)
        direction, length = axes.directions @ probe, reach
        if known.bounded and (known.clip(ahead := point.beta + reach * direction) != ahead).any():
            length = -reach
        image = (
            (point.moved(length * direction).gradient - point.gradient) @ axes.directions / length
        )
        if not np.isfinite(image).all():
            return None
        probes, images = np.vstack([probes, probe]), np.vstack([images, image])
        curvature = probes @ images.T
        values, vectors = np.linalg.eigh(curvature + curvature.T)
        if values[0] <= 0:
            return np.asarray(vectors[:, 0] @ probes)
        probe = image - curvature[:, -1] @ probes
        remainders *= math.sqrt(probe @ probe)
        if remainders < _OVERLOOKED * (values / 2).prod():
            break
    return None


def _undetermined(point: Linearization, axes: Axes) -> str:
    names = np.array(point.problem.parameters.names)
    if inert := names[axes.undetermined & (point.influence == 0)].tolist():
        return f"{in_words(inert)} {'has' if len(inert) == 1 else 'have'} no influence there"
    return f"the data cannot tell {in_words(names[axes.undetermined].tolist())} apart there"
