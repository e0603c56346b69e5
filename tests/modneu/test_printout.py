"""The sample run of section 2. Its published figures are checked in tests/published."""

import io

import pytest

from tests.listings import check_listing, replay
from tests.modneu.problems import LINE
from vintagefit.modneu import funpol, modneu
from vintagefit.published import figures
from vintagefit_legacy.fortran_iv import e_field


def sample(fun=funpol, **options):
    return modneu(fun, *LINE, [0, 0], [1, 1], [0, 0], 0.01, **options)


def listing_of(fun=funpol, **options):
    out = io.StringIO()
    sample(fun, listing=out, **options)
    return out.getvalue()


def test_the_listing(file_regression):
    # The arithmetic is exact, so no digit may differ on any platform.
    check_listing(file_regression, "modneu-line", replay("modneu-line"), rel=0, abs_=0)


def test_the_published_figures_stand_in_it_letter_for_letter():
    listing = replay("modneu-line")
    for key, figure in figures("modneu-line").items():
        text = figure.reading.replace("E-00", "E 00")
        assert f" {text}" in listing, key


@pytest.mark.parametrize("vectorized", [False, True])
def test_arrays_print_what_the_deck_prints(vectorized):
    assert listing_of(ipe=1, arithmetic="es1040", vectorized=vectorized) == replay("modneu-line")


def test_the_result_has_the_last_step_and_the_right_degrees_of_freedom():
    result, published = sample(arithmetic="es1040"), figures("modneu-line")
    assert (result.calls, result.steps) == (24, 3)
    assert published["end: sum"].matches(result.statistical_sum)
    assert [e_field(value, 13, 7) for value in result.x] == ["0.3332581E-02", "0.9993941E 00"]
    assert result.covariance[0, 0] == pytest.approx(published["covariance 1,1"].value * 9 / 8, 1e-5)
    assert result.fisher[0, 0] == pytest.approx(published["Fisher 1,1"].value * 8 / 9, 1e-5)


def test_double_precision_needs_one_step_less():
    result = sample()
    assert (result.calls, result.steps) == (18, 2)


def test_ipe_adds_the_test_printout_and_nothing_else():
    plain, full = (listing_of(ipe=ipe).splitlines() for ipe in (0, 1))
    assert set(plain) - set(full) == {" IPE=0 - NO CHECK PRINTOUT"}
    assert {" AVD", " GR", " A BEFORE ACCESS", " A AFTER ACCESS"} <= set(full) - set(plain)


def test_fun_is_called_as_the_original_called_it():
    calls = []

    def fun(i, zi, n, x):
        calls.append((i, zi, n))
        return "MY LINE" if i == 0 else x[0] + x[1] * zi

    assert listing_of(fun).startswith("\n MY LINE\n")
    assert calls == [(0, 1, 2)] + [(1, zi, 2) for zi in range(1, 11)] * 18


def test_a_vectorised_model_is_called_once_for_each_sum():
    modes = []
    listing_of(lambda i, z, n, x: modes.append(i) or x[0] + x[1] * z, vectorized=True)
    assert modes == [0] + [1] * 18


def test_a_model_need_not_have_a_heading():
    assert listing_of(lambda i, zi, n, x: x[0] + x[1] * zi).startswith("\n IPE=0")


def test_nothing_is_printed_unasked(capsys):
    sample(ipe=1)
    assert capsys.readouterr() == ("", "")


def test_a_listing_is_appended_to_a_file(tmp_path):
    path = tmp_path / "listing.txt"
    path.write_text("earlier\n")
    sample(listing=path)
    assert path.read_text() == "earlier\n" + listing_of()
