"""The damping alpha at which a Levenberg-Marquardt step is as long as the trust radius.

The excess of the step's length over the radius is a falling, convex function of alpha, and
close to a hyperbola a / (b + alpha) - radius (More, 1978). It is costly to differentiate
once delta is eliminated (Boggs, Byrd and Schnabel, 1987), so only samples of it are used:

- each sample lies to one side of the root;
- by convexity, so does the zero of the chord through two samples: beyond the root if they
  straddle it, and short of it if they do not;
- the hyperbola through two samples proposes the next, unless those facts rule it out.

Where a bound holds the step back, the excess still falls, but has kinks and level stretches.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from vintagefit.odrpack._problem import Step

_SLACK = 0.1  # a step may miss the radius by this fraction
_NEAR_ZERO = 0.001  # the part of a bracket from zero at which it is divided
_MOST_SAMPLES = 10
GAVE_UP = 12  # the number of solves that is recorded when no step was close enough


class _Sample(NamedTuple):
    alpha: float
    excess: float
    step: Step


class _Bracket:
    """What is known of the root."""

    def __init__(self, high: float) -> None:
        self.low, self.high = 0.0, high

    def learn(self, alpha: float, *, beyond: bool) -> None:
        if beyond:
            self.high = min(self.high, alpha)
        else:
            self.low = max(self.low, alpha)

    def has_nothing_longer(self, sample: _Sample) -> bool:
        return sample.excess < 0 and sample.alpha == self.low

    def middle(self) -> float:
        """On a logarithmic scale."""
        return max(_NEAR_ZERO * self.high, math.sqrt(abs(self.high * self.low)))


def is_within(step: Step, radius: float) -> bool:
    return step.length - radius <= _SLACK * radius


def damp_to(
    radius: float, undamped: Step, damped: Callable[[float], Step], ceiling: float, hint: float
) -> tuple[Step, float, int]:
    """The step, its alpha, and the number of solves, that of `undamped` included.

    No alpha beyond `ceiling` reaches the radius. `hint` is the alpha of the step before.
    """
    bracket = _Bracket(ceiling)
    samples = [_Sample(0.0, undamped.length - radius, undamped)]
    alpha: float | None = hint if 0 < hint <= ceiling else _NEAR_ZERO * ceiling
    while alpha is not None and len(samples) <= _MOST_SAMPLES:
        step = damped(alpha)
        samples.append(new := _Sample(alpha, step.length - radius, step))
        if abs(new.excess) <= _SLACK * radius or bracket.has_nothing_longer(new):
            return step, alpha, len(samples)
        alpha = _propose(samples[-2], new, bracket, radius)
    return samples[-1].step, samples[-1].alpha if alpha is None else alpha, GAVE_UP


def _propose(old: _Sample, new: _Sample, bracket: _Bracket, radius: float) -> float | None:
    """The next alpha; None if the length does not respond to it, or the chord has overflowed."""
    convex = old.step.contact is None and new.step.contact is None
    bracket.learn(new.alpha, beyond=new.excess < 0)
    if new.excess == old.excess:
        return None if convex else bracket.middle()
    to_chord_zero = new.excess * (new.alpha - old.alpha) / (old.excess - new.excess)
    if convex:
        bracket.learn(new.alpha + to_chord_zero, beyond=not old.excess * new.excess > 0)
    hyperbola_zero = new.alpha + to_chord_zero * (old.excess + radius) / radius
    if bracket.low < hyperbola_zero < bracket.high:
        return hyperbola_zero
    middle = bracket.middle()
    return None if middle < 0 else middle
