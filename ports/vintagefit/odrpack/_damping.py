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

from vintagefit.odrpack._state import Step

SLACK = 0.1  # a step may miss the radius by this fraction
_NEAR_ZERO = 0.001  # the part of a bracket from zero at which it is divided
_MOST_SAMPLES = 10
GAVE_UP = 12  # the number of solves that is recorded when no step was close enough


def damp_to(
    radius: float, undamped: Step, damped: Callable[[float], Step], ceiling: float, hint: float
) -> tuple[Step, float, int]:
    """The step, its alpha, and the number of solves, that of `undamped` included.

    No alpha beyond `ceiling` reaches the radius. `hint` is the alpha of the step before.
    """
    low, high = 0.0, ceiling  # the root lies between these
    old_alpha, old = 0.0, undamped
    alpha = hint if 0 < hint <= ceiling else _NEAR_ZERO * ceiling
    for solves in range(2, _MOST_SAMPLES + 2):
        step = damped(alpha)
        excess, old_excess = step.length - radius, old.length - radius
        if abs(excess) <= SLACK * radius or (excess < 0 and alpha == low):  # or none is longer
            return step, alpha, solves
        low, high = (low, min(high, alpha)) if excess < 0 else (max(low, alpha), high)
        convex, proposal = old.contact is None and step.contact is None, math.nan
        if excess != old_excess:
            to_chord_zero = excess * (alpha - old_alpha) / (old_excess - excess)
            proposal = alpha + to_chord_zero * (old_excess + radius) / radius
            if convex and old_excess * excess > 0:
                low = max(low, alpha + to_chord_zero)
            elif convex:
                high = min(high, alpha + to_chord_zero)
        elif convex:
            break  # the length does not respond to alpha
        if not low < proposal < high:  # divide the bracket, on a logarithmic scale
            proposal = max(_NEAR_ZERO * high, math.sqrt(abs(high * low)))
            if proposal < 0:
                break  # the chord has overflowed
        old_alpha, old, alpha = alpha, step, proposal
    return step, alpha, GAVE_UP
