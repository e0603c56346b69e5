"""HTML for notebooks. Every text is escaped here, since names and labels come from users."""

from collections.abc import Iterable, Sequence
from html import escape

MOST_ROWS = 30


def table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[object]], notes: Iterable[str] = ()
) -> str:
    """A table under its title, with a paragraph for each note. A long one loses its middle."""
    rows = list(rows)
    if len(rows) <= MOST_ROWS:
        body = [_row("td", row) for row in rows]
    else:
        kept = MOST_ROWS // 2
        gap = f'<tr><td colspan="{len(header)}">… {len(rows) - 2 * kept} more rows …</td></tr>'
        body = [*(_row("td", r) for r in rows[:kept]), gap, *(_row("td", r) for r in rows[-kept:])]
    # Jupyter would read what stands between two dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>'
        f"<table><thead>{_row('th', header)}</thead><tbody>{''.join(body)}</tbody></table>"
        f"{''.join(f'<p>{escape(note)}</p>' for note in notes if note)}</div>"
    )


def preformatted(text: str) -> str:
    """A report whose columns depend on a fixed-width font."""
    return f"<pre>{escape(text)}</pre>"


def _row(tag: str, cells: Sequence[object]) -> str:
    texts = (f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in cells)
    return f"<tr>{''.join(f'<{tag}>{escape(text)}</{tag}>' for text in texts)}</tr>"
