"""A posed problem through one method or all of them, and into its result."""

import io
import numbers
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from vintagefit.fitting._result import FitComparison, FitResult
from vintagefit.fitting._types import Array
from vintagefit.fitting.posing._model import FunctionModel
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.reporting._beale import beale_region
from vintagefit.fitting.reporting._estimates import covariance, estimates
from vintagefit.fitting.searching._methods import METHODS
from vintagefit.fitting.searching._search import End, Search


@dataclass(frozen=True)
class Settings:
    absolute_errors: bool
    level: float
    region: bool
    listing: bool
    max_iterations: int | None
    progress: Callable[[str], object]

    def __post_init__(self) -> None:
        if not 0 < self.level < 1:
            raise ValueError(f"the level must lie between 0 and 1, such as 0.95, not {self.level}")
        limit = self.max_iterations
        if limit is not None and (not isinstance(limit, numbers.Integral) or limit < 1):
            raise ValueError(f"the iteration limit must be a whole number from 1, not {limit!r}")
        if self.listing not in (True, False):
            raise TypeError("listing is True or False; the report is in the result's `listing`")
        if self.region and self.absolute_errors:
            raise ValueError(
                "Beale's region is scaled by the residuals, so not for absolute errors"
            )


def _check_options(problem: Problem, settings: Settings) -> None:
    if settings.absolute_errors and problem.y_error is None:
        raise ValueError("absolute errors need the errors in y to be stated")
    if settings.region and not problem.freedom:
        raise ValueError("Beale's region needs more rows than parameters")


def _refusal(problem: Problem, name: str, settings: Settings) -> str | None:
    method = METHODS[name]
    if problem.x_error is not None and not method.orthogonal:
        return f"{name} takes x as exact; errors in x need the method odr"
    if problem.parameters.bounded and not method.bounds:
        return f"{name} cannot keep to bounds; they need the method ols or odr"
    if not method.orthogonal:
        return None
    if settings.region:
        return "odr has no Beale's region, which is defined for exact x"
    if not problem.x_names:
        return "odr needs a model with an explanatory column"
    if problem.on_both_sides:
        return f"odr cannot let {problem.on_both_sides[0]} err, as it is on both sides of the model"
    if settings.absolute_errors and problem.x_error is None:
        return "odr with absolute errors needs the errors in x to be stated"
    return None


def run(problem: Problem, name: str, settings: Settings) -> FitResult:
    _check_options(problem, settings)
    if reason := _refusal(problem, name, settings):
        raise ValueError(reason)
    return _solve(problem, name, settings)


def compare(problem: Problem, settings: Settings) -> FitComparison:
    _check_options(problem, settings)
    plain = replace(settings, region=False)
    # The region belongs to the sum of squares with exact x, not to a method: one serves all.
    refusals = {
        name: _refusal(problem, name, settings if problem.x_error is not None else plain)
        for name in METHODS
    }
    refused = {name: reason for name, reason in refusals.items() if reason}
    if len(refused) == len(METHODS):
        raise ValueError(f"no method can honour these options: {refused['odr']}")
    results: dict[str, FitResult] = {}
    for name in METHODS:
        if name not in refused:
            found = any(result.region for result in results.values())
            results[name] = _solve(problem, name, plain if found or name == "odr" else settings)
    return FitComparison(results, refused)


def _solve(posed: Problem, name: str, settings: Settings) -> FitResult:
    method, problem = METHODS[name], replace(posed, calls=0)
    if method.orthogonal and problem.x_error is None:
        problem.x_error = np.ones(problem.x.shape)
    limit = settings.max_iterations or method.iterations * int(problem.parameters.varied.sum())
    listing = io.StringIO() if settings.listing else None

    def tick() -> None:
        settings.progress(f"{name}: {problem.calls} evaluations")

    tick()
    search = Search(problem, method, min(int(limit), 10**9), listing, tick)
    result = _result(name, search, end := search.run(), settings)
    if not result.converged:
        lost = ", so it has no region" * settings.region
        message = f"the fit by {name} did not converge{lost}: {result.message}"
        warnings.warn(message, RuntimeWarning, stacklevel=4)
    elif settings.region:
        return replace(result, region=beale_region(end.point, settings.level, settings.progress))
    return result


def _result(name: str, search: Search, end: End, settings: Settings) -> FitResult:
    point, problem, absolute = end.point, search.problem, settings.absolute_errors
    matrix = covariance(point, absolute=absolute)
    function = problem.model if isinstance(problem.model, FunctionModel) else None

    def by_column(rows: Array | None) -> dict[str, Array]:
        return {} if rows is None else dict(zip(problem.x_names, rows, strict=True))

    return FitResult(
        parameters=estimates(point, matrix, settings.level, absolute=absolute),
        converged=end.verdict.fault is None,
        message=search.explain(end),
        covariance=matrix,
        rss=point.total,
        dof=problem.freedom,
        level=float(settings.level),
        region=None,
        listing=search.listing.getvalue() if search.listing else None,
        method=name,
        model=problem.text,
        source=problem.source,
        response=problem.y_name,
        iterations=search.iterations,
        evaluations=problem.calls,
        absolute_errors=bool(absolute),
        x=by_column(problem.x),
        x_error=by_column(problem.x_error),
        delta=by_column(point.delta),
        y=problem.y,
        y_error=problem.y_error,
        fitted=point.fitted,
        _formula=None if function else problem.text,
        _function=function,
    )
