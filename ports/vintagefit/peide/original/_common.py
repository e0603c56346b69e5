"""PEIDE's declarations: what its inner procedures share with it."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from vintagefit.peide.original._numal import Array, Integers
from vintagefit_legacy.algol import Declared

Equations: TypeAlias = Callable[[Array, Array, float, Array], object]
YStart: TypeAlias = Callable[[Array, Array, Array], object]
Data: TypeAlias = Callable[[int, Array, Array, Integers], object]
Monitor: TypeAlias = Callable[[int, int, int, Array, Array, int, int], object]


class Common:
    """The arguments and variables of one call of PEIDE. Those of one procedure only are its own."""

    weight: int
    max: int
    nis: int
    eps: float
    eps1: float
    xend: float
    x: float
    first: bool
    sec: bool
    clean: bool

    def __init__(
        self,
        n: int,
        m: int,
        nobs: int,
        nbp: int,
        bp: Integers,
        in_: Array,
        deriv: Equations,
        jac_dfdy: Equations,
        jac_dfdp: Equations,
        call_ystart: YStart,
        monitor: Monitor,
    ) -> None:
        self.n, self.m, self.nobs, self.nbp, self.bp, self.in_ = n, m, nobs, nbp, bp, in_
        self.deriv, self.jac_dfdy, self.jac_dfdp = deriv, jac_dfdy, jac_dfdp
        self.call_ystart, self.monitor = call_ystart, monitor

        self.obs = Declared.over("obs", np.full(nobs, np.nan))
        self.save = np.zeros(6 * n + 38)  # save[-38] to save[-1] are its last elements
        self.tobs = Declared.over("tobs", np.full(nobs + 1, np.nan))
        self.yp = np.zeros((nbp + nobs, nbp + m))
        self.ymax = np.zeros(n)
        self.y = np.zeros(6 * n * (nbp + m + 1))
        self.fy = np.zeros((n, n))
        self.fp = np.zeros((n, m + nbp), order="F")
        self.cobs = Declared.over("cobs", np.zeros(nobs, dtype=np.int64))
