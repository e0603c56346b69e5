"""STAT and FUN for today's models, which may be vectorised, raise errors or return anything.

There are also floors under what EPS asks of the bases and of the minimum (sections 7 and 10).
In double precision neither demand is pressed into the rounding error of the sum, so that a
tight EPS and exact data are safe. On the ES-1040 the floors vanish, as in the original.
"""

import math
import numbers
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vintagefit.modneu.original import Common, stat
from vintagefit.modneu.original._common import IMPERMISSIBLE
from vintagefit.modneu.original._modneu import printed_pr
from vintagefit.modneu.original._odm import printed_negligible
from vintagefit_legacy.host.arguments import has_mask, real_array
from vintagefit_legacy.reals import Number, fabs
from vintagefit_legacy.system360 import Short

Array: TypeAlias = NDArray[np.float64]

# The ES-1040's largest number. A larger sum of squares is an overflow in either arithmetic.
_LARGEST = 7.2e75
# Rounding is no reason to widen a base beyond about 3% of a standard error.
_HIGHEST_FLOOR = 1e-3


class _NoNumbers(ValueError):
    """The model returned something other than its values."""


@dataclass(frozen=True, slots=True)
class Point:
    """A trial point and its sum, and the steps and sums that it took to get there."""

    x: Array
    x1: Array
    ss: Number
    curve: Array
    deviations: Array
    steps: int
    calls: int


