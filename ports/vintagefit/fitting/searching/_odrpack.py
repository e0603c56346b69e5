"""One call of ODRPACK95, with settings chosen for accuracy."""

from typing import Any

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.posing._differences import EPSILON
from vintagefit.fitting.searching._program_call import Call, Stop

# Digits of JOB.
_OLS, _OUR_DERIVATIVES, _NO_COVARIANCE, _OUR_DELTA = 2, 30, 200, 1000
_REPORTS = 2111


class _Fcn:
    """FCN. It stops the program at the first bound that is reached with a gain.

    ODRPACK95 projects its steps into the bounds, and then creeps or cycles. The next call
    holds the parameter on its bound instead.
    """

    def __init__(self, call: Call) -> None:
        self.problem, self.point, self.tick = call.problem, call.point, call.tick
        self.wanted = np.flatnonzero(call.point.unhindered).tolist()
        self.bounded, self.count = call.problem.parameters.bounded, len(call.point.beta)
        self.lowest = call.point.total
        self.landing: tuple[Array, Array | None] | None = None

    def __call__(self, *arguments: Any) -> int:
        beta, xplusd, _, _, _, ideval, f, fjacb, fjacd = arguments[7:]
        x, beta = xplusd.T[: len(self.problem.x)], beta[: self.count]
        if ideval % 10:
            f[:, 0] = values = self.problem.values(x, beta)
            if self.bounded and self._lands(x, beta, values):
                return -1
        if ideval >= 10:
            self.tick()
            orthogonal, size = self.point.delta is not None, len(self.wanted)
            slopes = self.problem.slopes(x, beta, self.wanted, by_x=orthogonal)
            fjacb[:, self.wanted, 0] = slopes[:size].T
            fjacb[:, self.count :] = 0.0
            if orthogonal:
                fjacd[:, :, 0] = slopes[size:].T
        return 0

    def _lands(self, x: Array, beta: Array, values: Array) -> bool:
        problem, known, delta = self.problem, self.problem.parameters, None
        total = np.square(problem.weigh(values - problem.y)).sum()
        if problem.x_error is not None:
            delta = x - problem.x
            total += np.square(delta / problem.x_error).sum(where=problem.x_error > 0)
        gained, self.lowest = total < self.lowest * (1 - 1e-12), min(self.lowest, total)
        if gained and ((beta == known.lower) | (beta == known.upper))[self.wanted].any():
            self.landing = beta.copy(), delta
        return self.landing is not None


def call_odrpack(call: Call) -> Stop:
    from vintagefit.odrpack import odr

    problem, point, fcn = call.problem, call.point, _Fcn(call)
    (m, n), orthogonal = problem.x.shape, point.delta is not None
    job = _OUR_DERIVATIVES + (_OUR_DELTA if orthogonal else _OLS)
    arrays = _parameters(call)
    result = odr(
        fcn,
        n,
        max(m, 1),
        len(arrays["beta"]),
        1,
        y=problem.y[:, np.newaxis],
        x=problem.x.T if m else np.zeros((n, 1)),
        job=job if call.listing else job + _NO_COVARIANCE,
        ndigit=15,
        taufac=1.0 if call.attempt < 2 else 1e-3,
        sstol=EPSILON,
        partol=EPSILON,
        maxit=call.iterations,
        iprint=_REPORTS if call.listing else 0,
        lunerr=call.listing or 0,
        lunrpt=call.listing or 0,
        **arrays,
        **_weights(call),
    )
    if fcn.landing:
        return Stop(*fcn.landing, result.niter, "a bound was reached")
    delta = result.delta.T.copy() if orthogonal and result.delta.size else point.delta
    # The doubts after "but" are left to the common check.
    reason = result.stop_reason.partition(", but")[0]
    return Stop(result.beta[: fcn.count], delta, result.niter, reason)


def _parameters(call: Call) -> dict[str, Any]:
    point, known = call.point, call.problem.parameters
    arrays: dict[str, Any] = {"beta": point.beta.copy(), "ifixb": point.unhindered.astype(int)}
    if not point.unhindered.any():
        # The errors in x remain to be found, but the program insists on a free parameter.
        return {name: np.append(values, 1) for name, values in arrays.items()}
    if known.bounded:
        arrays |= {"lower": known.lower, "upper": known.upper}
    if call.attempt % 2:
        # Scaled by their influence, as in MINPACK, instead of by their size.
        arrays["sclb"] = np.where(point.influence > 0, point.influence, 1 / known.sizes(point.beta))
    return arrays


def _weights(call: Call) -> dict[str, Any]:
    problem, delta = call.problem, call.point.delta
    arrays: dict[str, Any] = {}
    if problem.y_error is not None:
        arrays["we"] = problem.y_error[:, np.newaxis, np.newaxis] ** -2.0
    if delta is not None and problem.x_error is not None:
        errors = problem.x_error.T
        arrays["wd"] = np.where(errors > 0, errors, 1.0)[:, np.newaxis] ** -2.0
        arrays["ifixx"] = None if errors.all() else (errors > 0).astype(int)
        arrays["delta"] = delta.T.copy()
    return arrays
