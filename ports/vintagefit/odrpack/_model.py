"""Calls of the user's model."""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextvars import Context
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from vintagefit.odrpack._arrays import Array, Integers
from vintagefit.odrpack._info import NO_MEMORY, Halt
from vintagefit.odrpack._problem import Problem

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
    """``odr(OriginalFirstStep(fcn), ...)`` keeps a bug of ODRPACK95 that `odr` otherwise corrects.

    After checking your derivatives, the original takes its first step without the weights `we`,
    and as if nothing were fixed. Ask for that only to reproduce an old report.
    """


class Buffers:
    """A private WORK, and the parts of it that the model reads and fills.

    The caller's WORK is untouched until the fit has ended.
    """

    def __init__(self, problem: Problem) -> None:
        n, m, p, q, at = problem.n, problem.m, problem.p, problem.q, problem.at
        try:
            self.work = np.zeros(at.lwkmn)
        except MemoryError:
            raise Halt(NO_MEMORY, f"no memory for work, of {at.lwkmn} elements") from None
        self.xplusd = self.part(at.xplusi, m, n)
        self.fjacb = self.part(at.fjacbi, q, p, n)
        self.fjacd = (
            self.part(at.fjacdi, q, m, n) if problem.job.orthogonal else np.zeros((q, m, n))
        )

    def part(self, location: int, *shape: int) -> Array:
        """The array at a location that `dwinf` gives."""
        return self.work[location - 1 : location - 1 + math.prod(shape)].reshape(shape)


class Model(ABC):
    """The user's model, evaluated at whatever `xplusd` holds, and the counts of its calls.

    It runs in the caller's `context`, and so under the caller's NumPy error problem.
    """

    def __init__(self, context: Context, problem: Problem, buffers: Buffers) -> None:
        self.nfev = self.njev = 0
        self.xplusd, self.fjacb, self.fjacd = buffers.xplusd, buffers.fjacb, buffers.fjacd
        self.buffers, self._problem = buffers, problem
        self._run = context.run
        self._delta: Array | None = None

    def shift(self, delta: Array) -> None:
        """Make `xplusd` x + delta."""
        if delta is not self._delta:
            np.add(self._problem.x, delta, self.xplusd)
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
        n, m, p, q, at = problem.n, problem.m, problem.p, problem.q, problem.at
        self._f = buffers.part(at.wrk2i, q, n)
        self._f.view(np.int64).fill(UNFILLED)
        ifixb = _flags(problem.ifixb, p, kinds[0])
        ifixx = _flags(problem.ifixx, m, kinds[1]).reshape(m, -1).T
        xplusd = self.xplusd.T
        xplusd.flags.writeable = False
        self._fcn = partial(self._run, fcn, n, m, p, q, n, m, p)

        inputs, f = (xplusd, ifixb, ifixx, len(ifixx)), self._f.T
        # FCN may fill derivatives that were not asked for; those must not replace ours.
        fjacd = buffers.part(at.wrk1i, q, m, n) if problem.job.orthogonal else self.fjacd
        spare = buffers.part(at.wrk6i, q, p, n).T, fjacd.T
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


def _flags(given: Any, k: int, kind: type) -> Integers:
    """IFIXB or IFIXX as FCN sees it: 0 for fixed and positive for free, or -1 if not given."""
    if given is None:
        return np.array([-1] * k, kind)
    return np.where(given, np.maximum(given, 1), 0).astype(kind)


def _examine(istop: Any) -> None:
    try:
        code = 0 if istop is None else operator.index(istop)
    except TypeError:
        kind = type(istop).__name__
        raise TypeError(f"fcn must fill f and return ISTOP, an integer, not {kind}") from None
    if code:
        raise Rejected(code)
