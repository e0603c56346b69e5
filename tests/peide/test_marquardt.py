import numpy as np
import pytest

from vintagefit.peide.original import marquardt

X = np.arange(-5.0, 6.0, 2.0)
Y = np.array([127.0, 151.0, 379.0, 421.0, 460.0, 426.0])


def funct(m, n, par, rv):
    rv[:] = par[0] + par[1] * np.exp(par[2] * X) - Y
    return True


def jacobian(m, n, par, rv, jac, locfunct):
    growth = np.exp(par[2] * X)
    jac[:] = np.column_stack([np.ones(6), growth, X * par[1] * growth])


def example(funct=funct, jacobian=jacobian, limit=75):
    par, rv = np.array([580.0, -180.0, -0.16]), np.zeros(6)
    jjinv, out = np.zeros((3, 3)), np.full(8, 9.0)
    in_ = np.array([1e-14, 0, 0, 1e-4, 1e-1, limit, 1e-2])
    marquardt(6, 3, par, rv, jjinv, funct, jacobian, in_, out)
    return par, rv, jjinv, out


def test_the_example_of_the_numal_manual():
    """Section 5.1.3.1.3 prints these counts and figures."""
    par, rv, jjinv, out = example()
    assert list(out[[1, 4, 5]]) == [0, 23, 22]
    assert par == pytest.approx([523.2, -156.8, -0.1998], rel=3e-4)
    assert [out[2], np.linalg.norm(rv)] == pytest.approx([115.7156] * 2, abs=1e-4)
    assert [out[7], np.linalg.cond(jjinv)] == pytest.approx([7.220828e7] * 2, rel=2e-7)


def differences(m, n, par, rv, jac, locfunct):
    for j, step in enumerate(np.diag(1e-7 * par)):
        moved = np.zeros(m)
        locfunct(m, n, par + step, moved)
        jac[:, j] = (moved - rv) / step[j]


def test_the_calls_that_a_jacobian_makes_are_counted_and_limited():
    par, _, _, out = example(jacobian=differences, limit=200)
    assert list(out[[1, 4, 5]]) == [0, 23 + 3 * 22, 22]
    assert par == pytest.approx([523.2, -156.8, -0.1998], rel=3e-4)
    _, _, jjinv, out = example(jacobian=differences, limit=3)
    assert list(out[[1, 4, 5, 6]]) == [1, 3, 0, 0]
    assert np.isnan(jjinv).all()


@pytest.mark.parametrize(("good", "counts"), [(0, [3, 1, 0]), (1, [2, 2, 0]), (3, [2, 4, 2])])
def test_funct_delivers_false(good, counts):
    answers = iter([True] * good + [False])
    out = example(lambda *arguments: funct(*arguments) and next(answers))[3]
    assert list(out[[1, 4, 5]]) == counts


def test_more_unknowns_than_residuals_are_refused():
    arrays = np.zeros(3), np.zeros(2), np.zeros((3, 3))
    with pytest.raises(ValueError, match="2 residuals cannot determine 3"):
        marquardt(2, 3, *arrays, funct, jacobian, np.ones(7), np.zeros(7))


def lambdas(gains, lambda0=1e-2, precision=1e-14, relative=0.0, absolute=0.0):
    """The lambda of each trial, and `out`, when J is 1 and the gains are dictated.

    A gain is a share of the promised one, r**2 / (1 + lambda); below 0.01 it is rejected.
    """
    seen, shares, best = [], iter(gains), {}

    def funct(m, n, par, rv):
        rv[0] = 1.0
        if best:
            seen.append(best["r"] / (best["par"] - par[0]) - 1)
            rv[0] = best["r"] * np.sqrt(1 - next(shares, np.nan) / (1 + seen[-1]))
        return not np.isnan(rv[0])

    def jacobian(m, n, par, rv, jac, locfunct):
        jac[0, 0], best["r"], best["par"] = 1.0, rv[0], par[0]

    in_, out = np.array([precision, 0, 0, relative, absolute, 99, lambda0]), np.zeros(8)
    marquardt(1, 1, np.zeros(1), np.zeros(1), np.zeros((1, 1)), funct, jacobian, in_, out)
    return seen, out


@pytest.mark.parametrize(("share", "second"), [(0.0099, 0.1), (0.0101, 0.005)])
def test_a_step_must_gain_a_hundredth_of_its_promise(share, second):
    assert lambdas([share])[0] == pytest.approx([0.01, second])


def test_lambda_is_halved_only_by_a_step_accepted_at_the_first_try():
    seen, _ = lambdas([0.5, 0, 0, 0.5, 0.5])
    assert seen == pytest.approx([0.01, 0.005, 0.05, 0.5, 0.5, 0.25])


@pytest.mark.parametrize(("lambda0", "floor"), [(1.0, 0.1), (1e-8, 1e-8)])
def test_a_rejection_lifts_lambda_to_its_floor(lambda0, floor):
    seen, _ = lambdas([0.1] * 8 + [0], lambda0)
    assert seen[-1] == pytest.approx(floor, rel=1e-4, abs=0)


@pytest.mark.parametrize(("precision", "trials"), [(1.1e-14, 17), (1e-14, 18), (1e-6, 10)])
def test_the_search_gives_up_when_lambda_has_drowned_the_jacobian(precision, trials):
    """The trials are -ln(precision * lambda0 / 10) / 2.30, rounded up."""
    seen, out = lambdas([-1] * 30, precision=precision)
    assert (len(seen), out[1], out[2]) == (trials, 4, 1)


@pytest.mark.parametrize(("factor", "status"), [(1.01, 0), (0.99, 2)])
@pytest.mark.parametrize(
    ("after", "name", "tolerance"),
    [(0.8, "relative", 0.25), (0.8, "absolute", 0.2**0.5), (0.09, "absolute", 0.3)],
)
def test_the_search_ends_at_a_small_gain_or_a_small_sum(after, name, tolerance, factor, status):
    _, out = lambdas([(1 - after) * 1.01], **{name: factor * tolerance})
    assert (out[1], out[5]) == (status, 1)
    assert out[[2, 3, 6]] == pytest.approx([after**0.5, 1, 1 - after**0.5])


def test_without_tolerances_the_search_ends_at_an_exact_fit():
    _, out = lambdas([2.0], lambda0=1.0)
    assert list(out[[1, 2, 4]]) == [0, 0, 2]


@pytest.mark.parametrize("residual", [0.0, 3.0])
def test_a_jacobian_of_zeros_ends_the_search_where_it_began(residual):
    par, out, in_ = np.ones(1), np.zeros(8), np.array([1e-14, 0, 0, 0, 0, 9, 1e-2])
    arrays = par, np.full(1, residual), np.zeros((1, 1))
    marquardt(1, 1, *arrays, lambda *_: True, lambda *_: None, in_, out)
    assert [*par, *out[1:7]] == [1, 0, residual, residual, 2, 1, 0]


def test_the_last_improvement_is_nan_where_the_algol_took_the_root_of_a_negative_number():
    def far_worse_after_the_start(m, n, par, rv):
        funct(m, n, par, rv)
        rv *= 1 if par[0] == 580 else 100
        return True

    out = example(far_worse_after_the_start, limit=3)[-1]
    assert (out[1], np.isnan(out[6])) == (1, True)
