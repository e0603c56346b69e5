"""Input with gaps, and whatever else SciPy fits rightly although it looks wrong."""

import warnings

import numpy as np
import pandas as pd
import pytest

from vintagefit import scipy_odr as odr

X = np.arange(1.0, 9.0)
Y = np.array([3.1, 4.8, 7.2, 9.0, 10.9, 13.2, 14.8, 17.1])
BOTH = np.array([Y, Y + 1 + np.sin(X) / 9])
THIRD = X == 3

pytestmark = pytest.mark.filterwarnings("error")


def line(beta, x):
    return beta[0] * x + beta[1]


def two_lines(beta, x):
    return np.array([line(beta, x), line(beta, x) + 1])


def fit(data, model=line, beta0=(1.0, 1.0), module=odr, **options):
    model = module.Model(model) if callable(model) else model
    return module.ODR(data, model, beta0, **options).run()


def third(value, others):
    return np.where(THIRD, value, others)


def hidden(values, mask=THIRD):
    return np.ma.array(np.where(mask, -999.0, values), mask=mask)


def assert_same_fit(output, expected):
    assert output.info < 4
    for name in ("beta", "sd_beta", "res_var"):
        assert getattr(output, name) == pytest.approx(getattr(expected, name), rel=1e-4), name


def test_nan_in_sy_leaves_the_point_out():
    with pytest.warns(odr.OdrWarning, match=r"1 of 8 .* NaN in sy \(index 2\)") as caught:
        output = fit(odr.RealData(X, Y, sy=third(np.nan, 0.2)), job=2)
    assert [warning.filename for warning in caught] == [__file__]
    assert output.beta == pytest.approx([2.00688, 0.95326], abs=5e-6)
    assert output.eps == pytest.approx(line(output.beta, X) - Y)


@pytest.mark.parametrize("job", [0, 2, 20, 30])
@pytest.mark.parametrize("mask", [THIRD, X == 1, X > 6])
@pytest.mark.parametrize(
    "spoil",
    [
        lambda gone: {"sy": np.where(gone, np.nan, 0.2)},
        lambda gone: {"sy": hidden(0.2, gone)},
        lambda gone: {"y": hidden(Y, gone)},
        lambda gone: {"x": hidden(X, gone)},
        lambda gone: {"x": [hidden(X, gone)], "sx": hidden(0.1, gone)},
        lambda gone: {"sx": np.where(gone, np.nan, 0.1), "sy": np.where(gone, np.nan, 0.2)},
        lambda gone: {"y": np.where(gone, np.nan, Y), "sy": np.where(gone, np.nan, 0.2)},
        lambda gone: {"sx": np.where(gone, 0, 0.1), "y": hidden(Y, gone)},
    ],
)
def test_a_gap_gives_the_fit_of_the_other_points(spoil, mask, job):
    data = odr.RealData(**{"x": X, "y": Y, "sx": 0.1, "sy": 0.2} | spoil(mask))
    with pytest.warns(odr.OdrWarning, match="were left out because"):
        output = fit(data, odr.unilinear, job=job)
    assert_same_fit(output, fit(odr.RealData(X[~mask], Y[~mask], 0.1, 0.2), job=job % 10))


def test_no_stand_in_shows_in_the_output_and_a_restart_works():
    problem = odr.ODR(odr.Data(hidden(X), hidden(Y, X == 5)), odr.unilinear, maxit=1)
    with pytest.warns(odr.OdrWarning, match="index 2, 4"):
        output = (problem.run(), problem.restart())[1]
    found = [np.flatnonzero(np.isnan(a)).tolist() for a in (output.xplus, output.y, output.eps)]
    assert found == [[2], [2], [2, 4]]
    assert_same_fit(output, fit(odr.Data(np.delete(X, [2, 4]), np.delete(Y, [2, 4]))))


def test_the_function_leaves_masked_points_out_too():
    with pytest.warns(odr.OdrWarning, match="masked"):
        beta = odr.odr(line, [1, 1], hidden(Y), pd.Series(X).astype("Float64"), job=2)[0]
    assert beta == pytest.approx(np.polyfit(X[~THIRD], Y[~THIRD], 1))


def test_a_masked_response_takes_with_it_only_those_that_a_matrix_ties_to_it():
    y, matrix = [Y, hidden(BOTH[1])], [[2.0, 1.0], [1.0, 2.0]]
    with pytest.warns(odr.OdrWarning, match="left out"):
        alone, tied = (fit(odr.Data(X, y, we), two_lines) for we in (None, matrix))
    assert_same_fit(alone, fit(odr.Data(X, BOTH, [X > 0, ~THIRD]), two_lines))
    assert_same_fit(tied, fit(odr.Data(X[~THIRD], BOTH[:, ~THIRD], matrix), two_lines))


def test_an_empty_mask_changes_nothing():
    data = odr.Data(np.ma.array(X, mask=False), np.ma.array(Y))
    assert type(data.x) is np.ndarray
    assert np.array_equal(fit(data).work, fit(odr.Data(X, Y)).work)


DAYS = np.datetime64("2020-01-01") + np.arange(8)


