"""`vintagefit fit`."""

import io
import json
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path

import pytest

from tests.fitting.support import GROWTH, GROWTH_START, MUSSELS
from vintagefit import fit
from vintagefit.cli import _progress

OPTIONS = ("--model", GROWTH, "--start", "linf=50,k=0.3,t0=0")
COMMAND = ("fit", MUSSELS, *OPTIONS)
CLEAN = MUSSELS.read_text().partition("\n")[2]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_the_summary_is_that_of_the_library(run):
    assert run(*COMMAND) == (0, f"{fit(MUSSELS, GROWTH, GROWTH_START)}\n", "")


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        (["--method", "simplex"], {"method": "simplex"}),
        (["--method", "all", "--listing"], {"method": "all", "listing": True}),
        (["--fix", "t0"], {"fixed": ["t0"]}),
        (
            ["--fix", "t0=-1D-1", "--fix", "k = pi/20"],
            {"fixed": {"t0": -0.1, "k": 0.15707963267948966}},
        ),
        (["--bounds", "k=0.163:,t0=-inf:0.1"], {"bounds": {"k": (0.163, None), "t0": (None, 0.1)}}),
        (["--y-error", "0.5", "--absolute-errors"], {"y_error": 0.5, "absolute_errors": True}),
        (["--method=odr", "--x-error", "min(age, 2)"], {"method": "odr", "x_error": "min(age, 2)"}),
        (["--method=odr", "--x-error", "'Age'=max(1,1)/4"], {"method": "odr", "x_error": 0.25}),
        (["--region", "--level", "0.9"], {"region": True, "level": 0.9}),
    ],
)
def test_json_is_all_that_is_printed(run, flags, options):
    status, out, err = run(*COMMAND, *flags, "--json")
    assert (status, err) == (0, "")
    assert strict(out) == fit(MUSSELS, GROWTH, GROWTH_START, **options).to_dict()
    assert strict(out)["parameters"]["k"].keys() >= {"value", "sd"}


def test_the_listing_comes_before_the_summary(run):
    out = run(*COMMAND, "--method", "all", "--listing").out
    places = [out.index(words) for words in ("of OLS", "of ODR", "FISHER", "MINIMUM OF", "std. e")]
    assert places == sorted(places)


@pytest.mark.parametrize("method", ["ols", "all"])
def test_no_convergence_is_said_and_exits_with_1(run, method):
    status, out, err = run(*COMMAND, "--method", method, "--max-iterations", "1")
    assert status == 1
    assert "DID NOT CONVERGE" in out
    assert err.startswith("vintagefit: warning: the fit by ols did not converge")


def test_json_stays_strict_without_standard_errors(run):
    status, out, _ = run("fit", MUSSELS, "--model", "length = a*b", "--start", "a=1,b=1", "--json")
    assert (status, strict(out)["converged"]) == (1, False)
    assert strict(out)["parameters"]["a"]["sd"] is None


SAVED = {
    "semicolons and decimal commas": EUROPEAN.encode(),
    "tabs in UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "spaces and D exponents": CLEAN.replace(",", "D0   ").replace("ageD0", "age").encode(),
    "a mark": CLEAN.encode("utf-8-sig"),
    "a Windows title": f"Gr\u00f6\u00dfe\n# \u00b5m\n\n{EUROPEAN}".encode("cp1252"),
    "headers and empty rows": CLEAN.upper().replace(",", " , ").replace("\n", "\n,\n").encode(),
    "a text column": CLEAN.replace("\n", ',"lake, north"\n').encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_give_the_result_of_the_clean_one(run, form):
    Path("saved.csv").write_bytes(SAVED[form])
    assert run("fit", "saved.csv", *OPTIONS, "--json") == run(*COMMAND, "--json")


def test_the_readers_options(run):
    Path("a.txt").write_bytes("\u0434:x\n1,250:1\n2,500:2\n".encode("cp1251"))
    command = ("fit", "a.txt", "--model", "\u0434 = a*x", "--start", "a=1", "--json")
    out = run(*command, "--delimiter", ":", "--decimal", "comma", "--encoding", "cp1251").out
    assert strict(out)["parameters"]["a"]["value"] == pytest.approx(1.25)


@pytest.mark.parametrize("cell", ["", "n/a"])
def test_a_gap_is_left_out_and_counted_or_refused(run, cell):
    Path("bad.csv").write_text(CLEAN.replace("27.61", cell))
    run("fit", "bad.csv", *OPTIONS, "--missing", "refuse").assert_refused(
        "bad.csv, line 5, column 2"
    )
    status, out, err = run("fit", "bad.csv", *OPTIONS)
    assert (status, "15 rows of bad.csv (1 row with a gap left out)" in out) == (0, True)
    assert "1 row with a gap is left out: bad.csv, line 5, column 2" in err
    assert strict(run("fit", "bad.csv", *OPTIONS, "--json").out)["omitted"] == 1


def test_a_typo_is_located(run):
    Path("bad.csv").write_text(CLEAN.replace("27.61", "27.6l"))
    run("fit", "bad.csv", *OPTIONS).assert_refused("bad.csv, line 5, column 2")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--model", "length = linf*k*t0*years"], "columns are age, length"),
        (["--model", "length = __import__('os')"], "unknown function"),
        (["--model", "length = " + "(" * 5000], "nested more than 100"),
        (["--start", "b=0,3"], "with decimal points"),
        (["--start", "b"], "not NAME=VALUE"),
        (["--start", "b="], "not a finite number"),
        (["--start", "b=1 c=2"], "put commas between"),
        (["--start", "k=1"], "k is given twice"),
        (["--fix", "t0=0,5"], "with decimal points"),
        (["--bounds", "k=1"], "k=LOW:HIGH"),
        (["--bounds", "k=0:1", "--method", "newton"], "cannot keep to bounds"),
        (["--x-error", "1"], "need the method odr"),
        (["--y-error", "sd"], "no column 'sd'"),
        (["--level", "nan"], "between 0 and 1"),
        (["--overwrite"], "goes with --plot"),
    ],
)
def test_a_mistake_gets_one_line(run, flags, words):
    command = ("fit", MUSSELS, *OPTIONS[2:]) if "--model" in flags else COMMAND
    result = run(*command, *flags)
    result.assert_refused(words)
    assert not result.out


