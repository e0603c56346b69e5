"""`fit` as a Python user meets it: tables, functions, results and mistakes."""

import dataclasses
import doctest
import functools
import json
import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pandas as pd
import pytest

import vintagefit
from tests.fitting.support import DECAY, MODEL, START, X, decay, values
from vintagefit import fit

pytestmark = pytest.mark.filterwarnings("error")

Y = DECAY["y"]


@functools.cache
def expected():
    return fit(DECAY, MODEL, START)


def test_every_kind_of_table(tmp_path):
    frame = pd.DataFrame(DECAY).assign(note="text")
    frame.to_csv(path := tmp_path / "data.csv", index=False)
    lists = {name: list(column) for name, column in DECAY.items()}
    for table in (frame, frame.to_records(), lists, path, str(path)):
        assert fit(table, MODEL, pd.Series(START)).values == expected().values


def with_defaults(x, a=2, k=1, c=0.0, label="decay"):
    return decay(x, a, k, c)


def in_place(x, a, k, c):
    x *= -k
    return a * np.exp(x) + c


def partly_undefined(x, a, k, c):
    return decay(x, a, math.sqrt(k) ** 2, c)


class Decay:
    def __call__(self, x, /, a, *, k, c):
        return pd.Series(decay(x, a, k, c))


HALVES = {"u": X / 2, "v": X / 2, "y": Y}
UV = {"x": ["u", "v"]}
FUNCTIONS = {
    "named start": (DECAY, decay, {"c": 0, "k": 1, "a": 1}, {}),
    "sequence": (DECAY, decay, [1, 1, 0], {}),
    "no start": (DECAY, decay, None, {}),
    "defaults": (DECAY, with_defaults, None, {}),
    "starred": (DECAY, lambda x, *p: decay(x, *p), np.ones(3), {}),
    "keywords": (DECAY, lambda x, **p: decay(x, **p), START, {}),
    "partial": (DECAY, functools.partial(with_defaults, label=""), START, {}),
    "object": (DECAY, Decay(), START, {}),
    "in place": (DECAY, in_place, START, {}),
    "partly undefined": (DECAY, partly_undefined, [1, 3, 0], {}),
    "named columns": ({"t": X, "v": Y, "w": X}, decay, START, {"x": "t", "y": "v"}),
    "only y named": ({"t": X, "v": Y}, decay, START, {"y": "v"}),
    "only column left": ({"v": Y, "X": X}, decay, START, {}),
    "a column like a parameter": (DECAY | {"a": X}, decay, [1, 1, 0], {}),
    "stacked": (HALVES, lambda x, a, k, c: decay(x[0] + x[1], a, k, c), None, UV),
    "by argument": (HALVES, lambda u, v, a, k, c: decay(u + v, a, k, c), None, {}),
    "by position": (HALVES, lambda p, q, a, k, c: decay(p + q, a, k, c), [1, 1, 0], UV),
}


@pytest.mark.parametrize("case", FUNCTIONS)
def test_functions_as_for_curve_fit_and_lmfit(case):
    table, function, start, options = FUNCTIONS[case]
    result = fit(table, function, start, **options)
    names = ["p1", "p2", "p3"] if case == "starred" else "akc"
    np.testing.assert_allclose([result.values[name] for name in names], values(expected()), 1e-7)
    np.testing.assert_allclose(result.predict(table), result.fitted)


def test_a_short_sequence_skips_the_fixed_parameter():
    result = fit(DECAY, decay, [1, 0], fixed={"k": 0.7})
    assert result.values == pytest.approx(fit(DECAY, MODEL, START, fixed={"k": 0.7}).values)


def test_a_functions_own_exception_reaches_its_author():
    def broken(x, a):
        raise ValueError("my own mistake")

    with pytest.raises(ValueError, match="my own mistake"):
        fit(DECAY, broken)


def test_prediction():
    np.testing.assert_allclose(expected().predict({"X": [7]}), decay(7, **expected().values))


