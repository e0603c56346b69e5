"""Checks of one fit's data and start values. Among groups, a fault stops only its own group."""

from collections.abc import Callable

import numpy as np

from vintagefit.fitting._types import Array, Mask
from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.models._function import FunctionModel
from vintagefit.fitting.posing._errors import Stated
from vintagefit.fitting.posing._problem import Problem
from vintagefit.formulas._analysis import undefined_step
from vintagefit.formulas._tokens import spelling

# Beyond these sizes, a sum of squares may overflow or underflow.
SMALLEST, LARGEST = 1e-130, 1e130
_FAR = 100.0  # a column whose values are so many ranges from zero may need an offset
_LONG_BEFORE = 5.0  # ranges of the time, between the initial time and the first observation


def check_data(problem: Problem, needed: int | None = None) -> None:
    """Refuse unusable data, or fewer observations than `needed`: by default one per parameter."""
    about, y, whose = problem.about, problem.y, problem.whose
    titles = [response.title for response in about.binding.responses]
    needed = len(problem.parameters.wanted) if needed is None else needed
    if max(needed, 1) > len(y):
        unit = "rows" if len(titles) == 1 else "observations"
        too_few = f"{needed} parameters need at least {needed} {unit}, not {len(y)}"
        raise ValueError(too_few if len(y) else f"there are no {unit}")
    bad = ~np.isfinite(y)
    refuse_rows(problem, bad, lambda k: f"{titles[whose[k]]} is {y[k]}; {leave_out(problem, k)}")
    if problem.x_error is not None:
        for column in zip(problem.x_error, about.x_errors, about.x_names, strict=False):
            _check_errors(problem, *column, zero=True)
    if problem.y_error is not None and about.y_errors:
        k = whose[sound_errors(problem.y_error).argmin()]
        _check_errors(problem, problem.y_error, about.y_errors[k], titles[k], zero=False)
    if (correlation := problem.correlation) is not None:
        worst = correlation[np.abs(correlation).argmax(axis=0), range(len(y))]
        cause = "the correlation of the errors is {:g}, but must lie between -1 and 1"
        refuse_rows(problem, ~(np.abs(worst) <= 1), lambda k: cause.format(worst[k]))
    size = np.abs(problem.weigh(y)).max()
    if size and not SMALLEST < size < LARGEST:
        what = ", ".join(titles)
        raise ValueError(f"{what} is of size {size:g}, too large or small to square; rescale it")
    if isinstance(problem.model, DifferentialModel):
        _check_experiment(problem, problem.model)


def sound_errors(errors: Array) -> Mask:
    return (errors > SMALLEST) & (errors < LARGEST)


def refuse_rows(problem: Problem, bad: Mask, cause: Callable[[int], str]) -> None:
    if bad.any():
        k = int(bad.argmax())
        raise ValueError(f"{problem.about.table.locate(int(problem.rows[k]))}: {cause(k)}")


def leave_out(problem: Problem, k: int) -> str:
    row = problem.about.table.column("row()")[problem.rows[k]]
    return f'leave such rows out, as with --where "row() != {row:.0f}"'


def _check_errors(problem: Problem, errors: Array, given: Stated, name: str, *, zero: bool) -> None:
    """Refuse the first standard error that is out of range. `zero` allows 0, for an exact value."""
    sound = sound_errors(errors) | (zero and errors == 0)
    if sound.all():
        return
    k, table = int(sound.argmin()), problem.about.table
    row, column = int(problem.rows[k]), given.source and given.source.plain
    place = table.place(row, column.index) if column else table.locate(row)
    text = given.source.expression.text if given.source else ""
    origin = f" ({text})" if text and not column else ""
    rule = "positive, or 0 for an exact value" if zero else "positive"
    if 0 < errors[k] < np.inf:
        rule = f"between {SMALLEST:g} and {LARGEST:g}"
    elif errors[k] == 0 and given.columns:
        floor = 1 if "sqrt" in text.lower() else f"{errors.min(where=sound, initial=1e3):.2g}"
        own = spelling(column.heading) if column else text
        example = f'--y-error "max({own}, {floor})"'
        rule += '; for counts, write --y-error "sqrt(fitted())"; or' if floor == 1 else ";"
        rule += f" give it a floor, as in {example}, or {leave_out(problem, k)}"
    raise ValueError(f"{place}: the error of {name}{origin} is {errors[k]:g}, but must be {rule}")


