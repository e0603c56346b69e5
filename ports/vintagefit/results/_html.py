"""HTML for notebooks. Every text is escaped here, since names and labels come from users."""

from collections.abc import Iterable, Sequence
from html import escape

MOST_ROWS = 30


def table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[object]], notes: Iterable[str] = ()
) -> str:
    """A table under its title, with a paragraph for each note."""
    return section(title, [grid(header, rows), *map(paragraph, notes)])


def section(title: str, parts: Iterable[str]) -> str:
    # Jupyter would read what stands between two dollar signs as mathematics.
    head = f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>'
    return f"{head}{''.join(parts)}</div>"


def grid(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A long one loses its middle."""
    rows, kept = list(rows), MOST_ROWS // 2
    body = [_row("td", row) for row in (rows[:kept] + rows[kept:][-kept:])]
    if (lost := len(rows) - MOST_ROWS) > 0:
        body.insert(kept, f'<tr><td colspan="{len(header)}">… {lost} more rows …</td></tr>')
    return f"<table><thead>{_row('th', header)}</thead><tbody>{''.join(body)}</tbody></table>"


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>" if text else ""


def preformatted(text: str) -> str:
    """A report whose columns depend on a fixed-width font."""
    return f"<pre>{escape(text)}</pre>"


def _row(tag: str, cells: Sequence[object]) -> str:
    texts = (f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in cells)
    return f"<tr>{''.join(f'<{tag}>{escape(text)}</{tag}>' for text in texts)}</tr>"
