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
# These end on a gain smaller than the sum's rounding, which decides on one more iteration.
CALLS_OF_AN_ITERATION = {7: 1, 13: 4, 14: 4, 18: 6}
FORWARD_DIFFERENCES = (2, 9, 13, 14, 15)  # whose rounding errors add up along the path
ROW = re.compile(r"^ +(\d+) +(\d+) +(\S+) +\S+ +\S+ +(\S+) +(?:YES|NO).*\n", re.MULTILINE)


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
        assert abs(more) <= (number in CALLS_OF_AN_ITERATION)
        spare = result.nfev - printed["nfev"] - more * CALLS_OF_AN_ITERATION.get(number, 0)
        assert abs(spare) <= (number == 9)  # as in the replay of the same ellipse
        assert result.njev == (printed["njev"] + more if "njev" in printed else 0)
        total = result.sum_square_delta if number == 9 else result.sum_square
        assert total == pytest.approx(printed["sum"], rel=1e-4, abs=1e-20)


@pytest.mark.parametrize("number", [k for k in EXAMPLES if "path" in PUBLISHED["example"][str(k)]])
def test_every_iteration(number):
    printed, report = PUBLISHED["example"][str(number)]["path"], ours(number)[1]
    before, noisy = np.inf, number in FORWARD_DIFFERENCES
    for row, theirs in zip(path(report), printed, strict=False):
        assert row[0] == theirs[0]
        assert abs(row[1] - theirs[1]) <= (number == 9)
        assert row[2] == pytest.approx(theirs[2], rel=2e-2 if noisy else 2e-5, abs=1e-9)
        if 1e-9 < theirs[2] != before:  # later steps are as long as noise makes them
            assert row[3] == pytest.approx(theirs[3], rel=0.1 if noisy else 2e-3)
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
    if number in CALLS_OF_AN_ITERATION:
        report, theirs = ROW.sub("", report), ROW.sub("", theirs)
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
