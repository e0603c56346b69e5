from pathlib import Path

import numpy as np
import pytest

from tests.odrpack.problems import (
    GROWTH,
    X,
    Y,
    as_fcn,
    fit_growth,
    growth,
    growth_by_beta,
    growth_by_x,
    is_well_posed,
    random_problem,
    solve,
)
from vintagefit.odrpack import diwinf, dwinf

STORED = Path(__file__).resolve().parents[2] / "fixtures" / "odrpack"


@pytest.mark.parametrize("seed", list(filter(is_well_posed, range(60))))
def test_stepping_through_files_ends_where_one_run_does(seed, tmp_path):
    model, arguments = random_problem(seed)
    job = arguments["job"] // 1000 * 1000 + 100 + arguments["job"] % 100
    whole = solve(model, arguments, job=job, maxit=100)
    step = solve(model, arguments, job=job, maxit=1)
    while step.info % 10 == 4 and step.niter < 100:
        saved = {}
        for name in ("beta", "work", "iwork"):
            np.savetxt(tmp_path / name, getattr(step, name))
            saved[name] = np.loadtxt(tmp_path / name)
        step = solve(model, arguments, job=10000 + job, maxit=1, **saved)
    assert (step.info, step.niter) == (whole.info, whole.niter)
    assert np.array_equal(step.beta, whole.beta)
    assert np.array_equal(step.delta, whole.delta)
    assert np.array_equal(step.sd_beta, whole.sd_beta)
    if job % 10 != 1:
        assert step.nfev == whole.nfev


def test_work_stored_by_the_first_release_restarts():
    work, iwork = (np.loadtxt(STORED / f"growth-{name}.txt") for name in ("work", "iwork"))
    resumed, whole = fit_growth(job=10030, work=work, iwork=iwork), fit_growth(job=30)
    assert (resumed.info, resumed.niter) == (whole.info, whole.niter)
    assert resumed.beta == pytest.approx(whole.beta, rel=1e-10)


def test_arrays_are_overwritten_in_place_and_only_as_far_as_needed():
    beta, delta = np.array([1.0, 0.8, 7.0]), np.full((12, 2), 7.0)
    work, iwork = np.full(500, 7.0), np.full(50, 7, dtype=np.int32)
    result = fit_growth(beta=beta, delta=delta, work=work, iwork=iwork)
    assert beta.tolist() == [*result.beta, 7.0]
    assert np.array_equal(delta[:9, :1], result.delta)
    assert np.count_nonzero(delta == 7) == 15
    assert work.tolist() == [*result.work, *[7.0] * (500 - len(result.work))]
    assert iwork.tolist() == [*result.iwork, *[7] * (50 - len(result.iwork))]


def test_a_restart_takes_ten_iterations_by_default():
    first = fit_growth(maxit=2)
    second = fit_growth(job=10000, work=first.work, iwork=first.iwork)
    assert second.iwork[diwinf(1, 2, 1).maxiti - 1] == 12
    assert second.converged


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"n": 8}, "these n, m, np and nq"),
        ({"ifixb": [1, 0]}, "ifixb"),
        ({"job": 10002}, "another method"),
        ({"we": 4.0}, "we is not that"),
        ({"x": 1.1 * X}, "x is not that"),
        ({"work": np.zeros(500)}, "does not come from a fit"),
    ],
)
def test_a_restart_of_another_problem_is_refused(changes, cause):
    first = fit_growth(maxit=2)
    with pytest.raises(ValueError, match=cause):
        fit_growth(**({"job": 10000, "work": first.work, "iwork": first.iwork} | changes))


@pytest.mark.parametrize(
    ("changes", "cause"), [({"ifixb": [1, 0]}, "ifixb"), ({"beta": [2.0, 0.8]}, "fixed elements")]
)
def test_a_restart_with_other_fixed_parameters_is_refused(changes, cause):
    first = fit_growth(maxit=2, ifixb=[0, 1])
    again = {"job": 10000, "work": first.work, "iwork": first.iwork, "ifixb": [0, 1]}
    with pytest.raises(ValueError, match=cause):
        fit_growth(**(again | changes))


def test_a_restart_takes_work_with_eight_digits():
    first = fit_growth(maxit=2, ifixb=[0, 1], beta=[np.e, 0.8], job=30)
    work = [float(f"{value:.7e}") for value in np.clip(first.work, -1e300, 1e300)]
    again = fit_growth(ifixb=[0, 1], beta=[np.e, 0.8], job=10030, work=work, iwork=first.iwork)
    assert again.beta == pytest.approx(fit_growth(ifixb=[0, 1], beta=[np.e, 0.8]).beta, rel=1e-5)


def test_a_fit_that_never_began_says_so_at_a_restart():
    first = fit_growth(lambda *arguments: -1)
    with pytest.raises(ValueError, match="stopped before its search began"):
        fit_growth(job=10000, work=first.work, iwork=first.iwork)


