"""The SSR as `confidence_region` explores it, and the scales on which it changes."""

import math
from collections.abc import Callable

import numpy as np

from vintagefit.crunch._objective import Array, Indices, Objective

# Rises of the SSR, as fractions of the gap between minimum and threshold.
_WIDTH_RISE = 1e-2
_PROBE_RISE = 1e-6
_TOLERANCE = 1e-7

# A step length will do when its rise is within this factor of the target.
SLACK = 10.0
_LENGTH_TRIALS = 60
_HUGE = 1e30

# The threshold's height above a minimum.
Gap = Callable[[float], float]


class Surface:
    """The SSR, infinite wherever it is undefined.

    Attributes
    ----------
    minimum, gap : float
        The SSR at the optimum, and the threshold's height above it.
    noise : float
        The SSR's rounding error near the optimum.
    widths : ndarray
        How far each parameter can move alone before the SSR reaches the threshold, roughly.
    sizes : ndarray
        The magnitude of each parameter, or its width if that is larger.
    far : ndarray
        A move of each parameter that counts as going to infinity.
    lowest, lowest_point
        The smallest SSR met so far, and its place.
    """

    def __init__(self, ssr: Objective, point: Array, value: float, gap: Gap) -> None:
        self._ssr, self._gap_above = ssr, gap
        self.lowest, self.lowest_point = value, point
        self.survey(point, value)

    def at(self, point: Array) -> float:
        return float(self(point[np.newaxis])[0])

    def __call__(self, points: Array) -> Array:
        """The SSR at each row."""
        values, finite = np.full(len(points), np.inf), np.isfinite(points).all(axis=1)
        if not finite.any():
            return values
        ssr, rows = self._ssr, points[finite]
        values[finite] = ssr.many(rows) if ssr.vectorized else [self._guarded(row) for row in rows]
        values[~np.isfinite(values)] = np.inf
        best = values.argmin()
        if values[best] < self.lowest:
            self.lowest, self.lowest_point = float(values[best]), points[best].copy()
        return values

    def both_ways(self, point: Array, steps: Array) -> Array:
        """The SSR after each step forwards, and in a second row backwards."""
        return self(np.vstack([point + steps, point - steps])).reshape(2, -1)

    def _guarded(self, point: Array) -> float:
        try:
            return self._ssr.one(point)
        except (ArithmeticError, ValueError):  # what `math` raises where NumPy gives NaN
            return math.inf

    @property
    def threshold(self) -> float:
        return self.minimum + self.gap

    @property
    def tolerance(self) -> float:
        """Two sums that differ by less are equal."""
        return min(max(_TOLERANCE * self.gap, 5 * self.noise), 0.05 * self.gap)

    @property
    def probe(self) -> float:
        """The rise at which differences are clear of noise, yet still local."""
        return min(max(_PROBE_RISE * self.gap, 1e3 * self.noise), 0.25 * self.gap)

    @property
    def stride(self) -> float:
        """The fraction of the region's radius at which the SSR has risen by `probe`."""
        return math.sqrt(self.probe / self.gap)

    def is_rough(self, point: Array) -> bool:
        """Whether rounding, of the SSR or of the parameters, is as large as the region."""
        return self.noise > 0.01 * self.gap or bool((point + self.widths / 30 == point).any())

    def has_lost_digits(self, point: Array) -> bool:
        """Whether cancellation or overflow is at work, as where a model nears a limiting form."""
        ratios = np.abs(point / self.sizes)[point != 0]
        if (np.abs(np.log10(ratios)) > 100).any():
            return True
        spacings = 3e-3 * np.minimum(np.abs(point), self.widths)
        bearable = max(1e-5 * self.gap, 30 * self.noise)
        # A kink or a jump shows on one side only.
        return all(self._noise(point, side * spacings) > bearable for side in (1, -1))

    def survey(self, point: Array, value: float) -> None:
        """Take `point` for the optimum, and measure the scales there."""
        if not 0 <= value < math.inf:
            raise ValueError(f"the SSR at the optimum is {value}, but must be positive and finite")
        self.minimum, self.gap = value, self._gap_above(value)
        if self.gap == 0:
            raise ValueError("the SSR at the optimum is 0: an exact fit has no confidence region")
        self.widths = self._widths(point)
        self.sizes = np.maximum(np.abs(point), self.widths)
        # Beyond 1e12 widths, rounding alone could lift the SSR over the threshold.
        self.far = np.clip(1e12 * self.widths, 10 * self.sizes, 1e6 * self.sizes)
        # An SSR of few digits looks constant from close by.
        levels = (self._noise(point, spacing * self.widths) for spacing in (3e-4, 3e-3, 3e-2))
        self.noise = max(next(filter(None, levels), 0.0), math.ulp(value))

    def _widths(self, point: Array) -> Array:
        guess = np.where(point != 0, np.abs(point), 1.0)
        axes = np.diag(guess)

        def change(which: Indices, lengths: Array) -> Array:
            steps = axes[which] * lengths[:, np.newaxis]
            sides = np.abs(self.both_ways(point, steps) - self.minimum)
            # At the edge of the SSR's domain one side must do.
            both = np.isfinite(sides).all(axis=0)
            return np.asarray(np.where(both, sides.max(axis=0), sides.min(axis=0)))

        start, cap = np.full(len(point), 1e-3), _HUGE * np.maximum(1.0, 1.0 / guess)
        lengths = find_lengths(change, _WIDTH_RISE * self.gap, start, cap)
        unknown = (lengths >= cap) | (lengths == 0)
        return np.asarray(guess * np.where(unknown, 1.0, lengths / math.sqrt(_WIDTH_RISE)))

    def _noise(self, point: Array, spacings: Array) -> float:
        """Sixth differences along each axis cancel the smooth part and leave the noise."""
        levels = [0.0]
        for axis in np.diag(spacings):
            values = self(point + np.arange(1.0, 10.0)[:, np.newaxis] * axis)
            if np.isfinite(values).all():
                levels.append(math.hypot(*np.diff(values, 6)) / math.sqrt(3 * math.comb(12, 6)))
        return max(levels)


def find_lengths(
    rise: Callable[[Indices, Array], Array], target: float, start: Array, cap: Array
) -> Array:
    """For each of several directions, a step length at which the SSR rises by about `target`.

    `rise(which, lengths)` measures some of them. The answer is `cap` for a flat direction,
    the longest safe length before a cliff, and 0 where no length is safe.
    """
    lengths = np.minimum(start, cap)
    short, long = np.zeros(len(start)), np.full(len(start), np.inf)
    which = np.arange(len(start))
    for _ in range(_LENGTH_TRIALS):
        if not which.size:
            break
        tried = lengths[which]
        ratio = rise(which, tried) / target
        safe = ratio <= SLACK
        short[which[safe]], long[which[~safe]] = tried[safe], tried[~safe]
        low, high = short[which], long[which]
        guess = np.minimum(tried * np.clip(ratio**-0.5, 1e-2, 1e3), cap[which])
        bracketed = (guess > 1.2 * low) & (guess < high / 1.2) | (low == 0) | np.isinf(high)
        lengths[which] = np.where(bracketed, guess, np.sqrt(low * high))
        done = (safe & (ratio >= 1 / SLACK)) | (low >= cap[which]) | (high < 2 * low)
        which = which[~done]
    return short
