"""What a fit returns."""

from dataclasses import dataclass, field

from vintagefit.peide.original._numal import Array
from vintagefit.results._html import table
from vintagefit.results._path import SearchPath


@dataclass(frozen=True, eq=False, kw_only=True)
class PeideResult:
    """The outcome of `peide`.

    J is the Jacobian: the derivatives of the residuals with respect to the m parameters. The
    original computes it inexactly, and `out` and `jtjinv` carry that error. The statistics, from
    `condition` on, come from a correct J at `par`. They are NaN if the fit ended before its last
    minimization; those that need the observations' variance are also NaN if there are only m
    observations. Equation numbers are those of van Domselaar and Hemker (1975).

    Attributes
    ----------
    status : int
        The original's out[1]; 0 is normal termination.
    message : str
        Why the fit ended.
    par : ndarray
        The m best parameters found.
    residuals : ndarray
        Computed minus observed values at `par`; NaN if the first integration failed.
    norm, first_norm : float
        The root of the residuals' sum of squares, at `par` and at the starting values.
    integrations : int
        The number of integrations that the search began.
    exceedances : int
        The most steps, in one integration, whose error was larger than allowed.
    out : ndarray
        The original's out[1] to out[7], as elements 0 to 6.
    nbp, bp, break_values
        If the fit ended early: the number of break-points still in use, the numbers of their
        observations (from 1), and the values from which the solution restarted there.
    jtjinv : ndarray
        The inverse of J'J as the original delivers it, which the listing is made from.
    condition : float
        The condition number of J'J.
    fa : float
        The quantile of the F distribution that sizes the confidence region.
    covariance, correlation : ndarray
        The matrices of the parameters.
    dependent_interval : ndarray
        Half of each parameter's confidence interval while the others are fixed (equation 7.2).
    independent_interval : ndarray
        The same while the others are free (equation 7.3). These are joint intervals: all m hold
        at once, so each is wider than one from Student's t.
    axes, axis_lengths : ndarray
        The confidence ellipsoid's principal axes, as unit columns, and their half-lengths
        (equation 7.4). The best determined direction comes first.
    path : SearchPath or None
        The start and the m parameters after each accepted step; None if the first integration
        failed. It counts integrations. Its `values` are the sums of squares being minimized,
        which include the weighted jumps at any break-points in use.
    """

    status: int
    message: str
    par: Array
    residuals: Array
    norm: float
    first_norm: float
    integrations: int
    exceedances: int
    out: Array
    nbp: int
    bp: tuple[int, ...]
    break_values: Array
    jtjinv: Array
    condition: float
    fa: float
    covariance: Array
    correlation: Array
    dependent_interval: Array
    independent_interval: Array
    axes: Array
    axis_lengths: Array
    path: SearchPath | None = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        names = [f"par[{j}]" for j in range(len(self.par))]
        rows = zip(names, self.par, self.independent_interval, strict=True)
        header = "parameter", "estimate", "joint confidence interval (±)"
        note = f"Norm of the residuals {self.norm:.7g}, after {self.integrations} integrations"
        return table(f"PEIDE, status {self.status}: {self.message}", header, rows, [note])
