"""All of ODRPACK95's figures are read."""

import re

_REAL = r"-?\d\.\d+E[-+]\d+"
# By the heading above a table: what its rows are called, and its columns.
_TABLES = (
    ("Derivative checking", "at", ("derivative", "relative difference")),
    ("Function Parameter Summary", "beta", ("start", "scale", "step")),
    ("Explanatory Variable and", "at", ("x", "start of delta", "scale", "weight", "step")),
    ("Response Variable and", "at", ("y", "weight")),
    (
        "Iteration reports",
        "iteration",
        ("calls", "sum", "actual reduction", "predicted reduction", "tau/pnorm"),
    ),
    ("Estimated BETA", "beta", ("estimate", "s.d.", "interval from", "interval to")),
)


def read(job: str, listing: str) -> dict[str, float]:
    found: dict[str, float] = {}
    part = rows = ""
    columns: tuple[str, ...] = ()
    for line in listing.splitlines():
        if line.startswith((" *** ", " --- ")):
            rows, columns = next(((r, c) for text, r, c in _TABLES if text in line), ("", ()))
            part = line.split()[1].lower() if line.startswith(" *** ") else part
        if names := re.findall(r"(?:EPSILON|DELTA)\(I,\d\)", line):
            rows, columns = "at", tuple(name.lower() for name in names)
        elif match := re.fullmatch(rf"[- ]+([A-Z][A-Za-z ]+?) += +({_REAL}|\d+)(?: .*)?", line):
            name = match[1].removeprefix("Initial ").removeprefix("Final ")
            found[f"{part} {name if name.isupper() else name.lower()}"] = float(match[2])
        elif columns and not line.lstrip().startswith("X("):
            found |= _row(rows, columns, line)
    return found


def _row(rows: str, columns: tuple[str, ...], line: str) -> dict[str, float]:
    line = re.sub(r"\S+(E[-+]\d{3}|\+308)(?!\d)", "", line)  # LOWER and UPPER
    values = re.findall(_REAL, line)
    if not values:
        return {}
    label = re.sub(r"\s", "", line[: line.index(values[0])].rstrip()[:22])
    if columns[0] == "calls":
        label, calls = line.split()[:2]
        values = [calls, *values]
    elif columns[0] == "estimate":
        values = [values[0], *values[-3:]]
    return {f"{rows} {label}, {c}": float(v) for c, v in zip(columns, values, strict=True)}
