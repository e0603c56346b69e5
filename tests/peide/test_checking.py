"""The accurate check, on problems whose solutions are known in closed form."""

import re
import warnings

import numpy as np
import pytest
from scipy import optimize

from tests.listings import numbers
from tests.peide.support import MODEL, csv, estimates, filling, fit, table
from vintagefit.jobs import peide_barnes, peide_enzyme, peide_escep_sets, peide_gear
from vintagefit.peide.checking import _accurate

pytestmark = pytest.mark.filterwarnings("always")

T = np.arange(1.0, 11.0)
LOGISTIC = "p[0] * y[0] * (1 - y[0] / p[1])"


def files(par, y0, slope, values, times=T):
    model = f"import math\nPAR = {par}\nY0 = {y0}\ndef deriv(p, y, t, df):\n    df[0] = {slope}\n"
    return {"model": model, "data": csv(zip(times, values.round(6), strict=True), "t,y")}


MENDABLE = {
    "frozen": (
        "short of the minimum",
        [500, 0.02],
        files([510, 0.03], "lambda p: p[0]", "-p[1] * y[0]", 500 * np.exp(-0.2 * T), 10 * T),
    ),
    "plateau": (
        "short of the minimum",
        [0.3],
        files([100], 1, "-p[0] * y[0]", np.exp(-0.3 * T)),
    ),
    "time of a switch": (
        "short of the minimum",
        [3.4],
        files([2.5], 1, "t > p[0]", 1 + np.maximum(T - 3.4, 0)),
    ),
    "small seed": (
        "too coarse.*set YMAX",
        [2],
        files([1.9], 1e-5, "p[0] * y[0] * (1 - y[0])", 1 / (1 + 99999 * np.exp(-2 * T))),
    ),
    "small seed and a stall": (
        "short of the minimum.*set YMAX",
        [0.8, 1000],
        files([0.5, 900], 1e-4, LOGISTIC, 1000 / (1 + 1e7 * np.exp(-2.4 * T)), 3 * T),
    ),
    "small seed and unlike sizes": (
        "too coarse.*set YMAX.*fit again",
        [0.8, 1e9],
        files([0.7, 2e9], 10, LOGISTIC, 1e9 / (1 + 1e8 * np.exp(-2.4 * T)), 3 * T),
    ),
    "blow-up": (
        "broke off.*trial point",
        [0.095],
        files([0.02], 1, "p[0] * y[0] ** 2", 1 / (1 - 0.095 * T)),
    ),
    "initial value undefined": (
        "Y0 is undefined.*trial point",
        [0.01],
        files([1], "lambda p: math.sqrt(p[0])", "-0.3 * y[0]", 0.1 * np.exp(-0.3 * T)),
    ),
    "overflow in math": (
        "broke off.*trial point",
        [0.098],
        files([0.01], 0, "p[0] * math.exp(y[0])", -np.log(1 - 0.098 * T)),
    ),
}


@pytest.mark.parametrize("name", MENDABLE)
def test_the_cause_is_named_and_the_remedy_works(run, name):
    cause, right, given = MENDABLE[name]
    status, _, err = run(**given)
    assert (status, err.count("\n")) == (1, 1)
    assert re.search(cause, err)

    options = " ".join(re.findall(r"--[a-z-]+ \d[-\de.]*|--mend-jacobian", err)).split()
    model = given["model"] + "\n".join(re.findall(r"[A-Z]+ = \[.*?\]", err))
    status, out, _ = run(*options, model=model, data=given["data"])
    assert status == 0
    assert estimates(out) == pytest.approx(right, rel=2e-3)


@pytest.mark.parametrize(
    ("pulse", "dosed"),
    [
        ("1e6 * (4.5 <= t < 4.5 + 1e-6)", T > 4.5),
        ("500 * (0.3141 < t % 3 < 0.3161)", np.ceil(T / 3)),
        ("math.exp(-(((t - 4.5678) / 0.002) ** 2)) / 0.002 / math.pi**0.5", T > 4.5),
    ],
)
def test_a_pulse_that_was_stepped_over_is_found(run, pulse, dosed):
    status, _, err = run(**files([1, 1], 1, f"p[0] + p[1] * {pulse}", 1 + 0.1 * T + 2 * dosed))
    assert status == 1
    assert re.search("too coarse.*step over a pulse.*vintagefit fit", err)
    assert numbers(re.search(r"\[(.*?)\]", err)[1]) == pytest.approx([0.1, 2], rel=1e-3)


@pytest.mark.parametrize(
    "given",
    [
        files([1], 0, "p[0] * math.cos(t)", 2 * np.sin(T)),
        files([1], 1, "p[0] * (t > 3.4)", 1 + 2 * np.maximum(T - 3.4, 0)),
        files([1], 1, "-p[0] * y[0]", np.exp(-0.3 * T) + 0.02 * (-1) ** T),
        files([1, 0], 1, "p[1] - p[0] * y[0]", np.exp(-0.3 * T) + 1e-3 * (-1) ** T),
        files([1], 1, "-p[0] * y[0]", np.array([0.5]), [1]),
    ],
)
def test_a_good_run_ends_in_silence(run, given):
    assert run(**given)[::2] == (0, "")


