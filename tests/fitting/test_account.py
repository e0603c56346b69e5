"""The account of a fit: who did the work, the path, and the doubts that are worth reading."""

import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.fitting.families import FAMILIES
from tests.fitting.support import DECAY, MODEL, NOISE, START, X, decay
from tests.pictures.drawn import misplaced
from vintagefit import fit
from vintagefit.cli import main
from vintagefit.fitting.models._formula import FormulaModel

# An older matplotlib calls pyparsing in a way that a newer pyparsing warns of.
pytestmark = pytest.mark.filterwarnings("error", "ignore:.* deprecated.* use")
close = np.testing.assert_allclose
PROGRAMS = {"ols": "ODRPACK95", "odr": "ODRPACK95", "newton": "MODNEU", "simplex": "SIMPLEX"}


@pytest.mark.parametrize("method", PROGRAMS)
def test_the_evaluations_are_the_calls_of_the_function(method):
    calls = []
    result = fit(
        DECAY, lambda x, a, k, c: calls.append(1) or decay(x, a, k, c), START, method=method
    )
    assert list(result.engines) == [PROGRAMS[method], "final check"]
    assert result.evaluations == sum(each["evaluations"] for each in result.engines.values())
    assert len(calls) == result.evaluations + 1  # and one to see that the start is defined
    assert not result.began_at_minimum


@pytest.mark.parametrize("start", [None, START])
def test_many_groups_name_no_program_and_count_truly(start, monkeypatch):
    members, expand = [], FormulaModel.expand
    monkeypatch.setattr(
        FormulaModel,
        "expand",
        lambda self, x, beta, *a, **k: (
            members.append(beta[0].size) or expand(self, x, beta, *a, **k)
        ),
    )
    table = FAMILIES["decay"].simulate(20)[0]
    fit(table, MODEL, start, by="g")  # what is learnt once of a formula is no work on these data
    members.clear()
    groups = fit(table, MODEL, start, by="g")
    assert "ODRPACK" not in str(groups) + str(groups.to_dict())
    assert "(vintagefit's stacked steps)" in str(groups)
    assert sum(e["evaluations"] for r in groups.values() for e in r.engines.values()) == sum(
        members
    )


def test_a_program_that_only_confirms_says_so():
    result = fit(DECAY, MODEL)
    assert result.to_dict()["began_at_minimum"]
    assert result.engines["start search"]["evaluations"] > 3000
    assert "ODRPACK95, which began at the minimum" in str(result)
    assert "To compare them, give start values" in str(fit(DECAY, MODEL, method="all"))
    assert "give start values" not in str(fit(DECAY, MODEL, START, method="all"))


def test_no_clock_is_read(monkeypatch):
    for name in ("thread_time", "process_time"):
        monkeypatch.setattr(time, name, lambda: pytest.fail("a clock was read"))
    t, lines = np.arange(0, 20, 0.5), []
    table = {"t": t, "u": np.cos(2 * t) + 0.05 * np.r_[NOISE, NOISE[2:]], "v": -2 * np.sin(2 * t)}
    for start in (None, {"w": 1}):
        result = fit(table, "du/dt = v; dv/dt = -w*u; u(0) = 1", start, progress=lines.append)
        assert result.values["w"] == pytest.approx(4, rel=1e-3)
    assert result.engines["multiple shooting"]["evaluations"] > 0
    assert any("seeking start values" in line for line in lines)


def test_a_lost_peak_prompts_the_search_for_a_better_minimum():
    family, x = FAMILIES["two peaks"], FAMILIES["two peaks"].x
    noise = 0.1 * np.random.default_rng(0).normal(size=len(x))
    table = {"x": x, "y": family.function(x, 9, 3, 1, 1, 8, 0.2) + noise}
    with pytest.warns(RuntimeWarning, match=r"minimum, with the sum .* n = (8|7\.9)"):
        fit(table, family.model, {"a": 9, "m": 3, "s": 1, "b": 0.1, "n": 0.5, "r": 0.3})


def test_a_weak_but_significant_slope_is_not_doubted():
    x = np.linspace(0, 1, 2000)
    result = fit({"x": x, "y": 0.5 * x + np.random.default_rng(0).normal(size=2000)}, "y = a + b*x")
    assert result.r_squared < 0.05
    assert not result.warnings


def test_errors_in_x_make_no_runs():
    generator, x = np.random.default_rng(0), np.linspace(0, 10, 150)
    for _ in range(5):
        table = {
            "x": x + 2 * generator.normal(size=150),
            "y": 1 + 3 * x + generator.normal(size=150),
        }
        assert "stretches" not in str(fit(table, "y = a + b*x", method="odr", x_error=2, y_error=1))


