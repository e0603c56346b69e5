"""What counts as the same listing, and what the report says of one that is not."""

import io
import pickle
import random
import re
from functools import partial
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.listings import replay
from vintagefit.listings import _alignment, check_fn, compare


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.9999999E 00", "1.0000000D+00"),
        ('+.7377759" +1', "7.37775891"),
        ("1.234", "1.235"),
        ("0.1", "0.2000"),
        ("10.000", "9.999"),
        ("1.00E+01", "9.99E+00"),
        ("1.80+308", "1.797E+308"),
        ("-0.0", "0.0"),
        ("-0.000", "1.2E-17"),
        ("5", "+5.000"),
        ("JOB = 00020", "JOB=20"),
        ("X( 3, 1) =  1.5", "X(3,1)=1.5"),
        ("NaN -Infinity +Inf ****", "-nan -inf INFINITY ****"),
        ("123.456789.012", "123.457 789.012"),
        ("123.456789.012345.678", "123.457789.011345.679"),
        ("  1.250123.456789.012", "  1.250123.457789.012"),
        ("  120.  130.", "  121.  130."),
        ("TOTAL 1234560.", "TOTAL 1234560.3"),
        ("TOTAL 1234560. KG", "TOTAL 0.123456E+07 KG"),
        ("TOTAL -0.", "TOTAL 0."),
        ("A\n\n\f B \r\nC\x1a", "\ufeffA\rB\n \n\fC\n"),
        ("caf\u00e9\u00a01.0", "cafe\u0301 1.0"),
    ],
)
def test_the_same(old, new):
    assert compare(old, new).ok
    assert compare(new, old).ok


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1.234", "1.236"),
        ("1.234", "-1.234"),
        ("0.1E-13", "0.1E-15"),
        ("0.00E+00", "9.00E-03"),
        ("0.0", "0.4854292E-01"),
        ("1.5-100", "1.5-101"),
        ("1.00000000000000000001", "1.00000000000000000003"),
        ("1.0E+400", "2.0E+400"),
    ],
)
def test_too_far_apart(old, new):
    assert not compare(old, new).ok
    assert not compare(new, old).ok


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("NFEV = 1000000", "NFEV = 1000001"),
        ("5", "5.1"),
        ("STOPPED AFTER STEP 5.", "STOPPED AFTER STEP 6."),
        ("STEP 5.", "STEP 6"),
        ("STEP 5.", "STEP 5.1."),
        ("SUM 1,05.", "SUM 1,5."),
        ("CALLS.....5", "CALLS.....6"),
        ("1 2", "12"),
        ("0.00-100", "0.00-200"),
        ("1\f2", "12"),
        ("1,05", "1,5"),
        ("CONVERGED", "converged"),
        ("ODRPACK95", "ODRPACK96"),
        ("BETA(3)", "BETA(4)"),
        ("V1.5", "V1.6"),
        ("PYTHON 3.11.7", "PYTHON 3.11.8"),
        ("21.12.1985", "21.12.1986"),
        ("12-27-2005", "12-28-2005"),
        ("10.20.30.40", "10.20.30.41"),
        ("123.456789.012", "123.457789.012"),  # as F6.2 and F8.3, 6789 has become 7789
        ("1.5", "*****"),
        ("Z**2", "Z*2"),
        ("1.5", "NaN"),
        ("1.80+308", "Infinity"),
        ("Inf", "-Inf"),
        ("Inf", "NaN"),
        ("1.5", "- 1.5"),
        ("1TITLE", "0TITLE"),
        ("1.5 2.5", "1.5"),
        ("A\nB", "B\nA"),
        ("A\n", ""),
    ],
)
@pytest.mark.filterwarnings("ignore:rtol")
def test_different_at_any_tolerance(old, new):
    for pair in ((old, new), (new, old)):
        assert not compare(*pair, rtol=1e300, atol=1e300).ok
        assert compare(*pair).smallest_rtol is None
        assert "No --rtol would pass" in str(compare(*pair))


def test_the_tolerances():
    assert compare("100.00", "101.00", rtol=0.01)
    assert not compare("100.00", "101.01", rtol=0.01)
    assert not compare("100.00", "101.00", rtol=0.006, atol=0.6)
    assert compare("1.234", "1.235", rtol=1e-9)
    assert not compare("1.234", "1.235", rtol=1e-9, last_digit=False)
    assert "zero, which needs --atol 1.24e-17" in str(compare("0.0E+00", "1.234E-17", rtol=0.9))
    assert compare("0.0E+00", "1.234E-17", atol=1.24e-17)


def test_an_rtol_of_one_draws_a_warning_at_the_callers_line():
    for call in (partial(compare, "1.0", "1.0"), check_fn):
        with pytest.warns(UserWarning, match="minus sign") as caught:
            call(rtol=1)
        assert [each.filename for each in caught] == [__file__]


