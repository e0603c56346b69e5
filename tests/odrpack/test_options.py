import numpy as np
import pytest
from scipy.optimize import least_squares

from tests.odrpack.problems import GROWTH, X, Y, as_fcn, fit_growth, growth, random_problem
from tests.odrpack.problems import growth_by_beta as by_beta
from tests.odrpack.problems import growth_by_x as by_x
from vintagefit.odrpack import diwinf, odr

pytestmark = pytest.mark.filterwarnings("ignore:the (fit dropped|search stalled)")
AT = diwinf(1, 2, 1)


def watching(calls, fcn=GROWTH):
    def watched(*arguments):
        calls.append(arguments[7])
        return fcn(*arguments)

    return watched


@pytest.mark.parametrize("job", [0, 10, 20, 30])
def test_the_fit_is_least_squares_in_beta_and_delta(job):
    def residuals(unknowns):
        return np.concatenate([2 * (growth(unknowns, X + unknowns[2:]) - Y), 3 * unknowns[2:]])

    peer = least_squares(residuals, [1.0, 0.8, *np.zeros(9)], "3-point", xtol=1e-14, ftol=1e-14)
    result = fit_growth(job=job, we=-4.0, wd=9.0, sstol=1e-14)
    assert [*result.beta, *result.delta[:, 0]] == pytest.approx(peer.x, abs=1e-6)
    assert result.cov_beta == pytest.approx(np.linalg.inv(peer.jac.T @ peer.jac)[:2, :2], rel=1e-4)
    assert result.res_var == pytest.approx(2 * peer.cost / 7)


def test_a_zero_weight_removes_the_observation():
    weighted = fit_growth(job=30, we=[0, *[1] * 8])
    without = fit_growth(job=30, n=8, x=X[1:], y=Y[1:])
    assert weighted.idf == 6
    assert weighted.sd_beta == pytest.approx(without.sd_beta, rel=1e-6)


def test_negative_means_default():
    unused = [-1, np.nan]
    result = fit_growth(
        we=[[[-1.0]]], wd=[[[0.0]]], ifixb=unused, ifixx=[[-1]], job=-1, ndigit=-1, taufac=-1.0,
        sstol=-1.0, partol=-1.0, maxit=-1, stpb=unused, stpd=[[-1.0]], sclb=unused, scld=[[0.0]],
    )  # fmt: skip
    assert np.array_equal(result.work, fit_growth().work)


def test_delta_may_start_in_work():
    work = np.zeros(300)
    work[:9] = 0.01
    result = fit_growth(job=1000, work=work, ifixx=[0, *[1] * 8], maxit=0)
    assert result.delta[:, 0].tolist() == [0, *[0.01] * 8]
    assert result.info == 4


@pytest.mark.parametrize(("job", "extra_calls"), [(0, 3), (100, 0), (200, 0)])
def test_covariance_options(job, extra_calls):
    result = fit_growth(job=job)
    assert result.nfev == fit_growth(job=200).nfev + extra_calls
    assert result.sd_beta == pytest.approx(fit_growth().sd_beta * (job < 200), rel=1e-3)


@pytest.mark.parametrize("job", [0, 10, 20, 2, 12, 22])
@pytest.mark.parametrize("width", [1.0, 1e-3, 3e-5])
@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("wrong", [1.0, 1.01])
def test_the_model_is_never_called_outside_the_bounds(job, width, side, wrong):
    calls, lower = [], np.array([1.0, 0.6])
    fcn = watching(calls, as_fcn(growth, lambda b, x: wrong * by_beta(b, x), by_x))
    fit_growth(fcn, job=job, beta=lower + side * width, lower=lower, upper=lower + width)
    assert len(calls) > 5
    assert np.all((lower <= calls) & (calls <= lower + width))


def test_an_active_bound_is_reached_and_recorded():
    result = fit_growth(beta=[1.0, 0.3], upper=[np.inf, 0.4])
    assert result.beta[1] == 0.4
    assert result.iwork[AT.boundi - 1 :].tolist() == [0, 1]


def test_a_parameter_without_influence_is_dropped():
    result = fit_growth(as_fcn(lambda b, x: growth(b[::2], x)), np_=3, beta=[1.0, 5.0, 0.8])
    assert (result.info, result.irank, result.beta[1], result.sd_beta[1]) == (11, 1, 5.0, 0.0)
    assert result.sd_beta[::2] == pytest.approx(fit_growth().sd_beta, rel=1e-4)
    assert result.iwork[diwinf(1, 3, 1).ifix2i - 1 :][:3].tolist() == [1, -1, 1]
    assert "dropped" in result.stop_reason


def test_one_of_two_dependent_parameters_is_dropped():
    def jacobian(b, x):
        return by_beta([b[0] + b[1], b[2]], x)[[0, 0, 1]]

    fcn = as_fcn(lambda b, x: growth([b[0] + b[1], b[2]], x), jacobian)
    result = fit_growth(fcn, np_=3, beta=[0.5, 0.5, 0.8], job=32, ndigit=14, taufac=0.1)
    assert result.irank == 1
    assert result.beta[:2].sum() == pytest.approx(fit_growth(job=32).beta[0], rel=1e-5)


