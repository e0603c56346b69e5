"""One call of ODRPACK95, with settings chosen for accuracy."""

from contextvars import Context
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from vintagefit.fitting._types import EPSILON, Array
from vintagefit.fitting.searching.descend._program_call import Call, Stop
from vintagefit.odrpack._call import call as odr
from vintagefit.odrpack._model import Buffers, Model
from vintagefit.odrpack._problem import Problem

# Digits of JOB.
_OLS, _OUR_DERIVATIVES, _NO_COVARIANCE, _OUR_DELTA = 2, 30, 200, 1000
_REPORTS = 2111
_BEFORE_POLISH = 1e-13  # below this the program mostly tries steps against rounding


class _Fcn(Model):
    """Our model for ODRPACK95. At each call for values, `spent` gets the evaluations so far."""

    def __init__(
        self, call: Call, spent: list[int], context: Context, problem: Problem, buffers: Buffers
    ) -> None:
        super().__init__(context, problem, buffers)
        self._ours, self._tick, self._spent = call.problem, call.tick, spent
        self._x, self._orthogonal = self.xplusd[: len(call.problem.x)], problem.job.orthogonal
        self.fjacb.fill(0.0)
        # ODRPACK95 takes the errors in x and y as independent, so the part of y's that goes with
        # x's is taken off the model.
        self._shear = None
        if (ours := call.problem).correlation is not None and ours.x_error is not None:
            self._shear = np.nan_to_num(ours.correlation_parts[0] / ours.weights / ours.x_error)
        self._eager = ours.model.slopes_come_free
        self._wanted = np.array(ours.parameters.wanted)

    def values(self, beta: list[float], purpose: int) -> Array:
        self.nfev += 1
        ours = self._ours
        self._spent.append(ours.calls + 1)
        if not self._eager:
            values = ours.values(self._x, np.array(beta))
            if self._shear is not None:
                values = values - (self._shear * (self._x - ours.x)).sum(axis=0)
            return values[np.newaxis]
        ours.calls += 1
        return ours.model.expand(self._x, np.array(beta), ours.parameters.wanted)[0][np.newaxis]

    def derivatives(self, beta: list[float]) -> None:
        self._tick()
        self.njev += 1
        wanted = self._wanted
        slopes = self._ours.expand(self._x, np.array(beta), by_x=self._orthogonal)[1]
        if self._eager:  # the slopes came with the values, which are counted already
            self._ours.calls -= 1
        self.fjacb[0, wanted] = slopes[: len(wanted)]
        if self._orthogonal:
            self.fjacd[0] = slopes[len(wanted) :] - (0 if self._shear is None else self._shear)


def call_odrpack(call: Call) -> Stop:
    problem, point = call.problem, call.point
    (m, n), orthogonal = problem.x.shape, point.delta is not None
    job = _OUR_DERIVATIVES + (_OUR_DELTA if orthogonal else _OLS)
    data = {"y": problem.y[:, np.newaxis], "x": problem.x.T if m else np.zeros((n, 1))}
    # A gain below the model's noise cannot be told from a loss.
    least = max(EPSILON if orthogonal else _BEFORE_POLISH, 10 * problem.model.noise)
    settings = {
        "job": job if call.listing else job + _NO_COVARIANCE,
        "ndigit": 15,
        "taufac": 1.0 if call.attempt < 2 else 1e-3,
        "sstol": least,
        "partol": least,
        "maxit": call.iterations,
        "iprint": _REPORTS if call.listing else 0,
        "lunerr": call.listing or 0,
        "lunrpt": call.listing or 0,
    }
    sizes, arrays = (n, max(m, 1), len(point.beta), 1), data | _parameters(call) | _weights(call)
    spent = [problem.calls]
    result = odr(partial(_Fcn, call, spent), sizes, arrays, settings, along_bounds=True)
    delta = result.delta.T.copy() if orthogonal and result.delta.size else point.delta
    if path := result.path:
        path = replace(path, evaluations=np.take(spent, path.evaluations, mode="clip") - spent[0])
    # The doubts after "but" are left to the judge.
    return Stop(result.beta, delta, result.niter, result.stop_reason.partition(", but")[0], path)


def _parameters(call: Call) -> dict[str, Any]:
    point, known = call.point, call.problem.parameters
    arrays: dict[str, Any] = {"beta": point.beta}
    if len(known.wanted) < len(known.names):
        arrays["ifixb"] = known.varied.astype(int)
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
        own = 1.0 if problem.correlation is None else problem.correlation_parts[1]
        arrays["we"] = (own * problem.y_error)[:, np.newaxis, np.newaxis] ** -2.0
    if delta is not None and problem.x_error is not None:
        errors = problem.x_error.T
        arrays["wd"] = np.where(errors > 0, errors, 1.0)[:, np.newaxis] ** -2.0
        arrays["ifixx"] = None if errors.all() else (errors > 0).astype(int)
        arrays["delta"] = delta.T.copy()
    return arrays
