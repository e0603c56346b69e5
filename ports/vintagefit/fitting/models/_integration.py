"""The states of differential equations at given times, and their sensitivities (derivatives).

The integration restarts at each event: a dose, or a switch, where a rate jumps or has a corner.
Each state's error is held relative to its own size, down to a floor far below the smallest
amount that the system starts with. Where a switch at time T moves with a constant c, the
sensitivity gains (rate before - rate after) dT/dc there.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.models._lsoda import Function, Lsoda
from vintagefit.fitting.models._switches import Switch, locate, margin, time_switches
from vintagefit.fitting.models._system import Program, System
from vintagefit.formulas._expression import combine

_PER_EVENT = 500  # calls that each restart adds to the budget
_SETUP, _BARE = 50, 12  # an integration costs so many calls, and a call so many equations, more
_DEARER, _CHEAP = 20, 5000  # a trial point may cost so many times the last point, or so many calls


class Accuracy(NamedTuple):
    error: float
    """The relative error that is allowed in one step."""
    floor: float
    """Relative to a state's scale, the size below which its error is absolute."""
    steps: int
    """The fewest steps over the whole span, if the equations depend on the time."""
    budget: int
    """The most calls of the equations."""


ROUGH = Accuracy(1e-4, 1e-2, 20, 4_000)
USUAL = Accuracy(1e-6, 1e-3, 50, 300_000)
FINE = Accuracy(1e-10, 1e-12, 500, 2_000_000)
FINEST = Accuracy(1e-13, 1e-30, 5000, 4_000_000)
# Accuracies of the values and of their derivatives, which need fewer digits. The search runs on
# the first pair and ends on the second. The other two are for where those disagree.
LADDER = ((USUAL, USUAL), (FINE, USUAL), (FINE, FINE), (FINEST, FINE))


@dataclass
class Experience:
    """What the last integration over the same times showed."""

    peaks: Array | None = None
    """Each state's largest size."""
    calls: dict[Accuracy, int] = field(default_factory=dict)
    work: int = 0
    """The cost of all integrations so far: their calls, weighted by the number of equations."""


class Restart(NamedTuple):
    """States from which to go on, in place of the initial values."""

    time: float
    states: tuple[float, ...]


@dataclass
class _Event:
    time: float
    switches: list[Switch] = field(default_factory=list)
    doses: list[int] = field(default_factory=list)