@pytest.mark.parametrize(
    ("old", "new", "options", "words"),
    [
        ("COEF 0.0412345", "COEF 0.0", {}, "through is 1 (old line 1, new line 1)."),
        (
            "0.500000\n12345.678\n1.00",
            "\n0.6\n2e+04\n1.01",
            {},
            "is 0.621 (old line 2, new line 3)",
        ),
        ("100.00", "101.00", {"rtol": 0.1}, "is 0.01 ("),
        ("0.0", "0.04", {}, "is infinite: an old number is zero"),
        ("1.0E-17\n0.50", "9.0E-17\n0.6", {"atol": 1e-9}, "beyond --atol is 0.2 (old line 2"),
    ],
)
def test_the_largest_difference_let_through(old, new, options, words):
    result = compare(old, new, **options)
    assert result.ok
    assert words in str(result)
    assert words in result._repr_html_()


def test_no_difference_is_named_if_none_was_let_through():
    assert "let through" not in str(compare("1.50 NaN", "0.15E+01 nan"))


def test_a_final_point_has_a_remedy_that_helps():
    assert "give it a decimal" in str(compare("TOTAL 1234560.", "TOTAL 1234570.", rtol=1e-4))
    assert compare("TOTAL 1234560.0", "TOTAL 1234570.", rtol=1e-4)
    assert not compare("TOTAL 1234560.0", "TOTAL 1234570.", rtol=1e-6)


def test_spacing_matters_only_with_layout():
    assert compare("A  10.00 \n\n\fB", "A   9.99\nB", layout=True)
    for new in ("A 10.00", " A 10.00"):
        assert compare("A  10.00", new)
        assert "the spacing differs" in str(compare("A  10.00", new, layout=True))


def test_ignored_lines_may_be_in_either_listing():
    result = compare("A 1.0\nTIME 3\nDATE 1", "DATE 2\nA 1.0", ignore=["TIME", re.compile("^DATE")])
    assert (result.ok, result.numbers) == (True, 1)
    assert "ignored 3 lines" in str(result)


@pytest.mark.filterwarnings("ignore:rtol")
@given(st.lists(st.tuples(*[st.floats(1e-30, 1e30)] * 2), min_size=1), st.sampled_from([0, 1]))
def test_the_printed_rtol_passes_and_is_the_smallest(pairs, start):
    old, new = ("\n".join(f"{pair[k]:.9E}" for pair in pairs) for k in (0, 1))
    rtol = float(str(compare(old, new, rtol=start)).split()[-1])
    assert compare(old, new, rtol=rtol)
    assert not rtol or not compare(old, new, rtol=rtol * 0.989)


def test_the_report():
    old = "TITLE\n\nX 1.00 2.00\nGONE\nSUM 3.0\nEND OK\n"
    result = compare(old, "TITLE\nX 1.01 2.50\nSUM 3.0\nNEW 7\nEND <BAD>\n")
    assert result.differences == [(3, 2), (4, None), (None, 4), (6, 5)]
    assert str(result).splitlines() == [
        *("old      3 |X 1.00 2.00", "           |       ^^^^"),
        *("new      2 |X 1.01 2.50", "           |       ^^^^", ""),
        *("missing line:", "old      4 |GONE", "", "inserted line:", "new      4 |NEW 7", ""),
        *("old      6 |END OK", "           |    ^^"),
        *("new      5 |END <BAD>", "           |    ^^^^^", ""),
        "The listings differ: 2 lines changed, 1 line missing, 1 line inserted.",
        "Compared 3 numbers, to within one unit of the last digit.",
        "No --rtol would pass: a line has other fields (old line 4, new line 3).",
    ]
    assert "<td>END &lt;BAD&gt;</td>" in result._repr_html_()
    assert "are the same" in compare(old, old)._repr_html_()
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_long_report_and_a_long_line_are_cut():
    assert "and 400 more differences" in str(compare("A 1\n" * 500, "A 2\n" * 500))
    report = str(compare("1.0 " * 9000 + "5.5", "1.0 " * 9000 + "7.5")).splitlines()
    assert len(report[0]) < 200
    assert report[0].index("5.5") == report[1].index("^^^")


def noisy_table(rows, seed):
    """The same rows for every seed, but for their last digits."""
    noise = random.Random(seed)
    tables = ([random.Random(f"{row} {k}").uniform(1, 9) for k in range(3)] for row in rows)
    return "".join(" ".join(f"{x + noise.uniform(0, 1e-5):.6f}" for x in t) + "\n" for t in tables)


@pytest.mark.parametrize("window", [100, _alignment.WINDOW])
def test_missing_and_inserted_rows_are_found_among_noisy_ones(window, monkeypatch):
    monkeypatch.setattr(_alignment, "WINDOW", window)
    rows = [*range(1, 50), *range(90, 300), -1, *range(300, 450), *range(451, 501)]
    result = compare(noisy_table(range(1, 501), 1), noisy_table(rows, 2), atol=2e-5)
    assert result.differences == [*((k, None) for k in range(50, 90)), (None, 260), (450, None)]


