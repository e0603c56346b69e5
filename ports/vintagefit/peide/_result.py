"""What a fit returns."""

import math
from dataclasses import dataclass, field

import numpy as np

from vintagefit.peide import _statistics
from vintagefit.peide._process import Process
from vintagefit.peide.original._numal import Array
from vintagefit.results._html import table
from vintagefit.results._path import SearchPath


@dataclass(frozen=True, eq=False, kw_only=True)
class PeideResult:
    """The outcome of `peide`.

    `out` and `jtjinv` are the original's, and so carry the error of its Jacobian J. The
    statistics, from `condition` on, come from a correct J at `par`. They are NaN if the process
    broke off before its last minimization, and those that need the observations' variance also
    if nobs = m.

    Attributes
    ----------
    status
        The original's out[1]; 0 is normal termination.
    message
        Why the process ended.
    par
        The m best parameters found.
    residuals
        Computed minus observed values at `par`; NaN if the first integration failed.
    norm, first_norm
        The Euclidean norm of the residuals at `par` and at the starting values.
    integrations
        The number of integrations that the search began.
    exceedances
        The most steps, in one integration, that broke the local error bound.
    out
        The original's out[1] to out[7], as elements 0 to 6.
    nbp, bp, break_values
        The number of break-points in use when the process broke off, the numbers of their
        observations (from 1), and the values that y started from there.
    jtjinv
        The inverse of J'J as the original delivers it, which the listing is made from.
    condition
        The condition number of J'J.
    fa
        The point of the F distribution that sizes the confidence region.
    covariance, correlation
        The matrices of the parameters.
    dependent_interval
        The half-width for each parameter while the others are fixed (equation 7.2).
    independent_interval
        The half-width for each parameter while the others are free (equation 7.3). These are
        joint intervals: all m hold at once, so each is wider than one from Student's t.
    axes, axis_lengths
        The confidence ellipsoid's principal axes, as unit columns, and their half-lengths
        (equation 7.4). The best determined direction comes first.
    path
        The start and the m parameters after each accepted step, through all stages; None if the
        first integration failed. Its `values` are sums of squares: while break-points are in
        use, of the broken curve's residuals and the weighted jumps. It counts integrations.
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


def summarize(process: Process, jacobian: Array | None, fa: float) -> PeideResult:
    m, nobs, point = process.problem.m, process.problem.nobs, process.point
    values, axes, inverse = np.full(m, np.nan), np.full((m, m), np.nan), np.full((m, m), np.nan)
    if jacobian is not None:
        _, values, right = np.linalg.svd(jacobian, full_matrices=False)
        axes, inverse = right.T, _statistics.scaled_inverse(jacobian, process.in_[0])
    residuals = point.residuals[:nobs]
    norm = math.sqrt(residuals @ residuals)
    variance = _statistics.variance(norm, m, nobs)
    epsilon = m * fa * variance
    points = process.points
    return PeideResult(
        status=process.status,
        message=process.message,
        par=point.par[:m],
        residuals=residuals,
        norm=norm,
        first_norm=float(process.out[2]),
        integrations=process.integrations,
        exceedances=int(process.out[4]),
        out=process.out,
        nbp=len(points),
        bp=tuple(points),
        break_values=np.append(point.par[m:], np.full(len(points), np.nan))[: len(points)],
        jtjinv=process.jtjinv,
        condition=float((values[0] / values[-1]) ** 2),
        fa=fa,
        covariance=variance * inverse,
        correlation=_statistics.correlation(inverse),
        dependent_interval=np.sqrt(epsilon / np.square(axes * values).sum(axis=1)),
        independent_interval=_statistics.independent_interval(inverse, epsilon),
        axes=axes,
        axis_lengths=math.sqrt(epsilon) / values,
        path=process.recorder.path(),
    )
