"""Every value of out[1], and equations that go wrong."""

import warnings

import numpy as np
import pytest

from tests.peide.support import TIMES, controls, decay, filling, fit, starting_at, table


def failing_after(time, value, answer):
    def jacobian(par, y, t, matrix):
        matrix[0, 0] = -1.0 if t < time else value
        return True if t < time else answer

    return jacobian


def test_normal_termination():
    result = fit()
    assert (result.status, result.out[0], result.message) == (0, 0, "normal termination")


@pytest.mark.parametrize(("limit", "performed"), [(1, 1), (2, 1), (3, 2)])
def test_too_many_integrations(limit, performed):
    result = fit(par=[3.0], in_=controls(i5=limit))
    assert (result.status, result.out[3], result.integrations) == (1, limit, performed)


@pytest.mark.parametrize("bp", [[0], [0, 2]])
@pytest.mark.parametrize(
    "slope",
    [
        lambda p, y, t: p * y * y,
        lambda p, y, t: p * np.exp(y),
        lambda p, y, t: 1000 * p * y,
        lambda p, y, t: np.inf,
    ],
)
def test_a_solution_that_blows_up(slope, bp):
    result = fit(deriv=filling(slope), nbp=len(bp) - 1, bp=bp)
    assert (result.status, result.integrations) == (2, 1)
    assert "at t = " in result.message
    assert np.isnan(result.residuals).all()


def test_a_solution_that_chatters_does_not_hang():
    result = fit(deriv=filling(lambda p, y, t: -p * np.sign(y)), max_steps=2000)
    assert result.status == 2  # rounding decides whether the steps become too many or too short


def test_the_steps_between_two_observations_are_limited():
    fast = filling(lambda p, y, t: p * np.sin(1e5 * t))
    result = fit(deriv=fast, max_steps=2000, in_=controls(i1=1e-8))
    assert result.status == 2
    assert result.message.startswith("2000 steps did not reach")


def test_a_jump_in_the_equation_is_passed():
    data = table(TIMES, 1 + 2 * np.maximum(np.array(TIMES) - 1.2, 0))
    result = fit(deriv=filling(lambda p, y, t: p * (t > 1.2)), data=data, max_steps=2000)
    assert result.par == pytest.approx([2.0], abs=1e-3)


@pytest.mark.parametrize("false", [False, np.False_, 0])
@pytest.mark.parametrize("time", [0.0, 1.2])
@pytest.mark.parametrize(("name", "status"), [("deriv", 3), ("jac_dfdy", 4), ("jac_dfdp", 5)])
def test_a_callback_delivers_false(name, status, time, false):
    def deriv(par, y, t, df):
        return decay(par, y, t, df) if t < time else false

    result = fit(**{name: deriv if name == "deriv" else failing_after(time, -1.0, false)})
    assert result.status == status
    assert result.message.startswith(f"{name} delivered false")


@pytest.mark.parametrize("time", [0.0, 1.2])
@pytest.mark.parametrize(("name", "status"), [("deriv", 3), ("jac_dfdy", 4), ("jac_dfdp", 5)])
def test_a_callback_delivers_nan(name, status, time):
    deriv = filling(lambda p, y, t: -p * y if t < time else np.nan)
    result = fit(**{name: deriv if name == "deriv" else failing_after(time, np.nan, True)})
    assert result.status == status
    assert result.message.startswith(f"{name} delivered NaN")


def test_a_deriv_that_fills_nothing_in():
    assert "left df unset" in fit(deriv=lambda par, y, t, df: True).message


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("check", [False, True])
def test_precision_that_cannot_be_attained(check):
    """The Jacobian promises a fall, but no p is better than 1, so the check has no complaint."""

    def worse_elsewhere(p, y, t):
        return -y * (1.0 if p == 1.0 else 2.0)

    def jac_dfdp(par, y, t, fp):
        fp[0, 0] = -y[0]

    result = fit(deriv=filling(worse_elsewhere), jac_dfdp=jac_dfdp, check=check)
    assert (result.status, list(result.par)) == (6, [1.0])


def test_breaking_off_keeps_the_best_point():
    rv = np.zeros(5)
    result = fit(par=[3.0], rv=rv, deriv=lambda par, *rest: par[0] > 2.9 and decay(par, *rest))
    times = np.array(TIMES)
    assert (result.status, list(result.par)) == (3, [3.0])
    assert result.residuals == pytest.approx(np.exp(-3 * times) - np.exp(-0.7 * times), abs=1e-3)
    assert np.isnan(rv).all()


def test_an_exception_in_a_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        fit(deriv=filling(lambda p, y, t: 1 / t))


@pytest.mark.parametrize("failure", [lambda: False, lambda: 1 / 0])
def test_the_fit_outlives_a_failure_of_the_integration_for_the_statistics(failure):
    whole, seen = fit(), []

    def deriv(*arguments):
        # The monitor sees the first integration twice, and the start of the minimization.
        return failure() if len(seen) == whole.integrations + 2 else decay(*arguments)

    with pytest.warns(RuntimeWarning, match="original's inexact Jacobian") as caught:
        result = fit(deriv=deriv, monitor=lambda *arguments: seen.append(arguments))
    assert caught[0].filename.endswith("support.py")
    assert (list(result.par), list(result.out)) == (list(whole.par), list(whole.out))
    assert result.independent_interval == pytest.approx(whole.independent_interval, rel=0.3)


def test_a_normal_termination_short_of_the_minimum_is_warned_of():
    times = np.arange(5.0, 65.0, 5.0)
    cooling = {
        "check": True,
        "m": 2,
        "nobs": len(times),
        "deriv": lambda par, y, t, df: df.fill(par[0] * (par[1] - y[0])),
        "call_ystart": starting_at(90.0),
        "data": table(times, (22 + 68 * np.exp(-0.05 * times)).round()),
    }
    with pytest.warns(RuntimeWarning, match="short of the minimum.*smaller lambda"):
        early = fit(par=[0.05, 20.0], in_=controls(i3=0.01), **cooling)
    with warnings.catch_warnings(action="error"):
        again = fit(par=early.par, in_=controls(i3=0.01, i6=1e-8), **cooling)
    assert (early.status, again.status) == (0, 0)
    assert again.norm < early.norm / 2
    assert again.par == pytest.approx([0.05, 22], rel=0.02)


def test_a_parameter_without_effect_gets_a_huge_interval():
    result = fit(m=2, par=[1.0, 5.0])
    assert result.par == pytest.approx([0.7, 5.0], abs=1e-3)
    assert result.independent_interval[1] > 1e6
