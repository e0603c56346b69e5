"""One date or clock time, as people and instruments write it."""

import datetime
import re
from typing import NamedTuple

SECOND = 1_000_000  # all times are in microseconds
HOUR = 3600 * SECOND
DAY = 24 * HOUR
ORDERS = ("dmy", "mdy", "ymd")

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_FIELD = r"(?:[0-9]{1,4}+(?:st|nd|rd|th)?|[a-z]{3,9}+)"
_GAP = r"(?:[-/\u5e74\u6708]|[.,] ?| )"
_MOMENT = re.compile(
    r" *+(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?"
    rf"(?:({_FIELD}{_GAP}{_FIELD}{_GAP}[0-9]{{1,4}}+|[0-9]{{4}}-[01][0-9])[.\u65e5]?"
    r"(?:[T_](?=[0-9])|,? ++|$))?"
    r"(?:(-?)([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?(?:[.,]([0-9]++))? ?(?:([ap])\.?m\.?)?"
    r" ?(z|utc|gmt|[-+][01][0-9](?::?[0-5][0-9])?)?)? *+",
    re.IGNORECASE | re.ASCII,
)


class Moment(NamedTuple):
    date: str | None  # as written, since the column settles the order of day and month
    clock: int
    zone: int | None  # ahead of UTC
    is_short: bool = False  # 12:30, which is taken for hours and minutes


def to_moment(text: str) -> Moment | None:
    """The parts of a text that has the form of a date, a clock time or both."""
    if (match := _MOMENT.fullmatch(text)) is None:
        return None
    date, sign, hours, minutes, seconds, fraction, half, zone = match.groups()
    if hours is None:
        return Moment(date, 0, None) if date else None
    if seconds is None and fraction:  # 12:30.5 is how spreadsheets show minutes and seconds
        hours, minutes, seconds = 0, hours, minutes
    hour = int(hours)
    if (half and hour > 12) or (date and (sign or hour > 24)) or (zone and not date):
        return None
    if half:
        hour = hour % 12 + 12 * (half in "pP")
    clock = (hour * 3600 + int(minutes) * 60 + int(seconds or 0)) * SECOND
    if fraction:
        clock += int(fraction[:6].ljust(6, "0"))
    is_short = seconds is None and not half and not date
    return Moment(date, -clock if sign else clock, _offset(zone) if zone else None, is_short)


def _offset(zone: str) -> int:
    if zone.isalpha():
        return 0
    minutes = int(zone[1:3]) * 60 + int(zone[3:].lstrip(":") or 0)
    return (-60 if zone[0] == "-" else 60) * minutes * SECOND


def days(date: str, orders: tuple[str, ...] = ORDERS) -> dict[str, int]:
    """When a date begins, from 1970, under each order of day, month and year that can read it."""
    return {order: day for order in orders if (day := _midnight(date, order)) is not None}


def _midnight(date: str, order: str) -> int | None:
    """A year of four digits and a month in letters show their places, whatever the order."""
    fields = [*re.findall("[0-9]+|[a-z]{3,}", date.lower()), "1"][:3]
    if len(fields[0]) == 4 and fields[0].isdigit():
        order = "ymd"
    elif fields[0].isalpha():
        order = "mdy"
    elif fields[1].isalpha() and (order != "ymd" or len(fields[2]) == 4):
        order = "dmy"
    year, month, day = (fields[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    try:
        if not month.isdigit():
            month = str([name[: len(month)] for name in _MONTHS].index(month) + 1)
        century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900  # as POSIX has it
        return (datetime.date(century + int(year), int(month), int(day)).toordinal() - _EPOCH) * DAY
    except ValueError:
        return None


def clock_text(time: int) -> str:
    """A time of day or a duration as 01:02:03."""
    seconds, rest = divmod(abs(time), SECOND)
    text = f"{'-' * (time < 0)}{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return text + f".{rest:06}".rstrip(".0") if rest else text


def cell_text(value: object) -> str | None:
    """Python's date, time or duration as a file would have it; None for anything else."""
    if isinstance(value, datetime.timedelta):
        return clock_text(value // datetime.timedelta(microseconds=1))
    return str(value) if isinstance(value, datetime.date | datetime.time) else None
