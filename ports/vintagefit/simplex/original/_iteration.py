"""Appendix B: one iteration of the simplex search.

The comments are its step numbers, and `step` returns the last of them. A DO loop over the
parameters is one array operation. UFUN returns the value, so its first argument is a mere 0.0.
"""

from collections.abc import Callable
from operator import indexOf
from typing import NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from vintagefit_legacy.reals import Vector, dimension

Array: TypeAlias = NDArray[np.float64]

ALPHA = 1.0
BETA = 0.5
GAMMA = 2.0


class Move(NamedTuple):
    """The variables that an iteration leaves, and the step that ended it."""

    h: int
    l: int  # noqa: E741
    centroid: Array
    m: int
    step: str


def _contraction(simplex: Array, h: int, centroid: Array, beta: float) -> Array:
    """The DO loop of step 6b. BETA weights the centroid here, but the moving point in 6d."""
    return (1 - beta) * simplex[:, h] + beta * centroid


def _declare(simplex: Array, values: Array | list[float]) -> None:
    """SIMPLEX and VALUES are REAL arrays: integer ones would cut off what is stored in them."""
    if type(simplex) is np.ndarray and simplex.dtype.kind == "f" and type(values) is list:
        return
    if not isinstance(simplex, np.ndarray):
        raise TypeError(
            "simplex is overwritten by columns, so it must be an array of floats, "
            f"not {type(simplex).__name__}; convert it with np.array(simplex, dtype=float)"
        )
    dimension(simplex=simplex, values=cast(Vector, values))


def iteration(
    simplex: Array,
    values: Array | list[float],
    n: int,
    nf: int,
    ufun: Callable[[float, Array, int, int], float],
    *,
    alpha: float = ALPHA,
    beta: float = BETA,
    gamma: float = GAMMA,
    contraction: Callable[[Array, int, Array, float], Array] = _contraction,
) -> Move:
    """Move the simplex once, overwriting `simplex` and `values`.

    Parameters
    ----------
    simplex, values
        The N + 1 points, as the columns of a float array of shape (N, N + 1), and their values.
    n, nf
        The number of parameters, and the count of calls to hand to `ufun`, unchanged.
    ufun
        `ufun(f, pars, n, nf)` returns the value at `pars`.
    alpha, beta, gamma
        The coefficients of reflection, contraction and extension.
    contraction
        `contraction(simplex, h, centroid, beta)` returns the contracted point (step 6b).

    Returns
    -------
    Move
        A named tuple: `h` and `l`, the columns of the highest and lowest points, from 0;
        `centroid`, the mean of all points but `h`; `m`, how many values the reflected point was
        below; and `step`, the appendix's last step: "4b", "4c", "5", "6c" or "6d".
    """
    _declare(simplex, values)  # the declarations
    # 1a
    h, l = indexOf(values, max(values)), indexOf(values, min(values))  # noqa: E741
    # 1b. Stored by columns, as in FORTRAN, the points are added in the order of J.
    centroid = np.add.reduce(np.asfortranarray(simplex), 1)
    centroid = (centroid - simplex[:, h]) / n
    # 2
    cprime = (1 + alpha) * centroid - alpha * simplex[:, h]
    cpval = ufun(0.0, cprime, n, nf)
    # 3
    m = 0
    for value in values:  # VALUE(I)
        if cpval < value:
            m += 1
    # 4
    if m == n + 1:
        # 4a
        cpp = gamma * cprime + (1 - gamma) * centroid
        cppval = ufun(0.0, cpp, n, nf)
        # 4b
        if cppval < cpval:
            simplex[:, h], values[h] = cpp, cppval
            step = "4b"
        # 4c
        else:
            simplex[:, h], values[h] = cprime, cpval
            step = "4c"
    # 5
    elif m > 1:
        simplex[:, h], values[h] = cprime, cpval
        step = "5"
    # 6
    else:
        # 6a
        if m == 1:
            simplex[:, h], values[h] = cprime, cpval
        # 6b: (1 - BETA) * SIMPLEX(I,H) + BETA * CENTROID(I)
        cprime = contraction(simplex, h, centroid, beta)
        cpval = ufun(0.0, cprime, n, nf)
        # 6c
        if cpval < values[h]:
            simplex[:, h], values[h] = cprime, cpval
            step = "6c"
        # 6d
        else:
            for j in range(n + 1):
                if j != l:
                    simplex[:, j] = beta * simplex[:, j] - (beta - 1) * simplex[:, l]
                    # Departure: J for the printed I, which is past the end of its loop by now.
                    values[j] = ufun(0.0, simplex[:, j], n, nf)
            step = "6d"
    return Move(h, l, centroid, m, step)
