"""The picture of any problem's searches."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.pictures.drawn import artists, lines, misplaced, words
from tests.pictures.searches import PROBLEMS
from vintagefit.crunch import confidence_region
from vintagefit.jobs import peide_barnes
from vintagefit.peide._arguments import Problem
from vintagefit.peide._process import Process
from vintagefit.pictures._figure import path_figure
from vintagefit.pictures._shooting import Shooting
from vintagefit.results._path import SearchPath

# An older matplotlib calls pyparsing in a way that a newer pyparsing warns of.
pytestmark = pytest.mark.filterwarnings("error", "ignore:.* deprecated.* use")


def bowl(p):
    return (p[0] - 1) ** 2 + 10 * (p[1] - 2) ** 2


def walk(function, *points):
    points, rows = np.array(points, float), np.arange(len(points))
    with np.errstate(all="ignore"):
        return SearchPath(points, np.array([function(p) for p in points]), 1 + 3 * rows, rows)


def assert_numbers_are_sums(axes, function, rel):
    assert len(axes.texts) >= 3
    for text in axes.texts:
        assert function(text.get_position()) == pytest.approx(float(text.get_text()), rel=rel)


@pytest.mark.parametrize("count", PROBLEMS)
def test_four_methods_are_drawn_where_they_went(count):
    problem = PROBLEMS[count]
    paths = problem.paths()
    figure = path_figure(problem.sum, problem.names, paths, vectorized=True)
    whole, falling, *alone = figure.axes
    lowest = min(path.values[-1] for path in paths.values())
    for k, (method, path) in enumerate(paths.items()):
        expected = np.column_stack([path.points, path.values])[:, :2]
        assert_array_equal(lines(whole, "steps")[k], expected)
        assert_array_equal(lines(alone[k], "steps"), [expected])
        assert alone[k].get_title().startswith(method)
        evaluations, rise = lines(falling, "progress")[k].T
        assert_array_equal(evaluations, path.evaluations)
        assert_allclose(rise, path.values - lowest, atol=1e-5)
    assert falling.get_yscale() == "log"
    assert bool(artists(alone[2], "bases")) == bool(artists(alone[3], "triangle")) == (count > 1)
    assert ("held at its best value" in words(figure)) == (count > 2)
    assert misplaced(figure) == []


def test_the_axes_are_chosen_by_name_and_the_others_held_at_their_best():
    problem = PROBLEMS[3]
    path = problem.simplex()
    figure = path_figure(problem.sum, problem.names, {"SIMPLEX": path}, axes=["c", "a"])
    whole, k = figure.axes[0], path.points[-1, 1]
    assert (whole.get_xlabel(), whole.get_ylabel()) == ("c", "a")
    assert_array_equal(lines(whole, "steps")[0], path.points[:, [2, 0]])
    assert f"k = {k:.4g}" in words(figure)
    assert_numbers_are_sums(whole, lambda p: problem.sum([p[1], k, p[0]]), rel=0.01)
    assert pickle.loads(pickle.dumps(figure)).axes[0].get_xlabel() == "c"


@pytest.mark.parametrize("axes", [["a"], ["a", "a"], ["a", "z"], ["a", "k", "a"], "ak"])
def test_other_axes_are_refused_with_the_names(axes):
    with pytest.raises(ValueError, match=r"two different parameters \(a, k\)"):
        path_figure(bowl, ["a", "k"], {"A": walk(bowl, (0, 0))}, axes=axes)


def test_bases_are_enlarged_by_the_factor_in_the_legend():
    path = replace(walk(bowl, (0, 0), (1, 2)), bases=np.array([[1e-4, 1e-4], [5e-5, 2e-5]]))
    figure = path_figure(bowl, ["a", "k"], {"MODNEU": path})
    arms = [(cross[[1, 4]] - cross[[0, 3]]).diagonal() / 2 for cross in lines(figure, "bases")]
    assert_allclose(arms, 1000 * path.bases)
    assert "drawn 1,000 times as long" in words(figure)


@pytest.mark.parametrize("methods", [1, 4])
def test_crunchs_points_are_drawn_also_in_a_panel_of_their_own(methods):
    problem = PROBLEMS[2]
    paths = dict(list(problem.paths().items())[:methods])
    best = paths["ODRPACK"].points[-1]
    points = confidence_region(problem.sum, best, 8, n_points=100, vectorized=True).points
    figure = path_figure(problem.sum, problem.names, paths, region=points, vectorized=True)
    assert_array_equal(lines(figure, "region"), [points, points])
    assert np.ptp(figure.axes[-1].get_xlim()) < 1.5 * np.ptp(points[:, 0])
    assert misplaced(figure) == []


def test_a_costly_sum_is_computed_seldom_and_never_out_of_bounds():
    asked = []

    def watched(p):
        asked.append(p)
        return bowl(p)

    bounds = [-np.inf, 0], [1, np.inf]
    paths = {"A": walk(bowl, (0, 0), (1, 2)), "B": walk(bowl, (0, 0), (0.5, 1))}
    figure = path_figure(watched, ["a", "k"], paths, costly=True, bounds=bounds)
    assert len(asked) == 441
    assert (np.clip(asked, *bounds) == asked).all()
    assert len(artists(figure.axes[0], "bound")) == 2
    assert_numbers_are_sums(figure.axes[0], bowl, rel=0.01)


@pytest.mark.parametrize("far", [1e12, 1e300, np.inf, np.nan])
def test_a_path_that_runs_away_does_not_take_the_view_with_it(far):
    paths = {"A": walk(bowl, (0, 0), (1, 2)), "B": walk(bowl, (0, 0), (far, 3), (far, far))}
    figure = path_figure(bowl, ["a", "k"], paths, vectorized=True)
    assert np.ptp(figure.axes[0].get_xlim()) < 10
    assert "The path of B leaves the picture" in words(figure)
    assert "path of A" not in words(figure)
    assert misplaced(figure) == []


@pytest.mark.parametrize(
    "beyond", [lambda: np.sqrt(-1.0), lambda: np.exp(1e4), lambda: 1 / 0, lambda: float("x")]
)
def test_where_the_sum_fails_the_picture_says_so(beyond):
    def function(p):
        return beyond() if p[0] > p[1] + 0.3 else bowl(p)

    figure = path_figure(function, ["a", "k"], {"A": walk(bowl, (0, 0), (1, 2))}, costly=True)
    assert "no sum can be computed" in words(figure)
    assert artists(figure, "contours")


@pytest.mark.parametrize(
    ("function", "points"),
    [
        (bowl, [(1, 2)]),  # it starts at a sum of zero
        (bowl, [(1, 0), (1, 2)]),  # one parameter never moves
        (lambda p: 0.0, [(0, 0), (0, 0)]),
        (lambda p: np.nan, [(0, 0)]),
        (lambda p: 1e9 + 1e-6 * bowl(p), [(0, 0), (1, 2)]),
        (lambda p: np.exp(20 * bowl(p)), [(0, 0), (1, 2)]),
        (lambda p: 1e-200 * bowl(p), [(0, 0), (1, 2)]),
        (lambda p: bowl(p) - 100, [(0, 0), (1, 2)]),
        (lambda p: bowl([p[0] - 1.7e9, 1e12 * p[1]]), [(1.7e9, 0), (1.7e9 + 1, 2e-12)]),
        (lambda p: p[0] ** 2, [(0,)]),
        (lambda p: np.nan, [(0,)]),
    ],
)
def test_a_degenerate_search_still_has_a_picture(function, points):
    names = ["$a_", "k"][: len(points[0])]
    figure = path_figure(function, names, {"A": walk(function, *points)}, costly=True)
    low, high = figure.axes[0].get_xlim()
    assert all(low < point[0] < high for point in points)
    assert misplaced(figure) == []


def shot(case, **changes):
    case = replace(case, **changes)
    process = Process(Problem(*case.arguments(shooting=True), case.model, case.data))
    result = process.run()
    return Shooting(process), result


def test_the_segments_are_added_also_with_two_break_points_at_one_time():
    (case,) = peide_barnes.cases().values()
    shooting, result = shot(case, break_points=[7, 8, 13, 14], accuracy=1e-8)
    figure = path_figure(bowl, "pqr", {"PEIDE": result.path}, vectorized=True, shooting=shooting)
    first, *_, last = figure.subfigs[1].axes
    assert [jump[0, 0] for jump in lines(first, "jump")][:2] == [2, 2]
    assert not lines(last, "jump")
    assert misplaced(figure) == []
