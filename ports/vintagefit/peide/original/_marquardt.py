"""NUMAL's MARQUARDT: its arguments, rules and constants. The report does not print its body.

With J = U S V', the step of equation 3.6 is -V (S U'r) / (S**2 + lambda), so one singular value
decomposition serves for every lambda that is tried at a point.

References
----------
J.C.P. Bus, B. van Domselaar and J. Kok, Nonlinear least squares estimation,
Mathematical Centre report NW 17/75, 1975; NUMAL, section 5.1.3.1.3.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from vintagefit.peide.original._numal import Array
from vintagefit_legacy.algol import specify

Funct: TypeAlias = Callable[[int, int, Array, Array], object]
Jacobian: TypeAlias = Callable[[int, int, Array, Array, Array, Funct], object]

_NORMAL, _TOO_MANY_CALLS, _FUNCT_FALSE, _FALSE_AT_START, _PRECISION_NOT_ATTAINED = range(5)
_RAISE = 10.0
_LOWER = 0.5
# A step must gain this share of what the gradient promises.
_SUFFICIENT_GAIN = 0.01


class _Stop(Exception):
    """Carries the status out of the search, and out of the caller's `jacobian`."""


@dataclass(frozen=True)
class _Linearization:
    """The Jacobian's singular values and right vectors, and the gradient along those."""

    values: Array
    vectors: Array
    gradient: Array

    @classmethod
    def of(cls, jacobian: Array, residuals: Array) -> "_Linearization":
        left, values, right = np.linalg.svd(jacobian, full_matrices=False)
        return cls(values, right.T, values * (residuals @ left))

    @property
    def scale(self) -> float:
        """The trace of J'J, to which lambda is relative."""
        return float(self.values @ self.values)

    def step(self, damping: float) -> tuple[Array, float]:
        """The step, and the gain that the gradient promises for it."""
        divisors = self.values**2 + damping
        along = self.gradient / np.where(divisors > 0, divisors, 1.0)
        return -self.vectors @ along, float(self.gradient @ along)

    def inverse(self, precision: float) -> tuple[Array, float]:
        """The inverse and the condition number of J'J, which `precision` keeps finite."""
        root = self.vectors / (self.values + precision)
        return root @ root.T, (self.values[0] / (self.values[-1] + precision)) ** 2


class _Damping:
    """Lambda: raised tenfold by a rejected step, halved by a step accepted at the first try."""

    def __init__(self, relative: float, scale: float, precision: float) -> None:
        self.value = relative * scale
        self.floor = max(0.1 * relative, 1e-8)
        # This many tenfold rises take lambda from its floor to where J'J is lost in rounding.
        self.patience = -math.log(self.floor * precision) / 2.30
        self.rejections = 0

    def accept(self) -> None:
        if self.rejections == 0:
            self.value *= _LOWER
        self.rejections = 0

    def reject(self, scale: float) -> None:
        self.rejections += 1
        self.value *= _RAISE
        if self.rejections == 1:
            self.value = max(self.value, self.floor * scale)
        if self.rejections >= self.patience:
            raise _Stop(_PRECISION_NOT_ATTAINED)


