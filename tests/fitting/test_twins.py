"""Other values of the parameters that give the same curve."""

import re

import numpy as np
import pytest

from tests.fitting.families import FAMILIES, group_of
from tests.fitting.support import values
from vintagefit import fit

pytestmark = pytest.mark.filterwarnings("error")
close = np.testing.assert_allclose


def one(name, label=0):
    return FAMILIES[name], group_of(FAMILIES[name].simulate(label + 1)[0], label)


def named(text):
    return {name: float(value) for name, value in re.findall(r"(\w+) = ([-+.\de]+\d)", text)}


@pytest.mark.parametrize("name", ["oral dose", "clearance"])
def test_a_new_value_is_a_warning_with_the_twin_and_bounds_that_exclude_it(name):
    family, table = one(name)
    with pytest.warns(RuntimeWarning, match="exactly the same curve"):
        result = fit(table, family.model)
    twin = result.values | named(result.warnings[0])
    assert twin["V"] < result.values["V"] / 5
    close(family.function(table["x"], *map(twin.get, family.ranges)), result.fitted, 1e-3)
    name, low, high = re.search(r"--bounds (\w+)=(.*):(\S*) ", result.warnings[0]).groups()
    bounded = fit(table, family.model, bounds={name: (float(low or "-inf"), float(high or "inf"))})
    close(values(bounded), values(result), 1e-6)


@pytest.mark.parametrize("count", [4, 20])
def test_all_groups_are_on_one_branch(count):
    family = FAMILIES["oral dose"]
    table, truth = family.simulate(count)
    with pytest.warns(RuntimeWarning, match=f"{count} of {count} groups have a twin"):
        columns = fit(table, family.model, by="g").to_columns()
    close(columns["V"], truth[:, 1], 0.2)


@pytest.mark.parametrize("order", [1, -1])
def test_the_order_of_statements_does_not_choose(order):
    family, table = one("oral dose")
    statements = ["dG/dx = -ka*G", "dB/dx = ka*G - ke*B", "G(0) = 4", "y = B/V"]
    with pytest.warns(RuntimeWarning, match="exactly the same curve"):
        ours = fit({"x": table["x"], "y": table["y"]}, "; ".join(statements[::order]))
    assert ours.values == pytest.approx(fit(table, family.model, family.middle).values, rel=1e-4)


def test_values_that_trade_places_get_a_note():
    family, table = one("dose response")
    result = fit(table, family.model)
    (note,) = result.to_dict()["notes"]
    twin, ours = named(note), result.values
    close(
        [twin["Top"], twin["Bottom"], -twin["Hill"]],
        [ours["Bottom"], ours["Top"], ours["Hill"]],
        1e-4,
    )
    assert note in str(result)


@pytest.mark.parametrize("name", ["peak", "trend and sine", "damped wave"])
def test_signs_and_whole_periods_need_no_word(name):
    family, table = one(name)
    assert fit(table, family.model).to_dict()["notes"] == []


@pytest.mark.parametrize("ka", [2.0, 0.05])
def test_start_values_choose_and_the_twin_is_a_note(ka):
    family, table = one("oral dose")
    result = fit(table, family.model, {"ka": ka, "V": ka / 4, "ke": 0.1 / ka})
    assert (result.values["ka"] > result.values["ke"]) == (ka == 2)
    assert "The start values chose here" in str(result)


def test_a_wave_keeps_the_sign_and_the_turn_of_its_start_values():
    family, table = one("damped wave")
    plain = fit(table, family.model)
    start = plain.values | {"a": -1, "p": plain.values["p"] + 2 * np.pi + 0.5}
    result = fit(table, family.model, start)
    close(
        [result.values["a"], result.values["p"]],
        [-plain.values["a"], plain.values["p"] + 3 * np.pi],
        1e-6,
    )


def test_the_cases(shared):
    folder = shared / "cases" / "fit"
    with pytest.warns(RuntimeWarning, match="6 of 6 groups have a twin.*V = 0.01488"):
        groups = fit(folder / "oral.csv", "c = 4*ka/(V*(ka-ke))*(exp(-ke*t)-exp(-ka*t))", by="id")
    assert all(each.values["ka"] > each.values["ke"] for each in groups.values())
    model = "conc=B/V; dB/dt=ka*G-ke*B; dG/dt=-ka*G; G(0)=320"
    with pytest.warns(RuntimeWarning, match="V = 1.39"):
        close(fit(folder / "flipflop.csv", model, where="id == 4").values["V"], 32.14, 1e-3)
