"""Cases on either side of each threshold. We must call the model where the Fortran does."""

import warnings

import numpy as np
import pytest

from tests.odrpack.problems import as_fcn
from vintagefit.odrpack import diwinf, odr

odrpack = pytest.importorskip("odrpack")
pytestmark = pytest.mark.filterwarnings("ignore:the (fit dropped|search stalled)")
_THEIR_NAMES = {"sclb": "scale_beta", "stpb": "step_beta"}


def both(f, by_beta, beta, x=(1.0, 2.0), by_x=None, **options):
    """Fit f to zero twice, ours last: each result, and where it called f."""
    x, calls = np.array(x), []

    def logged(b, x):
        calls.append([*b, x.flat[0]])
        with np.errstate(all="ignore"):
            return f(b, x.ravel()) + np.zeros(x.size)

    def shaped(derivative, rows):
        return lambda b, x: np.broadcast_to(derivative(b, x.ravel()), (rows, x.size))

    p, central = len(beta), options.pop("central", False)
    options = {name: np.array(v) if isinstance(v, list) else v for name, v in options.items()}
    bounds = options.get("lower"), options.get("upper")
    theirs = {
        _THEIR_NAMES.get(name, name): value
        for name, value in options.items()
        if name not in ("lower", "upper")
    }
    theirs |= {"task": "explicit-ODR" if by_x else "OLS", "bounds": bounds}
    if by_beta:
        theirs["jac_beta"] = lambda x, b: shaped(by_beta, p)(b, x)
        theirs["jac_x"] = lambda x, b: shaped(by_x or (lambda b, x: 0.0), 1)(b, x)[0]
    elif central:
        theirs["diff_scheme"] = "central"
    with warnings.catch_warnings(action="ignore"):
        fortran = odrpack.odr_fit(lambda x, b: logged(b, x), x, 0 * x, np.array(beta), **theirs)
    their_calls = calls[-fortran.nfev :]  # the package first calls it to see the shape
    calls.clear()
    job = (20 if by_beta else 10 * central) + (0 if by_x else 2)
    fcn = as_fcn(logged, by_beta and shaped(by_beta, p), by_x and shaped(by_x, 1))
    ours = odr(fcn, len(x), 1, p, 1, beta, 0 * x, x, job=job, iprint=0, **options)
    return fortran, np.array(their_calls), ours, np.array(calls[-ours.nfev :])


def same_path(*arguments, rel=1e-9, **options):
    fortran, their_calls, ours, calls = both(*arguments, **options)
    assert (ours.info, ours.niter, ours.nfev) == (fortran.info, fortran.niter, fortran.nfev)
    assert ours.rcond == pytest.approx(fortran.inv_condnum, rel=1e-4)
    np.testing.assert_allclose(calls, their_calls, rtol=rel, atol=1e-12)
    return ours


def terraces(*levels, **options):
    """The line f = beta near the start at 1, whose slope leads the search onto level terraces.

    Each terrace is (where it begins, the sum there as a part of the first).
    """

    def f(b, x):
        return next((np.sqrt(level) for edge, level in levels[::-1] if b[0] < edge), b[0])

    return same_path(f, lambda b, x: 1.0, [1.0], **({"ndigit": 15, "maxit": 2} | options))


# A full step from the start goes to 0 and promises the whole sum. With taufac = 0.2 the first
# goes to 0.8 and promises 0.36 of it, and its double goes to 0.6 and promises 0.64.
@pytest.mark.parametrize(
    ("threshold", "levels", "options"),
    [
        ("acceptable", lambda side: [(0.1, 1 - 1e-4 * side)], {}),
        ("poor", lambda side: [(0.1, 1 - 0.25 * side)], {}),
        ("good", lambda side: [(0.9, 1 - 0.36 * 0.75 * side)], {"taufac": 0.2}),
        ("the double is worse", lambda side: [(0.7, 0.64 * side)], {"taufac": 0.2}),
        ("the hardest cut", lambda side: [(0.1, 9 * side)], {}),
        ("a disaster", lambda side: [(0.1, 100 * side)], {}),
        ("a small gain", lambda side: [(0.9, 1 - 0.5 * side)], {"taufac": 0.2, "sstol": 0.5}),
        ("a small loss", lambda side: [(0.9, 1 + 0.5 * side)], {"taufac": 0.2, "sstol": 0.5}),
    ],
)
@pytest.mark.parametrize("side", [0.98, 1.02])
def test_the_reduction_of_the_sum(threshold, levels, options, side):
    terraces(*levels(side), **options)


@pytest.mark.parametrize(("ratio", "taken"), [(0.98e-4, False), (1.02e-4, True)])
def test_a_step_is_taken_if_it_gains_a_ten_thousandth_of_its_promise(ratio, taken):
    assert (terraces((0.1, 1 - ratio), maxit=1).beta[0] < 0.1) == taken


@pytest.mark.parametrize(("ratio", "doublings"), [(0.74, 0), (0.76, 1)])
def test_a_step_is_doubled_if_it_gains_three_quarters_of_its_promise(ratio, doublings):
    result = terraces((0.9, 1 - 0.36 * ratio), taufac=0.2, maxit=1)
    assert result.iwork[diwinf(1, 1, 1).int2i - 1] == doublings


@pytest.mark.parametrize("taufac", [0.905, 0.915])
def test_a_full_step_may_pass_the_radius_by_a_tenth(taufac):
    result = terraces((0.5, 0.5), taufac=taufac, maxit=1)
    assert (abs(result.beta[0]) < 1e-9) == (taufac > 1 / 1.1)


