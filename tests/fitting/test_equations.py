"""Differential equations and several responses, against closed forms and SciPy alone."""

import json
import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tests import ode
from tests.fitting.support import NOISE, X, solve, values
from vintagefit import fit
from vintagefit.cli import main
from vintagefit.formulas._parser import parse

pytestmark = pytest.mark.filterwarnings("error")
close = np.testing.assert_allclose

CHAIN = "dA/dt = -k1*A; dB/dt = k1*A - k2*B; A(0) = A0"
START = {"k1": 1, "k2": 0.5, "A0": 1}
CLOSED = "A = A0*exp(-k1*time); B = A0*k1/(k2 - k1)*(exp(-k1*time) - exp(-k2*time))"


def chain(t, k1=0.8, k2=0.3, a0=2.0):
    return a0 * np.exp(-k1 * t), a0 * k1 / (k2 - k1) * (np.exp(-k1 * t) - np.exp(-k2 * t))


WIDE = {"time": X, "A": chain(X)[0] + 0.02 * NOISE, "B": chain(X)[1] + 0.03 * NOISE[::-1]}


def assert_same(ours, theirs, rtol=2e-5):
    assert ours.converged
    assert ours.values == pytest.approx(theirs.values, rel=rtol)
    assert ours.sd == pytest.approx(theirs.sd, rel=2e-4)
    assert ours.rss == pytest.approx(theirs.rss, rel=1e-6)


def test_several_responses_against_least_squares():
    result = fit(WIDE, CLOSED, y_error={"A": 0.02, "B": "0.03 + 0*B"})
    peer = solve(
        lambda p: (
            (chain(X, *p[[1, 2, 0]]) - np.array([WIDE["A"], WIDE["B"]])) / [[0.02], [0.03]]
        ).ravel(),
        [2, 1, 0.5],
    )
    close(values(result), peer.x, 1e-7)
    close(result.covariance, np.linalg.inv(peer.jac.T @ peer.jac) * 2 * peer.cost / 39, 1e-5)
    assert result.responses.tolist() == ["A"] * 21 + ["B"] * 21
    assert "42 observations of A, B in 21 rows" in str(result)


@pytest.mark.parametrize("method", ["ols", "newton", "simplex", "peide"])
def test_equations_give_what_their_solution_gives(method):
    options = {"y_error": "A=0.02,B=0.03", "derive": "half = ln(2)/k1"}
    ours, theirs = (
        fit(WIDE, CHAIN, START, method=method, **options),
        fit(WIDE, CLOSED, START, **options),
    )
    assert_same(ours, theirs)
    new = {"time": [7.0, 0.1]}
    bands = (
        pickle.loads(pickle.dumps(each)).predict(new, interval="prediction")
        for each in (ours, theirs)
    )
    close(*(list(each.values()) for each in bands), 2e-4)


def test_without_start_values():
    assert_same(fit(WIDE, CHAIN), fit(WIDE, CLOSED, START))


def test_peide_prints_its_listing_and_observes_a_formula():
    table, text = (
        {"t": X, "c": WIDE["B"] + 1},
        "dA/dt = -k1*A; dB/dt = k1*A - 0.3*B; A(0) = 1; c = B/V + 1",
    )
    ours = fit(table, text, {"k1": 1, "V": 1}, method="peide", listing=True)
    assert_same(ours, fit(table, text, {"k1": 1, "V": 1}))
    assert "EUCL. NORM OF THE LAST RESIDUAL VECTOR" in ours.listing


def test_gaps_replicates_and_any_order():
    rows = np.random.default_rng(0).permutation(np.r_[0:21, 3:9])
    table = {name: column[rows] for name, column in WIDE.items()}
    table["A"][::3] = np.nan
    ours = fit(table, CHAIN, START)
    assert (len(ours.y), ours.omitted) == (45, 0)
    assert_same(ours, fit(table, CLOSED, START))


@pytest.mark.parametrize(("header", "names"), [("species", ["A", "b"]), ("component", [1, 2])])
def test_a_long_table(header, names):
    table = {header: np.repeat(names, 21), "t": np.tile(X, 2), "c": np.r_[WIDE["A"], WIDE["B"]]}
    errors = "A=0.02 + 0.01*A,B=0.03"
    assert_same(fit(table, CHAIN, START, y_error=errors), fit(WIDE, CLOSED, START, y_error=errors))


