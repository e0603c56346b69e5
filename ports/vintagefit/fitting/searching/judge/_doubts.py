"""Signs that a minimum is a poor one, or that a better one may lie elsewhere."""

import math
from functools import cached_property

import numpy as np
from scipy.special import fdtrc

from vintagefit.fitting._types import Array, Indices, Mask
from vintagefit.fitting.searching._form import form_of
from vintagefit.fitting.searching._outcomes import CHECK, Outcomes
from vintagefit.fitting.searching._stack import dot

_SLIGHT, _HALF = 0.05, 0.5  # of R-squared
_CHANCE = 0.05  # that noise alone gains as much over a constant
_FEW_RUNS = -3.0  # standard deviations; chance gives fewer once in 700
_SHARE_OF_RUNS = 0.75  # in a long table any slight dependence would be significant
_LARGE_MISFIT = 0.01  # of the data's variance: a tenth of their standard deviation
_EXACT = 1e-12  # of 1 - R-squared
_VAGUE, _FIRM = 0.5, 1.5  # see `vagueness`
_GOLDEN = (math.sqrt(5) - 1) / 2


class Quality:
    """How well some fits' curves match their data. Each array has an element for each fit."""

    def __init__(self, outcomes: Outcomes, fits: Indices) -> None:
        at, self._edges = outcomes.gather(fits)
        part = slice(None) if len(outcomes.counts) == len(fits) == 1 else at
        self._outcomes, self._fits, self._counts = outcomes, fits, outcomes.counts[fits]
        self._problem = problem = outcomes.problem.take(part)
        self._rss = outcomes.rss[fits]
        self._above = problem.y > outcomes.fitted[part]
        # Small counts lie mostly below the curve. That tells nothing, so their signs alternate.
        foregone = np.flatnonzero(outcomes.skew[part] > 1)
        self._above[foregone] = foregone % 2
        # An error in x also moves the residual, so the measured x would sort the signs.
        self._x = problem.x if outcomes.delta is None else problem.x + outcomes.delta[:, part]
        self._freedom = self._counts - len(problem.parameters.wanted)

    @cached_property
    def _series(self) -> Indices:
        """A number for each response of each fit."""
        groups = np.repeat(np.arange(len(self._counts)), self._counts)
        return groups * len(self._problem.about.binding.responses) + self._problem.whose

    def _sums(self, values: Array | Mask) -> Array:
        return np.add.reduceat(values, self._edges[:-1], dtype=np.float64)

    @cached_property
    def r_squared(self) -> Array:
        """The share that the model gains of the sum about each response's weighted mean."""
        y, series = self._problem.y, self._series
        weights = self._problem.weigh(np.ones(len(y))) ** 2
        means = np.bincount(series, weights * y) / np.bincount(series, weights)
        total = self._sums(weights * (y - means[series]) ** 2)
        return np.where(total > 1e-28 * self._sums(weights * y * y), 1 - self._rss / total, np.nan)

    @cached_property
    def constant(self) -> Mask:
        """Whether a constant fits about as well, by the F test."""
        share, freedom = self.r_squared, self._freedom
        if not (share < _HALF).any() or not self._problem.about.x_names:
            return np.zeros(len(share), bool)
        extra = max(len(self._problem.parameters.wanted) - 1, 1)
        chance = fdtrc(extra, freedom, share / extra / ((1 - share) / freedom))
        return np.asarray((share <= 0) | (share < _HALF) & (chance > _CHANCE))

    @cached_property
    def flat(self) -> Mask:
        """Whether that is a fault. In a shared fit it is none for a placebo, which fits as well."""
        if not (whole := self._outcomes.whole):
            return self.constant
        is_worse = self._rss / self._counts > 2 * whole.rss / whole.observations
        return np.asarray(self.constant & is_worse)

    @cached_property
    def _runs(self) -> tuple[Array, Array, Array]:
        """The stretches of one sign along a column, those expected, and their standard deviation.

        The test is that of Wald and Wolfowitz (1940).
        """
        n, positive = self._counts, self._above
        above = self._sums(positive)
        expected = 1 + 2 * above * (n - above) / n
        runs = n.astype(float)
        for x in self._x[: len(self._problem.about.x_names)]:
            signs = positive[self._order(x)]
            changes = np.concatenate([[True], signs[1:] != signs[:-1]])
            changes[self._edges[:-1]] = True
            runs = np.minimum(runs, self._sums(changes))
        return runs, expected, np.sqrt((expected - 1) * (expected - 2) / (n - 1))

    def _order(self, x: Array) -> Indices | slice:
        series = self._series
        if ((x[1:] > x[:-1]) | (series[1:] != series[:-1])).all():
            return slice(None)
        # Equal x are shuffled, as a table may be sorted by y among them.
        order = np.argsort(np.arange(len(x)) * _GOLDEN % 1)
        order = order[np.argsort(x[order], kind="stable")]
        return order[np.argsort(series[order], kind="stable")]

    @cached_property
    def systematic(self) -> Mask:
        """Whether the residuals keep their sign for longer than chance allows."""
        runs, expected, deviation = self._runs
        few = (runs - expected < _FEW_RUNS * deviation) & (runs < _SHARE_OF_RUNS * expected)
        return np.asarray(few & (1 - self.r_squared > _EXACT))

    @cached_property
    def poor(self) -> Mask:
        """Whether the fit deserves a warning."""
        # The runs give the correlation of neighbours, which is the misfit's share of the residuals.
        runs, expected, _ = self._runs
        misfit = np.cos(np.pi / 2 * runs / expected) * (1 - self.r_squared)
        return np.asarray(self.flat | self.systematic & (misfit > _LARGE_MISFIT))

    @cached_property
    def vagueness(self) -> Array:
        """How much a nonlinear parameter's slope changes over one standard error, at most.

        For a peak or a wave this is about twice the standard error of its height over the height.
        """
        outcomes, fits, model = self._outcomes, self._fits, self._problem.model
        places = form_of(model, self._problem.parameters.wanted).nonlinear
        found, variance = np.zeros((2, len(outcomes.counts)))
        variance[fits] = self._rss / np.maximum(self._freedom, 1)
        sd = np.sqrt(outcomes.inverse.diagonal(0, 1, 2) * variance[:, np.newaxis])
        if not model.exact:  # the slope by a rate changes about as much as the rate
            return np.asarray(np.abs(sd / outcomes.beta)[fits][:, places].max(axis=1, initial=0.0))
        for stack in outcomes.stacks(fits, CHECK) if places else ():
            own, beta = stack.fits, outcomes.beta[stack.fits].T
            slopes = stack.expand(stack.x, beta)[1]
            for k, row in zip(places, map(stack.parameters.wanted.index, places), strict=True):
                moved, slope = beta.copy(), slopes[row] * stack.weights
                moved[k] += 1e-3 * sd[own, k]
                change = stack.expand(stack.x, moved)[1][row] * stack.weights - slope
                found[own] = np.maximum(found[own], dot(change, change) / dot(slope, slope))
        return np.asarray(1e3 * np.sqrt(found[fits]))

    @cached_property
    def supported(self) -> Mask:
        """Whether the curve explains most of the data, and the data demand each of its terms."""
        is_sound = self._outcomes.converged[self._fits] & ~self.poor & ~(self.r_squared < _HALF)
        return np.asarray(is_sound & (self.vagueness < _VAGUE))

    @property
    def firm(self) -> Mask:
        """Whether each term explains more than is left over, so none could do better elsewhere."""
        return np.asarray(self.supported & (self.vagueness**2 * self._freedom < _FIRM**2))

    def in_words(self, j: int) -> str:
        """For a fit that is `constant` or `systematic`."""
        if self.constant[j]:
            how = "better than" if self.r_squared[j] < -_SLIGHT else "about as well as"
            return f"a constant fits {how} the model (R-squared is {self.r_squared[j]:.2g})"
        runs, expected, _ = self._runs
        return (
            f"the residuals run in long stretches of one sign ({runs[j]:.0f} runs, where chance "
            f"gives {expected[j]:.0f}), so the standard errors may be too small"
        )
