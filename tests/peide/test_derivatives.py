"""The check of the derivatives that a caller supplies."""

import ctypes
import math

import numpy as np
import pytest

from tests.peide.support import MODEL, case_arguments, controls, fit, starting_at, table
from vintagefit.jobs import (
    peide_barnes,
    peide_bellman,
    peide_enzyme,
    peide_escep_sets,
    peide_exponential,
)

T = np.repeat([0.5, 1.0, 2.0, 4.0, 8.0], 2)
A, B = 2 * np.exp(-0.8 * T), 3.2 * (np.exp(-0.3 * T) - np.exp(-0.8 * T))
COMPONENTS = np.tile([1, 2], 5)
VALUES = np.where(COMPONENTS == 1, A, B) + 0.01 * np.sin(np.arange(10.0) ** 2)


def filling(formula):
    def callback(par, y, t, result):
        result[...] = formula(par, y, t)

    return callback


def dfdy(p, y, t):
    return np.array([[-p[0], 0], [p[0], -p[1]]])


def dfdp(p, y, t):
    return np.array([[-y[0], 0, 0], [y[0], -y[1], 0]])


def ystart(place, slope=1.0):
    def call_ystart(par, y, ymax):
        y[0], y[place], ymax[:] = par[2], slope, 1.0

    return call_ystart


def said(**arguments):
    texts = []
    fit(**arguments, check=True, _warn=texts.append)
    return " ".join(texts)


def chain(**changes):
    """A -> B -> C, with the initial A as the third parameter."""
    right = {
        "deriv": filling(lambda p, y, t: dfdy(p, y, t) @ y),
        "jac_dfdy": filling(dfdy),
        "jac_dfdp": filling(dfdp),
        "call_ystart": ystart((6 + 2) * 2),
        "data": table(T, VALUES, COMPONENTS),
    }
    return said(n=2, m=3, nobs=10, par=[1.0, 0.5, 1.5], **right | changes)


def in_the_other_order(par, y, t, fp):
    fp.T.flat = dfdp(par, y, t).ravel()


def by_address(formula, order):
    """As a compiled procedure, which knows only where its array begins."""

    def callback(par, y, t, result):
        assert result.flags[order]
        values = formula(par, y, t).tobytes(order)
        ctypes.memmove(result.ctypes.data, values, len(values))

    return callback


@pytest.mark.parametrize("bp", [[0], [0, 3, 6]])
def test_compiled_procedures_find_fy_row_by_row_and_fp_column_by_column(bp):
    texts = []
    deriv, data = filling(lambda p, y, t: dfdy(p, y, t) @ y), table(T, VALUES, COMPONENTS)
    given = {"n": 2, "m": 3, "nobs": 10, "nbp": len(bp) - 1, "bp": bp, "par": [3.0, 0.1, 1.0]}
    given |= {"deriv": deriv, "call_ystart": ystart(16), "data": data}
    indexed = fit(**given, jac_dfdy=filling(dfdy), jac_dfdp=filling(dfdp))
    jacobians = {"jac_dfdy": by_address(dfdy, "C"), "jac_dfdp": by_address(dfdp, "F")}
    compiled = fit(**given, **jacobians, check=True, _warn=texts.append)
    assert compiled.par == pytest.approx([0.8, 0.3, 2.0], rel=0.02)
    assert compiled.covariance.tolist() == indexed.covariance.tolist()
    assert "is wrong" not in " ".join(texts)


WRONG = {
    "a factor": (
        {"jac_dfdy": filling(lambda *at: dfdy(*at) * [[1, 1], [1.05, 1]])},
        ["jac_dfdy is wrong", "fy[1, 0], the derivative of df[1] with respect to y[0]", "correct"],
    ),
    "a sign": (
        {"jac_dfdp": filling(lambda *at: dfdp(*at) * [1, -1, 1])},
        ["jac_dfdp is wrong", "fp[1, 1], the derivative of df[1] with respect to par[1]"],
    ),
    "a term too many": (
        {"jac_dfdp": filling(lambda *at: np.add(dfdp(*at), [0, 0, 0.1]))},
        [", 2], the"],
    ),
    "only late": (
        {"jac_dfdy": filling(lambda p, y, t: dfdy(p, y, t) * (1 + (t > 3)))},
        ["jac_dfdy is wrong", "3 elements"],
    ),
    "transposed": ({"jac_dfdy": filling(lambda *at: dfdy(*at).T)}, ["jac_dfdy", "transposed"]),
    "the other order in memory": (
        {"jac_dfdp": in_the_other_order},
        ["jac_dfdp", "transposed", "fp column by column"],
    ),
    "fy never filled": ({"jac_dfdy": lambda *_: True}, ["never fills fy"]),
    "fp never filled": ({"jac_dfdp": lambda *_: True}, ["never fills fp"]),
    "an initial value's": (
        {"call_ystart": ystart(16, 1.3), "jac_dfdp": None},
        ["call_ystart is wrong: y[16]", "par[2], is 1.3, but differences give 1;"],
    ),
    "those never filled": ({"call_ystart": ystart(16, 0.0)}, ["call_ystart", "never fills"]),
    "the report's index": ({"call_ystart": ystart(6 * 2 + 2)}, ["call_ystart", "misprinted"]),
    "two at once": (
        {"jac_dfdy": lambda *_: True, "call_ystart": ystart(16, 2.0)},
        ["jac_dfdy is wrong", "also, call_ystart is wrong"],
    ),
    "at the limit on integrations": (
        {"jac_dfdy": lambda *_: True, "in_": controls(i5=3)},
        ["never fills fy"],
    ),
}


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_derivative_is_named_and_lambda_is_not_blamed(name):
    changes, words = WRONG[name]
    text = chain(**changes)
    assert [word for word in words if word not in text] == []
    assert "lambda" not in text
    assert text.count("is wrong") == (2 if name == "two at once" else 1)


