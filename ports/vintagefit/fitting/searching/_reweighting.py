"""Errors that depend on the fitted value: the fit is repeated until its weights stand still.

Within one descent the weights are held, so this is iteratively reweighted least squares. With
errors that are the root of the fitted value, it ends at Poisson's maximum of the likelihood.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.posing._checks import sound_errors
from vintagefit.fitting.posing._errors import errors_at
from vintagefit.fitting.searching._outcomes import Outcomes

_ROUNDS = 100
_STILL = 1e-7  # the relative change of an error that may remain


def reweight(outcomes: Outcomes, descend: Callable[[Indices], object]) -> None:
    """`descend` takes fits on from their estimates, with the errors that `outcomes` then has."""
    problem, stated = outcomes.problem, outcomes.problem.about.y_errors
    if problem.y_error is None or not outcomes.errors_follow_fit:
        return
    owners = np.repeat(np.arange(len(outcomes.counts)), outcomes.counts)
    errors = problem.y_error
    shares = np.ones(len(outcomes.counts))  # of the wanted change, that each fit makes
    before = np.zeros(len(problem.y))  # the change that was wanted in the last round
    for turn in range(_ROUNDS + 1):
        wanted = errors_at(stated, problem.whose, problem.rows, outcomes.fitted)
        sound = sound_errors(wanted)
        change = np.where(sound, np.log(wanted / errors), 0.0)
        is_moving = np.bincount(owners, np.abs(change) > _STILL, len(shares)) > 0
        fits = np.flatnonzero(is_moving & np.isfinite(outcomes.rss))
        if not len(fits) or turn == _ROUNDS:
            break
        # Weights that swing back are changed more gently.
        swing, size = (np.bincount(owners, before * each, len(shares)) for each in (change, before))
        shares[swing < -0.5 * size] /= 2
        errors = errors * np.exp(change * np.where(is_moving, shares, 0.0)[owners])
        before = change
        outcomes.problem = replace(problem, y_error=errors)
        descend(fits)
    for k in fits.tolist():
        outcomes.converged[k] = False
        outcomes.messages[k] = (
            "the errors from fitted() do not settle; give them a floor, or bounds"
        )
    for j in np.flatnonzero(~sound & outcomes.converged[owners])[::-1].tolist():
        outcomes.converged[owners[j]] = False
        outcomes.messages[owners[j]] = _unsound(outcomes, j, wanted)


def _unsound(outcomes: Outcomes, j: int, errors: Array) -> str:
    problem = outcomes.problem
    return (
        f"at {problem.about.table.locate(int(problem.rows[j]))} the fitted value is "
        f"{outcomes.fitted[j]:.3g}, which gives the error {errors[j]:.3g}; an error must be "
        "positive, so bound the model, or give it a floor: "
        '--y-error "sqrt(max(fitted(), 0.1))"'
    )