class Sums:
    """Takes the places of STAT and FUN in a COMMON object, and remembers the latest curve.

    NaN, a masked value, overflow, division by zero and a domain error in the model make a
    point impermissible, as 1e18 does.
    """

    def __init__(self, common: Common, vectorized: bool) -> None:
        self.common = common
        # The model's values at the latest sum; cut short at an impermissible one.
        self.curve: Any = []
        self._model, self._vectorized = common.fun, vectorized
        self._z, self._expe, self._vexpe, self._x = map(common.read, ("Z", "EXPE", "VEXPE", "X"))
        self._varied = [i for i, fixed in enumerate(common.read("MARK")) if not fixed]
        self._shape = self._expe.shape
        self._failure: ArithmeticError | None = None
        values, errors = np.asarray(self._expe, float), np.asarray(self._vexpe, float)
        self._roundoff = math.ulp(1.0) if common.real is float else 0.0
        self._size = float(np.square(values / errors).sum())
        nearest = (np.maximum(IMPERMISSIBLE - values, 0) / np.abs(errors)).min()
        # No sum of squares below this can have the impermissible value among its terms.
        self._surely_permissible = float(min(nearest**2 / 2, IMPERMISSIBLE))
        common.fun, common.stat = self._fun, self.stat

    def stat(self, iu: int, c: Common) -> Number:
        """STAT. It prints only when the sum is known, and refuses an impermissible start."""
        icoun = c.icoun + 1
        try:
            ss = self._at_once(c) if self._vectorized else self._in_order(c)
        except ArithmeticError as error:
            self._failure, ss = error, c.impermissible
        except ValueError as error:  # what `math` raises where NumPy gives NaN
            # At the start it is likelier a mistake in the model.
            if icoun == 1 or isinstance(error, _NoNumbers):
                raise
            ss = c.impermissible
        c.icoun = icoun
        if icoun == 1 and not ss < c.impermissible:
            message = f"the starting point is impermissible: {self._cause()}"
            raise ValueError(message) from self._failure
        if iu == 1 and c.listing is not None:
            values = iter(self.curve)
            stat(1, replace(c, fun=lambda *_: next(values, IMPERMISSIBLE)))
        return ss

    def at(self, x1: Array) -> Number:
        """Move the trial point to `x1`, and return the sum there."""
        c = self.common
        c.x1[:] = map(c.real, x1.tolist())
        return self.stat(0, c)

    def deviations(self, curves: Any) -> Array:
        """Of one curve, or of several in rows."""
        values = np.asarray(curves)
        m = values.shape[-1]
        return np.asarray((values - self._expe[:m]) / self._vexpe[:m], float)

    def point(self, ss: Number, steps: int) -> Point:
        """The trial point, whose sum `ss` was the latest."""
        c = self.common
        x, x1, curve = (np.array(v, float) for v in (self._parameters(c), c.x1, self.curve))
        return Point(x, x1, ss, curve, self.deviations(self.curve), steps, c.icoun)

    def pr(self, eps: Number, s0: Number, common: Common) -> Number:
        """PR: the second difference of the sum that each base should span."""
        if common.n > common.m:  # the printed formula counts the fixed parameters too
            common = replace(common, n=common.n1)
        # The forward differences lose as much to rounding as to truncation at this value.
        u, size = self._roundoff, self._size
        noise = u * math.sqrt(size) * (math.sqrt(2 * float(s0)) + math.sqrt(u * size))
        floor = min(math.cbrt(noise) ** 2 * math.cbrt(size), _HIGHEST_FLOOR) if u else 0.0
        return max(printed_pr(eps, s0, common), floor) or eps

    def negligible(self, change: Number, ss: Number, eps: Number) -> bool:
        """Criterion 30: whether a change in the sum is too small to matter."""
        if printed_negligible(change, ss, eps):
            return True
        u, size = self._roundoff, self._size
        return fabs(change) < u * (float(ss) + math.sqrt(2 * float(ss) * size) + u * size)

    def _fun(self, i: int, zi: Any, n: int, x: Any) -> Any:
        if i == 1:
            return self._checked(self._model(1, zi, n, x))
        if self.common.listing is None:
            return None
        return self._model(0, self._z if self._vectorized else self._z[0], n, self._x.copy())

    def _checked(self, value: object) -> Number:
        c = self.common
        ft = c.real(value if isinstance(value, (float, Short)) else _one_number(value))
        if not -_LARGEST < ft < c.impermissible:
            return c.impermissible
        self.curve.append(ft)
        return ft

    def _in_order(self, c: Common) -> Number:
        # The model may keep or change the parameters that it is given, but not the coordinates.
        c.x, c.z, self.curve = self._x.copy(), self._z, []
        ss = stat(0, c)
        return ss if ss < _LARGEST / 2 or len(self.curve) < c.m else c.impermissible

    def _at_once(self, c: Common) -> Number:
        """One call for all points. Their sum is one array operation, if nothing is amiss."""
        x = self._parameters(c)
        curve = self._model(1, self._z, len(x), x)
        if type(curve) is not np.ndarray or curve.shape != self._shape:
            curve = _reals(curve) if has_mask(curve) else np.asarray(curve)
            if (shape := curve.shape) not in ((), self._shape):
                raise _NoNumbers(f"the model returned an array of shape {shape} for {c.m} points")
            curve = np.broadcast_to(curve, c.m)
        if curve.dtype.kind == "f" and c.real is float:
            deviations = (curve - self._expe) / self._vexpe
            ss = float(deviations.dot(deviations))
            if ss < self._surely_permissible:
                self.curve = curve
                return ss / 2
        values = iter(curve if curve.dtype.kind in "mM" else curve.tolist())
        return self._in_order(replace(c, fun=lambda *_: self._checked(next(values))))

    def _parameters(self, c: Common) -> NDArray[Any]:
        x: NDArray[Any] = self._x.copy()
        xh1, x1, avd = c.xh1, c.x1, c.avd
        for k, i in enumerate(self._varied):
            x[i] = xh1[k] + x1[k] * avd[k]
        return x

    def _cause(self) -> str:
        if self._failure is not None:
            return f"{type(self._failure).__name__}: {self._failure}"
        if len(self.curve) < len(self._expe):
            point = len(self.curve) + 1
            return f"at point {point} the model gives NaN, an overflow, or 1e18 or more"
        return "half of chi-square is not below 1e18; start closer or enlarge the errors"


def _one_number(value: Any) -> object:
    if has_mask(value) or (isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "mM"):
        value = _reals(value)
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if not isinstance(value, numbers.Real | Short):
        raise _NoNumbers(f"the model returned {value!r:.60} for one point, not a real number")
    return value


def _reals(values: Any) -> Array:
    """NaN for what is masked; dates and time spans are refused."""
    try:
        return real_array("what the model returned", values)
    except ValueError as error:
        raise _NoNumbers(str(error)) from None
