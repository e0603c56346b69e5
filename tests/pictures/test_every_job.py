import re
import subprocess
import sys
from dataclasses import replace

import pytest

from tests.pictures.drawn import lines, misplaced, words
from vintagefit import jobs
from vintagefit.jobs.pictures import draw
from vintagefit.peide._process import Process


@pytest.mark.parametrize("job", jobs.names())
def test_every_panel_has_content_and_axes_with_units(job, picture):
    figure = picture(job)
    assert figure.axes
    for axes in figure.axes:
        assert axes.has_data()
        for label in (axes.get_xlabel(), axes.get_ylabel()):
            assert re.fullmatch(r".+ \(.+\)", label)
    assert "\\" not in words(figure)  # the escape of a character that the font lacks


@pytest.mark.parametrize(
    ("word", "labelled"),
    [
        ("recalled", {"crunch-demo", "crunch-ratkowsky", "peide-barnes", "peide-bellman"}),
        ("simulated", {"peide-escep", "peide-escep-sets", "peide-exponential", "peide-gear"}),
    ],
)
def test_data_that_nobody_measured_are_labelled_so(word, labelled, picture):
    def legends(job):
        return " ".join(words(key) for part in picture(job).subfigs for key in part.legends)

    assert {job for job in jobs.names() if word in legends(job)} == labelled


@pytest.mark.parametrize("job", jobs.names())
def test_no_text_overlaps_or_leaves_the_page(job, picture):
    assert picture(job).bbox.width == 800
    assert misplaced(picture(job)) == []


def test_the_long_message_of_status_6_is_whole_and_in_place(monkeypatch):
    """Rounding decides whether Barnes' problem ends so, and here it must."""
    message, run = Process._message(None, 6), Process.run
    monkeypatch.setattr(Process, "run", lambda self: replace(run(self), status=6, message=message))
    figure = draw("peide-barnes")
    assert len(message) > 100
    assert message in words(figure)
    assert misplaced(figure) == []


def test_the_check_of_texts_finds_both_faults():
    figure = draw("simplex-normal")
    figure.text(0.98, 0.5, "over the edge")
    figure.text(0.5, 0.01, "two\nlines")
    figure.text(0.5, 0.01, "over them")
    found = [set(fault) if isinstance(fault, tuple) else fault for fault in misplaced(figure)]
    assert "over the edge" in found
    assert {"two\nlines", "over them"} in found


@pytest.mark.parametrize("problem", ["barnes", "bellman", "enzyme", "gear"])
def test_the_caption_accounts_for_each_break_point_without_a_jump(problem, picture):
    figure = picture(f"peide-{problem}")
    given = len(next(iter(jobs.load(f"peide-{problem}").cases().values())).break_points)
    jumps = len(lines(figure.axes[0], "jump"))
    assert f"dropped {given - jumps} of the {given} given" in words(figure)


@pytest.mark.parametrize(("job", "order"), [("crunch-demo", "124"), ("crunch-ratkowsky", "13")])
def test_the_papers_figures_are_in_order(job, order, picture):
    assert "".join(part.get_suptitle()[len("Figure ")] for part in picture(job).subfigs) == order


def test_an_unknown_job_is_refused_with_the_list():
    with pytest.raises(ValueError, match=r"no job 'pictures'.*crunch-demo"):
        draw("pictures")


def test_matplotlib_is_needed_only_for_drawing():
    program = (
        "import sys; sys.modules['matplotlib'] = None\n"
        "from vintagefit.jobs.pictures import draw\n"
        "draw('crunch-demo')"
    )
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "ImportError: plots need matplotlib" in ended.stderr