class _Search:
    """A minimization from a point whose residuals are in `rv`. `par` is always the best point."""

    def __init__(self, par: Array, rv: Array, funct: Funct, jacobian: Jacobian, in_: Array) -> None:
        self.par, self.rv, self.funct, self.jacobian = par, rv, funct, jacobian
        self.precision, _, _, self.relative, absolute, limit, self.lambda0 = in_.tolist()
        self.absolute, self.limit = absolute * absolute, round(limit)
        self.sizes = len(rv), len(par)
        self.total = float(rv @ rv)  # the sum of squares at `par`
        self.gain = 0.0  # its fall at the last trial
        self.calls = 1  # with the starting point, and one that the limit forbade
        self.iterations = 0
        self.model: _Linearization | None = None  # as a rule, one step before `par`

    def locfunct(self, m: int, n: int, par: Array, rv: Array) -> None:
        self.calls += 1
        if self.calls >= self.limit:
            raise _Stop(_TOO_MANY_CALLS)
        if not self.funct(m, n, par, rv):
            raise _Stop(_FUNCT_FALSE)

    def linearize(self) -> _Linearization:
        jac = np.zeros(self.sizes)
        self.jacobian(*self.sizes, self.par, self.rv, jac, self.locfunct)
        self.model = _Linearization.of(jac, self.rv)
        return self.model

    def improves(self, step: Array, promised: float) -> bool:
        """Take the step if it gains enough."""
        trial = self.par + step
        self.locfunct(*self.sizes, trial, self.rv)
        reached = float(self.rv @ self.rv)
        self.gain = self.total - reached
        if not self.gain >= _SUFFICIENT_GAIN * promised:
            return False
        self.par[:], self.total = trial, reached
        self.iterations += 1
        return True

    def run(self) -> int:
        """Search, and return the status."""
        try:
            model = self.linearize()
            damping = _Damping(self.lambda0, model.scale, self.precision)
            while True:
                if not self.improves(*model.step(damping.value)):
                    damping.reject(model.scale)
                elif self.converged():
                    return _NORMAL
                else:
                    damping.accept()
                    model = self.linearize()
        except _Stop as stop:
            return int(stop.args[0])

    def converged(self) -> bool:
        small_gain = self.relative * self.total + self.absolute
        return bool(self.total <= self.absolute or self.gain <= small_gain)


def marquardt(
    m: int,
    n: int,
    par: Array,
    rv: Array,
    jjinv: Array,
    funct: Funct,
    jacobian: Jacobian,
    in_: Array,
    out: Array,
) -> None:
    """MARQUARDT: minimize the sum of squares of m residuals in n <= m unknowns.

    Parameters
    ----------
    par, rv, jjinv
        `par` holds the start, and receives the best point. `rv` receives the residuals of the
        last trial, and `jjinv` the inverse of J'J from the last Jacobian.
    funct
        `funct(m, n, par, rv)` fills in the residuals, and returns True to go on.
    jacobian
        `jacobian(m, n, par, rv, jac, locfunct)` fills in their derivatives, m by n.
        `locfunct` is `funct` with its calls counted, for differences.
    in_
        0: the machine precision; 3 and 4: the search ends at a gain in the sum of squares of
        at most `in_[3] * sum + in_[4]**2`; 5: the limit on calls of `funct`; 6: the starting
        value of lambda, relative to the trace of J'J. 1 and 2 are not used.
    out
        Its last 7 elements receive the status, the last and the first norm, the calls, the
        iterations, the last improvement of the norm, and the condition of J'J. The status is
        0: normal; 1: too many calls; 2: `funct` delivered false; 3: it did so at the start,
        and only the counts are set; 4: the precision cannot be attained.
    """
    specify(par=(par, n), rv=(rv, m), jjinv=(jjinv, n, n), in_=(in_, 7), out=(out, 7))
    if not 1 <= n <= m:
        raise ValueError(f"{m} residuals cannot determine {n} unknowns: m comes first, then n")
    par, rv, out = par[:n], rv[:m], out[-7:]
    if not funct(m, n, par, rv):
        out[0], out[3], out[4] = _FALSE_AT_START, 1, 0
        return
    search = _Search(par, rv, funct, jacobian, in_[:7])
    first_norm = math.sqrt(search.total)
    status = search.run()
    norm = math.sqrt(search.total)
    before = search.total + search.gain  # after a rejected trial it may be negative
    improvement = math.sqrt(before) - norm if before >= 0 else math.nan
    model = search.model
    jjinv[:n, :n], condition = model.inverse(search.precision) if model else (math.nan, math.nan)
    out[:] = status, norm, first_norm, search.calls, search.iterations, improvement, condition
