"""CRUNCH for a vectorised SSR: many rays at once.

It takes the original's steps in the original's order, so the two round alike.
"""

import math

import numpy as np
from numpy.typing import NDArray

from vintagefit.crunch import _report
from vintagefit.crunch._objective import Array, Objective
from vintagefit.crunch._records import Fate, Problem
from vintagefit.crunch._stream import Random, spheres
from vintagefit.crunch._tally import Tally

_LARGEST_BATCH = 4096


def search_together(
    ssr: Objective, problem: Problem, generator: Random, ssropt: float, tally: Tally
) -> None:
    popt, pn = problem.popt, len(problem.popt)
    dpinf, dpsup = (popt - problem.pinf) * math.sqrt(pn), (problem.psup - popt) * math.sqrt(pn)
    while tally.missing:
        # Never more rays than points are missing, so that the stream ends where CRUNCH's does.
        coor = spheres(pn, generator, min(tally.missing, _LARGEST_BATCH))
        radius = np.where(coor > 0.0, dpsup, dpinf)
        fates, points = _converge(ssr, problem, coor, radius, ssropt)
        done = 0
        for ray in np.flatnonzero(fates != Fate.CONVERGED).tolist():
            tally.accept(points[done:ray])
            fate, text = Fate(fates[ray]), ""
            if tally.messages is not None:
                start = popt + coor[ray] * radius[ray]
                text = _report.warning(fate, start, coor[ray], problem.maxit)
            tally.reject(fate, text)
            done = ray + 1
        tally.accept(points[done:])


def _converge(
    ssr: Objective, problem: Problem, coor: Array, radius: Array, ssropt: float
) -> tuple[NDArray[np.int_], Array]:
    """The fate and the end of each row's ray, with one call of the SSR per iteration."""
    thres = problem.thres
    points = problem.popt + coor * radius
    ssrup = ssr.many(points)
    with np.errstate(over="ignore"):
        tests = [np.isnan(ssrup), ssrup < thres, ssrup / thres > problem.maxssr]
    fates = np.select(tests, [Fate.UNDEFINED, Fate.INSIDE, Fate.TOO_FAR], Fate.NOT_CONVERGED)

    count = len(coor)
    lower, upper = np.zeros(count), np.ones(count)
    ssrlow, previous = np.full(count, ssropt), np.full(count, np.nan)
    rays = np.flatnonzero(fates == Fate.NOT_CONVERGED)
    # The original rejects a ray in iteration MAXIT, even if it has just converged.
    for _ in range(problem.maxit - 1):
        fraction = np.sqrt((thres - ssrlow[rays]) / (ssrup[rays] - ssrlow[rays]))
        new = lower[rays] + (upper[rays] - lower[rays]) * fraction
        moving = new != previous[rays]
        rays, new = rays[moving], new[moving]
        if not rays.size:
            break
        points[rays] = teta = problem.popt + new[:, np.newaxis] * coor[rays] * radius[rays]
        ssrnew = ssr.many(teta)
        above = ssrnew > thres
        upper[rays[above]], ssrup[rays[above]] = new[above], ssrnew[above]
        lower[rays[~above]], ssrlow[rays[~above]] = new[~above], ssrnew[~above]
        previous[rays] = new
        fates[rays[~np.isfinite(ssrnew)]] = Fate.UNDEFINED
        with np.errstate(over="ignore"):
            fates[rays[np.abs(thres - ssrnew) / thres < problem.eps]] = Fate.CONVERGED
        rays = rays[fates[rays] == Fate.NOT_CONVERGED]
    return fates, points
