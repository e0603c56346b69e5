"""The names in a user's model file, as the arguments of `peide`."""

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from vintagefit.peide._model import DYDP_ROW, Callbacks, differences, usual_sizes
from vintagefit.peide._statistics import decade
from vintagefit.peide._status import STEP_TOO_SMALL, BrokenOff
from vintagefit.peide.original._numal import Array
from vintagefit_legacy.host.arguments import real_array


class UserModel:
    """The file defines PAR, deriv, and either Y0 or both N and call_ystart."""

    def __init__(self, path: str, names: Mapping[str, Any]) -> None:
        self.path, self.names = path, names
        self.par = self._numbers("PAR", self._required("PAR", "the starting values"))
        self._required("deriv", "the function deriv(par, y, t, df)")
        for name, last in (("deriv", "df"), ("jac_dfdy", "fy"), ("jac_dfdp", "fp")):
            self._check_signature(name, "par", "y", "t", last)
        t0 = self._numbers("T0", names.get("T0", 0.0))
        if len(t0) != 1:
            raise ValueError(f"{path}: T0 must be one number")
        self.t0 = float(t0[0])
        if "call_ystart" not in names:
            if callable(self._required("Y0", "the initial values")):
                self._check_signature("Y0", "par")
            self.n = len(self._y0(self.par))
        elif names.keys() & {"Y0", "YMAX"}:
            raise ValueError(f"{path}: call_ystart replaces Y0 and YMAX; define only one kind")
        else:
            self._check_signature("call_ystart", "par", "y", "ymax")
            self.n = self._required("N", "the number of equations")
            if not isinstance(self.n, int) or self.n < 1:
                raise ValueError(f"{path}: N must be a positive integer, not {self.n!r}")

    def _required(self, name: str, meaning: str) -> Any:
        if self.names.get(name) is None:
            raise ValueError(f"{self.path} must define {name}, {meaning}")
        return self.names[name]

    def _check_signature(self, name: str, *arguments: str) -> None:
        if self.names.get(name) is not None:
            try:
                inspect.signature(self.names[name]).bind(*arguments)
            except TypeError:
                call = f"{name}({', '.join(arguments)})"
                raise ValueError(f"{self.path}: {name} must be a function {call}") from None

    def _numbers(self, name: str, value: Any) -> Array:
        try:
            numbers = np.array(real_array(name, value), ndmin=1)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{self.path}: {name} must give finite numbers; {error}") from None
        if numbers.ndim != 1 or not numbers.size or not np.isfinite(numbers).all():
            raise ValueError(f"{self.path}: {name} must give finite numbers, not {value!r}")
        return numbers

    def _y0(self, par: Array) -> Array:
        given = self.names["Y0"]
        return self._numbers("Y0", given(par) if callable(given) else given)

    def _ymax(self, obs: Array, cobs: Array) -> Array:
        """YMAX, or else the decade of each component's initial and observed values."""
        if "YMAX" in self.names:
            ymax = self._numbers("YMAX", self.names["YMAX"])
            if len(ymax) != self.n or (ymax <= 0).any():
                raise ValueError(f"{self.path}: YMAX must hold {self.n} positive numbers")
            return ymax
        sizes = np.abs(self._y0(self.par))
        np.maximum.at(sizes, cobs.astype(int) - 1, np.abs(obs))
        return np.array([decade(size or sizes.max()) for size in sizes])

    def callbacks(self, obs: Array, cobs: Array) -> Callbacks:
        equations = self.names["deriv"], self.names.get("jac_dfdy"), self.names.get("jac_dfdp")
        if "call_ystart" in self.names:
            return Callbacks(*equations, self.names["call_ystart"])
        sizes, usual = self._ymax(obs, cobs), usual_sizes(self.par)

        def call_ystart(par: Array, y: Array, ymax: Array) -> None:
            rows = y.reshape(-1, self.n)
            try:
                y0 = self._y0(par)
            except (ArithmeticError, ValueError):  # it gave numbers at the starting values
                raise BrokenOff(STEP_TOO_SMALL, f"Y0 is undefined at {par}") from None
            if len(y0) != self.n:
                raise ValueError(f"{self.path}: Y0 must always give {self.n} numbers, not {y0}")
            rows[0], ymax[:] = y0, sizes
            if callable(self.names["Y0"]):
                differences(self._y0, par, usual, rows[DYDP_ROW:].T)

        return Callbacks(*equations, call_ystart)