@pytest.mark.parametrize("model", [MODEL, lambda x, a, k, c: decay(x, a, k, c)])
@pytest.mark.parametrize("method", ["ols", "all"])
def test_results_pickle(model, method):
    result = fit(DECAY, model, START, method=method, listing=True, region=model is MODEL)
    copy = pickle.loads(pickle.dumps(result))
    assert str(copy) == str(result)
    assert json.dumps(copy.to_dict(), allow_nan=False) == json.dumps(result.to_dict())


def test_a_function_is_left_behind_by_pickle():
    assert (
        pickle.loads(pickle.dumps(expected())).predict(DECAY).tolist() == expected().fitted.tolist()
    )
    with pytest.raises(ValueError, match="not pickled"):
        pickle.loads(pickle.dumps(fit(DECAY, decay))).predict(DECAY)


def test_fits_run_in_processes_and_threads():
    jobs = [joblib.delayed(fit)(DECAY, MODEL, START, fixed={"c": c}) for c in (0.4, 0.5)]
    alone = [run(*arguments, **options).values for run, arguments, options in jobs]
    assert [result.values for result in joblib.Parallel(2)(jobs)] == alone
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda job: job[0](*job[1], **job[2]).values, jobs)) == alone


def test_the_result_is_frozen_and_prints_the_summary():
    result = expected()
    assert isinstance(result, vintagefit.FitResult)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.rss = 0
    row = next(line for line in str(result).splitlines() if line.startswith("k "))
    k = result.parameters["k"]
    printed = [float(word) for word in row.split()[1:] if word != "to"]
    assert printed == pytest.approx([k.value, k.sd, k.lower, k.upper], rel=5e-4)
    for words in (f"{result.rss:.7g} on 18 degrees", "Converged", result.message):
        assert words in repr(result)


def test_progress_is_reported():
    lines = []
    fit(DECAY, MODEL, START, method="all", region=True, progress=lines.append)
    stages = {line.partition(":")[0] for line in lines}
    assert stages == {"ols", "odr", "newton", "simplex", "Beale's region"}


def test_the_docstrings_example():
    (example,) = doctest.DocTestFinder().find(fit, globs={"fit": fit})
    assert doctest.DocTestRunner().run(example) == (0, 2)


