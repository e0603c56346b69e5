"""The condition of a triangle, by the estimate of Cline, Moler, Stewart and Wilkinson (1979).

It solves R'y = e, choosing each sign of e = (+-1, ...) for the most growth in y, and then
Rz = y. LINPACK uses it; LAPACK's estimate is another, and would change RCOND and the
parameter dropped.
"""

import math
from operator import mul

from vintagefit.odrpack._arrays import Array

_LARGE = 1e100  # a vector is scaled down when an element passes this


def estimate_condition(r: Array) -> tuple[float, list[float]]:
    """The reciprocal condition of r's upper triangle, and a vector that it nearly annihilates."""
    pivots, tails, sums = [], [], [0.0] * len(r)
    for k, row in enumerate(r.tolist()):
        pivots.append(row[k])
        tails.append(row[k + 1 :])
        for j in range(k, len(row)):
            sums[j] += abs(row[j])
    one_norm, singular = max(sums), 0 in pivots
    if not 0 < sum(sums) < math.inf:
        return 0.0, [0.0] * (len(r) - 1) + [1.0]
    if not 1e-50 < one_norm < 1e50:  # what follows could overflow or vanish
        return estimate_condition(r / one_norm)
    # A zero pivot counts as a tiny one, which leads to the same null vector.
    floor = one_norm / _LARGE
    pivots = [pivot if abs(pivot) > floor else floor for pivot in pivots]

    z = _grow(pivots, tails)
    size = sum(map(abs, z))
    for k in reversed(range(len(z))):
        z[k] = (z[k] - sum(map(mul, tails[k], z[k + 1 :]))) / pivots[k]
        if (largest := abs(z[k])) > _LARGE:
            z, size = [value / largest for value in z], size / largest
    return 0.0 if singular else size / sum(map(abs, z)) / one_norm, z


def _grow(pivots: list[float], tails: list[list[float]]) -> list[float]:
    """y, whose later elements hold their equations' partial sums until their turn."""
    y, e = [0.0] * len(pivots), 1.0
    for k, tail in enumerate(tails):
        if y[k]:
            e = math.copysign(e, -y[k])
        best = -1.0
        for right in (e - y[k], -e - y[k]):
            chosen, growth = [right / pivots[k]], abs(right)
            for j, element in enumerate(tail, k + 1):
                chosen.append(y[j] + chosen[0] * element)
                growth += abs(chosen[-1])
            if growth > best:
                best, winner = growth, chosen
        y[k:] = winner
        if (largest := abs(y[k])) > _LARGE:
            y, e = [value / largest for value in y], e / largest
    return y
