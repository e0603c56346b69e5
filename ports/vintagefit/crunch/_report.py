"""CRUNCH's texts: the file of points, the printed messages, and our advice."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from vintagefit.crunch._objective import Array
from vintagefit.crunch._records import Fate
from vintagefit.crunch._stream import Random
from vintagefit.crunch.original._crunch import format1000

# F12.6 prints asterisks outside this range.
_SMALLEST, _LARGEST = -9999.9999995, 99999.9999995
# Six decimals resolve a narrower range into fewer than a hundred steps.
_NARROWEST = 1e-4


def warning(fate: Fate, start: Array, coor: Array, maxit: int) -> str:
    """Warning 1, 2 or 3 for the vectorised search, as the original prints it."""
    number, cause = {
        Fate.INSIDE: (1, "SSR LESS THAN THRESHOLD WITH :"),
        Fate.TOO_FAR: (2, "SSR/THRES GREATER THAN MAXSSR WITH :"),
    }.get(fate, (3, f"NUMBER OF ITERATIONS GREATER THAN{maxit:12d}"))
    return (
        f" WARNING {number} FROM SUBROUTINE CRUNCH\n {cause}\n"
        " PARAM VALUE   % DISTANCE FROM OPTIMAL PARAM VALUE\n"
        f"{format1000([start, 100 * coor * math.sqrt(len(coor))])}\n"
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


def complaints(
    points: Array, rejected: Counter[Fate], generator: Random, *, written: bool
) -> Iterator[str]:
    """Of rejected rays, of repeated points, and of parameters that the file records badly."""
    if rejected:
        yield f"of CRUNCH's starting points, {rejections(rejected)}"
    cycled = generator.drawn > generator.cycle(points.shape[1]) - generator.lead
    if cycled and (distinct := len(np.unique(points, axis=0))) < len(points):
        yield generator.blame(f"so only {distinct} of the {len(points)} points are distinct")
    for k, values in enumerate(points.T if written else (), 1):
        low, high = values.min(), values.max()
        too_large = low <= _SMALLEST or high >= _LARGEST
        if too_large or 0.0 < high - low < _NARROWEST:
            harm = "the file has asterisks" if too_large else "six decimals blur its range"
            yield (
                f"the file's format F12.6 cannot hold parameter {k} ({low:.10g} to {high:.10g}), "
                f"and {harm}: rescale the parameter, or use the result's points"
            )
