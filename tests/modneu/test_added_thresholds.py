"""Either side of each constant and comparison in what we add to the search."""

import io
import math
import re
from functools import partial
from itertools import chain, repeat
from types import SimpleNamespace

import numpy as np
import pytest

from tests.listings import numbers
from tests.modneu.problems import LINE, fit
from vintagefit.modneu import (
    IMPERMISSIBLE,
    SearchError,
    _derivatives,
    _gradient_line,
    funexp,
    funpol,
    modneu,
)
from vintagefit.modneu._derivatives import Curvature, Derivatives
from vintagefit.modneu._gradient_line import ALONG_GRADIENT_LINE, GradientLine, gradient_line_step
from vintagefit.modneu._sums import Sums
from vintagefit.modneu.original import _odm, make_common, odm, statal
from vintagefit.modneu.original._modneu import Parts
from vintagefit.modneu.original._odm import printed_negligible

pytestmark = pytest.mark.filterwarnings("error")
U = 2.0**-52


@pytest.mark.parametrize("mm", [2, ALONG_GRADIENT_LINE])
@pytest.mark.parametrize("gains", [0, 1])
def test_the_search_is_stuck_after_ten_steps_without_gain(mm, gains, monkeypatch):
    falls = chain([1] * gains, repeat(0))
    monkeypatch.setattr(_gradient_line, "gradient_line_step", lambda s0, *_: (mm, s0 - next(falls)))
    with pytest.raises(SearchError, match="is stuck") as caught:
        fit(funpol, *LINE, [0, 0], max_steps=25, method="gradient-line")
    assert caught.value.result.steps == gains + 10


def test_the_tenth_such_step_may_still_be_the_last(monkeypatch):
    stages = iter([2] * 9 + [3])
    monkeypatch.setattr(_gradient_line, "gradient_line_step", lambda s0, *_: (next(stages), s0))
    assert fit(funpol, *LINE, [0, 0], method="gradient-line").steps == 10


