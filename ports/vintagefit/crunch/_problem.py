"""The arguments of `crunch`, all checked before the search."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.crunch._objective import Array
from vintagefit.crunch.original._declarations import real8, real8_vector
from vintagefit_legacy.host.arguments import whole_number

MAX_PARAMETERS = 8


def with_pn(ssr: Callable[..., Any], pn: int) -> Callable[[Array], Any]:
    """Pass PN as the original did, unless the function has no need of a second argument."""
    try:
        signature = inspect.signature(ssr)
        signature.bind(None)
    except (TypeError, ValueError):
        return lambda t: ssr(t, pn)
    if any(p.kind is p.VAR_POSITIONAL for p in signature.parameters.values()):
        return lambda t: ssr(t, pn)
    return ssr


class Problem:
    """Its attributes are arguments of the printed CRUNCH, under the same names."""

    def __init__(
        self,
        pn: int,
        popt: ArrayLike,
        pinf: ArrayLike,
        psup: ArrayLike,
        thres: float,
        maxpt: int,
        eps: float,
        maxssr: float,
        maxit: int,
    ) -> None:
        self.pn = whole_number("PN", pn, 1)
        if self.pn > MAX_PARAMETERS:
            raise ValueError(
                f"PN = {pn}, but CRUNCH's way of drawing directions (SPHERE) is too slow beyond "
                f"{MAX_PARAMETERS} parameters: use confidence_region"
            )
        self.popt = np.array(real8_vector("POPT", popt, pn))
        self.pinf = np.array(real8_vector("PINF", pinf, pn))
        self.psup = np.array(real8_vector("PSUP", psup, pn))
        for k in np.flatnonzero((self.popt < self.pinf) | (self.popt > self.psup)):
            raise ValueError(
                f"the box must hold the optimum, but parameter {k + 1} has "
                f"PINF = {self.pinf[k]}, POPT = {self.popt[k]}, PSUP = {self.psup[k]}"
            )
        self.thres, self.eps = real8("THRES", thres), real8("EPS", eps)
        for name, value in (("THRES", self.thres), ("EPS", self.eps)):
            if not 0.0 < value < math.inf:
                raise ValueError(f"{name} must be positive and finite, not {value}")
        self.maxssr = real8("MAXSSR", maxssr)
        if not self.maxssr > 1.0:
            raise ValueError(f"MAXSSR limits SSR/THRES and must exceed 1, not {self.maxssr}")
        self.maxit, self.maxpt = whole_number("MAXIT", maxit, 2), whole_number("MAXPT", maxpt, 1)
