"""`confidence_region` against exact answers and independent profiles."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import least_squares, lsq_linear, minimize

from tests.crunch.profiles import profile_limit, worst_error
from vintagefit.crunch import ConfidenceRegion, confidence_region
from vintagefit.crunch._region import region_of_rise
from vintagefit.jobs.crunch_demo import cardinal_ssr

pytestmark = pytest.mark.filterwarnings("error")

X = np.linspace(1, 2, 40)
NOISE = np.random.default_rng(1).standard_normal(40)
# With 8 observations, 2 parameters and a minimum of 1, the threshold is 1 + RADIUS**2.
RADIUS = math.sqrt(2 / 6 * stats.f.ppf(0.95, 2, 6))


def squares(residuals):
    return lambda p: (residuals(p) ** 2).sum()


def bowl(p):
    return 1 + p[0] * p[0] + p[1] * p[1]


def limits(region):
    return np.array([region.lower, region.upper])


def fitted_region(residuals, start, **options):
    fit = least_squares(residuals, start, x_scale="jac", xtol=1e-14, ftol=1e-14)
    return confidence_region(squares(residuals), fit.x, len(fit.fun), **{"n_points": 200} | options)


@pytest.mark.parametrize(
    "design",
    [
        X[:, None],
        np.vander(X, 2),
        np.vander(X, 8),
        np.vander(X, 5) * 10.0 ** np.linspace(-9, 9, 5),
        3 + np.random.default_rng(2).standard_normal((40, 20)),
    ],
    ids=["one", "line", "thin", "scales", "twenty"],
)
@pytest.mark.parametrize("level", [0.5, 0.95])
def test_a_linear_model_gives_the_exact_ellipsoid(design, level):
    n, p = design.shape
    scale = np.linalg.norm(design, axis=0)
    y = design @ (1 / scale) + 0.1 * NOISE
    inverse = np.linalg.pinv(design / scale) / scale[:, None]
    best, ssr = inverse @ y, squares(lambda b: y - design @ b)
    gap = ssr(best) * p / (n - p) * stats.f.ppf(level, p, n - p)
    half = math.sqrt(gap) * np.linalg.norm(inverse, axis=1)

    region = confidence_region(ssr, best, n, level, n_points=200)
    assert region.threshold == pytest.approx(ssr(best) + gap)
    assert (limits(region) - best) / half == pytest.approx(np.outer([-1, 1], np.ones(p)), abs=1e-6)
    assert len(region.points) == (2 if p == 1 else 200 + 2 * p)
    assert max(abs(ssr(point) - region.threshold) for point in region.points) < 1e-5 * gap
    assert (region.points.max(axis=0) - region.upper) / half == pytest.approx(0, abs=1e-5)
    assert region.open_sides == region.edge_sides == ()


def test_a_thin_banana_is_followed_to_both_tips():
    region = confidence_region(lambda p: bowl([p[0], 100 * (p[1] - 3 * p[0] ** 2)]), [0, 0], 8)
    assert limits(region)[:, 0] == pytest.approx([-RADIUS, RADIUS])
    assert limits(region)[:, 1] == pytest.approx([-RADIUS / 100, 3 * RADIUS**2], rel=1e-5)
    assert np.histogram(region.points[:, 0], 20)[0].min() > 20


def test_limits_many_decades_from_the_optimum():
    region = confidence_region(lambda p: bowl([np.log(p[0]) / 10, p[1]]), [1, 0], 8, n_points=50)
    assert np.log(limits(region)[:, 0]) == pytest.approx([-10 * RADIUS, 10 * RADIUS])


def test_twenty_nonlinear_parameters():
    x = np.linspace(0, 100, 120)

    def peaks(p):
        shapes = np.exp(-(((x - p[3::3, None]) / p[4::3, None]) ** 2))
        return p[0] + p[1] * x + p[2::3] @ shapes

    true = np.array([1, 0.01, *np.ravel([[5 + i, 10 + 15 * i, 5] for i in range(6)])])
    y = peaks(true) + 0.2 * np.random.default_rng(3).standard_normal(len(x))
    region = fitted_region(lambda p: y - peaks(p), true)
    assert worst_error(region, lambda p: y - peaks(p), [2, 19]) < 1e-6


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("Bennett5", lambda b, x: b[0] * (b[1] + x) ** (-1 / b[2])),
        ("MGH10", lambda b, x: b[0] * np.exp(b[1] / (x + b[2]))),
        ("BoxBOD", lambda b, x: b[0] * (1 - np.exp(-b[1] * x))),
        ("Hahn1", lambda b, x: np.polyval(b[3::-1], x) / (1 + x * np.polyval(b[:3:-1], x))),
    ],
)
def test_badly_scaled_nist_problems(shared, name, model):
    residuals, certified = nist(shared, name, model)
    assert worst_error(fitted_region(residuals, certified), residuals) < 1e-5


def nist(shared, name, model):
    lines = (shared / "reference" / "nist" / f"{name}.dat").read_text().splitlines()
    y, x = np.loadtxt(lines[60:]).T
    certified = [float(line.split()[-2]) for line in lines[40:50] if "=" in line]
    return (lambda b: y - model(b, x)), certified


def test_a_model_that_runs_out_of_digits_does_not_spoil_the_other_limits(shared):
    residuals, certified = nist(
        shared, "Rat43", lambda b, x: b[0] / (1 + np.exp(b[1] - b[2] * x)) ** (1 / b[3])
    )
    # Far below zero, exp(b[1]) is lost beside 1.
    with pytest.warns(RuntimeWarning, match="could not be followed.*no lower limit for p2"):
        region = fitted_region(residuals, certified)
    assert region.lower[1] == -np.inf
    # The upper limit lies where b[3] nears 0, and the model as written has few digits left. So the
    # reference is a form that keeps them; by the other it would itself be 2e-5 off.
    safe, _ = nist(
        shared, "Rat43", lambda b, x: b[0] * np.exp(-np.logaddexp(0, b[1] - b[2] * x) / b[3])
    )
    ours = np.array([region.lower[0], region.upper[0]])
    steps = (ours - region.optimum[0]) / 6.5
    true = [profile_limit(safe, region.optimum, region.threshold, 0, step) for step in steps]
    # With exp off by up to two units in its last place, the upper one spreads over 7e-5.
    assert (np.abs(ours - true) / np.ptp(true) < [1e-7, 3e-4]).all()


@pytest.mark.parametrize("seed", [3, 14])
def test_rounding_errors_on_a_level_profile_are_not_taken_for_a_limit(shared, seed):
    """The data are moved by a few units in their last place."""
    lines = (shared / "reference" / "nist" / "Rat43.dat").read_text().splitlines()
    moves = np.random.default_rng(seed).integers(-3, 4, (2, 15))
    y, x = np.loadtxt(lines[60:]).T * (1 + 2.2e-16 * moves)
    _, certified = nist(shared, "Rat43", None)
    ssr = squares(lambda b: y - b[0] / (1 + np.exp(b[1] - b[2] * x)) ** (1 / b[3]))
    with pytest.warns(RuntimeWarning, match="no lower limit for p2"):
        region = confidence_region(ssr, certified, 15, n_points=0)
    assert region.open_sides == (("p2", "lower"),)


def test_an_open_side_is_reported():
    y = 2 * (1 - np.exp(-3 * X)) + 0.1 * NOISE - 0.1 * NOISE.mean()

    def residuals(p):
        return y - p[0] * (1 - np.exp(-p[1] * X))

    with pytest.warns(RuntimeWarning, match="does not close.*no upper limit for rate$"):
        region = fitted_region(residuals, [2, 3], names=["height", "rate"])
    assert ((y - y.mean()) ** 2).sum() < region.threshold  # an infinite rate fits
    assert (region.open_sides, region.upper[1]) == ((("rate", "upper"),), math.inf)
    assert np.isfinite(region.points).all()
    assert str(region).endswith(" open")


@pytest.mark.parametrize("slope", [lambda a, b: a + b, lambda a, b: a * b, lambda a, b: a + 0 * b])
def test_redundant_parameters_leave_the_others_their_limits(slope):
    y = 3 * X + 0.1 * NOISE
    with pytest.warns(RuntimeWarning, match="does not close"):
        region = fitted_region(lambda p: y - slope(p[0], p[1]) * X - p[2], [1, 2, 0])
    assert limits(region)[:, 1].tolist() == [-math.inf, math.inf]
    variance = np.linalg.inv(np.vander(X, 2).T @ np.vander(X, 2))[1, 1]
    half = math.sqrt((region.threshold - region.minimum) * variance)
    assert limits(region)[:, 2] - region.optimum[2] == pytest.approx([-half, half], rel=1e-4)


def test_a_constant_ssr_is_open_everywhere():
    with pytest.warns(RuntimeWarning, match="does not close"):
        region = confidence_region(lambda p: 1.0, [3, 0], 8, n_points=50)
    assert (len(region.open_sides), region.points.shape) == (4, (0, 2))


@pytest.mark.parametrize("sqrt", [np.sqrt, math.sqrt], ids=["nan", "raising"])
def test_the_domain_sets_a_limit(sqrt):
    region = confidence_region(lambda p: bowl([sqrt(p[0]) - 0.3, p[1]]), [0.09, 0], 8, n_points=99)
    assert (region.lower[0], region.upper[0]) == (0, pytest.approx((0.3 + RADIUS) ** 2))
    assert region.edge_sides == (("p1", "lower"),)
    assert " 0 (edge)" in str(region)


def test_bounds_agree_with_a_constrained_solver():
    design = 2 + np.random.default_rng(4).standard_normal((40, 4))
    y = design @ [0.5, -0.3, 0.2, -0.2] + NOISE
    best = lsq_linear(design, y, (0, np.inf), method="bvls").x
    assert (best == 0).sum() == 3
    ssr = squares(lambda p: y - design @ p)
    region = confidence_region(lambda p: ssr(p) if p.min() >= 0 else np.inf, best, 40, n_points=99)
    inside = {"type": "ineq", "fun": lambda p: region.threshold - ssr(p)}
    for k in range(4):
        top = minimize(lambda p, k=k: -p[k], best, bounds=[(0, None)] * 4, constraints=inside)
        assert region.upper[k] == pytest.approx(top.x[k], rel=1e-4)


def test_an_oblique_edge():
    def ssr(p):
        return 1 + p @ p if p.sum() < 0.3 else np.nan

    region = confidence_region(ssr, [0, 0, 0], 8, n_points=0)
    exact = 0.1 + math.sqrt((region.threshold - 1.03) * 2 / 3)
    assert region.upper == pytest.approx(exact, rel=5e-3)


def test_rays_find_an_arm_that_the_profile_passes_by():
    def cross(p):
        return min(bowl(p), bowl([(p[0] + p[1]) / 4, 8 * (p[0] - p[1])]) + 0.1)

    region = confidence_region(cross, [0, 0], 8, n_points=500)
    assert region.upper == pytest.approx(math.sqrt(RADIUS**2 - 0.1) * math.hypot(2, 1 / 16))


def test_a_noisy_ssr():
    generator = np.random.default_rng(5)
    region = confidence_region(
        lambda p: bowl([p[0], 30 * (p[1] - p[0])]) + 1e-4 * generator.normal(),
        [0, 0],
        8,
        n_points=99,
    )
    assert region.upper == pytest.approx(RADIUS, rel=5e-3)


def test_an_ssr_known_to_four_digits():
    start = [1.39615, 289.398, 313.25, 320.234]
    exact = confidence_region(cardinal_ssr, start, 15, n_points=0)
    rounded = confidence_region(lambda p: round(float(cardinal_ssr(p)), 5), start, 15, n_points=0)
    assert (np.abs(limits(rounded) - limits(exact)) < 0.005 * (exact.upper - exact.lower)).all()


def test_a_fit_that_is_exact_but_for_rounding():
    y = 0.1 + X / 3
    with pytest.warns(RuntimeWarning, match="unreliable.*exact but for rounding"):
        confidence_region(
            lambda p: 1e-33 + ((y - p[0] - p[1] * X) ** 2).sum(), [0.1, 1 / 3], 40, n_points=9
        )


def test_the_optimum_is_refined_and_a_poor_one_reported():
    rounded = confidence_region(bowl, [0.02, -0.01], 8, n_points=0)
    with pytest.warns(RuntimeWarning, match="not the minimum: the SSR falls from 26 to 1 "):
        poor = confidence_region(bowl, [3, 4], 8, n_points=0)
    for region in (rounded, poor):
        assert region.optimum == pytest.approx(0, abs=1e-6)
        assert region.upper == pytest.approx(RADIUS)


def test_a_lower_minimum_inside_the_region_is_reported():
    def dented(p):
        return bowl(p) - 0.9 * np.exp(-(((p[0] - 0.5) / 0.1) ** 2))

    with pytest.warns(RuntimeWarning, match="only a local minimum.*p1=0.[45].*fit again"):
        confidence_region(dented, [0, 0], 8, n_points=200)


def test_seed_vectorized_progress_and_pickle():
    fractions, calls = [], []
    region = confidence_region(
        lambda p: calls.append(p) or bowl(p), [0, 0], 8, n_points=900, progress=fractions.append
    )
    assert region.n_evaluations == len(calls)
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    same = confidence_region(bowl, [0, 0], 8, n_points=900, vectorized=True)
    other = confidence_region(bowl, [0, 0], 8, n_points=900, seed=np.random.default_rng(7))
    assert same.points == pytest.approx(pickle.loads(pickle.dumps(region)).points)
    assert other.points != pytest.approx(region.points)


def test_the_table_has_digits_enough():
    region = confidence_region(lambda p: bowl([p[0] - 1e8, p[1]]), [1e8, 0], 8, names=["a", "b"])
    assert str(region).splitlines()[2].split() == ["a", "100000000", "99999998.691", "100000001.31"]


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"level": 95}, ValueError, "between 0 and 1"),
        ({"n_observations": 2}, ValueError, "more than 2 observations"),
        ({"n_observations": 8.5}, TypeError, "must be an integer"),
        ({"optimum": [0, math.nan]}, ValueError, "finite parameters"),
        ({"optimum": []}, ValueError, "finite parameters"),
        ({"names": ["a", "a"]}, ValueError, "2 different names"),
        ({"n_points": -1}, ValueError, "at least 0"),
        ({"ssr": lambda p: math.nan}, ValueError, "optimum is nan"),
        ({"ssr": lambda p: 0.0}, ValueError, "exact fit"),
        ({"ssr": lambda p: p}, TypeError, "one real number, the sum of squares"),
        ({"ssr": lambda p: math.log(-1)}, ValueError, "domain|positive"),
        ({"ssr": lambda p: 1 + (p**2).sum(), "vectorized": True}, TypeError, "per column"),
    ],
)
def test_bad_arguments(changes, error, message):
    with pytest.raises(error, match=message):
        confidence_region(**{"ssr": bowl, "optimum": [0, 0], "n_observations": 8} | changes)


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_masked_sum_is_undefined_and_not_zero(vectorized):
    def ssr(t):
        return 1 + (np.ma.sqrt(t[0]) - 0.1) ** 2

    region = confidence_region(ssr, [0.01], 6, vectorized=vectorized)
    assert region.edge_sides == (("p1", "lower"),)
    assert region.lower == pytest.approx([0], abs=1e-9)


def test_an_optimum_that_is_no_array_is_named():
    with pytest.raises(ValueError, match="optimum is not an array of real numbers"):
        confidence_region(sum, {"a": 1.0}, 6)


@pytest.mark.parametrize("noise", [0, 3], ids=["exact", "scattered"])
def test_a_given_rise_is_taken_above_the_refined_minimum(noise):
    design, rise = np.vander(X, 2), stats.chi2.ppf(0.9, 2)
    y = design @ [2, 1] + noise * NOISE
    best = np.linalg.lstsq(design, y)[0] if noise else np.array([2.0, 1.0])
    ssr = squares(lambda b: y - design @ b)
    half = np.sqrt(rise * np.diag(np.linalg.inv(design.T @ design)))
    for start in (best, best + 0.005):
        region = region_of_rise(ssr, start, rise, 0.9, n_points=20)
        assert (region.level, region.threshold) == (0.9, pytest.approx(ssr(best) + rise))
        assert limits(region) == pytest.approx(np.array([best - half, best + half]), abs=1e-6)
    with pytest.raises(ValueError, match="rise must be positive"):
        region_of_rise(ssr, best, 0, 0.9)


def test_the_class_is_where_stored_pickles_look_for_it():
    assert pickle.loads(b"cvintagefit.crunch._region\nConfidenceRegion\n.") is ConfidenceRegion
