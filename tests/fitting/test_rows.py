"""Which rows and columns a fit takes: names, gaps, conditions, blocks and dates."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.fitting.support import DECAY, MODEL, SIGMA, START, X
from tests.tables.workbooks import xlsx
from vintagefit import fit

pytestmark = pytest.mark.filterwarnings("error")

Y = DECAY["y"]
KINDS = {
    "x": [1, 2, 3] * 2,
    "y": [2.1, 3.9, 6.0, 6.1, 11.9, 18.0],
    "kind": ["x"] * 3 + ["wild type"] * 3,
}
LOW, HIGH = 27.9 / 14, 83.9 / 14


def only(rows, **options):
    return fit({name: column[rows] for name, column in DECAY.items()}, MODEL, START, **options)


def test_letter_case_alone_takes_no_column_that_another_name_spells():
    result = fit({"t": X, "n": Y}, "n = N*exp(-t/tau) + T", {"tau": 1})
    expected = fit(DECAY, MODEL, START).values
    assert result.values == pytest.approx(
        {"N": expected["a"], "tau": 1 / expected["k"], "T": expected["c"]}
    )


def test_a_name_with_a_start_value_leaves_the_column_to_its_other_case():
    with pytest.warns(UserWarning, match="N is taken as a parameter"):
        result = fit({"x": X, "N": Y}, "n = N*exp(-k*x) + c", {"N": 1, "k": 1, "c": 0})
    assert result.values["N"] == pytest.approx(fit(DECAY, MODEL, START).values["a"])


@pytest.mark.parametrize("column", ["x", "y", "s"])
def test_a_gap_in_a_used_column_costs_its_row(column):
    frame = pd.DataFrame(DECAY).assign(unused=np.nan)
    frame.loc[[3, 7], column] = np.nan
    with pytest.warns(
        UserWarning, match=f"2 rows with gaps are left out; the first is row 3, column '{column}'"
    ):
        result = fit(frame, MODEL, START, y_error="s")
    assert result.values == only(np.delete(np.arange(21), [3, 7]), y_error="s").values
    assert (result.omitted, result.to_dict()["rows"], result.dof) == (2, 19, 16)
    with pytest.raises(ValueError, match=f"row 3, column '{column}': the value is missing"):
        fit(frame, MODEL, START, y_error="s", missing="refuse")


def test_an_array_of_errors_follows_the_selection():
    errors = np.ma.masked_where(X == 4, SIGMA)
    with pytest.warns(UserWarning, match="1 row with a gap is left out: row 16"):
        result = fit(DECAY, MODEL, START, y_error=errors, where="x >= 1")
    assert result.values == only((X >= 1) & (X != 4), y_error="s").values


@pytest.mark.parametrize(
    ("where", "slope"),
    [
        ("kind == 'wild type'", HIGH),
        ("'wild type' != kind", LOW),
        ("kind == 'x'", LOW),  # although a column has that name
        ("not kind == 'x' and x > 2", 6),
        ("row() <= 3", LOW),
        ("mod(row(), 3) == 1 and column(2) > 5", 6.1),
    ],
)
def test_conditions(where, slope):
    assert fit(KINDS, "y = a*x", where=where).values["a"] == pytest.approx(slope)


def test_text_may_be_compared_in_a_model():
    result = fit(KINDS, "y = if(kind == 'x', a, b)*x")
    assert result.values == pytest.approx({"a": LOW, "b": HIGH})
    np.testing.assert_allclose(result.predict({"x": [1, 1], "kind": ["other", "x"]}), [HIGH, LOW])


def test_a_gap_that_leaves_a_condition_open_is_counted():
    table = KINDS | {"q": [1, None, 1, None, 0, 0]}
    with pytest.warns(UserWarning, match="1 row with a gap is left out: row 1, column 'q'"):
        assert len(fit(table, "y = a*x", where="q > 0 and kind == 'x'").y) == 2


def test_a_typo_counts_only_in_the_selected_rows():
    table = KINDS | {"y": [*KINDS["y"][:5], "l8"]}
    assert fit(table, "y = a*x", where="kind == 'x'").values["a"] == pytest.approx(LOW)
    with pytest.raises(ValueError, match="row 5, column 'y'"):
        fit(table, "y = a*x")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"where": "x > 9"}, "no row of the table meets"),
        ({"where": "kind == wild"}, "text needs quotes"),
        ({"where": "x = 1"}, "write == to compare"),
        ({"where": "log(x - 2) < 1"}, "row 0: the condition .* is undefined"),
        ({"missing": "drop"}, "omit or refuse"),
        ({"data": {"x": [1, None], "y": [None, 2]}}, "every row has such a gap"),
    ],
)
def test_mistakes(options, words):
    with pytest.raises(ValueError, match=words):
        fit(**{"data": KINDS, "model": "y = a*x"} | options)


def test_a_text_that_no_cell_holds_is_pointed_out():
    with pytest.warns(
        UserWarning, match="no cell of kind is 'wildtype'; it holds 'x', 'wild type'"
    ):
        assert len(fit(KINDS, "y = a*x", where="kind != 'wildtype' and row() < 4").y) == 3


def test_blocks(tmp_path):
    (path := tmp_path / "a.dat").write_text("1 2.1\n2 3.9\n3 6\n\n\n1 6.1\n2 11.9\n3 18\n")
    with (
        pytest.warns(RuntimeWarning, match="a constant"),
        pytest.warns(UserWarning, match="2 blocks"),
    ):
        assert fit(path, "c2 = a*c1").values["a"] == pytest.approx((LOW + HIGH) / 2)
    assert fit(path, "c2 = a*c1", where="block() == 2").values["a"] == pytest.approx(HIGH)
    assert fit(path, "c2 = a*c1", by="block()").to_columns()["a"] == pytest.approx([LOW, HIGH])


def test_dates_count_in_days():
    days = pd.Timestamp("2024-03-01") + pd.to_timedelta(4 * X, "D")
    result = fit({"date": days, "y": Y}, "y = a*exp(-k*date/4) + c", where="date < '2024-03-20'")
    assert result.values == pytest.approx(only(4 * X < 19).values)
    assert "date counts days from 2024-03-01" in str(result)
    for new in (["2024-03-03"], days[2:3], [2]):
        assert result.predict({"date": new}) == pytest.approx(result.fitted[2])
    (figure := result.plot()).draw_without_rendering()
    assert "2024-03-09" in [label.get_text() for label in figure.axes[1].get_xticklabels()]


def test_a_date_beside_the_clock_counts_midnight_once():
    data = {
        "date": ["2024-01-01"] * 2 + ["2024-01-02"] * 2,
        "t": ["22:00", "23:00", "00:00", "01:00"],
        "y": [1, 2, 3, 4],
    }
    expected = pytest.approx({"a": 1, "b": 1 / 3600})
    result = fit(data, "y = a + b*(date*86400 + t)")
    assert result.values == expected
    assert result.predict({"date": ["2024-01-02"], "t": ["00:30:00"]}) == pytest.approx([3.5])
    result = fit(data, "y = a + b*(date*86400 + t)", where="date*86400 + t < 8000")
    assert (len(result.fitted), result.values) == (3, expected)
    with pytest.warns(UserWarning, match="next day"):
        assert fit(data, "y = a + b*t", where="date >= '2024-01-01'").values == expected


def two_runs(*times):
    return {"g": [*"AAABBB"], "run": [1, 1, 1, 2, 2, 2], "t": times * 2, "y": [1, 2, 3] * 2}


@pytest.mark.parametrize("by", ["g", "run"])
def test_a_group_that_starts_over_passes_no_midnight(by):
    result = fit(two_runs("09:00", "16:00", "23:00"), "y = a + b*t", by=by)
    assert result.to_columns()["a"] == pytest.approx([1, 1])
    with pytest.warns(UserWarning, match="next day"):
        result = fit(two_runs("23:00", "00:00", "01:00"), "y = a + b*t", by=by)
    assert result.to_columns()["a"] == pytest.approx([1, 1])


@pytest.mark.parametrize("where", ["g == 'B'", "g != 'A'", "run == 2", "g == 'B' and t < '23:30'"])
def test_nor_does_a_selected_run(where):
    result = fit(two_runs("09:00", "16:00", "23:00"), "y = a + b*t", where=where)
    assert result.values["a"] == pytest.approx(1)


def test_runs_that_are_fitted_together_are_one_series():
    data = two_runs("08:00", "16:00", "23:59:59") | {"y": [1, 2, 3, 4, 5, 6]}
    with pytest.warns(UserWarning, match="next day"):
        result = fit(data, "y = a + b*t", where="g == 'A' or g == 'B'")
    assert result.values["b"] == pytest.approx(1 / 28_800, rel=1e-4)
    with pytest.warns(UserWarning, match="next day"), pytest.raises(ValueError, match="in doubt"):
        fit(data, "y = a + b*t", where="t > '12:00'", by="g")


def test_gaps_that_a_spreadsheet_does_not_show(tmp_path):
    pytest.importorskip("python_calamine")
    rows = [["k", "x", "y", "z"], [2, 1, 2], [None, 2, 4], [3, 1, 3], [4, 2, 8.1]]
    (path := tmp_path / "a.xlsx").write_bytes(xlsx({"A": rows}, merged="A2:A3"))
    with pytest.warns(UserWarning, match="line 3, column 1 .*unmerge and fill"):
        fit(path, "y = a*k*x")
    with pytest.raises(ValueError, match="if these are formulas, open and save"):
        fit(path, "z = a*x")


def test_a_result_that_the_first_release_pickled():
    path = Path(__file__).resolve().parents[2] / "fixtures" / "fit" / "result.pickle"
    result = pickle.loads(path.read_bytes())
    np.testing.assert_allclose(result.predict({"time": [0, 1, 2, 3]}), result.fitted)
    assert result.to_dict()["parameters"]["k"]["value"] == pytest.approx(0.71, abs=0.005)
    assert "4 rows of the table" in str(result)


DECAY_CASE = {"a": 5.008118, "tau": 2.993258}
CASES = [
    ("case.csv", "n = N*exp(-t/tau)", {"N": 5.008118, "tau": 2.993258}, None),
    ("empty-col.csv", "c5 = a*c4", {"a": 3.0005}, "empty columns"),
    ("empty-col.csv", "column(5) = a*column(4)", {"a": 2}, None),
    ("blocks.dat", "c2 = a*c1", {"a": 3.99}, "blocks"),
    ("rows.txt", "c2 = a*c1", {}, "rows"),
    ("missing.csv", "y = a*exp(-t/tau)", {"tau": 2.992927}, "1 row"),
    ("two-runs.csv", "'U (V) Run #1' = a*exp(-'Time (s) Run #1'/tau)", {"tau": 2.995171}, "2 rows"),
    ("replicates.csv", "column(2) = a*exp(-column(1)/tau)", DECAY_CASE, None),
    ("scope-numbered.csv", "column(2) = a*exp(-column(1)/tau)", DECAY_CASE, None),
    ("units-words.tsv", "column(2) = a*exp(-column(1)/tau)", DECAY_CASE, None),
    ("comment-header.dat", "c2 = a*exp(-c1/tau)", {"tau": 2.99107}, None),
    ("scope-step.csv", "CH2 = a*CH1", {"a": 2}, None),
    ("clock.csv", "y = a*exp(-Time/tau)", {"tau": 60 * 2.993258}, None),
    ("dates.csv", "y = a*exp(-date/tau)", DECAY_CASE, None),
    ("fullwidth.csv", "y = a*x", {"a": 2}, None),
    ("slit.csv", "y = I*sinc(k*x)^2", {"I": 3, "k": 1.5}, None),
]


@pytest.mark.parametrize(("name", "model", "expected", "words"), CASES)
def test_the_shared_cases(shared, name, model, expected, words, recwarn):
    result = fit(shared / "cases" / "tables" / name, model)
    assert result.converged
    for key, value in expected.items():
        assert result.values[key] == pytest.approx(value, rel=2e-6 if len(str(value)) > 6 else 2e-3)
    said = " ".join(str(each.message) for each in recwarn)
    assert words in said if words else not said


def test_ratios_of_isotopes_name_columns_and_a_formula_must_quote_them(tmp_path):
    (path := tmp_path / "a.csv").write_text(
        "87Rb/86Sr,87Sr/86Sr,2SD\n1,0.71,2\n2,0.72,2\n3,0.73,2\n"
    )
    model = "'87Sr/86Sr' = a + b*'87Rb/86Sr'"
    assert fit(path, model, y_error="'2SD'/2").values == pytest.approx({"a": 0.7, "b": 0.01})
    with pytest.raises(ValueError, match="'2SD' needs its quotes"):
        fit(path, model, y_error="2SD/2")
    with pytest.raises(ValueError, match=r"such as 0.05\*fitted\(\) for 5%"):
        fit(path, model, y_error="3%")