@pytest.mark.parametrize("value", ["value", "amount"])
def test_options_may_name_the_columns_of_a_long_table(value):
    table = {"sd": np.ones(42), "name": np.repeat(["A", "B"], 21), "t": np.tile(X, 2)}
    table[value] = np.r_[WIDE["A"], WIDE["B"]]
    ours = fit(table, CHAIN, START, y_error=f"0.1 + {value}", where="name != 'B' or t > 1")
    wide = WIDE | {"B": np.where(X > 1, WIDE["B"], np.nan)}
    assert_same(ours, fit(wide, CLOSED, START, y_error="A=0.1 + A,B=0.1 + B"))


def test_a_hidden_state_is_not_fitted_to_a_column_of_its_other_case():
    with pytest.warns(UserWarning, match="A is not fitted to the column a"):
        assert fit({"t": X, "a": 3 + 0 * X, "B": WIDE["B"]}, CHAIN, START).response == "B"
    assert (
        fit({"t": X, "a": WIDE["A"], "b": WIDE["B"]}, CHAIN, START, where="a > 0").response
        == "a, b"
    )


def test_noisy_data_and_a_parameter_outside_the_equations():
    table, start = {"t": X, "y": WIDE["A"] + 0.4 * NOISE}, {"k": 1, "V": 1}
    ours = fit(table, "dx/dt = -k*x; x(0) = 1; y = x/V", start)
    assert_same(ours, fit(table, "y = exp(-k*t)/V", start))


def test_runs_side_by_side_share_a_parameter():
    short = np.where(X < 3, X, np.nan)
    table = {
        "t1": X,
        "u1": WIDE["A"],
        "t2": short,
        "u2": 3 * np.exp(-0.8 * short) + 0.02 * NOISE[::-1],
    }
    result = fit(table, "u1 = a*exp(-k*t1); u2 = b*exp(-k*t2)")
    assert len(result.y) == 21 + 12
    assert result.values == pytest.approx({"a": 2, "k": 0.8, "b": 3}, rel=0.02)


TIMES = np.array([1, 2, 4, 8, 12, 23, 30, 47, 54, 71, 78, 95.0])


def infused(starts, length, k=0.1):
    """The amount after infusions at the rate 1."""
    since = [np.maximum(TIMES - np.reshape(starts, (-1, 1)) - lag, 0) for lag in (length, 0)]
    return (np.exp(-k * since[0]) - np.exp(-k * since[1])).sum(axis=0) / k


@pytest.mark.parametrize(
    ("rate", "starts", "length"),
    [
        ("if(mod(t, 24) < 0.5, 1, 0)", [0, 24, 48, 72], 0.5),
        ("if(mod(t - 5, 24) < 0.001, 1, 0)", [5, 29, 53, 77], 0.001),
        ("(t >= 10 and t < 10.0001)", [10], 1e-4),
        ("if(abs(t - 40) > 0.01, 0, 1)", [39.99], 0.02),
        ("if((t - 3.3)^2 < 1e-6, 1, 0)", [3.299], 0.002),
        ("if(cos(pi*(t - 0.7)*4) > cos(pi/250), 1, 0)", np.arange(0.199, 95, 0.5), 0.002),
    ],
)
def test_no_switch_is_stepped_over(rate, starts, length):
    table = {"t": TIMES, "c": infused(starts, length) / 20}
    result = fit(table, f"dc/dt = {rate}/V - k*c", {"k": 0.13, "V": 25})
    assert result.values == pytest.approx({"k": 0.1, "V": 20}, rel=1e-6)


