"""The checked entry point: it runs the printed CRUNCH, or its vectorised twin."""

import os
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from numpy.typing import ArrayLike

from vintagefit.crunch import _report
from vintagefit.crunch._checks import check_file, check_optimum, check_problem, with_pn
from vintagefit.crunch._objective import Objective
from vintagefit.crunch._records import CrunchResult
from vintagefit.crunch._singly import search_singly
from vintagefit.crunch._stream import Random
from vintagefit.crunch._tally import Tally
from vintagefit.crunch._together import search_together
from vintagefit.crunch.original._declarations import real8
from vintagefit_legacy.host.arguments import whole_number
from vintagefit_legacy.host.files import write_file
from vintagefit_legacy.units import STANDARD_OUTPUT, Stream, Unit


def crunch(
    ssr: Callable[..., Any],
    pn: int,
    popt: ArrayLike,
    pinf: ArrayLike,
    psup: ArrayLike,
    thres: float,
    maxpt: int,
    seed: float,
    filn: str | os.PathLike[str] | Stream | None,
    eps: float,
    maxssr: float,
    maxit: int,
    *,
    vectorized: bool = False,
    messages: Unit | None = STANDARD_OUTPUT,
) -> CrunchResult:
    """CRUNCH: points at which the sum of squared residuals equals a threshold.

    Parameters
    ----------
    ssr : callable
        ``ssr(t, pn)``, or just ``ssr(t)``: the sum of squares at the parameters `t`.
    pn : int
        The number of parameters, 1 to 8. Further elements of the arrays are ignored.
    popt : array_like
        The parameters at the minimum.
    pinf, psup : array_like
        A box about the region. Rays start on an ellipsoid through its corners.
    thres : float
        The threshold.
    maxpt : int
        The number of points.
    seed : float
        RANDOM's seed, between 0 and 1.
    filn : path, text stream or None
        Receives the points in format F12.6. A file must not exist yet.
        Blanks at the end of a string are dropped.
    eps : float
        A point is accepted when ``abs(thres - ssr) / thres < eps``.
    maxssr : float
        A start is rejected when its ``ssr / thres`` exceeds this.
    maxit : int
        A ray is rejected when it needs this many iterations.
    vectorized : bool
        If true, `t` has shape ``(pn, m)`` and `ssr` returns m sums. The points are the same.
    messages : unit number, path, text stream or None
        Receives the original's printed warnings and error.

    Raises
    ------
    ValueError
        If the SSR at `popt` is not below `thres`, or an argument cannot work.
    RuntimeError
        If nearly every start is rejected.
    FileExistsError
        If `filn` exists.

    Warns
    -----
    RuntimeWarning
        If starts were rejected, RANDOM cycled, or F12.6 cannot hold a parameter.

    References
    ----------
    Lobry, Rosso and Flandrois (1991), A FORTRAN subroutine for the determination of
    parameter confidence limits in non-linear models. Binary 3.
    """
    problem = check_problem(pn, popt, pinf, psup, thres, eps, maxssr, maxit)
    tally = Tally(whole_number("MAXPT", maxpt, 1), pn, messages)
    generator = Random(real8("SEED", seed))
    objective = Objective(with_pn(ssr, pn), vectorized)
    ssropt = objective.one(problem.popt)
    check_optimum(ssropt, problem.thres, messages)
    filn = filn.rstrip(" ") if isinstance(filn, str) else filn  # FORTRAN pads a CHARACTER*30
    check_file(filn)

    search = search_together if vectorized else search_singly
    search(objective, problem, generator, ssropt, tally)

    if isinstance(filn, str | os.PathLike):
        write_file(filn, _report.rows(tally.points))
    elif filn is not None:
        filn.write(_report.rows(tally.points))
    for complaint in _complaints(tally, generator, written=filn is not None):
        warnings.warn(complaint, RuntimeWarning, stacklevel=2)
    first, second, third = (tally.warned(number) for number in (1, 2, 3))
    return CrunchResult(
        tally.points, generator.seed, (first, second, third), generator.drawn, objective.evaluations
    )


def _complaints(tally: Tally, generator: Random, *, written: bool) -> Iterator[str]:
    if tally.rejected:
        yield f"of CRUNCH's starting points, {_report.rejections(tally.rejected)}"
    yield from _report.repetition(tally.points, generator)
    if written:
        yield from _report.misfits(tally.points)
