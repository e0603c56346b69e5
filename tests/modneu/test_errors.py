"""Where the original stopped, crashed or ran for ever, and a caller's mistakes."""

import io
import pickle

import numpy as np
import pytest

from tests.modneu.problems import DECAY, DECAY_X, LINE, LINE_Y, LINE_Z, fit
from vintagefit.modneu import (
    IMPERMISSIBLE,
    SearchError,
    SingularMatrixError,
    funexp,
    funpol,
    modneu,
)
from vintagefit.modneu.original import make_common

pytestmark = pytest.mark.filterwarnings("error")
both_arithmetics = pytest.mark.parametrize("arithmetic", ["double", "es1040"])


def line(**changes):
    arguments = {"fun": funpol, "z": LINE_Z, "expe": LINE_Y, "vexpe": 0.01, "x": [0, 0]}
    return modneu(**arguments | changes)


@both_arithmetics
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"vexpe": [1, 1, 0] + [1] * 7}, "ZERO ERROR ASSIGNED IN EXPERIMENT 3"),
        ({"avd": [1, 0]}, "APPROXIMATE ERROR 2 OF PARAMETER STATED EQUAL TO ZERO"),
        (
            {"fun": lambda i, zi, n, x: x[0] * zi},
            "STATISTICAL SUM FOUND TO BE INDEPENDENT OF 2 PARAMETER",
        ),
    ],
)
def test_the_original_messages_end_the_listing_and_are_raised(changes, message, arithmetic):
    out = io.StringIO()
    with pytest.raises(ValueError, match=message):
        line(listing=out, arithmetic=arithmetic, **changes)
    assert out.getvalue().splitlines()[-1].split() == message.split()


def test_a_parameter_without_influence_is_named_in_both_numerations():
    with pytest.raises(ValueError, match=r"OF 2 PARAMETER: X\(3\) has no influence"):
        line(fun=lambda i, zi, n, x: x[0] + x[1] * zi, x=[0, 0, 0], mark=[1, 0, 0])


@both_arithmetics
def test_a_rate_has_no_influence_while_its_amplitude_is_zero(arithmetic):
    with pytest.raises(ValueError, match=r"X\(2\) has no influence at its starting value"):
        line(fun=funexp, x=[0, -1], arithmetic=arithmetic)


def test_influence_lost_on_the_way():
    def fun(i, zi, n, x):
        return x[0] * zi + (x[1] * 0.01 if x[0] < 0.5 else 0)

    with pytest.raises(SearchError, match=r"INDEPENDENT OF 2 .* where the search has led"):
        line(fun=fun, avd=[0.01, 0.01], eps=1e-4)


@pytest.mark.parametrize("method", ["newton", "gradient-line"])
@pytest.mark.parametrize(
    "fun",
    [
        lambda i, z, n, x: x[0] + (x[1] + x[2]) * z,
        lambda i, z, n, x: x[0] + x[1] * x[2] * z,
        lambda i, z, n, x: x[0] + x[1] * np.exp(x[2]) * z,
    ],
)
def test_a_singular_matrix_names_the_parameters(fun, method):
    with pytest.raises(SingularMatrixError, match=r"singular.* X\(2\), X\(3\) separately"):
        fit(fun, *LINE, [0.1, 0.9, 0.7], method=method)


@both_arithmetics
def test_a_zero_pivot(arithmetic):
    with pytest.raises(SingularMatrixError, match=r"X\(1\), X\(2\)"):
        fit(funpol, [1, 1, 1], [1, 2, 4], 1, [0, 0], [1, 1], arithmetic=arithmetic)


def test_the_limit_on_steps_leaves_the_last_point():
    with pytest.raises(SearchError, match="has not ended by step 1,") as caught:
        fit(funexp, *DECAY, DECAY_X * 1.01, max_steps=1)
    result = pickle.loads(pickle.dumps(caught.value)).result
    assert (result.converged, result.steps) == (False, 1)
    assert np.isnan(result.covariance).all()
    assert result.curve == pytest.approx(funexp(1, DECAY[0], 5, result.x))


@both_arithmetics
@pytest.mark.parametrize("method", ["newton", "gradient-line"])
def test_a_sum_that_falls_for_ever(method, arithmetic):
    def receding(i, zi, n, x):
        return 1 / np.log(2 + x[0] * x[0])

    with pytest.raises(SearchError, match=r"not ended by step 30|no minimum along"):
        modneu(receding, [0], [0], 1e-3, [3], method=method, arithmetic=arithmetic, max_steps=30)


def test_a_line_without_a_minimum():
    def shelf(i, zi, n, x):
        return 2 - min(x[0], 2) ** 2 / 4

    with pytest.raises(SearchError, match="no minimum along the line"):
        modneu(shelf, [0], [0], 1, [0.5], eps=0.01)


def test_an_eps_beyond_the_es1040():
    with pytest.raises(SearchError, match=r"stuck|INCORRECT INPUT"):
        line(eps=1e-12, arithmetic="es1040")


