"""The covariance matrix from the Hessian on three grids (section 8), and its report."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.results._html import preformatted
from vintagefit.simplex._algorithm import AlgorithmData, as_algorithm_data
from vintagefit.simplex._hessian import CovarianceGrid, differences, grid_results
from vintagefit.simplex._layout import g, number, numbered
from vintagefit.simplex._models import Template
from vintagefit.simplex._numbers import Array, Function, overflowed, single, value_at, vector
from vintagefit_legacy.host.arguments import positive, whole_number, within

FACTORS = (0.1, 0.01, 0.001)


@dataclass(frozen=True, eq=False)
class Covariance:
    """The parameters' covariances, estimated on three grids. Trust them where two grids agree.

    Attributes
    ----------
    point, step, value
        The grids' centre, the step of which their spacings are fractions, and the function's value.
    free
        The numbers, counted from 1, of the parameters that are not fixed. The matrices cover these.
    choice, user_constant
        The `choice` and the `constant` that `covariance` used; the latter is 1 if none was given.
    constant
        The whole factor that makes the function a negative log likelihood.
    sigma
        For choices 3 and 4, the estimated standard deviation of an observation; else NaN.
    grids
        A `CovarianceGrid` for each spacing, with the standard deviations and the matrices.
    """

    point: Array
    step: Array
    value: float
    free: tuple[int, ...]
    choice: int
    user_constant: float
    constant: float
    sigma: float
    grids: tuple[CovarianceGrid, ...]

    def listing(self) -> str:
        """The original's report (listing 1.3), with its wrong determinants and its rounding."""
        printed, sigma = self._as_printed(), " * 0.5 * SIGMA**-2" if self.choice > 2 else ""
        return (
            "\nOUTPUT FROM COVARIANCE MATRIX FROM SIMPLEX MINIMIZER\n"
            f"\nPOINT\n{numbered(map(g, self.point), 4)}"
            f"STEP FOR DIFFERENCING\n{numbered(map(g, self.step), 4)}"
            f"COVARIANCE CONSTANT {number(self.user_constant, 10)}{sigma}\n"
            + _function_values(printed.grids)
            + statistics(printed, self.constant)
            + "".join(trouble(k, grid) for k, grid in enumerate(printed.grids, 1))
        )

    def _as_printed(self) -> "Covariance":
        """The original's figures: its mixed derivatives squared the factor in single precision."""
        estimates = self.point[np.array(self.free) - 1]
        grids = []
        for grid in self.grids:
            square = grid.factor * grid.factor
            hessian = grid.hessian * (square / single(square) if 0 < square < math.inf else 1.0)
            np.fill_diagonal(hessian, np.diag(grid.hessian))
            grids.append(grid_results(grid.factor, grid.values, hessian, estimates, self.constant))
        return replace(self, grids=tuple(grids))

    def _repr_html_(self) -> str:
        return preformatted(self.listing())


def covariance(
    function: Function,
    algorithm: AlgorithmData | ArrayLike,
    *,
    factors: ArrayLike = FACTORS,
    choice: int | None = None,
    constant: float | None = None,
    ndat: int | None = None,
) -> Covariance:
    """Estimate the covariances of the parameters from the function's curvature at a minimum.

    The second derivatives are taken by differences, on three grids of points round the minimum.

    Parameters
    ----------
    function, algorithm
        The function F, and algorithm data whose point is its minimum, such as `result.algorithm`.
    factors
        Each grid's spacing, as a fraction of the step. They are rounded to single precision.
    choice
        1: F is a negative log likelihood. 2: `constant` times F is.
        3: F is a sum of squares of `ndat` residuals. 4: `constant` times F is.
        By default it follows from which of `constant` and `ndat` are known.
    ndat
        The number of observations, which a `Template` knows by itself.
    """
    data = as_algorithm_data(algorithm)
    point, step = np.array(data.point), np.array(data.step)
    free = np.flatnonzero(step)
    if not free.size:
        raise ValueError("every step is zero, so no parameter is free to have a covariance")
    scales = [single(positive(f, "a grid factor")) for f in vector(factors, "factors", 3)]
    if ndat is None and isinstance(function, Template):
        ndat = function.data.ndat
    if choice is None:
        choice = 1 + (constant is not None) + 2 * (ndat is not None)
    if (within("the choice of constant", choice, 1, 4) % 2 == 0) != (constant is not None):
        raise ValueError("a constant goes with choices 2 and 4, and with no other")
    if choice > 2 and ndat is None:
        raise ValueError("choices 3 and 4 need ndat, the number of observations")
    user = 1.0 if constant is None else positive(constant, "the covariance constant")
    value = value_at(function, point)
    if overflowed(abs(value)):
        raise ValueError("the function overflows or is undefined at the current point")
    scale, sigma = user, math.nan
    if choice > 2 and ndat is not None:
        if whole_number("ndat", ndat, 1) <= (n := free.size):
            raise ValueError(f"{ndat} observation(s) cannot estimate sigma and {n} parameter(s)")
        if value <= 0:
            raise ValueError(f"sigma cannot be estimated from a sum of squares of {value}")
        variance = user * (value / (ndat - n))  # equation 8.7
        scale, sigma = user * 0.5 / variance, math.sqrt(variance)
    grids = []
    for factor in scales:
        values, hessian = differences(function, point, value, free, step[free] * factor)
        grids.append(grid_results(factor, values, hessian, point[free], scale))
    numbers = tuple((free + 1).tolist())
    return Covariance(point, step, value, numbers, choice, user, scale, sigma, tuple(grids))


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
def _function_values(grids: Sequence[CovarianceGrid]) -> str:
    means = np.array([grid.values.mean() for grid in grids])
    spreads = np.array([grid.values.std() for grid in grids])
    factors = "".join(g(grid.factor, 3, 8).ljust(20) for grid in grids)
    text = f"\nGRID #{1:12d}{2:20d}{3:20d}\nSCALE FACTOR:   {factors.rstrip()}\n"
    text += _heading("", "FUNCTION VALUES") + _row("AVERAGE F:", means)
    return text + _row("STD DEV F:", spreads) + _row("COF VAR F:", spreads / means, 8)


@np.errstate(all="ignore")
def statistics(result: Covariance, constant: float) -> str:
    """The tables of listing 1.3, with a column for each grid."""
    matrices = np.array([grid.covariance for grid in result.grids])
    free, indices = result.free, range(len(result.free))
    variances = np.diagonal(matrices, axis1=1, axis2=2)
    sd = np.sign(variances) * np.sqrt(np.abs(variances))  # negative, as section 8.2 describes
    text = _heading("PAR#", "STANDARD DEVIATIONS")
    text += "".join(_row(f"{k:3d}", sd[:, i]) for i, k in enumerate(free))
    text += _heading("PAR#", "COEFFICIENTS OF VARIATION")
    text += "".join(_row(f"{k:3d}", sd[:, i] / result.point[k - 1], 8) for i, k in enumerate(free))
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
