"""JAC DYDP, of appendix I."""

from vintagefit.peide.original._common import Common
from vintagefit.peide.original._numal import Array


def jac_dydp(
    nrow: int, ncol: int, par: Array, res: Array, jac: Array, locfunct: object, common: Common
) -> None:
    """JAC DYDP: hand MARQUARDT the Jacobian that FUNCT computed with the residuals."""
    jac[:nrow, :ncol] = common.yp[:nrow, :ncol]
