"""All of MODNEU's figures are read."""

import re
from collections.abc import Sequence

from vintagefit.published._readers._text import named, numbers, scan


def read(job: str, listing: str) -> dict[str, float]:
    def table(name: str, columns: Sequence[str], heading: str, rows: slice, nth: int = 0) -> None:
        rest = listing.split(heading)[1 + nth]
        lines = [line for line in rest.splitlines() if re.match(r" I? +\d+ ", line)]
        for i, line in enumerate(lines[rows], 1):
            found.update(named(f"{name}: ", (f"{c} {i}" for c in columns), numbers(line)[1:]))

    found = {
        "input: degree": scan("OF@ DEGREE", listing)[0][0],
        "input: EPS": scan(r"\n@ - ACCURACY", listing)[0][0],
    }
    table("input", ("value", "error", "coordinate"), "POINT NUMBER", slice(10))
    table("input", ("parameter", "base"), "INITIAL VALUE", slice(2))
    for k, name in enumerate(("first curve", "last curve")):
        # The first two numbered lines are the legend.
        table(name, ("theory", "experiment", "deviation"), "DEMONSTRATION", slice(2, 12), k)
    sums = scan(r"\n@ - STATISTICAL SUM@", listing)
    stages = ["first input", *(f"step {k}" for k in range(1, len(sums) - 1)), "end"]
    for k, name in enumerate(stages):
        found |= named(f"{name}: ", ("sum", "calls"), sums[k])
        table(name, ("parameter", "base"), "LAST BASE", slice(2), k)
    for letter, name in {"A": "Fisher", "B": "covariance", "R": "correlation"}.items():
        for i, j, value in scan(f" {letter} @ @=@", listing):
            found[f"{name} {i:.0f},{j:.0f}"] = value
    return found
