"""The original's search under supervision: a safer stopping test, and causes for its failures."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vintagefit.modneu import original
from vintagefit.modneu._derivatives import Curvature, Derivatives, curves_upwards
from vintagefit.modneu._gradient_line import ALONG_GRADIENT_LINE, TITLE, gradient_line_search
from vintagefit.modneu._records import SearchError, SingularMatrixError, record
from vintagefit.modneu._sums import Point, Sums
from vintagefit.modneu.original._common import Common, PivotError, StopError
from vintagefit.modneu.original._modneu import Parts
from vintagefit.results._path import PathRecorder, SearchPath
from vintagefit_legacy.reals import Number, Vector

# A step that gains nothing still changes the bases, so the next one may do better.
_MOST_IDLE_STEPS = 10


class Search:
    """One run of `original.modneu`, or of its twin for the gradient line."""

    _derivatives: Derivatives

    def __init__(self, sums: Sums, newtons: bool) -> None:
        self._sums, self._newtons = sums, newtons
        self._steps = self._idle = 0
        self._s0: Number = 0.0
        self._routine = "MODNEU"  # or FISHER, or the step that follows it
        self._recorder = PathRecorder()  # of the varied parameters

    def run(self, max_steps: int) -> tuple[Point, Curvature]:
        """Where the stopping test was met, and the printed matrices."""
        sums, c = self._sums, self._sums.common
        try:
            ss = self._search(sums, max_steps)
        except StopError as stop:
            if not self._steps:
                raise  # the model's own
            error = SearchError(str(stop)) if self._routine == "FISHER" else self._diagnosis(stop)
            point = sums.point(sums.at(np.zeros(c.n1)), self._steps)
            if point.ss != self._s0:  # the limit on steps came before INFORM
                self._record(c.xh1, point.ss, c)
            error.result = record(c, point, None, self.path())
            raise error from None
        point, d = sums.point(ss, self._steps), self._derivatives
        if singular := self._singularity():
            singular.result = record(c, point, None, self.path())
            raise singular
        return point, Curvature(d.second, np.array(c.a, float), d.slopes)

    def path(self) -> SearchPath | None:
        """With a column for every parameter. A fixed one has the base 0."""
        c, path = self._sums.common, self._recorder.path()
        if path is None or c.n1 == c.n:
            return path
        points = np.tile(np.array(c.read("X"), float), (len(path.points), 1))
        bases = np.zeros_like(points)
        points[:, c.varied()], bases[:, c.varied()] = path.points, path.bases
        return replace(path, points=points, bases=bases)

    def _search(self, sums: Sums, max_steps: int) -> Number:
        odm = partial(original.odm, _negligible=sums.negligible)
        parts = Parts(_enexpe, self._inform, self._fisher, odm, _result, sums.pr, self._ends)
        try:
            if self._newtons:
                return original.modneu(sums.common, max_steps=max_steps, _parts=parts)
            return gradient_line_search(sums, max_steps, parts)
        except ArithmeticError as error:
            if self._routine != "step":
                raise
            raise StopError(f"a step failed ({error})") from None

    def _inform(
        self, mm: int, ss: Number, icoun: int, n1: int, xh1: Vector, avd: Vector, c: Common
    ) -> None:
        self._idle = 0 if mm in (0, 3) or ss < self._s0 else self._idle + 1
        self._s0, self._routine = ss, "MODNEU"
        # At the end INFORM is given the point from before the last step.
        self._record(xh1 if mm != 3 else [xh1[k] + c.x1[k] * avd[k] for k in range(n1)], ss, c)
        if self._idle == _MOST_IDLE_STEPS:
            raise StopError(f"the search is stuck at a sum of {ss:.7g}")
        if mm == ALONG_GRADIENT_LINE:
            c.write(TITLE)
        if c.listing is not None:
            original.inform(mm, ss, icoun, n1, xh1, avd, c)

    def _record(self, x: Any, ss: Number, c: Common) -> None:
        self._recorder.add(x[: c.n1], float(ss), c.icoun, [*map(float, c.avd[: c.n1])])

    def _fisher(self, ipe: int, pr: Number, s0: Number, _: Common) -> None:
        self._steps += 1
        self._routine = "FISHER"
        self._derivatives = Derivatives(ipe, pr, s0, self._sums)
        self._routine = "step"

    def _ends(self, dis1: Number, r: Number, r1: Number, eps: Number) -> bool:
        """The stopping test, which also knows the two exact minima that the original's misses."""
        c, d = self._sums.common, self._derivatives
        if d.blocked:
            return False
        if self._s0 == 0:  # no step improves on a perfect fit, so this one is taken back
            c.x1[:] = [0.0] * c.n1
        small = dis1 > 0 and self._sums.negligible(r, r1, eps)
        return small or r1 == 0 or (d.flat and curves_upwards(d.second))

    def _singularity(self) -> SingularMatrixError | None:
        """The error to raise if the data cannot tell some parameters apart."""
        if not (dependent := self._derivatives.dependent()):
            return None
        varied = self._sums.common.varied()
        names = ", ".join(f"X({varied[k] + 1})" for k in dependent)
        return SingularMatrixError(
            f"the matrix of second derivatives is singular: the data do not determine {names} "
            "separately; fix one with MARK, simplify the model or start elsewhere"
        )

    def _diagnosis(self, stop: StopError) -> SearchError:
        """The error, with the likeliest cause that the last derivatives show."""
        if singular := self._singularity():
            return singular
        if self._derivatives.blocked:
            cause = (
                "the differences reach impermissible points, where the model fails; "
                "try a smaller EPS, or fix a parameter at its limit with MARK"
            )
        else:
            other = "the gradient-line method" if self._newtons else "a smaller EPS"
            cause = f"try another start or {other}"
            if not curves_upwards(self._derivatives.second):
                cause = f"the sum curves downwards here, as at a saddle point; {cause}"
        kind = SingularMatrixError if isinstance(stop, PivotError) else SearchError
        return kind(f"{stop}: {cause}")


def _enexpe(z: NDArray[Any], expe: NDArray[Any], vexpe: NDArray[Any], c: Common) -> int:
    """ENEXPE, without its slow loop over the points if that would neither print nor stop."""
    if c.listing is not None or not c.read("VEXPE").all():
        return original.enexpe(z, expe, vexpe, c)
    z[:], expe[:], vexpe[:] = map(c.read, ("Z", "EXPE", "VEXPE"))
    return c.m


def _result(*arguments: Any) -> None:
    """RESULT only prints."""
    if arguments[-1].listing is not None:
        original.result(*arguments)
