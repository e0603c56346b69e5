"""Standard errors and intervals by one convention for all methods, and each fit's record."""

import math
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.posing._parameters import in_words
from vintagefit.fitting.reporting._cautions import lopsided
from vintagefit.fitting.reporting._curve import Curve
from vintagefit.fitting.reporting._derived import propagate
from vintagefit.fitting.reporting._record import Estimate, quantile
from vintagefit.fitting.searching._outcomes import (
    CHECK,
    PROFILE,
    SHOOTING,
    START,
    STEPS,
    Extras,
    Outcomes,
)
from vintagefit.fitting.searching.descend._methods import METHODS
from vintagefit.formulas._expression import Expression
from vintagefit.results._path import joined


class Report:
    """The figures of all the fits, worked out at once, so that each record is quickly made.

    The covariance is the inverse of J'WJ, times the variance unless the errors are absolute.
    """

    def __init__(
        self,
        outcomes: Outcomes,
        omitted: Indices,
        derived: Mapping[str, Expression],
        *,
        method: str,
        level: float,
        absolute: bool,
    ) -> None:
        problem, whole = outcomes.problem, outcomes.whole
        known, about, beta = problem.parameters, problem.about, outcomes.beta
        self.outcomes, self.omitted, self.names = outcomes, omitted, [*known.names, *derived]
        self.freedom = np.maximum(outcomes.counts - len(known.wanted), 0)
        variance = np.where(self.freedom > 0, outcomes.rss / self.freedom, np.nan)
        if whole:
            self.freedom[:] = whole.freedom
            variance[:] = whole.rss / whole.freedom if whole.freedom else np.nan
        scale = np.ones((len(beta), 1, 1)) if absolute else variance[:, np.newaxis, np.newaxis]
        matrix = np.where(
            np.isinf(outcomes.inverse) & (scale >= 0), np.inf, outcomes.inverse * scale
        )
        self.covariance = np.where(known.varied & known.varied[:, np.newaxis], matrix, 0.0)

        others = [propagate(each, known, beta, self.covariance) for each in derived.values()]
        self.values = np.column_stack([beta, *(each[0] for each in others)])
        self.sd = np.column_stack(
            [np.sqrt(self.covariance.diagonal(0, 1, 2)), *(each[1] for each in others)]
        )
        self.fixed = [*(~known.varied).tolist(), *(each[2] for each in others)]
        distinct, which = (
            np.unique(self.freedom, return_inverse=True) if len(beta) > 1 else (self.freedom, [0])
        )
        reach = np.where(
            self.fixed, 0.0, quantile(level, distinct, absolute)[which, np.newaxis] * self.sd
        )
        if outcomes.profile is None:
            _advise_profile(outcomes, reach[:, : len(known.names)])
        self.lower, self.upper = self.values - reach, self.values + reach
        self.on_bound = np.zeros(self.values.shape, bool)
        own = np.s_[:, : len(known.names)]
        self.lower[own], self.upper[own] = known.clip(self.lower[own]), known.clip(self.upper[own])
        self.on_bound[own] = known.varied & ((beta == known.lower) | (beta == known.upper))

        titles = tuple(response.title for response in about.binding.responses)
        self._titles = np.array(titles)[problem.whose] if len(titles) > 1 else None
        self._derived, self._program = list(derived), METHODS[method].program
        self._sought = [(j, known.names[j]) for j in np.flatnonzero(np.isnan(known.start)).tolist()]
        places = {START: 0, SHOOTING: 2, STEPS: 3, self._program: 4, CHECK: 5, PROFILE: 6}
        self._engines = tuple(sorted(outcomes.work, key=lambda name: places.get(name, 1)))
        arrays = {"x": problem.x, "x_error": problem.x_error, "delta": outcomes.delta}
        tied = problem.correlation
        if outcomes.nearest is not None:
            # An implicit model's x holds the columns, their errors and their correlations.
            _, arrays["x_error"], tied = np.split(problem.x, 3)
            arrays["delta"] = outcomes.nearest
        self._tied = (
            None if tied is None or not tied.any() else tied[np.abs(tied).max(axis=1).argmax()]
        )
        self._by_column = [
            (field, name, rows[j])
            for field, rows in arrays.items()
            if rows is not None
            for j, name in enumerate(about.x_names)
        ]
        self._work = np.transpose([outcomes.work[name] for name in self._engines], (2, 0, 1))
        self._common = {
            "_engines": self._engines,
            "method": method,
            "model": about.binding.text,
            "source": about.table.source,
            "response": ", ".join(titles),
            "level": float(level),
            "absolute_errors": bool(absolute),
            "_curve": Curve(
                problem.model.fresh().finer() or problem.model,
                tuple(about.binding.columns),
                titles,
                tuple(zip(known.lower.tolist(), known.upper.tolist(), strict=True)),
            ),
            "_whole": whole,
            "_error_formulas": {
                title: each.source.expression.text
                for title, each in zip(titles, about.y_errors, strict=False)
                if each.source and each.follows_fit
            },
        }

    @cached_property
    def rows(self) -> Indices:
        """How many rows of the table each fit has."""
        outcomes = self.outcomes
        if self._titles is None:
            return outcomes.counts
        fits = np.repeat(np.arange(len(outcomes.counts)), outcomes.counts)
        firsts = np.unique(outcomes.problem.rows, return_index=True)[1]
        return np.bincount(fits[firsts], minlength=len(outcomes.counts))

    @cached_property
    def _lists(self) -> list[list[Any]]:
        """Python's numbers are quicker to hand out one by one than NumPy's."""
        outcomes = self.outcomes
        steps = outcomes.work[self._program] + outcomes.work[STEPS]
        columns: list[Any] = [outcomes.edges, outcomes.converged, outcomes.messages, outcomes.rss]
        columns += [self.freedom, outcomes.r_squared, steps[0], steps[1] + outcomes.work[CHECK][1]]
        columns += [self.rows, self.omitted, outcomes.start.ravel(), outcomes.began_at_minimum]
        return [column.tolist() for column in columns]

    @cached_property
    def _estimates(self) -> list[Estimate]:
        """All the estimates in one list, fit after fit."""
        fixed = np.broadcast_to(self.fixed, self.values.shape)
        columns = self.values, self.sd, self.lower, self.upper, fixed, self.on_bound
        return list(map(Estimate, *(column.ravel().tolist() for column in columns)))

    def fields(self, k: int, label: Hashable = None) -> dict[str, Any]:
        """The fields of fit k's `Record`. Written out for speed, as there may be thousands."""
        outcomes, problem, size = self.outcomes, self.outcomes.problem, len(self.names)
        edges, converged, message, rss, dof, share, iterations, evaluations = self._lists[:8]
        rows, omitted, starts, began = self._lists[8:]
        found, first = {}, k * len(problem.parameters.names)
        if self._sought and not math.isnan(rss[k]):
            found = {name: starts[first + j] for j, name in self._sought}
        estimates = iter(self._estimates[k * size : (k + 1) * size])
        span, extras = slice(edges[k], edges[k + 1]), outcomes.extras.get(k, _NO_EXTRAS)
        fields: dict[str, Any] = {
            "parameters": dict(zip(problem.parameters.names, estimates, strict=False)),
            "derived": dict(zip(self._derived, estimates, strict=True)) if self._derived else {},
            "converged": converged[k],
            "message": message[k],
            "covariance": self.covariance[k],
            "rss": rss[k],
            "dof": dof[k],
            "r_squared": share[k],
            "iterations": iterations[k],
            "evaluations": evaluations[k],
            "omitted": omitted[k],
            "x": {},
            "x_error": {},
            "delta": {},
            "y": problem.y[span],
            "y_error": None if problem.y_error is None else problem.y_error[span],
            "fitted": outcomes.fitted[span],
            "responses": None if self._titles is None else self._titles[span],
            "region": extras.region,
            "listing": extras.listing,
            "found_starts": found,
            "path": joined(extras.paths) if extras.paths else None,
            "began_at_minimum": began[k],
            "_work": self._work[k],
            "warnings": tuple(extras.doubts),
            "_rows": rows[k],
            "_notes": problem.about.notes + tuple(extras.notes),
            "_label": label,
            **self._common,
        }
        if self._tied is not None:
            fields["error_correlation"] = self._tied[span]
        if outcomes.profile is not None:
            pairs = zip(
                problem.parameters.names, outcomes.profile[k].tolist(), self.fixed, strict=False
            )
            fields["profile"] = {name: tuple(pair) for name, pair, fixed in pairs if not fixed}
        for field, name, row in self._by_column:
            fields[field][name] = row[span]
        return fields


def _advise_profile(outcomes: Outcomes, reach: Array) -> None:
    names = np.array(outcomes.problem.parameters.names)
    found = lopsided(outcomes, np.flatnonzero(outcomes.converged), reach)
    for k in np.flatnonzero(found.any(axis=1)).tolist():
        outcomes.extras[k].notes.append(
            f"The interval of {in_words(names[found[k]].tolist())} may mislead, since the model is "
            "far from linear within it; --profile gives one that allows for this."
        )


_NO_EXTRAS = Extras()
