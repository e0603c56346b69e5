"""`replay --source` prints the job itself, as a script that runs anywhere."""

import ast
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

from vintagefit import jobs
from vintagefit.cli import main

PUBLIC = set((Path(__file__).parents[2] / "fixtures" / "public-names.txt").read_text().split())
ALONE = [
    *(f"odrpack-{name}" for name in ("explicit", "implicit", "multiresponse", "bounds")),
    *("peide-escep", "modneu-line", "crunch-demo", "simplex-mussels"),
]


def source(job, capsys):
    assert main(["replay", job, "--source"]) == 0
    return capsys.readouterr().out


def imports(script):
    for node in ast.walk(ast.parse(script)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def without_clock(listing):
    return re.sub(r"CONSUMED +\S+", "", listing)


@pytest.mark.parametrize("job", jobs.names())
def test_the_script_is_the_job_and_prints_its_listing(job, capsys, tmp_path):
    script = source(job, capsys)
    assert inspect.getsource(jobs.load(job)) in script
    (tmp_path / "copy_of_job.py").write_text(script, encoding="utf-8")
    command = [sys.executable, "-W", "error::RuntimeWarning", "copy_of_job.py"]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (0, "")
    assert without_clock(ended.stdout) == without_clock(jobs.listing(job))


@pytest.mark.parametrize("job", ALONE)
def test_a_sample_program_uses_only_public_names(job, capsys):
    script = source(job, capsys)
    others = {*sys.stdlib_module_names, "numpy"}
    ours = {name for name in imports(script) if name.partition(".")[0] not in others}
    # A public module, such as SIMPLEX's template, is listed by its members.
    assert ours <= PUBLIC | {name.rpartition(".")[0] for name in PUBLIC}
    assert "does not stand alone" not in script


def test_another_job_says_what_it_needs(capsys):
    note = source("peide-escep-sets", capsys).partition('"""')[0]
    assert "does not stand alone" in note
    assert re.findall(r"vintagefit\.\S+", note) == [
        "vintagefit.jobs._peide_case",
        "vintagefit.jobs.peide_escep",
    ]


def test_the_source_needs_a_job(capsys):
    assert main(["replay", "--source"]) == 2
    assert "--source needs a JOB" in capsys.readouterr().err
