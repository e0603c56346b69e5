"""Measure how far rounding, or a setting that was never printed, moves the missed figures.

    python -m tests.published.measure JOB [RUNS]

prints a `between` for each figure whose miss has `measured`, to be copied into the fixture.
The published value plays no part in it. The bounds example takes half an hour.
"""

import sys
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from unittest.mock import patch

import numpy as np

from vintagefit import jobs
from vintagefit.published._check import computed
from vintagefit.published._fixtures import entries

RUNS = {"rounding": 2000, "settings": 40}


def rounding(module, rng):
    """ODRPACK95, from a start that is off by up to 1e-14 of itself."""
    start = module.START * (1 + 1e-14 * rng.uniform(-1, 1, len(module.START)))
    return patch.object(module, "START", start)


def settings(module, rng):
    """PEIDE, with each tolerance off by up to a factor of 10, and any break-points."""

    def changed(case):
        names = ("accuracy", "tolerance", "local_error")
        tolerances = {name: getattr(case, name) * 10 ** rng.uniform(-1, 1) for name in names}
        places = np.arange(1, len(case.observations))
        points = rng.choice(places, len(case.break_points), replace=False)
        return replace(case, **tolerances, break_points=sorted(points.tolist()))

    cases = {name: changed(case) for name, case in module.cases().items()}
    return patch.object(module, "cases", lambda: cases)


def runs(job, cause, count, seed=0):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        with {"rounding": rounding, "settings": settings}[cause](jobs.load(job), rng):
            yield computed(job)


def between(values, cause):
    """Their range, rounded outwards.

    Another machine is one more draw of the rounding, so that range is widened by a tenth on
    each side: in the logarithm, unless it holds zero.
    """
    low, high = min(values), max(values)
    if cause == "rounding" and low * high > 0:
        factor = (high / low) ** 0.1
        low, high = low / factor, high * factor
    elif cause == "rounding":
        low, high = low - (high - low) / 10, high + (high - low) / 10

    def rounded(end, way):
        unit = Decimal(1).scaleb(Decimal(min(high - low, abs(end))).adjusted() - 1)
        return float(Decimal(repr(end)).quantize(unit, way))

    return [rounded(low, ROUND_FLOOR), rounded(high, ROUND_CEILING)]


def main(job, count=None):
    for cause, default in RUNS.items():
        if names := [name for name, fields in entries(job) if fields.get("measured") == cause]:
            found = list(runs(job, cause, int(count or default)))
            for name in names:
                values = [run[name] for run in found if name in run]
                print(f'"{name}": between = {between(values, cause)}')


if __name__ == "__main__":
    main(*sys.argv[1:])
