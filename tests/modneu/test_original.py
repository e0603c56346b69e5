"""Each printed routine, called alone."""

import io
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import vintagefit.modneu
from tests.listings import numbers, replay
from tests.modneu.problems import DECAY, DECAY_X, LINE, LINE_Y, LINE_Z
from vintagefit.modneu import IMPERMISSIBLE, funexp
from vintagefit.modneu.original import (
    StopError,
    eavd,
    enexpe,
    fisher,
    funpol,
    inform,
    invers,
    make_common,
    modneu,
    odm,
    result,
    spoint,
    stat,
    statal,
)
from vintagefit.published import figures
from vintagefit_legacy.system360 import Short

pytestmark = pytest.mark.filterwarnings("error")
both_arithmetics = pytest.mark.parametrize("arithmetic", ["double", "es1040"])

# A straight line whose sum is a known quadratic.
Z, Y, ERRORS = np.array([1.0, 2, 4]), np.array([2.0, 3, 7]), np.array([0.5, 1, 2])
DESIGN = np.column_stack([np.ones(3), Z]) / ERRORS[:, None]


def line_sum(x):
    return np.square(DESIGN @ x - Y / ERRORS).sum() / 2


def line(x=(1, 0.5), avd=(0.5, 2), **options):
    return make_common(funpol, Z, Y, ERRORS, x, avd, listing=io.StringIO(), **options)


def rows(common):
    """The numbers on each line of the listing that has several."""
    found = map(numbers, common.listing.getvalue().splitlines())
    return [row for row in found if len(row) > 1]


def floats(values):
    return np.array(values, float)


def test_modneu_prints_the_published_sample():
    options = {"ipe": 1, "listing": io.StringIO(), "arithmetic": "es1040"}
    common = make_common(funpol, *LINE, [0, 0], [1, 1], eps=0.01, **options)
    assert figures("modneu-line")["end: sum"].matches(float(modneu(common)))
    assert common.listing.getvalue() == replay("modneu-line")
    assert floats(common.x) == pytest.approx(np.polyfit(LINE_Z, LINE_Y, 1)[::-1], abs=1e-6)


@pytest.mark.parametrize("vectorized", [False, True])
def test_the_entry_point_takes_the_bare_routines_path(vectorized):
    common = make_common(funexp, *DECAY, DECAY_X * 1.01)
    ss = modneu(common)
    fitted = vintagefit.modneu.modneu(funexp, *DECAY, DECAY_X * 1.01, vectorized=vectorized)
    rounding = 1e-8 if vectorized else 0
    assert fitted.calls == common.icoun
    assert [fitted.statistical_sum, *fitted.x] == pytest.approx([ss, *common.x], rounding, 0)


def test_modneu_stops_at_its_limit_and_without_parameters():
    with pytest.raises(StopError, match="not ended by step 1,"):
        modneu(line(), max_steps=1)
    common = line()
    common.cards = {**common.cards, "N": 0}
    with pytest.raises(ValueError, match="IMPERMISSIBLE NUMBER OF PARAMETERS"):
        modneu(common)


def test_a_mark_that_spoint_and_stat_read_differently_stops_the_run():
    with pytest.raises(ValueError, match=r"INDEPENDENT OF 2 PARAMETER: X\(2\)"):
        modneu(line(mark=[0, 2]))


def test_enexpe():
    common, arrays = line(), np.zeros((3, 400))
    assert enexpe(*arrays, common) == 3
    assert arrays[:, :3].tolist() == [Z.tolist(), Y.tolist(), ERRORS.tolist()]
    assert rows(common) == [[1, 2, 0.5, 1], [2, 3, 1, 2], [3, 7, 2, 4]]


