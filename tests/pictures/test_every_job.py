import re
import subprocess
import sys
from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from vintagefit import jobs
from vintagefit.jobs.pictures import draw


def words(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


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
        ("reconstructed", {"crunch-demo", "crunch-ratkowsky", "peide-barnes", "peide-bellman"}),
        ("simulated", {"peide-escep", "peide-escep-sets", "peide-exponential", "peide-gear"}),
    ],
)
def test_data_that_nobody_measured_are_labelled_so(word, labelled, picture):
    def legends(job):
        return " ".join(words(key) for part in picture(job).subfigs for key in part.legends)

    assert {job for job in jobs.names() if word in legends(job)} == labelled


def test_a_rendered_picture_fits_the_page_without_overlaps(picture):
    figure = picture("modneu-line")
    FigureCanvasAgg(figure).draw()
    keys = [key for part in figure.subfigs for key in part.legends]
    boxes = [each.get_tightbbox() for each in (*figure.axes, *keys)]
    assert figure.bbox.width == 800
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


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
