"""Cases at and beside the search's constants and comparisons, derived from the printed rules."""

import io
import math
from types import SimpleNamespace

import numpy as np
import pytest

from vintagefit import simplex
from vintagefit.published import figures
from vintagefit.simplex import AlgorithmData, Variant, minimize
from vintagefit.simplex.original import iteration

GROUPS = Variant(multipoint=True)


def scripted(values, point=(0, 0), step=(1, 1), variant=None, then=99, **options):
    """A search whose calls return `values`: its result, the points called, and its report."""
    script, points, out = iter(values), [], io.StringIO()

    def function(pars):
        points.append(pars.tolist())
        return next(script, then)

    start = AlgorithmData(point, step, **{"max_calls": 1} | options)
    return (
        minimize(function, start, variant=variant or Variant(), report=out),
        points,
        out.getvalue(),
    )


# The simplex (0, 0), (1, 0), (0, 1) has the values 10, 9, 1: the first two move through the third.
REFLECTED, CONTRACTED, EXTENDED = [[0, 2], [-1, 2]], [[0, 0.5], [0.5, 0.5]], [[0, 3], [-2, 3]]


@pytest.mark.parametrize(
    ("values", "called", "kept", "m", "action"),
    [
        ([0, 20, -1, 30], REFLECTED + EXTENDED, EXTENDED, 3, "EXTENSION"),
        ([0, 20, 0, 5], REFLECTED + EXTENDED, REFLECTED, 3, "REFLECTION"),
        ([1, 20], REFLECTED, REFLECTED, 2, "REFLECTION"),
        ([9, 20, 9, 9.5], REFLECTED + CONTRACTED, CONTRACTED, 1, "CONTRACTION"),
        ([9, 20, 9, 10], REFLECTED + CONTRACTED * 2, CONTRACTED, 1, "REDUCTION"),
    ],
)
def test_each_action_of_the_high_group(values, called, kept, m, action):
    result, points, text = scripted([10, 9, 1, *values], variant=GROUPS)
    assert (points[3:], result.simplex.tolist()) == (called, [*kept, [0, 1]])
    assert f"{m} VALUES IMPROVED. ACTION ACCEPTED: {action}\n" in text


@pytest.mark.parametrize("values", [[10, 2, 1, 5, 4], [math.inf, 9, 1, 20, 4]])
def test_a_lone_high_point_moves_as_in_appendix_b(values):
    assert scripted(values, variant=GROUPS)[1][3:] == [[1, 1], [0.75, 0.75]]


def test_an_iteration_extends_at_most_50_times():
    start = AlgorithmData(0, 1, max_calls=1)
    result = minimize(lambda p: -p[0], start, variant=Variant(repeat_extension=True))
    assert result.point.tolist() == [1 + 2**50]


