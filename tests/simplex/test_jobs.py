import re
import tempfile

import numpy as np
import pytest

from tests.listings import check_listing, replay
from vintagefit import simplex
from vintagefit.jobs import simplex_sole


@pytest.fixture(scope="module")
def session():
    return replay("simplex-mussels")


def test_mussels_listing(file_regression, session):
    check_listing(file_regression, "simplex-mussels", session)


def test_mussels_leaves_no_files_and_has_no_answer_refused(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    text = replay("simplex-mussels")
    assert not list(tmp_path.iterdir())
    assert not re.search(r"^\*\*\* (?!Calculating)", text, re.MULTILINE)
    assert text.endswith("#12\nFORTRAN STOP\n")


def test_grid_lines_are_those_of_the_publication(shared, session):
    def lines(text):
        return [line.split() for line in text.splitlines() if line.startswith("VAL:")]

    manual = (shared / "documents" / "mittertreiner-1985-simplex.txt").read_text(encoding="utf-8")
    assert len(lines(manual)) == 64
    assert lines(session) == lines(manual)


def test_normal_takes_about_30_iterations_and_60_calls(file_regression):
    text = replay("simplex-normal")
    calls, iterations = re.search(r"(\d+) CALLS, *(\d+) ITERS.*\nMINIMUM OF", text).groups()
    assert (int(calls), int(iterations)) == pytest.approx((60, 30), abs=5)
    check_listing(file_regression, "simplex-normal", text)


def test_sole_listing(file_regression):
    check_listing(file_regression, "simplex-sole", replay("simplex-sole"))


def test_sole_profile_follows_the_optimal_temperature_line():
    best = simplex.minimize(simplex_sole.failure_rate, simplex_sole.START).algorithm
    salinity, temperature = simplex.profile(simplex_sole.failure_rate, best, 1, 20, 35).points.T
    # Where the derivative of (7.3) with respect to the temperature's power is zero.
    exact = np.power((5.58 + 5.65e-7 * salinity**4.06) / 0.244, 1 / 1.7)
    assert temperature == pytest.approx(exact, rel=1e-4)