def test_a_restart_does_not_forget_that_the_derivatives_are_wrong():
    wrong = as_fcn(growth, lambda beta, x: 2 * growth_by_beta(beta, x), growth_by_x)
    first = fit_growth(wrong, job=20)
    assert first.info == 41000
    again = {"work": first.work.tolist(), "iwork": first.iwork.tolist(), "maxit": 100}
    assert fit_growth(wrong, job=10020, **again).info // 1000 == 1
    assert fit_growth(wrong, job=10000, **again).info < 4


def test_standard_errors_are_never_those_of_an_earlier_point():
    def stops_at_the_second_jacobian(*arguments):
        moved = arguments[12] > 3 and arguments[7][0] != first.beta[0]
        return -1 if moved else GROWTH(*arguments)

    first = fit_growth(maxit=1)
    again = {"work": first.work.tolist(), "iwork": first.iwork.tolist()}
    for fcn, job in (GROWTH, 10200), (stops_at_the_second_jacobian, 10030):
        result = fit_growth(fcn, job=job, **again)
        assert result.sum_square < first.sum_square
        assert (result.sd_beta.any(), result.cov_beta.any(), result.res_var) == (False, False, 0)
    assert np.array_equal(fit_growth(job=10200, maxit=0, **again).sd_beta, first.sd_beta)


def test_maxit_may_be_any_size():
    iwork = np.zeros(40, dtype=np.int32)
    first = fit_growth(maxit=10**30, iwork=iwork)
    assert iwork[diwinf(1, 2, 1).maxiti - 1] == 2**31 - 1
    assert fit_growth(job=10000, maxit=2**63 - 1, work=first.work, iwork=iwork).converged


def test_an_iwork_too_narrow_for_its_values_is_left_alone():
    iwork = np.zeros(40, dtype=np.int8)
    assert fit_growth(job=200, iwork=iwork).converged
    assert not iwork.any()


def test_lengths_are_the_guides():
    n, m, p, q, we = 11, 3, 5, 2, 11 * 2 * 2
    both = 18 + 13 * p + p * p + m + m * m + 4 * n * q + 2 * n * q * p + 5 * q + q * (p + m) + we
    assert dwinf(n, m, p, q, 11, 2, True).lwkmn == both + 6 * n * m + 2 * n * q * m + q * q
    assert dwinf(n, m, p, q, 11, 2, False).lwkmn == both + 2 * n * m
    assert dwinf(n, m, p, q, 11, 2, False).fjacdi == 1
    assert dwinf(n, m, p, q, 1, 1, True).etai == 2 * n * m + 2 * n * q + p + p * p + 6
    assert diwinf(m, p, q).liwkmn == 20 + 2 * p + q * (p + m)
    assert diwinf(m, p, q).istopi == q * p + q * m + p + 3
    assert set(dwinf(0, m, p, q, 1, 1, True)) == set(diwinf(0, p, q)) == {1}


def test_work_holds_what_the_guide_says():
    result = fit_growth(job=30, we=np.full(9, 4.0), lower=[0, 0], upper=[5, 1])
    at, (a, b), x = dwinf(9, 1, 2, 1, 9, 1, True), result.beta, result.xplusd[:, 0]
    expected = {
        "deltai": x - X,
        "epsi": a * np.exp(b * x) - Y,
        "fni": a * np.exp(b * x),
        "sdi": result.sd_beta,
        "vcvi": result.cov_beta.ravel(),
        "rvari": [result.sum_square / 7, np.sum(4 * result.eps**2 + result.delta**2)],
        "beta0i": [1.0, 0.8, a, b],
        "fjacbi": 2 * np.concatenate([np.exp(b * x), a * x * np.exp(b * x)]),
        "fjacdi": 2 * a * b * np.exp(b * x),
        "we1i": [2.0] * 9,
        "loweri": [0, 0, 5, 1],
    }
    for name, values in expected.items():
        assert result.work[getattr(at, name) - 1 :][: len(values)] == pytest.approx(values), name


@pytest.mark.parametrize("call", [1, 3, 6, 7])  # the start, NDIGIT, the Jacobian, the first trial
def test_work_after_an_early_stop(call):
    seen = []

    def fcn(*arguments):
        seen.append((arguments[7].copy(), arguments[8][:, 0] - X))
        return -1 if len(seen) == call else GROWTH(*arguments)

    result, at = fit_growth(fcn, job=30), dwinf(9, 1, 2, 1, 1, 1, True)
    assert result.work[at.beta0i - 1 :][:2].tolist() == [1.0, 0.8]
    status = result.iwork[diwinf(1, 2, 1).ifix2i - 1 :][:2].tolist()
    assert status == ([1, 1] if call == 7 else [-2, -2])  # no parameters were estimated
    if call == 7:
        assert np.array_equal(result.work[at.betani - 1 :][:2], seen[-1][0])
        assert result.work[at.deltni - 1 :][:9] == pytest.approx(seen[-1][1])


def test_a_negative_ifixb_after_the_first_is_free_as_the_guide_says():
    assert np.array_equal(fit_growth(ifixb=[1, -1], we=4.0).sd_beta, fit_growth(we=4.0).sd_beta)
