"""The line search, impermissible points and the gradient line."""

import io
import math
import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tests.listings import numbers
from tests.modneu.problems import DECAY, DECAY_X, DECAY_Z, fit, least_squares, simulate
from vintagefit.modneu import IMPERMISSIBLE, SearchError, funexp, modneu
from vintagefit.modneu._gradient_line import GradientLine

pytestmark = pytest.mark.filterwarnings("error")
both_arithmetics = pytest.mark.parametrize("arithmetic", ["double", "es1040"])


def traced(fun, *arguments, **options):
    out = io.StringIO()
    return modneu(fun, *arguments, ipe=1, listing=out, **options), out.getvalue()


def printed(listing, pattern):
    """The figures in each piece of the listing that matches."""
    pieces = re.findall(pattern, listing)
    return [numbers(re.sub(r"\b(AL|S)\d", "", piece)) for piece in pieces]


@both_arithmetics
def test_odm_looks_backwards_in_doubling_strides(arithmetic):
    def dip(i, zi, n, x):
        """Its sum is concave away from the minimum at 0, so Newton's step leads uphill."""
        return 2 - np.exp(-x[0] * x[0])

    result, listing = traced(dip, [0], [0], 0.01, [2.0], eps=1e-3, arithmetic=arithmetic)
    strides = [al1 for al1, _ in printed(listing, r"CONFIGURATION\n(.*)")]
    assert strides == [-1, -3, -7, -15]
    assert "INPUT AFTER ONEDIMENSIONAL MINIMIZATION" in listing
    assert result.x == pytest.approx([0], abs=1e-3)


def test_odm_tries_the_vertex_of_a_canonical_triple():
    _, listing = traced(funexp, *simulate(funexp, DECAY_Z, [3, -1], 0.02), [1, -2.5])
    triples = printed(listing, r"ARRAY OF POINTS\n(.*\n.*)")
    checked = 0
    for al, al1, al2, al3, _, s1, s2, s3 in triples:
        assert al1 <= al2 <= al3
        assert s2 <= min(s1, s3)
        # Five printed digits show only the wider parabolas.
        if min(s1, s3) > 1.01 * s2 and min(al2 - al1, al3 - al2) > 0.01:
            checked += 1
            a, b, _ = np.polyfit([al1, al2, al3], [s1, s2, s3], 2)
            assert al == pytest.approx(-b / a / 2, abs=0.01 * (al3 - al1))
    assert checked > 3
    sums = [ss for (ss,) in printed(listing, r"(.*) - STATISTICAL SUM")]
    assert sums[:-1] == sorted(sums[:-1], reverse=True)


def root_with_signal(i, zi, n, x):
    return IMPERMISSIBLE if x[0] < 0 else np.sqrt(x[0]) * zi


ROOT = simulate(root_with_signal, DECAY_Z[:8], [1.0], 0.05)


@both_arithmetics
@pytest.mark.parametrize("vectorized", [False, True])
def test_an_impermissible_step_is_cut_to_a_hundredth(arithmetic, vectorized):
    tried = []

    def watched(i, zi, n, x):
        if not tried or tried[-1] != x[0]:
            tried.append(float(x[0]))
        return root_with_signal(i, zi, n, x)

    result = modneu(watched, *ROOT, [2.6], eps=0.01, arithmetic=arithmetic, vectorized=vectorized)
    first = next(k for k, x in enumerate(tried) if x < 0)
    assert tried[first + 1] - 2.6 == pytest.approx((tried[first] - 2.6) / 100, rel=1e-3)
    assert result.x == pytest.approx(least_squares(root_with_signal, *ROOT, [1.0]).x, rel=1e-3)


@both_arithmetics
@pytest.mark.parametrize("method", ["newton", "gradient-line"])
def test_nan_overflow_and_domain_errors_count_as_the_signal(arithmetic, method):
    def overflowing(i, zi, n, x):
        return math.exp(1000) if x[0] < 0 else np.sqrt(x[0]) * zi

    def outside_domain(i, zi, n, x):
        return math.sqrt(x[0]) if x[0] < 0 else np.sqrt(x[0]) * zi

    def run(fun):
        return modneu(fun, *ROOT, [2.6], eps=0.01, arithmetic=arithmetic, method=method)

    signalled = run(root_with_signal)
    for fun in (overflowing, lambda i, zi, n, x: np.sqrt(x[0]) * zi, outside_domain):
        result = run(fun)
        assert (result.x, result.calls) == (signalled.x, signalled.calls)


