"""Signs that a minimum is a poor one, for one fit or for many groups at once."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import fdtrc

from vintagefit.fitting._types import Array, Indices, Mask
from vintagefit.fitting.posing._problem import Problem

_SLIGHT, _HALF = 0.05, 0.5  # of R-squared
_CHANCE = 0.05  # that noise alone gains as much over a constant
_FEW_RUNS = -3.0  # standard deviations; chance gives fewer once in 700
_SHARE_OF_RUNS = 0.75  # in a long table any slight dependence would be significant
_EXACT = 1e-12  # of 1 - R-squared
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Quality:
    """The groups' observations lie between `edges`. None of the groups is empty."""

    problem: Problem
    edges: Indices
    fitted: Array
    rss: Array

    @cached_property
    def _counts(self) -> Indices:
        return np.diff(self.edges)

    @cached_property
    def _series(self) -> Indices:
        """A number for each response of each group."""
        groups = np.repeat(np.arange(len(self._counts)), self._counts)
        return groups * len(self.problem.about.binding.responses) + self.problem.whose

    def _sums(self, values: Array | Mask) -> Array:
        return np.add.reduceat(values, self.edges[:-1], dtype=np.float64)

    @cached_property
    def r_squared(self) -> Array:
        """The share that the model gains of the sum about each response's weighted mean."""
        y, series = self.problem.y, self._series
        if not len(y):
            return y
        weights = self.problem.weigh(np.ones(len(y))) ** 2
        means = np.bincount(series, weights * y) / np.bincount(series, weights)
        total = self._sums(weights * (y - means[series]) ** 2)
        return np.where(total > 1e-28 * self._sums(weights * y * y), 1 - self.rss / total, np.nan)

    @cached_property
    def flat(self) -> Mask:
        """Whether a constant fits about as well."""
        share, size = self.r_squared, len(self.problem.parameters.wanted)
        if not (share < _HALF).any() or not self.problem.about.x_names:
            return np.zeros(len(share), bool)
        extra, freedom = max(size - 1, 1), self._counts - size
        chance = fdtrc(extra, freedom, share / extra / ((1 - share) / freedom))
        return np.asarray((share < _SLIGHT) | (share < _HALF) & (chance > _CHANCE))

    @cached_property
    def runs(self) -> tuple[Array, Array, Mask]:
        """The stretches of one sign along a column, those expected, and whether they are too few.

        The test is that of Wald and Wolfowitz (1940).
        """
        n, positive = self._counts, self.problem.y > self.fitted
        above = self._sums(positive)
        expected = 1 + 2 * above * (n - above) / n
        deviation = np.sqrt((expected - 1) * (expected - 2) / (n - 1))
        runs = n.astype(float)
        for x in self.problem.x[: len(self.problem.about.x_names)]:
            signs = positive[self._order(x)]
            changes = np.concatenate([[True], signs[1:] != signs[:-1]])
            changes[self.edges[:-1]] = True
            runs = np.minimum(runs, self._sums(changes))
        few = (runs - expected < _FEW_RUNS * deviation) & (runs < _SHARE_OF_RUNS * expected)
        return runs, expected, few & (1 - self.r_squared > _EXACT)

    def _order(self, x: Array) -> Indices | slice:
        series = self._series
        if ((x[1:] > x[:-1]) | (series[1:] != series[:-1])).all():
            return slice(None)
        # Equal x are shuffled, as a table may be sorted by y among them.
        order = np.argsort(np.arange(len(x)) * _GOLDEN % 1)
        order = order[np.argsort(x[order], kind="stable")]
        return order[np.argsort(series[order], kind="stable")]

    @property
    def poor(self) -> Mask:
        return self.flat | self.runs[2] if len(self.rss) else np.zeros(0, bool)

    def doubt(self, k: int) -> str | None:
        if self.flat[k]:
            how = "better than" if self.r_squared[k] < -_SLIGHT else "about as well as"
            return f"a constant fits {how} the model (R-squared is {self.r_squared[k]:.2g})"
        runs, expected, few = self.runs
        if not few[k]:
            return None
        return (
            f"the residuals run in long stretches of one sign ({runs[k]:.0f} runs, where chance "
            f"gives {expected[k]:.0f}), so the standard errors may be too small"
        )
