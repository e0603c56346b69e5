"""A model such as `0 = (x-a)^2 + (y-b)^2 - r^2`, in which no column is the response."""

import re
from dataclasses import replace

import numpy as np

from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.models._implicit import ImplicitModel
from vintagefit.fitting.posing._checks import check_data, refuse_rows
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.posing._responses import IMPLICIT
from vintagefit.formulas._expression import Expression, combine
from vintagefit.formulas._parser import parse_expression
from vintagefit.formulas._statements import Statement, parse_statements

_NUMBER = r"\s*[-+]?\.?\d[\d.]*(?:[eE][-+]?\d+)?\s*"
_ONE_SIDE = re.compile(rf"(?:({_NUMBER})=([^=;]+)|([^=;]*[^=;<>!+])=({_NUMBER})(?:#[^\n]*)?)[\s;]*")


def read_model(text: str, method: str) -> tuple[Statement, ...]:
    """Its statements. One with a number on either side is implicit, and gets 0 as its left."""
    if match := _ONE_SIDE.fullmatch(re.sub(r"(?m)^\s*#.*", "", text)):
        number, side = (match[1], match[2]) if match[1] else (match[4], match[3])
        formula = combine("-", parse_expression(side.strip()), float(number))
        zero = Expression.of([np.float64(0.0)], "0")
        return (Statement(" ".join(match[0].split()), "definition", None, zero, formula),)
    try:
        return parse_statements(text)
    except ValueError as error:
        raise (ValueError(f"{error}; {IMPLICIT}") if method == "odr" else error) from None


def as_distances(problem: Problem) -> Problem:
    """The errors become part of the model, and what is left is a fit of the distances to zero."""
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