def test_odm_refuses_a_step_that_changes_nothing():
    out = io.StringIO()
    with pytest.raises(SearchError, match="INCORRECT INPUT INTO SUBROUTINE FOR ONEDIMENSIONAL"):
        modneu(lambda i, zi, n, x: x[0] ** 2, [0], [1], 1, [0], listing=out)
    assert out.getvalue().endswith(" AL3 =   0.10000E 01\n")


def test_a_model_that_stops_answering():
    answers = iter(range(50))

    def tiring(i, zi, n, x):
        return IMPERMISSIBLE if next(answers, None) is None else x[0] * zi

    with pytest.raises(SearchError, match="every point along Newton's step is impermissible"):
        line(fun=tiring, x=[0.5])


def test_other_exceptions_of_the_model_pass_through():
    with pytest.raises(IndexError):
        line(fun=lambda i, zi, n, x: x[2])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mark": [1, 1]}, "MARK fixes every parameter"),
        ({"mark": [0, 2]}, "mark must hold 0"),
        ({"mark": [0]}, "mark must have a number for each of the 2 parameters"),
        ({"x": []}, "IMPERMISSIBLE NUMBER OF PARAMETERS"),
        ({"x": [0] * 11}, "11 parameters cannot be determined from 10 points"),
        ({"x": [0, np.nan]}, r"x\[1\] is nan"),
        ({"x": ["a", 1]}, "x is not an array of real numbers"),
        ({"expe": LINE_Y + 1j}, "complex"),
        ({"expe": np.ma.masked_less(LINE_Y, 2)}, "masked"),
        ({"expe": []}, "expe must be a row"),
        ({"z": [1, 2]}, "z must have a number or a row for each of the 10 points"),
        ({"vexpe": [1, 1]}, "vexpe must have a number for each of the 10 points"),
        ({"vexpe": np.inf}, "vexpe is inf"),
        ({"eps": 0}, "eps must be a positive number"),
        ({"ipe": 2}, "ipe must be 0 or 1"),
        ({"max_steps": 0}, "limit on steps"),
        ({"arithmetic": "single"}, "'double' or 'es1040'"),
        ({"method": "simplex"}, "'newton' or 'gradient-line'"),
        ({"monte_carlo": True}, "at least 100"),
        ({"confidence": 68}, "between 0 and 1"),
        ({"seed": -1}, "seed"),
        ({"fun": lambda *_: IMPERMISSIBLE}, "starting point is impermissible: at point 1"),
        ({"fun": lambda *_: 1 / 0}, "starting point is impermissible: ZeroDivisionError"),
        ({"vexpe": 1e-12}, "is not below 1e18"),
        ({"vexpe": 1e-200}, "is not below 1e18"),
        ({"fun": lambda *_: None}, "returned None for one point"),
        ({"fun": lambda *_: 1j, "vectorized": True}, "returned 1j"),
        ({"fun": lambda *_: LINE_Z}, "for one point, not a real number"),
        ({"fun": lambda *_: LINE_Z[:, None], "vectorized": True}, r"shape \(10, 1\) for 10"),
        ({"fun": lambda *_: [1, 2], "vectorized": True}, r"shape \(2,\) for 10 points"),
    ],
)
def test_mistakes(changes, message):
    with pytest.raises(ValueError, match=message):
        line(**changes)


@pytest.mark.parametrize("entry", [modneu, make_common])
@pytest.mark.parametrize("name", ["z", "expe", "vexpe", "x", "avd", "mark"])
def test_times_and_masked_values_are_refused(entry, name):
    good = {"z": [1, 2], "expe": [1, 2], "vexpe": [1, 1], "x": [1, 1], "avd": [1, 1]}
    for unit in ("datetime64[D]", "timedelta64[ns]"):
        with pytest.raises(ValueError, match=f"^{name} .*convert them to a unit of your choice"):
            entry(funpol, **good | {name: np.ones(2, int).astype(unit)})
    with pytest.raises(ValueError, match=f"^{name} has masked values"):
        entry(funpol, **good | {name: np.ma.array([1, 1], mask=[0, 1])})


def test_a_mask_is_seen_in_a_list_of_rows_and_an_empty_one_does_no_harm():
    with pytest.raises(ValueError, match="z has masked values"):
        line(z=list(np.ma.masked_less(LINE_Z[:, None], 2)))
    assert line(expe=np.ma.array(LINE_Y)).x.tolist() == line().x.tolist()


@both_arithmetics
@pytest.mark.parametrize("vectorized", [False, True])
def test_a_model_that_returns_times_or_masked_values(vectorized, arithmetic):
    options = {"vectorized": vectorized, "arithmetic": arithmetic}
    with pytest.raises(ValueError, match=r"the model returned .*unit of your choice"):
        line(fun=lambda i, zi, n, x: np.array(zi, float).astype("timedelta64[ns]"), **options)
    with pytest.raises(ValueError, match="starting point is impermissible"):
        line(fun=lambda i, zi, n, x: np.ma.masked_equal(np.array(zi, float), 3), **options)


def test_a_time_span_is_no_eps():
    with pytest.raises(ValueError, match="unit of your choice"):
        line(eps=np.timedelta64(1, "ns"))