def test_zero_rank_is_not_convergence():
    result = fit_growth(as_fcn(lambda b, x: x), job=2)
    assert result.info // 10 == 2
    assert not result.converged


def rejecting(test, istop):
    return lambda *arguments: istop if test(arguments[7], arguments[12]) else GROWTH(*arguments)


def test_a_positive_istop_sends_the_search_back():
    calls = []
    fcn = watching(calls, rejecting(lambda beta, _: beta[1] > 0.6, 1))
    result = fit_growth(fcn, beta=[1.0, 0.1])
    assert np.max(calls, axis=0)[1] > 0.6
    assert result.converged
    assert result.beta == pytest.approx(fit_growth().beta, rel=1e-5)


def test_a_rejected_last_point_is_flagged():
    result = fit_growth(rejecting(lambda beta, ideval: ideval == 2 and beta[0] != 1, 3))
    assert (result.info, result.istop, result.converged) == (102, 3, False)


def test_a_negative_istop_stops_at_the_best_point():
    calls = []
    result = fit_growth(watching(calls, rejecting(lambda *_: len(calls) > 13, -2)))
    assert (result.info, result.istop) == (51000, -2)
    assert result.sum_square < fit_growth(maxit=0).sum_square
    assert result.fn[:, 0] == pytest.approx(growth(result.beta, result.xplusd[:, 0]))


def test_derivatives_that_were_not_asked_for_do_no_harm():
    def eager(*arguments):
        return GROWTH(*arguments[:12], 111, *arguments[13:])

    assert np.array_equal(fit_growth(eager, job=100).sd_beta, fit_growth(job=100).sd_beta)


def test_checked_derivatives_with_a_fixed_parameter_do_not_stop_at_the_start():
    """The original's first step takes the wrong columns, here of the opposite sign."""
    fcn = as_fcn(lambda b, x: b[0] * x - b[1] * x * x, lambda b, x: np.vstack([x, -x * x]))
    result = fit_growth(fcn, job=22, ifixb=[0, 1], beta=[1.0, 1.0])
    assert result.beta[1] == pytest.approx(np.sum((X - Y) * X**2) / np.sum(X**4))


def line(b, x):
    return b[0] + b[1] * x


@pytest.mark.parametrize(
    ("code", "model", "claim", "options"),
    [
        (-1, line, 1.0, {"ifixb": [0, 1]}),
        (0, line, 1.0, {}),
        (1, lambda b, x: b[1] * x, 0.0, {}),
        (2, lambda b, x: 1e-6 * b[0] + b[1] * x, 0.0, {"stpb": [0.1, 0.1], "ndigit": 16}),
        (3, line, 0.0, {}),
        (4, line, 1e-12, {}),
        (
            5,
            lambda b, x: 1e6 * (b[0] - 1) ** 2 + line(b, x),
            1.001,
            {"ndigit": 16, "stpb": [1e-3] * 2},
        ),
        (6, line, 1.01, {}),
        (7, line, 2.0, {}),
        (8, line, 2.0, {"lower": [1 - 1e-6, 0], "upper": [1 + 1e-6, 1]}),
        (9, line, 1.0, {"lower": [1 - 1e-8, 0], "upper": [1 + 1e-8, 1]}),
    ],
)
def test_every_code_of_the_derivative_checker(code, model, claim, options, capsys):
    fcn = as_fcn(model, lambda b, x: np.vstack([claim + 0 * x, x]))
    result = fit_growth(fcn, job=22, iprint=1, maxit=0, **options)
    assert result.iwork[AT.msgbi] == code
    assert (result.info == 41000) == (code in (7, 8))
    assert (result.info // 1000 == 1) == (1 <= code <= 6)
    assert (f"(see note {code})" in capsys.readouterr().out) == (code > 0)


@pytest.mark.parametrize("kind", [np.int32, np.int64])
def test_fcn_gets_its_arrays_as_compiled_code_needs_them(kind):
    model, arguments = random_problem(6)
    n, m, p = arguments["n"], arguments["m"], arguments["np_"]
    flags = {"ifixb": np.ones(p, kind), "ifixx": (np.arange(n * m) % 4).reshape(n, m).astype(kind)}
    inner, seen = as_fcn(model, model.by_beta, model.by_x), []

    def fcn(*given):
        seen.append(given)
        return inner(*given)

    odr(fcn, **arguments | flags | {"iprint": 0, "maxit": 1})
    assert m > 1
    for given in seen:
        assert given[9].dtype == given[10].dtype == kind
        assert np.array_equal(given[10], flags["ifixx"])
        assert all(each.flags.f_contiguous for each in given if isinstance(each, np.ndarray))
