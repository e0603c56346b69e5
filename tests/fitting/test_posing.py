"""Models that would be fitted as something else than was meant."""

import numpy as np
import pytest

from vintagefit import fit

T = np.arange(8.0)
A = 10 * np.exp(-0.4 * T)
DECAY = {"t": T, "A": A, "B": 10 - A}


@pytest.mark.parametrize(
    "spelling", ["dA/dt", "dA / dt", "(dA)/(dt)", "dAdt", "dA_dt", "dA/dtime", "2*dA/dt/2"]
)
def test_a_derivative_on_the_right_is_told_its_value(spelling):
    with pytest.raises(ValueError, match=r"that of A write its value, \(-k\*A\)"):
        fit(DECAY, f"dA/dt = -k*A; dB/dt = -{spelling}; A(0) = 10")


@pytest.mark.parametrize(
    "spelling",
    ["d2A/dt2", "d2A/dt^2", "d^2A/dt^2", "d²A/dt²", "d(A)/dt", "d/dt(A)", "d/dt*A", "∂A/∂t"],
)
@pytest.mark.parametrize("model", ["dA/dt = -k*A; dB/dt = {}; A(0) = 1", "{} = -k*A; A(0) = 1"])
def test_other_derivatives_are_told_the_form(model, spelling):
    with pytest.raises(ValueError, match="dx/dt = v; dv/dt"):
        fit(DECAY, model.format(spelling))


@pytest.mark.parametrize("model", ["B = k*dA/dt", "d2A/dt2 + c*dA/dt = -k*A", "m*dA/dt=-A; A(0)=1"])
def test_a_formula_has_no_derivatives(model):
    with pytest.raises(ValueError, match="alone on the left"):
        fit(DECAY, model)


def test_names_that_only_look_like_a_derivative():
    assert fit(DECAY, "A = dA/dt*exp(-t/dt)").values == pytest.approx({"dA": 25, "dt": 2.5})
    steps = DECAY | {"dA": A, "dt": T * 0 + 2}
    assert fit(steps, "A = k*dA/dt").values["k"] == pytest.approx(2)
    model = "dA/dt = -dAdt; dAdt = k*A; A(0) = 10"
    assert fit(DECAY, model).values["k"] == pytest.approx(0.4, rel=1e-4)


@pytest.mark.filterwarnings("ignore")
def test_an_input_that_changes_in_a_row_with_a_gap():
    doses = {"t": T, "A": np.where(T == 0, np.nan, A), "rate": 100.0 * (T == 0)}
    model = "dA/dt = rate - k*A; A(0) = 10"
    with pytest.raises(ValueError, match=r"rate .* if\(t < 1, 100, 0\).* A\(12\) \+= 100"):
        fit(doses, model)
    both = {name: np.tile(column, 2) for name, column in doses.items()} | {"g": [1] * 8 + [2] * 8}
    both["rate"][8] = 0
    groups = fit(both, model, by="g")
    assert "may not change" in groups[1].message
    assert groups[2].values["k"] == pytest.approx(0.4, rel=1e-4)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        ("voigt(t, a, b)", "no such function, so use one of abs"),
        ("f(t, a - b)", "no such function"),
        ("sigmoid(t)", "no such function"),
        ("epx(-t)", "no such function, so use exp if"),
        ("a(t)", r"write a\*\( to multiply"),
        ("top(1 - exp(-t))", r"write top\*\( to multiply"),
    ],
)
def test_an_unknown_function(call, advice):
    with pytest.raises(ValueError, match=advice):
        fit(DECAY, f"A = {call}")


@pytest.mark.parametrize("name", ["sem", "A_stderr", "SD (mg)"])
def test_an_unused_column_of_errors(name):
    with pytest.warns(UserWarning, match="add --y-error"):
        fit(DECAY | {name: T + 1}, "dA/dt = -k*A; A(0) = 10")


def test_errors_under_two_spellings_of_one_name():
    with pytest.warns(UserWarning, match="given twice"):
        fit(DECAY, "A = c*exp(-k*t)", y_error={"A": 1, "a": 2})
