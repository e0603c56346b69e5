"""Several conditions, several columns of labels, and flags that are given twice."""

import json
import pickle

import numpy as np
import pytest

from vintagefit import fit
from vintagefit.cli import main

SLOPES = {("north", "low"): 1, ("north", "high"): 2, ("south", "low"): 3, ("south", "high"): 4}
# The deviations are orthogonal to x, so the slopes are exact.
ROWS = [
    (*label, x, k * x + 0.01 * off)
    for label, k in SLOPES.items()
    for x, off in ((1, 1), (2, 1), (3, -1))
]
DATA = dict(zip(("site", "feed", "x", "y"), map(list, zip(*ROWS, strict=True)), strict=True))
MODEL = "y = k*x"


def slopes(groups):
    return {label: pytest.approx(each.values["k"]) for label, each in groups.items()}


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "d.csv").write_text("\n".join(",".join(map(str, row)) for row in [DATA, *ROWS]))

    def run(*flags):
        assert main(["fit", "d.csv", "--model", MODEL, "--json", *flags]) == 0
        out, err = capsys.readouterr()
        return json.loads(out), err

    return run


def test_all_conditions_apply(command):
    either = "site == 'north' or x > 9"
    assert fit(DATA, MODEL, where=[either, "feed == 'high'"]).values["k"] == pytest.approx(2)
    record, _ = command("--where", either, "--where", "feed=='high'")
    assert record["parameters"]["k"]["value"] == pytest.approx(2)
    flagged = DATA | {"Is good": [1] * 6 + [0] * 6}
    assert fit(flagged, MODEL, where=("Is good", "feed == 'low'")).values["k"] == pytest.approx(1)
    with pytest.raises(ValueError, match=r"no row .* '\(x > 2\) and \(x < 2\)'"):
        fit(DATA, MODEL, where=["x > 2", "x < 2"])


@pytest.mark.parametrize("by", [["site", "feed"], "site,feed", ("Site, feed", "site")])
def test_each_combination_is_a_group(by):
    groups = fit(DATA, MODEL, by=by)
    for each in (groups, pickle.loads(pickle.dumps(groups))):
        assert slopes(each) == SLOPES
        assert each.by == ("site", "feed")
        assert each["south", "low"] is each["south, low"]
        assert list(each.to_columns())[:3] == ["site", "feed", "k"]
        assert each.to_columns()["feed"] == ["low", "high"] * 2
        assert ["south", "low", "3"] in [line.split()[:3] for line in str(each).splitlines()]
    assert groups.plot().legends[0].get_texts()[1].get_text().startswith("site north\nfeed high")


@pytest.mark.parametrize("flags", [("--by", "site", "--by", "feed"), ("--by", "site,feed")])
def test_json_and_csv_name_each_column(command, tmp_path, flags):
    record, _ = command(*flags, "--csv", "out.csv")
    assert record["by"] == ["site", "feed"]
    assert record["groups"]["north, high"]["labels"] == {"site": "north", "feed": "high"}
    assert (tmp_path / "out.csv").read_text().splitlines()[2].startswith("north,high,")


def test_commas_in_names_and_labels():
    data = DATA | {"site,feed": list("aaabbbcccddd")}
    assert list(fit(data, MODEL, by=["site,feed"])) == list("abcd")
    assert len(fit(data, MODEL, by=["site,feed", "site"])) == 4
    data = DATA | {"site": ["a, b"] * 6 + ["a"] * 6, "feed": ["c"] * 6 + ["b, c"] * 6}
    data["y"] = DATA["y"][:3] * 4
    assert len(fit(data, MODEL, by="site,feed").to_dict()["groups"]) == 2


def test_a_gap_in_any_label_costs_the_row():
    data = DATA | {"feed": [np.nan, 1, 1, 2, 2, 2] + [1] * 3 + [2] * 3}
    with pytest.warns(UserWarning, match="1 row with a gap.*feed"):
        groups = fit(data, "y = k*x + c", by=["site", "feed"], shared="c")
    assert groups["north", 1] is groups["north", "1"]
    assert groups.to_columns()["rows"].tolist() == [2, 3, 3, 3]


@pytest.mark.parametrize(
    ("flag", "first", "second"),
    [
        ("--level", "0.5", "0.9"),
        ("--y-error", "1", "x"),
        ("--y-error", "y=1", "x"),
        ("--last", "9", "4"),
        ("--method", "newton", "ols"),
    ],
)
def test_a_later_value_wins_with_a_warning(command, flag, first, second):
    record, err = command(flag, first, flag, second)
    assert f"{flag} takes one value, so '{second}' is used and not '{first}'" in err
    alone, err = command(flag, second, flag, second)
    assert alone == record
    assert "one value" not in err
