"""Advice on how to change a model, where other start values would not help."""

import numpy as np

from vintagefit.fitting._types import Array
from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.posing._problem import Problem
from vintagefit.formulas._tokens import spelling

_FAR = 100.0  # a column whose values are so many ranges from zero may need an offset
_LONG_BEFORE = 5.0  # ranges of the time, between the initial time and the first observation


def model_advice(problem: Problem, fitted: Array | None = None) -> str | None:
    model = problem.about.binding.model
    if isinstance(model, DifferentialModel):
        return _initial_values(model, problem.x[0], fitted)
    return _offset(problem) if isinstance(model, FormulaModel) else None


def _initial_values(model: DifferentialModel, times: Array, fitted: Array | None) -> str | None:
    system, first = model.system, times.min()
    example = f"write an initial value, such as {system.states[0]}({first:.12g}) = 1"
    if fitted is not None and not (system.origin.text or system.doses or fitted.any()):
        return f"all states start at 0 and stay there, so {example}"
    origin = None if system.origin.names else float(system.origin.evaluate({}))
    if origin is not None and 0 < _LONG_BEFORE * np.ptp(times) < first - origin:
        start = f"{system.time} = {origin:g}"
        return f"the equations start at {start}, long before the data, so {example}"
    return None


def _offset(problem: Problem) -> str | None:
    """Advice on a column, such as Unix time, whose range is tiny compared with its values."""
    for name, x in zip(problem.about.x_names, problem.x, strict=False):
        low, spread = x.min(), np.ptp(x)
        if 0 < _FAR * spread < abs(low):
            offset = round(low, -int(np.floor(np.log10(spread))))
            name = spelling(name)
            return (
                f"{name} is far from zero for its range, so subtract an offset: write "
                f"({name} {'-' if offset > 0 else '+'} {abs(offset):.15g}) for {name} in the model"
            )
    return None
