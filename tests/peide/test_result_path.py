import pickle

import numpy as np
import pytest

from tests.peide.support import controls, fit, oscillator


@pytest.mark.parametrize(
    "arguments",
    [{}, oscillator(1.0), oscillator(1.0, [3, 4, 7, 8, 11, 12, 15, 16, 19, 20])],
    ids=["decay", "rejected steps", "break-points"],
)
def test_the_path_is_what_the_monitor_is_shown(arguments):
    calls = []
    result = fit(**arguments, monitor=lambda post, _, __, p, rv, *___: calls.append((post, p, rv)))
    # A minimization's first call repeats its start; a later one is a step if it lowers the sum.
    steps, lowest = [(calls[0][1][0], calls[0][2] @ calls[0][2])], None
    for post, par, rv in calls[1:]:
        if post == 2 or lowest is None:
            lowest = None if post == 2 else rv @ rv
        elif rv @ rv < lowest:
            steps.append((par[0], lowest := rv @ rv))
    path = result.path
    assert path.points.shape == (len(steps), 1)
    assert np.column_stack([path.points, path.values]) == pytest.approx(np.array(steps), rel=1e-12)
    assert path.points[-1].tolist() == result.par.tolist()
    assert (np.diff(path.evaluations) > 0).all()
    assert path.evaluations[0] == 1
    assert path.evaluations[-1] == result.integrations or result.status == 6


def test_a_path_has_only_the_points_that_were_integrated():
    assert fit(in_=controls(i5=1)).path.points.tolist() == [[1.0]]
    assert fit(deriv=lambda *_: False).path is None


def test_a_result_that_was_pickled_without_a_path_opens_and_shows():
    result = fit()
    del vars(result)["path"]
    opened = pickle.loads(pickle.dumps(result))
    assert opened.path is None
    assert f"<td>par[0]</td><td>{result.par[0]:.6g}</td>" in opened._repr_html_()


def test_warnings_can_be_collected_instead_of_issued(recwarn):
    texts = []
    fit(deriv=lambda p, y, t, df: df.fill(np.nan), check=True, _warn=texts.append)
    assert ["broke off" in text for text in texts] == [True]
    assert not recwarn
