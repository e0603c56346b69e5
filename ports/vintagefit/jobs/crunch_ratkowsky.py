"""CRUNCH on Ratkowsky's model: a thin region's limits, by random rays and refined.

The paper prints neither a program nor a box for this model, and of its optimum only Tmin and
Tmax. The box is ours, b and c are the best for those two, and the rest is as in DEMO.
"""

from typing import TextIO

import numpy as np

from vintagefit.crunch import ConfidenceRegion, CrunchResult, confidence_region, crunch
from vintagefit.jobs import crunch_demo
from vintagefit.jobs.crunch_demo import KELVIN, RATE, Array
from vintagefit.simplex import AlgorithmData, minimize

NAMES = ("b", "c", "Tmin", "Tmax")
POPT = (0.0355472, 0.289546, 275.985, 321.604)
# The profile limits, rounded, but with no start at a negative c, where the SSR explodes.
PINF = (0.018, 0.13, 250.0, 320.0)
PSUP = (0.081, 0.94, 288.0, 325.3)


def ratkowsky_ssr(t: Array) -> Array:
    """SSR of Ratkowsky's model, for one vector or one per column."""
    b, c, tmin, tmax = t[..., np.newaxis]
    rate = (b * (KELVIN - tmin) * (1.0 - np.exp(c * (KELVIN - tmax)))) ** 2
    return np.asarray(((RATE - rate) ** 2).sum(axis=-1))


THRES = float(ratkowsky_ssr(np.array(POPT))) * (1 + 4.0 * 3.36 / (15.0 - 4.0))


def refined() -> ConfidenceRegion:
    """The region about the true minimum, which the paper's optimum misses."""
    # A rough search will do, since `confidence_region` refines the point that it is given.
    near = minimize(lambda t: float(ratkowsky_ssr(t)), AlgorithmData(POPT, limit=1e-4)).point
    return confidence_region(ratkowsky_ssr, near, len(KELVIN), names=NAMES, vectorized=True)


def sampled() -> CrunchResult:
    own = {"popt": POPT, "pinf": PINF, "psup": PSUP, "thres": THRES, "maxpt": 30000}
    arguments = crunch_demo.arguments()
    arguments.update(own, ssr=ratkowsky_ssr)
    return crunch(**arguments, filn=None, vectorized=True)


def main(out: TextIO) -> None:
    rays = sampled()
    out.write(f"CRUNCH, {len(rays.points)} points about the paper's optimum: SSR = {THRES:.7g}\n")
    out.write(f"{'parameter':9}{'optimum':>11}{'lower':>11}{'upper':>11}\n")
    for name, *values in zip(NAMES, POPT, rays.lower, rays.upper, strict=True):
        out.write(f"{name:9}" + "".join(f"{value:11.6g}" for value in values) + "\n")
    out.write(f"\nconfidence_region, about the true minimum, with refined limits\n{refined()}\n")