@pytest.mark.parametrize("ipe", [0, 1])
def test_the_gradient_lines_search_is_modneus_where_it_takes_newtons_points(ipe):
    def listing(method):
        out = io.StringIO()
        options = {"mark": [0, 1, 0], "ipe": ipe, "listing": out, "method": method}
        fit(funpol, [1, 2, 3, 4], [2.2, 4.8, 10.1, 17], 0.1, [0, 0, 0], **options)
        # INVERS, whose printout is left out here, is called only in the line's last step.
        text = re.sub(r" A (BEFORE|AFTER) ACCESS\n.*\n", "", out.getvalue())
        return re.sub(r"[-\d.]", " ", text).split(), numbers(text)

    (words, figures), (printed_words, printed) = listing("gradient-line"), listing("newton")
    assert [word for word in words if word != "E"] == [w for w in printed_words if w != "E"]
    assert figures == pytest.approx(printed, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_the_gradient_lines_parabolas_are_odms(seed, monkeypatch):
    monkeypatch.setattr(_odm, "_MOST_PARABOLAS", 3)
    sums = np.random.default_rng(seed).integers(1, 7, 4).tolist()

    def trace(narrow):
        common = make_common(funpol, [0], [0], 1, [0], eps=0.6, ipe=1, listing=io.StringIO())
        values, places = iter([9, *sums]), []
        common.gr[0], common.stat = 1.0, lambda iu, c: places.append(c.x1[0]) or next(values)
        return narrow(common), places, common.listing.getvalue().partition("ARRAY")[2]

    def ours(c):
        line = partial(statal, common=c)
        triple = [(-1.0, line(-1.0)), (0.0, 4.0), (1.0, 7.0)]
        sums = SimpleNamespace(common=c, negligible=printed_negligible)
        return _gradient_line.parabolas(triple, line, sums)

    assert trace(ours) == trace(lambda c: odm(1, 0.6, 4, 7, 0, 1, c)[-1])


def test_a_perfect_start_is_not_left():
    z, x = np.arange(4.0), np.array([2.0, -0.5])
    result = fit(funexp, z, funexp(1, z, 2, x), 0.1, x)
    assert (result.x.tolist(), result.statistical_sum) == (x.tolist(), 0)


def accuracy(value):
    common = make_common(funpol, [0], [value], 1, [0])
    return Sums(common, False), common


@pytest.mark.parametrize(("n", "freedom"), [(3, 1), (4, 3)])
def test_pr_counts_fixed_parameters_while_it_can(n, freedom):
    common = make_common(funpol, [1, 2, 3], [1, 2, 3], 1, [0] * n, mark=[0] + [1] * (n - 1))
    assert Sums(common, False).pr(0.1, 7.0, common) == pytest.approx(0.7 / np.sqrt(freedom / 2))


def test_the_floor_under_pr():
    # A value of 1000 errors, missed by 10: its rounding changes the sum by 10 * 1000 * U.
    floors, common = accuracy(1e3)
    assert floors.pr(1e-30, 50.0, common) == pytest.approx((1e4 * U * 1e3) ** (2 / 3), 1e-6, 0)
    floors, common = accuracy(1e9)
    assert floors.pr(1e-30, 50.0, common) == 1e-3


@pytest.mark.parametrize(("value", "noise"), [(0, 50 * U), (1e3, (50 + 1e4) * U)])
def test_a_change_below_the_rounding_of_the_sum_is_negligible(value, noise):
    negligible = accuracy(value)[0].negligible
    assert negligible(0.99 * noise, 50.0, 0)
    assert not negligible((1.01 if value else 1) * noise, 50.0, 0)


def along(curvature, sums, eps=0.0, ipe=0):
    """A step from a sum of 5 in one parameter, whose slope is 1, if the trials give `sums`."""
    common = make_common(funpol, [0], [0], 1, [0], eps=eps, ipe=ipe, listing=io.StringIO())
    common.a[0][0], common.gr[0] = curvature, 1.0
    sums, seen = iter(sums), SimpleNamespace(places=[], tests=[])
    line = SimpleNamespace(at=lambda x1: seen.places.append(-x1[0]) or next(sums))
    line.common, line.negligible = common, printed_negligible

    def ends(*test):
        seen.tests.append(test[:3])

    seen.step = gradient_line_step(5.0, line, Parts(ends=ends))
    seen.listing = common.listing.getvalue()
    return seen


def vertex(places, sums):
    a, b, _ = np.polyfit(places, sums, 2)
    return -b / a / 2


def test_the_gradient_line_takes_newtons_point_if_that_is_lower():
    seen = along(1.0, [4.0])
    assert (seen.step, seen.tests) == ((1, 4), [(0.5, 1, 4)])


@pytest.mark.parametrize(
    ("curvature", "sums", "places", "triple"),
    [
        (1, [5, 4], [1, 1 / 4], ([0, 1 / 4, 1], [5, 4, 5])),
        (-1, [7, 5, 4], [1, 1 / 4, 1 / 16], ([0, 1 / 16, 1 / 4], [5, 4, 5])),
        (-1, [4, 6], [1, 2], ([0, 1, 2], [5, 4, 6])),
        (-1, [4.5, 4, 4], [1, 2, 4], ([1, 2, 4], [4.5, 4, 4])),
    ],
)
def test_it_is_shortened_by_fourths_or_lengthened_by_doubling(curvature, sums, places, triple):
    seen = along(curvature, [*sums, 3.99], eps=0.01, ipe=1)
    assert seen.places == pytest.approx([*places, vertex(*triple)])
    assert seen.step == (ALONG_GRADIENT_LINE, 3.99)
    assert seen.listing.count("CANONICAL") == len(places) - 1


def test_it_takes_three_parabolas_and_then_the_best_point():
    seen = along(-1, [4, 6, 3.9, 3.8, 3.7, 3.7])
    assert (len(seen.places), seen.places[-1], seen.listing) == (6, seen.places[-2], "")


def test_it_gives_up_after_forty_trials():
    assert along(-1, range(4, -99, -1)).places[-1] == pytest.approx(2**40)
    seen = along(1, repeat(IMPERMISSIBLE))
    assert (len(seen.places), seen.places[-1], seen.tests) == (1 + 40 + 1, 0, [])


@pytest.mark.parametrize(("slope", "shift"), [(0.5, -1), (-0.5, 1), (1.5, -1.5)])
def test_it_starts_at_least_one_base_from_a_crest(slope, shift):
    assert GradientLine(np.array([[-1.0]]), np.array([slope])).at(1.0) == pytest.approx([shift])


@pytest.mark.parametrize(
    ("lowest", "bounded"), [(0, True), (-9e-15, True), (-1.0000001e-14, False)]
)
def test_its_flattest_curvature(lowest, bounded):
    path = GradientLine(np.diag([lowest, 1.0]), np.array([1.0, 0.0]))
    assert (path.bounded, path.at(1.0)[0]) == (bounded, pytest.approx(-1e14))


def dependent(slopes, arithmetic="double"):
    common = make_common(funpol, *LINE, [0, 0], arithmetic=arithmetic)
    sums = Sums(common, vectorized=True)
    derivatives = Derivatives(0, 0.0, sums.stat(0, common), sums)
    derivatives.slopes = np.array(slopes, float)
    return derivatives.dependent()


@pytest.mark.parametrize(("arithmetic", "least"), [("double", 1e-6), ("es1040", 1e-3)])
def test_how_nearly_parallel_two_slopes_may_be(arithmetic, least):
    angle = least * math.sqrt(2)  # the lesser singular value is the angle over this root
    assert dependent([[1, 0], [1, 0.9 * angle]], arithmetic) == [0, 1]
    assert dependent([[1, 0], [1, 1.1 * angle]], arithmetic) == []


@pytest.mark.parametrize(("share", "named"), [(0.009, [0, 2]), (0.011, [0, 1, 2])])
def test_a_parameter_with_a_small_share_in_a_dependence_is_not_named(share, named):
    assert dependent([[1, 0, 0], [0, 1, 0], [1, share * math.sqrt(2), 0]]) == named


def test_a_flat_direction_is_no_minimum():
    assert not Curvature(np.diag([0.0, 1.0]), np.eye(2), np.eye(2)).is_minimum


def later_sum(values, errors):
    """The sum, after the start, for these values of the model and measured zeros."""
    common = make_common(lambda i, z, n, x: values[int(z)], [0, 1], [0, 0], errors, [0])
    common.icoun = 1
    return Sums(common, vectorized=False).stat(0, common)


def test_what_would_overflow_the_es1040_is_impermissible():
    assert later_sum([0, -7.1e75], 7.1e75) == 0.5
    assert later_sum([0, -7.2e75], 7.2e75) == IMPERMISSIBLE
    assert later_sum([0, -8.4e37], 1) == pytest.approx(8.4e37**2 / 2)
    high = math.sqrt(7.1e75)
    assert later_sum([-high, -math.sqrt(7.2e75 - high * high)], 1) == IMPERMISSIBLE


def test_the_signal_is_seen_where_it_equals_the_measured_value():
    with pytest.raises(ValueError, match="starting point is impermissible"):
        fit(funpol, [0], [IMPERMISSIBLE], 1, [IMPERMISSIBLE])


def test_only_the_very_first_sum_is_the_start():
    def root(i, zi, n, x):
        return math.sqrt(1.05 - x[0])

    # The second sum is at 1.1 here, and at 0.9 below.
    assert modneu(root, [0], [1], 0.1, [1.0], eps=1e-4).x == pytest.approx([0.05], abs=1e-3)
    with pytest.raises(ValueError, match=r"domain|nonnegative"):
        modneu(root, [0], [1], 0.1, [1.1], avd=-0.2)


def remeasuring(curvature, border=math.inf):
    """Whether these printed second derivatives are replaced, and the points that it took.

    The true matrix is the unit matrix, and the least sum is 1000, so that PR is 1.
    """
    tried = []

    def fun(i, z, n, x):
        tried.append(x)
        return IMPERMISSIBLE if abs(x).max() > border else np.append(x, 0)

    common = make_common(fun, [0, 1, 2], [0, 0, math.sqrt(2000)], 1, [0, 0], [1, 1])
    sums = Sums(common, vectorized=True)
    point = sums.point(sums.stat(0, common), 0)
    printed = Curvature(np.diag([curvature, 1.0]), np.eye(2), np.eye(2, 3))
    return _derivatives.remeasured(sums, point, printed) is not printed, tried[1:]


@pytest.mark.parametrize(
    ("curvature", "replaced"), [(1.049, False), (1.051, True), (10, True), (10.1, False)]
)
def test_when_the_matrices_are_measured_again(curvature, replaced):
    found, tried = remeasuring(curvature)
    assert found is replaced
    assert np.abs(tried).max(initial=0) == pytest.approx(1 if replaced else 0)


def test_they_are_not_measured_across_the_border():
    assert not remeasuring(2, border=0.5)[0]


@pytest.mark.parametrize(
    ("second", "replaced"), [([1e-9, 9.9], True), ([1, 10], False), ([0, 1], False)]
)
def test_new_differences_that_are_not_believed(second, replaced, monkeypatch):
    monkeypatch.setattr(Sums, "pr", lambda *_: 1.0)
    monkeypatch.setattr(_derivatives, "_second_differences", lambda *_: np.diag(second))
    assert remeasuring(2)[0] is replaced


@pytest.mark.parametrize(("ratio", "warned"), [(0.79, True), (1.19, False), (1.21, True)])
def test_a_printed_standard_error_may_be_a_fifth_off(ratio, warned):
    printed, right = (Curvature(None, np.array([[r**2]]), None) for r in (ratio, 1.0))
    assert _derivatives.is_misleading(printed, right) is warned
