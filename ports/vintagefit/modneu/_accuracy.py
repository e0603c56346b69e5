"""Floors under what EPS asks of the bases and of the minimum (sections 7 and 10).

In double precision neither demand is pressed into the rounding error of the sum, so that a
tight EPS and exact data are safe. On the ES-1040 the floors vanish, as in the original.
"""

import math
import sys
from dataclasses import replace

import numpy as np

from vintagefit.modneu.original import Common
from vintagefit.modneu.original._modneu import printed_pr
from vintagefit.modneu.original._odm import printed_negligible
from vintagefit_legacy.reals import Number, fabs

# Rounding is no reason to widen a base beyond about 3% of a standard error.
_HIGHEST_FLOOR = 1e-3


class Accuracy:
    def __init__(self, common: Common) -> None:
        self._roundoff = sys.float_info.epsilon if common.real is float else 0.0
        values, errors = (np.asarray(common.read(name), float) for name in ("EXPE", "VEXPE"))
        self._size = float(np.square(values / errors).sum())

    def pr(self, eps: Number, s0: Number, common: Common) -> Number:
        """PR: the second difference of the sum that each base should span."""
        if common.n > common.m:  # the printed formula counts the fixed parameters too
            common = replace(common, n=common.n1)
        # The forward differences lose as much to rounding as to truncation at this value.
        u, size = self._roundoff, self._size
        noise = u * math.sqrt(size) * (math.sqrt(2 * float(s0)) + math.sqrt(u * size))
        floor = min(math.cbrt(noise) ** 2 * math.cbrt(size), _HIGHEST_FLOOR) if u else 0.0
        return max(printed_pr(eps, s0, common), floor) or eps

    def negligible(self, change: Number, ss: Number, eps: Number) -> bool:
        """Criterion 30: whether a change in the sum is too small to matter."""
        if printed_negligible(change, ss, eps):
            return True
        u, size = self._roundoff, self._size
        return fabs(change) < u * (float(ss) + math.sqrt(2 * float(ss) * size) + u * size)
