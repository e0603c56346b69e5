"""Fits with active bounds, beside `least_squares` over beta and delta together."""

import pickle
import warnings
from functools import cache

import numpy as np
import pytest
from scipy.optimize import least_squares, lsq_linear

from tests.odrpack.problems import (
    GROWTH,
    Level,
    as_fcn,
    fit_growth,
    is_well_posed,
    random_problem,
    solve,
)
from vintagefit.odrpack import odr

X = np.arange(1.0, 9.0)
Y = np.array([3.1, 4.8, 7.2, 9.0, 10.9, 13.2, 14.8, 17.1])
LINE = as_fcn(lambda b, x: b[0] * x + b[1], lambda b, x: np.vstack([x, x**0]), lambda b, x: b[0])


def fit_line(fcn=LINE, **changes):
    arguments = {"beta": [1.0, 1.0], "y": Y, "x": X, "we": 25.0, "wd": 100.0, "iprint": 0}
    return odr(fcn, 8, 1, 2, 1, **(arguments | {"upper": [1.7, np.inf]} | changes))


def roots(weights, n, k):
    """(n, k, k) factors of weights in any structured form."""
    if weights is None or weights.flat[0] < 0:
        weights = np.full((1, 1, k), 1.0 if weights is None else -weights.flat[0])
    values, vectors = np.linalg.eigh(weights * np.eye(k) if weights.shape[1] == 1 else weights)
    return np.broadcast_to(np.sqrt(values)[:, :, None] * vectors.transpose(0, 2, 1), (n, k, k))


def by_least_squares(model, a):
    """Beta and the least sum. An implicit `Level` is solved for its last variables."""
    n, m, p, q = a["n"], a["m"], a["np_"], a["nq"]
    we, wd = roots(a["we"], n, q), roots(a["wd"], n, m)
    free = np.r_[a.get("ifixb", np.ones(p)), np.broadcast_to(a.get("ifixx", 1), (n, m)).flat] > 0
    free[p:] &= a["job"] % 10 < 2
    if implicit := isinstance(model, Level):
        free[p:].reshape(n, m)[:, -q:] = False
    unknowns = np.r_[a["beta"], np.zeros(n * m)]

    def residuals(values):
        unknowns[free] = values
        beta, delta = unknowns[:p], unknowns[p:].reshape(n, m).copy()
        eps = model(beta, (a["x"] + delta).T).T - a["y"]
        if implicit:
            delta[:, -q:], eps = eps, 0 * eps
        return np.r_[(we @ eps[..., None]).flat, (wd @ delta[..., None]).flat]

    wide = np.full(n * m, np.inf)
    bounds = np.r_[a["lower"], -wide][free], np.r_[a["upper"], wide][free]
    found = least_squares(residuals, unknowns[free], bounds=bounds, ftol=1e-11, xtol=1e-11)
    unknowns[free] = found.x
    return unknowns[:p], 2 * found.cost


@cache
def bounded_problem(seed):
    """One or two bounds cut the minimum off. Starts may lie on these, or on others."""
    model, a = random_problem(seed, bounds=False)
    rng, best = np.random.default_rng([seed, 1]), solve(model, a).beta
    lower, upper = np.full((2, a["np_"]), [[-np.inf], [np.inf]])
    order = rng.permutation(np.flatnonzero(a.get("ifixb", np.ones(a["np_"]))))
    cutting = rng.integers(1, 3)
    for k in order[:cutting]:
        side = rng.choice([-1, 1])
        bound = (upper if side < 0 else lower)[k] = best[k] * (1 + side * rng.uniform(0.02, 0.1))
        a["beta"][k] = bound * (1 + side * rng.choice([0, 0.1]))
    for k in order[cutting:][:1]:
        (lower if a["beta"][k] < best[k] else upper)[k] = a["beta"][k]
    a |= {"lower": lower, "upper": upper, "maxit": 200}
    return model, a, *by_least_squares(model, a)


SEEDS = [seed for seed in range(30) if is_well_posed(seed)]


def total(result, a):
    return result.sum_square_delta if a["job"] % 10 == 1 else result.sum_square


