import fortranformat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vintagefit_legacy.cards import Deck
from vintagefit_legacy.fortran_iv import e_field

pytestmark = pytest.mark.filterwarnings("error")
FORM = (5, 16, 7)


def card(*fields):
    return "".join(field.rjust(16) for field in fields)


def reals(text, count, **options):
    return Deck(text, "d").reals("Z", count, FORM, **options)


@pytest.mark.parametrize(
    "field", ["1.5", "-.25", "+3.", "1.5E2", "1.5e-2", "1.5D+02", "1.5-2", "1.5+2", "0", "2.5     "]
)
def test_a_field_is_read_as_another_fortran_reader_reads_it(field):
    expected = fortranformat.FortranRecordReader("(E16.7)").read(card(field))
    assert reals(card(field), 1) == pytest.approx(expected, rel=1e-15)


@given(st.lists(st.floats(-1e60, 1e60).filter(lambda v: abs(v) > 1e-60 or not v), min_size=1))
def test_what_the_machine_punched_is_read_back(values):
    fields = [e_field(value, 16, 7) for value in values]
    text = "\n".join(card(*fields[k : k + 5]) for k in range(0, len(fields), 5))
    assert reals(text, len(values)) == pytest.approx(values, rel=6e-7, abs=0)


def test_full_fields_may_touch():
    assert reals("-0.123456789E+01-0.500000000E+00", 2) == [-1.23456789, -0.5]


@pytest.mark.parametrize(
    ("field", "value"), [("5", 5e-7), ("-12345678", -1.2345678), ("1E2", 1e-5)]
)
def test_without_a_point_the_format_supplies_it(field, value):
    with pytest.warns(UserWarning, match=r"card 1, columns 17-32: Z\(2\) .* no decimal point"):
        assert reals(card("1.0", field), 2) == [1.0, value]


def test_a_blank_field_is_zero():
    with pytest.warns(UserWarning, match=r"columns 1-16: Z\(1\) is blank"):
        assert reals(card("", "1.0"), 2) == [0.0, 1.0]
    assert reals(card("", "1.0"), 3, optional=True) == [0.0, 1.0, 0.0]


def test_a_number_too_many_is_not_dropped_in_silence():
    with pytest.warns(UserWarning, match="followed by '2.0' in column 30, which is not read"):
        assert reals(card("1.0", "2.0"), 1) == [1.0]


@pytest.mark.parametrize(
    ("text", "count", "message"),
    [
        (card("1.0"), 2, r"card 1, columns 17-32: Z\(2\) is missing: the card is short"),
        (card(*["1.0"] * 5), 6, r"card 2, columns 1-16: Z\(6\) is missing: the deck ends"),
        ("1.0 2.0", 2, r"columns 1-16: Z\(1\) is '1.0 2.0', not one number"),
        (card("1,5"), 1, "use a decimal point"),
        (card("nan"), 1, "not one number"),
        (card("1.E999"), 1, "too large"),
        ("5", 1, "must end in column 16"),
        (card("1.5E 01 "), 1, "must end in column 16"),
        (card("12") + ".5", 2, r"Z\(1\) runs on into column 17"),
        (card("1.2") + "5", 1, "runs on into column 17"),
        (card("1.2") + "5", 2, r"Z\(2\) is '5', which must end in column 32"),
        ("1.0\t2.0", 2, "holds a tab"),
    ],
)
def test_bad_reals(text, count, message):
    with pytest.raises(ValueError, match=message):
        reals(text, count)


def test_integers_with_comments_and_sequence_numbers():
    deck = Deck("    12  POINTS\n\n    -3" + "00000030".rjust(74), "d")
    assert [deck.integer("M", 6) for _ in range(3)] == [12, 0, -3]
    assert str(deck.error("is negative")) == "d, card 3, columns 1-6: M is negative"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2", "must end in column 6"),
        ("     10", "followed by '0' in column 7"),
        ("     2     1", "followed by '1' in column 12"),
        ("   2.0", "not a whole number"),
    ],
)
def test_bad_integers(text, message):
    with pytest.raises(ValueError, match=f"card 1, columns 1-6: M .*{message}"):
        Deck(text, "d").integer("M", 6)


def test_flags():
    assert Deck("0 1\n1", "d").flags("MARK", 5, 3) == [0, 0, 1, 1, 0]
    with pytest.raises(ValueError, match=r"column 2: MARK\(2\) is '2'"):
        Deck("02", "d").flags("MARK", 2, 72)
    with pytest.raises(ValueError, match="followed by '1' in column 5"):
        Deck("0 0 1", "d").flags("MARK", 3, 72)


@pytest.mark.parametrize(
    "text",
    ["\ufeff     1\r\n\r\n  \r\n", "\n     1\n/*\n", "     1\r", "     1\n/*\n/&  END OF JOB\n\n"],
)
def test_what_is_no_card(text):
    deck = Deck(text, "d")
    assert deck.more()
    assert deck.integer("N", 6) == 1
    assert not deck.more()
