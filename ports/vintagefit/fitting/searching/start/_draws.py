"""Random start values, from the scales, the places and the frequencies that the data suggest."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from vintagefit.fitting._types import Array, Mask
from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.searching._form import form_of, parts_of
from vintagefit.fitting.searching.start._scales import Balance, find_scales
from vintagefit.fitting.searching.start._waves import Wave
from vintagefit.formulas._analysis import linear_names
from vintagefit.formulas._expression import Expression, combine
from vintagefit.formulas._operations import COMPARISONS

_SPREADS = (0.15, 0.5, 1.0)  # decades about the suggested size
_NEGATIVE, _NEGATIVE_RATE = 0.25, 0.03  # the share of negative draws
_PLACED = {"+": 0.3, "-": 0.7, **dict.fromkeys([*COMPARISONS, "min", "max"], 0.9)}
_TUNED = 0.7  # the share of draws whose frequency is a peak of the periodogram


class Draws:
    """Each column of an array is one point, with all the parameters. Only `drawn` ones vary."""

    def __init__(
        self,
        problem: Problem,
        model: FormulaModel | DifferentialModel,
        sample: Problem,
        drawn: list[int],
        generator: np.random.Generator,
    ) -> None:
        self.problem, self.drawn, self.generator = problem, drawn, generator
        self.names = problem.parameters.names
        self.columns = {name: problem.x[j] for name, j in model.rows.items()}
        start = problem.parameters.start
        known = {name: start[k] for k, name in enumerate(self.names) if np.isfinite(start[k])}
        unknowns = [self.names[k] for k in drawn]
        parts = parts_of(model)
        self.negative = _NEGATIVE_RATE if isinstance(model, DifferentialModel) else _NEGATIVE
        known |= {name: sample.x[j] for name, j in model.rows.items()}
        known |= {f" {k}": sample.y[sample.whose == k] for k in range(len(model.outputs))}
        self.scales = find_scales(_balances(model), known, unknowns)
        usable = {*known, *unknowns}
        self.places = list(self._places(parts, usable))
        self.factors = list(self._factors(parts, usable))
        self.waves = list(self._waves(form_of(model, drawn).angles))

    def _places(
        self, parts: list[Expression], usable: set[str]
    ) -> Iterator[tuple[int, str, Expression]]:
        """Each unknown that is set against an expression of the columns, as m in `x - m`."""
        found = {}
        for sign, operands in (each for part in parts for each in part.applications(_PLACED)):
            for own, other in (operands, operands[::-1]):
                k = next((k for k in self.drawn if own.program == (self.names[k],)), None)
                if (
                    k is not None
                    and usable >= set(other.names)
                    and self.columns.keys() & other.names
                ):
                    found[k] = k, sign, other
        yield from found.values()

    def _factors(
        self, parts: list[Expression], usable: set[str]
    ) -> Iterator[tuple[int, Expression]]:
        """Each unknown that multiplies an exponential in a sum, as A in `1 + A*exp(-r*x)`.

        Its size may be any; the ratio of the two terms tells it.
        """
        for _, operands in (each for part in parts for each in part.applications(("+", "-"))):
            for own, other in (operands, operands[::-1]):
                if usable >= {*own.names, *other.names} and any(own.applications(["exp"])):
                    for name in linear_names(
                        own, (self.names[k] for k in self.drawn if self.names[k] in own.names)
                    ):
                        yield self.names.index(name), combine("/", other, own)

    def _waves(self, angles: list[Expression]) -> Iterator[Wave]:
        for angle in angles:
            along = [n for n in angle.names if n in self.columns and np.ptp(self.columns[n])]
            if along and any(self.names[k] in angle.names for k in self.drawn):
                yield Wave(angle, self.columns, along[0])

    def named(self, beta: Array) -> dict[str, Any]:
        return dict(zip(self.names, beta, strict=True))

    def aliased(self, beta: Array) -> Mask:
        found = np.zeros(beta.shape[1], bool)
        for wave in self.waves:
            found |= wave.aliased(self.named(beta))
        return found

    def fresh(self, count: int, residuals: Array) -> Array:
        """Places and frequencies are sought where the `residuals` are large."""
        random = self.generator
        beta = np.repeat(self.problem.parameters.start[:, np.newaxis], count, axis=1)
        spread = random.choice(_SPREADS, count)
        for k, powers in zip(self.drawn, self.scales.powers, strict=True):
            decades = spread * random.normal(size=count)
            for j in np.flatnonzero(powers):
                decades += powers[j] * np.log10(self._sizes(self.scales.features[j], count))
            beta[k] = np.where(random.random(count) < self.negative, -1, 1) * 10**decades
        for wave in self.waves:
            self._tune(beta, wave, residuals)
        chances = np.cumsum(
            0.5 / len(residuals) + np.nan_to_num(residuals**2 / (residuals @ residuals))
        )
        for k, sign, other in self.places:
            rows = chances.searchsorted(random.random(count) * chances[-1])
            at = {name: column[rows] for name, column in self.columns.items()}
            place = other.evaluate(self.named(beta) | at) * (-1 if sign == "+" else 1)
            # Not on the row itself, which may be a pole or a corner.
            place += (
                0.002
                * random.normal(size=count)
                * np.nan_to_num(np.minimum(abs(place), place.std()))
            )
            beta[k] = np.where(random.random(count) < _PLACED[sign], place, beta[k])
        for k, ratio in self.factors:
            rows = random.integers(len(residuals), size=count)
            at = {name: column[rows] for name, column in self.columns.items()}
            scaled = beta[k] * np.abs(ratio.evaluate(self.named(beta) | at))
            beta[k] = np.where((random.random(count) < 0.5) & np.isfinite(scaled), scaled, beta[k])
        return self._within_bounds(beta)

    def varied(self, parents: Array, count: int, residuals: Array) -> Array:
        """The parents, each with a few neighbouring unknowns drawn anew: those of one term."""
        random, size = self.generator, len(self.drawn)
        beta = parents[:, random.integers(parents.shape[1], size=count)]
        fresh = self.fresh(count, residuals)
        first = random.integers(size, size=count)
        last = first + random.choice([1, 2, 2, 3, size], count)
        for place, k in enumerate(self.drawn):
            anew = (first <= place) & (place < last) | (last - first == size)
            beta[k] = np.where(anew, fresh[k], beta[k])
        return beta

    def _sizes(self, values: Array, count: int) -> Array:
        """Some value of the feature, its largest, or a part of its range."""
        random, sizes = self.generator, np.abs(values[values != 0])
        if not np.ptp(values):
            return np.full(count, sizes[0])
        kind, part = random.random(count), np.ptp(values) * 10 ** random.uniform(-2.3, 0.3, count)
        return np.where(
            kind < 0.5, part, np.where(kind < 0.85, random.choice(sizes, count), sizes.max())
        )

    def _tune(self, beta: Array, wave: Wave, residuals: Array) -> None:
        """Scale the unknown that sets the wave's rate, whatever power it has there."""
        random, count = self.generator, beta.shape[1]
        rates, shares = wave.strongest(residuals)
        # A square or an absolute value doubles the frequency.
        wanted = random.choice(rates, count, p=shares) * random.choice([1, 1, 1, 0.5], count)
        named = self.named(beta)
        rate = wave.rate(named)
        for k in (k for k in self.drawn if self.names[k] in wave.angle.names):
            power = np.log2(wave.rate(named | {self.names[k]: 2 * beta[k]}) / rate)
            if (np.abs(power) > 0.1).any():  # so it is no phase
                tuned = beta[k] * (wanted / rate) ** (1 / power)
                is_taken = (random.random(count) < _TUNED) & np.isfinite(tuned)
                beta[k] = np.where(is_taken, tuned, beta[k])
                return

    def _within_bounds(self, beta: Array) -> Array:
        random, known, count = self.generator, self.problem.parameters, beta.shape[1]
        for k in self.drawn:
            low, high, own = known.lower[k], known.upper[k], beta[k]
            if np.isfinite(high - low):
                shares = random.random(count)
                inside = low + (high - low) * shares
                if low * high > 0:
                    inside = np.where(
                        random.random(count) < 0.5, inside, low * (high / low) ** shares
                    )
            else:
                inside = low + np.abs(own) if np.isfinite(low) else high - np.abs(own)
            own = np.where((low <= own) & (own <= high), own, -own)
            beta[k] = np.where((low <= own) & (own <= high), own, inside)
        return beta


def _balances(model: FormulaModel | DifferentialModel) -> Iterator[Balance]:
    """The observations of response k are known by a name that no formula can spell."""
    for k, output in enumerate(model.outputs):
        yield Balance(output, Expression.of([f" {k}"]))
    if isinstance(model, DifferentialModel):
        system = model.system
        states = [Expression.of([name]) for name in system.states]
        time = Expression.of([system.time])
        elapsed = combine("-", time, system.origin)
        for state, rate, initial in zip(states, system.rates, system.initial, strict=True):
            yield Balance(combine("*", rate, elapsed), state)
            yield Balance(initial, state, 0.3)  # a state may grow far beyond it
        for dose in system.doses:
            yield from (Balance(dose.amount, states[dose.state]), Balance(dose.time, time))