def test_spoint():
    common = line([5, 6, 7], [1, 2, 3], mark=[0, 1, 0])
    x, x1, avd, xh = np.ones((4, 3))
    mark = [9, 9, 9]
    assert spoint(3, x, mark, x1, avd, xh, common) == 2
    assert (x.tolist(), mark) == ([5, 6, 7], [0, 1, 0])
    assert [*x1[:2], *avd[:2], *xh[:2]] == [0, 0, 1, 3, 5, 7]
    assert rows(common) == [[1, 5, 1], [2, 6, 2], [3, 7, 3], [1, 1], [2, 3]]


@both_arithmetics
def test_stat(arithmetic):
    common = line([1, 0.5, 0], [0.5, 2, 1], mark=[0, 0, 1], arithmetic=arithmetic)
    common.x1[:] = [2.0, 0.25]
    assert stat(0, common) == line_sum([2, 1])
    assert (floats(common.x).tolist(), common.icoun, rows(common)) == ([2, 1, 0], 1, [])
    stat(1, common)
    assert rows(common)[-3:] == [[1, 3, 2, 2], [2, 4, 3, 1], [3, 6, 7, -0.5]]


def test_stat_goes_no_further_than_an_impermissible_value():
    asked = []

    def fun(i, zi, n, x):
        asked.append(zi)
        return IMPERMISSIBLE if zi == 2 else 1e9 + 2

    assert stat(0, make_common(fun, Z, Y, ERRORS, [1])) == 4e18 + 1e18
    assert asked == [1, 2]


@both_arithmetics
def test_statal(arithmetic):
    common = line(arithmetic=arithmetic)
    common.gr[:] = [1.0, -0.25]
    assert statal(-2, common) == line_sum([0, 1.5])
    assert (common.x1, rows(common)) == ([-2, 0.5], [])


@both_arithmetics
def test_eavd(arithmetic):
    common = line(avd=[1e-3, -2], arithmetic=arithmetic)
    eavd(stat(0, common), 3, 2, common.x1, common.avd, common)
    bases = np.sqrt(3 / np.square(DESIGN).sum(axis=0)) * [1, -1]
    assert floats(common.avd) == pytest.approx(bases, rel=1e-5)
    assert common.icoun == 1 + 6 + 2  # the first base is widened twice, to 10


def test_eavd_refuses_arrays_that_stat_cannot_see():
    common = line()
    with pytest.raises(ValueError, match=r"pass common\.x1 and common\.avd"):
        eavd(1, 1, 2, common.x1, common.avd.copy(), common)


@both_arithmetics
def test_fisher(arithmetic):
    common, x, bases = line(arithmetic=arithmetic), np.array([1, 0.5]), np.array([0.5, 2])
    fisher(1, 1, stat(0, common), common)
    gradient = DESIGN.T @ (DESIGN @ x - Y / ERRORS) * bases
    assert floats(common.gr) == pytest.approx(gradient)
    assert floats(common.a) == pytest.approx(DESIGN.T @ DESIGN * np.outer(bases, bases))
    assert rows(common) == [bases.tolist(), pytest.approx(gradient)]


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist])
@pytest.mark.parametrize("n", range(1, 7))
def test_invers_inverts_indefinite_matrices_too(n, form):
    half = np.random.default_rng(n).normal(size=(n, n))
    a = form(half + half.T)
    invers(0, n, a)
    assert floats(a) == pytest.approx(np.linalg.inv(half + half.T))


def test_invers_keeps_the_arithmetic_of_its_matrix():
    hilbert = [[Fraction(1, i + j + 1) for j in range(3)] for i in range(3)]
    chopped = [[Short(value) for value in row] for row in hilbert]
    invers(0, 3, hilbert)
    invers(0, 3, chopped)
    assert hilbert == [[9, -36, 30], [-36, 192, -180], [30, -180, 180]]
    assert isinstance(chopped[0][0], Short)
    assert floats(chopped) == pytest.approx(floats(hilbert), rel=1e-3)


def test_invers_prints_only_through_a_common_object():
    common, a = line(), [[2.0, 1.0], [1.0, 1.0]]
    with pytest.raises(TypeError, match="pass a `common`"):
        invers(1, 2, a)
    invers(1, 2, a, common)
    assert rows(common) == [[2, 1, 1, 1], [1, -1, -1, 2]]