@pytest.mark.parametrize(
    ("data", "model", "cause"),
    [
        (odr.RealData(X, Y, sx=hidden(X)), line, r"sx\[2\] is masked"),
        (odr.RealData(X, Y, sy=np.nan), line, "every observation is masked or has NaN in sy"),
        (odr.Data(X, hidden(Y, X > 1)), line, "more free parameters"),
        (odr.Data(X, hidden(np.where(X == 5, np.nan, Y))), line, r"y\[4\] is nan"),
        (odr.RealData(X, hidden(Y), sy=X - 1), line, r"sy\[0\] is 0.0"),
        (odr.Data(hidden(X), 1), odr.Model(line, implicit=True), r"x\[2\] is masked"),
        (odr.Data(X, Y), lambda b, x: hidden(line(b, x)), "start values"),
        (odr.Data(X, Y, we=-X), line, "first element of we"),
        (odr.Data(DAYS, Y), line, "x .* dates; convert"),
        (odr.RealData(X, Y, sx=DAYS - DAYS[0]), line, "sx .* time spans; convert"),
    ],
)
def test_what_cannot_be_left_out_is_refused(data, model, cause):
    with pytest.raises(odr.OdrError, match=cause):
        fit(data, model)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ({"we": third(np.nan, X)}, {}),
        ({"y": BOTH, "we": [X, third(np.nan, X)]}, {"model": two_lines}),
        ({"y": BOTH, "we": [2.0, np.nan]}, {"model": two_lines}),
        ({"we": np.full(8, -25.0), "wd": np.full(8, -100.0)}, {}),
        ({"y": BOTH, "we": -4 * np.eye(2)}, {"model": two_lines}),
        ({"we": third(0, X)}, {"model": lambda b, x: hidden(line(b, x))}),
        ({}, {"stpb": [1e-7, -1e-7], "stpd": third(-1e-7, 1e-7)}),
        ({}, {"stpb": [1e-7, 0], "ifixb": [1, 0]}),
        ({}, {"stpd": third(np.nan, 1e-7), "ifixx": third(0, 1)}),
        ({}, {"model": lambda b, x: line(b, x) + x / b[2], "beta0": [1, 1, np.inf]}),
        ({"x": third(np.inf, 1 / X)}, {"model": lambda b, x: line(b, 1 / x), "job": 2}),
        ({"x": [X, third(np.nan, X)]}, {"model": lambda b, x: line(b, x[0]), "job": 2}),
    ],
)
def test_where_scipy_fits_rightly_so_do_we(data, options, scipys):
    if "beta0" in options:
        options = options | {"ifixb": [1, 1, 0]}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* left out")
        ours, theirs = (
            fit(module.Data(**{"x": X, "y": Y} | data), module=module, **options)
            for module in (odr, scipys)
        )
    theirs.sd_beta[np.isinf(theirs.beta)] = 0.0  # SciPy has NaN for this fixed one
    assert_same_fit(ours, theirs)
    assert ours.xplus == pytest.approx(theirs.xplus, rel=1e-4, nan_ok=True)


def test_a_list_with_a_masked_element_is_fitted_as_the_masked_array_is():
    y = np.ma.array(Y, mask=THIRD)
    with pytest.warns(odr.OdrWarning, match="1 of 8 observations were left out") as caught:
        listed, whole = (fit(odr.RealData(X, each)) for each in (list(y), y))
    assert len(caught) == 2
    assert np.array_equal(listed.beta, whole.beta)


def test_a_model_that_casts_x_to_float32_is_named():
    with pytest.warns(odr.OdrWarning, match="small change of x.*float32"):
        fit(odr.Data(X, Y), lambda beta, x: line(beta, x.astype("f4").astype(float)))


def test_a_rounded_variable_is_told_from_an_unused_one():
    def rounding(beta, x):
        return line(beta, x[0]) + x[1].astype("f4")

    data = odr.Data([X, np.sin(X)], Y)
    with pytest.warns(odr.OdrWarning, match="small change of variable 1 of x"):
        found = fit(data, rounding)
    assert np.array_equal(found.xplus, data.x + found.delta)
    assert fit(data, lambda beta, x: line(beta, x[0])).info == 1


@pytest.mark.parametrize("job", [0, 20])
@pytest.mark.parametrize("exact", [THIRD, X == 1, X > 0])
@pytest.mark.parametrize("sx", [0.0, np.nan])
def test_an_exact_x_needs_no_sx(sx, exact, job):
    def run(sx, fix=~exact):
        return fit(odr.RealData(X, Y, sx=sx, sy=0.2, fix=fix), odr.unilinear, job=job)

    output = run(np.where(exact, sx, 0.1))
    assert_same_fit(output, run(0.1))
    assert not output.delta[exact].any()
    assert_same_fit(run(sx, fix=[0]), run(0.1, fix=[0]))
    with pytest.raises(ValueError, match=r"sx\[7\] is"):
        run(np.full(8, sx), fix=X == 8)


def test_an_exact_variable_needs_no_sx():
    def run(sx):
        data = odr.RealData([X, X % 3], Y, sx=sx, sy=0.2, fix=[0, 1])
        return fit(data, odr.multilinear, [1, 1, 1])

    assert_same_fit(run([0, 0.1]), run([5, 0.1]))
    with pytest.raises(ValueError, match=r"sx\[1\] is 0"):
        run([0, 0])
