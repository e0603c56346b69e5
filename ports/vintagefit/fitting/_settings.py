"""The options that do not concern the table or the model, and which methods can honour them."""

import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vintagefit.fitting.models._differential import DifferentialModel
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.reporting._prediction import check_level
from vintagefit.fitting.searching._outcomes import Plan
from vintagefit.fitting.searching.descend._methods import METHODS
from vintagefit.fitting.searching.descend._peide import peide_refusal
from vintagefit.formulas._expression import Expression

# For `region`, from a caller that will draw it: too many panels are refused before the work.
DRAWN: Any = "drawn"


@dataclass(frozen=True)
class Settings:
    absolute_errors: bool
    level: float
    profile: bool
    region: bool
    listing: bool
    max_iterations: int | None
    progress: Callable[[str], object]
    derived: Mapping[str, Expression] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_level(self.level)
        limit = self.max_iterations
        if limit is not None and (not isinstance(limit, numbers.Integral) or limit < 1):
            raise ValueError(f"the iteration limit must be a whole number from 1, not {limit!r}")
        if self.listing not in (True, False):
            raise TypeError("listing is True or False; the report is in the result's `listing`")

    def plan(self, method: str) -> Plan:
        return Plan(method, self.max_iterations, self.listing, self.progress)

    def check(self, problem: Problem) -> None:
        is_implicit = problem.about.binding.is_implicit
        if self.absolute_errors and problem.y_error is None and not is_implicit:
            raise ValueError("absolute errors need the errors in y to be stated")
        if (self.region or self.profile) and not problem.freedom and not self.absolute_errors:
            what = "Beale's region" if self.region else "a profile"
            raise ValueError(f"{what} needs more rows than parameters")
        if self.region is DRAWN:
            from vintagefit.crunch._region import check_panels

            check_panels(len(problem.parameters.wanted))

    def refusal(self, problem: Problem, name: str) -> str | None:
        method = METHODS[name]
        if problem.about.binding.is_implicit and not method.orthogonal:
            return f"{name} needs a response on the left; an implicit model needs the method odr"
        if problem.x_error is not None and not method.orthogonal:
            return f"{name} takes x as exact; errors in x need the method odr"
        if problem.parameters.bounded and not method.bounds:
            return f"{name} cannot keep to bounds; they need the method ols or odr"
        if name == "peide":
            return peide_refusal(problem)
        return self._refusal_of_odr(problem) if method.orthogonal else None

    def _refusal_of_odr(self, problem: Problem) -> str | None:
        binding = problem.about.binding
        if self.region:
            return "odr has no Beale's region, which is defined for exact x"
        if not binding.columns:
            return "odr needs a model with an explanatory column"
        if len(binding.responses) > 1 or isinstance(problem.model, DifferentialModel):
            return "odr takes one formula, not several responses or differential equations"
        left = {column.index for column in binding.responses[0].observed.columns.values()}
        errors = np.ones(problem.x.shape) if problem.x_error is None else problem.x_error
        for column, row in zip(binding.columns, errors, strict=True):
            if column.index in left and row.any():
                return f"odr cannot let {column.title} err, as it is on both sides of the model"
            if column.equals is not None and row.any():
                return f"odr cannot let {column.title} err; say whose errors there are, as in x=0.1"
        if self.absolute_errors and problem.x_error is None:
            return "odr with absolute errors needs the errors in x to be stated"
        return None
