import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.odrpack.problems import GROWTH, X, Y, as_fcn, fit_growth, growth, random_problem, solve

ONE_BAD = np.array([1.0, 1.0, -1.0, *[1.0] * 6])


def stops_at(call):
    count = iter(range(1, 1000))
    return lambda *arguments: 1 if next(count) == call else GROWTH(*arguments)


def fills_fjacd(*arguments):
    arguments[-1][...] = 1.0
    return GROWTH(*arguments)


@pytest.mark.parametrize(
    ("info", "changes", "report", "reason"),
    [
        (11001, {"n": 0, "nq": 0}, "N is less than one", "n is 0"),
        (10010, {"n": 1}, "NP is greater than N", "more free parameters"),
        (10010, {"ifixb": [0, 0]}, "NP is less than one", "every parameter is fixed"),
        (31000, {"stpb": [1e-6, 0]}, "STPB(K) is less", "stpb[1]"),
        (32000, {"stpd": ONE_BAD}, "STPD(I,J) is less", "stpd[2, 0]"),
        (30300, {"sclb": [1, -1], "scld": ONE_BAD}, "SCLD(I,J) is less", "sclb[1]"),
        (30011, {"we": ONE_BAD, "wd": ONE_BAD}, "in WD(I,1,1)", "observation 2"),
        (30020, {"we": [1, *[0] * 8]}, "nonzero arrays in array WE", "nonzero weight"),
        (52000, {"fcn": stops_at(1)}, "when invoked using the", "at the start"),
        (53000, {"fcn": stops_at(3)}, "number of reliable digits", "ndigit"),
        (54000, {"fcn": stops_at(8), "job": 20}, "derivative checking procedure", "checked"),
        (51000, {"fcn": stops_at(6)}, "A=5 ==> user stopped", "istop = 1"),
        (50300, {"fcn": fills_fjacd, "job": 32}, "fit is OLS", "fjacd"),
        (71110, {"job": 11000}, "argument IWORK", "needs iwork"),
        (91100, {"lower": [2, 1], "upper": [0, 2]}, "LOWER(K).GT.UPPER(K)", "beta[1] = 0.8"),
        (90010, {"lower": [1, 0], "upper": [1, 1]}, "400*BETA(K)", "beta[0]"),
        (90020, {"lower": [1, 0], "upper": [1 + 1e-12, 1]}, "ABS(STEP)", "beta[0]"),
        (
            100007,
            {"beta": [1.0], "y": Y[:3], "x": X[:3]},
            "X has incorrect size",
            "y has shape (3,)",
        ),
        (100048, {"we": np.ones((3, 1, 1)), "wd": [1, 2]}, "WE has incorrect size", "wd has"),
        (112296, {"delta": [0, 0], "work": [0], "iwork": [0]}, "IWORK has", "delta has"),
        (149216, {"ifixb": [1], "lower": [0], "upper": [9]}, "UPPER has", "ifixb has"),
        (
            103968,
            dict.fromkeys(["ifixx", "stpd", "scld"], (1, 1)) | {"stpb": 1, "sclb": 1},
            "SCLD",
            "stpb",
        ),
    ],
)
def test_info_with_its_report_and_its_words(info, changes, report, reason, capsys):
    result = fit_growth(**changes, iprint=1)
    assert (result.info, result.converged) == (info, False)
    assert report in capsys.readouterr().out
    assert reason in result.stop_reason


def test_lack_of_memory_is_reported(monkeypatch, capsys):
    zeros = np.zeros

    def scarce(shape, **options):
        if np.prod(shape) > 100:
            raise MemoryError
        return zeros(shape, **options)

    monkeypatch.setattr(np, "zeros", scarce)
    assert fit_growth(iprint=1).info == 80100
    assert "WORK could not be allocated" in capsys.readouterr().out


@pytest.mark.parametrize(("name", "info"), [("we", 30010), ("wd", 30001)])
def test_indefinite_matrices_are_refused(name, info):
    matrices = np.tile(np.eye(2), (9, 1, 1))
    matrices[4] = [[1, 2], [2, 1]]
    pair = {"m": 2, "nq": 2, "x": np.c_[X, X], "y": np.c_[Y, Y]}
    result = fit_growth(as_fcn(growth), **pair, **{name: matrices})
    assert result.info == info
    assert "observation 4" in result.stop_reason


@pytest.mark.parametrize("value", [np.nan, np.inf])
@pytest.mark.parametrize("name", ["x", "y", "we", "wd", "delta", "stpd", "scld", "beta", "sclb"])
def test_non_finite_arguments_are_named(name, value):
    array = np.ones(9)
    array[1] = value
    with pytest.raises(ValueError, match=rf"^{name}\[1\] is {value}"):
        fit_growth(**({"delta": np.zeros(9), "job": 1000} | {name: array}))