def _check_experiment(problem: Problem, model: DifferentialModel) -> None:
    system, x = model.system, problem.x
    for name, changes in problem.about.binding.changes.items():
        if (row := int(changes[problem.rows].max())) >= 0:
            time, state = spelling(system.time), spelling(system.states[0])
            raise ValueError(
                f"{problem.about.table.locate(row)}: the column {name} stands in the equations, "
                "so it may not change within an experiment; in its place write an infusion like "
                f"if({time} < 1, 100, 0), or a dose as a statement like {state}(12) += 100, "
                "or separate the experiments with --by and --shared"
            )
    origin = float(system.origin.evaluate({name: x[j, 0] for name, j in model.rows.items()}))
    times, text = x[model.rows[system.time]], system.origin.text
    why = f"of the statement {text!r:.60}" if text else "as no statement X(T0) = ... gives another"
    condition = f"{spelling(problem.about.x_names[0])} >= {origin:g}"
    remedy = f'start earlier, or select with --where "{condition}"'
    cause = f"is before the initial time, {origin:g} {why}; {remedy}"
    refuse_rows(problem, times < origin, lambda k: f"{system.time} = {times[k]:g} {cause}")


def check_start(problem: Problem) -> None:
    model, start = problem.model, problem.parameters.start
    # Here, unlike at a trial point, a function's own exception must reach its author.
    values = (model.call if isinstance(model, FunctionModel) else model.values)(problem.x, start)
    bad = ~(np.abs(problem.weigh(values)) < LARGEST)
    if bad.any() and (failure := model.failure(problem.x, start)):
        raise ValueError(
            f"the equations cannot be integrated at the start values: {failure}; "
            f"{model_advice(problem) or 'check the model, or try other start values'}"
        )
    refuse_rows(problem, bad, lambda k: _undefined(problem, k, values[k]))


def _undefined(problem: Problem, k: int, value: float) -> str:
    model, known, x = problem.model, problem.parameters, problem.x[:, k]
    pairs = zip(problem.about.x_names, x, strict=False)
    where = "".join(f", {name} = {number:g}" for name, number in pairs)
    gives = "is undefined" if np.isnan(value) else f"gives {value:g}"
    step = None
    if isinstance(model, FormulaModel):
        step = undefined_step(model.expression, model.bind(x, known.start))
        # If random values of the parameters all fail too, the fault is in the row.
        generator = np.random.default_rng(0)
        shape = len(known.start), 2000
        others = generator.choice([-1, 1], shape) * 10 ** (generator.normal(size=shape) ** 3)
        others = np.where(known.varied[:, np.newaxis], others, known.start[:, np.newaxis])
        if step and not np.isfinite(model.values(x[:, np.newaxis], others)).any():
            is_sinc = step == "0/0" and any(model.expression.applications(["sin"]))
            limit = "write sin(u)/u as sinc(u)" if is_sinc else "give its value there with if()"
            return (
                f"the model meets {step}{where.replace(',', ' at', 1)}, whatever the start values; "
                f"{limit}, or {leave_out(problem, k)}"
            )
    remedy = model_advice(problem) or "try other start values"
    cause = f" (it meets {step})" if step else ""
    return f"the model {gives} at the start values{where}; {remedy}{cause}"


def model_advice(problem: Problem, fitted: Array | None = None) -> str | None:
    """How to change a model, where other start values would not help."""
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
