"""What `odr` returns."""

from dataclasses import dataclass, field

import numpy as np

from vintagefit.odrpack import _info
from vintagefit.odrpack._arrays import Array, Integers
from vintagefit.results import _html
from vintagefit.results._path import SearchPath


def _empty() -> Array:
    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class OdrResult:
    """The result of `odr`. If the arguments were refused, every array but `beta` is empty.

    Attributes
    ----------
    info : int
        Why the fit ended, as ODRPACK95's code INFO: 1 to 3 for convergence, 4 for `maxit`.
    stop_reason : str
        The same in words.
    beta : (np,) ndarray
        The best parameters found.
    sd_beta : (np,) ndarray
        Their standard errors; zero if not computed, and for fixed or undetermined parameters.
    cov_beta : (np, np) ndarray
        Their covariance matrix, not yet multiplied by `res_var`.
    delta, xplusd : (n, m) ndarray
        The estimated errors in x, and x plus these.
    eps, fn : (n, nq) ndarray
        The estimated errors in y, and the model's values: ``eps = fn - y``.
    res_var : float
        The residual variance: the weighted sum of squares per degree of freedom.
    sum_square, sum_square_delta, sum_square_eps : float
        The weighted sum of squares, and its parts from the errors in x and in y.
    rcond : float
        The reciprocal condition number, which is near 0 if the parameters are hard to tell apart.
    niter, nfev, njev : int
        The iterations, evaluations of the model and of your derivatives, restarts included.
    irank, idf : int
        The number of parameters dropped as undetermined, and the degrees of freedom.
    istop : int
        What `fcn` last returned.
    work, iwork : ndarray
        The whole state of the fit, for a restart. `dwinf` and `diwinf` locate its parts.
    path : SearchPath or None
        `beta` (`points`), the sum of squares (`values`) and `nfev` (`evaluations`) at the start of
        this call and after each iteration; None if the search never began. For an implicit
        model the sum includes the penalty term, so it rises whenever the penalty does.
    """

    info: int
    stop_reason: str
    beta: Array
    sd_beta: Array = field(default_factory=_empty)
    cov_beta: Array = field(default_factory=_empty, repr=False)
    delta: Array = field(default_factory=_empty, repr=False)
    eps: Array = field(default_factory=_empty, repr=False)
    xplusd: Array = field(default_factory=_empty, repr=False)
    fn: Array = field(default_factory=_empty, repr=False)
    res_var: float = np.nan
    sum_square: float = np.nan
    sum_square_delta: float = field(default=np.nan, repr=False)
    sum_square_eps: float = field(default=np.nan, repr=False)
    rcond: float = field(default=np.nan, repr=False)
    niter: int = 0
    nfev: int = 0
    njev: int = 0
    irank: int = 0
    idf: int = field(default=0, repr=False)
    istop: int = field(default=0, repr=False)
    work: Array = field(default_factory=_empty, repr=False)
    iwork: Integers = field(default_factory=lambda: np.zeros(0, dtype=np.int64), repr=False)
    _stalled: bool = field(default=False, repr=False)
    path: SearchPath | None = field(default=None, repr=False)

    @property
    def converged(self) -> bool:
        """Whether a convergence test was met, at a point that the model accepts.

        It is false, whatever `info` says, if the search has stalled on a bound, or if an implicit
        fit has not reached the minimum under its constraint. `stop_reason` then says why.
        """
        return _info.converged(self.info) and not self._stalled

    def _repr_html_(self) -> str:
        errors = self.sd_beta.tolist() or [0.0] * self.beta.size
        rows = [
            (f"beta[{k}]", value, error or "")
            for k, (value, error) in enumerate(zip(self.beta.flat, errors, strict=True))
        ]
        notes = [f"INFO = {self.info}: {self.stop_reason}."]
        if self.nfev:
            notes.append(
                f"Weighted sum of squares {self.sum_square:.6g}, residual variance "
                f"{self.res_var:.6g}, {self.niter} iterations, {self.nfev} evaluations."
            )
        title = f"ODRPACK95: {'converged' if self.converged else 'not converged'}"
        return _html.table(title, ("parameter", "estimate", "standard error"), rows, notes)