class Integrator:
    """Solves one system. Where there is no solution, it raises ArithmeticError with the cause."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._switches = time_switches(system)
        until_doses = [combine("-", system.time, dose.time) for dose in system.doses]
        self._dose_switches = [Switch(gauge, False) for gauge in until_doses]
        gauges = [each.gauge for each in self._switches] + until_doses
        self._timing = [c for c in system.constants if any(c in gauge.names for gauge in gauges)]
        self._driven = any(system.time in rate.names for rate in system.rates)
        self._program = lru_cache(8)(lambda wanted: Program(system, wanted, self._timing))
        self._events = lru_cache(64)(self._find_events)

    def __reduce__(self) -> tuple[Any, ...]:
        return Integrator, (self.system,)

    def solve(
        self,
        constants: list[float],
        times: Array,
        accuracy: Accuracy,
        wanted: Sequence[str | int],
        known: Experience,
        restart: Restart | None = None,
    ) -> Array:
        """For each of the increasing times, the states and then their derivatives by the wanted."""
        if wanted and known.peaks is None:
            self.solve(constants, times, accuracy, (), known, restart)
        program, n = self._program(tuple(wanted)), len(self.system.states)
        begin, y = self._begin(program, constants, restart)
        initial = np.abs(y[:n])
        doses = [Function(dose, constants)(begin, y)[:n] for dose in set(program.doses)]
        amounts = [abs(each) for vector in (initial, *doses) for each in vector.tolist() if each]
        scales = np.where(initial > 0, initial, min(amounts, default=1.0))
        values = defaultdict(float, zip(self.system.constants, constants, strict=True))
        usual = max(_DEARER * known.calls.get(accuracy, accuracy.budget), _CHEAP)
        budget = min(usual, accuracy.budget)
        for _ in range(4):
            peaks = scales if known.peaks is None else known.peaks
            floors = accuracy.floor * np.minimum(scales, peaks)
            sizes = [abs(values[c]) or 1.0 if isinstance(c, str) else peaks[c] for c in wanted]
            atol = accuracy.error * np.concatenate([floors, *(peaks / size for size in sizes)])
            lsoda = Lsoda(program, constants, accuracy.error, atol, peaks, budget)
            try:
                found = self._march(lsoda, begin, y, times, accuracy, restart is None)
            finally:
                known.work += ((lsoda.calls or lsoda.budget // 4) + _SETUP) * (_BARE + len(y))
            peaks = np.maximum(np.abs(found[:, :n]).max(axis=0), initial)
            known.peaks, known.calls[accuracy] = np.where(peaks > 0, peaks, scales), lsoda.calls
            if (known.peaks >= floors).all():
                break
        return found.reshape(len(times), -1, n)

    def _begin(
        self, program: Program, constants: list[float], restart: Restart | None
    ) -> tuple[float, Array]:
        system = self.system
        y = np.zeros((1 + len(program.wanted), len(system.states)))
        if restart is not None:
            y[0] = restart.states
            for row, name in zip(y[1:], program.wanted, strict=True):
                if isinstance(name, int):
                    row[name] = 1.0
            return restart.time, y.ravel()
        begin = system.begins(constants)
        vector = Function(program.initial, constants)(begin, y.ravel())
        if not (sound := np.isfinite(vector)).all():
            name = system.states[int(sound.argmin()) % len(system.states)]
            raise ArithmeticError(f"the initial value of {name} is not finite")
        return begin, vector

    def _find_events(
        self, timing: tuple[float, ...], begin: float, end: float, fresh: bool
    ) -> list[_Event]:
        """The events in order, then one at infinity. Those within rounding error are merged."""
        system, near = self.system, margin(begin, end)
        values = dict(zip(self._timing, timing, strict=True))
        located = locate(self._switches, values, system.time, begin, end) if end > begin else []
        found: list[tuple[float, Switch, list[int]]] = [(*each, []) for each in located]
        for k, dose in enumerate(system.doses):
            time = float(dose.time.evaluate(values))
            if fresh and not time >= begin - near:
                cause = f"the dose {dose.text!r} comes before the initial time, {begin:g}"
                raise ArithmeticError(cause)
            if (fresh or time > begin + near) and time <= end + near:
                found.append((min(max(time, begin), end), self._dose_switches[k], [k]))
        events: list[_Event] = []
        for time, switch, doses in sorted(found, key=lambda each: each[0]):
            if not events or time > events[-1].time + 2 * near:
                events.append(_Event(time))
            events[-1].switches.append(switch)
            events[-1].doses += doses
        return [*events, _Event(np.inf)]

    def _march(
        self, lsoda: Lsoda, now: float, y: Array, times: Array, accuracy: Accuracy, fresh: bool
    ) -> Array:
        system, first, end = self.system, times[0], float(times[-1])
        if first < now:
            raise ArithmeticError(f"{system.time} = {first:g} is before the initial time, {now:g}")
        values = dict(zip(system.constants, lsoda.constants, strict=True))
        events = self._events(tuple(values[name] for name in self._timing), now, end, fresh)
        near, longest = margin(now, end), (end - now) / accuracy.steps if self._driven else 0.0
        lsoda.budget += _PER_EVENT * len(events)
        found, done = np.empty((len(times), len(y))), 0
        for event in events:
            # An observation at the time of a dose sees the dose.
            stop, upto = min(event.time, end), int(times.searchsorted(event.time - 2 * near))
            if stop - now > 2 * near:
                reached = np.append(np.maximum(times[done:upto], now), stop)
                path = lsoda.run(y, now, reached, near if self._switches else 0.0, longest)
                found[done:upto], y = path[:-1], path[-1]
            else:
                found[done:upto] = y
            now, done = stop, upto
            if event.switches:
                y = self._cross(lsoda, event, y, values, near)
        return found

    def _cross(
        self, lsoda: Lsoda, event: _Event, y: Array, values: dict[str, float], near: float
    ) -> Array:
        """The vector just after an event: with its doses, and the jump in the sensitivities."""
        program, n, time, now = lsoda.program, lsoda.n, self.system.time, event.time
        moving = [s for s in event.switches if any(c in s.gauge.names for c in program.wanted)]
        shifting = [k for k in event.doses if any(self._dose_switches[k] is s for s in moving)]

        def dosed(y: Array, doses: list[int]) -> Array:
            for k in doses:
                y = y + Function(program.doses[k], lsoda.constants)(now, y)
            if not np.isfinite(y).all():
                raise ArithmeticError(f"the dose at {time} = {now:g} is not finite")
            return y

        before = dosed(y, [k for k in event.doses if k not in shifting])
        after = dosed(before, shifting)
        if not moving:
            return after
        jump = lsoda.rates(now - 3 * near, before) - lsoda.rates(now + 3 * near, after)
        drift = moving[0].drift(values | {time: now}, time, program.wanted)
        return np.concatenate([after[:n], after[n:] + np.outer(drift, jump[:n]).ravel()])


integrator_of = lru_cache(16)(Integrator)  # so that a loop of fits generates its code once