@pytest.mark.parametrize(
    ("equations", "closed"),
    [
        (
            "dc/dt = -k*c; c(0) += D; c(12) += D/2; c(T) += 1",
            "c = (D + (t >= 12)*D/2*exp(12*k) + (t >= T)*exp(k*T))*exp(-k*t)",
        ),
        ("dc/dt = if(t < T, D, 0) - k*c", "c = D/k*(exp(-k*max(t - T, 0)) - exp(-k*t))"),
        ("dc/dt = -k*c; c(0) = D; c(12) += -c/T", "c = D*exp(-k*t)*if(t < 12, 1, 1 - 1/T)"),
        (
            "dc/dt = if(c > T, -k*c, -k*T*3); c(0) = 100*D",
            "c = if(t < ln(100*D/T)/k, 100*D*exp(-k*t), T - 3*k*T*(t - ln(100*D/T)/k))",
        ),
        (
            "dc/dt = if(mod(t, 24) < T, D, 0) - k*c",
            "c = D/k*(exp(-k*max(t - T, 0)) - exp(-k*t)"
            " + exp(-k*max(t - 24 - T, 0)) - exp(-k*max(t - 24, 0)))",
        ),
    ],
    ids=["doses", "a moving switch", "a dilution", "a switch on a state", "a repeated switch"],
)
def test_doses_and_switches_that_move_have_the_right_errors(equations, closed):
    t, truth = np.arange(0.0, 42, 2), {"k": 0.1, "D": 2, "T": 17}
    table = {"t": t, "c": parse(closed).right.evaluate(truth | {"t": t}) + 0.02 * NOISE}
    start = {"k": 0.11, "D": 2.2, "T": 16.6}
    assert_same(fit(table, equations, start), fit(table, closed, start))


@pytest.mark.parametrize("unit", [1.0, 8e7])
def test_one_case_in_eighty_million(unit):
    t = np.arange(10.0, 130, 10)

    def rates(_, y):  # in logarithms, which need no care
        return [-0.4 * np.exp(y[1]), 0.4 * np.exp(y[0]) - 0.1]

    logs = solve_ivp(
        rates, (0, t[-1]), np.log([1 - 1 / 8e7, 1 / 8e7]), "DOP853", t, rtol=1e-12, atol=1e-12
    )
    text = "dS/dt = -b*S*I/N; dI/dt = b*S*I/N - g*I; S(0) = N - N/8e7; I(0) = N/8e7"
    result = fit(
        {"t": t, "I": unit * np.exp(logs.y[1])}, text, {"b": 0.35, "g": 0.12}, fixed={"N": unit}
    )
    assert result.values == pytest.approx({"b": 0.4, "g": 0.1, "N": unit}, rel=1e-7)


def test_a_state_that_dies_down_and_comes_back():
    t = np.linspace(78, 81, 8)
    table = {"t": t, "y": np.exp(0.025 * t * (t - 80))}  # by way of 4e-18
    assert fit(table, "dy/dt = a*(t - 40)*y; y(0) = 1", {"a": 0.045}).values["a"] == pytest.approx(
        0.05
    )


@pytest.mark.parametrize(("fall", "start"), [(1.5, {"k": 3.4, "a": 1e9}), (3, {"k": 1, "a": 1e8})])
def test_the_logarithm_of_a_state_that_falls_far(fall, start):
    table = {"t": 2 * X, "L": 9 - fall * 2 * X + 0.05 * NOISE}
    ours = fit(table, "dA/dt = -k*A; A(0) = a; L = log10(A)", start)
    assert_same(ours, fit(table, "L = log10(a) - k*t/ln(10)", start))


def test_dates_in_quotes_are_times():
    days = np.arange(0, 24, 3)
    table = {
        "date": np.datetime64("2024-03-01") + days,
        "y": 5 - 5 * np.exp(-0.3 * np.maximum(days - 5, 0)),
    }
    text = "dg/ddate = -k*g; dy/ddate = k*g; g('2024-03-06') += 5"
    assert fit(table, text, {"k": 1}).values == pytest.approx({"k": 0.3})
    with pytest.warns(UserWarning, match="comes at 2011, after the last observation"):
        fit(table, f"{text}; g(2024-03-10) += 5", {"k": 1})
    with pytest.raises(ValueError, match="no scales of dates"):
        fit(table | {"date": days}, text)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("dC/dt = k*(m - C)", r"start at t = 0, long before .* C\(2000\) ="),
        ("dC/dt = k*C*(m - C)", "stay there"),
    ],
)
def test_a_missing_initial_value_is_named(model, words):
    with pytest.warns(RuntimeWarning, match=f"did not converge.*{words}"):
        fit({"t": 2000 + X, "C": WIDE["B"]}, model, {"k": 1, "m": 1}, max_iterations=30)


def test_a_failed_integration_only_shortens_the_step(capfd):
    t = np.arange(2.0, 11, 2)
    result = fit({"t": t, "y": 1 / (1 - 0.09 * t)}, "dy/dt = a*y^2; y(0) = 1", {"a": 0.03})
    assert result.values["a"] == pytest.approx(0.09)
    assert capfd.readouterr() == ("", "")


