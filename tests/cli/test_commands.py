"""What holds for every command: help with an example, and one line for a mistake."""

import importlib.metadata
import io
import pkgutil
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from vintagefit import jobs
from vintagefit.cli import _parser, commands
from vintagefit.cli._model_file import load_model
from vintagefit.jobs import modneu_line

COMMANDS = ["compare", "fit", "minfun", "minsum", "modneu", "peide", "replay", "scipy_odr"]
WITH_A_MODEL = {
    "minfun": ["model.py"],
    "minsum": ["model.py", "--data", "data"],
    "modneu": ["data", "--model", "model.py"],
    "peide": ["model.py", "data"],
}


def test_the_list_is_complete():
    assert [entry.name for entry in pkgutil.iter_modules(commands.__path__)] == COMMANDS


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_an_example_that_parses(run, command):
    status, out, err = run(*command.split(), "--help")
    program, *arguments = shlex.split(out.partition("example:")[2])
    assert (status, err, program) == (0, "", "vintagefit")
    assert arguments[0] == (command or "replay")
    assert callable(_parser().parse_args(arguments).run)


def test_replay_lists_the_jobs(run):
    status, out, err = run("replay")
    listed = dict(line.split(maxsplit=1) for line in out.splitlines())
    assert (status, err, list(listed)) == (0, "", jobs.names())
    assert listed["peide-escep"].startswith("PEIDE, appendix II")


def test_check_prints_each_figure_under_its_place(run):
    status, out, err = run("replay", "modneu-line", "--check")
    assert (status, err) == (0, "")
    row = r"Section 2, end of the search\n +end: sum +0.4848243E 01 +4.848243 +reproduced +matches"
    assert re.search(row, out)
    assert out.endswith("modneu-line: 113 matching, 0 failing\n")


def test_an_altered_constant_fails_the_check(run, monkeypatch):
    monkeypatch.setattr(modneu_line, "DECK", modneu_line.DECK.replace("9.99", "9.98"))
    status, out, _ = run("replay", "modneu-line", "--check")
    assert status == 1
    assert re.search(r"end: sum .* FAILS", out)


def test_checking_all_jobs_goes_on_after_one_that_breaks(run, monkeypatch):
    monkeypatch.setattr(jobs, "names", lambda: ["modneu-line", "peide-gear", "simplex-sole"])
    status, out, _ = run("replay", "--check")
    assert (status, out.splitlines()[-3].split()) == (0, ["all", "125", "115", "0", "10", "0"])
    monkeypatch.setattr(modneu_line, "DECK", "")
    status, out, _ = run("replay", "--check")
    assert (status, out.splitlines()[-3].split()) == (1, ["all", "125", "2", "0", "10", "113"])
    assert out.splitlines()[-1].startswith("modneu-line FAILS: the run failed")


def test_replay_draws_and_replaces_no_picture_unasked(run):
    picture, command = Path("line.svg"), ("replay", "modneu-line", "--plot", "line.svg")
    picture.write_text("mine")
    refused = run(*command)
    refused.assert_refused("--overwrite")
    assert (refused.out, picture.read_text()) == ("", "mine")
    assert run(*command, "--overwrite") == (0, jobs.listing("modneu-line"), "")
    assert "<svg" in picture.read_text(encoding="utf-8")


def test_version(run):
    assert run("--version") == (0, f"vintagefit {importlib.metadata.version('vintagefit')}\n", "")


def test_help_does_not_load_numpy():
    code = "import sys, vintagefit.cli as c; c._parser(); sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("command", COMMANDS)
def test_an_unknown_option(run, command):
    run(command, "--nonsense").assert_refused("--help")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "required"),
        ("fits", "invalid choice"),
        ("replay nothing", "there is no job 'nothing'"),
        ("replay nothing --check", "there is no job 'nothing'"),
        ("replay modneu-line --overwrite", "--overwrite needs --plot"),
        ("replay --plot all.png", "--plot needs a JOB"),
        ("replay modneu-line --plot line.txt", ".png, .svg or .pdf"),
        ("fit absent.csv --model y=a*x --start a=1", "absent.csv: No such file"),
        ("fit . --model y=a*x --start a=1", ".: "),
        ("fit absent.csv", "--model"),
        ("modneu absent.deck --model funpol", "absent.deck: No such file"),
        ("modneu deck --model funny", "funpol, funexp or a Python file"),
        ("peide absent.py data.csv", "absent.py: No such file"),
        ("peide model.py data.csv --break-points a", "not a list"),
        ("minsum absent.py", "absent.py: No such file"),
        ("minfun absent.py", "absent.py: No such file"),
        ("minfun model.py --seed -1", "--seed"),
    ],
)
def test_a_mistake_on_the_command_line(run, line, words):
    run(*line.split()).assert_refused(words)


@pytest.mark.parametrize("command", WITH_A_MODEL)
@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"a = 1\ndef f(:\n", "model.py, line 2: "),
        ("a = 1\nb = c\n".encode("utf-16"), "model.py, line 2: NameError"),
        (b"import no_such_module\n", "model.py, line 1: ModuleNotFoundError"),
        (b"a = 1\n" * 9 + b"b = \0\n", "model.py"),
        (bytes(range(256)), "model.py: this is a binary file"),
        (b"# coding: klingon\n", "model.py: unknown encoding"),
        (b"", ""),
    ],
)
def test_a_mistake_in_the_model_file(run, monkeypatch, command, content, words):
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    Path("model.py").write_bytes(content)
    Path("data").write_text("1,1,1\n2,1,2\n")
    result = run(command, *WITH_A_MODEL[command])
    result.assert_refused(words)
    assert "None" not in result.err


@pytest.mark.parametrize(
    ("first_line", "encoding", "text"),
    [
        *[
            ("", name, "\u00b5m")
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")
        ],
        ("# -*- coding: cp1251 -*-", "cp1251", "\u043c\u043c"),
    ],
)
def test_a_model_file_as_editors_save_it(tmp_path, first_line, encoding, text):
    path = tmp_path / "model.py"
    path.write_bytes(f"{first_line}\r\nUNIT = '{text}'\r\n".encode(encoding))
    assert text == load_model(str(path)).UNIT


def test_a_model_file_imports_its_neighbours_after_the_libraries(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    (tmp_path / "model.py").write_text("import colorsys\nfrom rate_constants import K\n")
    (tmp_path / "rate_constants.py").write_text("K = 2.5\n")
    (tmp_path / "colorsys.py").write_text("raise AssertionError\n")
    assert load_model(str(tmp_path / "model.py")).K == 2.5
