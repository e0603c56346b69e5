"""Numbers and tables as the summaries print them."""

import math
from collections.abc import Sequence
from typing import TypeAlias

from vintagefit.fitting.reporting._record import Estimate
from vintagefit.results import _html
from vintagefit_legacy.host.messages import one_line

Page: TypeAlias = list[str | list[list[str]]]
"""Lines of text, and tables whose first row is the header."""


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def error(estimate: Estimate) -> str:
    if estimate.fixed:
        return "fixed"
    return {"nan": "none", "inf": "undetermined"}.get(text := f"{estimate.sd:.4g}", text)


def span(lower: float, upper: float, sd: float) -> str:
    return " to ".join(
        "open" if math.isinf(v) else figure(v, sd, 5) or "unknown" for v in (lower, upper)
    )


def figure(value: float, sd: float, digits: int) -> str:
    """With more digits where they are needed to show a change of a tenth of `sd`."""
    if not math.isfinite(value):
        return ""
    if 0 < sd < abs(value):
        digits = min(max(digits, 2 + math.ceil(math.log10(abs(value)) - math.log10(sd))), 12)
    return f"{value:#.{digits}g}".rstrip(".") if sd and value else f"{value:.{digits}g}"


def as_text(page: Page) -> str:
    return "\n".join(part if isinstance(part, str) else "\n".join(_table(part)) for part in page)


def as_html(page: Page) -> str:
    """For a notebook. The first line is the title."""
    title, *rest = page
    parts = (
        _html.paragraph(part) if isinstance(part, str) else _html.grid(part[0], part[1:])
        for part in rest
    )
    return _html.section(str(title), parts)


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    rows = [[one_line(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "   ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
        for name, *cells in rows
    ]
