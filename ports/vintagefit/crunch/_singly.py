"""The search one ray at a time: the printed CRUNCH, watched from outside."""

import math

from vintagefit.crunch import original
from vintagefit.crunch._objective import Array, Objective
from vintagefit.crunch._records import Fate, Problem
from vintagefit.crunch._stream import Random, spheres
from vintagefit.crunch._tally import Tally

# A ray calls the SSR at its start, at POPT, and then in iterations 1, 2, ...
_START = -1


def search_singly(
    ssr: Objective, problem: Problem, generator: Random, ssropt: float, tally: Tally
) -> None:
    pn, watch = len(problem.popt), _Watch(ssr, problem.maxit, ssropt, tally)
    try:
        seed = original.crunch(
            watch.ssr,
            pn,
            problem.popt,
            problem.pinf,
            problem.psup,
            problem.thres,
            tally.missing,
            generator.seed,
            watch.accept,
            problem.eps,
            problem.maxssr,
            problem.maxit,
            messages=watch,
        )
    except ValueError:
        spheres(pn, generator, tally.rays + 1)  # if SPHERE found no ray, this names the cycle
        raise
    # SPHERE does not say how many numbers it draws, so the same rays are counted in bulk.
    spheres(pn, generator, tally.rays)
    generator.seed = seed


class _Watch:
    """Stands in for CRUNCH's SSR, file and printer, and tells the tally how each ray ends.

    It spares the user's SSR the calls that cannot change a ray's end.
    """

    def __init__(self, ssr: Objective, maxit: int, ssropt: float, tally: Tally) -> None:
        self._ssr, self._maxit, self._ssropt, self._tally = ssr, maxit, ssropt, tally
        self._call = _START - 1  # CRUNCH first checks POPT
        self._undefined = False
        self._warning: list[str] = []

    def ssr(self, t: Array, pn: int) -> float:
        call, self._call = self._call, self._call + 1
        if call < _START:
            return self._ssropt
        if self._undefined or call == self._maxit:
            return math.nan
        value = self._ssr.one(t)
        # An infinite start is for MAXSSR to judge.
        self._undefined = math.isnan(value) if call == _START else not math.isfinite(value)
        return math.nan if self._undefined else value

    def accept(self, teta: Array) -> None:
        self._tally.accept(teta[None])
        self._call = _START

    def write(self, text: str) -> None:
        """A warning runs from "WARNING n" to a blank line."""
        self._warning.append(text)
        if text.isspace():
            fate = Fate.UNDEFINED if self._undefined else Fate(int(self._warning[0].split()[1]))
            self._tally.reject(fate, "".join(self._warning))
            self._call, self._undefined, self._warning = _START, False, []
