"""An implicit model, such as `0 = (x-a)^2 + (y-b)^2 - r^2`, in which no column is the response."""

from dataclasses import replace

import numpy as np

from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.models._implicit import ImplicitModel
from vintagefit.fitting.posing._checks import check_data, refuse_rows
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.posing._responses import IMPLICIT
from vintagefit.formulas._statements import Statement, parse_statements


def read_model(text: str, method: str) -> tuple[Statement, ...]:
    """The model's statements. With "odr", a refusal also says how to write an implicit model."""
    try:
        return parse_statements(text)
    except ValueError as error:
        raise (ValueError(f"{error}; {IMPLICIT}") if method == "odr" else error) from None


def as_distances(problem: Problem) -> Problem:
    """The same fit as an ordinary one: each row's distance from the curve is fitted to zero."""
    model, errors = problem.model, problem.x_error
    assert isinstance(model, FormulaModel)
    assert errors is not None
    check_data(problem, 0)
    refuse_rows(problem, errors.sum(axis=0) == 0, lambda _: "no column has an error in this row")
    correlation = 0 * errors if problem.correlation is None else problem.correlation
    return replace(
        problem,
        model=ImplicitModel(model.outputs, model.parameters, model.rows),
        x=np.vstack([problem.x, errors, correlation]),
        x_error=None,
        correlation=None,
        y_error=np.ones(len(problem.y)) if problem.about.x_errors else None,
    )