@given(*[st.lists(st.sampled_from("ABCD"), min_size=1, max_size=12)] * 2)
def test_what_is_not_reported_is_equal(old, new):
    reported = compare("\n".join(old) + "\n", "\n".join(new) + "\n").differences
    kept = [
        [line for k, line in enumerate(lines, 1) if k not in {pair[side] for pair in reported}]
        for side, lines in enumerate((old, new))
    ]
    assert kept[0] == kept[1]


def test_unrelated_listings_longer_than_the_window():
    old, new = ("".join(f"{word} {k}\n" for k in range(13_000)) for word in ("A", "B B"))
    assert len(compare(old, new).differences) == 13_000


def test_a_str_is_text_and_a_path_is_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("report").write_text("Å 1.0", encoding="utf-16")
    assert compare(Path("report"), "Å 1.0")
    assert compare(io.BytesIO("Å 1.0".encode("cp1252")), io.StringIO("Å 1.0"))
    for name in ("report", "absent.out"):
        with pytest.raises(ValueError, match=rf"give Path\('{name}'\)"):
            compare(name, name)
    with pytest.raises(TypeError, match="new must be text"):
        compare("1.0", ["1.0"])


def test_check_fn_under_pytest_regressions(file_regression, tmp_path):
    stored = tmp_path / "stored.txt"
    stored.write_text("SUM 100.00\n")
    file_regression.check("SUM 101.00\n", fullpath=stored, check_fn=check_fn(rtol=0.01))
    with pytest.raises(AssertionError, match=r"(?s)old +1 \|SUM 100.00.*--rtol 0.02"):
        file_regression.check("SUM 102.00\n", fullpath=stored, check_fn=check_fn(rtol=0.01))


@pytest.mark.parametrize(
    "slip", [compare, partial(compare, rtol=0.1), lambda new, old: compare(old, new), check_fn]
)
def test_a_function_that_would_check_nothing_is_refused(slip, file_regression, tmp_path):
    stored = tmp_path / "stored.txt"
    stored.write_text("SUM 1.00\n")
    with pytest.raises(TypeError, match=r"write check_fn=listings\.check_fn\(\)"):
        file_regression.check("SUM 9.00\n", fullpath=stored, check_fn=slip)


def test_a_users_own_checking_function_may_call_compare(file_regression, tmp_path):
    def check(obtained, expected):
        assert compare(expected, obtained).ok

    stored = tmp_path / "stored.txt"
    stored.write_text("SUM 1.00\n")
    file_regression.check("SUM 1.01\n", fullpath=stored, check_fn=check)
    with pytest.raises(AssertionError):
        file_regression.check("SUM 9.00\n", fullpath=stored, check_fn=check)


# The options of docs/listings.md. The lines left out hold figures that rounding decides.
@pytest.mark.parametrize(
    ("job", "file", "options", "figure"),
    [
        ("odrpack-explicit", "odrpack95/drive1", {"ignore": "Verified|YES"}, "1.26465481E+03"),
        ("odrpack-implicit", "odrpack95/drive2", {"ignore": "NFEV"}, "8.82420346E-02"),
        ("odrpack-multiresponse", "odrpack95/drive3", {}, "4.37998803E+00"),
        ("peide-escep", "numal/escep", {"ignore": "SECONDS", "rtol": 0}, '.6907670" +1'),
    ],
)
def test_the_distributed_reports_equal_our_replays(shared, job, file, options, figure):
    path, ours = shared / "reference" / f"{file}.out", replay(job)
    options = {"rtol": 1e-5, "layout": True} | options
    result = compare(path, ours, **options)
    assert result.ok, result
    assert result.numbers > 100
    changed = figure[:4] + str((int(figure[4]) + 1) % 10) + figure[5:]
    result = compare(path.read_text().replace(figure, changed, 1), ours, **options)
    assert len(result.differences) == 1


def test_a_report_cut_from_a_long_listing(shared):
    lines = (shared / "reference" / "odrpack95" / "test.out").read_text().splitlines(True) * 8
    new = [*lines[:1000], *lines[1400:-900], "ONE MORE\n", *lines[-900:]]
    found = compare("".join(lines), "".join(new)).differences
    assert sum(b is None for _, b in found) == sum(bool(line.strip()) for line in lines[1000:1400])
    assert [a for a, b in found if b is not None] == [None]


def test_the_manuals_report_is_a_real_one():
    page = (Path(__file__).parents[2] / "docs" / "listings.md").read_text(encoding="utf-8")
    old, new, report = re.findall(r"```text.*\n((?s:.*?))```", page)
    assert f"{compare(old, new, ignore='SECONDS')}\n" == report
