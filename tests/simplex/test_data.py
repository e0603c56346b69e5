import fortranformat
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vintagefit.jobs.simplex_mussels import DATA_FILE, LENGTHS
from vintagefit.simplex import Data, read_data

ROWS = [[age, length] for age, length in enumerate(LENGTHS, 1)]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    file = tmp_path_factory.mktemp("data") / "data.dat"

    def rows(text, encoding="utf-8"):
        file.write_bytes(text.encode(encoding))
        data = read_data(file)
        return np.vstack([data.x, data.yobs]).T.tolist()

    return rows


def lines(template, heading="1\n\n"):
    return heading + "".join(template.format(*row) + "\n" for row in ROWS)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        DATA_FILE,
        DATA_FILE.replace("\n", "\r\n"),
        DATA_FILE + "\n  \n\t\n",
        DATA_FILE.rstrip(),
        DATA_FILE.lower(),
        lines("{}\t{}", "1\n(F4.0,T7,F10.0)\n"),
        lines("\t{}\t{}", "1\t\n(F4.0,T7,F10.0)\t\n"),
        lines("{},{}", "1\n(F4.0,T7,F10.0)\n"),
        lines("{} {}"),
        lines("{}\t{}\t\n"),
        lines("{}, {}D0", "1,\n,\n"),
        lines("{} {}", "1\n*\n"),
    ],
    ids=range(12),
)
def test_saved_forms_change_nothing(read, text, encoding):
    assert read(text, encoding) == ROWS


@pytest.mark.parametrize(
    ("format_", "body", "rows"),
    [
        ("(F3.1,I2,F4.2)", "123451234\n", [[12.3, 45, 12.34]]),
        ("(2(F2.0,1X),2PF5.0)", " 1  2   300\n", [[1, 2, 3]]),
        ("(T5,F2.0,TL6,F2.0,TR4,E7.1)", " 1   2 1.5+02\n", [[2, 1, 150]]),
        ("(BZ,3F3.0)", "1  2 2  3\n", [[100, 202, 3]]),
        ("(2F2.0/F2.0)", " 1 2\n 3\n 4 5\n 6\n", [[1, 2, 3], [4, 5, 6]]),
        ("(F2.0,(1X,F2.1))", " 1 25\n 35\n", [[1, 2.5, 3.5]]),
        ("", "2*1.5 3\n", [[1.5, 1.5, 3]]),
    ],
)
def test_formats(read, format_, body, rows):
    assert read(f"2\n{format_}\n{body}") == rows


@settings(max_examples=40)
@given(
    st.sampled_from(["(3F12.4)", "(E14.6,2X,D13.5,T40,G14.5)", "(1PE15.7,0P,2(1X,F11.2))"]),
    st.lists(st.floats(-1e5, 1e5), min_size=3, max_size=3),
)
def test_agrees_with_another_fortran_reader(read, format_, values):
    line = fortranformat.FortranRecordWriter(format_).write(values)
    expected = fortranformat.FortranRecordReader(format_).read(line)
    assert read(f"2\n{format_}\n{line}\n")[0] == pytest.approx(expected, rel=1e-14, abs=1e-300)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: the number of explanatory variables"),
        ("0\n\n1\n", "line 1: .* from 1 to"),
        ("1\n1 2\n3 4\n", "line 2: a FORTRAN format"),
        ("1\n(F4.0,A4)\n", "line 2: the format holds 'A4'"),
        ("1\n(2F4.0\n", "line 2: .*parentheses"),
        ("1\n(F4.0),(F4.0)\n", "line 2: .*parentheses"),
        ("1\n()\n", "line 2: .*no room"),
        ("1\n(99999(99999(99999X)),2F4.0)\n", "line 2: .*past column"),
        ("1\n\n\n", "no data"),
        ("1\n\n1 2\n\n3 x\n", "line 5: 'x' is not a number"),
        ("1\n\n1 2\n3\n4\n", "line 4: 1 value"),
        ("1\n\n1 7,36\n", "line 3: 3 value.*decimal mark"),
        ("1\n\n1 nan\n", "line 3: 'nan'"),
        ("1\n\n1 1e999\n", "line 3: .*too large"),
        ("2\n\n1,,3\n", "line 3: a value is empty"),
        ("1\n(F4.0,T7,F10.0)\n1  7.36\n", "line 3: in columns 1 to 4 .*'1  7'"),
        ("1\n(F4.0,T7,F10.0)\n1     7.36\n2\n", "line 4: in columns 7 to 16 .*no number"),
        ("1\n(F4.0,T7,F10.0)\n1     7,36\n", "line 3: .*'7,36'"),
        ("1\n(F4.0/F4.0)\n1\n2\n3\n", "line 5: the file ends"),
    ],
)
def test_a_bad_line_is_named(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_a_number_that_the_format_cuts_is_pointed_out(read):
    with pytest.warns(UserWarning, match="line 3: the format reads '4.33'"):
        assert read("1\n(F4.0,T7,F10.0)\n   2 14.33\n") == [[2, 4.33]]


def test_the_old_size_limits_are_lifted(read):
    assert len(read("1\n\n" + "1 2\n" * 5001)) == 5001
    assert len(read("21\n\n22*1\n")[0]) == 22


@pytest.mark.parametrize(
    ("x", "y"),
    [([1, 2], [1]), ([1, np.nan], [1, 2]), ([], []), ([1, 2], np.ma.masked_less([1, -99], 0))],
)
def test_bad_arrays_are_refused(x, y):
    with pytest.raises(ValueError, match=r"shape|point 2"):
        Data(x, y)
