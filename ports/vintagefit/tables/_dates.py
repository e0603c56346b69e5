"""A column of dates or clock times as numbers, counted from its earliest row."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from vintagefit.tables._calendar import Calendar, count_times
from vintagefit.tables._clocks import to_clock_times
from vintagefit.tables._moments import DAY, HOUR, ORDERS, Moment, days, to_moment
from vintagefit.tables._numbers import GAP, find_gaps, plain, quote
from vintagefit.tables._source import Column, Mask, Times

_SAMPLE = 100
_FILLED = re.compile(rf"^(?! *+(?:{GAP.pattern}) *+$).+", re.MULTILINE | re.IGNORECASE)
_ORDER_NAMES = {"dmy": "day", "mdy": "month", "ymd": "year"}
_YEAR = 365 * DAY
_YEAR_FIRST = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_YEAR_LAST = re.compile(r"[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]+")
_FULL_YEAR = re.compile("[0-9]{4}")
_FIRST_DAYS = ("1899-12", "1900-0", "1904-0")  # of a workbook's calendar


def to_dates(text: str, order: str | None) -> Column | None:
    """The cells, one to a line, as days or seconds; None unless most are dates or times."""
    text = plain(text)
    sample = [to_moment(match[0]) for match in islice(_FILLED.finditer(text), _SAMPLE)]
    found = [each for each in sample if each and (not each.date or days(each.date))]
    if 2 * len(found) <= len(sample):
        return None
    if len(found) < len(sample) and all(m.is_short and m.clock // HOUR == 1 for m in found):
        return None  # dilutions: 1:10, 1:20, 1:100, control
    cells = text.split("\n")
    if 2 * sum(moment.date is not None for moment in found) > len(found):
        return _dates(cells, order)
    return to_clock_times(cells, _complaint)


def from_times(times: Times, valid: Mask, gaps: Mask, calendar: Calendar) -> Column:
    """Microseconds as a column. The calendar is given its unit and its origin here."""
    values, calendar = count_times(times, valid, calendar)
    return Column(values, gaps, partial(_complaint, calendar), calendar)


def _dates(cells: list[str], order: str | None) -> Column:
    nothing = Moment(None, 0, None)
    moments = [moment or nothing for moment in map(to_moment, cells)]
    orders: tuple[str, ...] = (order,) if order else ORDERS
    dates = dict.fromkeys(moment.date for moment in moments)
    readings = {date: days(date, orders) for date in dates if date}
    # 01-Mar-24 is the usual form of spreadsheets; the year comes first only if the user says so.
    if not order and any(re.search("[a-zA-Z]{3}", date) for date in readings):
        orders = ("dmy", "mdy")
    fitting = {each: sum(each in reading for reading in readings.values()) for each in orders}
    orders = tuple(each for each in orders if fitting[each] == max(fitting.values()))
    midnights: dict[str | None, int] = {}
    for date, reading in readings.items():
        if len(agreed := {reading.get(each) for each in orders}) == 1 and None not in agreed:
            midnights[date] = reading[orders[0]]
    zone = next((moment.zone for moment in moments if moment.zone is not None), None)
    times = np.array([midnights.get(m.date, 0) + m.clock for m in moments], np.int64)
    if zone is not None:
        times += [0 if m.zone is None else zone - m.zone for m in moments]
    valid = np.array([moment.date in midnights for moment in moments])
    calendar = Calendar("day", 0, orders=orders, zone=zone)
    column = from_times(times, valid, find_gaps(cells, valid), calendar)
    remarks = ((row, f"{quote(cells[row])} {doubt}") for row, doubt in _doubts(moments, midnights))
    return replace(column, remarks=tuple(remarks))


def _doubts(moments: list[Moment], known: dict[str | None, int]) -> Iterator[tuple[int, str]]:
    """Signs that the dates, whose midnights are `known`, are not all meant in one way."""

    def row_of(date: str) -> int:
        return next(row for row, moment in enumerate(moments) if moment.date == date)

    dates = [date for date in known if date]
    # A spreadsheet of another country converts what it can, wrongly, and leaves the rest as text.
    converted = [date for date in dates if _YEAR_FIRST.fullmatch(date)]
    swappable = [date for date in converted if date[5:7] != date[8:]]
    left = any(map(_YEAR_LAST.fullmatch, dates))
    if left and swappable and all(int(date[8:]) <= 12 for date in converted):
        cause = "a spreadsheet seems to have converted only the dates with a day up to 12"
        remedy = "import them again as text, or write all as 2024-03-31"
        yield row_of(swappable[0]), f"may have day and month swapped: {cause}; {remedy}"
    brief = sorted((date for date in dates if not _FULL_YEAR.search(date)), key=known.__getitem__)
    if brief and known[brief[-1]] - known[brief[0]] > 75 * _YEAR:
        first, last = (np.datetime64(known[brief[k]], "us").astype("M8[Y]") for k in (0, -1))
        reading = f"is read as of {last}, and {quote(brief[0])} as of {first}"
        yield row_of(brief[-1]), f"{reading}; write the years in full"
    if any(moment.zone is not None for moment in moments):
        bare = (row for row, m in enumerate(moments) if m.zone is None and m.date in known)
        if (row := next(bare, None)) is not None:
            yield row, "is read in the first time zone that the column names; give every time one"


def doubt_digits(column: Column) -> Column:
    """A column of numbers, with a remark if all are dates such as 20240131, of several months."""
    values = column.values
    if column.calendar or ((values[:_SAMPLE] < 19e6) | (values[:_SAMPLE] > 21e6)).any():
        return column
    numbers = np.unique(values[~np.isnan(values)])
    if len(numbers) < 3 or numbers[0] // 100 == numbers[-1] // 100 or numbers[-1] > 21e6:
        return column
    dates = (f"{n // 10_000:.0f}-{n // 100 % 100:02.0f}-{n % 100:02.0f}" for n in numbers)
    if (numbers % 1).any() or not all(map(days, dates)):
        return column
    row = int(np.argmax(~np.isnan(values)))
    remark = f"{values[row]:.0f} is read as a plain number; write dates as 2024-03-31"
    return replace(column, remarks=((row, remark),))


def _complaint(calendar: Calendar, cell: str) -> str:
    if not cell.strip():
        return "the cell is empty; fill it in or leave the row out"
    moment = to_moment(plain(cell))
    if calendar.dated and moment and moment.date:
        if len(calendar.orders) > 1 and days(moment.date, calendar.orders):
            choices = [f"--dates {o} if the {_ORDER_NAMES[o]} comes first" for o in calendar.orders]
            return f"{quote(cell)} is ambiguous; give {', or '.join(choices)}"
        if days(moment.date):
            first = _ORDER_NAMES[calendar.orders[0]]
            return f"{quote(cell)} is not a date with the {first} first; correct it, or see --dates"
    if moment and (moment.date is None) == calendar.dated:
        date = moment.date or str(np.datetime64(calendar.origin, "us"))
        if date.startswith(_FIRST_DAYS):
            return (
                f"{quote(cell)} stands among times of which those past 24 hours have become "
                "dates; give the cells the format [h]:mm:ss in the spreadsheet"
            )
    kind = "date" if calendar.dated else "clock time"
    return f"{quote(cell)} is not a {kind}; correct it or leave the row out"
