"""The reference: every public name from its docstring, and every command from its parser."""

import argparse
import importlib
import inspect
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.util.inspect import stringify_signature

from vintagefit.cli import _parser
from vintagefit.scipy_odr import Model
from vintagefit_site.markdown import toctree

# Help is plain text, in which these signs are no markup.
_ESCAPES = {ord(sign): f"\\{sign}" for sign in "\\*|_"}


def write_names(folder: Path, fixtures: Path) -> str:
    """Write a page for each module, and return the list that links to them."""
    modules = defaultdict(list)
    for whole in (fixtures / "public-names.txt").read_text(encoding="utf-8").split():
        module, _, name = whole.rpartition(".")
        modules[module].append(name)

    described: dict[int, str] = {}
    rows = []
    for module, names in modules.items():
        imported = importlib.import_module(module)
        names.sort(key=lambda name: not inspect.isfunction(getattr(imported, name)))
        parts = [_heading(module, "="), f".. automodule:: {module}"]
        parts += [_entry(module, name, described) for name in names]
        (folder / f"{module}.rst").write_text("\n\n".join(parts) + "\n", encoding="utf-8")
        links = ", ".join(f"{{py:obj}}`~{module}.{name}`" for name in names)
        rows.append(f"- [**{module}**](generated/{module}.rst): {links}\n")
    entries = (f"{name.removeprefix('vintagefit.')} <generated/{name}.rst>" for name in modules)
    return "\n".join([*rows, toctree(entries)])


def _entry(module: str, name: str, described: dict[int, str]) -> str:
    """An object that has several names is described under the first."""
    thing, whole = getattr(importlib.import_module(module), name), f"{module}.{name}"
    if inspect.ismodule(thing):
        return f"See also the module :py:mod:`{whole}`."
    if (first := described.setdefault(id(thing), whole)) != whole:
        return f".. py:data:: {name}\n\n   Another name for :py:obj:`{first}`."
    if inspect.isclass(thing):
        options = ":members:\n   :inherited-members: BaseException, Mapping, dict, tuple, str, int"
        return f".. autoclass:: {name}\n   {options}"
    if callable(thing):
        return f".. autofunction:: {name}"
    # A value has only the docstring of its class.
    if isinstance(thing, Model):
        return f".. py:data:: {name}\n\n   A ready :py:class:`Model`: ``{thing.meta['equ']}``."
    return f".. py:data:: {name}\n   :value: {thing!r}"


def public_signature(
    app: Sphinx, kind: str, name: str, thing: Any, options: Any, signature: str | None, _: Any
) -> tuple[str, None] | None:
    """Leaves out the arguments whose names begin with an underscore."""
    if not signature or kind not in ("function", "class"):
        return None
    whole = inspect.signature(thing)
    public = [each for each in whole.parameters.values() if not each.name.startswith("_")]
    return stringify_signature(whole.replace(parameters=public), show_annotation=False), None


def plain_dashes(*event: Any) -> None:
    """Napoleon parts a name from its description by two hyphens, which would stay as they are."""
    lines = event[-1]
    lines[:] = [line.replace(" -- ", " \N{EN DASH} ") for line in lines]


def write_commands(folder: Path) -> str:
    """Write a page for each command, and return the table that links to them."""
    (commands,) = (a for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))
    rows = ["| Command | What it does |", "| --- | --- |"]
    for name, parser in commands.choices.items():
        page = "\n\n".join(_command(parser)) + "\n"
        (folder / f"command-{name}.rst").write_text(page, encoding="utf-8")
        summary = parser.description.partition("\n")[0]
        rows.append(f"| [{name}](generated/command-{name}.rst) | {summary} |")
    return "\n".join([*rows, toctree(f"generated/command-{name}" for name in commands.choices)])


def _command(parser: argparse.ArgumentParser) -> Iterator[str]:
    """What --help prints, as paragraphs of reStructuredText."""
    yield _heading(parser.prog, "=")
    yield from map(_paragraph, parser.description.strip().split("\n\n"))
    yield _verbatim(f"{parser.format_usage()}\n{parser.epilog}")
    formatter = argparse.HelpFormatter(parser.prog)
    for group in parser._action_groups:
        actions = [a for a in group._group_actions if a.help != argparse.SUPPRESS]
        if actions:
            yield _heading((group.title[0].upper() + group.title[1:]).translate(_ESCAPES), "-")
            yield _paragraph(group.description or "")
        for action in actions:
            meaning = formatter._expand_help(action).translate(_ESCAPES) if action.help else ""
            yield f"``{formatter._format_action_invocation(action)}``\n   {meaning}"


def _heading(title: str, sign: str) -> str:
    return f"{title}\n{sign * len(title)}"


def _paragraph(text: str) -> str:
    """One that is laid out with indented lines keeps its layout."""
    if any(line.startswith(" ") for line in text.splitlines()):
        return _verbatim(text)
    return text.translate(_ESCAPES)


def _verbatim(text: str) -> str:
    return f"::\n\n{textwrap.indent(text, '   ')}"
