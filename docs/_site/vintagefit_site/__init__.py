"""What turns the manual's plain Markdown into a site.

The pages in docs/ hold nothing that only Sphinx can read. Each build writes the rest into
docs/generated/, and adds to a page's text as it is read:

    markdown.py    the sidebar, the names of files, and pages that lie outside docs/
    gallery.py     each replay's picture, listing and source
    reference.py   the public names and the commands
"""

import shutil
from pathlib import Path

from sphinx.application import Sphinx

from vintagefit_site import gallery, markdown, reference


def setup(app: Sphinx) -> dict[str, bool]:
    docs = Path(app.srcdir)
    folder = docs / "generated"
    endings: dict[str, str] = {}

    def generate(_: Sphinx) -> None:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        markdown.copy_outside_pages(docs, folder)
        endings["gallery"] = gallery.write(folder)
        endings["reference"] = reference.write_names(folder, docs.parent / "fixtures")
        endings["commands"] = reference.write_commands(folder)

    def adapt(_: Sphinx, name: str, source: list[str]) -> None:
        if "/" in name:
            return
        text = markdown.with_file_names(markdown.linked_to_copies(source[0], docs, folder))
        if name == "index":
            text += markdown.sidebar(text)
        source[0] = f"{text}\n{endings.get(name, '')}"

    app.connect("builder-inited", generate)
    app.connect("source-read", adapt)
    app.connect("autodoc-process-signature", reference.public_signature)
    app.connect("autodoc-process-docstring", reference.plain_dashes, priority=600)
    # These pages end with what was just generated, so they are always read again.
    app.connect("env-get-outdated", lambda *_: list(endings))
    return {"parallel_read_safe": True}