def test_the_package_loads_lazily():
    code = (
        "import sys, vintagefit; assert 'numpy' not in sys.modules;"
        "assert 'fit' in dir(vintagefit) and not hasattr(vintagefit, 'fits');"
        "from vintagefit import *; from vintagefit import scipy_odr; fit, scipy_odr.ODR"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


MISTAKES = [
    ({"model": "y = a*exp(-k*t) + c"}, "'t'.*columns are x, y, s; the parameters are a, k, c"),
    ({"model": "z = a*exp(-k*x) + c"}, "unknown name 'z' on the left.*columns are x, y, s"),
    ({"start": START | {"b": 1}}, "'b' is given a value, but is not in the model"),
    ({"start": START | {"a": np.nan}}, "start value of a must be a finite number"),
    ({"start": START | {"k": -1e4}}, "row 1: the model gives inf at the start values, x = 0.25"),
    ({"model": "y = a*log(x - k) + c"}, "row 0: the model is undefined"),
    ({"model": "log(y - 1) = a*x^k + c"}, r"row \d+: log\(y - 1\) is nan"),
    ({"model": "y - c = a*x^k"}, "c may not stand on the formula's left side"),
    ({"data": {"x": [1, 2], "y": [1, 2]}}, "3 parameters need at least 3 rows, not 2"),
    ({"data": {"x": X, "y": Y * 1e200}}, "rescale it"),
    ({"data": {"x": [1, 2, 3], "y": [3, 2, 1.5]}, "region": True}, "more rows than parameters"),
    ({"fixed": "akc"}, "'akc' is to be fixed, but has no value"),
    ({"fixed": ["a", "k", "c"]}, "nothing to fit"),
    ({"bounds": {"b": (0, 1)}}, "'b' has bounds, but is no parameter"),
    ({"bounds": {"k": (2, None)}}, "k starts at 1, outside its bounds"),
    ({"bounds": {"k": (2, 0)}}, "above its upper bound"),
    ({"bounds": {"k": 2}}, "must be a pair"),
    ({"y_error": "x"}, "row 0, column 'x': the error of y is 0, but must be positive"),
    ({"y_error": [1, 2]}, r"shape \(2,\), for 21 rows"),
    ({"y_error": "5%"}, "the errors of y, '5%': write a percentage as a formula"),
    ({"y_error": "2 y"}, "the errors of y, '2 y': .* an operator is missing"),
    ({"model": "y = a*e^(-k*x) + c"}, "unknown name 'e'.* write exp"),
    ({"model": lambda beta, x: x, "start": [1, 1, 0]}, r"start has 3 values.* as in f\(x, a, b\)"),
    ({"x_error": -1, "method": "odr"}, "positive, or 0 for an exact value"),
    ({"x_error": {"s": 1}, "method": "odr"}, "the explanatory columns are x"),
    ({"model": f"{MODEL}*s", "x_error": 1, "method": "odr"}, "say whose errors"),
    ({"model": "y/(1 + x) = a*x^k + c", "method": "odr"}, "both sides"),
    ({"model": "y = a", "start": {"a": 1}, "method": "odr"}, "needs a model with an explanatory"),
    ({"method": "odr", "region": True}, "odr has no Beale's region"),
    ({"method": "all", "x_error": 1, "region": True}, "no method can honour"),
    ({"method": "lm"}, "ols, odr, newton, simplex, peide or all"),
    ({"absolute_errors": True}, "need the errors in y"),
    ({"level": 95}, "between 0 and 1"),
    ({"max_iterations": 0}, "whole number"),
    ({"x": "x"}, "are for a function"),
    ({"decimal": ","}, "decimal is for a file"),
    ({"model": decay, "start": {"a": 1, "k": 1}}, "argument 'c' needs a start value"),
    ({"model": decay, "start": {"a": 1, "k": 1}, "x": ["x", "s"]}, "'c' needs a start value"),
    ({"model": decay, "start": START | {"b": 1}}, "the model's arguments are x, a, k, c"),
    ({"model": decay, "start": [1, 2, 3, 4]}, "start has 4 values"),
    ({"model": decay, "data": {"t": X, "v": Y}}, "say with x= which column"),
    ({"model": lambda x, a, k, c: x[:, None]}, r"shape \(21, 1\) for 21 rows"),
]


@pytest.mark.parametrize(("changes", "message"), MISTAKES)
def test_mistakes_name_their_cause(changes, message):
    with pytest.raises(ValueError, match=message):
        fit(**{"data": DECAY, "model": MODEL, "start": START} | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data": decay, "model": X}, "the table first"),
        ({"data": MODEL, "model": DECAY}, "the table first"),
        ({"start": [1, 1, 0]}, "maps names to values"),
        ({"bounds": ([0, 0, 0], [9, 9, 9])}, "maps names to pairs"),
        ({"listing": sys.stdout}, "True or False"),
        ({"model": decay, "x": X}, "put arrays in the table"),
        ({"model": lambda x, a, k, c: None}, "real numbers, not NoneType"),
        ({"model": lambda x, a, k, c: 1j * x}, "not complex numbers"),
    ],
)
def test_arguments_of_the_wrong_kind(changes, message):
    with pytest.raises(TypeError, match=message):
        fit(**{"data": DECAY, "model": MODEL, "start": START} | changes)


def test_a_parameter_that_hides_a_column_gives_a_warning():
    with pytest.warns(UserWarning, match="k is taken as a parameter"):
        assert fit(DECAY | {"k": X}, MODEL, START).values == expected().values
