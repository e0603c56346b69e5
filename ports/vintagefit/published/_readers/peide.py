"""PEIDE's figures are read, but for the appendix's observations, which SciPy simulates."""

import math
import re

from vintagefit.jobs import peide_escep as escep
from vintagefit.jobs._peide_case import simulate
from vintagefit.jobs.peide_escep_sets import TRUE_LOGARITHMS
from vintagefit.published._readers._text import named, numbered, numbers, scan


def read(job: str, listing: str) -> dict[str, float]:
    if job == "peide-escep":
        return _appendix(listing)
    _, *parts = re.split(r"\n \n \n (.+)\n", listing)
    if not parts:
        raise ValueError("the listing has no fit")
    found: dict[str, float] = {}
    for title, text in zip(parts[::2], parts[1::2], strict=True):
        name = re.sub(r"\w\w+", lambda word: word[0].lower(), title)  # "data A"
        prefix = f"{name}: " if len(parts) > 2 else ""
        case = _case(text, logarithms=job == "peide-escep-sets")
        found |= named(prefix, case, case.values())
    return found


def _case(text: str, *, logarithms: bool) -> dict[str, float]:
    """Section 8 gives its estimates once; ours are those without break-points."""
    _, plain, shooting = text.split("BREAK-POINTS:")
    (first,) = scan("@ INTEGRATIONS, SUM OF SQUARES@, CONDITION@", plain)
    parameters, intervals = zip(*scan(r"\n +@ +@", plain), strict=True)
    return {
        **named("", ("integrations", "sum of squares", "condition number"), first),
        "integrations with break-points": numbers(shooting)[0],
        **numbered("parameter", map(math.exp, parameters) if logarithms else parameters),
        **numbered("interval", intervals),
    }


def _appendix(listing: str) -> dict[str, float]:
    def between(first: str, last: str) -> list[float]:
        return numbers(listing.split(first)[1].split(last)[0])

    outcome = ["last norm", "first norm", "integrations", "last improvement"]
    outcome += ["condition number", "exceedances"]
    estimates = between("CONFIDENCE INTERVAL", "CORRELATION")
    order = range(1, len(escep.START) + 1)
    matrices = [f"{'correlation' if i > j else 'covariance'} {i},{j}" for i in order for j in order]
    simulated = simulate(escep.deriv, TRUE_LOGARITHMS, (1.0, 0.0), escep.TIMES)
    return {
        **numbered("starting value", between("STARTING VALUES", "NUMBER OF")),
        "F point": between("ALPHA-POINT", "THE OBSERVATIONS")[0],
        **numbered("observation", simulated[1]),
        **named("", outcome, between("LAST RESIDUAL VECTOR :", "PARAMETERS")),
        **numbered("parameter", estimates[::2]),
        **numbered("interval", estimates[1::2]),
        **named("", matrices, between("COVARIANCE MATRIX", "THE LAST")),
        **numbered("residual", between("RES[I]", "THE CALCULATION")[1::2]),
    }
