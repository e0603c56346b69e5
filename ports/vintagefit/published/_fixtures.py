"""Read fixtures/*.toml, whose format is in fixtures/README.md, and our own minima.toml."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

from vintagefit import jobs
from vintagefit.published._figure import Figure, decimal

Fields: TypeAlias = dict[str, Any]
_HERE = Path(__file__).resolve().parent


def fixture(system: str) -> Fields:
    """A wheel carries copies; a checkout, and so an editable install, has the files themselves."""
    copies = _HERE / "fixtures"
    folder = copies if copies.is_dir() else _HERE.parents[2] / "fixtures"
    return tomllib.loads((folder / f"{system}.toml").read_text(encoding="utf-8"))


def minima() -> dict[str, Fields]:
    """The minima that we computed, which are kept apart from the published figures."""
    return tomllib.loads((_HERE / "minima.toml").read_text(encoding="utf-8"))


def system_of(job: str) -> str:
    jobs.require(job)
    return job.partition("-")[0]


def entries(job: str) -> Iterator[tuple[str, Fields]]:
    """Each figure's name and fields, with those that it inherits from its table and its miss."""
    whole = fixture(system_of(job))
    for table in whole["table"]:
        if table["job"] == job:
            for name, entry in table["figures"].items():
                fields = table | ({"printed": entry} if isinstance(entry, str) else entry)
                yield name, (whole["miss"][fields["miss"]] if "miss" in fields else {}) | fields


def figures(job: str) -> dict[str, Figure]:
    """The numbers that the publication prints for a job (a worked example), by name."""
    return {name: _figure(fields) for name, fields in entries(job)}


def _figure(fields: Fields) -> Figure:
    reading = fields.get("read") or fields["printed"]
    notes = [fields["why"]] if "read" in fields else []
    notes += [fields[key] for key in ("consistent", "unchecked", "reason") if key in fields]
    marks = [key for key in ("unchecked", "consistent") if key in fields]
    standing: Any = "missed" if "miss" in fields else marks[0] if marks else "reproduced"
    return Figure(
        printed=fields["printed"],
        reading=reading,
        place=fields["where"],
        standing=fields.get("kind", standing),
        bounds=_bounds(fields, float(decimal(reading))) if "miss" in fields else None,
        note="; ".join(notes),
    )


def _bounds(fields: Fields, value: float) -> tuple[float, float]:
    if "between" in fields:
        low, high = fields["between"]
        return float(low), float(high)
    margin = fields["margin"] if "margin" in fields else abs(value) / 10 ** fields["digits"]
    return value - margin, value + margin
