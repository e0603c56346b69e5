import numpy as np
import pytest

from vintagefit.results._html import preformatted, table
from vintagefit.results._path import PathRecorder


@pytest.mark.parametrize("count", [1, 2, 1000, 1001, 1002, 2001, 4567])
def test_a_long_path_is_thinned_evenly_and_keeps_its_ends(count):
    recorder, point = PathRecorder(), np.zeros(2)
    for k in range(count):
        point[:] = k, -k  # a search overwrites its array
        recorder.add(point, 1 / (k + 1), 3 * k)
    path = recorder.path()
    assert min(count, 500) <= len(path.points) <= 1000
    assert (path.iterations[0], path.iterations[-1]) == (0, count - 1)
    assert len(set(np.diff(path.iterations[:-1]))) <= 1
    assert path.points.tolist() == [[k, -k] for k in path.iterations]
    assert path.evaluations.tolist() == [3 * k for k in path.iterations]


def test_a_search_that_never_began_has_no_path():
    assert PathRecorder().path() is None


def test_users_text_is_escaped_and_a_long_table_is_cut():
    html = table("<i>", ["<b>x"], [[f"<script>{k}"] for k in range(100)], ["a < b"])
    assert not any(tag in html for tag in ("<i>", "<b>x", "<script>", "a < b"))
    assert html.count("&lt;script&gt;") == 30
    assert "70 more rows" in html
    assert preformatted("<a>") == "<pre>&lt;a&gt;</pre>"
