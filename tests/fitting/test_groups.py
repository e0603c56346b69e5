"""Groups, alone and with shared parameters, against single fits, lmfit and linear algebra."""

import csv
import io
import json
import pickle

import lmfit
import numpy as np
import pandas as pd
import pytest

from tests.fitting.support import MODEL, START, decay, values
from vintagefit import FitGroups, fit
from vintagefit.fitting.reporting._group_table import to_csv

pytestmark = pytest.mark.filterwarnings("error")
close = np.testing.assert_allclose


def decays(count, seed=0, spread=0.3):
    """Groups of unequal length, with their rows mixed."""
    generator = np.random.default_rng(seed)
    g = generator.permutation(np.repeat(np.arange(count), generator.integers(12, 25, count)))
    a, k = generator.uniform(2, 5, count), 0.7 + spread * generator.uniform(-1, 1, count)
    x = np.empty(len(g))
    for label in range(count):
        x[g == label] = np.linspace(0, 6, (g == label).sum())
    s = 0.02 + 0.005 * x
    return pd.DataFrame(
        {"g": g, "x": x, "s": s, "y": decay(x, a[g], k[g], 0.5) + s * generator.normal(size=len(g))}
    )


@pytest.mark.parametrize(
    "options",
    [
        {"start": START},
        {"start": None},
        {"start": START, "y_error": "s", "absolute_errors": True, "derive": "half = ln(2)/k"},
        {"start": START, "method": "odr", "x_error": "0.01*x", "y_error": "s"},
        {"start": START | {"k": 0.7}, "bounds": {"k": (0.42, 0.98)}, "fixed": {"c": 0.5}},
    ],
    ids=["plain", "no starts", "absolute", "odr", "bounds"],
)
def test_stacked_groups_are_single_fits(options):
    frame = decays(30)
    lines = []
    groups = fit(frame, MODEL, by="g", progress=lines.append, **options)
    assert isinstance(groups, FitGroups)
    assert groups.converged
    assert list(groups) == list(frame.g.unique())
    assert (
        len({line.partition(":")[0] for line in lines if line.startswith("group ")}) < 15
    )  # so most went through the stack
    for label, ours in groups.items():
        alone = fit(
            frame[frame.g == label], MODEL, **options | {"start": options["start"] or START}
        )
        close(values(ours), values(alone), 1e-6)
        close(ours.covariance, alone.covariance, 1e-5)
        close([ours.rss, ours.dof, ours.r_squared], [alone.rss, alone.dof, alone.r_squared], 1e-9)
        close(ours.fitted, alone.fitted, 1e-6)
        close(ours.delta.get("x", 0), alone.delta.get("x", 0), atol=1e-7)
        for mine, theirs in zip(
            [*ours.parameters.values(), *ours.derived.values()],
            [*alone.parameters.values(), *alone.derived.values()],
            strict=True,
        ):
            assert vars(mine) == pytest.approx(vars(theirs), rel=1e-5)


@pytest.mark.parametrize("options", [{"model": decay}, {"method": "simplex"}, {"region": True}])
def test_what_cannot_be_stacked(options):
    frame, options = decays(2), {"model": MODEL, "start": START} | options
    groups = fit(frame, by="g", **options)
    assert groups["1"].to_dict() == fit(frame[frame.g == 1], **options).to_dict()


@pytest.mark.parametrize("count", [5, 40])
def test_a_failed_group_is_marked_and_spoils_no_other(count):
    frame = decays(count)
    good = fit(frame, MODEL, START, by="g", y_error="s")
    frame.loc[frame.g == 1, "x"] = 2.0
    frame.loc[frame.index[frame.g == 2][0], "s"] = -1.0
    frame = frame.drop(frame.index[frame.g == 3][2:])
    with pytest.warns(RuntimeWarning, match=f"3 of {count} groups did not converge"):
        groups = fit(frame, MODEL, START, by="g", y_error="s")
    assert not groups.converged
    for label, words in {1: "cannot tell", 2: "must be positive", 3: "at least 3 rows"}.items():
        assert (groups[label].converged, words in groups[label].message) == (False, True)
    assert groups[4].values == pytest.approx(good[4].values)
    table = pd.DataFrame(groups.to_columns()).set_index("g")
    assert sorted(table.index[table.k.isna()]) == sorted(table.index[~table.converged]) == [1, 2, 3]
    assert str(groups).count("FAILED") == 3
    assert json.loads(json.dumps(groups.to_dict(), allow_nan=False))["groups"]["3"]["rss"] is None


def test_a_saddle_is_not_taken_for_a_minimum_in_a_stack():
    x = np.linspace(0, 5, 21)
    y = np.exp(-2 * (x - 1) ** 2) + np.exp(-2 * (x - 4) ** 2)
    table = {"x": np.tile(x, 25), "y": np.tile(y, 25), "g": np.repeat(range(25), 21)}
    with pytest.warns(RuntimeWarning, match="25 of 25 groups may fit poorly"):
        groups = fit(table, "y = a*exp(-2*(x - m)^2)", {"a": 1, "m": 2.5}, by="g")
    close(np.abs(groups.to_columns()["m"] - 2.5), 1.5, atol=0.01)


