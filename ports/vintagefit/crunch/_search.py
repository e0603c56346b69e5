"""CRUNCH's search: one ray at a time by the printed routine, or many rays at once.

A ray runs from a random start to the optimum, and ends where the SSR meets the threshold.
"""

import math
from collections import Counter
from contextlib import suppress
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vintagefit.crunch import _report, original
from vintagefit.crunch._objective import Array, Objective
from vintagefit.crunch._records import Fate
from vintagefit.crunch._stream import Random, spheres
from vintagefit.crunch.original._crunch import is_hopeless
from vintagefit.crunch.original._declarations import real8, real8_vector
from vintagefit_legacy.host.arguments import whole_number
from vintagefit_legacy.units import Unit, emit, resolve

# A ray calls the SSR at its start, at POPT, and then in iterations 1, 2, ...
_START = -1
_LARGEST_BATCH = 4096
MAX_PARAMETERS = 8


class Problem:
    """Arguments of the printed CRUNCH, under the same names, all checked before the search."""

    def __init__(
        self,
        pn: int,
        popt: ArrayLike,
        pinf: ArrayLike,
        psup: ArrayLike,
        thres: float,
        maxpt: int,
        eps: float,
        maxssr: float,
        maxit: int,
    ) -> None:
        self.pn = whole_number("PN", pn, 1)
        if self.pn > MAX_PARAMETERS:
            raise ValueError(
                f"PN = {pn}, but CRUNCH's way of drawing directions (SPHERE) is too slow beyond "
                f"{MAX_PARAMETERS} parameters: use confidence_region"
            )
        self.popt = np.array(real8_vector("POPT", popt, pn))
        self.pinf = np.array(real8_vector("PINF", pinf, pn))
        self.psup = np.array(real8_vector("PSUP", psup, pn))
        for k in np.flatnonzero((self.popt < self.pinf) | (self.popt > self.psup)):
            raise ValueError(
                f"the box must hold the optimum, but parameter {k + 1} has "
                f"PINF = {self.pinf[k]}, POPT = {self.popt[k]}, PSUP = {self.psup[k]}"
            )
        self.thres, self.eps = real8("THRES", thres), real8("EPS", eps)
        for name, value in (("THRES", self.thres), ("EPS", self.eps)):
            if not 0.0 < value < math.inf:
                raise ValueError(f"{name} must be positive and finite, not {value}")
        self.maxssr = real8("MAXSSR", maxssr)
        if not self.maxssr > 1.0:
            raise ValueError(f"MAXSSR limits SSR/THRES and must exceed 1, not {self.maxssr}")
        self.maxit, self.maxpt = whole_number("MAXIT", maxit, 2), whole_number("MAXPT", maxpt, 1)


class Search:
    """Keeps the points, prints each rejection, and gives up where CRUNCH would, with the causes."""

    def __init__(
        self, ssr: Objective, problem: Problem, generator: Random, messages: Unit | None
    ) -> None:
        self.ssr, self.problem, self.generator = ssr, problem, generator
        self.messages = None if messages is None else resolve(messages)
        self.points, self.found = np.empty((problem.maxpt, problem.pn)), 0
        self.rejected: Counter[Fate] = Counter()
        self._crunch = partial(original.crunch, **vars(problem))
        self.ssropt = ssropt = ssr.one(problem.popt)
        if not math.isfinite(ssropt):
            remedy = "check the data and model"
            raise ValueError(f"the SSR at POPT is {ssropt}, NaN or infinite: {remedy}")
        if ssropt > problem.thres and messages is not None:
            with suppress(ValueError):  # CRUNCH prints its error, and stops
                self._crunch(ssr=lambda *_: ssropt, seed=0, filn=print, messages=messages)
        if ssropt >= problem.thres:
            relation = "is greater than" if ssropt > problem.thres else "equals"
            raise ValueError(
                f"the SSR at POPT, {ssropt}, {relation} the threshold {problem.thres}: "
                "POPT must be the minimum, and THRES above it"
            )

    def accept(self, points: Array) -> None:
        self.points[self.found : self.found + len(points)] = points
        self.found += len(points)

    def reject(self, fate: Fate, warning: str) -> None:
        if self.messages is not None:
            emit(self.messages, warning)
        self.rejected[fate] += 1
        if is_hopeless(self.found, self.rejected.total()):
            raise RuntimeError(
                f"CRUNCH gave up with {self.found} of {len(self.points)} points. "
                f"Of the starting points, {_report.rejections(self.rejected)}"
            )


