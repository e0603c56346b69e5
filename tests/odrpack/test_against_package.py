"""Seeded random problems beside the `odrpack` package, which wraps the Fortran."""

import io

import numpy as np
import pytest

from tests.odrpack.problems import Ridges, as_fcn, is_well_posed, random_problem, solve
from vintagefit.odrpack import odr

odrpack = pytest.importorskip("odrpack")

TASKS = ("explicit-ODR", "implicit-ODR", "OLS")
# The package always has user derivatives checked, and the covariance computed afresh.
SEEDS = [seed for seed in range(240) if seed // 3 % 4 < 3 and is_well_posed(seed)]


def spread(table, n):
    """An (1 or n, k) argument in the package's form."""
    return None if table is None else np.broadcast_to(table, (n, table.shape[1])).T.squeeze().copy()


def weights(array, n):
    if array is None or array.flat[0] < 0:
        return None if array is None else float(-array.flat[0])
    if array.shape[1] == 1:
        return spread(array[:, 0], n)
    return np.broadcast_to(array, (n, *array.shape[1:])).T.copy()


def by_package(model, a):
    n, derivatives = a["n"], a["job"] // 10 % 10
    options = {"weight_y": weights(a["we"], n), "weight_x": weights(a["wd"], n)}
    options |= {"step_beta": a.get("stpb"), "step_delta": spread(a.get("stpd"), n)}
    options |= {"scale_beta": a.get("sclb"), "scale_delta": spread(a.get("scld"), n)}
    options |= {"taufac": a.get("taufac"), "ndigit": a.get("ndigit")}
    options |= {"delta0": spread(a.get("delta"), n), "bounds": (a.get("lower"), a.get("upper"))}
    if "ifixb" in a:
        options["fix_beta"] = a["ifixb"] == 0
    if "ifixx" in a:
        options["fix_x"] = spread(a["ifixx"], n) == 0
    if derivatives == 2:
        options["jac_beta"] = lambda x, beta: model.by_beta(beta, x).squeeze()
        options["jac_x"] = lambda x, beta: model.by_x(beta, x).squeeze()
    return odrpack.odr_fit(
        lambda x, beta: model(beta, x).squeeze(),
        spread(a["x"], n),
        spread(a["y"], n),
        a["beta"],
        task=TASKS[a["job"] % 10],
        diff_scheme="central" if derivatives == 1 else "forward",
        maxit=100,
        **options,
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_estimates_and_standard_errors(seed):
    model, arguments = random_problem(seed)
    job = arguments["job"] // 1000 * 1000 + arguments["job"] % 100
    ours, theirs = solve(model, arguments, job=job, maxit=100), by_package(model, arguments)
    # The search stops when the sum changes by 1.5e-8, which is 1e-4 for the parameters.
    assert np.all(abs(ours.beta - theirs.beta) <= 1e-3 * theirs.sd_beta)
    assert ours.sum_square_delta == pytest.approx(theirs.sum_square_delta, rel=1e-4)
    assert ours.irank == theirs.irank
    if job % 100 == 1:
        # Here the Fortran may take its last differences from a rejected point's values.
        theirs = by_package(model, arguments | {"job": job + 20})
    assert ours.cov_beta == pytest.approx(theirs.cov_beta, rel=1e-3, abs=1e-4 * ours.cov_beta.max())
    # Unlike the guide, the package sometimes gives a weightless observation a degree of freedom.
    if arguments["we"] is None or arguments["we"].all():
        assert ours.sd_beta == pytest.approx(theirs.sd_beta, rel=1e-4)


def test_iteration_counts_with_user_derivatives():
    compared = 0
    for seed in (seed for seed in SEEDS if seed // 3 % 4 == 2):
        model, arguments = random_problem(seed)
        theirs = by_package(model, arguments)
        unchecked = arguments["job"] // 1000 * 1000 + 30 + arguments["job"] % 10
        for job in (unchecked, unchecked - 10):
            out = io.StringIO()
            ours = solve(model, arguments, job=job, maxit=100, iprint=110, lunrpt=out, lunerr=0)
            unsure = steps_below_rounding(out.getvalue())
            assert ours.beta == pytest.approx(theirs.beta, rel=1e-7 if unsure else 1e-12), seed
            assert ours.rcond == pytest.approx(theirs.inv_condnum, rel=1e-6), seed
            assert abs(ours.niter - theirs.niter) <= unsure, seed
            compared += ours.niter == theirs.niter
    assert compared > 100


def steps_below_rounding(report):
    """Iterations whose gain is smaller than the sum's rounding, which decides on one more."""
    rows = [line.split() for line in report.splitlines() if line.rstrip().endswith(("YES", "NO"))]
    return sum(float(row[4]) < 1e-13 for row in rows)


@pytest.mark.parametrize(("m", "q", "method"), [(1, 1, 0), (1, 1, 2), (3, 2, 0)])
def test_long_problem_in_batches(m, q, method):
    rng, n = np.random.default_rng(m), 17_001 // q
    model = Ridges(rng.uniform(0.3, 1.0, (q, m)) / m)
    truth, x = np.array([*[2.0] * q, 1.5, 0.7]), rng.uniform(0.2, 4.0, (m, n))
    a = {"n": n, "m": m, "np_": q + 2, "nq": q, "beta": 1.1 * truth, "x": x.T, "taufac": 0.2}
    a |= {"y": (model(truth, x) + rng.normal(0, 0.03, (q, n))).T, "job": 20 + method, "we": None}
    a["wd"] = (np.eye(m) + 0.2) * rng.uniform(1, 2, (n, 1, 1))
    theirs, out = by_package(model, a), io.StringIO()
    ours = odr(as_fcn(model, model.by_beta, model.by_x), **a, iprint=110, lunrpt=out, lunerr=0)
    extra = 1 if method == 2 else 0  # its last gain is below rounding
    assert abs(ours.niter - theirs.niter) <= min(extra, steps_below_rounding(out.getvalue()))
    assert ours.nfev - ours.niter == theirs.nfev - theirs.niter
    assert ours.beta == pytest.approx(theirs.beta, rel=1e-10)
    assert ours.cov_beta == pytest.approx(theirs.cov_beta, rel=1e-8)
    assert ours.delta.T.squeeze() == pytest.approx(theirs.delta, abs=1e-10)


@pytest.mark.parametrize("degree", [1, 4, 9])
@pytest.mark.parametrize("job", [30, 32])
def test_long_problem_keeps_its_digits_at_any_condition(degree, job):
    """The normal equations would lose all of them at degree 9."""
    x = np.linspace(1, 3, 10_000)
    basis, y = np.vander(x, degree + 1), np.exp(x) + 0.01 * np.cos(1e3 * x)
    fcn = as_fcn(lambda beta, _: basis @ beta, lambda *_: basis.T, lambda *_: 0.0)
    result = odr(fcn, len(x), 1, degree + 1, 1, np.ones(degree + 1), y, x, job=job, iprint=0)
    inverse = np.linalg.pinv(basis)
    assert result.irank == 0
    assert result.fn[:, 0] == pytest.approx(basis @ np.linalg.lstsq(basis, y)[0], abs=1e-7)
    assert result.cov_beta == pytest.approx(inverse @ inverse.T, rel=1e-5)
