import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tests.tables.test_table import read_saved
from tests.tables.test_table_doubts import refused
from vintagefit.tables._table import load_table

pytestmark = pytest.mark.filterwarnings("error")

DAYS = [
    datetime.datetime(2024, 3, 1),
    datetime.datetime(2024, 2, 28),
    datetime.datetime(2025, 1, 2),
]


@pytest.fixture
def read(tmp_path):
    def read(*cells, **options):
        text = "when;y\n" + "".join(f"{cell};1\n" for cell in cells)
        return read_saved(tmp_path, text, **options)

    return read


@pytest.mark.parametrize(
    "form",
    [
        *["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d %b %Y"],
        *[
            "%d-%b-%y",
            "%B %d, %Y",
            "%a, %d %b %Y",
            "%Y年%m月%d日",
            "%Y-%m-%dT00:00:00",
            "%d. %m. %Y",
        ],
    ],
)
def test_dates_count_in_days_from_the_earliest(read, form):
    table = read(*(day.strftime(form) for day in DAYS))
    assert table.column("when").tolist() == [2, 0, 309]
    assert table.calendar("when").describe() == "days from 2024-02-28"
    assert table.calendar("y") is None
    assert table.take([2]).column("when").tolist() == [309]


@pytest.mark.parametrize(
    ("cells", "seconds", "origin"),
    [
        (["0:00:10", "0:01:00.25", "26:00:10"], [0, 50.25, 93600], "00:00:10"),
        (["9:30", "14:00"], [0, 16200], "09:30:00"),
        (["11:59:59 AM", "12:00:01 PM", "1:00 p.m."], [0, 2, 3601], "11:59:59"),
        (["00:01,5", "01:02,0"], [0, 60.5], "00:00:01.5"),
        (["2024-03-01 23:59:30", "2024-03-02T00:01"], [0, 90], "2024-03-01 23:59:30"),
        (["3/13/2024 1:00 PM", "3/14/2024"], [0, 39600], "2024-03-13 13:00:00"),
        (["2024-03-31T01:59+01:00", "2024-03-31T03:00+0200"], [0, 60], "2024-03-31 01:59:00+01:00"),
    ],
)
def test_clock_times_count_in_seconds(read, cells, seconds, origin):
    table = read(*cells)
    assert table.column("when").tolist() == seconds
    assert table.calendar("when").describe() == f"seconds from {origin}"
    assert table.calendar("when").counts(cells).tolist() == seconds


def test_day_and_month_that_could_be_swapped(read):
    cells = ["01/01/2024", "01/02/2024", "01/03/2024"]
    with refused("line 3, column 1 (when): '01/02/2024' is ambiguous; give --dates dmy if the day"):
        read(*cells).column("when")
    assert read(*cells, dates="dmy").column("when").tolist() == [0, 31, 60]
    assert read(*cells, dates="MDY").column("when").tolist() == [0, 1, 2]
    with refused("--dates ymd if the year comes first"):
        read("24-03-01", "24-03-02").column("when")
    with refused("'01/13/2024' is not a date with the day first"):
        read("13/01/2024", "14/01/2024", "01/13/2024").column("when")


@pytest.mark.parametrize("typo", ["2024-02-30", "2024-3-l", "45352", "12:00:00"])
def test_gaps_and_typos_among_dates(read, typo):
    table = read("2024-03-02", "NA", typo, "2024-03-01", "2024-03-05")
    assert table.gaps("when").tolist() == [False, True, False, False, False]
    with refused(f"line 4, column 1 (when): '{typo}' is not a date"):
        table.column("when", gaps=True)


def test_midnight(read):
    with pytest.warns(UserWarning, match="line 4.*'00:00:30' is read as a time of the next day"):
        assert (table := read("23:58:30", "23:59:30", "00:00:30")).column(0).tolist() == [
            0,
            60,
            120,
        ]
    assert table.calendar(0).counts(["23:58:00", "00:01:30"]).tolist() == [-30, 180]
    with pytest.warns(UserWarning, match="an earlier time of the same day"):
        assert read(*[f"{hour}:00" for hour in [*range(6, 21), 6]]).column(0)[-1] == 0


