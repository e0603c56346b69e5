import datetime
import io
import struct
import sys

import numpy as np
import pytest

from tests.tables.test_table import read_saved
from tests.tables.test_table_doubts import refused
from tests.tables.workbooks import ods, xls, xlsx, zipped
from vintagefit.tables._table import load_table

pytest.importorskip("python_calamine")
pytestmark = pytest.mark.filterwarnings("error")

ROWS = [
    [None],
    [None, "Growth"],
    [None, "age", "Länge\n(mm)", "note"],
    [None, 1, 1.125, 'a "b"\tc'],
    [None, 2, 950, None],
    [None, 3, None, "lost"],
]


@pytest.mark.parametrize("save", [xlsx, ods, xls])
def test_cells_keep_their_places_and_values(tmp_path, save):
    table = read_saved(tmp_path, save({"Data": ROWS}))
    assert table.names == ("age", "Länge (mm)", "note")
    assert table.column("column(2)").tolist() == [1, 2, 3]
    np.testing.assert_array_equal(table.column("Länge", gaps=True), [1.125, 950, np.nan])
    assert table.texts("note") == ['a "b" c', "", "lost"]
    assert table.place(2, 1).endswith("sheet 'Data', line 6, column 3 (Länge (mm))")


def test_dates_errors_and_numbers_typed_as_text(monkeypatch):
    rows = [
        ["day", "time", "y"],
        [datetime.date(2024, 3, 1), datetime.time(9, 0), 0.1 + 0.2],
        [datetime.date(2024, 3, 3), datetime.time(9, 10), "1,250"],
        [datetime.date(2024, 3, 4), datetime.time(9, 11), "#N/A"],
    ]
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(xlsx({"A": rows}))))
    table = load_table("-", decimal="comma")
    assert table.column("day").tolist() == [0, 2, 3]
    assert table.column("time").tolist() == [0, 600, 660]
    np.testing.assert_array_equal(table.column("y", gaps=True), [0.1 + 0.2, 1.25, np.nan])


def test_durations_of_more_than_a_day(tmp_path):
    rows = [["t", "y"], *([datetime.timedelta(hours=hours), 1] for hours in (0, 20, 30))]
    assert read_saved(tmp_path, ods({"A": rows})).column("t").tolist() == [0, 72_000, 108_000]


def test_the_choice_of_sheet(tmp_path):
    book = xlsx({"Notes": [["read me"]], "3": [["x"], [1]], "Run B": [["x"], [2]]})
    with pytest.warns(UserWarning, match="sheet '3' is read, though 'Run B' has numbers too"):
        assert read_saved(tmp_path, book).column("x").tolist() == [1]
    for sheet, x in (("run b", 2), ("3", 1), (2, 1)):
        assert read_saved(tmp_path, book, sheet=sheet).column("x").tolist() == [x]
    with refused("there is no sheet 'C'; its sheets are 'Notes', '3', 'Run B'"):
        read_saved(tmp_path, book, sheet="C")


def claiming(size):
    """A workbook whose directory gives its first member this size."""
    book = xlsx({"A": ROWS})
    at = book.index(b"PK\x01\x02") + 24
    return book[:at] + struct.pack("<I", size) + book[at + 4 :]


@pytest.mark.parametrize(
    ("book", "message"),
    [
        (xlsx({"A": ROWS}, stray="XFD1048576"), "save the data as CSV"),
        (xlsx({"A": ROWS}, stray="CA1000000"), "too large|over the limit"),
        (xlsx({"A": [[]]}, stray="ZZ100000"), "over the limit of 10,000,000 cells"),
        (claiming(2_000_000_000), "unpacks to over the limit of 500 MB"),
        (xlsx({"A": ROWS})[:-30], "damaged or cut short"),
        (xls({"A": ROWS})[:600], "cannot be read|damaged"),
        (zipped({"data.csv": "1,2"}), "a zip file, but no workbook"),
    ],
    ids=range(7),
)
def test_what_is_refused(tmp_path, book, message):
    with pytest.raises(ValueError, match=message):
        read_saved(tmp_path, book)


def test_without_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with refused("pip install python-calamine"):
        read_saved(tmp_path, xlsx({"A": ROWS}))
