"""Fits without start values, and doubts about a poor minimum."""

import numpy as np
import pytest

from tests import nist
from tests.fitting.support import DECAY, MODEL, NOISE, START, X
from vintagefit import fit

pytestmark = pytest.mark.filterwarnings("error")


def noisy(x, y, size):
    return {"x": x, "y": y + size * np.random.default_rng(3).normal(size=len(x))}


def assert_near(result, **truth):
    assert result.converged
    for name, value in truth.items():
        assert abs(result.values[name] - value) < 4 * result.sd[name], name


@pytest.mark.usefixtures("recwarn")  # the fit is rightly doubted
def test_every_certified_minimum_is_found(shared):
    problems = nist.references(shared)
    assert [p.name for p in problems if not p.is_minimum(fit(p.columns, p.formula))] == []


@pytest.mark.usefixtures("recwarn")  # Thurber has a second minimum
@pytest.mark.parametrize("name", ["MGH10", "Thurber", "Eckerle4", "Rat43", "MGH17"])
@pytest.mark.parametrize(("x_unit", "y_unit"), [(1e-7, 1e12), (3e5, 1e-9)])
def test_in_any_units(shared, name, x_unit, y_unit):
    problem = nist.read(shared / "reference" / "nist" / f"{name}.dat")
    table = {"x": problem.columns["x"] * x_unit, "y": problem.columns["y"] * y_unit}
    assert problem.is_minimum(fit(table, problem.formula), y_unit)


@pytest.mark.parametrize("method", ["ols", "odr", "newton", "simplex"])
def test_the_same_minimum_as_from_good_starts(method):
    result = fit(DECAY, MODEL, method=method)
    assert result.values == pytest.approx(fit(DECAY, MODEL, START, method=method).values, rel=1e-5)
    assert list(result.found_starts) == ["a", "k", "c"]


def test_it_is_repeatable_and_says_what_it_found():
    first, second = (fit(DECAY, MODEL, {"k": 1}) for _ in range(2))
    assert str(first) == str(second)
    assert list(first.to_dict()["found_starts"]) == ["a", "c"]
    assert "Start values found: a=" in str(first)


@pytest.mark.parametrize("even", [True, False])
def test_hundreds_of_cycles(even):
    x = np.linspace(0, 50, 2500) if even else np.random.default_rng(0).uniform(0, 50, 700)
    table = noisy(x, 2 * np.sin(2 * np.pi * 9.73 * x - 1) + 1, 0.5)
    assert_near(fit(table, "y = a*sin(2*pi*f*x + p) + c"), a=2, f=9.73, p=-1, c=1)


def test_a_period_and_a_shift():
    x = np.linspace(0, 1e-3, 1500)
    table = noisy(x, np.cos(2 * np.pi * (x - 1e-6) / 4.1e-6), 0.2)
    assert_near(fit(table, "y = a*cos(2*pi*(x - x0)/T)"), a=1, x0=1e-6, T=4.1e-6)


def test_a_logistic_curve_in_calendar_years():
    x = np.arange(1790.0, 2021, 10)
    table = noisy(x, 400 / (1 + np.exp(-0.022 * (x - 1970))), 3)
    assert_near(fit(table, "y = K/(1 + A*exp(-r*x))"), K=400, r=0.022)


@pytest.mark.parametrize("start", [None, START])
def test_flat_data_determine_no_rate(start):
    with pytest.warns(RuntimeWarning, match="did not converge"):
        fit({"x": X, "y": 1 + 0 * X}, MODEL, start)


def test_three_peaks_come_in_order():
    x, peaks = np.linspace(400, 700, 600), [(2, 440, 4), (7, 560, 12), (3, 590, 5)]
    table = noisy(x, 1 + sum(a * np.exp(-(((x - m) / s) ** 2)) for a, m, s in peaks), 0.1)
    result = fit(table, "y = c" + "".join(f" + a{k}*exp(-((x - m{k})/s{k})^2)" for k in range(3)))
    assert_near(
        result,
        **{f"{n}{k}": v for k, peak in enumerate(peaks) for n, v in zip("ams", peak, strict=True)},
    )


def test_a_narrow_peak_survives_the_thinning():
    x = 1.7e9 + np.arange(40_000.0)
    table = noisy(x, 5 * np.exp(-(((x - x[31_234]) / 25) ** 2)), 0.1)
    assert_near(fit(table, "y = a*exp(-((x - m)/s)^2)"), a=5, m=x[31_234], s=25)


TWO_PEAKS = noisy(
    x := np.linspace(0, 10, 60), np.exp(-4 * (x - 2) ** 2) + np.exp(-4 * (x - 8) ** 2), 0.05
)
PEAK = "y = a*exp(-4*(x - m)^2)"


