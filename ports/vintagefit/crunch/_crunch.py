"""The checked entry point: it runs the printed CRUNCH, or its vectorised twin."""

import inspect
import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numpy.typing import ArrayLike

from vintagefit.crunch import _report
from vintagefit.crunch._objective import Array, Objective
from vintagefit.crunch._records import CrunchResult, Fate
from vintagefit.crunch._search import Problem, Singly, Together
from vintagefit.crunch._stream import Random
from vintagefit.crunch.original._crunch import format1000
from vintagefit.crunch.original._declarations import real8
from vintagefit_legacy.host.files import check_writable, write_file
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
    """CRUNCH: find points on the edge of a confidence region.

    On that edge the sum of squared residuals (SSR) equals a threshold. CRUNCH draws a random
    start outside the region, and searches along the *ray* from there to the optimum.

    Parameters
    ----------
    ssr : callable
        ``ssr(t, pn)``, or just ``ssr(t)``: the SSR at the parameters `t`.
    pn : int
        The number of parameters, 1 to 8. Further elements of the arrays are ignored.
    popt : array_like
        The parameters at the minimum.
    pinf, psup : array_like
        Lower and upper limits of a box about the region. Rays start on an ellipsoid through
        its corners.
    thres : float
        The threshold: the SSR on the region's edge.
    maxpt : int
        The number of points to find.
    seed : float
        The seed of the original's random numbers, between 0 and 1, such as 0.1071966.
    filn : path, text stream or None
        Receives the points, in 12 columns with 6 decimals (format F12.6). A file must not
        exist yet. Blanks at the end of a string are dropped.
    eps : float
        A point is accepted when ``abs(thres - ssr) / thres < eps``.
    maxssr : float
        A start is rejected when its ``ssr / thres`` exceeds this.
    maxit : int
        A ray is rejected when it needs this many iterations.
    vectorized : bool
        If true, `t` has shape ``(pn, m)`` and `ssr` returns m sums. The points are the same.
    messages : unit number, path, text stream or None
        Receives the original's printed warnings and error. Unit 6 is standard output.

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
        If starts were rejected, the random numbers repeated, or F12.6 cannot hold a parameter.

    References
    ----------
    Lobry, Rosso and Flandrois (1991), A FORTRAN subroutine for the determination of
    parameter confidence limits in non-linear models. Binary 3.
    """
    problem = Problem(pn, popt, pinf, psup, thres, maxpt, eps, maxssr, maxit)
    generator = Random(real8("SEED", seed))
    objective = Objective(_with_pn(ssr, pn), vectorized)
    search = (Together if vectorized else Singly)(objective, problem, generator, messages)
    filn = filn.rstrip(" ") if isinstance(filn, str) else filn  # FORTRAN pads a CHARACTER*30
    if isinstance(filn, str | os.PathLike):
        check_writable(filn)
    elif filn is not None and not hasattr(filn, "write"):
        raise TypeError(f"FILN must be a path, a text stream or None, not {filn!r}")

    search.run()

    points, rejected = search.points, search.rejected
    if isinstance(filn, str | os.PathLike):
        write_file(filn, format1000(list(points.T)))
    elif filn is not None:
        filn.write(format1000(list(points.T)))
    for complaint in _report.complaints(points, rejected, generator, written=filn is not None):
        warnings.warn(complaint, RuntimeWarning, stacklevel=2)
    unfinished = rejected[Fate.NOT_CONVERGED] + rejected[Fate.UNDEFINED]
    counts = rejected[Fate.INSIDE], rejected[Fate.TOO_FAR], unfinished
    return CrunchResult(points, generator.seed, counts, generator.drawn, objective.evaluations)


def _with_pn(ssr: Callable[..., Any], pn: int) -> Callable[[Array], Any]:
    """Pass PN as the original did, unless the function has no need of a second argument."""
    with suppress(TypeError, ValueError):
        signature = inspect.signature(ssr)
        signature.bind(None)
        if all(p.kind is not p.VAR_POSITIONAL for p in signature.parameters.values()):
            return ssr
    return lambda t: ssr(t, pn)
