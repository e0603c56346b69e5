"""The global search, the profiler and the covariance calculator."""

import io
import itertools
import pickle

import numpy as np
import pytest
from scipy import optimize

from tests.listings import numbers
from vintagefit import simplex
from vintagefit.published import figures
from vintagefit.simplex import AlgorithmData, covariance, global_search, profile

HESSIAN = np.array([[4.0, 1.0, 0.5], [1.0, 3.0, -1.0], [0.5, -1.0, 2.0]])
CENTRE = np.array([1.0, 2.0, -3.0])
AT_CENTRE = AlgorithmData(CENTRE, limit=1e-13, max_calls=2000)


def bowl(pars):
    return 5 + (pars - CENTRE) @ HESSIAN @ (pars - CENTRE) / 2


@pytest.mark.parametrize(("n", "levels"), [(1, 5), (2, 3), (3, 5), (4, 2)])
def test_a_full_grid_has_every_point_once(n, levels):
    found = global_search(sum, [0] * n, [levels + 1] * n, levels**n)
    expected = list(itertools.product(range(1, levels + 1), repeat=n))
    assert sorted(map(tuple, found.points.round(9))) == expected
    assert (found.value, found.point.tolist()) == (n, [1] * n)


def test_a_partial_grid_covers_every_level_and_skips_held_parameters():
    points = global_search(sum, [0, 7, 0], [1, 7, 1]).points
    assert len(set(map(tuple, points))) == 30
    assert [len(set(column)) for column in points.T] == [6, 1, 6]


def test_random_search_is_uniform_and_repeatable():
    first, again = (global_search(sum, [0, 10], [1, 30], 2000, random=True, seed=3) for _ in "12")
    assert first.listing()[:500] == again.listing()[:500]
    quartiles = np.quantile((first.points - [0, 10]) / [1, 20], [0, 0.25, 0.5, 0.75, 1], axis=0)
    assert pytest.approx(np.tile([0, 0.25, 0.5, 0.75, 1], (2, 1)), abs=0.04) == quartiles.T


def test_reversed_bounds_are_refused():
    with pytest.raises(ValueError, match="parameter 2"):
        global_search(sum, [0, 2], [1, 1])


@pytest.mark.parametrize(
    ("low", "high", "points", "places"),
    [
        (0, 3, (2, 4), [0, 1, 2, 2.25, 2.5, 2.75, 3]),
        (3, 6, 3, [3, 4, 5, 6]),
        (-3, 0, 3, [-3, -2, -1, 0]),
        (2, 4, 2, [2, 3, 4]),
        (0, 2, 2, [0, 1, 2]),
    ],
)
def test_profile_and_section_of_a_quadratic(low, high, points, places):
    away = (np.array(places) - 2) ** 2 / 2
    found = profile(bowl, AT_CENTRE, 2, low, high, points)
    assert found.points[:, 1].tolist() == places
    assert found.values == pytest.approx(5 + away / np.linalg.inv(HESSIAN)[1, 1])
    assert found.converged.all()
    section = profile(bowl, AT_CENTRE, 2, low, high, points, section=True)
    assert section.values == pytest.approx(5 + away * HESSIAN[1, 1])


def test_outside_the_range_the_profile_starts_at_the_nearer_end():
    out = io.StringIO()
    found = profile(bowl, AT_CENTRE.replace(terminal_frequency=0), 2, -3, 0, 3, report=out)
    assert [search.point[1] for search in found.searches] == [0, -1, -2, -3]
    assert out.getvalue().startswith("\n*** Calculating point #  1 *****")


def test_profile_keeps_fixed_parameters_fixed():
    found = profile(bowl, AT_CENTRE.replace(step=[0.1, 0.1, 0]), 1, 0, 2, 2)
    assert set(found.points[:, 2]) == {-3}
    assert len(set(found.points[:, 1])) == 5


def test_a_free_parameter_that_did_not_move_stays_free():
    def late(p):
        return 1 + p[0] ** 2 + abs(p[1] - max(p[0] - 1, 0))

    found = profile(late, AlgorithmData([0, 0], limit=1e-9), 1, 0, 3, 3)
    assert found.points[:, 1] == pytest.approx([0, 0, 1, 2], abs=1e-6)


