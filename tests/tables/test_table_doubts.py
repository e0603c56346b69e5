"""No row is dropped and no number is misread without a message."""

import re

import pytest

from tests.tables.test_table import read_saved
from vintagefit.tables._table import read_table

pytestmark = pytest.mark.filterwarnings("error")


def refused(message):
    return pytest.raises(ValueError, match=re.escape(message))


@pytest.mark.parametrize("row", range(3))
@pytest.mark.parametrize("header", ["", "x;y\n", "Title\n\nx;y\n", "# x y\n"])
@pytest.mark.parametrize(
    "cell",
    [
        *["", "NA", "nan", "inf", "-", "#N/A", "#DIV/0!", "#####", "abc", "l.5", "1.O", "1..2"],
        *[
            "<0.1",
            "12mm",
            "5%",
            "1_000",
            "0x10",
            "1e",
            "1e999",
            "1 2",
            "1\t200",
            "12,34.5",
            "10²",
            "(1.5)",
        ],
    ],
)
def test_a_bad_cell_is_located(tmp_path, cell, header, row):
    rows = ["1.5;2", "2.5;3", "3.5;4"]
    rows[row] = f"{cell};9"
    # An empty corner could be that of a header.
    options = {} if header or row or cell else {"header": "none"}
    with refused(f"line {header.count(chr(10)) + row + 1}, column 1"):
        read_saved(tmp_path, header + "\n".join(rows), **options).column(0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n3\n5,6\n", "line 3, column 2: '3' has 1 cell where other rows have 2"),
        ("x,y\n1\n3,4\n5,6\n", "line 2, column 2"),
        ("1;2\n3,4.5\n5,6\n", "line 1, column 2"),
        ("x,y\n1,2\n3,4\n5,6,5\n7,8\n", "such as 2,5 or 1,050, needs quotes"),
        ("x,y,note\n1,2\n3,5,4\n5,6\n", "line 3, column 3"),
        ("x,y,note\n1,2,a\n3,5,4,b\n5,6,c\n", "line 3, column 4"),
        ("x,y,note\n1,2,a\n4,b\n5,6,c\n", "line 3, column 3"),
        ("x y z\n1 2 3\n4 6\n7 8 9\n", "line 3, column 3"),
        ("id x y\na 1 2\nb 2 3 4\nc 5 6\n", "put quotes around a cell with spaces"),
        ("x,y\n1,5,2,5\n2,5,3,5\n", "line 2 has 4 cells, but line 1 names 2 columns"),
        ("x,y\n1,900\n2,950\n3,1,050\n4,1,200\n", "line 4 has 3 cells"),
        ("x,y,id\n1,5,2,a\n2,5,3,b\n", "line 2 has 4 cells, but line 1 names 3 columns"),
        ("time,10,20\n1,2,3\n4,5,6\n", "line 1, column 1: 'time' stands among numbers"),
        ("-13:1, Site 3\n-72, 0, A\n118, 0, A\n", "line 1, column 2"),
        ("A\t32\t7,97\nB\t-5\t-1,87\nC\t44\t7\t3,47\n", "line 3, column 4"),
        ("x;y\n1,5;1\n2,;1\n", "line 3, column 1 (x): '2,' is not a number"),
        ("0.3,10;a\n9.6;5;a\n2.5;9;b\n", "line 1, column 2"),
        ("x,y\n1,2\nSeries B\n3,4\n", "line 3, column 2"),
        ("x,y\n1,2\n3,4\n\ny,x\n5,6\n", "line 5, column 1 (x): 'y' is not a number"),
        ("x,y\nNA,NA\n3,4\n", "line 2, column 1"),
        ("x,y\n(1.5),(2.5)\n3,4\n", "line 2, column 1"),
        ("x,y\n1,2\nabc,def\n", "line 3, column 1"),
        ("x;y\n1.5;1\n2,5;1\n3.5;1\n", "line 3, column 1 (x): '2,5' is not a number with a dec"),
        ("", "has no rows of numbers"),
        ("x,y\n", "has no rows of numbers"),
    ],
)
def test_refusals(tmp_path, text, message):
    with refused(message):
        read_saved(tmp_path, text).column(0)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x,y\n1.250,2\n", [1.25]),
        ("x\ty\n1.250\t2\n", [1.25]),
        ("x;y\n1.250;2.5\n", [1.25]),
        ("x;y\n1,250;2,5\n", [1.25]),
        ("x;y\n1,250;2\n0,125;2\n", [1.25, 0.125]),
        ("x;y\n1.250;2\n1.250.000;2\n", [1250, 1250000]),
        ("x;y\n1.250;2\n1.250,5;2\n", [1250, 1250.5]),
        ('x,y\n"1,250",2.5\n', [1250]),
        ("x\n1,5\n2\n2,5\n", [1.5, 2, 2.5]),
        ("x y\n1,5 200,5\n", [1.5]),
        ("1,5 200,5\n", [1.5]),
        ("x,y\n\uff11\uff0e\uff15,2\n", [1.5]),
        ("x,y,z\n1,lost,lost\n2,3,4\n", [1, 2]),
        ("x, y, z\n1, lost, lost\n2, 3, 4\n", [1, 2]),
        ('x,y\n1,"open\n2,b\n3,shut"\n', [1, 2, 3]),
        ("Title\n0,-1\n1,0\n1,9\n", [0, 1, 1]),
        ("1\tSite 3\n2\tSite 4\n", [1, 2]),
    ],
)
def test_what_the_file_settles(tmp_path, text, expected):
    assert read_saved(tmp_path, text).column(0).tolist() == expected


