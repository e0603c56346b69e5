"""Calls of the user's model."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextvars import Context
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from vintagefit.odrpack._problem import Problem
from vintagefit.odrpack._types import Array

Fcn: TypeAlias = Callable[..., int | None]

# The last digit of IDEVAL.
FOR_DIFFERENCES = 1
FOR_SUM = 2
FOR_OTHER = 3

_FJACB = 10
_FJACD = 100
UNFILLED = 0x7FF8_0000_0000_F111  # the bits of a NaN that no arithmetic makes


class Rejected(Exception):
    """The model answered with a nonzero ISTOP."""

    def __init__(self, istop: int) -> None:
        super().__init__(istop)
        self.istop = istop


class OriginalFirstStep(partial[int | None]):
    """An FCN for which `odr` leaves the Fortran's first step with checked derivatives unmended."""


class Buffers(NamedTuple):
    """The parts of WORK that the model reads and fills."""

    xplusd: Array
    f: Array
    fjacb: Array
    fjacd: Array
    # FCN may fill derivatives that were not asked for; those must not replace ours.
    spare_fjacb: Array
    spare_fjacd: Array


class Model(ABC):
    """The user's model, evaluated at whatever `xplusd` holds, and the counts of its calls.

    It runs in the caller's `context`, and so under the caller's NumPy error settings.
    """

    def __init__(self, context: Context, problem: Problem, buffers: Buffers) -> None:
        self.nfev = self.njev = 0
        self.xplusd, self.fjacb, self.fjacd = buffers.xplusd, buffers.fjacb, buffers.fjacd
        self._problem = problem
        self._run = context.run
        self._delta: Array | None = None

    def shift(self, delta: Array) -> None:
        """Make `xplusd` x + delta."""
        if delta is not self._delta:
            np.add(self._problem.x, delta, out=self.xplusd)
            self._delta = delta

    @abstractmethod
    def values(self, beta: list[float], purpose: int) -> Array:
        """The (q, n) values, in an array that the next call may overwrite."""

    @abstractmethod
    def derivatives(self, beta: list[float]) -> None:
        """Fill `fjacb`, and for an orthogonal fit `fjacd`."""


ModelMaker: TypeAlias = Callable[[Context, Problem, Buffers], Model]


class FcnModel(Model):
    """The guide's FCN. `kinds` are the integer types in which it gets IFIXB and IFIXX."""

    def __init__(
        self,
        fcn: Fcn,
        context: Context,
        problem: Problem,
        buffers: Buffers,
        kinds: tuple[type, type] = (np.int64, np.int64),
    ) -> None:
        super().__init__(context, problem, buffers)
        n, m, p, q = problem.n, problem.m, problem.p, problem.q
        self._f = buffers.f
        self._f.view(np.int64).fill(UNFILLED)
        ifixb: Any = np.array([-1] * p if problem.ifixb is None else problem.ifixb, kinds[0])
        ifixx: Any = [[-1] * m] if problem.ifixx is None else problem.ifixx.T
        ifixx = np.array(ifixx, kinds[1], order="F")
        xplusd = self.xplusd.T
        xplusd.setflags(write=False)
        self._fcn = partial(self._run, fcn, n, m, p, q, n, m, p)

        inputs, f = (xplusd, ifixb, ifixx, len(ifixx)), self._f.T
        spare = buffers.spare_fjacb.T, buffers.spare_fjacd.T
        self._for_values = [(*inputs, ideval, f, *spare) for ideval in range(FOR_OTHER + 1)]
        ideval = _FJACB + _FJACD * problem.job.orthogonal
        self._for_derivatives = (*inputs, ideval, f, self.fjacb.T, self.fjacd.T)

    def values(self, beta: list[float], purpose: int) -> Array:
        istop = self._fcn(np.array(beta), *self._for_values[purpose])
        if type(istop) is not int or istop:
            _examine(istop)
        self.nfev += 1
        return self._f

    def derivatives(self, beta: list[float]) -> None:
        _examine(self._fcn(np.array(beta), *self._for_derivatives))
        self.njev += 1


def _examine(istop: Any) -> None:
    try:
        code = 0 if istop is None else operator.index(istop)
    except TypeError:
        kind = type(istop).__name__
        raise TypeError(f"fcn must fill f and return ISTOP, an integer, not {kind}") from None
    if code:
        raise Rejected(code)
