"""STATAL, which computes the statistical sum on a line."""

from vintagefit.modneu.original._common import Common
from vintagefit_legacy.reals import Number


def statal(al: Number, common: Common) -> Number:
    """STATAL(AL, SS): move the trial point to AL times the step `common.gr`, and return SS."""
    for k in range(common.n1):  # 1
        common.x1[k] = common.gr[k] * al
    return common.stat(0, common)
