"""Instruments' headers, and the options that overrule the reader."""

import io

import pytest

from tests.tables import line_of
from tests.tables.test_table import read_saved
from tests.tables.test_table_doubts import refused
from tests.tables.workbooks import xlsx
from vintagefit.tables._table import load_table

pytestmark = pytest.mark.filterwarnings("error")

BODY = "0,1.5,3\n1,2.5,5\n2,3.5,7\n3,4.5,9\n"


def assert_body(table):
    assert table.column("column(1)").tolist() == [0, 1, 2, 3]
    assert table.column("column(3)").tolist() == [3, 5, 7, 9]


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("x-axis,1,2\nsecond,Volt,Volt\n" + BODY, "2"),
        ("Zeit,Kanal A,Kanal B\nSekunden,Grad Celsius,Ampere\n\n" + BODY, "Kanal B"),
        ("Time,A,B\nSample,( mV ),Pressure\n" + BODY, "B"),
        ("X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-6e-3,1e-5\n" + BODY, "CH2"),
        ("X,CH1,CH2,Start,Increment,\nSequence,V,V,0,1,\n" + BODY.replace("\n", ",\n"), "CH2"),
        ("t,a,b,,Rate,1000\n" + BODY.replace("3\n", "3,,Probe,10\n"), "b"),
        ("Model,TDS\nPoints,4\n\nTIME,CH1,CH2\n" + BODY, "CH2"),
    ],
)
def test_exports(tmp_path, text, name, delimiter):
    table = read_saved(tmp_path, text.replace(",", delimiter))
    assert_body(table)
    assert table.index(name) == 2


def test_units_in_words_still_reach_their_columns(tmp_path):
    table = read_saved(tmp_path, "Zeit,A,B\nSekunden,Grad,Watt\n" + BODY)
    assert (table.index("Zeit"), table.index("Sekunden"), table.spelt("Watt")) == (0, 0, True)


@pytest.mark.parametrize(
    ("top", "options", "names"),
    [
        ("time,10,20\n", {"header": 1}, ("time", "10", "20")),
        ("7,7,7\n\na,b,c\ns,V,V\n", {"header": "3"}, ("a", "b", "c")),
        ("# a b c\n# one more comment\n", {"header": 1}, ("a", "b", "c")),
        ("# a b c\n", {"header": "None"}, ("c1", "c2", "c3")),
        ("a,b,c\n9,9,9\n", {"header": 1, "skip": 2}, ("a", "b", "c")),
        ("a,b,c\n9,9,9\n", {"skip": 2}, ("c1", "c2", "c3")),
        ("1 2\n" * 400 + "a,b,c\n", {"skip": 400, "sheet": None}, ("a", "b", "c")),
    ],
)
def test_header_and_skip(tmp_path, top, options, names):
    table = read_saved(tmp_path, top + BODY, **options)
    assert table.names == names
    assert_body(table)
    assert line_of(table, 0) == top.count("\n") + 1


def test_text_under_a_given_header_is_left_out_aloud(tmp_path):
    with pytest.warns(UserWarning, match="lines 2, 3 are left out"):
        assert_body(read_saved(tmp_path, "a,b,c\nTS,RN,x\n,Avg,Smp\n" + BODY, header=1))
    with pytest.warns(UserWarning, match="line 1 is left out"):
        assert_body(read_saved(tmp_path, "a,b,c\n" + BODY, header="none"))
    assert len(read_saved(tmp_path, "a,b,c\nNA,NA,NA\n" + BODY, header=1)) == 5
    assert len(read_saved(tmp_path, "9,lost,lost\n" + BODY, header="none")) == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"header": 0}, "the header is the number of a line"),
        ({"header": True}, "the header is the number of a line"),
        ({"header": 2}, "line 2: there are no names in this line"),
        ({"header": 10**30}, "there are no names in this line"),
        ({"header": 1}, "line 3 has 3 cells, but line 1 names 2 columns"),
        ({"skip": -1}, "skip is a number of lines"),
        ({"skip": 99}, "has no rows of numbers; if it has, check --skip"),
        ({"sheet": 1}, "sheet is for a workbook"),
        ({"dates": "md"}, "the order of dates is"),
        ({"skip": 1, "dates": "dmy"}, "has no column of dates"),
        ({"origin": "soon"}, "the origin is a date"),
        ({"skip": 1, "origin": "12:00"}, "has no column of clock times"),
    ],
)
def test_options_that_do_not_fit(tmp_path, options, message):
    with refused(message):
        read_saved(tmp_path, "a,b\n\n" + BODY, **options)


def test_options_for_another_kind_of_data(tmp_path):
    with refused("skip is for a file"):
        load_table({"x": [1]}, skip=0)
    with refused("delimiter is for a text file"):
        read_saved(tmp_path, xlsx({"A": [[1]]}), delimiter=",")
    with pytest.raises(TypeError, match="unknown option 'heder'"):
        load_table({"x": [1]}, heder=1)


def test_a_comment_is_the_header_unless_the_formula_goes_by_position(tmp_path):
    table = read_saved(tmp_path, "# cooling run\n0 5\n1 3\n")
    assert table.named_for(["c2", "a", "c1"]).column("c2").tolist() == [5, 3]
    assert "c1" not in table.named_for(["run", "c1", "cooling"])
    assert "c1" not in read_saved(tmp_path, "cooling run\n0 5\n1 3\n").named_for(["c1", "c2"])


def test_letter_case():
    table = load_table({"n": [1], "t": [1], "T (K)": [1], "Body Length": [1]})
    names = ["n", "N", "T", "Body_Length", "body_length", "row()", "z"]
    assert [table.spelt(name) for name in names] == [True, False, True, True, False, True, False]
    assert (table.index("N"), table.index("T")) == (0, 2)


def test_standard_input(monkeypatch):
    for stream in (io.StringIO(BODY), io.TextIOWrapper(io.BytesIO(BODY.encode("utf-16")))):
        monkeypatch.setattr("sys.stdin", stream)
        table = load_table("-")
        assert_body(table)
        assert table.locate(1) == "standard input, line 2"
    monkeypatch.setattr("sys.stdin", None)
    with refused("standard input is closed"):
        load_table("-")


@pytest.mark.parametrize("comma", ",\uff0c")
def test_full_width_digits_alone(tmp_path, comma):
    text = "x,y\n\uff11,\uff12\n\uff13,\uff14\n".replace(",", comma)
    assert read_saved(tmp_path, text).column("y").tolist() == [2, 4]


def test_an_escape_in_a_name_is_shown_escaped(tmp_path):
    table = read_saved(tmp_path, "x,y\x1b[2J\n1,2\n")
    assert (table.place(0, 1) + table.describe_columns()).isprintable()
