import datetime

import numpy as np
import pandas as pd
import pytest

from vintagefit_legacy.host.arguments import real_array, whole_number

DAYS = np.arange("2020-01-01", "2020-01-04", dtype="datetime64[D]")


@pytest.mark.parametrize(
    "dates",
    [
        DAYS,
        DAYS[0],
        np.datetime64("NaT", "s"),
        np.array([1.0, DAYS[0].astype("datetime64[ns]")], dtype=object),
        np.ma.array(DAYS, mask=[0, 1, 0]),
        [datetime.date(2020, 1, 1)],
        [1.0, pd.NaT],
        pd.Series(DAYS),
        pd.Series(DAYS).astype("category"),
        pd.DatetimeIndex(DAYS, tz="UTC"),
        pd.DataFrame({"t": DAYS, "x": [1.0, 2.0, 3.0]}),
    ],
)
def test_dates_are_refused_with_the_remedy(dates):
    with pytest.raises(ValueError, match=r"^x .* dates; .*\(t - t.min\(\)\) / np.timedelta64"):
        real_array("x", dates)


@pytest.mark.parametrize(
    "spans",
    [
        DAYS - DAYS[0],
        np.timedelta64("NaT", "s"),
        [1.5, np.timedelta64(3, "ns")],
        [datetime.timedelta(1)],
        pd.Series(DAYS - DAYS[0]),
        pd.Timedelta(1, "s"),
    ],
)
def test_time_spans_are_refused_with_the_remedy(spans):
    with pytest.raises(ValueError, match=r"^x .* time spans; .* t / np.timedelta64"):
        real_array("x", spans)


@pytest.mark.parametrize("t", [DAYS, pd.Series(DAYS), pd.DatetimeIndex(DAYS, tz="UTC")])
def test_the_remedy_works(t):
    assert real_array("x", (t - t.min()) / np.timedelta64(1, "D")).tolist() == [0, 1, 2]


def test_objects_that_are_real_numbers_pass_and_complex_ones_do_not():
    assert real_array("x", np.array([1, 2.5], dtype=object)).tolist() == [1, 2.5]
    with pytest.raises(ValueError, match="complex"):
        real_array("x", np.array([1, np.complex64(2j)], dtype=object))


def test_masked_values_become_nan_also_in_a_list_of_rows():
    row = np.ma.array([1, 2], mask=[0, 1])
    np.testing.assert_array_equal(real_array("x", row), [1, np.nan])
    np.testing.assert_array_equal(real_array("x", [[3, 4], row]), [[3, 4], [1, np.nan]])


def test_a_masked_integer_is_refused():
    assert whole_number("n", np.ma.array(5)) == 5
    with pytest.raises(ValueError, match="n is masked"):
        whole_number("n", np.ma.array(5, mask=True))


@pytest.mark.filterwarnings("error")
def test_masked_elements_of_a_list_become_nan_in_silence():
    np.testing.assert_array_equal(real_array("y", [1, np.ma.masked]), [1, np.nan])
    np.testing.assert_array_equal(real_array("y", [(np.ma.masked, 2.0)]), [[np.nan, 2]])