def test_a_stopwatch_is_not_read_in_silence(read):
    with pytest.warns(UserWarning, match="hours and minutes"):
        assert read("0:00", "0:30").column(0).tolist() == [0, 1800]


@pytest.mark.parametrize(
    "origin", ["2024-02-27", "27 Feb 2024", datetime.date(2024, 2, 27), np.datetime64("2024-02-27")]
)
def test_origin(read, origin):
    table = read("2024-03-01", "2024-03-02", origin=origin)
    assert table.column(0).tolist() == [3, 4]
    assert table.calendar(0).describe() == "days from 2024-02-27"


def test_other_origins(read):
    assert read("9:00:00", "9:01:00", origin="8:59").column(0).tolist() == [60, 120]
    with refused("the origin '01/02/2024' is ambiguous"):
        read("2024-03-01", origin="01/02/2024")


def test_two_columns_on_two_scales():
    data = {"sown": ["2024-03-01"], "cut": ["2024-07-01"]}
    table = load_table(data)
    table.column("sown")
    with pytest.warns(UserWarning, match="to compare them, give --origin"):
        table.column("cut")
    table = load_table(data, origin="2024-01-01")
    assert table.column("cut") - table.column("sown") == 122


def test_a_calendar_goes_both_ways(read):
    calendar = pickle.loads(pickle.dumps(read("13.03.2024", "14.03.2024").calendar(0)))
    moments = calendar.moments([0, 1.5])
    assert_array_equal(moments, np.array(["2024-03-13", "2024-03-14T12"], "datetime64[us]"))
    assert calendar.counts(moments).tolist() == [0, 1.5]
    new = ["01.04.2024", "2024-03-12", datetime.date(2024, 3, 15), 7]
    assert calendar.counts(new).tolist() == [19, -1, 2, 7]
    with refused("'noon' is not a date"):
        calendar.counts("noon")


@pytest.mark.parametrize(
    "column",
    [
        [*DAYS, None],
        [*(day.date() for day in DAYS), None],
        pd.to_datetime([*DAYS, None]),
        pd.Series(pd.to_datetime([*DAYS, None])).dt.tz_localize("+02:00"),
        np.array([*DAYS, None], "datetime64[D]"),
        np.ma.array(np.array([*DAYS, "1900"], "datetime64[ns]"), mask=[0, 0, 0, 1]),
    ],
)
def test_dates_in_memory(column):
    table = load_table({"t": column})
    assert_array_equal(table.column("t", gaps=True), [2, 0, 309, np.nan])
    assert table.calendar("t").counts(table.texts("t")[:3]).tolist() == [2, 0, 309]
    with refused("row 3, column 't': the value is missing"):
        table.column("t")


@pytest.mark.parametrize("convert", [list, pd.to_timedelta])
def test_durations_in_memory(convert):
    spans = [datetime.timedelta(seconds=seconds) for seconds in (-1.5, 90_000)]
    table = load_table({"t": convert(spans)}, origin="0:00")
    assert table.column("t").tolist() == [-1.5, 90_000]
    assert table.calendar("t").counts(table.texts("t")).tolist() == [-1.5, 90_000]


def test_nanoseconds_in_memory_are_kept():
    column = load_table({"t": np.array([0, 250, 1500], "timedelta64[ns]")}).column("t")
    assert column == pytest.approx([0, 2.5e-7, 1.5e-6], rel=1e-12, abs=0)


def test_a_time_among_words_makes_no_column_of_times(read):
    assert read("fine", "12:30", "cloudy", "").calendar("when") is None
    assert read("1:10", "1:20", "control").calendar("when") is None
