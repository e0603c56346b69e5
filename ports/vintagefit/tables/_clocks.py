"""A column of clock times or durations, and what it means where they fall back.

A day is added where the clock passes midnight within one series of rows. The whole column is one
series until a `Table` is told of others.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from vintagefit.tables._calendar import Calendar, count_times
from vintagefit.tables._moments import DAY, HOUR, clock_text, to_moment
from vintagefit.tables._numbers import find_gaps, plain, quote
from vintagefit.tables._source import Column, Indices, Mask, Times

_NEXT_DAY = (
    "is read as a time of the next day, so 24 hours are added; if they should not be, "
    "add dates to the times"
)
_SAME_DAY = (
    "is read as {} time of the same day; if the clock has wrapped, write the times in full, "
    "as 13:00:00 or 2024-03-31 13:00"
)


def to_clock_times(cells: list[str], complain: Callable[[Calendar, str], str]) -> Column:
    moments = {row: m for row, m in enumerate(map(to_moment, cells)) if m and not m.date}
    rows = np.array(list(moments))
    clocks = np.array([moment.clock for moment in moments.values()], np.int64)
    short = np.array([moment.is_short for moment in moments.values()])
    times, valid = np.zeros(len(cells), np.int64), np.zeros(len(cells), bool)
    times[rows], valid[rows] = clocks, True
    gaps, calendar = find_gaps(cells, valid), Calendar("second", 0, dated=False)
    complaint: Callable[[str], str] = partial(complain, calendar)
    remarks = []
    if _gains_hours(clocks, short):
        valid[rows[short]] = False
        complaint = partial(_mixture, complaint)
    elif short.any() and (clocks[0] < HOUR or clocks.max() > DAY):  # like a stopwatch
        row, remedy = int(rows[short][0]), "write minutes and seconds as 0:12:30"
        remarks.append((row, f"times such as {quote(cells[row])} are hours and minutes; {remedy}"))
    values, calendar = count_times(times, valid, calendar)
    column = Column(values, gaps, complaint, calendar, tuple(remarks))
    if (np.diff(times[valid]) >= 0).all():
        return column
    return add_days(replace(column, clocks=times), None)


def add_days(column: Column, series: Indices | None) -> Column:
    """The column with a day added where the clock passes midnight among rows of equal `series`."""
    assert column.clocks is not None
    times, valid = column.clocks.copy(), ~np.isnan(column.values)
    rows = np.flatnonzero(valid)
    codes = np.zeros(len(rows), np.intp) if series is None else series[rows]
    order = np.argsort(codes, kind="stable")
    rows, codes = rows[order], codes[order]
    dawn, turns = 0, []
    for code in np.unique(codes[1:][(np.diff(times[rows]) < 0) & (np.diff(codes) == 0)]):
        own = rows[codes.searchsorted(code) : codes.searchsorted(code, "right")]
        clocks = times[own]
        if (nights := _midnights(clocks)).any():
            times[own[1:]] += DAY * np.cumsum(nights)
            at, reading = int(nights.argmax()), _NEXT_DAY
            if nights.sum() == 1 and clocks[-1] < clocks[0]:
                dawn = max(dawn, int(clocks[-1] + clocks[0] + 1) // 2)
            elif series is None:
                reading += ", or fit separate runs with --by"
        elif (wraps := _wraps(clocks)).any():
            at = int(wraps.argmax())
            reading = _SAME_DAY.format("an earlier" if clocks[at + 1] < clocks[at] else "a later")
        else:
            continue
        turns.append((int(own[at + 1]), f"'{clock_text(int(clocks[at + 1]))}' {reading}"))
    values, calendar = count_times(times, valid, Calendar("second", 0, dated=False, dawn=dawn))
    return replace(column, values=values, calendar=calendar, turns=tuple(turns))


def _midnights(clocks: Times) -> Mask:
    """Which steps of a series pass midnight."""
    steps = np.diff(clocks)
    falls: Mask = steps < -DAY // 2
    # 24:00 also ends a series of durations, but the next one then covers the same hours.
    latest = DAY if clocks[-1] < clocks[0] else DAY - 1
    is_clock = clocks.min() >= 0 and clocks.max() <= latest and (steps[~falls] >= 0).all()
    # A second series that starts over in the morning would leave a long night.
    return falls & (is_clock and (steps[falls] + DAY <= 3 * steps.max()).all())


def _wraps(clocks: Times) -> Mask:
    """The steps at which a clock of 60 minutes, 12 hours or 24 hours may have started over."""
    steps = np.diff(clocks)
    falls, rises = steps < 0, steps > 0
    are_of_a_day = clocks.min() >= 0 and clocks.max() < DAY
    if rises.sum() < 2 * falls.sum() - 1:  # in no order, or the latest first
        far = (steps < -DAY // 2) | ((steps > DAY // 2) & (rises.sum() < falls.sum()))
        return np.asarray(far & are_of_a_day)
    # A stopwatch that is reset to zero has not wrapped, unless its dial was nearly full.
    left = (HOUR if clocks.max() < HOUR else DAY) - clocks[:-1]
    is_full = (left > 0) & (left <= np.minimum(3 * steps.max(), clocks[:-1]))
    return np.asarray(falls & ((clocks[1:] != 0) | is_full))


def _gains_hours(clocks: Times, short: Mask) -> bool:
    """Whether 59:30 stands beside 1:00:00, as a stopwatch has it, and not 9:30 beside 9:30:15."""
    if short.all() or not short.any():
        return False
    most, others = int(clocks[short].max()), clocks[~short]
    come_first = short[: short.sum()].all()
    return bool(most > max(DAY, int(others.max())) or (come_first and most > others.min() >= HOUR))


def _mixture(complain: Callable[[str], str], cell: str) -> str:
    if (moment := to_moment(plain(cell))) and moment.is_short:
        return (
            f"{quote(cell)} may be minutes and seconds, since other times of the column have "
            "seconds; write all with hours, minutes and seconds, as 0:59:30"
        )
    return complain(cell)
