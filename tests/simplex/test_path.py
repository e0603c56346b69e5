import io
import pickle
import re
from html import escape

import numpy as np
import pytest

from vintagefit import simplex


def valley(p):
    return 1 + (p[0] - 1) ** 2 + 100 * (p[1] - p[0] ** 2) ** 2


START = simplex.AlgorithmData([-1, 2], [0.5, -0.5], max_calls=1000)


@pytest.mark.parametrize("variant", [simplex.Variant(), simplex.Variant(multipoint=True)])
def test_the_path_is_the_listings(variant):
    report = io.StringIO()
    result = simplex.minimize(valley, START, variant=variant, report=report)
    pattern = (
        r"(\d+) CALLS.*\n.*\nCURRENT MINIMUM FOUND AT:\n *(\S+) +(\S+) *\n.*?: +(\S+) .*: +(\S+)"
    )
    printed, path = np.array(re.findall(pattern, report.getvalue()), float), result.path
    assert len(printed) == result.iterations > 30
    assert (path.points[0].tolist(), path.values[0], path.evaluations[0]) == ([-1, 2], 105, 1)
    assert path.simplexes[0].tolist() == [[-1, 2], [-0.5, 2], [-1, 1.5]]
    assert path.points[1:] == pytest.approx(printed[:, 1:3], rel=1e-7)
    assert path.values[1:] == pytest.approx(printed[:, 3], rel=1e-7)
    highest = [max(map(valley, corners)) for corners in path.simplexes[1:]]
    assert highest == pytest.approx(printed[:, 4], rel=1e-7)
    assert path.evaluations[1:].tolist() == [*printed[:-1, 0], result.calls]


@pytest.mark.parametrize("pause", [7, 139, 140, 1501])
def test_a_long_path_is_thinned_and_a_resumed_one_is_the_same(pause):
    start = simplex.AlgorithmData(np.full(30, 3.0), limit=1e-300, max_calls=10**6)

    def run(iterations, resume=None):
        stop = iter([False] * (iterations - 1) + [True]).__next__
        return simplex.minimize(lambda p: p @ p, start, interrupt=stop, resume=resume)

    whole, resumed = run(2102), run(2102 - pause, run(pause))
    assert whole.path.iterations.tolist() == [*range(0, 2102, 16), 2102]
    assert whole.path.points[-1].tolist() == whole.point.tolist()
    for name in ("points", "values", "evaluations", "iterations", "simplexes"):
        assert np.array_equal(getattr(whole.path, name), getattr(resumed.path, name))


def test_a_search_that_cannot_begin_has_only_its_start():
    assert simplex.minimize(lambda p: np.nan, START).path.points.tolist() == [[-1, 2]]


def test_a_result_that_was_pickled_without_a_path_opens_and_resumes():
    paused = simplex.minimize(valley, START.replace(max_calls=20))
    del vars(paused)["_trail"]
    opened = pickle.loads(pickle.dumps(paused))
    assert opened.path is None
    result = simplex.minimize(valley, START, resume=opened)
    assert result.path.points[-1].tolist() == result.point.tolist()


def test_results_show_in_a_notebook():
    result = simplex.minimize(valley, START)
    assert f"<td>2</td><td>{result.point[1]:.6g}</td>" in result._repr_html_()
    errors = simplex.covariance(valley, result.algorithm)
    assert escape(errors.listing()) in errors._repr_html_()
    picture = simplex.Picture([simplex.Layer([1, 2], [3, 4])], simplex.Frame(title="<b>"))
    assert picture._repr_html_() == f"<pre>{escape(picture.text())}</pre>"
