"""The path that a result keeps, and its table in a notebook."""

import io
import pickle
import re

import numpy as np
import pytest

from tests.odrpack.problems import fit_growth, random_problem, solve
from vintagefit.odrpack._call import _path
from vintagefit.results._path import PathRecorder

ROW = re.compile(r"^ +(\d+) +(\d+) +(\S+)(?: +\S+){3} +(?:YES|NO) +1 To +3(.*)$", re.MULTILINE)


def listed(model, arguments, **changes):
    out = io.StringIO()
    result = solve(model, arguments, iprint=210, lunrpt=out, lunerr=0, **changes)
    rows = [" ".join(row).split() for row in ROW.findall(out.getvalue())]
    return result, np.array(rows, float)


def assert_path_is(result, rows):
    path = result.path
    assert len(path.points) == len(rows) + 1
    assert path.evaluations[1:].tolist() == rows[:, 1].tolist()
    assert path.values[1:] == pytest.approx(rows[:, 2], rel=1e-5)
    assert path.points[1:, :3] == pytest.approx(rows[:, 3:], rel=1e-8)
    assert np.array_equal(path.points[-1], result.beta)
    assert path.values[-1] == result.sum_square


@pytest.mark.parametrize("seed", range(12))  # each method, with each kind of derivatives
def test_the_path_is_that_of_the_listing(seed):
    model, arguments = random_problem(seed)
    result, rows = listed(model, arguments)
    assert_path_is(result, rows)
    assert result.path.iterations.tolist() == list(range(result.niter + 1))
    assert np.array_equal(result.path.points[0], arguments["beta"])
    assert result.path.values[0] == solve(model, arguments, maxit=0).sum_square


@pytest.mark.parametrize("seed", range(3))
def test_the_path_of_a_restart_begins_where_the_last_call_ended(seed):
    model, arguments = random_problem(seed)
    first = solve(model, arguments, maxit=2)
    again = {"job": 10000 + arguments["job"], "work": first.work.copy(), "iwork": first.iwork}
    result, rows = listed(model, arguments, **again)
    assert_path_is(result, rows)
    assert np.array_equal(result.path.points[0], first.beta)
    assert result.path.evaluations[0] == first.nfev


def test_a_fit_that_never_began_has_no_path():
    assert fit_growth(n=0).path is None
    assert fit_growth(lambda *arguments: -1).path is None


def test_a_result_pickled_without_a_path_opens():
    result = fit_growth()
    assert np.array_equal(pickle.loads(pickle.dumps(result)).path.points, result.path.points)
    del vars(result)["path"]
    old = pickle.loads(pickle.dumps(result))
    assert old.path is None
    assert "<table>" in old._repr_html_()


def test_a_notebook_shows_a_table():
    result = fit_growth(ifixb=[0, 1])
    html = result._repr_html_()
    assert "ODRPACK95: converged" in html
    assert "<td>beta[0]</td><td>1</td><td></td>" in html
    assert f"<td>{result.beta[1]:.6g}</td><td>{result.sd_beta[1]:.6g}</td>" in html
    for refused in (fit_growth(n=0), fit_growth(beta=np.ones((2, 2)))):
        assert f"INFO = {refused.info}: " in refused._repr_html_()
        assert "not converged" in refused._repr_html_()


@pytest.mark.parametrize("count", [1, 1000, 1001, 2500])
def test_the_path_is_the_one_that_the_recorder_makes(count):
    rows, recorder = [([k / 3, 1.0], 1 / (k + 1), 5 * k) for k in range(count)], PathRecorder()
    for row in rows:
        recorder.add(*row)
    np.testing.assert_equal(vars(_path(rows)), vars(recorder.path()))
