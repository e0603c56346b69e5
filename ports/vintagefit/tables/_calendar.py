"""The scale on which a column of dates or clock times becomes numbers."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vintagefit.tables._moments import DAY, ORDERS, SECOND, cell_text, clock_text, days, to_moment
from vintagefit_legacy.host.messages import quoted


@dataclass(frozen=True)
class Calendar:
    """Days or seconds from an origin. Times are in microseconds, and dates count from 1970."""

    unit: Literal["day", "second"]
    origin: int
    dated: bool = True
    """False for clock times and durations, which `moments` puts on 1 January 1970."""
    orders: tuple[str, ...] = ORDERS
    """The orders of day, month and year that fit the column."""
    zone: int | None = None
    """The offset from UTC at which the times are given, if the column names one."""
    dawn: int = 0
    """In a run that passes midnight, a clock time before this belongs to the second day."""

    @property
    def step(self) -> int:
        return DAY if self.unit == "day" else SECOND

    def describe(self) -> str:
        """For a summary: "days from 2024-03-01"."""
        if not self.dated:
            return f"seconds from {clock_text(self.origin)}"
        day, time = divmod(self.origin, DAY)
        text = f"{self.unit}s from {np.datetime64(day, 'D')}"
        if time or self.unit == "second":
            text += f" {clock_text(time)}"
        if self.zone is not None:
            text += f"{'-' if self.zone < 0 else '+'}{clock_text(abs(self.zone))[:5]}"
        return text

    def moments(self, numbers: ArrayLike) -> NDArray[np.datetime64]:
        """The dates of numbers on this scale."""
        spans = np.rint(np.asarray(numbers, np.float64) * self.step).astype("timedelta64[us]")
        return np.asarray(np.datetime64(self.origin, "us") + spans)

    def counts(self, values: Any) -> NDArray[np.float64]:
        """Dates or times as numbers on this scale. Numbers are on it already, and stay."""
        array = np.asarray(values)
        if array.dtype.kind in "mM" and (array.dtype.kind == "M") == self.dated:
            ticks = array.astype(f"{array.dtype.kind}8[us]")
            if not np.isnat(ticks).any():
                return np.asarray((ticks.astype(np.int64) - self.origin) / self.step)
        counts = [self._count(cell_text(value) or str(value)) for value in array.flat]
        return np.array(counts, np.float64).reshape(array.shape)

    def time_of(self, text: str) -> int:
        """A date or a time as `origin` holds one; ValueError if it is not of this kind."""
        moment = to_moment(text)
        if moment and not moment.date and not self.dated:
            return moment.clock + DAY * (0 <= moment.clock < self.dawn)
        if moment and moment.date and self.dated:
            readings = set(days(moment.date, self.orders).values())
            if len(readings) > 1:
                raise ValueError(f"{quoted(text)} is ambiguous; write it as 2024-03-31 is written")
            if readings:
                shift = 0 if moment.zone is None or self.zone is None else self.zone - moment.zone
                return readings.pop() + moment.clock + shift
        example = "date such as 2024-03-31" if self.dated else "time such as 14:30:00"
        raise ValueError(f"{quoted(text)} is not a {example}")

    def _count(self, text: str) -> float:
        with suppress(ValueError):
            if np.isfinite(number := float(text)):
                return number
        return (self.time_of(text) - self.origin) / self.step


def count_times(
    times: NDArray[np.int64], valid: NDArray[np.bool_], calendar: Calendar
) -> tuple[NDArray[np.float64], Calendar]:
    """Microseconds as numbers from the earliest, and the calendar with that unit and origin."""
    known = times[valid]
    whole_days = calendar.dated and not (known % DAY).any()
    origin = int(known.min()) if known.size else 0
    calendar = replace(calendar, unit="day" if whole_days else "second", origin=origin)
    return np.where(valid, (times - origin) / calendar.step, np.nan), calendar
