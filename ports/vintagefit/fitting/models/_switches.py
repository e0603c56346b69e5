"""The times at which the equations switch, found before the integration so that none is missed.

Each comparison, `mod`, `abs`, `sign`, `min` and `max` of the time gives a gauge: a function g(t)
whose sign or integer part changes at a switch. Between the switches inside it and its turning
points g is monotonic, so neighbouring samples show every change, however short the pulse.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from vintagefit.fitting._types import EPSILON, Array
from vintagefit.fitting.models._system import System
from vintagefit.formulas._analysis import linear_names
from vintagefit.formulas._expression import Expression, combine
from vintagefit.formulas._operations import COMPARISONS

MOST_SWITCHES = 20_000
_JUMPS = (*COMPARISONS, "sign", "mod")
_CORNERS = ("abs", "min", "max")
_WAVES = ("sin", "cos", "tan", "sinc")
_SAMPLES, _PARTS = 257, np.linspace(0, 1, 17)


class Switch(NamedTuple):
    gauge: Expression
    repeats: bool
    """Whether it is the integer part of the gauge that changes, and not its sign."""

    def drift(self, values: Mapping[str, Any], time: str, wanted: Sequence[Any]) -> Array:
        """The derivatives of the switch's time by the wanted names."""
        slopes = self.gauge.expand(values, [time, *wanted])[1]
        return np.asarray(np.nan_to_num(-slopes[1:] / slopes[0], posinf=0.0, neginf=0.0))


def _switches(system: System, operations: Sequence[str]) -> Iterator[Switch]:
    for rate in system.rates:
        for name, operands in rate.applications(operations):
            if len(operands) == 1:
                yield Switch(operands[0], False)
            else:
                yield Switch(combine("/" if name == "mod" else "-", *operands), name == "mod")


def time_switches(system: System) -> list[Switch]:
    """The switches that depend on the time and on no state. Inner ones come first."""
    found = {
        (switch.gauge.program, switch.repeats): switch
        for switch in _switches(system, (*_JUMPS, *_CORNERS))
        if system.time in switch.gauge.names and set(system.states).isdisjoint(switch.gauge.names)
    }
    return list(found.values())


def states_switch(system: System) -> bool:
    """Whether the rates jump at some value of a state, which no sensitivity equation follows."""
    gauges = [switch.gauge for switch in _switches(system, _JUMPS)]
    gauges += [dose.amount for dose in system.doses if dose.time.names]
    return any(name in system.states for gauge in gauges for name in gauge.names)


def margin(start: float, end: float) -> float:
    """The distance from a switch beyond which rounding cannot put a time on the wrong side."""
    return 256 * EPSILON * max(abs(start), abs(end))


def locate(
    switches: Sequence[Switch], values: Mapping[str, Any], time: str, start: float, end: float
) -> list[tuple[float, Switch]]:
    near = margin(start, end)
    samples = np.linspace(start - near, end, _SAMPLES)
    found: list[tuple[float, Switch]] = []

    def changes(mode: Callable[[dict[str, Any]], Any], points: Array) -> Array:
        """Where a step function changes, by dividing each interval whose ends differ."""
        grid = points[np.newaxis]
        while True:
            modes = np.nan_to_num(mode({**values, time: grid}))
            differ = modes[:, 1:] != modes[:, :-1]
            low, high = grid[:, :-1][differ], grid[:, 1:][differ]
            if len(low) > MOST_SWITCHES:
                raise ArithmeticError(f"the equations switch more than {MOST_SWITCHES} times")
            if (high - low <= near / 32).all():
                return np.asarray(high)
            grid = low[:, np.newaxis] + (high - low)[:, np.newaxis] * _PARTS
            grid[:, -1] = high

    for switch in switches:
        gauge, points = switch.gauge, samples
        if not linear_names(gauge, [time]):
            for _, (angle,) in gauge.applications(_WAVES):
                if time in angle.names:
                    eighth = lambda at: angle.evaluate(at) // (math.pi / 4)  # noqa: B023, E731
                    points = np.union1d(points, changes(eighth, points))
            rising = lambda at: gauge.expand(at, [time])[1][0] > 0  # noqa: B023, E731
            points = np.union1d(points, changes(rising, points))
        side = np.floor if switch.repeats else np.sign
        times = changes(lambda at: side(gauge.evaluate(at)), points)  # noqa: B023
        # Where the gauge jumps, as mod(t, 24) - T does at 24, the inner switch sets the time.
        sides, slopes = gauge.expand({**values, time: times + np.array([[-near], [near]])}, [time])
        jumps = np.abs(sides[1] - sides[0]) > 100 * near * np.abs(slopes[0]).sum(axis=0)
        fixed = Switch(Expression.of([time]), False)
        for t, is_jump in zip(times.tolist(), jumps, strict=True):
            found.append((max(t, start), fixed if is_jump else switch))
        samples = np.union1d(samples, np.concatenate([times - near, times + near]))
    return [each for each in found if each[0] <= end]
