"""CRUNCH's texts: the file of points, the printed messages, and our advice."""

import math
from collections import Counter

import numpy as np

from vintagefit.crunch._objective import Array
from vintagefit.crunch._records import Fate
from vintagefit.crunch._stream import Random
from vintagefit.crunch.original._crunch import format1000
from vintagefit.crunch.original._sphere import SEED_REMEDY

# F12.6 prints asterisks outside this range.
_SMALLEST, _LARGEST = -9999.9999995, 99999.9999995
# Six decimals resolve a narrower range into fewer than a hundred steps.
_NARROWEST = 1e-4


def rows(points: Array) -> str:
    return format1000(list(points.T))


def error(thres: float, ssropt: float) -> str:
    return (
        " ERROR FROM ROUTINE CRUNCH : SSR IS GREATER\n"
        " THAN THRESHOLD WITH OPTIMAL PARAMETER VALUES\n"
        f" THRESHOLD = {thres!r}\n"
        f" SSR = {ssropt!r}\n"
    )


def warning(fate: Fate, start: Array, coor: Array, maxit: int) -> str:
    """Warning 1, 2 or 3 for the vectorised search, as the original prints it."""
    cause = (
        "SSR LESS THAN THRESHOLD WITH :",
        "SSR/THRES GREATER THAN MAXSSR WITH :",
        f"NUMBER OF ITERATIONS GREATER THAN{maxit:12d}",
    )[fate.warning - 1]
    return (
        f" WARNING {fate.warning} FROM SUBROUTINE CRUNCH\n {cause}\n"
        " PARAM VALUE   % DISTANCE FROM OPTIMAL PARAM VALUE\n"
        + rows(np.column_stack([start, 100 * coor * math.sqrt(len(coor))]))
        + "\n"
    )


def rejections(counts: Counter[Fate]) -> str:
    """Each cause of rejection with its remedy, the commonest first."""
    advice = {
        Fate.INSIDE: "lay inside the region, whose limits are therefore missed (warning 1): "
        "widen the box PINF, PSUP",
        Fate.TOO_FAR: "had an SSR above MAXSSR times THRES (warning 2): "
        "narrow the box PINF, PSUP or raise MAXSSR",
        Fate.NOT_CONVERGED: "did not converge (warning 3): raise MAXIT or EPS, or narrow the box",
        Fate.UNDEFINED: "met an SSR of NaN or infinity (warning 3): "
        "narrow the box PINF, PSUP to where the model is defined",
    }
    return "; ".join(f"{count} {advice[fate]}" for fate, count in counts.most_common())


def repetition(points: Array, generator: Random) -> list[str]:
    if generator.drawn <= generator.cycle(points.shape[1]) - generator.lead:
        return []
    distinct = len(np.unique(points, axis=0))
    if distinct == len(points):
        return []
    return [
        f"with SEED = {generator.first}, RANDOM cycles after {generator.period} numbers, "
        f"so only {distinct} of the {len(points)} points are distinct: {SEED_REMEDY}"
    ]


def misfits(points: Array) -> list[str]:
    """A complaint for each parameter that the file does not record properly."""
    complaints = []
    for k, (low, high) in enumerate(zip(points.min(axis=0), points.max(axis=0), strict=True)):
        if low <= _SMALLEST or high >= _LARGEST:
            harm = "the file has asterisks"
        elif 0.0 < high - low < _NARROWEST:
            harm = "six decimals blur its range"
        else:
            continue
        complaints.append(
            f"F12.6 cannot hold parameter {k + 1} ({low:.10g} to {high:.10g}), and {harm}: "
            "rescale the parameter, or use the result's points"
        )
    return complaints
