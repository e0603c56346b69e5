"""Fits that look sound and are not, and input with hidden values."""

import numpy as np
import pytest

from tests.odrpack.problems import X, Y, as_fcn, fit_growth, growth
from vintagefit.odrpack import odr

pytestmark = pytest.mark.filterwarnings("error")
EPOCH = 1.7e9


def line(beta, x):
    return beta[0] * x + beta[1]


def fit(model, beta, x, **options):
    y = 2 * np.linspace(1, 8, len(x)) + 1 + 0.1 * np.cos(7.0 * np.arange(len(x)))
    options = {"y": y, "x": x, "iprint": 0} | options
    return odr(as_fcn(model), len(x), 1, len(beta), 1, beta, **options)


@pytest.mark.parametrize("job", [0, 2, 10, 200])
@pytest.mark.parametrize("beta", [[1, 1], [0, 0]])
@pytest.mark.parametrize("n", [8, 100])
def test_unix_time_is_named_whether_or_not_a_parameter_is_dropped(n, beta, job):
    with pytest.warns(RuntimeWarning, match="too far from zero.*origin, such as 1700000000"):
        fit(line, beta, EPOCH + np.linspace(0, 7, n), job=job)


def test_unix_time_is_named_wherever_rounding_leaves_the_search():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        t = np.sort(rng.uniform(0, 7, 8))
        options = {"y": 2 * t + rng.normal(3, 0.1, 8), "job": 2 * (seed % 2)}
        beta = rng.uniform(-1, 1, 2) * 10.0 ** -rng.integers(4)
        with pytest.warns(RuntimeWarning, match="too far from zero"):
            fit(line, beta.copy(), EPOCH + t, **options)
        assert fit(line, beta, t + rng.uniform(0, 2000) * (seed % 3), **options).info < 10


def test_distant_x_is_no_fault_by_itself():
    shifted = fit(lambda b, x: line(b, x - EPOCH), [1, 1], EPOCH + np.arange(1.0, 9.0), job=2)
    assert shifted.beta == pytest.approx([2, 1], abs=0.2)
    assert fit(line, [1, 1], 2000 + np.arange(8) / 12).converged


@pytest.mark.parametrize("n", [8, 20_000])
def test_float32_is_named_and_the_remedy_helps(n):
    def single(beta, x):
        return line(beta, x).astype(np.float32)

    x = np.linspace(1, 8, n)
    for beta in ([1.3, 0.7], [1, 1]):
        with pytest.warns(RuntimeWarning, match="float32"):
            fit(single, beta, x, job=2)
    for remedy in ({"ndigit": 6}, {"job": 10}):
        assert fit(single, [1.3, 0.7], x, **remedy).beta == pytest.approx([2, 1], abs=0.2)


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (lambda b, x: b[0] * x, {}, r"dropped beta\[1\] .*does not respond"),
        (lambda b, x: b[0] * x + 1e-30 * b[1], {"ndigit": 4}, "only 4 reliable digits"),
        (lambda b, x: (b[0] + b[1]) * x, {"ndigit": 9, "job": 10}, "the same effect"),
        (line, {"y": 2 * X, "job": 2}, r"dropped beta\[1\] .*close to zero"),
    ],
)
def test_other_causes(model, options, words):
    with pytest.warns(RuntimeWarning, match=words) as caught:
        assert fit(model, [1, 1], X, **options).irank == 1
    assert len(caught) == 1


def test_a_dropped_parameter_has_its_own_index_among_fixed_ones():
    with pytest.warns(RuntimeWarning, match=r"dropped beta\[2\] as"):
        fit(line, [1, 1, 1], X, ifixb=[0, 1, 1])


def test_the_results_are_stored_although_the_warning_is_an_error():
    beta = np.ones(3)
    with pytest.raises(RuntimeWarning):
        fit_growth(as_fcn(growth), np_=3, beta=beta)
    assert beta[0] == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(
    ("name", "values"), [("y", Y), ("x", X), ("we", X), ("wd", X[:, None, None])]
)
@pytest.mark.parametrize("index", [0, 2])
def test_masked_data_are_refused(name, values, index):
    masked = np.ma.array(values)
    assert fit_growth(**{name: masked}).converged
    masked[index] = np.ma.masked
    with pytest.raises(
        ValueError, match=rf"{name}\[{index}.*\] is nan because it is masked: leave"
    ):
        fit_growth(**{name: masked})


def test_a_mask_beyond_the_problem_does_not_matter():
    padded = np.ma.masked_equal([*Y, 0.0], 0.0)
    assert np.array_equal(fit_growth(y=padded).beta, fit_growth().beta)
    with pytest.raises(ValueError, match=r"upper\[1\] is nan because it is masked"):
        fit_growth(upper=np.ma.array([np.inf, 9], mask=[0, 1]))


@pytest.mark.parametrize("n", [10, 5000])
def test_a_model_that_rounds_x_is_named(n):
    def rounding(beta, x):
        return line(beta, x.astype(np.float32).astype(float))

    x = np.linspace(1, 8, n)
    with pytest.warns(RuntimeWarning, match="small change of x.*float32"):
        fit(rounding, [1, 1], x)
    for exact in ({"job": 2}, {"ifixx": [[0]]}):
        assert fit(rounding, [1, 1], x, **exact).converged


@pytest.mark.parametrize(
    ("model", "beta"),
    [(lambda b, x: b[0] + 0 * x, [1]), (lambda b, x: b[0] + b[1] * (x > X.mean() + 0.01), [1, 1])],
)
def test_a_model_that_is_flat_indeed_brings_no_warning(model, beta):
    assert fit(model, beta, X).converged


@pytest.mark.parametrize("job", [0, 2, 12])
@pytest.mark.parametrize("along_bounds", [False, True])
def test_a_dropped_parameter_is_excused_only_if_its_bound_holds_it(job, along_bounds):
    def unlike(beta, x):
        return 1e9 * beta[0] * x + 1e-6 * beta[1]

    options = {"lower": [-1, 0], "upper": [1, 1e9], "job": job, "along_bounds": along_bounds}
    held = fit(unlike, [2e-9, 0], X, y=2 * X - 3, **options)
    assert (held.beta[1], held.irank) == (0, 1)
    with pytest.warns(RuntimeWarning, match=r"dropped beta\[1\]"):
        fit(unlike, [2e-9, 0], X, y=2 * X + 3, **options)
