"""The covariance matrix and standard errors (Boggs and Rogers, 1990)."""

import math

import numpy as np

from vintagefit.odrpack._arrays import has_zero
from vintagefit.odrpack._search import Search


def _informative_observations(search: Search) -> int:
    """Those with some nonzero weighted derivative."""
    by_beta, n = search.jacobians.by_beta, search.problem.n
    if not has_zero(by_beta[0, 0]):
        return n
    informative = by_beta.any(axis=(0, 1)) | search.jacobians.by_delta.any(axis=(0, 1))
    return int(np.count_nonzero(informative))


def estimate_covariance(search: Search) -> None:
    """Fill the state's VCV, SD, RVAR and IDF from the Jacobians as they stand."""
    problem, state = search.problem, search.state
    triangle = search.linearise().triangle
    point = state.point
    state.idf = max(_informative_observations(search) - len(triangle.kept), 0)
    residual_sum = point.wss_delta + (0.0 if problem.job.implicit else point.wss_eps)
    state.rvar = residual_sum / max(state.idf, 1)

    root, rows = triangle.inverse, [problem.free[c] for c in triangle.kept]
    if rows != list(range(problem.p)):  # the rows of fixed and dropped parameters are zero
        root = np.zeros((problem.p, len(rows)))
        root[rows] = triangle.inverse
    root = root / np.array(search.problem.beta_scale)[:, None]
    state.vcv = root.dot(root.T)
    # Not from VCV, whose squares overflow or vanish long before the errors do.
    state.sd = math.sqrt(abs(state.rvar)) * np.hypot.reduce(root, axis=1, initial=0.0)
    state.has_covariance = True
