"""The caller's differential equations, with differences for the derivatives left out."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vintagefit.peide._status import REFUSED, STEP_TOO_SMALL, BrokenOff
from vintagefit.peide.original._common import Common, Equations, YStart
from vintagefit.peide.original._numal import Array
from vintagefit_legacy.algol import Declared

_RELATIVE_STEP = math.sqrt(np.finfo(np.float64).eps)
# Near zero, the step of a difference follows this fraction of the variable's usual size.
_SMALLEST_SIZE = 1e-3
# call_ystart finds dy/dpar behind the six rows of the original's Nordsieck array.
DYDP_ROW = 6
DYDP_PLACE = "the derivative of y[i] with respect to par[j] belongs in y[(6 + j) * n + i]"


class Callbacks(NamedTuple):
    """A problem's procedures, in the order in which `peide` takes them."""

    deriv: Equations
    jac_dfdy: Equations | None
    jac_dfdp: Equations | None
    call_ystart: YStart


def differences(function: Callable[[Array], Array], point: Array, usual: Array, out: Array) -> None:
    """Fill `out` with the Jacobian of `function`, by forward differences away from zero."""
    base = function(point).copy()
    moved = point.copy()
    for j, value in enumerate(point.tolist()):
        size = max(abs(value), _SMALLEST_SIZE * usual[j])
        moved[j] = target = value + math.copysign(_RELATIVE_STEP * size, value)
        out[:, j] = (function(moved) - base) / (target - value)
        moved[j] = value


def usual_sizes(start: Array) -> Array:
    """What the differences of each parameter are scaled by."""
    return np.where(start == 0, 1.0, np.abs(start))


def _judge(answer: object, filled: Array, name: str, x: float) -> None:
    """Break off if a callback delivered false. A Python callback may also return nothing."""
    if answer is None or answer is filled:
        return
    if not isinstance(answer, int | np.bool_ | np.integer):
        kind = type(answer).__name__
        raise ValueError(f"{name} must fill its last argument and return True or False, not {kind}")
    if not answer:
        raise BrokenOff(REFUSED[name], f"{name} delivered false at t = {x:.7g}")


class Model:
    """The caller's callbacks, checked and completed, as the original's procedures.

    They see a read-only copy of the parameters. A callback that delivers false raises `BrokenOff`.
    """

    def __init__(self, callbacks: Callbacks, n: int, start: Array) -> None:
        self.callbacks, self.n = callbacks, n
        self.par, self.usual_par = start, usual_sizes(start)
        self.df, self.ymax = np.full(n, np.nan), np.empty(n)
        self.procedures = self.deriv, self.jac_dfdy, self.jac_dfdp, self.call_ystart

    def call_ystart(self, par: Array, y: Array, ymax: Array) -> None:
        """Begin an integration."""
        self.df[:] = np.nan  # so that a deriv that fills nothing in is noticed
        rows, ymax[:] = self.begin(par)
        self.ymax = ymax  # which grows with y
        par, dydp = self.par, rows[DYDP_ROW:]
        if not (np.isfinite(rows[0]).all() and np.isfinite(dydp).all()):
            raise ValueError(f"an initial value is not finite at the parameters {par}")
        if not (np.isfinite(ymax).all() and (ymax > 0).all()):
            raise ValueError(f"call_ystart must set every ymax to a positive number, not {ymax}")
        if self.callbacks.jac_dfdp is None and not dydp.any():
            differences(lambda moved: self.initial(moved)[0][0], par, self.usual_par, dydp.T)
        y[: rows.size] = rows.ravel()

    def begin(self, par: Array) -> tuple[Array, Array]:
        """Take these parameters from now on, and return what `initial` does."""
        self.par = par.copy()
        self.par.flags.writeable = False
        return self.initial(self.par)

    def initial(self, par: Array) -> tuple[Array, Array]:
        """The rows of the caller's y, and ymax."""
        rows, ymax = np.zeros((DYDP_ROW + len(par), self.n)), np.zeros(self.n)
        y = Declared.over("y", rows.reshape(-1))
        try:
            self.callbacks.call_ystart(par, y, Declared.over("ymax", ymax))
        except IndexError as error:
            if str(error).endswith(f"size {y.size}"):
                error.args = (f"{error}; the report's index is misprinted: {DYDP_PLACE}",)
            raise
        return rows, ymax

    def slope(self, par: Array, y: Array, x: float) -> Array:
        if (answer := self.callbacks.deriv(par, y, x, self.df)) is not True:
            _judge(answer, self.df, "deriv", x)
        return self.df

    def deriv(self, _: Array, y: Array, x: float, df: Array) -> bool:
        # As `slope`, without the cost of calling it. FUNCT overwrites its own df.
        if (answer := self.callbacks.deriv(self.par, y, x, self.df)) is not True:
            _judge(answer, self.df, "deriv", x)
        df[...] = self.df
        return True

    def jac_dfdy(self, _: Array, y: Array, x: float, fy: Array) -> bool:
        if self.callbacks.jac_dfdy is None:
            differences(lambda moved: self.slope(self.par, moved, x), y, self.ymax, fy)
        elif (answer := self.callbacks.jac_dfdy(self.par, y, x, fy)) is not True:
            _judge(answer, fy, "jac_dfdy", x)
        return True

    def jac_dfdp(self, _: Array, y: Array, x: float, fp: Array) -> bool:
        if self.callbacks.jac_dfdp is None:
            differences(lambda moved: self.slope(moved, y, x), self.par, self.usual_par, fp)
        elif (answer := self.callbacks.jac_dfdp(self.par, y, x, fp)) is not True:
            _judge(answer, fp, "jac_dfdp", x)
        return True

    def blame(self, common: Common, breakdown: str) -> BrokenOff:
        """Why an integration failed: a callback whose last answer held NaN, if there is one."""
        overflowed = np.isinf(self.df).any()  # which leaves NaN in its wake
        for name, values in (("deriv", self.df), ("jac_dfdy", common.fy), ("jac_dfdp", common.fp)):
            if np.isnan(values).any() and not overflowed:
                name = "deriv" if getattr(self.callbacks, name) is None else name
                what = "NaN, or left df unset," if values is self.df else "NaN"
                return BrokenOff(REFUSED[name], f"{name} delivered {what} at t = {common.x:.7g}")
        return BrokenOff(STEP_TOO_SMALL, breakdown)
