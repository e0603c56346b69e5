import copy
import pickle
import types

import numpy as np
import pandas as pd
import pytest

from tests import nist
from tests.odrpack.problems import random_problem
from vintagefit import scipy_odr as odr
from vintagefit.formulas._parser import parse

X = np.arange(1.0, 9.0)
Y = np.array([3.0, 6.0, 7.0, 9.0, 12.0, 13.0, 14.0, 18.0])
HOLE = np.where(X == 3, np.nan, X)


def line(beta, x):
    return beta[0] * x + beta[1]


def fit(data=None, model=line, beta0=(1, 1), **options):
    model = model if isinstance(model, odr.Model) else odr.Model(model)
    return odr.ODR(data or odr.Data(X, Y), model, beta0, **options)


def test_all_nist_runs_reach_four_digits(shared):
    digits = {}
    for reference in nist.references(shared):
        formula = parse(reference.formula)

        def model(beta, x, reference=reference, formula=formula):
            values = reference.columns | dict(zip(reference.parameters, beta, strict=True))
            with np.errstate(all="ignore"):
                return formula.right.evaluate(values)

        y = formula.left.evaluate(reference.columns)
        for number, start in enumerate(reference.starts):
            options = {"job": 12, "maxit": 2000, "sstol": 1e-15, "partol": 1e-15}
            output = fit(odr.Data(np.ones(len(y)), y), model, start, **options).run()
            digits[reference.name, number] = reference.digits(output.beta)
    assert len(digits) == 54
    assert {run: value for run, value in digits.items() if value < 4} == {}


def read_only(values):
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "form",
    [
        list,
        read_only,
        pd.Series,
        lambda v: np.array(v, dtype=np.int8),
        lambda v: np.array(v, dtype=np.float32),
        lambda v: np.array(v, dtype=">f8"),
        lambda v: np.repeat(np.array(v, dtype=float), 2)[::2],
        lambda v: pd.Series(v, index=np.arange(len(v))[::-1]).astype("Int64"),
    ],
)
def test_array_forms_give_the_result_of_float64(form):
    def run(convert):
        data = odr.RealData(*map(convert, (X, Y, 3 * X, 20 - X)))
        return fit(data, beta0=convert([1.0, 1.0]), ifixx=convert(X % 2)).run()

    assert np.array_equal(run(form).work, run(np.array).work)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (
            lambda: fit(odr.Data(X[:1], Y[:1])),
            r"more free parameters \(2\) than observations \(1\)",
        ),
        (lambda: fit(job=1), "implicit model cannot use response data"),
        (lambda: fit(odr.Data(X, 1)), "explicit model needs response data"),
        (lambda: fit(odr.Data(X, Y[:5])), "observations do not match"),
        (lambda: fit(odr.Data(X, HOLE)), r"y\[2\] is nan"),
        (lambda: fit(odr.Data([X, HOLE], Y), odr.multilinear, None), r"x\[1, 2\] is nan"),
        (lambda: fit(odr.Data(X, Y, wd=HOLE)), r"wd\[2\] is nan"),
        (lambda: fit(beta0=[1, np.inf]), r"beta0\[1\] is inf"),
        (lambda: fit(odr.RealData(X, Y, sx=X - 2)), r"sx\[1\] is 0.0.*fix=0"),
        (lambda: fit(odr.RealData(X, Y, sy=0)), "sy is 0"),
        (lambda: fit(odr.RealData(X, Y, sx=HOLE)), r"sx\[2\] is nan"),
        (lambda: fit(odr.RealData(X, Y, covy=[[X - 4]])), r"covy\[:, :, 3\] is singular"),
        (lambda: fit(odr.Data(X, Y, we=2 - X)), "we is negative.*observation 2"),
        (lambda: fit(odr.Data(X, Y, wd=X - 1)), "first element of wd"),
        (lambda: fit(odr.Data(X, Y, wd=X[:3])), r"wd has shape \(3,\)"),
        (
            lambda: fit(model=lambda b, x: x[:3]),
            r"fcn returned shape \(3,\), but must return \(8,\)",
        ),
        (lambda: fit(model=lambda b, x: x[: 8 if b[0] == 1 else 7]), r"fcn returned shape \(7,\)"),
        (lambda: fit(model=lambda b, x: None), "returned None"),
        (lambda: fit(model=lambda b, x: 1j * x), "complex"),
        (lambda: fit(model=lambda b, x: HOLE), "start values"),
        (lambda: fit(model=odr.Model(line, lambda b, x: np.c_[x, x])), "fjacb returned shape"),
        (lambda: fit(job=30), "need fjacb and fjacd"),
        (lambda: fit(job=1000), "need delta0"),
        (lambda: fit(job=10000), "need to input work"),
        (lambda: fit(ifixb=[1]), "ifixb has shape"),
        (lambda: fit(lower=[2, 0]), "outside its bounds"),
    ],
)
def test_errors_name_the_cause(make, cause):
    with pytest.raises(odr.OdrError, match=cause):
        make().run()


