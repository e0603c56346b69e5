"""The line along which the derivative checker varies one parameter or variable."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vintagefit.odrpack._arrays import HUGE, Array


@dataclass
class Axis:
    """One parameter or variable, and what its bounds leave room for."""

    evaluate: Callable[[float], Array]
    value: float
    size: float
    steps: list[tuple[float, float]]  # relative, for slope and for curvature
    lower: float = -HUGE
    upper: float = HUGE
    room_for_slope: bool = True
    room_for_both_sides: bool = True
    room_for_curvature: bool = True

    def step(self, length: float) -> float:
        """A step that the arithmetic holds exactly: away from zero, if the bounds allow."""
        ahead = self.value + math.copysign(length, self.value)
        if not self.lower <= ahead <= self.upper:
            farther = (
                self.upper if self.upper - self.value > self.value - self.lower else self.lower
            )
            ahead = self.value + math.copysign(length, farther - self.value)
        return np.float64(self.inside(ahead) - self.value)

    def inside(self, value: float) -> float:
        return self.value if math.isnan(value) else min(max(value, self.lower), self.upper)

    def move_off_bounds(self) -> None:
        """Find which of the tests fit between the bounds, and make way for them."""
        slope, curvature = ((self.value + h * self.size) - self.value for h in self.steps[1])
        width = self.upper - self.lower
        self.room_for_slope = slope <= width
        self.room_for_both_sides = 2 * slope <= width
        self.room_for_curvature = 2 * curvature <= width
        if self.room_for_both_sides:
            margin = max(slope, curvature) if self.room_for_curvature else slope
            self.value = min(max(self.value, self.lower + margin), self.upper - margin)
        elif self.room_for_slope and self.value >= 0:
            self.value = min(self.value, self.upper - slope)
        elif self.room_for_slope:
            self.value = max(self.value, self.lower + slope)
        self.value = self.inside(self.value)


def trial_steps(slope: float, curvature: float, eta: float) -> list[tuple[float, float]]:
    """The pairs of relative steps, for slope and curvature, that the checker tries in turn."""
    # The usual step, then one well above and one well below the best for the model's noise.
    slopes, curvatures = (
        (usual, max(10 * best, min(100 * usual, 1.0)), 0.1 * best)
        for usual, best in ((slope, math.sqrt(eta)), (curvature, eta ** (1 / 3)))
    )
    return list(zip(slopes, curvatures, strict=True))
