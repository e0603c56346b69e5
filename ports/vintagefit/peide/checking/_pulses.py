"""Where equations change abruptly with time, so that no integrator may step across.

An integrator sees the equations only where it lands, and takes long steps while all is quiet.
So the right-hand sides are scanned along a fine grid of times, at one fixed state.
"""

import dis
import math
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import NamedTuple, TypeAlias

import numpy as np

from vintagefit.peide.original._numal import Array

Forcing: TypeAlias = Callable[[float], Array]  # the right-hand sides at a time

_GRID = 4000  # at least this many times, and at most five times as many
_BETWEEN = 8  # and these between two observations, which may crowd at the start
_ROUNDING = 1e-12
_ABRUPT = 4.0  # a change this many times that of a neighbouring cell may be a jump
_MOST_CUTS = 4000


class Jump(NamedTuple):
    """A right-hand side changes by `size` between two times that rounding barely parts."""

    before: float
    after: float
    component: int
    size: float

    def holds(self, forcing: Forcing) -> bool:
        left = forcing(self.before).item(self.component)
        return abs(forcing(self.after).item(self.component) - left) > 0.01 * self.size


class Inputs(NamedTuple):
    """What a scan found."""

    jumps: Sequence[Jump] = ()
    cuts: Sequence[tuple[float, float]] = ()  # where an integration stops, and where it goes on
    pulse: float | None = None  # the first jump, or else the first peak between quiet observations


def may_use_time(deriv: object) -> bool:
    """False only for a plain function that never mentions its third argument."""
    if not isinstance(deriv, FunctionType) or deriv.__code__.co_argcount < 3:
        return True
    name = deriv.__code__.co_varnames[2]
    mentioned = (step.argval for step in dis.get_instructions(deriv))
    return any(name in (each if isinstance(each, tuple) else (each,)) for each in mentioned)


def scan(forcing: Forcing, times: Array) -> Inputs:
    """The jumps from the first of the distinct times to the last, and the peaks between them."""
    grid = _grid(times)
    values = np.nan_to_num([forcing(t) for t in grid.tolist()], posinf=0.0, neginf=0.0)
    changes = np.diff(values, axis=0)
    changes[np.abs(changes) <= _ROUNDING * np.abs(values).max(axis=0)] = 0.0
    sizes = np.pad(np.abs(changes), ((1, 1), (0, 0)), mode="reflect")
    abrupt = sizes[1:-1] > _ABRUPT * np.minimum(sizes[:-2], sizes[2:])
    cells = np.flatnonzero(abrupt.any(axis=1))
    if len(cells) > _MOST_CUTS:
        raise ArithmeticError(f"the equations jump more than {_MOST_CUTS} times")

    jumps = []
    for i in cells.tolist():
        component = int((abrupt[i] * np.abs(changes[i])).argmax())
        jump = _narrow(forcing, grid.item(i), grid.item(i + 1), component)
        if jump.size > 0.1 * abs(changes[i, component]):
            jumps.append(jump)
            changes[i] = 0.0
    peaks: set[float] = set()  # and troughs
    spikes: list[float] = []
    observed = np.searchsorted(grid, times)
    for value, change in zip(values.T, changes.T, strict=True):
        moving = np.flatnonzero(change)
        turns = moving[:-1][np.diff(np.sign(change[moving])) != 0] + 1
        peaks.update(grid[turns].tolist())
        heights = np.abs(value - np.median(value))
        following = np.searchsorted(observed, turns)
        around = np.maximum(heights[observed[following - 1]], heights[observed[following]])
        spikes += grid[turns[around < 1e-2 * heights[turns]]].tolist()
    cuts = sorted([(jump.before, jump.after) for jump in jumps] + [(t, t) for t in peaks])
    return Inputs(jumps, cuts, jumps[0].after if jumps else min(spikes, default=None))


def _grid(times: Array) -> Array:
    """Just after round times, where a pulse is met that begins there, however brief it is."""
    first, last = times.item(0), times.item(-1)
    spacing = 10.0 ** math.floor(math.log10((last - first) / _GRID))
    if (last - first) / spacing > 5 * _GRID:
        spacing *= 5
    even = spacing * np.arange(math.floor(first / spacing), math.ceil(last / spacing))
    between = np.linspace(times[:-1], times[1:], _BETWEEN, endpoint=False).ravel()
    grid = np.append(even, between) + 1e-4 * spacing
    grid = np.unique([first, *grid[(grid > first) & (grid < last)], last])
    return grid[np.diff(grid, prepend=-np.inf) > 1e-6 * spacing]


def _narrow(forcing: Forcing, before: float, after: float, component: int) -> Jump:
    """Bisect towards the greater change."""
    left, right = forcing(before).item(component), forcing(after).item(component)
    least = 1e-10 * (after - before)
    while after - before > least and before < (middle := 0.5 * (before + after)) < after:
        value = forcing(middle).item(component)
        if abs(value - left) >= abs(right - value):
            after, right = middle, value
        else:
            before, left = middle, value
    return Jump(before, after, component, abs(right - left))
