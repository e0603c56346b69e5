"""An axis that counts days or seconds from an origin, with ticks and labels as dates."""

from collections.abc import Sequence
from datetime import UTC
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, Locator

from vintagefit.fitting._types import Array
from vintagefit.tables._calendar import Calendar


class _Ticks(Locator):
    def __init__(self, calendar: Calendar) -> None:
        self.calendar = calendar
        self.inner = dates.AutoDateLocator(UTC, minticks=3, maxticks=9)  # type: ignore[no-untyped-call]

    def __call__(self) -> Any:
        assert self.axis is not None
        ends = self.axis.get_view_interval()
        low, high = self.calendar.moments(ends).astype(object)
        days = self.inner.tick_values(low.replace(tzinfo=UTC), high.replace(tzinfo=UTC))  # type: ignore[no-untyped-call]
        moments = [each.replace(tzinfo=None) for each in dates.num2date(days, UTC)]  # type: ignore[no-untyped-call]
        ticks = np.array(moments, "datetime64[us]").astype(np.int64)
        if len(ticks) > 2:  # the first of a month may follow right on another tick
            gaps = np.diff(ticks)
            ticks = ticks[np.append(gaps > 0.6 * np.median(gaps), True)]
        return (ticks - self.calendar.origin) / self.calendar.step


class _Labels(Formatter):
    def __init__(self, calendar: Calendar) -> None:
        self.calendar = calendar

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        moments = self.calendar.moments(values)
        if not self.calendar.dated:
            return _clock(moments.astype(np.int64) / 1e6)
        unit = next(
            (u for u in ("D", "m", "s") if (moments == moments.astype(f"M8[{u}]")).all()), "ms"
        )
        parts = [str(each).split("T") for each in moments.astype(f"M8[{unit}]")]
        return ["\n".join(each[::-1]) for each in parts]


def _clock(seconds: Array) -> list[str]:
    seconds = seconds.round(3)
    form = "06.3f" if (seconds % 1).any() else "02.0f"
    return [
        f"{'-' * (s < 0)}{abs(s) // 3600:.0f}:{abs(s) // 60 % 60:02.0f}:{abs(s) % 60:{form}}"
        for s in seconds.tolist()
    ]


def show_dates(axes: Axes, calendar: Calendar) -> None:
    axes.xaxis.set_major_locator(_Ticks(calendar))
    axes.xaxis.set_major_formatter(_Labels(calendar))
    axes.tick_params(
        "x", labelsize="small", labelrotation=30 if axes.get_position().width < 0.4 else 0
    )
