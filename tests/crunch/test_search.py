"""Each tie and limit of the search, on paths short enough to derive from the rules.

The SSR gives prepared answers. With one parameter and a box of -1 to 1, its argument is NEW
but for the sign.
"""

import io
import math

import numpy as np
import pytest

from vintagefit.crunch import crunch, original
from vintagefit.crunch._stream import Random, spheres

pytestmark = pytest.mark.filterwarnings("ignore:of CRUNCH's starting points")

SEED = 0.1071966


@pytest.fixture(params=[False, True], ids=["singly", "vectorized"])
def path(request):
    """The distances from POPT at which the SSR is asked; it is 1 at POPT, and THRES is 2."""

    def follow(answers, eps=1e-9, maxit=9):
        answers, asked = iter(answers), []

        def one(t):
            if t == 0:
                return 1.0
            asked.append(abs(t))
            return next(answers)

        def ssr(t):
            return np.reshape([one(value) for value in t.flat], t.shape[1:])

        options = {"vectorized": request.param, "messages": None}
        crunch(ssr, 1, [0], [-1], [1], 2, 1, SEED, None, eps, 1e5, maxit, **options)
        return asked

    return follow


def test_each_step_interpolates_on_the_root_within_the_bracket(path):
    # sqrt(1/16), then 1/4 + 3/4 sqrt(0.5/15.5), then back towards 1/4 by sqrt(0.5/2)
    third = 0.25 + 0.75 / math.sqrt(31)
    assert path([17, 1.5, 3.5, 2]) == pytest.approx([1, 0.25, third, (0.25 + third) / 2], rel=1e-15)


def test_a_miss_of_exactly_eps_is_not_accepted(path):
    assert len(path([5, 2.5, 2], eps=0.25)) == 3
    assert len(path([5, 2.5], eps=math.nextafter(0.25, 1))) == 2


def test_the_entry_point_spares_the_useless_call_in_iteration_maxit(path):
    assert path([5, 5, 5, 5, 2], maxit=3) == [1, 0.5, 0.25, 1, 0.5]


def test_the_original_drops_a_ray_that_converges_in_iteration_maxit():
    answers, points, out = iter([1, 5, 1, 5, 2, 17, 1, 2]), [], io.StringIO()
    arguments = (1, [0], [-1], [1], 2, 1, SEED, points.append, 1e-9, 1e5, 2)
    original.crunch(lambda t, pn: next(answers), *arguments, messages=out)
    assert (np.abs(points).tolist(), out.getvalue().count("WARNING 3")) == ([[0.25]], 1)


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
def test_an_undefined_sum_ends_its_ray_at_once(path, bad):
    assert path([math.nan, 5, bad, 17, 2]) == [1, 1, 0.5, 1, 0.25]


@pytest.mark.parametrize("vectorized", [False, True])
def test_each_point_found_allows_a_hundred_more_rejections(vectorized):
    first = [0.0, 0.0]
    original.sphere(2, first, SEED)

    def ssr(t):  # only the first ray starts outside the region
        return np.where(abs(t[0] - first[0] * math.sqrt(2)) < 1e-12, 2.0, 1.0)

    arguments = (ssr, 2, [0, 0], [-1, -1], [1, 1], 2, 200, SEED, None, 1e-9, 9, 9)
    with pytest.raises(RuntimeError, match=r"with 1 of 200 points.*, 600 lay inside"):
        crunch(*arguments, vectorized=vectorized, messages=None)


def test_the_original_goes_on_when_the_ssr_at_popt_equals_thres():
    points = []
    original.crunch(lambda t, pn: 2 + t @ t, 1, [0], [-1], [1], 2, 1, SEED, points.append, 1, 9, 9)
    assert np.array_equal(points, [[0]])


def test_a_point_on_the_sphere_itself_is_taken():
    seed, coor = 1.2345678e-200, [0.0]  # so small that 2 RANDOM - 1 rounds to -1
    assert (original.sphere(1, coor, seed), coor) == (pytest.approx(3125 * seed, abs=0), [-1])
    generator = Random(seed)
    assert (spheres(1, generator, 1).tolist(), generator.drawn) == ([[-1]], 1)


def test_a_vectorised_ssr_gets_at_most_4096_points():
    widths = []

    def ssr(t):
        widths.append(t.shape[1])
        return 1 + t[0] ** 2

    crunch(ssr, 1, [0], [-2], [2], 2, 4100, SEED, None, 1e-9, 9, 9, vectorized=True)
    assert widths == [1, 4096, 4096, 4, 4]