@pytest.mark.parametrize(
    ("rate", "which"),
    [("p[0]", "PAR[1]"), ("p[0] * p[1]", "PAR[0], PAR[1]"), ("(p[0] + p[1])", "PAR[0], PAR[1]")],
)
def test_undetermined_parameters_are_named(run, rate, which):
    values = np.exp(-0.3 * T) + 1e-3 * (-1) ** T
    status, _, err = run(**files([0.5, 0.4], 1, f"-{rate} * y[0]", values))
    assert (status, err.count("\n")) == (0, 1)
    assert f"do not determine {which}:" in err


def test_the_library_names_an_undetermined_parameter():
    with pytest.warns(RuntimeWarning, match=r"do not determine par\[1\]"):
        fit(m=2, par=[1, 5], check=True)


def test_the_void_interval_of_a_switch_is_replaced(run):
    def lagged(t, rate, lag):
        return np.exp(-rate * np.maximum(t - lag, 0))

    values = lagged(T, 0.3, 3.5) + 2e-3 * (-1) ** T
    par, covariance = optimize.curve_fit(lagged, T, values, [0.3, 3.5])
    given = files(par.tolist(), 1, "-p[0] * y[0] * (t > p[1])", values)
    status, _, err = run("--fa", "8", "--local-error", "1e-8", "--min-step", "1e-9", **given)
    assert (status, "void" in err) == (0, True)
    right = np.sqrt(2 * 8 * np.diag(covariance))
    assert numbers(err.rpartition("[")[2]) == pytest.approx(right, rel=0.02)


def test_status_6_at_the_minimum_is_a_success(run):
    status, out, err = run("--rel-tol", "0", "--abs-tol", "0", model=MODEL)
    assert "PRECISION ASKED FOR" in out
    assert (status, err) == (0, "")


def test_intervals_are_corrected_where_they_mislead(run):
    # One step ends this search, and the original's Jacobian is from before it.
    given = files([0.37], 1, "-p[0] * y[0]", np.exp(-0.3 * T) + 0.1 * (-1) ** T)
    status, out, err = run("--abs-tol", "1", **given)
    right = numbers(err.partition("the right intervals are")[2])[0]
    assert (status, "joint" in err) == (0, True)
    slopes = T * np.exp(-estimates(out)[0] * T)
    assert right == pytest.approx(3.25 * 0.105 / np.linalg.norm(slopes), rel=0.03)


@pytest.mark.parametrize("job", [peide_barnes, peide_enzyme, peide_escep_sets, peide_gear])
def test_the_reports_runs_pass(job):
    cases = job.cases()
    with warnings.catch_warnings(action="error"):
        result = cases.get("DATA B", next(iter(cases.values()))).fit(False, check=True)
    assert result.status == 0


def test_the_library_warns_of_a_wrong_jacobian_and_changes_nothing():
    wrong = filling(lambda p, y, t: y)
    with pytest.warns(RuntimeWarning, match=r"jac_dfdp is wrong.*fp\[0, 0\]") as caught:
        checked = fit(jac_dfdp=wrong, check=True)
    assert caught[0].filename.endswith("support.py")
    assert list(checked.out[:5]) == list(fit(jac_dfdp=wrong).out[:5])


def test_the_library_warns_of_a_tolerance_larger_than_the_data():
    data = table(T, 1e-9 * np.exp(-0.3 * T))

    def call_ystart(par, y, ymax):
        y[0] = ymax[0] = 1e-9

    with pytest.warns(RuntimeWarning, match="short of the minimum"):
        fit(nobs=10, data=data, call_ystart=call_ystart, check=True)


def test_the_library_says_what_to_change_after_a_blow_up():
    given = {"nobs": 10, "par": [0.02], "data": table(T, 1 / (1 - 0.095 * T))}
    with pytest.warns(RuntimeWarning, match=r"broke off.*par = \[0\.09(5|4999)"):
        assert fit(deriv=filling(lambda p, y, t: p * y * y), check=True, **given).status == 2


def test_the_check_gives_up_on_a_solution_that_chatters(monkeypatch):
    monkeypatch.setattr(_accurate, "_CALLS_IN_ONE", 2000)

    def deriv(par, y, t, df):
        df[0] = -par[0] * np.sign(y[0])

    with pytest.warns(RuntimeWarning, match="accurate integration"):
        fit(deriv=deriv, max_steps=500, check=True)


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("stall", [0.0021877, 0.44345]),
        ("small-seed", [0.4, 0.1]),
        ("smaller-seed", [0.4, 0.1]),
        ("infusion", [0.1, 20]),
        ("blow-up", [0.09]),
        ("frozen", [99.7056, 0.0099525]),
        ("by-species", [0.81232, 0.29669]),
        ("wide", [0.81232, 0.29669]),
    ],
)
def test_the_shared_cases_are_right_or_name_the_right_answer(run, shared, name, right):
    model, data = (shared / "cases" / "peide" / f"{name}.{kind}" for kind in ("py", "csv"))
    status, out, err = run(model=model.read_text(), data=data.read_text())
    found = numbers(re.search(r"(?:PAR =|at) \[(.*?)\]", err)[1]) if status else estimates(out)
    assert found == pytest.approx(right, rel=2e-4)
