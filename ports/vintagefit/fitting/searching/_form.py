"""The part that each parameter plays in a model that is given as text."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.models._model import Model
from vintagefit.formulas._analysis import linear_names
from vintagefit.formulas._expression import Expression

WAVES = ("sin", "cos", "tan")


class Form(NamedTuple):
    """Parameters by their places. Those of a Python function are neither linear nor nonlinear."""

    linear: list[int]
    nonlinear: list[int]
    """In the order of the formula, or by name if there are several statements."""
    angles: list[Expression]
    """The arguments of the waves."""
    phases: list[int]
    """Those that shift a wave, and leave its frequency alone."""


def form_of(model: Model, places: Sequence[int]) -> Form:
    """The form in these parameters, with the others held."""
    if not isinstance(model, FormulaModel | DifferentialModel):
        return Form([], [], [], [])
    whole = model.expression if type(model) is FormulaModel else None  # no distance is linear
    return _form(whole, tuple(parts_of(model)), model.parameters, tuple(places), tuple(model.rows))


def parts_of(model: FormulaModel | DifferentialModel) -> list[Expression]:
    return [*model.outputs, *(model.system.rates if isinstance(model, DifferentialModel) else ())]


@lru_cache(64)
def _form(
    whole: Expression | None,
    parts: tuple[Expression, ...],
    names: tuple[str, ...],
    places: tuple[int, ...],
    columns: tuple[str, ...],
) -> Form:
    asked = [names[k] for k in places]
    linear = linear_names(whole, asked) if whole else []
    ordered = parts[0].names if len(parts) == 1 else sorted(asked, key=str.casefold)
    nonlinear = [name for name in ordered if name in asked and name not in linear]
    found = {each.program: each for part in parts for _, (each,) in part.applications(WAVES)}
    angles = [each for each in found.values() if {*names, *columns} >= set(each.names)]
    # A phase has the same slope at any values of the columns.
    anywhere = {name: np.array([1.1 + k / 7]) for k, name in enumerate(names)}
    anywhere |= {name: np.array([0.7, 1.9]) + j for j, name in enumerate(columns)}
    phases, others = set[str](), set[str]()
    for angle in (each for each in angles if set(nonlinear) & set(each.names)):
        slopes = angle.expand(anywhere, nonlinear)[1].reshape(len(nonlinear), -1)
        for name, (a, b) in zip(nonlinear, np.broadcast_to(slopes, (len(slopes), 2)), strict=True):
            (phases if abs(a - b) < 1e-9 * abs(a) else others).update({name} & set(angle.names))
    linear_places, nonlinear_places, phase_places = (
        [names.index(name) for name in each]
        for each in (linear, nonlinear, sorted(phases - others))
    )
    return Form(linear_places, nonlinear_places, angles, phase_places)
