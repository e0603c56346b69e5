"""Numbers are read as the old formats printed them."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.listings import numbers
from vintagefit.listings import compare
from vintagefit.listings._fields import fields, value
from vintagefit_legacy import algol, fortran, fortran_iv


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("0.9999999E 00 0.15D+02 1.5d-2 2.Q+01 1e-05", [0.9999999, 15, 0.015, 20, 1e-5]),
        ('+.7377759" +1  .1"-13 1"+6 2.5" 12', [7.377759, 1e-14, 1e6, 2.5e12]),
        ("-1.80+308  0.123-100 1.0E+100", [-math.inf, 0.123e-100, 1e100]),
        ("1.80-308.25 12.5-100 1.5-12", [1.8, -308.25, 12.5, -100, 1.5, -12]),
        ("12.0000-121 12.0000E-121 1.20000-120", [12, -121, 12e-121, 1.2e-120]),
        ("-0.12E+01-0.34E 010.56E-01.78E+00", [-1.2, -3.4, 0.056, 0.78]),
        ("0.12E+0010.34E+002 0.12E+0134.5 0.12E+01345", [1.2, 34, 1.2, 34.5, 1.2, 345]),
        ("0.12-1000.34+1010.56E+01", [0.12e-100, 0.34e101, 5.6]),
        ("  1.250123.456789.012-12.500", [1.25, 123.456, 789.012, -12.5]),
        ("1.5*****2.5", [1.5, 2.5]),
        ("ODRPACK95 BETA(3) X1E2 R8 INFO=4 NANO", [3, 4]),
        ("CALLS.....12 12-27-2005", [12, 12, -27, -2005]),
        ("1.5 E 10 2.5DAYS", [1.5, 10, 2.5]),
    ],
)
def test_a_line_is_read(line, expected):
    assert numbers(line) == expected


SIZES = st.builds(lambda m, e: m * 10.0**e, st.floats(1, 9.99), st.integers(-300, 300))
REALS = st.builds(math.copysign, SIZES, st.sampled_from([1, -1]))
ROWS = st.lists(REALS, min_size=1, max_size=5)


@given(ROWS, st.sampled_from(["E", "D", "ES"]), st.integers(2, 15), st.integers(0, 3))
def test_fortran_exponents_are_read_back(row, letter, digits, blanks):
    """With no blanks to spare, a negative number touches the one before."""
    text = fortran.write(f"(5{letter}{digits + 7 + blanks}.{digits})", *row)
    assert numbers(text) == pytest.approx(row, rel=10.0 ** (1 - digits), abs=0)


@given(ROWS, st.integers(2, 15), st.integers(0, 3))
def test_system_360_is_read_back(row, digits, blanks):
    """With no blanks to spare, all numbers touch, and a negative one loses its leading zero."""
    text = "".join(fortran_iv.e_field(each, digits + 6 + blanks, digits) for each in row)
    assert numbers(text) == pytest.approx(row, rel=10.0 ** (1 - digits), abs=0)


@given(ROWS, st.sampled_from(['+.7D"+ZD', '+D.6D"+2ZD', '+.7D"+3D']), st.sampled_from(["", " "]))
def test_algol_is_read_back(row, picture, gap):
    text = gap.join(algol.number(picture, each) for each in row)
    assert numbers(text) == pytest.approx(row, rel=1e-6, abs=0)


@given(st.lists(st.integers(-99_999, 999_999), min_size=1, max_size=8))
def test_full_f_fields_are_read_back(thousandths):
    row = [each / 1000 for each in thousandths]
    assert numbers(fortran.write("(8F7.3)", *row)) == row


@given(REALS, st.integers(3, 9), st.integers(10, 15))
def test_one_number_in_two_formats_is_the_same_until_it_changes(x, few, many):
    old = fortran_iv.e_field(x, 25, few)
    assert compare(old, algol.number(f'+.{many}D"+ZD', x))
    assert not compare(old, fortran.write(f"(ES25.{many})", x * (1 + 20 * 10.0**-few)))


@given(st.text('0123456789.+- EDQ"*,nafi\u0130\u0131\u0663_', max_size=30))
def test_every_character_is_in_one_field(line):
    found = fields(line)
    assert "".join(field.text for field in found).replace(" ", "") == line.replace(" ", "")
    for field in found:
        assert line[: field.end].endswith(field.text)
        assert not field.is_number or not value(field).is_snan()
