"""The listing: COMMUNICATION with its arguments checked, and the sample program's own lines."""

import sys

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.peide import _statistics, original
from vintagefit.peide._arguments import OUT_SIZE, read_out, vector
from vintagefit.peide.original._numal import Array
from vintagefit_legacy.algol import Page
from vintagefit_legacy.host.arguments import real_array
from vintagefit_legacy.units import Unit


def communication(
    post: int,
    fa: float | None,
    n: int,
    m: int,
    nobs: int,
    nbp: int,
    par: ArrayLike,
    res: ArrayLike | None,
    bp: ArrayLike | None,
    jtjinv: ArrayLike | None,
    in_: ArrayLike | None,
    out: ArrayLike | None,
    weight: int = 0,
    nis: int = 0,
    *,
    file: Unit | None = None,
) -> None:
    """COMMUNICATION: print one part of the listing.

    The arguments are those of `peide` and its monitor. One that the chosen part does not print
    may be None.

    Parameters
    ----------
    post : int
        The part. 1: the input, before `peide`. 2: the results and statistics, after it.
        3: the norm, parameters and steps of an integration. 4: the start of a minimization.
        5: the first residual vector.
    fa : float or None
        The quantile of the F distribution for the confidence intervals; None for 99% confidence.
    nbp : int
        The break-points still in use: ``ncol - m`` in a monitor, the result's `nbp` afterwards.
    file : text stream or path, optional
        A file is appended to. Standard output by default.
    """
    if post not in (1, 2, 3, 4, 5):
        raise ValueError(f"post must be 1, 2, 3, 4 or 5, not {post!r}")

    def read(name: str, values: ArrayLike | None, size: int, printed: bool) -> Array:
        return vector(name, values, size) if printed else np.zeros(size)

    m, nobs = 0 if post == 5 else m, 0 if post == 4 else nobs  # not printed, so perhaps None
    nbp = nbp if nbp and post in (1, 2, 4) else 0
    points = read("bp", bp, nbp + 1, nbp != 0)
    inverse, outcome = np.zeros((m, m)), np.zeros(OUT_SIZE)
    if post == 2:
        if jtjinv is None or out is None or np.shape(jtjinv) != (m, m):
            raise ValueError(f"post 2 needs out, and jtjinv of shape {(m, m)}")
        inverse, outcome = real_array("jtjinv", jtjinv), read_out(out)
        if outcome[0] not in range(7):
            raise ValueError(f"out holds the status {outcome[0]:g}, which peide does not deliver")
    fa = _statistics.f_point(fa, m, nobs) if post in (1, 2) else 0.0
    par, res = read("par", par, m, post != 5), read("res", res, nobs, post in (2, 3, 5))
    arrays = par, res, points, inverse, read("in_", in_, 7, post in (1, 4)), outcome
    unit = sys.stdout if file is None else file
    with np.errstate(all="ignore"):  # what cannot be computed is printed as NAN
        original.communication(post, fa, n, m, nobs, nbp, *arrays, weight, nis, file=unit)


def observations(times: Array, obs: Array, cobs: Array) -> str:
    """The sample program's table of observations, in wider pictures if its own lose digits."""
    page = Page()
    page.output("*, 4/, 4B, <THE OBSERVATIONS WERE:>, 2/")
    columns = (times.tolist(), 100), (obs.tolist(), 1)
    if all(0 <= x < limit and round(x, 4) == x for column, limit in columns for x in column):
        page.output("B, <I>, 3B, <TOBS[I]>, 3B, <COBS[I]>, 3B, <OBS[I]>, /")
        row = "ZD, 3B, ZD.4D, 6B, D, 6B, .4D, /"
    else:
        page.output("3B, <I>, 4B, <TOBS[I]>, 8B, <COBS[I]>, 4B, <OBS[I]>, /")
        row = '3ZD, 3B, +.7D"+ZD, 5B, ZD, 6B, +.7D"+ZD, /'
    for i, values in enumerate(zip(times, cobs, obs, strict=True), start=1):
        page.output(row, i, *values)
    return page.text()


def time_used(seconds: float) -> str:
    page = Page()
    page.output("3/, 5B, <THE CALCULATION IN PEIDE CONSUMED>, B, ZZD.DD, 2B, <SECONDS>", seconds)
    return page.text()
