"""The doubts in words. A warning casts doubt on the estimates, and a note only adds to them."""

import math
from collections.abc import Iterable

import numpy as np

from vintagefit.fitting._types import Array, Indices
from vintagefit.fitting.posing._checks import leave_out, model_advice
from vintagefit.fitting.reporting._cautions import bias, outliers
from vintagefit.fitting.searching._outcomes import Outcomes
from vintagefit.fitting.searching.judge._doubts import Quality

TWIN = "exactly the same curve results from"
_SOME_BIAS, _MUCH_BIAS = 0.5, 1.0  # standard errors; a 95% interval then covers 92% and 83%


def add_remarks(outcomes: Outcomes) -> None:
    """Add each fit's warnings and notes to `outcomes`, and its R-squared."""
    if not len(ended := np.flatnonzero(np.isfinite(outcomes.beta[:, 0]))):
        return
    quality, extras, known = Quality(outcomes, ended), outcomes.extras, outcomes.problem.parameters
    outcomes.r_squared[ended] = quality.r_squared
    is_shown = (quality.constant | quality.systematic) & outcomes.converged[ended]
    misfits = {int(ended[j]): j for j in np.flatnonzero(is_shown).tolist()}
    settled = outcomes.converged.copy()
    for k, own in extras.items():
        if own.better:  # nothing else is worth saying of this minimum
            parts = [quality.in_words(misfits.pop(k))] if k in misfits else []
            parts.append(
                f"{'a clearly better' if settled[k] else 'a'} minimum, with the sum "
                f"{own.better.rss[k]:.7g}, lies at {_place(own.better, k, known.wanted)}: "
                "start there, or leave the start values out"
            )
            own.doubts.append("; ".join(parts))
            settled[k] = False
        elif own.rival and settled[k]:
            total = np.nansum(own.rival.rss) if outcomes.shared else own.rival.rss[k]
            own.doubts.append(
                f"another minimum is nearly as good, with the sum {total:.7g} at "
                f"{_place(own.rival, k, outcomes.shared or known.wanted)}; "
                "give start values or bounds to choose"
            )
    named = _tell_of_errors(outcomes, np.flatnonzero(settled))
    for k in misfits.keys() - named:  # an outlier explains the misfit
        text = quality.in_words(misfits[k])
        if quality.poor[misfits[k]]:
            extras[k].doubts.insert(0, "; ".join(filter(None, [text, _advice(outcomes, k)])))
        else:
            extras[k].notes.append(f"The misfit is small, but {text}.")
    for k in np.flatnonzero(settled & np.isfinite(outcomes.twin[:, 0])).tolist():
        _tell_of_twin(outcomes, k)


def _tell_of_errors(outcomes: Outcomes, fits: Indices) -> set[int]:
    """Tell of outliers and of biased weights. Returns the fits that have an outlier."""
    problem, biases = outcomes.problem, bias(outcomes)
    is_guessed = problem.x_error is not None and not problem.about.x_errors  # as 1, by default
    found = outliers(outcomes, fits) if len(fits) and not is_guessed else {}
    for k, (j, distance) in found.items():
        outcomes.extras[k].doubts.append(
            f"{problem.about.table.locate(int(problem.rows[j]))} is an outlier, "
            f"{f'{distance:.2g}' if distance < 100 else 'over 100'} standard deviations from the "
            f"curve of the other rows; if it is a mistake, {leave_out(problem, j)}"
        )
    for k in fits[biases[fits] > _SOME_BIAS].tolist():
        text = (
            f"errors that are a formula of the measured values bias the estimates, here by up to "
            f"{biases[k]:.1f} standard errors, since a low value gets more weight; write fitted() "
            "in place of the response, as in 0.05*fitted()"
        )
        if biases[k] > _MUCH_BIAS:
            outcomes.extras[k].doubts.append(text)
        else:
            outcomes.extras[k].notes.append(f"Caution: {text}.")
    return set(found)


def _advice(outcomes: Outcomes, k: int) -> str:
    """For differential equations that fit poorly."""
    known = (problem := outcomes.problem.take(outcomes.span(k))).parameters
    if not problem.model.noise:
        return ""
    limited = "the limited search for start values found no good fit; give some"
    return model_advice(problem) or (limited if np.isnan(known.start[known.varied]).all() else "")


def _place(found: Outcomes, k: int, places: Iterable[int]) -> str:
    """The estimates as text, with just enough digits to serve as start values."""
    names, values = found.problem.parameters.names, found.beta[k]
    sd = np.sqrt(found.inverse[k].diagonal() * found.variance[k])
    near = np.maximum(sd / 10, 1e-5 * np.minimum(np.abs(values), 1e4 * sd))
    return ", ".join(f"{names[j]} = {_rounded(values[j], near[j], 4)}" for j in places)


def _tell_of_twin(outcomes: Outcomes, k: int) -> None:
    """A twin with a new value is a warning, unless the user's start values have ruled it out."""
    known, ours, twin = outcomes.problem.parameters, outcomes.beta[k], outcomes.twin[k]
    changed = np.flatnonzero(np.abs(twin - ours) > 1e-3 * np.abs(ours)).tolist()
    values = ", ".join(f"{known.names[j]} = {twin[j]:.5g}" for j in changed)
    is_given = np.isfinite(known.start[changed]).any()
    if not changed or (is_given and np.allclose(np.sort(twin), np.sort(ours), 1e-3, 0.0)):
        return  # a user who gives start values to like terms knows that they can trade places
    if not outcomes.twin_is_new[k]:
        outcomes.extras[k].notes.append(f"The values can trade places: {TWIN} {values}.")
    elif is_given:
        outcomes.extras[k].notes.append(f"The start values chose here: {TWIN} {values}.")
    else:
        bounds = _excluding(known.names, changed, ours, twin)
        outcomes.extras[k].doubts.append(
            f"{TWIN} {values}, so the data cannot choose; --bounds {bounds} excludes this twin"
        )


def _excluding(names: tuple[str, ...], changed: list[int], ours: Array, twin: Array) -> str:
    """A bound on the first parameter that differs much: zero, or a round number on the way."""
    gaps = np.abs(twin - ours) / np.maximum(np.abs(twin), np.abs(ours))
    j = changed[np.minimum(gaps[changed], 0.5).argmax()]
    low, high = sorted([ours[j], twin[j]])
    middle = math.copysign(math.sqrt(low * high), low) if low * high > 0 else 0.0
    limit = _rounded(middle, min(middle - low, high - middle) / 2, 1)
    return f"{names[j]}={limit}:" if ours[j] == high else f"{names[j]}=:{limit}"


def _rounded(value: float, within: float, fewest: int) -> str:
    """The value with the fewest digits that change it by no more than `within`."""
    texts = (f"{value:.{digits}g}" for digits in range(fewest, 17))
    return next((text for text in texts if abs(float(text) - value) <= within), f"{value:.7g}")