@pytest.mark.usefixtures("recwarn")  # the fit is rightly doubted
@pytest.mark.parametrize(("bounds", "place"), [((5, None), 8), ((1, 3), 2)])
def test_within_bounds(bounds, place):
    assert_near(fit(TWO_PEAKS, PEAK, bounds={"m": bounds, "a": (0, 9)}), m=place)


@pytest.mark.usefixtures("recwarn")  # the fit is rightly doubted
def test_a_given_start_is_kept_and_a_rival_is_named():
    assert_near(fit(TWO_PEAKS, PEAK, {"m": 7.5}), m=8)
    with pytest.warns(RuntimeWarning, match="another minimum is nearly as good"):
        result = fit(TWO_PEAKS, PEAK)
    other = float(result.warnings[-1].partition("m = ")[2].partition(";")[0])
    assert result.values["m"] + other == pytest.approx(10, abs=0.1)


@pytest.mark.parametrize("name", ["tme", "Tiem", "tempratur"])
def test_a_name_like_a_column_is_pointed_out(name):
    table = DECAY | {"time (s)": X, "Temperature": X}
    with pytest.warns(
        UserWarning, match=f"{name} is taken for a parameter; did you mean the column"
    ):
        fit(table, f"y = a*exp(-k*x) + {name}")


def test_a_short_name_that_takes_a_column_by_its_case_is_pointed_out():
    with pytest.warns(UserWarning, match="c is taken for the column C"):
        fit(DECAY | {"C": 0.5 + 0 * X}, MODEL)


SINE = {"x": (x := np.arange(0, 20, 0.25)), "y": np.sin(2 * x).round(4)}


def test_a_fit_no_better_than_a_constant_is_offered_a_better_one():
    with pytest.warns(RuntimeWarning, match="a constant fits .* clearly better minimum.* w = 2"):
        result = fit(SINE, "y = sin(w*x)", {"w": 1.5})
    assert result.values["w"] == pytest.approx(1.6, abs=0.05)
    assert f"Warning: {result.warnings[0]}" in str(result)


def test_a_search_that_fails_is_offered_a_minimum():
    with pytest.warns(RuntimeWarning, match="did not converge.* a minimum, .* k = 0.703"):
        fit(DECAY, MODEL, START | {"k": 1e4})


@pytest.mark.parametrize("order", [slice(None), np.random.default_rng(0).permutation(21)])
def test_long_stretches_of_one_sign_in_any_order_of_rows(order):
    with pytest.warns(RuntimeWarning, match=r"long stretches of one sign \(3 runs"):
        fit({"x": X[order], "y": DECAY["y"][order]}, "y = a + b*x")


def test_sound_fits_are_seldom_doubted(recwarn):
    generator = np.random.default_rng(0)
    x = np.tile(X, 2000)
    table = {"x": x, "y": 1 + x + generator.normal(size=len(x)), "g": np.arange(len(x)) // 21}
    assert sum(map(bool, fit(table, "y = a + b*x", by="g").to_columns()["warnings"])) < 10


def test_replicates_sorted_by_value_are_no_stretches():
    y = np.sort(np.random.default_rng(0).normal(size=(2, 40))) + np.array([[0], [9]])
    assert not fit({"x": np.repeat([0, 1], 40), "y": y.ravel()}, "y = a + b*x").warnings


@pytest.mark.parametrize("start", [None, {"I": 1, "k": 1}])
def test_zero_over_zero_is_named_with_its_remedy(start):
    with pytest.raises(
        ValueError, match=r"row 0: the model meets 0/0 at x = 0, whatever the start.*sinc"
    ):
        fit(DECAY, "y = I*(sin(k*x)/(k*x))^2", start)


def test_unix_time_gets_an_offset_that_works():
    table = {"t": 1.7e9 + 240 * X, "y": 20 + X - 0.2 * X * X + 0.05 * NOISE}
    with pytest.warns(RuntimeWarning, match=r"write \(t - 1700000000\) for t"):
        assert not fit(table, "y = a + b*t + c*t^2").converged
    result = fit(table, "y = a + b*t + c*t^2".replace("t", "(t - 1700000000)"))
    assert result.values["c"] == pytest.approx(np.polyfit(240 * X, table["y"], 2)[0])


def test_a_count_of_zero_gets_a_floor_that_works():
    table = {"t": range(6), "n": [12, 7, 3, 2, 0, 1]}
    with pytest.raises(ValueError, match=r'--y-error "max\(sqrt\(n\), 1\)"'):
        fit(table, "n = a*exp(-k*t)", y_error="sqrt(n)")
    assert fit(table, "n = a*exp(-k*t)", y_error="max(sqrt(n), 1)").converged
