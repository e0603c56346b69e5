"""Every job against its publication, and the check's own ability to fail."""

import io

import pytest

from vintagefit import jobs
from vintagefit.jobs import odrpack_explicit
from vintagefit.published._check import check, computed, report_job
from vintagefit.published._comparison import MATCHES

# Elsewhere rounding decides, and a missed figure may match on some machines.
STEADY_MISSES = ("crunch", "peide-enzyme", "peide-exponential", "simplex-normal")


@pytest.mark.parametrize("job", jobs.names())
def test_no_figure_fails(job):
    checked, table = check(job), io.StringIO()
    report_job(job, checked, table)
    assert not checked.failed, table.getvalue()
    if job.startswith(STEADY_MISSES):
        assert not [r.name for r in checked.rows if r.figure.bounds and r.verdict == MATCHES]


def test_the_implicit_example_ends_at_the_printed_penalty_or_the_next():
    """Its bounds span both stages, and so would pass a penalty that grew at another rate."""
    assert computed("odrpack-implicit")["final penalty parameter"] in (1e5, 1e6)


def test_a_figure_that_the_listing_lacks_fails(monkeypatch):
    text = jobs.listing("odrpack-explicit").replace("RCOND", "")
    monkeypatch.setattr(odrpack_explicit, "main", lambda out: out.write(text))
    checked = check("odrpack-explicit")
    assert [row.name for row in checked.rows if row.computed is None] == ["final RCOND"]
    assert checked.failed


@pytest.mark.parametrize("job", ["peide-gear", "modneu-line", "crunch-ratkowsky", "simplex-sole"])
def test_an_empty_listing_fails(job, monkeypatch):
    monkeypatch.setattr(jobs.load(job), "main", lambda out: None)
    assert check(job).failed
