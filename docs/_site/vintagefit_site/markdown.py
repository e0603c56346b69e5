"""From Markdown that reads well anywhere to what MyST wants."""

import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path

_LINK = re.compile(r"(?<=\]\()[^)#\s]+")
_NAMED_BLOCK = re.compile(r'^```(\w+) title="(.+)"$', re.MULTILINE)
_LISTED_PAGE = re.compile(r"^- \[(.+?)\]\(([^)#]+)\.(?:md|ipynb)\)", re.MULTILINE)


def toctree(entries: Iterable[str], caption: str = "") -> str:
    """Entries for the sidebar, which do not show in the page itself."""
    options = ":hidden:\n" + (f":caption: {caption}\n" if caption else "")
    return "\n".join(["", "```{toctree}", options, *entries, "```", ""])


def sidebar(index: str) -> str:
    """A group for each section of the first page, with the pages that begin its list items."""
    groups = []
    for section in index.split("\n## ")[1:]:
        pages = _LISTED_PAGE.findall(section)
        entries = [f"{title.replace('`', '')} <{page}>" for title, page in pages]
        if entries:
            groups.append(toctree(entries, section.partition("\n")[0].replace("`", "")))
    return "".join(groups)


def with_file_names(text: str) -> str:
    """A block with title="NAME" is a file, and MyST would not show its name."""
    return _NAMED_BLOCK.sub(r"```{code-block} \1\n:caption: \2\n", text)


def copy_outside_pages(docs: Path, folder: Path) -> None:
    """Sphinx reads only docs/, so a page or notebook outside it that is linked to gets a copy."""
    linked = {
        (docs / target).resolve()
        for page in docs.glob("*.md")
        for target in _LINK.findall(page.read_text(encoding="utf-8"))
    }
    for page in linked:
        if (copy := _place(page, docs, folder)) != page:
            text = _relinked(page.read_text(encoding="utf-8"), page.parent, folder, lambda p: p)
            copy.write_text(text, encoding="utf-8")


def linked_to_copies(text: str, docs: Path, folder: Path) -> str:
    return _relinked(text, docs, docs, lambda target: _place(target, docs, folder))


def _place(file: Path, docs: Path, folder: Path) -> Path:
    """Where Sphinx finds a file. MyST itself offers what is no page as a download."""
    if file.is_relative_to(docs) or file.suffix not in (".md", ".ipynb") or not file.is_file():
        return file
    return folder / "-".join(file.relative_to(docs.parent).parts)


def _relinked(text: str, old: Path, new: Path, place: Callable[[Path], Path]) -> str:
    """The text of a page that moves from the folder `old` to `new`."""

    def moved(link: re.Match[str]) -> str:
        target = (old / link[0]).resolve()
        return Path(os.path.relpath(place(target), new)).as_posix() if target.exists() else link[0]

    return _LINK.sub(moved, text)
