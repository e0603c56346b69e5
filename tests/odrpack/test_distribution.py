"""The distribution's 23 test problems and its error tester, beside their printed reports."""

import io
import re
from functools import cache

import numpy as np
import pytest

from tests.listings import layout, numbers
from tests.odrpack.distribution import PUBLISHED, run, run_tester

pytestmark = pytest.mark.filterwarnings("ignore:the (fit dropped|search stalled)")
EXAMPLES = range(1, 24)
# The limits below are two to three times the spread of 100 runs in which the last bit of exp,
# and of each step's triangular factor, was moved at random.
# These end on a gain below the sum's rounding: how many iterations that can add, and their calls.
UNDECIDED = {2: (4, 3), 7: (6, 1), 9: (4, 11), 13: (1, 4), 14: (1, 4), 18: (1, 6)}
# Differences let rounding add up along the path: the limits for the sum and for the trust radius.
DRIFT = {2: (5e-4, 2e-3), 9: (2e-5, 0.3), 13: (2e-2, 4e-3), 14: (0.1, 0.06), 15: (1e-3, 2e-3)}
DRIFT |= {18: (6e-3, 6e-3), 22: (1e-4, 2e-3)}
STEADY_ROWS = {9: 9, 14: 18, 18: 88}  # after which only the end point can be compared
ROW = re.compile(r"^ +(\d+) +(\d+) +(\S+) +\S+ +\S+ +(\S+) +(?:YES|NO).*\n", re.MULTILINE)
ITERATIONS = re.compile(rf"{ROW.pattern}|^\n Penalty Parameter Value.*\n", re.MULTILINE)


@cache
def ours(number):
    out = io.StringIO()
    return run(number, out), out.getvalue()


def path(report):
    return [[float(figure) for figure in row] for row in ROW.findall(report)]


@pytest.mark.parametrize("number", EXAMPLES)
def test_info_counts_and_estimates(number):
    result, printed = ours(number)[0], PUBLISHED["example"][str(number)]
    assert result.info == printed["info"]
    assert np.linalg.norm(result.beta) == pytest.approx(printed["norm_of_beta"], rel=1e-6)
    if "niter" in printed:
        more = result.niter - printed["niter"]
        most, calls = UNDECIDED.get(number, (0, 0))
        assert abs(more) <= most
        spare = result.nfev - printed["nfev"] - more * calls
        assert abs(spare) <= 4 * (number in (2, 9))  # trials that noise rejects
        assert result.njev == (printed["njev"] + more if "njev" in printed else 0)
        total = result.sum_square_delta if number == 9 else result.sum_square
        assert total == pytest.approx(printed["sum"], rel=1e-4, abs=1e-20)


@pytest.mark.parametrize("number", [k for k in EXAMPLES if "path" in PUBLISHED["example"][str(k)]])
def test_every_iteration(number):
    printed, report = PUBLISHED["example"][str(number)]["path"], ours(number)[1]
    before, (of_sum, of_radius) = np.inf, DRIFT.get(number, (2e-5, 2e-3))
    for row, theirs in zip(path(report), printed[: STEADY_ROWS.get(number)], strict=False):
        assert row[:2] == theirs[:2]
        assert row[2] == pytest.approx(theirs[2], rel=of_sum, abs=1e-9)
        if 1e-9 < theirs[2] != before:  # later steps are as long as noise makes them
            assert row[3] == pytest.approx(theirs[3], rel=of_radius)
        before = theirs[2]


@pytest.mark.parametrize("number", EXAMPLES)
def test_the_reports_and_the_fixture_are_those_distributed(number, shared):
    text = (shared / "reference" / "odrpack95" / "test.out").read_text()
    text = text.split(f" Example {number:2d}\n")[1]
    theirs, _, summary = text[text.index(" *****") :].partition("\n Comparison of new results")
    report, printed = ours(number)[1], PUBLISHED["example"][str(number)]
    assert printed.get("path", []) == path(theirs)
    assert printed["info"] == int(re.search(r"NEW TEST RESULT +=\s+\S+ +\S+ +(\d+)", summary)[1])
    counts = [printed[name] for name in ("niter", "nfev", "njev") if name in printed]
    assert counts == [int(count) for count in re.findall(r"N(?:ITER|FEV|JEV) = +(\d+)", theirs)]
    if number in UNDECIDED:
        report, theirs = ITERATIONS.sub("", report), ITERATIONS.sub("", theirs)
    assert layout(report) == layout(theirs)
    assert list(map(len, report.splitlines())) == list(map(len, theirs.splitlines()))
    if "niter" not in printed:
        assert numbers(report) == pytest.approx(numbers(theirs), rel=1e-2)
    if number in (16, 17, 20, 21):  # faulty bounds, whose reports hold nothing computed
        assert report == theirs


def test_the_error_tester_s_info():
    assert numbers(run_tester(iprint=0)) == PUBLISHED["tester"]["info"]


def test_the_error_tester_s_reports(shared):
    report, theirs = run_tester(), (shared / "reference" / "odrpack95" / "tester.out").read_text()
    theirs = theirs.removesuffix(" NO SUMMARY AVAILABLE\n")
    assert layout(report) == layout(theirs)
    assert list(map(len, report.splitlines())) == list(map(len, theirs.splitlines()))
    assert numbers(report) == pytest.approx(numbers(theirs), rel=1e-6, abs=1e-7)
