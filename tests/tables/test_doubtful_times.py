"""Columns with a second reading get a warning or a refusal, and their ordinary kin get neither."""

import datetime

import pytest

from tests.tables.test_table import read_saved
from tests.tables.test_table_doubts import refused
from tests.tables.workbooks import xlsx

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(tmp_path):
    def read(cells):
        text = "t;y\n" + "".join(f"{cell};1\n" for cell in cells.split(", "))
        return read_saved(tmp_path, text).column("t").tolist()

    return read


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("58:00.0, 59:00.0, 00:00.0, 01:00.0", "line 4.*an earlier time of the same day"),
        ("00:00.0, 20:00.0, 40:00.0, 00:00.0", "line 5.*an earlier time of the same day"),
        ("11:00, 12:00, 1:00, 2:00", "line 4.*an earlier time of the same day"),
        ("00:01:00, 00:00:00, 23:59:00, 23:58:00", "line 4.*a later time of the same day"),
        ("2024-11-01, 2024-12-01, 13/01/2024", "line 2.*day and month swapped"),
        ("20240130, 20240131, 20240201", "20240130 is read as a plain number"),
        ("1/13/65, 1/13/67, 1/13/69", "'1/13/67' is read as of 2067, and '1/13/69' as of 1969"),
        ("2024-03-01T10:00Z, 2024-03-01T11:00", "line 3.*time zone"),
    ],
)
def test_what_gets_a_warning(read, cells, message):
    with pytest.warns(UserWarning, match=message):
        read(cells)


@pytest.mark.parametrize(
    ("cells", "last"),
    [
        ("0:00:00, 0:05:00, 0:10:00, 0:00:00, 0:05:00", 300),
        ("0:00:00, 12:00:00, 24:00:00, 0:00:00, 12:00:00", 43_200),
        ("12:00, 11:00, 10:00", 0),
        ("11:00, 9:00, 12:00, 10:00", 3600),
        ("10:00, 10:00:30, 10:01", 60),
        ("2024-01-02, 2024-01-13, 14/01/2024", 12),
        ("20240101, 20240102, 20240103", 20240103),
        ("20240130, 20240150, 20240201", 20240201),
        ("12/31/99, 1/13/00", 13),
    ],
)
def test_what_gets_none(read, cells, last):
    assert read(cells)[-1] == last


def test_midnight_as_24(read):
    with pytest.warns(UserWarning, match="next day"):
        assert read("22:00, 23:00, 24:00, 01:00") == [0, 3600, 7200, 10_800]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("59:00, 59:30, 1:00:00, 1:00:30", "'59:00' may be minutes and seconds"),
        ("10:00, 20:00, 1:00:00", "'10:00' may be minutes and seconds"),
        ("1:02:00, 45:10, 1:00:30", "'45:10' may be minutes and seconds"),
        ("12:00:00, 1900-01-01, 1900-01-01 06:00:00", "the format [h]:mm:ss"),
        ("12:00:00, 18:00:00, 1900-01-01", "the format [h]:mm:ss"),
        ("Jan-24, Feb-24", "dates as 2024-03-31 or 2024-03"),
        ("0 days 01:00:00, 0 days 02:00:00", "times as 14:30 or 36:00:00"),
    ],
)
def test_what_is_refused(read, cells, message):
    with refused(message):
        read(cells)


def test_true_dates_beside_text_in_a_workbook(tmp_path):
    pytest.importorskip("python_calamine")
    rows = [["t", "y"], [datetime.date(2024, 12, 1), 1], ["13/01/2024", 2]]
    with pytest.warns(UserWarning, match="day and month swapped"):
        read_saved(tmp_path, xlsx({"A": rows})).column("t")


@pytest.mark.parametrize("text", [",405,450\n0,1,2\n1,3,6\n", "id,405,450\nA,1,2\nB,3,6\n"])
def test_a_header_of_numbers(tmp_path, text):
    with pytest.warns(UserWarning, match="line 1.*give --header 1 if these numbers name"):
        read_saved(tmp_path, text)
    assert read_saved(tmp_path, text, header=1).column("450").tolist() == [2, 6]
    assert len(read_saved(tmp_path, text, header="none")) == 3


@pytest.mark.parametrize("text", [",1,2\n,3,6\n", "A,1,2\nB,3,6\n", "sample,1,2\nsample,3,6\n"])
def test_a_first_row_like_the_others(tmp_path, text):
    assert len(read_saved(tmp_path, text)) == 2


def test_a_value_with_a_space_among_spaces(tmp_path):
    text = "t y\n{0}2024-01-01 10:00{0} 1\n{0}2024-01-01 11:00{0} 2\n"
    with refused("put quotes around a value with spaces"):
        read_saved(tmp_path, text.format(""), header=1)
    assert read_saved(tmp_path, text.format('"'), header=1).column("t").tolist() == [0, 3600]
