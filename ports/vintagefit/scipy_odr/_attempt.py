"""One call of the solver, and more where the first has been misled."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from vintagefit.odrpack import OdrResult
from vintagefit.odrpack._call import call
from vintagefit.odrpack._cautions import NEAR_ZERO
from vintagefit.odrpack._problem import Job
from vintagefit.scipy_odr._callback import CallbackModel, Callbacks
from vintagefit.scipy_odr._shapes import Array, Sizes, fixed

# Relative to the range of the data, or to the largest parameter.
_ROUNDING = 1e-12
_NEGLIGIBLE = 1e-6
_FROM_DELTA, _CENTRAL = 1000, 10  # in JOB
_AFRESH = {"work": None, "iwork": None, "iprint": 0, "lunerr": 0}


def attempt(
    callbacks: Callbacks, sizes: Sizes, job: Job, arguments: dict[str, Any]
) -> tuple[OdrResult, list[str]]:
    """The result and its warnings. `arguments` has all the solver's arguments."""

    def fit(**changed: Any) -> tuple[OdrResult, list[str]]:
        said: list[str] = []
        model, given = partial(CallbackModel, callbacks), arguments | changed
        return call(model, sizes, given, given, as_scipy=True, warn=said.append), said

    result, cautions = fit()
    if job.checked and not job.restart and _moved_exact_x(result.delta, arguments.get("ifixx")):
        # SciPy's first checked step ignores ifixx, and not every fit recovers from that.
        result, cautions = fit(job=job.code + 10)
    if any(NEAR_ZERO in caution for caution in cautions):
        # Central differences have longer steps. Start them clear of zero, with one scale for all x.
        size = np.where(size := abs(arguments["x"]).max(axis=0), size, 1.0)
        start = {"beta": result.beta, "delta": result.delta + _NEGLIGIBLE * size, "scld": 1 / size}
        code = _FROM_DELTA + job.code % 1000 // 100 * 100 + _CENTRAL  # the same var_calc
        with suppress(Exception):  # the model's too: the first fit then stands, with its warning
            again, said = fit(job=code, **start, **_AFRESH)
            if again.converged and not said:
                return again, said
    if result.irank and result.converged and _may_have_lost_a_zero(result, job, arguments):
        # A step relative to 1e-16 changes nothing, so such a parameter is dropped. At 0 itself it
        # has a step again: search on from there, and look at the end with the zeros put back.
        afresh = _AFRESH | {"job": _FROM_DELTA + job.code % 100}
        with suppress(ValueError, ArithmeticError):  # the model may not be defined at zero
            again, said = result, cautions
            for maxit in (1, 1, 0):
                if again.delta.size:  # unless the zeros were refused, as outside the bounds
                    beta = np.where(_negligible(again, arguments), 0.0, again.beta)
                    again, said = fit(beta=beta, delta=again.delta, maxit=maxit, **afresh)
            if again.info < 10 and _is_exact(again, arguments, _ROUNDING):
                return replace(again, info=result.info % 10), said
    return result, cautions


def _moved_exact_x(delta: Array, ifixx: Array | None) -> bool:
    return ifixx is not None and delta.size > 0 and bool(np.any((ifixx == 0) & (delta != 0)))


def _may_have_lost_a_zero(result: OdrResult, job: Job, arguments: dict[str, Any]) -> bool:
    if job.implicit or job.user_derivatives or not job.covariance:
        return False
    return bool(_negligible(result, arguments).any()) and _is_exact(result, arguments, _NEGLIGIBLE)


def _negligible(result: OdrResult, arguments: dict[str, Any]) -> Any:
    size = abs(result.beta)
    limit = _NEGLIGIBLE * max(size.max(), abs(arguments["beta"]).max())
    return (size > 0) & (size < limit) & np.logical_not(fixed(arguments.get("ifixb")))


def _is_exact(result: OdrResult, arguments: dict[str, Any], tolerance: float) -> bool:
    errors = (result.eps, arguments["y"]), (result.delta, arguments["x"])
    return all(abs(error).max() <= tolerance * np.ptp(data) for error, data in errors)