def test_the_reports_index_is_named_where_it_lies_beyond_y():
    def call_ystart(par, y, ymax):
        y[2], y[(6 + 2) * 3], ymax[:] = par[0], 1.0, 1.0

    with pytest.raises(IndexError, match=r"misprinted.*y\[\(6 \+ j\) \* n \+ i\]"):
        fit(n=3, call_ystart=call_ystart)


@pytest.mark.parametrize("values", [VALUES, 1 + VALUES / 2, np.arange(10.0)])
def test_the_reports_order_of_the_arguments_of_data_is_named(values):
    def data(nobs, tobs, cobs, obs):
        tobs[:], cobs[:], obs[:] = [0, *T], COMPONENTS, values

    with pytest.raises(ValueError, match=r"calls data\(nobs, tobs, obs, cobs\)"):
        chain(data=data)


def test_the_command_names_a_wrong_jacobian(run):
    status, _, err = run(model=MODEL + "def jac_dfdy(par, y, t, fy):\n    fy = -par[0]\n")
    assert (status, err.count("\n"), "never fills fy" in err) == (1, 1, True)


def test_right_derivatives_pass_in_silence():
    assert chain() == ""


def test_call_ystart_may_prepare_what_the_equations_use():
    kept = np.zeros(3)

    def call_ystart(par, y, ymax):
        kept[:] = par
        ystart(16)(par, y, ymax)

    assert chain(call_ystart=call_ystart, deriv=filling(lambda p, y, t: dfdy(kept, y, t) @ y)) == ""


# f, df/dy, df/dp, the initial value and the parameter.
HARD = {
    "a kink": ("-p * max(y, 0.5)", "-p * (y > 0.5)", "-max(y, 0.5)", 1.0, 0.7),
    "resting on a kink": ("-p * abs(y)", "-p", "-abs(y)", 0.0, 0.7),
    "a switch at an observation": ("-p * y * (t >= 1)", "-p * (t > 1)", "-y * (t > 1)", 1.0, 0.7),
    "a root": ("p - sqrt(y)", "-0.5 / sqrt(y + 1e-30)", "1", 0.0, 0.7),
    "stiff": ("-1e9 * (y - cos(t)) - p * y", "-1e9 - p", "-y", 1.0, 0.7),
    "a lost term": ("1e3 - y + 1e-18 * p", "-1", "1e-18", 1e3, 0.7),
    "saturated": ("1 - tanh(y * p)", "-p / cosh(y * p) ** 2", "-y / cosh(y * p) ** 2", 40.0, 0.7),
    "decayed": ("p * (exp(-y) - 1)", "-p * exp(-y)", "exp(-y) - 1", 1.0, 40.0),
    "tiny": ("-p * y * y", "-2 * p * y", "-y * y", 1e-12, 1e12),
    "a far origin": ("sin(t - p) - y", "-1", "-cos(t - p)", 1.0, 1.7e9),
    "single precision": ("float32(5 - y + 1e-4 * p)", "-1", "1e-4", 1.0, 0.7),
    "by differences": ("-p * y**3", "-p * ((y + 1e-6) ** 3 - y**3) / 1e-6", "-(y**3)", 1.0, 9.0),
}


@pytest.mark.parametrize("name", HARD)
def test_hard_equations_raise_no_false_alarm(name):
    *formulas, y0, start = HARD[name]
    names = vars(math) | {"float32": np.float32, "cosh": np.cosh}
    functions = [eval(f"lambda p, y, t: {formula}", names) for formula in formulas]
    deriv, jac_dfdy, jac_dfdp = (filling(lambda p, y, t, f=f: f(p[0], y[0], t)) for f in functions)
    given = {"deriv": deriv, "jac_dfdy": jac_dfdy, "jac_dfdp": jac_dfdp, "par": [start]}
    assert "is wrong" not in said(**given, call_ystart=starting_at(y0), in_=controls(i5=3))


@pytest.mark.parametrize(
    "job",
    [peide_barnes, peide_bellman, peide_enzyme, peide_escep_sets, peide_exponential],
)
def test_the_reports_jacobians_pass_and_each_spoilt_element_is_found(job):
    case = next(iter(job.cases().values()))
    arguments = case_arguments(case) | {"in_": controls(i5=3)}
    assert "is wrong" not in said(**arguments)

    def spoilt(par, y, t, fy):
        case.model.jac_dfdy(par, y, t, fy)
        fy[0, 0] = 1.1 * fy[0, 0] + 1e-2 * (fy[0, 0] == 0)

    assert "fy[0, 0]" in said(**arguments | {"jac_dfdy": spoilt})