def test_without_starts_each_group_finds_its_own_peak():
    generator, x = np.random.default_rng(0), np.linspace(0, 100, 80)
    places = generator.uniform(10, 90, (24, 1))
    y = 3 * np.exp(-(((x - places) / 3) ** 2)) + 0.05 * generator.normal(size=(24, 80))
    table = {"x": np.tile(x, 24), "y": y.ravel(), "g": np.repeat(range(24), 80)}
    close(
        fit(table, "y = a*exp(-((x - m)/w)^2)", by="g").to_columns()["m"], places.ravel(), atol=0.2
    )


@pytest.mark.parametrize(("count", "start"), [(3, START), (3, None), (35, START), (35, None)])
def test_shared_parameters_are_those_of_lmfit(count, start):
    frame = decays(count, spread=0)
    groups = fit(frame, MODEL, start, by="g", shared="k", y_error="s")
    g, x, y, s = (frame[name].to_numpy() for name in "gxys")
    own = {f"{name}{label}": 1.0 for name in "ac" for label in range(count)}

    def residuals(p):
        k, *rest = p.valuesdict().values()
        return (decay(x, np.array(rest[:count])[g], k, np.array(rest[count:])[g]) - y) / s

    theirs = lmfit.minimize(residuals, lmfit.create_params(k=1.0, **own), ftol=1e-14, xtol=1e-14)
    assert groups.converged
    for label, ours in groups.items():
        places = [theirs.var_names.index(name) for name in (f"a{label}", "k", f"c{label}")]
        close(values(ours), [theirs.params[theirs.var_names[j]].value for j in places], 1e-6)
        close(ours.covariance, theirs.covar[np.ix_(places, places)], 1e-4)
        close(
            [ours.dof, ours.aic, ours.reduced_chi_squared],
            [theirs.nfree, theirs.aic, theirs.redchi],
        )
    close([groups.to_dict()["rss"], sum(each.rss for each in groups.values())], theirs.chisqr)
    assert "Common to all groups" in str(groups)


def test_shared_with_errors_in_x_and_a_bound_is_the_same_by_either_search():
    options = {"method": "odr", "x_error": 0.02, "y_error": "s", "bounds": {"c": (0.49, None)}}
    frame, start = decays(32, spread=0), START | {"c": 1}
    stacked, dense = (
        fit(frame, MODEL, start, by="g", shared=["k"], listing=on, **options)
        for on in (False, True)
    )
    assert dense[0].listing
    assert any(each.parameters["c"].on_bound for each in stacked.values())
    for name in ("a", "k", "c", "a_sd", "k_sd", "rss"):
        close(stacked.to_columns()[name], dense.to_columns()[name], 2e-5)


@pytest.mark.parametrize("count", [4, 35])
def test_a_failed_group_is_left_out_of_a_shared_fit(count):
    frame = decays(count, spread=0)
    expected = fit(frame[frame.g != 1], MODEL, START, by="g", shared="k")
    frame.loc[frame.g == 1, "x"] = 2.0
    with pytest.warns(RuntimeWarning, match="1 of .* g 1: it is left out of the shared fit"):
        groups = fit(frame, MODEL, START, by="g", shared="k")
    assert groups[0].values == pytest.approx(expected[0].values)
    assert groups[0].sd == pytest.approx(expected[0].sd, rel=1e-5)


def test_the_region_of_a_shared_fit():
    groups = fit(decays(2, spread=0), MODEL, START, by="g", shared="k,c", region=True)
    assert groups[0].region.names[:2] == ("k", "c")
    for each in groups[1].to_dict()["parameters"].values():
        assert each["region_lower"] < each["lower"] < each["upper"] < each["region_upper"]


def test_gaps_are_counted_by_group_and_the_result_pickles():
    frame = decays(3).astype({"g": str})
    frame.loc[frame.index[frame.g == "2"][5], "y"] = np.nan
    with pytest.warns(UserWarning, match="1 row"):
        groups = fit(frame, lambda x, a, k, c: decay(x, a, k, c), START, by="g")
    assert {label: each.omitted for label, each in groups.items()} == {"0": 0, "1": 0, "2": 1}
    copy = pickle.loads(pickle.dumps(groups))
    assert (str(copy), copy.to_dict()) == (str(groups), groups.to_dict())


def test_a_spreadsheet_runs_no_label():
    labels = ["=1+1", "+cmd", "-x", "@A1", "-5", "a,\nb"]
    table = {"=g": np.repeat(labels, 2), "x": [1, 2] * 6, "y": [2.1, 3.9] * 6}
    header, *rows = csv.reader(io.StringIO(to_csv(fit(table, "y = a*x", by="=g").to_columns())))
    assert header[:3] == ["'=g", "a", "a_sd"]
    assert [row[0] for row in rows] == ["'=1+1", "'+cmd", "'-x", "'@A1", "-5", "a,\nb"]
    assert float(rows[0][1]) == pytest.approx(9.9 / 5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"shared": "k"}, "need groups"),
        ({"by": "g", "shared": "q"}, "'q' is to be shared, but is no parameter"),
        ({"by": "g", "method": "all"}, "one method"),
        ({"by": "h"}, "no column 'h'"),
        ({"by": "row()"}, "no group can be fitted.*at least 3 rows"),
    ],
)
def test_mistakes(options, words):
    with pytest.raises(ValueError, match=words):
        fit(decays(2), MODEL, START, **options)
