"""The printed routines, each called alone."""

import io
import math
import pickle
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, stats

from vintagefit import simplex
from vintagefit.jobs.simplex_mussels import LENGTHS
from vintagefit.published import figures
from vintagefit.simplex.original import iteration, template, ufun


# The simplex is (0, 0), (1, 0), (0, 1) with the values 3, 2, 1, so the centroid is (.5, .5).
@pytest.mark.parametrize(
    ("script", "m", "step", "columns", "values"),
    [
        ([0, -1], 3, "4b", [[1.5, 1.5], [1, 0], [0, 1]], [-1, 2, 1]),
        ([0, 0], 3, "4c", [[1, 1], [1, 0], [0, 1]], [0, 2, 1]),
        ([1], 2, "5", [[1, 1], [1, 0], [0, 1]], [1, 2, 1]),
        ([2, 1.5], 1, "6c", [[0.75, 0.75], [1, 0], [0, 1]], [1.5, 2, 1]),
        ([3, 2.5], 0, "6c", [[0.25, 0.25], [1, 0], [0, 1]], [2.5, 2, 1]),
        ([2, 2, 7, 8], 1, "6d", [[0.5, 1], [0.5, 0.5], [0, 1]], [7, 8, 1]),
        ([3, 3, 7, 8], 0, "6d", [[0, 0.5], [0.5, 0.5], [0, 1]], [7, 8, 1]),
    ],
)
@pytest.mark.parametrize("kind", [list, np.array])
def test_each_step_of_the_iteration_at_its_tie(script, m, step, columns, values, kind):
    points, found, answers = np.array([[0.0, 1, 0], [0, 0, 1]]), kind([3.0, 2, 1]), iter(script)
    move = iteration(points, found, 2, 9, lambda f, pars, n, nf: next(answers) + n + nf - 11)
    assert (move.h, move.l, move.centroid.tolist(), move.m) == (0, 2, [0.5, 0.5], m)
    assert (move.step, points.T.tolist(), list(found)) == (step, columns, values)


def test_the_iteration_keeps_the_printed_weights_of_step_6b():
    points = np.array([[0.0, 1, 0], [0, 0, 1]])
    iteration(points, [3, 2, 1], 2, 1, lambda f, pars, *_: 2 + pars[0] * 2 - 0.5, beta=0.25)
    assert points[:, 0].tolist() == [0.125, 0.125]


def test_iterations_follow_scipys_nelder_mead():
    points = np.array([[-1.2, -1, -1.2], [1, 1, 1.3]])
    options = {"initial_simplex": points.T.copy(), "maxiter": 41}
    peer = optimize.minimize(optimize.rosen, points[:, 0], method="Nelder-Mead", options=options)
    values = optimize.rosen(points)
    for _ in range(40):
        iteration(points, values, 2, 1, lambda f, pars, n, nf: optimize.rosen(pars))
    assert points.T[values.argsort()] == pytest.approx(peer.final_simplex[0], rel=1e-9)


def test_the_search_takes_the_bare_iterations_steps_whatever_the_storage_order():
    start = simplex.AlgorithmData(np.linspace(0.1, 2, 12), max_calls=200)
    found = simplex.minimize(optimize.rosen, start)
    rows = np.vstack([start.point, start.point + np.diag(start.step)])
    points, values = rows.T.copy(order="C"), list(map(optimize.rosen, rows))
    for _ in range(found.iterations):
        iteration(points, values, 12, 1, lambda f, pars, n, nf: optimize.rosen(pars.copy()))
    assert points.T.tolist() == found.simplex.tolist()


def test_the_templates_routines(capsys):
    aux, x, yobs = np.zeros(50), np.array([[3.0]]), np.array([20.0])
    pars = np.array([40, math.log(2), 1])  # two half-lives after t0
    rest = (x[:, 0], 1, pars, 3, aux, 0, 1, 1)
    assert template.initm(0, aux, 0, x, yobs, 1, 1) == (3, 0)
    assert template.pred(*rest) == pytest.approx(30)
    assert template.term(20.0, 30.0, *rest) == 100
    assert template.res(20.0, 30.0, *rest) == -10
    assert template.summar(aux, 0, x, yobs, 1, 1, pars, 3, yobs, yobs, yobs, 100, 0, 0, 0) is None
    assert (capsys.readouterr().out, aux.any()) == ("", False)


def test_the_templates_terms_add_up_to_the_published_minimum():
    published = figures("simplex-mussels")
    pars = np.array([published[f"minimum: {name}"].value for name in ("yinf", "K", "t0")])
    total = 0
    for icase, yo in enumerate(LENGTHS, 1):
        rest = ([icase], 1, pars, 3, [], 0, icase, 16)
        total += template.term(yo, template.pred(*rest), *rest)
    assert total == pytest.approx(published["minimum: F"].value, rel=1e-7)


def test_ufuns_three_sections(tmp_path):
    common = SimpleNamespace(read=iter(["4", ".2D2"]).__next__, out=io.StringIO(), folder=tmp_path)
    assert ufun(0.0, np.ones(2), 0, 0, common) == 2
    assert common.out.getvalue() == " Please input values for A and B.\n A:\n B:\n"
    pars = np.array([10.0, 7.0])
    likelihood = stats.norm(*pars).pdf([4, 20]).prod()
    assert ufun(0.0, pars, 2, 1, common) == pytest.approx(1 / (2 * math.pi * likelihood))
    for _ in range(2):
        ufun(1.5, pars, 2, -1, common)
    summary = (
        "\n\n GIVEN SAMPLE VALUES A =      4.00000000\n AND B =     20.00000000\n"
        " MEAN CALCULATED AS:     10.00000000\n"
        " STANDARD DEVIATION CALCULATED AS:      7.00000000\n F IS:      1.50000000\n"
    )
    assert (tmp_path / "OUTPUT.MIN").read_text() == summary * 2
    assert common.out.getvalue().endswith(summary * 2)


def test_each_user_function_saves_its_own_sample(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("4\n20\n-1\n1\n"))
    first, second = simplex.UserFunction(ufun), simplex.UserFunction(ufun)
    assert first([12, 8]) == pytest.approx(64 * math.e)
    assert pickle.loads(pickle.dumps(second))([0, 1]) == pytest.approx(math.e)


def test_a_common_of_the_users_own_is_left_alone():
    def own(f, pars, n, nf, common=3):
        return common

    assert simplex.UserFunction(own).n == 3
    assert simplex.UserFunction(partial(own, common=4)).n == 4
    assert simplex.UserFunction(lambda *rest, **more: len(rest) + len(more)).n == 4
    with pytest.raises(ValueError, match=r"must be ufun\(f, pars, n, nf\)"):
        simplex.UserFunction(lambda f, pars, n, nf, other: 1)


@pytest.mark.parametrize(
    ("points", "values"),
    [
        (np.array([[0, 1, 0], [0, 0, 1]]), [8.0, 5, 5]),
        ([[0.0, 1, 0], [0.0, 0, 1]], [8.0, 5, 5]),
        (np.array([[0.0, 1, 0], [0, 0, 1]]), np.array([8, 5, 5])),
    ],
)
def test_the_iteration_refuses_what_cannot_hold_its_results(points, values):
    with pytest.raises(TypeError, match="array of floats"):
        iteration(points, values, 2, 1, lambda f, p, n, nf: ((p - 2) ** 2).sum())