@pytest.mark.parametrize(
    ("a", "error", "message"),
    [
        ([[1.0, 1.0], [1.0, 1.0]], StopError, "singular"),
        ([[0.0, 1.0], [1.0, 0.0]], StopError, "pivot of 0 and cannot choose another"),
        ([[np.inf, 0.0], [0.0, 1.0]], StopError, "pivot of inf"),
        (np.array([[2, 1], [1, 3]]), TypeError, "array of floats, not int"),
        (list(np.array([[2, 1], [1, 3]])), TypeError, "array of floats, not int"),
        (np.eye(2, dtype="m8[s]"), TypeError, "unit of your choice"),
        (np.ma.masked_equal(np.eye(2), 0), ValueError, "masked"),
    ],
)
def test_what_invers_cannot_invert(a, error, message):
    with pytest.raises(error, match=message):
        invers(0, 2, a)


@both_arithmetics
def test_odm(arithmetic):
    z, y = np.array([0.5, 1, 2]), np.array([1.5, 2.9, 7.2])
    common = make_common(funexp, z, y, 1, [1, 1.2], [1, 1], arithmetic=arithmetic)
    common.gr[:] = [0.0, 0.03]
    *_, al, ss = odm(0, 1e-5, statal(0, common), statal(1, common), 0, 1, common)
    peer = minimize_scalar(lambda t: np.square(np.exp((1.2 + 0.03 * t) * z) - y).sum() / 2)
    assert [float(al), float(ss)] == pytest.approx([peer.x, peer.fun], rel=1e-3)
    assert float(common.x[1]) == pytest.approx(1.2 + 0.03 * float(al))


@pytest.mark.parametrize("arguments", [(2, 1, 0, 1), (1, 2, 0, 0), (1, 1, 0, 0)])
def test_odm_stops_at_incorrect_input(arguments):
    with pytest.raises(StopError, match=r"INCORRECT INPUT .*AL3 must exceed AL2"):
        odm(0, 0.1, *arguments, line())


@pytest.mark.parametrize(("mm", "word"), list(enumerate(["FIRST", "NEWTON", "ONEDIM", "END."])))
def test_inform(mm, word):
    common = line()
    inform(mm, 4.5, 17, 2, [1.0, -2.0, 9.0], [0.1, 0.2, 9.0], common)
    assert word in common.listing.getvalue().splitlines()[1]
    assert rows(common) == [[4.5, 17], [1, 1, 0.1], [2, -2, 0.2]]


def test_result():
    common, bases = line(), np.array([0.5, 3.0])
    x, covariance = np.polyfit(Z, Y, 1, w=1 / ERRORS, cov=True)
    # NumPy divides by M - N = 1, and RESULT by one more.
    covariance = covariance[::-1, ::-1] / 2
    widths = np.sqrt(covariance.diagonal())
    a1 = DESIGN.T @ DESIGN * np.outer(bases, bases)
    result(0, 3, 2, line_sum(x[::-1]), np.linalg.inv(a1), a1, [], bases, [], common)
    matrices = np.linalg.inv(covariance), covariance, covariance / np.outer(widths, widths)
    expected = [[i + 1, j + 1, m[i, j]] for m in matrices for i, j in [(0, 0), (0, 1), (1, 1)]]
    assert floats(rows(common)) == pytest.approx(floats(expected))


@pytest.mark.parametrize("n", range(1, 6))
def test_funpol(n):
    x = np.arange(2.0, 2 + n)
    assert funpol(1, Z, n, x) == pytest.approx(np.polynomial.polynomial.polyval(Z, x))
    assert f" {n - 1} DEGREE" in funpol(0, 0, n, x)


def test_funpol_forms_no_power_that_it_does_not_need():
    assert funpol(1, Short(2.0**200), 2, [0, 1]) == 2.0**200