def test_a_small_misfit_is_a_note():
    result = fit({"x": X, "y": X + 0.01 * X * X}, "y = a + b*x")
    assert "The misfit is small, but the residuals run in long stretches" in str(result)


def test_the_cases(shared):
    folder = shared / "cases" / "fit"
    assert not fit(folder / "weak-slope.csv", "y=a+b*x").warnings
    options = {"method": "odr", "x_error": 2, "y_error": 1}
    assert "stretches" not in str(fit(folder / "odr-false-alarm.csv", "y=a+b*x", **options))
    start = {"a": 12.44, "m": 2.14, "s": 1.42, "b": 6.51, "n": 6.39, "r": 0.46}
    with pytest.warns(RuntimeWarning, match="with the sum 0.597"):
        fit(folder / "missed-peak.csv", FAMILIES["two peaks"].model, start)


def test_a_reader_of_both_streams_sees_a_warning_once(tmp_path):
    np.savetxt(
        file := tmp_path / "d.csv", np.c_[X, DECAY["y"]], delimiter=",", header="x,y", comments=""
    )
    command = [sys.executable, "-m", "vintagefit", "fit", file, "--model", "y = a + b*x"]
    both = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert both.stdout.count("long stretches") == 1
    assert "long stretches" in subprocess.run(command, capture_output=True, text=True).stderr


@pytest.mark.parametrize("method", ["ols", "newton", "simplex"])
@pytest.mark.parametrize("errors", [None, "s"])
def test_the_path_holds_the_weighted_sum_at_each_iterate(method, errors):
    result = fit(DECAY, MODEL, START, method=method, y_error=errors, fixed={"c": 0.5})
    path, sd = result.path, DECAY.get(errors, 1)
    close(path.points[[0, -1]], [[1, 1, 0.5], list(result.values.values())], 1e-5)
    close(path.values, [(((decay(X, *p) - DECAY["y"]) / sd) ** 2).sum() for p in path.points], 1e-9)
    assert (np.diff(path.evaluations) >= 0).all()
    assert path.evaluations[-1] <= result.engines[PROGRAMS[method]]["evaluations"]


def test_the_path_of_peide_is_in_the_models_parameters():
    table, model = {"x": X, "y": DECAY["y"]}, "dy/dx = -k*(y - c); y(0) = a + c"
    path = fit(table, model, START, method="peide").path
    close(path.values, [((decay(X, *p) - DECAY["y"]) ** 2).sum() for p in path.points], 1e-3)


@pytest.mark.parametrize("options", [{"method": "all", "region": True}, {"method": "odr"}])
def test_the_picture_of_the_path(options):
    figure = fit(DECAY, MODEL, START, **options).plot_path(["k", "a"])
    main_panel = figure.axes[0]
    assert (main_panel.get_xlabel(), main_panel.get_ylabel()) == ("k", "a")
    steps = [line.get_label() for line in main_panel.lines if line.get_gid() == "steps"]
    assert steps == ["ODRPACK95", "MODNEU", "SIMPLEX"][: 3 if "region" in options else 1]
    assert misplaced(figure) == []


def test_a_path_needs_start_values(tmp_path, capsys):
    with pytest.raises(ValueError, match="needs start values"):
        fit(DECAY, MODEL).plot_path()
    np.savetxt(
        file := tmp_path / "d.csv", np.c_[X, DECAY["y"]], delimiter=",", header="x,y", comments=""
    )
    command = ["fit", str(file), "--model", MODEL, "--plot-path", str(tmp_path / "p.png")]
    assert main(command) == 2
    assert "needs start values" in capsys.readouterr().err
    assert main([*command, "--start", "k=1", "--axes", "k,c"]) == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_results_show_as_tables_with_the_users_text_escaped():
    table = {"<b>": np.repeat([f"<i>{k}" for k in range(40)], 3), "x": [1, 2, 3] * 40}
    table["y"] = np.array(table["x"]) + 0.01 * np.cos(np.arange(120))
    groups = fit(table, "y = a*x*(x<9)", by="<b>")
    for result in (groups, groups["<i>0"], fit(table, "y = a*x*(x<9)", {"a": 2}, method="all")):
        html = result._repr_html_()
        assert ("<table>" in html, "x&lt;9" in html, "<i>" in html) == (True, True, False)
    assert "10 more rows" in groups._repr_html_()


def test_fits_in_threads_leave_the_warning_filters_alone():
    table, before = {"x": X, "y": DECAY["y"]}, list(warnings.filters)

    def run(method):
        model = "dy/dx = -k*(y - c); y(0) = a + c" if method == "peide" else MODEL
        return fit(table, model, START, method=method).converged

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(run, ["peide", "newton"] * 4))
    assert warnings.filters == before