def test_profile_file_round_trips_and_marks_failures(tmp_path):
    found = profile(lambda p: np.nan if p[0] > 1.6 else bowl(p), AT_CENTRE, 1, 0, 2, 2)
    assert found.converged.tolist() == [True] * 4 + [False]
    found.save(tmp_path / "a.pro")
    again = simplex.load_profile(tmp_path / "a.pro")
    for field in ("parameter", "points", "values", "converged"):
        assert np.array_equal(getattr(again, field), getattr(found, field))
    assert np.array_equal(np.loadtxt(tmp_path / "a.pro")[:, 3], found.values)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((0, 0, 1), "from 1 to 3"), ((1, 2, 1), "must rise"), ((1, 0, 2, 0), "at least 1")],
)
def test_bad_profiles_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        profile(bowl, AT_CENTRE, *arguments)


@pytest.mark.parametrize(
    ("options", "choice", "constant", "variance"),
    [
        ({}, 1, 1, np.nan),
        ({"constant": 0.5}, 2, 0.5, np.nan),
        ({"ndat": 23}, 3, 2, 0.25),
        ({"ndat": 23, "constant": 4}, 4, 2, 1),
    ],
)
def test_the_four_constants(options, choice, constant, variance):
    result = covariance(bowl, AT_CENTRE, **options)
    assert (result.choice, result.constant) == (choice, constant)
    assert result.sigma**2 == pytest.approx(variance, nan_ok=True)
    for grid in result.grids:
        assert len(grid.values) == 13
        assert grid.covariance == pytest.approx(np.linalg.inv(HESSIAN) / constant, rel=1e-5)


def test_covariance_of_a_linear_model_is_the_regression_one():
    x, y = np.arange(8.0), np.array([1.1, 2.9, 5.2, 6.8, 9.3, 10.7, 13.1, 15.2])
    estimates, expected = optimize.curve_fit(lambda x, a, b: a + b * x, x, y)
    template = simplex.Template(lambda xo, _, p, *r: p[0] + p[1] * xo[0], simplex.Data(x, y))
    assert covariance(template, estimates).grids[0].covariance == pytest.approx(expected, rel=1e-5)


def test_only_free_parameters_are_covered():
    result = covariance(bowl, AT_CENTRE.replace(step=[1, 0, 1]), ndat=12)
    assert (result.free, result.constant) == ((1, 3), 1)
    assert result.grids[0].covariance == pytest.approx(np.linalg.inv(HESSIAN[::2, ::2]))
    assert "  1,  3" in result.listing()
    assert "  2,  2" not in result.listing()


def test_listing_prints_the_published_figures_and_the_result_the_true_ones(template, minimum):
    result = pickle.loads(pickle.dumps(covariance(template, minimum.algorithm)))
    printed = np.array(numbers(result.listing()))
    for key, figure in figures("simplex-mussels").items():
        if key.startswith("grid "):
            assert np.abs(printed / figure.value - 1).min() < 4e-8, key
    grid = result.grids[0]
    assert grid.covariance_determinant == pytest.approx(2.1967e-9, rel=1e-4)
    assert grid.correlation_determinant == pytest.approx(0.040596, rel=1e-4)
    assert result.sigma == pytest.approx(np.sqrt(minimum.value / 13))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("function", "remark"),
    [
        (lambda p: p[0] ** 2, "HESSIAN # 1 IS SINGULAR"),
        (lambda p: p[0] ** 2 - p[1] ** 2, "GRID # 1 GIVES A NEGATIVE VARIANCE"),
        (lambda p: p @ p if p[0] <= 0 else np.inf, "UNDEFINED ON GRID # 1"),
    ],
)
def test_failed_grids_say_why(function, remark):
    result = covariance(function, [0, 0])
    assert np.isnan(result.grids[0].sd[1])
    assert remark in result.listing()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"choice": 3}, "need ndat"),
        ({"choice": 2}, "a constant goes with"),
        ({"ndat": 3}, "3 observation"),
        ({"factors": [1, 0, 1]}, "grid factor"),
        ({"algorithm": AT_CENTRE.replace(step=[0, 0, 0])}, "every step is zero"),
        ({"function": lambda p: 0, "ndat": 9}, "sum of squares of 0"),
    ],
)
def test_bad_covariance_requests_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        covariance(**{"function": bowl, "algorithm": AT_CENTRE} | options)