@pytest.mark.parametrize("seed", SEEDS)
def test_the_minimum_is_that_of_least_squares(seed):
    model, a, beta, least = bounded_problem(seed)
    result = solve(model, a, along_bounds=True)
    assert result.converged
    assert result.beta == pytest.approx(beta, rel=3e-4)
    assert total(result, a) == pytest.approx(least, rel=1e-3 if a["job"] % 10 == 1 else 1e-7)
    assert np.all((a["lower"] <= result.beta) & (result.beta <= a["upper"]))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_stall_is_not_called_converged_and_a_restart_goes_on(seed):
    model, a, beta, least = bounded_problem(seed)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        first = solve(model, a, maxit=40)
    assert len(caught) == (first.info % 10 != 4 and not first.converged)
    if first.converged:
        assert total(first, a) <= least * (1 + 1e-6)
    stored = {"work": first.work, "iwork": first.iwork, "job": 10000 + a["job"]}
    assert solve(model, a, along_bounds=True, **stored).beta == pytest.approx(beta, rel=3e-4)


@pytest.mark.parametrize("seed", [0, 1, 2, 9, 10, 11])
def test_single_iterations_add_up_to_one_call(seed):
    model, a, _, _ = bounded_problem(seed)
    job = a["job"] // 1000 * 1000 + 200 + a["job"] % 100
    whole = solve(model, a, job=job, along_bounds=True)
    step = solve(model, a, job=job, along_bounds=True, maxit=1)
    while step.info % 10 == 4 and step.niter <= whole.niter:
        stored = {"work": step.work, "iwork": step.iwork, "job": 10000 + job}
        step = solve(model, a, along_bounds=True, maxit=1, **stored)
    assert (step.niter, step.beta.tolist()) == (whole.niter, whole.beta.tolist())


@pytest.mark.parametrize("job", [0, 10, 20, 30, 2, 12, 22, 32, 200])
def test_a_line_whose_slope_is_held(job):
    result = fit_line(job=job, along_bounds=True)
    assert result.converged
    assert result.beta[0] == 1.7
    assert result.beta[1] == pytest.approx(np.mean(Y - 1.7 * X), rel=1e-5)


def test_by_default_a_stall_keeps_its_info_and_counts_but_warns():
    calls = []

    def counted(*arguments):
        calls.append(arguments[7].copy())
        return LINE(*arguments)

    with pytest.warns(RuntimeWarning, match="along_bounds=True") as caught:
        result = fit_line(counted)
    assert caught[0].filename == __file__
    assert (result.info, result.converged) == (1, False)
    assert result.beta == pytest.approx([1.7, 1.053], abs=1e-3)
    assert "stalled" in result.stop_reason
    assert not pickle.loads(pickle.dumps(result)).converged
    assert result.nfev == len(calls) - 1
    assert max(beta[0] for beta in calls) == 1.7


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("along_bounds", [False, True])
def test_true_minima_raise_no_doubt(along_bounds):
    corner = fit_line(beta=[0, 0], upper=[1.7, 0.5], job=2, along_bounds=along_bounds)
    assert corner.converged
    assert corner.beta.tolist() == [1.7, 0.5]
    assert fit_line(y=1.5 * X + 0.3, along_bounds=along_bounds).converged
    assert fit_line(upper=[3, 3], partol=0.1, along_bounds=along_bounds).converged
    wide, free = fit_line(upper=[9, 9], along_bounds=along_bounds), fit_line(upper=None)
    assert (wide.nfev, wide.beta.tolist()) == (free.nfev, free.beta.tolist())


@pytest.mark.parametrize("upper", [[1.9, np.inf], [np.inf, np.inf]])
@pytest.mark.parametrize("job", [30, 32])
def test_a_restart_with_wider_bounds_leaves_the_old_ones(upper, job):
    first = fit_line(job=job, along_bounds=True)
    stored = {"work": first.work, "iwork": first.iwork, "job": 10000 + job}
    again = fit_line(upper=upper, along_bounds=True, **stored)
    assert again.beta == pytest.approx(fit_line(upper=upper, job=job, along_bounds=True).beta, 1e-5)


def test_equal_bounds_hold_a_parameter():
    bounds = {"lower": [1.0, -9], "upper": [1.0, 9], "ndigit": 15}
    result = fit_line(job=30, along_bounds=True, **bounds)
    assert result.beta == pytest.approx([1.0, np.mean(Y - X)])


