"""The result of a fit, in SciPy's form."""

from typing import Any

import numpy as np

from vintagefit.odrpack import OdrResult
from vintagefit.scipy_odr._shapes import Array

# SciPy's keys for the locations of DWINF, misspellings included.
_WORK_KEYS = """delta eps xplus fn sd vcv rvar wss wssde wssep rcond eta olmav tau alpha actrs pnorm
rnors prers partl sstol taufc apsma betao betac betas betan s ss ssf qraux u fs fjacb we1 diff
delts deltn t tt omega fjacd wrk1 wrk2 wrk3 wrk4 wrk5 wrk6 wrk7""".split()  # noqa: SIM905

# Programs compare with these texts, so they are SciPy's.
_STOPS = (
    "Blank",
    "Sum of squares convergence",
    "Parameter convergence",
    "Both sum of squares and parameter convergence",
    "Iteration limit reached",
    "Blank",
)
_LABELS = {
    "beta": "Beta",
    "sd_beta": "Beta Std Error",
    "cov_beta": "Beta Covariance",
    "res_var": "Residual Variance",
    "inv_condnum": "Inverse Condition #",
}
_CALLBACK = "Error occurred in callback"
_BY_DIGIT = {
    0: ("Derivatives possibly not correct", _CALLBACK, "Problem is not full rank at solution"),
    1: ("N < 1", "M < 1", "NP < 1 or NP > N", "NQ < 1"),
    3: ("STPB and/or STPD incorrect", "SCLB and/or SCLD incorrect", "WE incorrect", "WD incorrect"),
}
_FATAL = {4: "Error in derivatives", 5: _CALLBACK, 6: "Numerical error detected"}


def _stop_reasons(info: int) -> list[str]:
    kind, digits = info // 10000, f"{info % 10000:04d}"
    if kind in _FATAL:
        return [_FATAL[kind]]
    texts = zip(_BY_DIGIT.get(kind, ()), digits, strict=False)
    reasons = [text for text, digit in texts if digit != "0"]
    return reasons if kind else [*reasons, _STOPS[min(info % 10, 5)]]


def details(result: OdrResult, p: int, locations: tuple[int, ...]) -> dict[str, Any]:
    """The fourth item of `odr(..., full_output=1)`; `locations` are those of `dwinf`."""

    def shaped(array: Array) -> Array:
        return array[:, 0] if array.shape[1] == 1 else array.T

    # SciPy's ODRPACK 2.01 has no bounds, which stand last in ODRPACK95's two arrays.
    work = result.work[: -2 * p]
    work[-1] = 0.0
    indices = {key: at - 1 for key, at in zip(_WORK_KEYS, locations, strict=False)}
    return {
        "delta": shaped(result.delta),
        "eps": shaped(result.eps),
        "xplus": shaped(result.xplusd),
        "y": shaped(result.fn),
        "res_var": result.res_var,
        "sum_square": result.sum_square,
        "sum_square_delta": result.sum_square_delta,
        "sum_square_eps": result.sum_square_eps,
        "inv_condnum": result.rcond,
        "rel_error": work.item(indices["eta"]),
        "work": work,
        "work_ind": indices,
        "iwork": result.iwork[:-p].astype(np.int32),
        "info": result.info,
    }


class Output:
    """The result of a fit, made from what `odr` returns.

    Attributes
    ----------
    beta, sd_beta : (p,) ndarray
        The estimates and their standard errors.
    cov_beta : (p, p) ndarray
        Their covariance matrix, not yet multiplied by `res_var`.
    delta, xplus : ndarray
        The estimated errors in x, and x plus these. From `odr`, the rest need `full_output`.
    eps, y : ndarray
        The estimated errors in y, and the model's values.
    res_var, sum_square, sum_square_delta, sum_square_eps : float
        The residual variance, and the weighted sum of squares with its two parts.
    inv_condnum, rel_error : float
        The reciprocal condition number, and the relative rounding error of the model's values.
    work, iwork : ndarray
        The whole state of the fit, for a restart; the dict `work_ind` has the indices into `work`.
    info : int
        Why the fit stopped; `stopreason` lists the same in words.
    """

    beta: Array
    sd_beta: Array
    cov_beta: Array
    delta: Array
    xplus: Array
    eps: Array
    y: Array
    res_var: float
    sum_square: float
    sum_square_delta: float
    sum_square_eps: float
    inv_condnum: float
    rel_error: float
    work: Array
    work_ind: dict[str, int]
    iwork: Any
    info: int
    stopreason: list[str]

    def __init__(self, output: tuple[Any, ...]) -> None:
        self.beta, self.sd_beta, self.cov_beta, *rest = output
        for more in rest:
            vars(self).update(more, stopreason=_stop_reasons(more["info"]))

    def pprint(self) -> None:
        """Print the main results."""
        for name, label in _LABELS.items():
            if hasattr(self, name):
                print(f"{label}: {getattr(self, name)!s}")
        if hasattr(self, "stopreason"):
            print("\n  ".join(["Reason(s) for Halting:", *self.stopreason]))