def test_a_forgotten_return_is_no_signal():
    def forgetful(i, zi, n, x):
        if x[0] >= 0:
            return np.sqrt(x[0]) * zi

    with pytest.raises(ValueError, match="the model returned None"):
        modneu(forgetful, *ROOT, [2.6], eps=0.01)


def test_the_signal_is_seen_beside_huge_errors():
    def fun(i, z, n, x):
        return np.where(z == 2, IMPERMISSIBLE, x[0])

    with pytest.raises(ValueError, match="impermissible: at point 2"):
        fit(fun, [1, 2], [1, 1], [1, 1e17], [0])


def test_a_first_base_may_reach_into_the_impermissible():
    result = fit(root_with_signal, *ROOT, [1.2], [5.0], eps=0.01)
    assert result.x == pytest.approx(least_squares(root_with_signal, *ROOT, [1.0]).x, rel=1e-3)


@pytest.mark.parametrize("method", ["newton", "gradient-line"])
def test_a_minimum_beyond_the_border_is_not_reported_as_found(method):
    def bounded(i, z, n, x):
        return IMPERMISSIBLE if x[0] < 1.5 else x[0] * z

    with pytest.raises(SearchError, match="impermissible points") as caught:
        fit(bounded, *ROOT, [2.0], method=method)
    assert caught.value.result.x == pytest.approx([1.5], abs=0.05)


def saddle(i, zi, n, x):
    """With the values (0, 1): minima at (0, 1) and (0, -1), and a saddle point at (0, 0)."""
    return x[1] * x[1] if zi else x[0]


SADDLE = ([0, 1], [0, 1], 0.1)


@both_arithmetics
def test_newton_stalls_at_a_saddle_point(arithmetic):
    with pytest.warns(RuntimeWarning, match="saddle point"):
        result = modneu(saddle, *SADDLE, [1, 0], eps=0.001, arithmetic=arithmetic, monte_carlo=100)
    assert result.x == pytest.approx([0, 0], abs=1e-4)
    assert (result.converged, result.normality) == (False, None)


@both_arithmetics
@pytest.mark.parametrize("side", [0.0, 0.05, -0.05])
def test_the_gradient_line_leaves_it(side, arithmetic):
    options = {"eps": 0.001, "arithmetic": arithmetic, "method": "gradient-line"}
    result, listing = traced(saddle, *SADDLE, [1, side], **options)
    assert "MINIMIZATION ALONG GRADIENT LINE" in listing
    assert result.converged
    assert np.abs(result.x) == pytest.approx([0, 1], abs=1e-3)
    assert result.x[1] * side >= 0


def test_the_gradient_line_parts_two_equal_exponentials():
    result = fit(funexp, *DECAY, [7, -1, 7, -1, 1], method="gradient-line", eps=1e-3)
    assert result.statistical_sum == pytest.approx(
        least_squares(funexp, *DECAY, DECAY_X).cost, 1e-3
    )


@pytest.mark.parametrize("a", [[[2.0, 1.0], [1.0, 3.0]], [[1.0, 2.0], [2.0, 1.0]]])
def test_the_gradient_line_solves_equation_45(a):
    a, gr, al = np.array(a), np.array([5.0, -1.0]), 0.6
    lowest = np.linalg.eigvalsh(a)[0]
    t = math.log(1 - math.copysign(al, lowest)) / lowest
    path = solve_ivp(lambda t, x: gr + a @ x, (0, t), [0, 0], rtol=1e-10, atol=1e-12)
    assert t < 0
    assert GradientLine(a, gr).at(al) == pytest.approx(path.y[:, -1])


def test_the_gradient_line_ends_at_newtons_point():
    a, gr = np.array([[2.0, 1.0], [1.0, 3.0]]), np.array([5.0, -1.0])
    assert GradientLine(a, gr).at(1.0) == pytest.approx(-np.linalg.solve(a, gr))