def test_a_tank_runs_dry():
    table = {"t": X, "h": np.maximum(2 - 0.6 * X, 0) ** 2 + 0.01 * NOISE}
    ours = fit(table, "dh/dt = -k*sqrt(h); h(0) = 4", {"k": 1})
    assert_same(ours, fit(table, "h = max(2 - k*t/2, 0)^2", {"k": 1}))


def test_experiments_with_their_own_dose_share_a_rate():
    dose = np.repeat([1.0, 3.0, 9.0], 21)
    t = np.tile(X, 3)
    table = {
        "t": t,
        "dose": dose,
        "c": dose * np.exp(-0.8 * t) + 0.02 * np.r_[NOISE, -NOISE, NOISE[::-1]],
    }
    options = {"start": {"k": 1, "F": 0.5}, "by": "dose", "shared": "k"}
    ours = fit(table, "dc/dt = -k*c; c(0) = F*dose", **options)
    for label, theirs in fit(table, "c = F*dose*exp(-k*t)", **options).items():
        assert_same(ours[label], theirs)
    with pytest.raises(ValueError, match=r"row 21: the column dose .* --by"):
        fit(table, "dc/dt = -k*c; c(0) = F*dose")


def test_multiple_shooting_rescues_a_wrong_period():
    t = np.arange(0, 20, 0.5)
    table = {"t": t, "u": np.cos(2 * t) + 0.05 * np.r_[NOISE, NOISE[2:]], "v": -2 * np.sin(2 * t)}
    result = fit(table, "du/dt = v; dv/dt = -w*u; u(0) = 1", {"w": 1})
    assert result.values["w"] == pytest.approx(4, rel=1e-3)
    assert "multiple shooting" in str(result)


def test_what_the_data_cannot_tell_apart_is_said():
    with pytest.warns(RuntimeWarning, match="cannot tell A0 and V apart"):
        fit({"t": X, "c": WIDE["A"]}, "dA/dt = -k*A; A(0) = A0; c = A/V", {"k": 1, "A0": 1, "V": 1})


def test_a_ratio_of_columns_is_still_a_formula():
    table = {"dy": 3 * X, "dx": 2 + 0 * X, "x": X}
    assert fit(table, "dy/dx = a*x", {"a": 1}).values["a"] == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda table: (table | {"sd": 1 + X}, CHAIN), "the column sd is not used"),
        (lambda table: (table, f"{CHAIN}; total = A + B"), "'total = A \\+ B'.* has no effect"),
    ],
)
def test_what_is_not_used_is_pointed_out(change, words):
    with pytest.warns(UserWarning, match=words):
        fit(*change(WIDE), START)


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (f"{CHAIN}; C(0) = 1", {}, r"'C\(0\) = 1': C is no state"),
        (f"{CHAIN}; dA/dt = 0", {}, "'dA/dt = 0': A is defined twice"),
        (f"{CHAIN}; A = 2", {}, "'A = 2': A is defined twice"),
        (f"{CHAIN}; A(0) = 2", {}, r"'A\(0\) = 2': A has an initial value already"),
        (f"{CHAIN}; B(1) = 2", {}, r"'B\(1\) = 2': all initial values are at one time"),
        (f"{CHAIN}; B(0) = A", {}, "may not use the state A"),
        (
            f"{CHAIN}; k1 = u; u = v + 1; v = k1",
            {},
            "statement '.*': the abbreviations run in a circle",
        ),
        ("dP/dt = -k*P; P(0) = 1", {}, "observes nothing.*columns are time, A, B"),
        (
            "dA/dt = -k*A; A(1) = 1",
            {},
            r"row 0: t = 0 is before the initial time, 1 .*'A\(1\) = 1'",
        ),
        ("dA/dt = -k*A; A(T) = 1", {}, "initial time may not be the parameter T"),
        (
            "dA/dt = -k*A; A(-1) += 1",
            {"start": {"k": 1}},
            r"'A\(-1\) \+= 1' comes before the initial",
        ),
        ("dA/dx = -k*A", {}, "'dA/dx = -k\\*A': the table has no column 'x' for the time"),
        (
            "dA/dt = k*A^2; A(0) = 1",
            {"start": {"k": 1}},
            "cannot be integrated.* at t = (1|0.9999)",
        ),
        ("dA/dt = k*log(A)", {"start": {"k": 1}}, "the rate of A becomes infinite at t = "),
        ("dA/dt = k*(mod(t, 1e-9) < 1e-10)", {"start": {"k": 1}}, "switch more than"),
        ("A = u0" + "".join(f"; u{k} = u{k + 1}*u{k + 1}" for k in range(60)), {}, "simplify it"),
        (CHAIN, {"start": {"A": 1}}, "A is defined here"),
        (CHAIN, {"y_error": "A=1"}, "errors of B are not given"),
        (CHAIN, {"y_error": "A=1,B=1,C=1"}, "the responses are A, B"),
        (CHAIN, {"method": "odr"}, "odr takes one formula"),
        (CHAIN, {"method": "peide", "by": "row()", "shared": "k1"}, "one experiment at a time"),
        (CLOSED, {"method": "peide"}, "peide needs differential equations"),
        (f"{CHAIN}; A(2) += 1", {"method": "peide"}, "peide knows no doses"),
    ],
    ids=range(23),
)
def test_mistakes_name_their_statement(model, options, words):
    with pytest.raises(ValueError, match=words):
        fit(WIDE, model, **options)


