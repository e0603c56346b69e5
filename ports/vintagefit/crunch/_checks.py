"""The checks of `crunch`'s arguments, all made before the search."""

import inspect
import math
import os
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.crunch import _report
from vintagefit.crunch._objective import Array
from vintagefit.crunch._records import Problem
from vintagefit.crunch.original._declarations import real8, real8_vector
from vintagefit_legacy.host.arguments import whole_number
from vintagefit_legacy.host.files import check_writable
from vintagefit_legacy.units import Unit, emit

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


def check_problem(
    pn: int,
    popt: ArrayLike,
    pinf: ArrayLike,
    psup: ArrayLike,
    thres: float,
    eps: float,
    maxssr: float,
    maxit: int,
) -> Problem:
    if whole_number("PN", pn, 1) > MAX_PARAMETERS:
        raise ValueError(
            f"PN = {pn}, but SPHERE rejects too many points beyond {MAX_PARAMETERS} parameters: "
            "use confidence_region"
        )
    best = np.array(real8_vector("POPT", popt, pn))
    low = np.array(real8_vector("PINF", pinf, pn))
    high = np.array(real8_vector("PSUP", psup, pn))
    thres, eps, maxssr = real8("THRES", thres), real8("EPS", eps), real8("MAXSSR", maxssr)
    for k in range(pn):
        if not low[k] <= best[k] <= high[k]:
            raise ValueError(
                f"the box must hold the optimum, but parameter {k + 1} has "
                f"PINF = {low[k]}, POPT = {best[k]}, PSUP = {high[k]}"
            )
    for name, value in (("THRES", thres), ("EPS", eps)):
        if not 0.0 < value < math.inf:
            raise ValueError(f"{name} must be positive and finite, not {value}")
    if not maxssr > 1.0:
        raise ValueError(f"MAXSSR limits the ratio SSR/THRES and must exceed 1, not {maxssr}")
    return Problem(best, low, high, thres, eps, maxssr, whole_number("MAXIT", maxit, 2))


def check_optimum(ssropt: float, thres: float, messages: Unit | None) -> None:
    if not math.isfinite(ssropt):
        raise ValueError(f"the SSR at POPT is {ssropt}, NaN or infinite: check the data and model")
    if ssropt > thres and messages is not None:
        emit(messages, _report.error(thres, ssropt))
    if ssropt >= thres:
        relation = "is greater than" if ssropt > thres else "equals"
        raise ValueError(
            f"the SSR at POPT, {ssropt}, {relation} the threshold {thres}: "
            "POPT must be the minimum, and THRES above it"
        )


def check_file(filn: object) -> None:
    if isinstance(filn, str | os.PathLike):
        check_writable(filn)
    elif filn is not None and not hasattr(filn, "write"):
        raise TypeError(f"FILN must be a path, a text stream or None, not {filn!r}")
