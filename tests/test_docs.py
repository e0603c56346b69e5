"""The examples of the README and the manual, run as a reader would run them.

The blocks of a page share a namespace and a folder. A block with `title="NAME"` is a file,
and each line of a shell block that starts with `vintagefit` is a command. On the pages for
newcomers, each other block of text must be a piece of what the examples print.
"""

import importlib
import os
import pkgutil
import re
import shlex
import shutil
from pathlib import Path

import pytest

from vintagefit.cli import commands, main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FOR_NEWCOMERS = ("README.md", "tutorial.md")
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def run_command(line, monkeypatch):
    command, _, answers = line.partition(" < ")
    with open(answers.strip() or os.devnull, encoding="utf-8") as stdin:
        monkeypatch.setattr("sys.stdin", stdin)
        try:
            return main(shlex.split(command, comments=True)[1:])
        except SystemExit as exit_:  # --help
            return exit_.code


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, tmp_path, monkeypatch, capsys):
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\(([^)#]+)", BLOCK.sub("", text)):
        assert (page.parent / target).exists(), target

    if page.name == "compiled.md":
        return  # its examples need compilers: see test_compiled_docs.py
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, name, body in BLOCK.findall(text):
        if name:
            Path(name).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(compile(body, page.name, "exec"), namespace)
        elif language == "sh":
            for line in body.replace("\\\n", " ").splitlines():
                if line.startswith("vintagefit "):
                    assert run_command(line, monkeypatch) == 0, line
        elif language == "text" and page.name in FOR_NEWCOMERS:
            assert body in capsys.readouterr().out


@pytest.mark.parametrize("contents", ["README.md", "docs/index.md"])
def test_the_contents_have_every_page(contents):
    file = ROOT / contents
    targets = re.findall(r"\]\(([^)#]+)\)", file.read_text(encoding="utf-8"))
    linked = {(file.parent / target).resolve() for target in targets}
    assert not set(PAGES[1:]) - linked - {file}


@pytest.mark.parametrize("name", [entry.name for entry in pkgutil.iter_modules(commands.__path__)])
def test_the_example_in_help_is_one_of_the_manuals(name):
    example = importlib.import_module(f"{commands.__name__}.{name}").EXAMPLE
    blocks = [block for page in PAGES for block in BLOCK.findall(page.read_text(encoding="utf-8"))]
    assert any(example in body for language, _, body in blocks if language == "sh")


def test_no_page_has_a_name_that_sphinx_writes_itself():
    assert not {page.stem for page in PAGES} & {"search", "genindex", "py-modindex"}
