"""ODEPACK's LSODA, as SciPy has it.

SciPy's `odeint` turns LSODA's status into a warning, which only the filters of the whole process
could silence. So we call the compiled routine behind it, whose arguments are `odeint`'s own.
"""

import sys
import threading
from collections.abc import Callable
from importlib import import_module
from traceback import walk_stack
from types import FrameType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Rates: TypeAlias = Callable[[float, Any], Any]

SHORTEST_STEP = 3e-14
"""Relative to the time. Give up there: at rounding, an older LSODA prints to standard output."""

_TURNS = threading.RLock()  # before SciPy 1.17, LSODA keeps its state in COMMON blocks
_ENTRIES = frozenset({"odeint", "lsoda.run", "lsoda"})  # the ways into LSODA: SciPy's, and ours


class NestedError(Exception):
    """One LSODA would run inside another. Both have the same memory, so the outer one is lost."""


def lsoda(
    rates: Rates,
    y: Array,
    times: Array,
    *,
    rtol: float,
    atol: float | Array,
    hmax: float,
    mxstep: int,
    jacobian: Rates | None = None,
    band: int | None = None,
    foreign: bool = False,
) -> Array | None:
    """The solution at `times`, never asking beyond the last; None if it breaks off.

    The limits are those of `odeint`, and `band` is both its `ml` and its `mu`. If `rates` is
    `foreign`, a user's code, it is watched for calls of LSODA, and `NestedError` can be raised.
    """
    scipy = import_module("scipy.integrate._odepack_py")  # slow to import

    if foreign and any(f.f_code.co_qualname in _ENTRIES for f, _ in walk_stack(sys._getframe(1))):
        raise NestedError
    # SciPy 1.15 and 1.16 let one thread in at a time.
    lock, nested = getattr(scipy, "ODE_LOCK", None) or threading.Lock(), False

    def notice(frame: FrameType, *_: object) -> None:
        nonlocal nested
        if frame.f_code.co_qualname in _ENTRIES and not nested:
            nested = True
            lock.release()  # the user's integration goes ahead, and ours is given up

    def watched(t: float, y: Array) -> Any:
        if nested:  # LSODA may ask once more before it heeds an exception
            raise NestedError
        try:
            return rates(t, y)
        finally:
            if nested:
                lock.acquire()
                raise NestedError

    width, tracer = -1 if band is None else band, sys.gettrace()
    problem = watched if foreign else rates, y.copy(), times.copy(), (), jacobian, 0, width, width
    limits = rtol, atol, times[-1:], 0.0, hmax, 0.0, 0, mxstep, 0, 12, 5
    with _TURNS, lock:
        try:
            if foreign:
                sys.settrace(notice)  # for this thread alone
            found, status = scipy._odepack.odeint(*problem, 0, *limits, 1)
        finally:
            if foreign:
                sys.settrace(tracer)
    return found if status > 0 and np.isfinite(found).all() else None