def test_a_plot_replaces_a_file_only_when_told(run):
    Path("fit.png").write_text("mine")
    run(*COMMAND, "--plot", "fit.png").assert_refused("--overwrite")
    assert Path("fit.png").read_text() == "mine"
    status, out, _ = run(*COMMAND, "--plot", "fit.png", "--overwrite", "--region", "--json")
    assert (status, strict(out)["converged"]) == (0, True)
    assert Path("fit.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("name", "words"), [("no/fit.png", "folder"), ("fit.csv", ".png, .svg")])
def test_a_plot_is_refused_before_the_table_is_read(run, name, words):
    run("fit", "absent.csv", *OPTIONS, "--plot", name).assert_refused(words)


def test_a_plot_without_matplotlib(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    run(*COMMAND, "--plot", "fit.png").assert_refused("need matplotlib")


def test_a_name_that_the_output_cannot_encode():
    command = ["fit", MUSSELS, "--model", "length = \u03bc", "--start", "\u03bc=1"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    out = subprocess.check_output([sys.executable, "-m", "vintagefit", *command], env=environment)
    assert b"Converged" in out


class Terminal(io.StringIO):
    def isatty(self):
        return True

    def screen(self):
        lines = []
        for line in self.getvalue().split("\n"):
            shown = ""
            for piece in line.split("\r"):
                shown = piece + shown[len(piece) :]
            lines.append(shown.rstrip())
        return lines


def test_progress_shows_on_a_terminal_and_leaves_only_warnings(monkeypatch):
    monkeypatch.setattr(_progress, "PATIENCE", 0.01)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(warnings, "showwarning", lambda text, *_: print(text, file=sys.stderr))
    with _progress.progress_line() as show:
        show("simplex: 500 evaluations")
        deadline = time.monotonic() + 20
        while "simplex: 500 evaluations (" not in terminal.getvalue():
            assert time.monotonic() < deadline
            time.sleep(0.01)
        warnings.showwarning("note")
    assert terminal.screen() == ["note", ""]


def test_progress_is_not_written_to_a_file(run, monkeypatch):
    monkeypatch.setattr(_progress, "PATIENCE", 0.0)
    assert run(*COMMAND, "--region").err == ""


GROUPS = "x,y,kind\n1,2.1,a\n2,3.9,a\n3,6.0,a\n1,6.1,=b\n2,11.9,=b\n3,18.0,=b\n"
BY = ("fit", "g.csv", "--model", "y = a*x", "--by", "kind")


def test_groups_as_a_table_json_and_csv(run):
    Path("g.csv").write_text(GROUPS)
    status, out, err = run(*BY, "--derive", "twice = 2*a", "--csv", "out.csv", "--where", "x < 9")
    assert (status, err) == (0, "")
    assert [line.split()[:3] for line in out.splitlines()[4:6]] == [
        ["a", "3", "1.992857"],
        ["=b", "3", "5.992857"],
    ]
    assert Path("out.csv").read_text().splitlines()[2].startswith("'=b,5.992857")
    found = strict(run(*BY, "--json").out)["groups"]
    assert found["a"]["parameters"]["a"]["value"] == pytest.approx(27.9 / 14)


def test_a_failed_group_gives_status_1(run):
    Path("g.csv").write_text(f"{GROUPS}0,1,c\n")
    status, out, err = run(*BY)
    assert (status, "FAILED" in out, "1 of 3 groups did not converge" in err) == (1, True, True)


def test_no_input_is_written_to(run):
    Path("g.csv").write_text(GROUPS)
    Path("model.svg").write_text("y = a*x")
    os.link("g.csv", "same.csv")
    run(*BY, "--csv", "same.csv", "--overwrite").assert_refused("is an input")
    run(
        "fit", "g.csv", "--model-file", "model.svg", "--plot", "model.svg", "--overwrite"
    ).assert_refused("is an input")
    assert (Path("g.csv").read_text(), Path("model.svg").read_text()) == (GROUPS, "y = a*x")


def test_a_closed_pipe_does_not_cost_the_files(tmp_path):
    (tmp_path / "g.csv").write_text(GROUPS)
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "vintagefit", *BY, "--csv", "out.csv", "--plot", "out.svg"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, cwd=tmp_path, check=False)
    os.close(writer)
    assert b"Traceback" not in done.stderr
    assert sorted(each.name for each in tmp_path.iterdir()) == ["g.csv", "out.csv", "out.svg"]


def test_too_many_panels_are_refused_before_the_work(run):
    Path("a.csv").write_text("x,y\n" + "".join(f"{k},{k % 7}\n" for k in range(60)))
    model = "y = " + " + ".join(f"a{k}*cos({k}*x)" for k in range(40))
    run("fit", "a.csv", "--model", model, "--region", "--plot", "a.png").assert_refused("panels")
