"""A short search on the accurate residuals, which proves that a lower point exists.

Its Jacobian is a difference of whole integrations. So it also sees a parameter that PEIDE's
cannot: the time of a switch, or one that the caller's derivatives leave out.
"""

import contextlib
from typing import Any

import numpy as np

from vintagefit.peide._statistics import unit_columns
from vintagefit.peide.checking._accurate import TOLERANCE, Accurate
from vintagefit.peide.original._numal import Array

_STEP = 1e-4  # of a difference, relative to the parameter
_RESOLVED = 30 * TOLERANCE  # a smaller relative change of the values may be the integration's
_RESOLUTION = 1e-5  # of a singular value, relative to the largest
_FACTORS = (0.5, 2.0, 0.1, 10.0, 1e-2, 1e2, 1e-4, 1e4)
_LIMITS: dict[str, Any] = {"ftol": 1e-7, "xtol": 1e-7, "gtol": 1e-15, "max_nfev": 60}


class Descent:
    """`par` and `residuals` are those of the lowest point so far; `jacobian` is from near there."""

    def __init__(self, accurate: Accurate, par: Array) -> None:
        self.accurate, self.usual = accurate, accurate.model.usual_par
        self.par, self.residuals = par, accurate.residuals(par)
        self._at: Array | None = None
        self.jacobian = self._differentiate()
        self.converged = False

    def promise(self) -> tuple[Array, Array]:
        """The parameters and residuals after a Gauss-Newton step, if the model were linear."""
        scaled, lengths = unit_columns(self.jacobian)
        step = np.linalg.lstsq(scaled, -self.residuals, rcond=_RESOLUTION)[0]
        return self.par + step / lengths, self.residuals + scaled @ step

    def leave_plateau(self) -> None:
        """Try far values of each parameter that has next to no effect where it is."""
        effects = np.linalg.norm(self.jacobian, axis=0) * np.maximum(np.abs(self.par), self.usual)
        par = self.par
        for j in np.flatnonzero(effects <= 1e-2 * np.linalg.norm(self.residuals)):
            for factor in _FACTORS:
                trial = par.copy()
                trial[j] = factor * (par[j] or self.usual[j])
                self._try(trial, margin=1e-3)

    def run(self) -> None:
        from scipy.optimize import least_squares

        start, sizes = self.par, np.where(self.par == 0, self.usual, np.abs(self.par))
        unit = float(np.linalg.norm(self.residuals)) or 1.0

        # In these variables the first step is at most as long as the parameters are large.
        def residuals(x: Array) -> Array:
            return self._try(start + (x - 1) * sizes) / unit

        def jacobian(x: Array) -> Array:  # asked for at accepted points, which are the lowest
            return self._differentiate() * sizes / unit

        with contextlib.suppress(ArithmeticError, ValueError):
            found = least_squares(residuals, np.ones(len(start)), jacobian, **_LIMITS)
            self.converged = found.success and not self.accurate.exhausted

    def _try(self, par: Array, margin: float = 0.0) -> Array:
        if np.array_equal(par, self.par):
            return self.residuals
        residuals = self._residuals(par)
        if residuals @ residuals < (1 - margin) * (self.residuals @ self.residuals):
            self.par, self.residuals = par, residuals
        return residuals

    def _residuals(self, par: Array) -> Array:
        with contextlib.suppress(ArithmeticError):
            if not self.accurate.exhausted:
                return self.accurate.residuals(par)
        return np.full(len(self.residuals), np.inf)

    def _differentiate(self) -> Array:
        if self.par is not self._at:
            self.jacobian = np.column_stack([self._column(j) for j in range(len(self.par))])
            self._at = self.par
        return self.jacobian

    def _column(self, j: int) -> Array:
        """Zero if no step has an effect that stands out from the integration's error."""
        # A value that passes through zero has the error of its component's larger ones.
        sizes = self.accurate.sizes(self.residuals + self.accurate.problem.obs)
        noise, reached = _RESOLVED * sizes[self.accurate.where[1]], False
        size, usual = abs(self.par.item(j)), self.usual.item(j)
        step = _STEP * max(size, 1e-6 * usual)
        while step <= 0.1 * max(size, usual):
            for signed in (step, -step):
                moved = self.par.copy()
                moved[j] += signed
                change = self._residuals(moved) - self.residuals
                if np.isfinite(change).all():
                    if (np.abs(change) > noise).any():
                        return np.asarray(change / signed)
                    reached = True
                    break
            step *= 30
        if reached:
            return np.zeros(len(noise))
        if self.accurate.exhausted:
            raise ArithmeticError("it takes too many steps")
        raise ArithmeticError(f"it fails on both sides of parameter {j + 1}")
