"""Frequencies for the angles of a model. No random draw would hit one of hundreds of cycles."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from vintagefit.fitting._types import Array, Mask
from vintagefit.formulas._expression import Expression

_PEAKS = 6
_PADDING = 8
_LONGEST = 2**21  # of a transform


class Wave:
    """An angle that holds unknowns, and the column along which it turns."""

    def __init__(self, angle: Expression, columns: Mapping[str, Array], name: str) -> None:
        self.angle, self.x = angle, columns[name]
        ends = [self.x.argmin(), self.x.argmax()]
        self._ends = {key: column[ends, np.newaxis] for key, column in columns.items()}
        self._span = float(np.ptp(self.x))
        steps = np.diff(np.unique(self.x))
        least = float(steps.min())
        self.even = bool(np.abs(steps / least - np.round(steps / least)).max() < 0.02)
        # Uneven rows resolve waves that are shorter than their usual distance.
        self.step = least if self.even else max(least, float(np.quantile(steps, 0.25)) / 4)

    def rate(self, parameters: Mapping[str, Any]) -> Array:
        """The mean turn for a unit of the column."""
        first, last = self.angle.evaluate({**self._ends, **parameters})
        return np.asarray(np.abs(last - first) / self._span)

    def aliased(self, parameters: Mapping[str, Any]) -> Mask:
        """Whether a slower wave passes through the same evenly spaced points."""
        return (self.rate(parameters) * self.step > 1.001 * math.pi) & self.even

    def strongest(self, residuals: Array) -> tuple[Array, Array]:
        """The rates at the highest peaks of the periodogram, and their shares of the power."""
        step = max(self.step, self._span / (_LONGEST // 2))
        places = np.round((self.x - self.x.min()) / step).astype(np.intp)
        centred = self.x - self.x.mean()
        rest = residuals - residuals.mean() - centred * (centred @ residuals) / (centred @ centred)
        length = min(1 << int(_PADDING * (places.max() + 1)).bit_length(), _LONGEST)
        power = np.abs(np.fft.rfft(np.bincount(places, np.nan_to_num(rest)), length)) ** 2
        peaks = 1 + np.flatnonzero(power[1:] >= np.maximum(power[:-1], np.append(power[2:], 0)))
        peaks = peaks[np.argsort(-power[peaks])[:_PEAKS]] if len(peaks) else np.ones(1, np.intp)
        shares = np.sqrt(power[peaks]) + 1e-300
        return 2 * math.pi * peaks / (length * step), shares / shares.sum()