def test_other_wrong_arguments_are_named():
    with pytest.raises(ValueError, match=r"y\[2\] is nan"):
        fit_growth(y=np.ma.masked_array(Y, ONE_BAD < 0))
    with pytest.raises(ValueError, match="x is not an array of real"):
        fit_growth(x=X + 1j)
    with pytest.raises(ValueError, match="sstol is nan"):
        fit_growth(sstol=np.nan)
    with pytest.raises(TypeError, match="maxit must be an integer"):
        fit_growth(maxit=2.5)
    with pytest.raises(TypeError, match="return ISTOP"):
        fit_growth(lambda *arguments: Y)
    with pytest.raises(ValueError, match=r"start values the model's f\[0, 0\] is nan"):
        fit_growth(as_fcn(lambda beta, x: np.nan))


def test_an_fcn_that_rebinds_f_is_told_that_it_never_filled_it():
    def fcn(n, m, p, q, ldn, ldm, ldnp, beta, x, ifixb, ifixx, ldifx, ideval, f, fjacb, fjacd):
        f = growth(beta, x)  # noqa: F841

    with pytest.raises(ValueError, match=r"never filled f\[0, 0\].*f\[:, 0\] = "):
        fit_growth(fcn)
    with pytest.raises(ValueError, match=r"never filled f\[8, 0\]"):
        fit_growth(lambda *arguments: arguments[13][:8].fill(1.0))


def nan_where(test):
    return as_fcn(lambda beta, x: growth(beta, x) * (np.nan if test(beta) else 1.0))


@pytest.mark.parametrize("job", [0, 10, 2])
@pytest.mark.parametrize("sstol", [-1, 1e-15])
def test_a_wall_of_nan_before_the_minimum_is_not_convergence(job, sstol):
    result = fit_growth(nan_where(lambda beta: beta[1] < 0.6), job=job, sstol=sstol, maxit=500)
    assert result.info // 10000 == 6
    assert not result.converged
    assert "NaN" in result.stop_reason


def test_nan_at_every_trial_point_is_not_convergence():
    def fcn(*arguments):
        GROWTH(*arguments)
        if arguments[12] == 2 and arguments[7][0] != 1:
            arguments[13][3] = np.nan

    assert fit_growth(fcn).info == 60000


def test_the_search_recovers_from_nan_beyond_the_minimum():
    result = fit_growth(nan_where(lambda beta: beta[1] > 0.6), beta=[1.0, 0.1])
    assert result.converged
    assert result.beta == pytest.approx(fit_growth().beta, rel=1e-5)


@pytest.mark.parametrize("kind", [KeyError, FloatingPointError, ValueError, KeyboardInterrupt])
def test_an_exception_in_the_model_arrives_unchanged_and_overwrites_nothing(kind):
    error, beta, work = kind("mine"), np.array([1.0, 0.8]), np.ones(300)

    def fcn(*arguments):
        if arguments[7][0] > 1.2:
            raise error
        return GROWTH(*arguments)

    with pytest.raises(kind) as caught:
        fit_growth(fcn, beta=beta, work=work)
    assert caught.value is error
    assert beta.tolist() == [1.0, 0.8]
    assert work.all()


def test_numpy_errors_are_raised_in_the_model_and_nowhere_else():
    with np.errstate(all="raise"):
        assert fit_growth(y=1e-170 * Y, beta=[1e-170, 0.8], we=1e300, job=22).beta[1] == (
            pytest.approx(fit_growth(job=2).beta[1], rel=1e-5)
        )
        assert all(solve(*random_problem(seed)).converged for seed in range(12))
        with pytest.raises(FloatingPointError):
            fit_growth(beta=[1.0, 1000.0])


def test_fits_nest_run_in_threads_and_pickle():
    def nested(*arguments):
        assert fit_growth(job=2).converged
        return GROWTH(*arguments)

    assert np.array_equal(fit_growth(nested).work, fit_growth().work)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda seed: solve(*random_problem(seed)), range(16)))
    for seed, result in enumerate(pickle.loads(pickle.dumps(results))):
        assert np.array_equal(result.beta, solve(*random_problem(seed)).beta)


@pytest.mark.parametrize("seed", range(24))
def test_inputs_are_left_alone(seed):
    model, arguments = random_problem(seed)
    before = pickle.dumps(arguments)
    solve(model, arguments)
    assert pickle.dumps(arguments) == before
