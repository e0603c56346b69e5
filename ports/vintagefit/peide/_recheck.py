"""A second look at the delivered parameters, with a Jacobian that is right."""

import math

import numpy as np

from vintagefit.peide import _statistics
from vintagefit.peide._process import Process
from vintagefit.peide._status import NORMAL, PRECISION_NOT_ATTAINED
from vintagefit.peide.original._numal import Array

# A minimum that lies further off than this, in standard errors, is worth a warning.
_FAR = 2.0
# A singular value below this share of the largest is lost in the error of the integration.
_RESOLUTION = 1e-4


def recheck(process: Process) -> tuple[Array | None, list[str]]:
    """J at the delivered parameters, and warnings. Only the last minimization has such a J."""
    if np.isnan(process.jtjinv).all():
        return None, []
    jacobian = process.point.jacobian
    if not process.problem.mend_jacobian:
        try:
            jacobian = process.mended_jacobian()
        except Exception as error:  # a callback's too: the finished fit must not be lost
            return jacobian, [
                "the statistics rest on the original's inexact Jacobian, because the integration "
                f"that corrects it failed: {str(error) or repr(error)}"
            ]
    if process.status not in (NORMAL, PRECISION_NOT_ATTAINED):
        return jacobian, []  # nobody takes this for a minimum
    return jacobian, _shortfall(process, jacobian)


def _shortfall(process: Process, jacobian: Array) -> list[str]:
    """MARQUARDT stops at any step that gains little, even if only lambda has kept it short."""
    point, (relative, absolute) = process.point, process.in_[3:5]
    scaled, _ = _statistics.unit_columns(jacobian)
    step = np.linalg.lstsq(scaled, point.residuals, rcond=_RESOLUTION)[0]
    reachable = float(np.linalg.norm(point.residuals - scaled @ step))
    total = point.sum_of_squares
    gain = total - reachable**2
    variance = _statistics.variance(reachable, process.problem.m, process.problem.nobs)
    if gain <= relative * total + absolute**2 or gain <= _FAR**2 * variance:
        return []
    return [
        "the search seems to have stopped short of the minimum: an undamped step promises to "
        f"lower the residuals' norm from {math.sqrt(total):.4g} to {reachable:.4g}; fit again "
        "from these parameters with a far smaller lambda, in_[6], or estimate their logarithms"
    ]
