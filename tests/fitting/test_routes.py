"""One answer by any route: groups against single fits, and shared fits against least_squares."""

import numpy as np
import pytest

from tests.fitting.families import FAMILIES, group_of
from tests.fitting.support import solve, values
from vintagefit import fit

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # twins, and poor starts
every_family = pytest.mark.parametrize("name", FAMILIES)
close = np.testing.assert_allclose


@every_family
def test_a_group_is_the_same_rows_fitted_alone(name):
    family = FAMILIES[name]
    table, truth = family.simulate(24)
    groups = fit(table, family.model, by="g")
    assert "stacked steps" in groups[23].engines
    for label, ours in groups.items():
        rows = group_of(table, label)
        peer = solve(lambda p, rows=rows: family.function(rows["x"], *p) - rows["y"], truth[label])
        assert ours.converged
        assert ours.rss <= 2 * peer.cost * (1 + 1e-8)
        if label % 6 == 5:
            alone = fit(rows, family.model)
            close(values(ours), values(alone), 1e-5, 1e-5 * min(alone.sd.values()))
            assert len(ours.warnings) == len(alone.warnings)


@pytest.mark.parametrize("name", ["damped wave", "logistic", "oral dose"])
def test_and_so_it_is_from_given_start_values(name):
    family = FAMILIES[name]
    table, _ = family.simulate(14)
    for label, ours in fit(table, family.model, family.middle, by="g").items():
        close(values(ours), values(fit(group_of(table, label), family.model, family.middle)), 1e-5)


def joint_sum(family, table, truth, shared):
    common = np.isin(list(family.ranges), shared)

    def residuals(p):
        beta = np.empty(truth.shape)
        beta[:, common], beta[:, ~common] = (
            p[: common.sum()],
            p[common.sum() :].reshape(len(truth), -1),
        )
        return family.function(table["x"], *beta[table["g"]].T) - table["y"]

    return 2 * solve(residuals, np.r_[truth[0, common], truth[:, ~common].ravel()]).cost


@every_family
def test_a_shared_fit_reaches_the_least_sum(name):
    family = FAMILIES[name]
    table, truth = family.simulate(3, 1, family.shared)
    groups = fit(table, family.model, by="g", shared=family.shared)
    ours = np.array([[each.values[name] for name in family.ranges] for each in groups.values()])
    sums = [joint_sum(family, table, start, family.shared) for start in (truth, ours)]
    assert groups.converged
    close(groups.to_dict()["rss"], min(sums), 1e-7)
    # These doses fit a little better with the other plateau shared, and that must be said.
    assert ("another minimum is nearly as good" in str(groups)) == (name == "dose response")


@pytest.mark.parametrize("count", [4, 25])
def test_a_shared_fit_does_not_stay_where_its_start_values_led_it_astray(count):
    family = FAMILIES["dose response"]
    table, truth = family.simulate(count, 2, family.shared)
    start = {"Bottom": 100, "Top": 0, "LogIC50": -6, "Hill": 1}
    groups = fit(table, family.model, start, by="g", shared="Bottom")
    close(groups.to_dict()["rss"], joint_sum(family, table, truth, family.shared), 1e-7)
    assert "a search without them then found this minimum" in str(groups)


@pytest.mark.parametrize("rows", [[0, 5, 9], [4, 5, 6, 7]])
def test_a_group_that_cannot_stand_alone_is_part_of_the_shared_fit(rows):
    family, shared = FAMILIES["dose response"], ("Bottom", "Hill")
    table, truth = family.simulate(3, 0, shared)
    kept = (table["g"] > 0) | np.isin(np.arange(33), rows)
    table = {name: column[kept] for name, column in table.items()}
    groups = fit(table, family.model, by="g", shared=shared)
    assert groups.converged
    close(groups.to_dict()["rss"], joint_sum(family, table, truth, shared), 1e-7)


def test_the_cases(shared):
    folder = shared / "cases" / "fit"
    model = "y = Bottom+(Top-Bottom)/(1+10^((LogIC50-log10(dose))*Hill))"
    whole = fit(folder / "inhibit.csv", model, by="drug", shared="Bottom").to_dict()
    close([whole["parameters"]["Bottom"]["value"], whole["rss"]], [3.3875, 51.112], 2e-5)
    groups = fit(folder / "by-wrong-minimum.csv", "y=b*x+a*sin(w*x+p)", by="g")
    close([groups[k].values["w"] for k in (3, 11, 27)], [2.15, 2.00, 5.88], atol=0.005)
    close(groups[7].values["a"], 0.304, atol=5e-4)
    growth = "od = b+A*exp(-exp(mu*exp(1)/A*(lag-t)+1))"
    found = (fit(folder / "growth.csv", growth, bounds={"A": (low, None)}) for low in (None, 0))
    close([each.values["A"] for each in found], [-2.04, 1.946], atol=5e-4)


def test_a_placebo_in_a_shared_fit_gets_a_note():
    x, g = np.tile(np.arange(10.0), 3), np.repeat(range(3), 10)
    table = {"g": g, "x": x, "y": 1 + g * x + 0.1 * np.cos(np.arange(30.0) ** 2)}
    groups = fit(table, "y = a + b*x", by="g", shared="a")
    assert not groups[0].warnings
    assert "g 0: The misfit is small, but a constant fits" in str(groups)
