"""A column of dates or clock times as numbers, counted from its earliest row."""

import re
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from vintagefit.tables._calendar import Calendar
from vintagefit.tables._column import Column
from vintagefit.tables._moments import DAY, ORDERS, SECOND, Moment, midnight, to_moment
from vintagefit.tables._numbers import GAP, find_gaps, plain, quote

_SAMPLE = 100
_FILLED = re.compile(rf"^(?! *+(?:{GAP.pattern}) *+$).+", re.MULTILINE | re.IGNORECASE)
_ORDER_NAMES = {"dmy": "day", "mdy": "month", "ymd": "year"}
_HOUR = 3600 * SECOND

Times = NDArray[np.int64]
Mask = NDArray[np.bool_]


def to_dates(text: str, order: str | None) -> Column | None:
    """The cells, one to a line, as days or seconds; None unless most are dates or times."""
    text = plain(text)
    sample = [to_moment(match[0]) for match in islice(_FILLED.finditer(text), _SAMPLE)]
    found = [each for each in sample if each and (not each.date or _readings(each.date, ORDERS))]
    if 2 * len(found) <= len(sample):
        return None
    if len(found) < len(sample) and all(m.is_short and m.clock // _HOUR == 1 for m in found):
        return None  # dilutions: 1:10, 1:20, 1:100, control
    cells = text.split("\n")
    if 2 * sum(moment.date is not None for moment in found) > len(found):
        return _dates(cells, order)
    return _clock_times(cells)


def from_times(times: Times, valid: Mask, gaps: Mask, calendar: Calendar) -> Column:
    """Microseconds as a column. The calendar is given its unit and its origin here."""
    known = times[valid]
    whole_days = calendar.dated and not (known % DAY).any()
    origin = int(known.min()) if known.size else 0
    calendar = replace(calendar, unit="day" if whole_days else "second", origin=origin)
    values = np.where(valid, (times - origin) / calendar.step, np.nan)
    return Column(values, gaps, partial(_complaint, calendar), calendar)


def from_origin(column: Column, origin: str) -> Column:
    """The column counted from another origin, if that is a date for dates or a time for times."""
    old, moment = column.calendar, to_moment(origin)
    if old is None or moment is None or old.dated != (moment.date is not None):
        return column
    try:
        new = replace(old, origin=old.time_of(origin))
    except ValueError as error:
        raise ValueError(f"the origin {error}") from None
    values = column.values + (old.origin - new.origin) / old.step
    return replace(column, values=values, calendar=new)


def _readings(date: str, orders: tuple[str, ...]) -> dict[str, int]:
    return {order: day for order in orders if (day := midnight(date, order)) is not None}


def _dates(cells: list[str], order: str | None) -> Column:
    nothing = Moment(None, 0, None)
    moments = [moment or nothing for moment in map(to_moment, cells)]
    orders: tuple[str, ...] = (order,) if order else ORDERS
    readings = {date: _readings(date, orders) for date in {m.date for m in moments} if date}
    # 01-Mar-24 is the usual form of spreadsheets; the year comes first only if the user says so.
    if not order and any(re.search("[a-zA-Z]{3}", date) for date in readings):
        orders = ("dmy", "mdy")
    fitting = {each: sum(each in days for days in readings.values()) for each in orders}
    orders = tuple(each for each in orders if fitting[each] == max(fitting.values()))
    days: dict[str | None, int] = {}
    for date, reading in readings.items():
        if len(agreed := {reading.get(each) for each in orders}) == 1 and None not in agreed:
            days[date] = reading[orders[0]]
    zone = next((moment.zone for moment in moments if moment.zone is not None), None)
    times = [days.get(m.date, 0) + m.clock for m in moments]
    if zone is not None:
        times = [
            t if m.zone is None else t + zone - m.zone for t, m in zip(times, moments, strict=True)
        ]
    valid = np.array([moment.date in days for moment in moments])
    calendar = Calendar("day", 0, orders=orders, zone=zone)
    return from_times(np.array(times, np.int64), valid, find_gaps(cells, valid), calendar)


def _clock_times(cells: list[str]) -> Column:
    moments = {row: m for row, m in enumerate(map(to_moment, cells)) if m and not m.date}
    rows = np.array(list(moments))
    clocks = np.array([moment.clock for moment in moments.values()], np.int64)
    remarks = []
    short = next((row for row, moment in moments.items() if moment.is_short), None)
    if short is not None and (clocks[0] < _HOUR or clocks.max() > DAY):  # like a stopwatch
        remedy = "write minutes and seconds as 0:12:30"
        remarks.append(
            (short, f"times such as {quote(cells[short])} are hours and minutes; {remedy}")
        )
    dawn = 0
    steps = np.diff(clocks)
    falls = steps < -DAY // 2
    if falls.any() and clocks.min() >= 0 and clocks.max() < DAY:
        row = int(rows[np.argmax(falls) + 1])
        # A second series that starts over in the morning would leave a long night.
        if (steps[~falls] >= 0).all() and (steps[falls] + DAY <= 3 * steps.max()).all():
            if falls.sum() == 1 and clocks[-1] < clocks[0]:
                dawn = int(clocks[-1] + clocks[0] + 1) // 2
            clocks[1:] += DAY * np.cumsum(falls)
            reading = "is read as a time of the next day"
        else:
            reading = "is read as an earlier time of the same day"
        remarks.append(
            (row, f"{quote(cells[row])} {reading}; if it is not, add dates to the times")
        )
    times, valid = np.zeros(len(cells), np.int64), np.zeros(len(cells), bool)
    times[rows], valid[rows] = clocks, True
    calendar = Calendar("second", 0, dated=False, dawn=dawn)
    column = from_times(times, valid, find_gaps(cells, valid), calendar)
    return replace(column, remarks=tuple(remarks))


def _complaint(calendar: Calendar, cell: str) -> str:
    if not cell.strip():
        return "the cell is empty; fill it in or leave the row out"
    moment = to_moment(plain(cell))
    if calendar.dated and moment and moment.date:
        if len(calendar.orders) > 1 and _readings(moment.date, calendar.orders):
            choices = [f"--dates {o} if the {_ORDER_NAMES[o]} comes first" for o in calendar.orders]
            return f"{quote(cell)} is ambiguous; give {', or '.join(choices)}"
        if _readings(moment.date, ORDERS):
            first = _ORDER_NAMES[calendar.orders[0]]
            return f"{quote(cell)} is not a date with the {first} first; correct it, or see --dates"
    kind = "date" if calendar.dated else "clock time"
    return f"{quote(cell)} is not a {kind}; correct it or leave the row out"
