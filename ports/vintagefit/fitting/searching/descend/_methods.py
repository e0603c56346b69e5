"""The methods, and the calls of MODNEU and SIMPLEX, with settings chosen for accuracy."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.searching.descend._odrpack import call_odrpack
from vintagefit.fitting.searching.descend._peide import call_peide
from vintagefit.fitting.searching.descend._program_call import Call, Stop

_LIMIT = "the iteration limit was reached"


def _power_of_ten(value: float) -> float:
    return 10.0 ** round(math.log10(value)) if value else 1.0


def _modneu(call: Call) -> Stop:
    from vintagefit.modneu import SearchError, modneu

    point, problem = call.point, call.problem
    n = len(problem.y)
    # MODNEU takes 1e18 for impermissible, and its tests presume errors of the right size.
    size = max(np.abs(problem.y).max(), np.abs(point.fitted).max())
    unit = _power_of_ten(size) if size > 1e12 else 1.0
    fineness = 1e-3 if call.attempt == 2 else 1.0  # smaller errors allow narrower differences
    scale = _power_of_ten(max(fineness * math.sqrt(point.total / n), 1e8 * point.rounding.max()))
    errors: Array | float = scale / unit
    if problem.y_error is not None:
        errors = problem.y_error / unit * (1.0 if 0.1 <= scale <= 1e4 and fineness == 1 else scale)

    def fun(i: int, _z: Array, _n: int, beta: Array) -> Any:
        call.tick()
        return problem.values(problem.x, beta) / unit if i else problem.about.binding.text

    # It refuses a parameter without influence, such as the rate of a term that starts at zero.
    moving = point.free & (point.influence > 0)
    reason = "a step no longer changed the sum"
    try:
        result = modneu(
            fun,
            problem.x[0] if len(problem.x) else np.arange(1.0, n + 1),
            problem.y / unit,
            errors,
            point.beta,
            avd=1e-4 * problem.parameters.sizes(point.beta),
            mark=(~moving).astype(int),
            eps=1e-10 * fineness,
            listing=call.listing,
            vectorized=True,
            method="newton" if call.attempt == 1 else "gradient-line",
            max_steps=call.iterations,
            _warn=lambda _: None,  # about its own verdict and errors, and we use neither
        )
    except SearchError as error:
        if error.result is None:
            raise
        result = error.result
        reason = _LIMIT if result.steps >= call.iterations else "no step lowered the sum"
    except ValueError:  # the model's own have become NaN, so this is about the start
        return Stop(point.beta, None, 0, "MODNEU could not take a step")
    # MODNEU's sum is half that of the squares, in units of the errors that it was given.
    factor = 2 * float(np.ravel(problem.weigh(np.asarray(errors * unit)))[0]) ** 2
    path = result.path and replace(result.path, values=result.path.values * factor)
    return Stop(result.x, None, result.steps, reason, path)


def _simplex(call: Call) -> Stop:
    from vintagefit.simplex import AlgorithmData, minimize

    point, problem = call.point, call.problem
    left = call.iterations

    def spent() -> bool:
        nonlocal left
        call.tick()
        left -= 1
        return left <= 0

    step = (0.1, -0.01)[call.attempt % 2] * problem.parameters.sizes(point.beta) * point.free
    algorithm = AlgorithmData(point.beta, step, limit=1e-14, max_calls=2**62, terminal_frequency=50)
    result = minimize(problem.sum_of_squares, algorithm, report=call.listing, interrupt=spent)
    reason = _LIMIT if result.stop == "interrupt" else result.message
    return Stop(result.point, None, result.iterations, reason, result.path)


@dataclass(frozen=True)
class Method:
    title: str
    program: str
    run: Callable[[Call], Stop]
    iterations: int
    """The default limit, for each varied parameter."""
    attempts: int
    bounds: bool = False
    orthogonal: bool = False
    polishes: bool = False


_ORTHOGONAL = "orthogonal distance regression"

METHODS = {
    "ols": Method(
        "ordinary least squares", "ODRPACK95", call_odrpack, 1000, 4, bounds=True, polishes=True
    ),
    "odr": Method(_ORTHOGONAL, "ODRPACK95", call_odrpack, 1000, 4, bounds=True, orthogonal=True),
    "newton": Method("the modified Newton method", "MODNEU", _modneu, 1000, 3),
    "simplex": Method("the simplex search", "SIMPLEX", _simplex, 10_000, 2),
    "peide": Method("Marquardt's method over Gear's", "PEIDE", call_peide, 4000, 3),
}
