"""MODNEU for one data set, given as arrays."""

import math
import numbers
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.modneu._derivatives import is_misleading, remeasured
from vintagefit.modneu._records import ModneuResult, normality, record
from vintagefit.modneu._search import Search
from vintagefit.modneu._sums import Sums
from vintagefit.modneu.original._common import Fun
from vintagefit.modneu.original._make_common import loaded
from vintagefit_legacy.host.arguments import real_array, whole_number
from vintagefit_legacy.host.messages import warn_caller
from vintagefit_legacy.units import Unit

_FEWEST_SAMPLES = 100
_SADDLE = (
    "the search ended where the Fisher matrix is not positive definite: the sum does not curve "
    "upwards in every direction, so this may be a saddle point and not a minimum; "
    "try a smaller EPS or the gradient-line method"
)
_MISLEADING = (
    "the listing's matrices are inexact, because its differences cannot resolve parameters "
    "that are so strongly correlated; the right standard errors are"
)


def modneu(
    fun: Fun,
    z: ArrayLike,
    expe: ArrayLike,
    vexpe: ArrayLike,
    x: ArrayLike,
    avd: ArrayLike | None = None,
    mark: ArrayLike | None = None,
    eps: float = 0.1,
    *,
    ipe: int = 0,
    listing: Unit | None = None,
    vectorized: bool = False,
    arithmetic: str = "double",
    method: str = "newton",
    max_steps: int = 1000,
    monte_carlo: int = 0,
    confidence: float = 0.68,
    seed: int = 0,
    _warn: Callable[[str], object] = warn_caller,
) -> ModneuResult:
    """Fit a model to measurements with known errors, by weighted least squares.

    It minimizes the *statistical sum* S, which is half of chi-square, by Newton's method with
    derivatives from differences. The arrays are in the original's order, and none is changed.

    Parameters
    ----------
    fun : callable
        ``fun(i, zi, n, x)``, the model. With ``i = 1`` it returns the value at the coordinate
        `zi` for the `n` parameters `x`, or `IMPERMISSIBLE` if it has none there. If there is a
        listing, it is first called with ``i = 0``, and text that it returns is the heading.
    z : array_like, shape (M,) or (M, K)
        The coordinates of the M points: the values of the independent variable, or of K of them.
    expe : array_like, shape (M,)
        The measured values.
    vexpe : array_like, shape (M,), or float
        Their standard errors.
    x : array_like, shape (N,)
        The starting values of the parameters.
    avd : array_like, shape (N,), or float, optional
        Rough errors of the parameters, from which the first steps for differences (the *bases*)
        are found. By default a tenth of `x`, or 0.1 where that is zero.
    mark : array_like, shape (N,), optional
        1 for a parameter that stays fixed, 0 for one that varies.
    eps : float
        The search ends when a step changes S by less than ``eps * sqrt(S)``.
    ipe : {0, 1}
        1 adds each step's derivatives and line search to the listing.
    listing : text stream, file name or unit number, optional
        Where to print the original's report. A file is appended to.
    vectorized : bool
        If true, `fun` is given all of `z` at once and returns M values.
    arithmetic : {"double", "es1040"}
        IEEE double precision, or the single precision of the ES-1040, the computer of 1977.
        `fun` is then given its arguments in that precision too.
    method : {"newton", "gradient-line"}
        The original's method, or one that turns downhill where Newton's would head for a saddle
        point (section 14). The second fails less often.
    max_steps : int
        The number of steps after which the search is given up.
    monte_carlo : int
        The number of random points for a check that the likelihood is nearly normal; 0 for none.
    confidence : float
        The probability of the confidence region that the check examines.
    seed : int
        The seed of its random numbers.

    Returns
    -------
    ModneuResult
        If the search ends at a saddle point, `converged` is false and there is a warning.

    Raises
    ------
    ValueError
        For bad input, a start at which the model fails, or a parameter without influence there.
    SearchError
        If the search does not end, or (`SingularMatrixError`) the data do not determine the
        parameters. Its `result` holds the last point.

    References
    ----------
    D. A. Usikov, "Description of statistical methods and a routine for determining the
    parameters of a model in processing experimental results", Report Pr-383, Institute of
    Space Research, Moscow, 1977; translated as NASA TM-76217.
    """
    if method not in ("newton", "gradient-line"):
        raise ValueError(f"method must be 'newton' or 'gradient-line', not {method!r}")
    whole_number("the limit on steps", max_steps, 1)
    if monte_carlo != 0:
        whole_number("the number of Monte Carlo points", monte_carlo, _FEWEST_SAMPLES)
    if not 0 < confidence < 1:
        raise ValueError(f"the confidence must lie between 0 and 1, not {confidence!r}")
    whole_number("the seed", seed, 0)
    if not (isinstance(eps, numbers.Real) and 0 < real_array("eps", eps) < math.inf):
        raise ValueError(f"eps must be a positive number, not {eps!r}")
    if ipe not in (0, 1):
        raise ValueError(f"ipe must be 0 or 1, not {ipe!r}")
    common = loaded(fun, z, expe, vexpe, x, avd, mark, eps, ipe, arithmetic)
    if not set(common.read("MARK")) <= {0, 1}:
        raise ValueError("mark must hold 0 for a varied parameter and 1 for a fixed one")
    if common.n1 > common.m:
        raise ValueError(f"{common.n1} parameters cannot be determined from {common.m} points")
    common.listing = listing
    # Trial points far from the minimum overflow as a matter of course.
    with np.errstate(all="ignore"):
        sums = Sums(common, vectorized)
        search = Search(sums, newtons=method == "newton")
        point, printed = search.run(max_steps)
        right = remeasured(sums, point, printed)
        found = record(common, point, right, search.path())
        if listing is not None and is_misleading(printed, right):
            errors = ", ".join(f"{error:.4g}" for error in found.standard_errors)
            _warn(f"{_MISLEADING} {errors}")
        if not found.converged:
            _warn(_SADDLE)
        elif monte_carlo:
            check = normality(sums, point, right, int(monte_carlo), confidence, seed)
            found = replace(found, normality=check)
    return found