@pytest.mark.parametrize(("ratio", "info"), [(1.98, 1), (2.02, 4)])
def test_a_gain_of_more_than_twice_the_promise_is_no_convergence(ratio, info):
    def f(b, x):  # the first step promises a quarter of the sum
        return np.array([b[0], 3**0.5] if b[0] > 0.1 else [0, np.sqrt(4 - ratio)])

    assert same_path(f, lambda b, x: [1, 0], [1.0], ndigit=15, sstol=0.9, maxit=1).info == info


def test_no_step_is_short_enough_for_a_partol_of_zero_but_none():
    bounds = {"lower": [1.0], "upper": [9.0]}
    assert terraces(partol=0.0, ndigit=15, **bounds).info == 3


@pytest.mark.parametrize("seed", range(40))
def test_rough_searches_from_afar(seed):
    """Their steps are damped, doubled and cut in every way."""
    rng, x = np.random.default_rng(seed), np.linspace(0.5, 4, 6)

    def f(b, x):
        return b[0] * np.exp(b[1] * x) + np.sin(b[2] * x) - (2 + np.arange(6) ** 2)

    def by_beta(b, x):
        return [np.exp(b[1] * x), b[0] * x * np.exp(b[1] * x), x * np.cos(b[2] * x)]

    def by_x(b, x):
        return b[0] * b[1] * np.exp(b[1] * x) + b[2] * np.cos(b[2] * x)

    options = {"ndigit": 15, "maxit": 4, "taufac": rng.choice([1, 0.3, 0.01])}
    options["sclb"] = 10 ** rng.uniform(-1.5, 1.5, 3)
    beta = rng.uniform([0.5, -1, 0.2], [5, 1, 3]).tolist()
    same_path(f, by_beta, beta, x, by_x if seed % 2 else None, rel=1e-6, **options)


def check(f, claim, beta=1.0, **options):
    """The checker's code for a claimed slope."""
    fortran, their_calls, ours, calls = both(f, lambda b, x: claim, [beta], maxit=1, **options)
    assert ours.iwork[:2].tolist() == fortran.iwork[:2].tolist()
    return ours.iwork[1], their_calls[:, 0] - beta, calls[:, 0] - beta


@pytest.mark.parametrize(("error", "code"), [(0.0099, 0), (0.0101, 6), (0.049, 6), (0.051, 7)])
def test_a_claim_must_have_a_quarter_of_the_digits_or_else_two(error, code):
    assert check(lambda b, x: (b[0] - 1) * (1 + error) + 1e-9, 1.0, ndigit=8)[0] == code


def seeded_cubic(seed):
    """The arguments of `check`."""
    rng = np.random.default_rng(seed)
    cubic = rng.choice([0, 1, 1], 4) * 10 ** rng.uniform([-3, -3, -8, -3], [8, 10, 2, 9])
    cubic[3] += 1e-3
    beta, error = rng.choice([0, 1, -3.7, 1e-3]), 10 ** rng.uniform(-5, 0)
    claim = rng.choice([cubic[2], 0, cubic[2] * (1 + error), 1], p=[0.2, 0.1, 0.6, 0.1])
    options = {"ndigit": int(rng.choice([15, 11, 8, 4]))}
    if seed % 2:
        options["stpb"] = [10 ** rng.uniform(-15, -1)]
    return {
        "f": lambda b, x: np.polyval(cubic, b[0] - beta),
        "claim": claim,
        "beta": beta,
    } | options


# The last seeds lie close to the limits of the excuses for curvature.
@pytest.mark.parametrize(
    "seeds", [*(range(k, k + 50) for k in range(0, 400, 50)), (629, 1413, 2606, 4289, 6211, 8664)]
)
def test_the_checker_s_steps_and_codes_on_seeded_cubics(seeds):
    for seed in seeds:
        _, theirs, ours = check(**seeded_cubic(seed))
        np.testing.assert_allclose(ours[:7], theirs[:7], rtol=1e-9, err_msg=str(seed))


@pytest.mark.parametrize("central", [False, True])
@pytest.mark.parametrize("spread", [9.9, 10.0])
@pytest.mark.parametrize("zero", [False, True])
def test_default_scales_and_steps(spread, zero, central):
    beta, x = [1.0, spread, 0.0 if zero else 2.0], [0.0 if zero else 2.0, 1.0, spread, 5.0]
    # An exact fit would end at zero, where differences are mostly rounding. With these data a
    # change in the last bit of f moves rcond by 3e-8, and the calls by 2e-12.
    y = np.array([4.0, 8.0, 30.0, 9.0])
    options = {
        "by_x": lambda b, x: b[1],
        "central": central,
        "ndigit": 9,
        "maxit": 1,
        "taufac": 0.1,
    }
    options |= {"lower": [-99.0] * 3, "upper": [99.0] * 3}
    same_path(lambda b, x: b[0] + b[1] * x + b[2] * x * x - y, None, beta, x, **options)


def test_a_variable_that_is_all_zeros_has_a_scale_of_one():
    def f(b, x):  # with no exact fit, in which rounding would decide whether the sum is zero
        return b[0] + 2 * x + [0, 1]

    options = {"ndigit": 15, "maxit": 1, "taufac": 0.1}
    same_path(f, lambda b, x: 1, [1.0], [0.0, 0.0], lambda b, x: 2, **options)
