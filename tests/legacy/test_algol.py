import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vintagefit_legacy.algol import Declared, Page, number, specify


@pytest.mark.parametrize(
    ("picture", "value", "text"),
    [
        ('+.7D"+ZD', math.log(1600), '+.7377759" +1'),
        ('+.7D"+ZD', math.log(0.8), '-.2231436" +0'),
        ('+.D"+ZD', 1e-14, '+.1"-13'),
        ('+.2D"+ZD', 1e-4, '+.10" -3'),
        ('+.2D"+ZD', 0.9996, '+.10" +1'),
        ('+.2D"+ZD', -0.0, '+.00" +0'),
        ('+D.3D"+ZD', -156.84, '-1.568" +2'),
        ('+D.D"+ZD', 9.96, '+1.0" +1'),
        ("ZD.4D", 0.0002, " 0.0002"),
        (".4D", 0.399, ".3990"),
        ("ZZD", 0, "  0"),
        ("3D", 7, "007"),
        ("+3Z.D", -29.6, " -29.6"),
        ("D.DD", 0.125, "0.13"),
        ("+D.D", -0.01, "+0.0"),
    ],
)
def test_pictures(picture, value, text):
    assert number(picture, value) == text


@pytest.mark.parametrize(
    ("picture", "value", "text"),
    [
        ("ZD", 120, "120"),
        (".2D", 427.8, "427.80"),
        ('.2D"+ZD', -0.5, '-.50" +0'),
        ('+.D"+ZD', 1e200, '+.1"+201'),
        ("ZD.DD", math.nan, "  NAN"),
        ("ZD", -math.inf, "-INF"),
    ],
)
def test_what_does_not_fit_loses_nothing(picture, value, text):
    assert number(picture, value) == text


@given(st.floats(allow_nan=False, min_value=-1e308, max_value=1e308))
def test_seventeen_digits_read_back(value):
    assert float(number('+.17D"+ZD', value).replace(" ", "").replace('"', "e")) == value


def test_calls_continue_a_line_and_a_new_page_ends_it():
    page = Page()
    page.output("*, 2B, <A, B:>, ZD, B", 1)
    page.output("ZD, *, *, 2/, <END>", 2)
    assert page.text() == "   A, B: 1  2\n \n \n END\n"


@pytest.mark.parametrize(
    ("format_", "values", "message"),
    [("ZD, ZD", [1], "no value is left"), ("ZD", [1, 2], "too few"), ("I5", [1], "not an ALGOL")],
)
def test_faulty_formats(format_, values, message):
    with pytest.raises(ValueError, match=message):
        Page().output(format_, *values)


@pytest.mark.parametrize(
    "value", [[1.0, 2.0], np.arange(2), np.ones(2, "f4"), np.ma.masked_less([1.0, 2.0], 2)]
)
def test_a_real_array_is_one_of_doubles(value):
    with pytest.raises(TypeError, match="par must be a NumPy array of float64"):
        specify(par=(value, 2))


def test_a_time_span_is_no_integer():
    specify(np.integer, bp=(np.ones(2, "i4"), 2))
    with pytest.raises(TypeError, match="bp must be a NumPy array of integer"):
        specify(np.integer, bp=(np.ones(2, "m8[s]"), 2))


@pytest.mark.parametrize("shape", [(2,), (2, 1), (2, 2, 2)])
def test_an_array_has_at_least_its_shape(shape):
    specify(a=(np.ones((2, 3)), 2, 2))
    with pytest.raises(ValueError, match=r"a must have at least shape \(2, 2\)"):
        specify(a=(np.ones(shape), 2, 2))


def test_a_declared_array_takes_numbers_only():
    plain, hidden = np.zeros(2), np.ma.masked_less([1.0, 2.0], 2)
    obs = Declared.over("obs", plain)
    with pytest.raises(ValueError, match="obs is given masked values"):
        np.copyto(obs, hidden)
    with pytest.raises(ValueError, match="obs is given masked values"):
        obs.reshape(1, 2)[:] = [hidden]
    with pytest.raises(ValueError, match="convert them to a unit"):
        obs[1:][0] = np.datetime64("2020-01-01")
    obs[:] = 1, 2
    obs *= 2
    assert list(plain) == [2, 4]
    assert (type(obs + 1), type(obs.max())) == (np.ndarray, np.float64)
