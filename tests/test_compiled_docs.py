"""The examples of docs/compiled.md, where there are compilers to build them."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.test_docs import BLOCK, ROOT

PAGE = (ROOT / "docs" / "compiled.md").read_text(encoding="utf-8")
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])


def run_page(text, tools, folder):
    """In a process of its own, since a fault in compiled code would end this one."""
    for tool in tools:
        if os.name == "nt" or not shutil.which(tool, path=PATH):
            pytest.skip(f"needs {tool}, on Unix")
    paths = os.pathsep.join(filter(os.path.isabs, sys.path))
    environment = os.environ | {"PATH": PATH, "PYTHONPATH": paths}
    commands, program = [], ""
    for language, name, body in BLOCK.findall(text):
        if name:
            (folder / name).write_text(body, encoding="utf-8")
        elif language == "sh":
            commands += map(shlex.split, body.splitlines())
        else:
            program += body
    for tool, *arguments in [*commands, ["python", "-W", "error", "-c", program]]:
        command = [sys.executable if tool == "python" else tool, *arguments]
        options = {"cwd": folder, "env": environment, "timeout": 300, "text": True}
        run = subprocess.run(command, capture_output=True, **options)
        assert run.returncode == 0, run.stdout + run.stderr


def test_through_ctypes(tmp_path):
    run_page(PAGE.partition("## f2py")[0], ["gfortran", "cc"], tmp_path)


def test_through_f2py(tmp_path):
    fcn, f2py = PAGE.partition("## MODNEU")[0], PAGE.partition("## f2py")[2]
    run_page(fcn + f2py, ["gfortran", "cc", "meson", "ninja"], tmp_path)