@pytest.mark.filterwarnings("ignore:the fit dropped")
@pytest.mark.parametrize("upper", [[1.2, 9], [9, 0.2]])
def test_a_dropped_parameter_stands_in_for_a_held_one(upper):
    twins = as_fcn(lambda b, x: (b[0] + b[1]) * x, lambda b, x: np.vstack([x, x]))
    result = fit_line(twins, beta=[1, 0.1], upper=upper, job=32, along_bounds=True)
    assert result.beta.sum() == pytest.approx(X @ Y / (X @ X))


def test_an_implicit_model_is_satisfied_although_beta_stands_still():
    line = as_fcn(lambda b, x: b[0] * x[0] + b[1] - x[1])
    options = {"wd": [1e6, 2.5e5], "job": 1, "upper": [1.7, 1.5], "iprint": 0}
    result = odr(line, 8, 2, 2, 1, [1, 1], None, np.c_[X, Y], along_bounds=True, **options)
    assert result.converged
    assert result.fn == pytest.approx(0, abs=1e-3)


def test_the_simple_example_ends_at_its_minimum():
    x, y = np.array([0.982, 1.998, 4.978, 6.01]), [2.7, 7.4, 148.0, 403.0]
    arguments = GROWTH, 4, 1, 2, 1, [2.0, 0.5], y, x
    result = odr(*arguments, lower=[0, 0], upper=[10, 0.9], iprint=0, along_bounds=True)
    held = odr(*arguments[:5], [2.0, 0.9], y, x, ifixb=[1, 0], iprint=0)
    assert result.beta == pytest.approx(held.beta, rel=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_a_linear_model_in_a_tight_box_takes_one_step(seed):
    rng, n = np.random.default_rng(seed), 9000 if seed == 0 else 12
    basis = rng.normal(size=(n, 6)) + rng.normal(size=(n, 1)) * 3
    y = basis @ rng.normal(size=6)
    lower, upper = -rng.uniform(0, 1, 6), rng.uniform(0, 1, 6)
    start = np.choose(rng.integers(3, size=6), [lower, upper, 0])
    fcn = as_fcn(lambda b, x: basis @ b, lambda b, x: basis.T)
    options = {"lower": lower, "upper": upper, "job": 32, "maxit": 1, "iprint": 0}
    result = odr(fcn, n, 1, 6, 1, start, y, y, along_bounds=True, **options)
    assert result.beta == pytest.approx(lsq_linear(basis, y, (lower, upper), "bvls").x, abs=1e-9)


def fit_exponential(**changes):
    x, y = [0.3, 0.6, 1.2, 2.7, 3.3], [2.6, 2.9, 4.5, 10.3, 14.3]
    given = {"n": 5, "x": x, "y": y, "beta": [1, 0.5], "lower": [0, 0], "upper": [1.8, 2]}
    return fit_growth(**given | {"job": 30} | changes)


def test_a_step_that_a_bound_lets_double_without_end_is_named_and_taken():
    # The last doublings change the sum in its last bit, so rounding decides whether the third
    # iteration runs out of trials or a later one. Some of these starts give the third.
    with pytest.warns(RuntimeWarning, match=r"upper bound 1.8 of beta\[0\].*along_bounds") as said:
        results = [fit_exponential(beta=[1 + k * 1e-15, 0.5]) for k in range(40)]
    assert len(said) == len(results)
    result = min(results, key=lambda result: result.niter)
    assert (result.info, result.niter, result.converged) == (60000, 3, False)
    assert result.beta == pytest.approx([1.8, 0.63394418], abs=1e-8)  # the Fortran's
    assert "upper bound 1.8 of beta[0]" in result.stop_reason
    assert "acceptable" not in result.stop_reason
    assert result.sum_square == pytest.approx(np.sum(result.eps**2) + np.sum(result.delta**2))
    assert result.fn == pytest.approx(1.8 * np.exp(result.beta[1] * result.xplusd))

    best = fit_exponential(along_bounds=True)
    again = fit_exponential(job=10030, work=result.work, iwork=result.iwork, along_bounds=True)
    assert (best.converged, again.converged) == (True, True)
    assert again.beta == pytest.approx(best.beta, rel=1e-5)
    assert best.sum_square < result.sum_square
