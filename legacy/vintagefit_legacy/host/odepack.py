"""ODEPACK's LSODA, as SciPy has it."""

import threading
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

SHORTEST_STEP = 3e-14
"""Relative to the time. Give up there: at rounding, an older LSODA prints to standard output."""

_TURNS = threading.RLock()  # before SciPy 1.17, LSODA keeps its state in COMMON blocks


def lsoda(
    rates: Callable[[float, Any], Any],
    y: NDArray[np.float64],
    times: NDArray[np.float64],
    **options: Any,
) -> NDArray[np.float64] | None:
    """The solution at `times`, never asking beyond the last; None if it breaks off.

    The options are those of `odeint`.
    """
    from scipy.integrate import ODEintWarning, odeint  # slow to import

    with _TURNS, warnings.catch_warnings():
        warnings.simplefilter("error", ODEintWarning)
        try:
            found = np.asarray(odeint(rates, y, times, tcrit=times[-1:], tfirst=True, **options))
        except ODEintWarning:
            return None
    return found if np.isfinite(found).all() else None