def test_an_empty_cell_between_tabs_does_not_shift_the_row(tmp_path):
    table = read_saved(tmp_path, "id\tx\ty\nA\t1\t2\nSite 3\t\t4\n")
    with refused("line 3, column 2 (x): the cell is empty"):
        table.column("x")


@pytest.mark.parametrize(
    ("text", "as_point", "as_comma"),
    [
        ("x;y\n1,250;2\n", 1250, 1.25),
        ("x;y\n1.250;2\n", 1.25, 1250),
        ("x;y\n1.250;2,5\n", 1.25, 1250),
        ("x\ty\n1,250\t2.5\n", 1250, 1.25),
        ("x\ty\n1.250\t2\n950\t3\n", 1.25, 1250),
        ('x,y\n"1,250",2\n', 1250, 1.25),
        ("x;y\n1,250;2\n1.250;2\n", 1250, 1.25),
    ],
)
def test_three_digits_after_the_mark_need_the_option(tmp_path, text, as_point, as_comma):
    with pytest.raises(ValueError, match=r"line 2, column 1 \(x\): .* ambiguous; give --decimal"):
        read_saved(tmp_path, text).column("x")
    assert read_saved(tmp_path, text, decimal=".").column("x")[0] == as_point
    assert read_saved(tmp_path, text, decimal=",").column("x")[0] == as_comma


def test_a_lone_comma_among_points_is_not_taken_for_thousands(tmp_path):
    with refused("line 3, column 1 (x): '1,250' is ambiguous"):
        read_saved(tmp_path, "x;y\n2.5;1\n1,250;2\n").column("x")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n3,4\nSource: Smith 2020\n", "line 4 is left out: a footer, 'Source: Smith"),
        ("x;y\n1;2\n3;4\nEnd;\n", "line 4 is left out: a footer"),
        ("x y\n1 2\n3 4\n\nn = 2\nchecked by us\n", "lines 5, 6 are left out"),
        ("id,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "line 4 is left out"),
        ("id,x,y\na,1,2\nb,3,4\nMean,2,3\nSD,1,1\n", "lines 4, 5 are left out: a footer, 'Mean"),
        ("id,x,y\nTotal,1,2\nb,3,4\n", "line 2: 'Total,1,2' is read as data"),
        ("x,y\n1,2\n#2,9\n3,4\n", "line 3 is left out: data marked as a comment"),
        ("x,y\n-,-\n1,2\n3,4\n", "line 2 is left out: only dashes"),
        ("a,b\n7,8\n\nx,y,z\n1,2,3\n3,4,5\n", "line 2 is left out: numbers above the header"),
        ("Gain,25\n\nid,x\na,1\nb,3\n", "line 1 is left out: numbers above the header"),
        ("a,b\nx,y\n1,2\n3,4\n", "line 2 is read as the header, and line 1 as a title"),
    ],
)
def test_warnings(tmp_path, text, message):
    with pytest.warns(UserWarning, match=re.escape(message)):
        assert read_saved(tmp_path, text).column("x").tolist() == [1, 3]


def test_a_sample_called_max_is_no_footer(tmp_path):
    assert len(read_saved(tmp_path, "id,x,y\nEve,1,2\nMax,3,4\n")) == 2


def test_one_column_or_two(tmp_path):
    with pytest.warns(UserWarning, match="'1,5' is read as two columns"):
        assert read_saved(tmp_path, "1,5\n2,5\n").column(1).tolist() == [5, 5]
    assert read_saved(tmp_path, "1,5\n2,5\n", delimiter="comma").column(0).tolist() == [1, 2]
    assert read_saved(tmp_path, "1,5\n2,5\n", decimal="comma").column(0).tolist() == [1.5, 2.5]


def test_a_fault_deep_in_a_long_file(tmp_path):
    rows = ["x,y"] + [f"{i},0.5" for i in range(3000)]
    rows[2222] = "7,0.5x"
    table = read_saved(tmp_path, "\n".join(rows))
    assert len(table.column("x")) == 3000
    with refused("line 2223, column 2 (y): '0.5x'"):
        table.column("y")


@pytest.mark.parametrize("options", [{"delimiter": "ab"}, {"delimiter": ""}, {"decimal": ";"}])
def test_bad_options(options):
    with pytest.raises(ValueError, match=r"the (delimiter|decimal mark) is"):
        read_table("unread.csv", **options)