@pytest.mark.parametrize("bad", [{"alpha": math.inf}, {"beta": 0}, {"gamma": math.inf}])
def test_the_coefficients_ranges_are_open(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        Variant(**bad)


@pytest.mark.parametrize(("units", "converged"), [(4, True), (5, False)])
def test_a_reduction_by_four_units_of_rounding_is_a_collapse(units, converged):
    assert scripted([1, 2], 1, 2 * units * math.ulp(1))[0].converged == converged


@pytest.mark.parametrize(("relative", "limit"), [(False, 1), (True, 0.25)])
@pytest.mark.parametrize(("high", "converged"), [(-3, False), (-3.0001, True)])
def test_the_spread_must_be_under_the_limit(relative, limit, high, converged):
    result, _, _ = scripted([-4, 9, 99, high], 0, 1, limit=limit, relative=relative)
    assert result.converged == converged


@pytest.mark.parametrize(("most", "iterations"), [(4, 1), (5, 2)])
def test_the_search_pauses_on_reaching_the_call_limit(most, iterations):
    assert scripted([3, 2, 1, 1.5, 1.2], max_calls=most)[0].iterations == iterations


@pytest.mark.parametrize(("low", "stop"), [(-1e300, "call limit"), (-1.0001e300, "unbounded")])
def test_the_depth_that_counts_as_unbounded(low, stop):
    assert scripted([low, 0], 0, 1)[0].stop == stop


def test_the_first_of_equal_points_is_kept_and_overflows_are_counted():
    result, _, _ = scripted([1, 1, math.nan, 1e30, 2])
    assert (result.point.tolist(), result.overflows) == ([0, 0], 2)


@pytest.mark.parametrize(
    ("gaps", "troubled"), [([1, 2], True), ([1, 3], False), ([3] * 3, False), ([3] * 4, True)]
)
def test_restarts_within_n_plus_one_iterations_or_four_in_all_are_a_problem(gaps, troubled):
    values = []
    for low, gap in zip(range(0, -9, -1), [*gaps, 1], strict=False):
        values += [low, low + 50]
        for left in reversed(range(gap)):  # contractions, of which the last one converges
            values += [99, low + left + 0.5]
        values.append(low - 1)  # the axial search's first probe
    result, _, _ = scripted(values[:-1], 0, 1, limit=1, relative=False, max_calls=99)
    assert (result.stop, result.restarts) == ("minimum", len(gaps))
    assert result.tuning_problem == troubled


def test_ufun_gets_no_value_with_the_point():
    given = []

    def ufun(f, pars, n, nf):
        given.append(f)
        return script.pop(0)

    script = [1, 2.0, 0, 0, 5, 5, 5]  # N and one value; an extension; a reduction
    simplex.UserFunction(ufun)([1])
    for _ in range(2):
        iteration(np.array([[0.0, 1.0]]), [1, 2], 1, 1, ufun)
    assert given == [0] * 7


def test_a_sum_of_exactly_1e30_stops_the_summing():
    terms = iter([1e30, -1e30])
    model = SimpleNamespace(pred=lambda *_: 0, term=lambda *_: next(terms))
    assert simplex.Template(model, simplex.Data([1, 2], [1, 2]))([1]) == 1e30


def ridge(pars):
    return 1 + pars[0] ** 2 + (pars[1] - 3 * pars[0]) ** 2


def test_a_profile_extrapolates_its_point_and_step():
    found = simplex.profile(ridge, AlgorithmData([0, 0], [1, 1], limit=1e-12), 1, -2, 2, 2)
    # Equations 7.1 and 7.2 give these steps. The first search has the initial one.
    steps = [search.algorithm.step[1] for search in found.searches]
    assert steps == pytest.approx([1, -3, 3, 3], abs=1e-4)


@pytest.mark.parametrize(("low", "high"), [(0, 1), (-1, 0)])
def test_a_profile_from_the_end_of_its_range_does_not_search_there(low, high):
    found = simplex.profile(ridge, [0, 0], 1, low, high, section=True)
    assert (len(found.searches), len(found.points)) == (10, 11)


def test_a_profile_needs_a_range():
    with pytest.raises(ValueError, match="must rise"):
        simplex.profile(ridge, [0, 0], 1, 1, 1)


def test_the_grid_is_in_the_published_order():
    published = figures("simplex-mussels")
    expected = [
        [published[f"point {k}: {name}"].value for name in ("yinf", "K", "t0")]
        for k in range(1, 65)
    ]
    points = simplex.global_search(sum, [40, 0.1, 0], [60, 1, 0.5], 64).points
    assert points == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    ("count", "points"), [(1, [[3, 3]]), (4, [[2, 2], [4, 4], [4, 2], [2, 4]])]
)
def test_the_smallest_grids(count, points):
    assert simplex.global_search(sum, [0, 0], [6, 6], count).points.tolist() == points


def test_equal_or_close_bounds_are_not_blamed():
    with pytest.raises(ValueError, match="parameter 3"):
        simplex.global_search(sum, [0, 0, 2], [0, 0.5, 1])


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda p: (p[0] ** 2 * 1e12 + p[1] ** 2 / 1e12) / 2, [[1e-12, 0], [0, 1e12]]),
        (lambda p: p[0] * p[1], [[0, 1], [1, 0]]),
    ],
)
def test_neither_units_nor_a_zero_diagonal_make_a_hessian_singular(function, expected):
    grid = simplex.covariance(function, AlgorithmData([0, 0], [1e-6, 1e6])).grids[0]
    assert grid.covariance == pytest.approx(np.array(expected), rel=1e-9, abs=1e-14)


def test_the_users_constant_alone_ignores_ndat():
    assert simplex.covariance(ridge, [0, 0], choice=2, constant=3, ndat=9).constant == 3