@pytest.mark.parametrize("name", ode.NAMES[:-1])
def test_the_published_problems(shared, capsys, name):
    case = ode.Case(shared / "cases" / "ode", name)
    assert (
        main(["fit", str(case.data), "--model-file", str(case.model_file), *case.flags, "--json"])
        == 0
    )
    found = json.loads(capsys.readouterr().out)
    assert found["rss"] == pytest.approx(case.rss, rel=1e-5)
    beta, sd = (
        np.array([each[key] for each in found["parameters"].values()]) for key in ("value", "sd")
    )
    steps = np.minimum(1e-3 * sd, np.where(beta > 0, 1e-2 * beta, 1e-5))
    close(sd, case.standard_errors(beta, steps), 5e-3 if name == "boehm" else 2e-4)


def test_lynx_and_hare_from_a_wrong_period(shared):
    case = ode.Case(shared / "cases" / "ode", "lynx-hare")
    result = fit(
        case.columns, case.model, {"a": 1.5, "b": 0.03, "c": 1.5, "d": 0.03, "H0": 30, "L0": 4}
    )
    assert result.rss == pytest.approx(case.rss, rel=1e-5)
    assert "multiple shooting" in str(result)


SIR = "dS/dt = -p*S*I/{0}; dI/dt = p*S*I/{0} - q*I; S(0) = {0} - 1; I(0) = 1"
TWO = "dA/dt = -p*A; dB/dt = p*A - q*B; A(0) = 1"


@pytest.mark.parametrize(
    ("name", "model", "start", "expected", "options"),
    [
        (
            "stall",
            "dS/dt = -p*S*I; dI/dt = p*S*I - q*I; S(0) = 762; I(0) = 1",
            [1e-3, 0.1],
            [0.0021877, 0.44345],
            {},
        ),
        ("small-seed", SIR.format("1e5"), [0.35, 0.12], [0.4, 0.1], {}),
        ("smaller-seed", SIR.format("1e6"), [0.35, 0.12], [0.4, 0.1], {}),
        ("infusion", "dc/dt = if(mod(t, 24) < 0.5, 200, 0)/q - p*c", [0.1, 20], [0.1, 20], {}),
        ("blow-up", "du/dt = p*u^2; u(0) = 1", [0.03], [0.09], {}),
        ("frozen", "du/dt = -q*u; u(0) = p", [101, 0.012], [99.7056, 0.0099525], {}),
        ("by-species", TWO, [1, 1], [0.81232, 0.29669], {}),
        ("sd-column", TWO, [1, 1], [0.81267, 0.29671], {"y_error": "sd"}),
        ("wide", TWO, [1, 1], [0.81232, 0.29669], {}),
    ],
    ids=lambda each: each if isinstance(each, str) and "=" not in each else "",
)
def test_the_cases_on_which_peide_fails(shared, name, model, start, expected, options):
    result = fit(
        shared / "cases" / "peide" / f"{name}.csv",
        model,
        dict(zip("pq", start, strict=False)),
        **options,
    )
    close(values(result), expected, 1e-4)
