"""`vintagefit compare`: its three statuses."""

import io
from pathlib import Path

import pytest

from vintagefit.cli import main

FILES = {
    "old": b"SUM 1.000\nTIME 3\n",
    "new": b"SUM  1.010\r\nTIME 4\r\n",
    "near": b"SUM 1.001\nTIME 3\n",
    "empty": b"",
    "blank": b" \n\f\n",
    "binary": bytes(range(32)) * 9,
    "endless": b"1" * 1_300_000,
}


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.stdin", io.StringIO("SUM 1.0\nTIME 3\n"))
    for name, content in FILES.items():
        Path(name).write_bytes(content)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("old near", 0, "Compared 2 numbers"),
        ("old -", 0, "are the same"),
        ("old near --no-last-digit", 1, "--rtol 0.001"),
        ("old new", 1, "whole numbers differ (old line 2, new line 2)"),
        ("old new --ignore TIME", 1, "--rtol 0.01"),
        ("old new --ignore TIME --ignore DATE --rtol 0.01", 0, "or rtol 0.01"),
        ("old new --ignore TIME --atol 0.01", 0, "or atol 0.01"),
        ("old new --ignore TIME --atol 0.01 --layout", 1, "spacing"),
        ("old new --ignore TIME --rtol 1d-2 --atol 1.D-9", 0, "rtol 0.01 or atol 1e-09"),
        ("old empty", 1, "2 lines missing"),
    ],
)
def test_same_or_different(arguments, status, words, capsys):
    assert main(["compare", *arguments.split()]) == status
    assert words in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("empty blank", "both listings are empty"),
        ("old new --ignore X|", "every line is ignored"),
        ("old new --ignore BETA(", "not a regular expression"),
        ("old new --rtol -1", "rtol must be a finite number"),
        ("old new --rtol nan", "rtol must be a finite number"),
        ("old new --atol inf", "atol must be a finite number"),
        ("old absent", "absent: "),
        ("old .", ".: "),
        ("binary binary", "a binary file, not text; give the program's printed report, as plain"),
        ("old endless", "over the limit of 1 MB"),
        ("- -", "only one"),
    ],
)
def test_a_mistake(arguments, words, capsys):
    assert main(["compare", *arguments.split()]) == 2
    out, err = capsys.readouterr()
    assert not out
    assert words in err


@pytest.mark.filterwarnings("default")
def test_a_huge_rtol_draws_a_warning(capsys):
    assert main(["compare", "old", "near", "--rtol", "1e5"]) == 0
    assert "warning: rtol 100000 lets a number change" in capsys.readouterr().err
