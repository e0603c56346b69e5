"""The standard streams, whatever is wrong with them or with what goes through them."""

import errno
import io
import json
import sys
from pathlib import Path

import pytest

from vintagefit.cli import _progress, main

FIT = ["fit", "data.csv", "--model", "y = a*x"]
UFUN = "def ufun(f, pars, n, nf):\n    return 1 if nf == 0 else 1 + (pars[0] - 2) ** 2\n"


@pytest.fixture(autouse=True)
def files(run):
    Path("data.csv").write_text("x,y\n1,2.1\n2,3.9\n3,6.2\n4,7.9\n")
    Path("model.py").write_text(UFUN)


class FullDisk(io.StringIO):
    def flush(self):
        raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    "arguments", [FIT, ["replay"], ["--help"], ["--version"], ["minfun", "model.py"], ["scipy_odr"]]
)
@pytest.mark.parametrize(("stream", "cause"), [(None, "it is closed"), (FullDisk, "No space")])
def test_standard_output_fails(run, monkeypatch, arguments, stream, cause):
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n12\n"))
    monkeypatch.setattr(sys, "stdout", stream and stream())
    run(*arguments).assert_refused(f"standard output: {cause}")


def test_standard_input_or_error_is_closed(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    run("minfun", "model.py").assert_refused("standard input is closed")
    monkeypatch.setattr(sys, "stderr", None)
    assert run("minfun", "model.py")[:2] == run("nonsense")[:2] == (2, "")
    assert run(*FIT).status == 0


def test_standard_output_is_not_appended_to_an_input(run, monkeypatch):
    before = Path("data.csv").read_text()
    with open("data.csv", "a") as stream:
        monkeypatch.setattr(sys, "stdout", stream)
        run(*FIT).assert_refused("goes to the input data.csv")
    assert Path("data.csv").read_text() == before


@pytest.mark.parametrize(
    ("line", "words"),
    [("raise SystemExit", "line 1: SystemExit"), ("raise KeyError('\\x1b\\r')", r"\x1b\r")],
)
def test_a_model_file_that_gives_up(run, line, words):
    Path("model.py").write_text(line)
    run("minfun", "model.py").assert_refused(words)


def test_a_model_may_print_what_it_likes_but_numpy_may_not(run, monkeypatch):
    source = "import numpy\nnumpy.exp(1000)\ndef ufun(f, pars, n, nf):\n    print('\\rbusy')\n"
    Path("model.py").write_text(source + "    return 1\n")
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    status, out, err = run("minfun", "model.py")
    assert (status, "\rbusy" in out, err) == (0, True, "")


def test_controls_in_a_name_are_escaped_and_json_keeps_them(run):
    name = "y\x1b[2J\x9b\u202e"
    rows = [f"{label},{x},{2 * x + x % 2 / 9}\n" for label in (name, "b") for x in (1, 2, 3)]
    Path("data.csv").write_text("g,x,y\n" + "".join(rows), encoding="utf-8")
    for text in (run(*FIT, "--by", "g").out, run("fit", name, *FIT[2:]).err, run(*FIT, name).err):
        assert r"y\x1b[2J\x9b\u202e" in text
        assert text.replace("\n", "").isprintable()
    printed = run(*FIT, "--by", "g", "--json").out
    assert json.dumps(name)[1:-1] in json.dumps(json.loads(printed))
    run("fit", "a\nb\rc", *FIT[2:]).assert_refused(r"a\nb\rc: No such")


def test_a_narrow_encoding_tells_names_apart(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", stream)
    assert main(["fit", "data.csv", "--model", "y = \u03b1*x + \u03b2 + \xe9*x^2"]) == 0
    assert all(name in stream.buffer.getvalue() for name in (rb"\u03b1", rb"\u03b2", b"\xe9"))


def test_the_progress_line_stays_one_line():
    line = _progress._Line()
    line.set("group a\r\n\x1bb")
    assert line.text == r"group a\r\n\x1bb"
