"""Write docs/fidelity.md."""

from tests.published.page import PAGE, render

PAGE.write_text(render(), encoding="utf-8")
