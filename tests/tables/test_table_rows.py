"""Gaps, positions, blocks and the selection of rows."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tests.tables import line_of
from tests.tables.test_table import read_saved
from tests.tables.test_table_doubts import refused
from vintagefit.tables._table import load_table

pytestmark = pytest.mark.filterwarnings("error")

NAN = np.nan


@pytest.mark.parametrize("row", range(3))
@pytest.mark.parametrize(
    "gap", ["", " ", "NA", "n/a", "N.D.", "NaN", "-nan", "#N/A", "#DIV/0!", "null", "None", *"-?.*"]
)
def test_gaps(tmp_path, gap, row):
    cells, expected = ["1,5", "2,5", "3,5"], [1.5, 2.5, 3.5]
    cells[row], expected[row] = gap, NAN
    table = read_saved(tmp_path, "y;x\n" + "".join(f"{cell};1\n" for cell in cells))
    assert_array_equal(table.column("y", gaps=True), expected)
    assert_array_equal(table.gaps("y"), np.isnan(expected))
    assert table.texts("y")[row] == ""
    with refused(f"line {row + 2}, column 1"):
        table.column("y")


@pytest.mark.parametrize("typo", ["1.O", "inf", "1e999", "#####", "***", "<0.1", "NAA"])
def test_a_typo_is_no_gap(tmp_path, typo):
    table = read_saved(tmp_path, f"x,y\n1,2.5\n2,NA\n3,{typo}\n4,5\n")
    assert table.gaps("y").tolist() == [False, True, False, False]
    with refused(f"line 4, column 2 (y): '{typo}'"):
        table.column("y", gaps=True)
    assert table.take([3, 0]).column("y").tolist() == [5, 2.5]


def test_among_words_fewer_things_are_gaps(tmp_path):
    table = read_saved(tmp_path, "x,salt\n1, K \n2,Na\n3,none\n4,NA\n5,\n6,Li\n")
    assert table.texts("salt") == ["K", "Na", "none", "", "", "Li"]


@pytest.mark.parametrize(
    "column",
    [
        [1, None],
        [1.0, NAN],
        ["1", "NA"],
        [1, pd.NA],
        [1, pd.NaT],
        np.ma.array([1, 2], mask=[0, 1]),
        pd.array([1, None], "Int64"),
        pd.Categorical(["1", None]),
        pd.Series(["1", None], dtype="string"),
    ],
)
def test_gaps_in_memory(column):
    table = load_table({"x": column})
    assert_array_equal(table.column("x", gaps=True), [1, NAN])
    assert (table.gaps("x").tolist(), table.texts("x")) == ([False, True], ["1", ""])


@pytest.mark.parametrize(
    ("column", "labels"),
    [
        (np.array([2**60 + 1, 2]), [2**60 + 1, 2]),
        ([2**60 + 1, None], [2**60 + 1, ""]),
        (np.array([1, NAN]), [1, ""]),
        ([1, 2.5], [1.0, 2.5]),
        (np.array([1, np.inf]), [1.0, np.inf]),
        (np.array([True, False]), [True, False]),
        ([1, " a"], ["1", "a"]),
    ],
)
def test_labels_in_memory_keep_their_type(column, labels):
    assert repr(load_table({"g": column}).take([1, 0]).labels("g")) == repr(labels[::-1])


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("short", [2, 30])
def test_runs_that_end_early(tmp_path, delimiter, short):
    text = "t,u,s,v,r,w\n" + "1,2,3,4,5,6\n" * 3 + "1,2,3,4\n" * 2 + "1,2\n" * short
    table = read_saved(tmp_path, text.replace(",", delimiter))
    assert table.column("u").tolist() == [2] * (5 + short)
    assert_array_equal(table.column("v", gaps=True), [4] * 5 + [NAN] * short)
    assert table.gaps("r").sum() == 2 + short


def test_short_rows_between_spaces(tmp_path):
    full = "  t    u    s    v\n" + "  1  2.5    3  4.5\n" * 3
    with pytest.warns(UserWarning, match="line 5: from here on the rows are short"):
        assert read_saved(tmp_path, full + "  7  8.5\n" * 2).gaps("v").sum() == 2
    with refused("line 5, column 3"):  # it is the first run that has ended
        read_saved(tmp_path, full + "            7  8.5\n" * 2)


@pytest.mark.parametrize("top", ["", "x,y\n"])
def test_falling_thousands_are_no_run_that_ends(tmp_path, top):
    with refused("needs quotes" if top else "line 3, column 3"):
        read_saved(tmp_path, top + "1,1,200\n2,1,050\n3,950\n4,900\n")


def test_positions_count_empty_columns(tmp_path):
    table = read_saved(tmp_path, "Points,3,,0,10,\nStep,1,,1,11,\nSource,CH1,,2,12,\n")
    assert table.names == ("c1", "c2", "c3", "c4")
    assert table.column("column(4)").tolist() == [0, 1, 2]
    assert [table.heading(j) for j in (1, 2)] == ["c2", "column(4)"]
    with pytest.warns(UserWarning, match=r"c4 is column\(5\)") as caught:
        assert table.column("c4")[0] == table.take([0]).column("c4")[0] == 10
    assert len(caught) == 1
    with refused("column(3) is empty"):
        table.index("column(3)")
    for key in ("column(0)", "column(9)"):
        with refused("its columns run from column(1) to column(5)"):
            table.index(key)


def test_repeated_names_and_names_like_the_counters(tmp_path):
    table = read_saved(tmp_path, "row(),WT,WT,column(1)\n7,1,2,3\n8,4,5,6\n")
    assert [table.index(table.heading(j)) for j in range(4)] == [0, 1, 2, 3]
    assert (table.column("row()")[0], table.column("column(1)")[0]) == (7, 3)
    assert "column(2) for 'WT', column(3) for 'WT'" in table.describe_columns()


def test_taken_rows_keep_their_numbers(tmp_path):
    whole = read_saved(tmp_path, "x y\n1 2\n3 4\n\n\n# next\n5 6\n# no break\n7 8\n")
    table = whole.take(np.array([0, 2, 3])).take([2, 1])
    assert (len(table), whole.blocks, table.blocks, line_of(table, 0)) == (2, 2, 1, 9)
    assert (table.column("row()").tolist(), table.texts("block()")) == ([4, 3], ["2", "2"])
    assert table.place(1, "row()").endswith("line 7, row()")
    assert table.heading(table.index("block()")) == "block()"
    assert "row()" in table
    assert "row" not in table.describe_columns()
    table.column("x")[:] = 0
    assert whole.column("x").tolist() == [1, 3, 5, 7]
    assert whole.take([]).column("x").size == 0
    assert load_table({"x": [1, 2]}).take([1]).place(0, "x") == "row 1, column 'x'"


@pytest.mark.parametrize(
    ("text", "blocks"),
    [
        ("x,y\n\n1,2\n3,4\n5,6\n\n", [1, 1, 1]),
        ("x,y\n\n1,2\n\n3,4\n\n5,6\n", [1, 1, 1]),
        ("x,y\n\n1,2\n\n3,4\n\n\n5,6\n", [1, 1, 2]),
        ("x,y\n1,2\n,\n3,4\n5,6\n", [1, 2, 2]),
        ('x,y\n1,"a\n\nb"\n3,c\n5,d\n', [1, 1, 1]),
        ("x,y\ns,V\n1,2\n3,4\n\nx,y\ns,V\n5,6\n", [1, 1, 2]),
    ],
)
def test_blocks(tmp_path, text, blocks):
    table = read_saved(tmp_path, text)
    assert (table.column("block()").tolist(), table.blocks) == (blocks, blocks[-1])
    assert table.column("x").tolist() == [1, 3, 5]


@pytest.mark.parametrize("text", ["x,y\n1,2\n3,4\n\nB\n5,6\n", "x y\n1 2\n3 4\n\nB 2\nx y\n5 6\n"])
def test_the_title_of_a_block(tmp_path, text):
    with pytest.warns(UserWarning, match="line 5 is left out: a block's title, 'B"):
        assert read_saved(tmp_path, text).column("block()").tolist() == [1, 1, 2]


@pytest.mark.parametrize("text", ["0 1 2 3 4\n5 3 2 1 1\n", "t,0,1,2,3\ny,5,3,2,1\n"])
def test_a_series_in_rows(tmp_path, text):
    with pytest.warns(UserWarning, match="stored in rows"):
        read_saved(tmp_path, text)
    assert len(read_saved(tmp_path, text, header="none")) == 2