class Singly(Search):
    """Runs the printed CRUNCH, and stands in for its SSR, file and printer to see each ray end."""

    def run(self) -> None:
        self._call = _START - 1  # CRUNCH first checks POPT
        self._undefined, self._warning = False, ""
        pn, generator = self.problem.pn, self.generator
        try:
            seed = self._crunch(ssr=self._ssr, seed=generator.seed, filn=self._file, messages=self)
        except ValueError:  # if SPHERE found no ray, this names the cycle
            spheres(pn, generator, self.found + self.rejected.total() + 1)
            raise
        # SPHERE does not say how many numbers it draws, so the same rays are counted in bulk.
        spheres(pn, generator, self.found + self.rejected.total())
        generator.seed = seed

    def _ssr(self, t: Array, pn: int) -> float:
        """It spares the user's SSR the calls that cannot change a ray's end."""
        call, self._call = self._call, self._call + 1
        if call < _START:
            return self.ssropt
        if self._undefined or call == self.problem.maxit:
            return math.nan
        value = self.ssr.one(t)
        # An infinite start is for MAXSSR to judge.
        self._undefined = math.isnan(value) if call == _START else not math.isfinite(value)
        return math.nan if self._undefined else value

    def _file(self, teta: Array) -> None:
        self.accept(teta[None])
        self._call = _START

    def write(self, text: str) -> None:
        """A warning runs from "WARNING n" to a blank line."""
        self._warning += text
        if text.isspace():
            fate = Fate.UNDEFINED if self._undefined else Fate(int(self._warning.split()[1]))
            self.reject(fate, self._warning)
            self._call, self._undefined, self._warning = _START, False, ""


class Together(Search):
    """For a vectorised SSR. It takes the original's steps in their order, so both round alike."""

    def run(self) -> None:
        problem, popt, pn = self.problem, self.problem.popt, self.problem.pn
        dpinf, dpsup = (popt - problem.pinf) * math.sqrt(pn), (problem.psup - popt) * math.sqrt(pn)
        while missing := problem.maxpt - self.found:
            # Never more rays than points are missing, so that the stream ends where CRUNCH's does.
            coor = spheres(pn, self.generator, min(missing, _LARGEST_BATCH))
            radius = np.where(coor > 0.0, dpsup, dpinf)
            fates, points = self._converge(coor, radius)
            done = 0
            for ray in np.flatnonzero(fates != Fate.CONVERGED).tolist():
                self.accept(points[done:ray])
                fate, text = Fate(fates[ray]), ""
                if self.messages is not None:
                    start = popt + coor[ray] * radius[ray]
                    text = _report.warning(fate, start, coor[ray], problem.maxit)
                self.reject(fate, text)
                done = ray + 1
            self.accept(points[done:])

    def _converge(self, coor: Array, radius: Array) -> tuple[NDArray[np.int_], Array]:
        """The fate and the end of each row's ray, with one call of the SSR per iteration."""
        problem, thres, ssr = self.problem, self.problem.thres, self.ssr
        points = problem.popt + coor * radius
        ssrup = ssr.many(points)
        with np.errstate(over="ignore"):
            tests = [np.isnan(ssrup), ssrup < thres, ssrup / thres > problem.maxssr]
        fates = np.select(tests, [Fate.UNDEFINED, Fate.INSIDE, Fate.TOO_FAR], Fate.NOT_CONVERGED)

        count = len(coor)
        lower, upper = np.zeros(count), np.ones(count)
        ssrlow, previous = np.full(count, self.ssropt), np.full(count, np.nan)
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
