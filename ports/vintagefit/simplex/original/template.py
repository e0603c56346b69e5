"""MINSUM's module TEMPLATE: listing 3.1 of Mittertreiner and Schnute (1985).

The four lines marked EXAMPLE fit a growth curve by least squares. Put your own model in their
place, and run `vintagefit minsum FILE.py`. Arrays count from 0, so PARS(1) is `pars[0]`.
"""

import math

import numpy as np
from numpy.typing import NDArray

__all__ = ["initm", "pred", "res", "summar", "term"]

Array = NDArray[np.float64]


def initm(
    n: int, aux: Array, naux: int, x: Array, yobs: Array, nvar: int, ndat: int
) -> tuple[int, int]:
    """Set N, the number of parameters, and fill `aux` with NAUX constants of your own.

    The data have been read by now: `x` has the shape (NVAR, NDAT), and `yobs` the responses.
    """
    n = 3  # EXAMPLE
    return n, naux


def pred(
    xo: Array, nvar: int, pars: Array, n: int, aux: Array, naux: int, icase: int, ndat: int
) -> float:
    """The response that `pars` predict at `xo`, which is data point `icase`, counted from 1."""
    pred: float = pars[0] * (1 - math.exp(-pars[1] * (xo[0] - pars[2])))  # EXAMPLE
    return pred


def term(
    yo: float,
    yp: float,
    xo: Array,
    nvar: int,
    pars: Array,
    n: int,
    aux: Array,
    naux: int,
    icase: int,
    ndat: int,
) -> float:
    """What one data point, observed as `yo` and predicted as `yp`, adds to the minimized sum."""
    term = (yo - yp) ** 2  # EXAMPLE
    return term


def res(
    yo: float,
    yp: float,
    xo: Array,
    nvar: int,
    pars: Array,
    n: int,
    aux: Array,
    naux: int,
    icase: int,
    ndat: int,
) -> float:
    """One data point's residual, for the tables and plots."""
    res = yo - yp  # EXAMPLE
    return res


def summar(
    aux: Array,
    naux: int,
    x: Array,
    yobs: Array,
    ndat: int,
    nvar: int,
    pars: Array,
    n: int,
    ypred: Array,
    term: Array,
    resid: Array,
    f: float,
    nf: int,  # MF in the listing, NF in its description
    ni: int,
    nr: int,
) -> None:
    """Print or store a report of your own on the point `pars`, where the sum is `f`.

    `ypred`, `term` and `resid` have a value for each data point. `nf`, `ni` and `nr` count the
    calls, iterations and restarts of the last search.
    """
    return
