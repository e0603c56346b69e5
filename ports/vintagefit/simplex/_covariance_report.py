"""The tables of the covariance calculator (listing 1.3), with a column for each grid."""

from collections.abc import Iterable, Sequence
from itertools import combinations, combinations_with_replacement

import numpy as np

from vintagefit.simplex._hessian import CovarianceGrid
from vintagefit.simplex._layout import g
from vintagefit.simplex._numbers import Array, overflowed


def trouble(k: int, grid: CovarianceGrid) -> str:
    if any(overflowed(abs(value)) for value in grid.values):
        return f"THE FUNCTION OVERFLOWS OR IS UNDEFINED ON GRID # {k}.\n"
    if np.isnan(grid.covariance).any():
        return f"HESSIAN # {k} IS SINGULAR: THE GRID DOES NOT DETERMINE EVERY PARAMETER.\n"
    if np.isnan(grid.sd).any():
        return f"GRID # {k} GIVES A NEGATIVE VARIANCE: IT DOES NOT ENCLOSE A MINIMUM.\n"
    return ""


def _row(label: str, values: Iterable[float], digits: int = 10) -> str:
    cells = (g(value, digits, digits + 6).ljust(16) for value in values)
    return (f"{label:<15}" + "    ".join(cells)).rstrip() + "\n"


def _heading(label: str, title: str) -> str:
    return f"\n{label:<15}{title:^56}".rstrip() + "\n"


@np.errstate(all="ignore")
def function_values(grids: Sequence[CovarianceGrid]) -> str:
    means = np.array([grid.values.mean() for grid in grids])
    spreads = np.array([grid.values.std() for grid in grids])
    factors = "".join(g(grid.factor, 3, 8).ljust(20) for grid in grids)
    text = f"\nGRID #{1:12d}{2:20d}{3:20d}\nSCALE FACTOR:   {factors.rstrip()}\n"
    text += _heading("", "FUNCTION VALUES") + _row("AVERAGE F:", means)
    return text + _row("STD DEV F:", spreads) + _row("COF VAR F:", spreads / means, 8)


@np.errstate(all="ignore")
def statistics(
    grids: Sequence[CovarianceGrid], point: Array, free: Sequence[int], constant: float
) -> str:
    matrices = np.array([grid.covariance for grid in grids])
    indices = range(len(free))
    variances = np.diagonal(matrices, axis1=1, axis2=2)
    sd = np.sign(variances) * np.sqrt(np.abs(variances))  # negative, as section 8.2 describes
    text = _heading("PAR#", "STANDARD DEVIATIONS")
    text += "".join(_row(f"{free[i]:3d}", sd[:, i]) for i in indices)
    text += _heading("PAR#", "COEFFICIENTS OF VARIATION")
    for i in indices:
        text += _row(f"{free[i]:3d}", sd[:, i] / point[free[i] - 1], 8)
    text += _heading("PAR#, PAR#", "CORRELATIONS")
    for i, j in combinations(indices, 2):
        cells = (g(value).ljust(16) for value in matrices[:, i, j] / sd[:, i] / sd[:, j])
        text += (f"{free[i]:3d},{free[j]:3d}".ljust(14) + "    ".join(cells)).rstrip() + "\n"
    text += _heading("PAR#, PAR#", "COVARIANCES")
    for i, j in combinations_with_replacement(indices, 2):
        text += _row(f"{free[i]:3d},{free[j]:3d}", matrices[:, i, j])
    # The original took both determinants before it applied the covariance constant.
    determinants = np.linalg.det(matrices * constant)
    text += _heading("", "DETERMINANTS") + _row("COV MATRIX:", determinants)
    return text + _row("COR MATRIX:", determinants / variances.prod(axis=1), 8)