def test_least_squares_does_not_need_sx():
    output = fit(odr.RealData(X, Y, sx=0 * X), job=2).run()
    assert output.beta == pytest.approx(np.polyfit(X, Y, 1))


def test_wrong_derivatives_warn_at_the_callers_line():
    model = odr.Model(line, lambda b, x: [2 * x, x], lambda b, x: b[0] + 0 * x)
    with pytest.warns(odr.OdrWarning, match="disagree") as caught:
        assert fit(model=model, job=20).run().stopreason == ["Error in derivatives"]
    assert caught[0].filename == __file__


def raising(error):
    def model(beta, x):
        if beta[0] > 1.5:
            raise error
        return line(beta, x)

    return model


def test_odr_stop_ends_the_fit_and_other_exceptions_pass():
    assert fit(model=raising(odr.OdrStop())).run().stopreason == ["Error occurred in callback"]
    error = ValueError("mine")
    with pytest.raises(ValueError, match="mine") as caught:
        fit(model=raising(error)).run()
    assert caught.value is error


def test_a_model_may_change_its_arguments():
    def in_place(beta, x, offset):
        x *= beta[0]
        beta[1] += offset
        return x + beta[1]

    output = fit(model=odr.Model(in_place, extra_args=[0.0])).run()
    assert np.array_equal(output.beta, fit().run().beta)


def test_bounds_hold_also_after_a_restart():
    bounded = fit(upper=[1.5, np.inf], maxit=1)
    assert bounded.run().beta[0] == bounded.restart().beta[0] == 1.5


def test_delta0_needs_no_job():
    assert fit(delta0=X / 100, maxit=0).run().delta == pytest.approx(X / 100)


def test_report_files(tmp_path):
    path = tmp_path / "report"
    first = fit(rptfile=str(path), errfile=str(path), iprint=1, maxit=1)
    first.run()
    first.restart()
    kept = path.read_text()
    assert kept.count("Final summary") == 2
    with pytest.raises(odr.OdrError, match="overwrite=True"):
        fit(rptfile=path, iprint=1).run()
    assert path.read_text() == kept
    fit(rptfile=path, iprint=1, overwrite=True).run()
    assert path.read_text().count("Final summary") == 1


def test_metadata_and_weights_survive_pickling_and_copying():
    data = odr.RealData(X, Y, sx=0.5, meta={"unit": "m"})
    data.set_meta(source="bench")
    original = odr.ODR(data, odr.polynomial(2))
    original.run()
    for twin in (pickle.loads(pickle.dumps(original)), copy.deepcopy(original)):
        assert (twin.data.unit, twin.data.source, twin.data.wd) == ("m", "bench", 4)
        assert np.array_equal(twin.restart().beta, copy.copy(original).restart().beta)
    assert not hasattr(data, "colour")
    data.wd = 9.0
    assert data.wd == 9


def test_exact_x_stay_exact_under_checked_derivatives():
    """From this start SciPy's first step moves them, and its search never brings them back."""
    model, a = random_problem(187)
    data = odr.Data(a["x"].T, a["nq"], wd=a["wd"].T.squeeze(), fix=a["ifixx"].T.squeeze())
    implicit = odr.Model(model, model.by_beta, model.by_x, implicit=True)
    checked, unchecked = (fit(data, implicit, a["beta"], job=job).run() for job in (21, 31))
    assert checked.beta == pytest.approx(unchecked.beta)
    assert not np.any(checked.delta.T * (a["ifixx"] == 0))


def test_data_may_be_any_object_with_its_attributes():
    plain = types.SimpleNamespace(x=X, y=Y, we=X, wd=None, fix=None)
    assert np.array_equal(fit(plain).run().beta, fit(odr.Data(X, Y, we=X)).run().beta)


def test_data_and_models_made_by_scipy_are_accepted(scipys):
    theirs = odr.ODR(scipys.RealData(X, Y, sx=0.1, sy=X), scipys.unilinear).run()
    assert np.array_equal(theirs.beta, fit(odr.RealData(X, Y, sx=0.1, sy=X)).run().beta)


def test_a_sigma_too_small_to_square_is_not_called_negative():
    with pytest.raises(odr.OdrError, match=r"sy is 1e-200, .* large enough to square"):
        fit(odr.RealData(X, Y, sy=1e-200)).run()


def test_a_restart_on_changed_x_is_refused():
    problem = fit(maxit=1)
    problem.run()
    problem.data.x = 2 * X
    with pytest.raises(odr.OdrError, match="x is not that of the first run"):
        problem.restart()
