"""Finding a column by name, and tables that are already in memory."""

import re
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from tests.tables import line_of
from tests.tables.test_table import read_saved
from vintagefit.formulas._parser import parse_expression
from vintagefit.tables._table import wrap_table

HEADERS = ["Body Length (mm)", "t", "T", "1/T", "mass, kg", "Dose [µg]", "y (a)", "y (b)", "%"]
NAMED = wrap_table({header: [1.0] for header in HEADERS})


@pytest.mark.parametrize(
    ("spelling", "index"),
    [
        ("Body_Length_mm", 0),
        ("body_length", 0),
        ("' body  length (MM)'", 0),
        ("t", 1),
        ("T", 2),
        ("_1_T", 3),
        ("'1/T'", 3),
        ("mass", 4),
        ("dose_μg", 5),
        ("y_b", 7),
        ("'%'", 8),
    ],
)
def test_a_formula_reaches_every_header(spelling, index):
    (name,) = parse_expression(spelling).names
    assert name in NAMED
    assert NAMED.index(name) == index


def test_an_unknown_name_lists_the_columns():
    assert "body" not in NAMED
    assert "c1" not in NAMED  # free to be a parameter
    with pytest.raises(ValueError, match=r"'body'; its columns are Body_Length_mm, t, .* '%'"):
        NAMED.column("body")
    with pytest.raises(ValueError, match="has no column 10"):
        NAMED.column(9)


def test_a_name_that_fits_twice(tmp_path):
    with pytest.raises(ValueError, match=r"'y' fits columns 'y .a.' and .* spell the name exactly"):
        NAMED.column("y")
    table = read_saved(tmp_path, "x,y,y\n1,2,3\n")
    with pytest.raises(ValueError, match=r"2 .y. and 3 .y.; write column\(2\) or column\(3\)"):
        table.column("y")
    assert table.column(2).tolist() == [3]


def test_an_unnamed_column_takes_no_name_from_another(tmp_path):
    assert read_saved(tmp_path, ",c1,y\n0,1,2\n").names == ("c1_", "c1", "y")


@pytest.mark.parametrize(
    "data",
    [
        {"id": ["a", "b"], " Age ": (1, 2.5)},
        {"id": range(2), "Age": [Decimal(1), "2,5"]},
        np.array([("a", 1), ("b", 2.5)], dtype=[("id", "U1"), ("Age", "f4")]),
        pd.DataFrame({"id": ["a", None], "Age": [1, 2.5]}),
        pd.DataFrame({"id": [1, None], "Age": [1, 2.5]}).convert_dtypes(),
    ],
)
def test_tables_in_memory(data):
    table = wrap_table(data)
    assert (table.names, table.has_header, len(table), line_of(table, 1)) == (
        ("id", "Age"),
        True,
        2,
        1,
    )
    assert table.column("age").dtype == np.float64
    table.column("age")[0] = 9
    assert table.column(1).tolist() == [1, 2.5]
    assert wrap_table(table) is table


def test_a_data_frame_without_names():
    table = wrap_table(pd.DataFrame(np.eye(2)))
    assert (table.has_header, table.column("c2").tolist()) == (False, [0, 1])


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ([1, None], "row 1, column 'x': the value is missing"),
        ([1.0, np.nan], "row 1, column 'x': the value is missing"),
        (np.ma.array([1, 2], mask=[0, 1]), "row 1, column 'x': the value is missing"),
        (pd.array([1, None], "Int64"), "row 1, column 'x': the value is missing"),
        ([1, 10**400], "row 1, column 'x': the value is infinite"),
        ([1, "two"], "row 1, column 'x': 'two' is not a number"),
        ([1, "1,250"], "is ambiguous; convert the column to numbers first"),
        ([1, [2, 3]], "row 1, column 'x': '[2, 3]' is not a real number"),
        (np.array([1j, 2]), "is not a real number"),
        (np.eye(2), "a column has one dimension"),
    ],
)
def test_bad_values_in_memory(column, message):
    table = wrap_table({"x": column})
    with pytest.raises(ValueError, match=re.escape(message)):
        table.column("x")


def test_the_index_of_a_data_frame_is_named():
    table = wrap_table(pd.DataFrame({"x": [1, None]}, index=["a", "b"]))
    with pytest.raises(ValueError, match=r"row 1 \(index b\), column 'x'"):
        table.column("x")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"x": [1, 2], "y": [1]}, "'x' and 'y' differ in length: 2 and 1"),
        ({"x": 1.5}, "not a sequence"),
        ({"x": {1, 2}}, "not a sequence"),
        ({"x": []}, "empty"),
        ({}, "empty"),
        (np.eye(2), "a mapping of names to columns"),
    ],
)
def test_what_is_no_table(data, message):
    with pytest.raises((ValueError, TypeError), match=message):
        wrap_table(data)
