"""The doubts in words. A warning casts doubt on the estimates, and a note only adds to them."""

import math
from collections.abc import Container, Iterable, Mapping

import numpy as np

from vintagefit.fitting._types import Array, Indices, Mask
from vintagefit.fitting.posing._advice import model_advice
from vintagefit.fitting.posing._checks import leave_out
from vintagefit.fitting.searching._outcomes import Outcomes
from vintagefit.fitting.searching.judge._doubts import Quality
from vintagefit.fitting.searching.judge._errors import bias, outliers

TWIN = "exactly the same curve results from"
_SOME_BIAS, _MUCH_BIAS = 0.5, 1.0  # standard errors; a 95% interval then covers 92% and 83%


def record_quality(outcomes: Outcomes, fits: Indices, better: Mapping[int, str]) -> None:
    """Keep R-squared, and what the residuals show. `better` tells of better minima."""
    quality, warnings = Quality(outcomes, fits), {k: [text] for k, text in better.items()}
    outcomes.r_squared[fits] = quality.r_squared
    named = _record_errors(outcomes, fits[outcomes.converged[fits]], better)
    for j in np.flatnonzero((quality.flat | quality.systematic) & outcomes.converged[fits]):
        k, text = int(fits[j]), quality.in_words(int(j))
        if k in named:  # the outlier is the cause
            continue
        if quality.poor[j] or k in better:
            warnings[k] = [text, better.get(k) or _advice(outcomes, k)]
        else:
            outcomes.extras[k].notes.append(f"The misfit is small, but {text}.")
    for k, parts in warnings.items():
        outcomes.extras[k].doubts.append("; ".join(filter(None, parts)))


def _record_errors(outcomes: Outcomes, fits: Indices, better: Container[int]) -> set[int]:
    """Tell of outliers and of biased weights. Returns the fits that have an outlier."""
    problem, biases = outcomes.problem, bias(outcomes)
    found = outliers(outcomes, fits) if len(fits) else {}
    found = {k: each for k, each in found.items() if k not in better}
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
    return model_advice(problem) or limited * bool(np.isnan(known.start[known.varied]).all())


def better_minimum(found: Outcomes, k: int, *, clearly: bool) -> str:
    place = _place(found, k, found.problem.parameters.wanted)
    return (
        f"{'a clearly better' if clearly else 'a'} minimum, with the sum {found.rss[k]:.7g}, lies "
        f"at {place}: start there, or leave the start values out"
    )


def other_minimum(found: Outcomes, k: int, rss: float, places: Iterable[int]) -> str:
    return (
        f"another minimum is nearly as good, with the sum {rss:.7g} at "
        f"{_place(found, k, places)}; give start values or bounds to choose"
    )


def _place(found: Outcomes, k: int, places: Iterable[int]) -> str:
    known, pairs = found.problem.parameters, []
    sd = np.sqrt(found.inverse[k].diagonal() * found.variance[k])
    for j in places:
        # As few digits as will lead there.
        value = found.beta[k, j]
        near = max(sd[j] / 10, 1e-5 * min(abs(value), 1e4 * sd[j]))
        digits = next((d for d in range(4, 17) if abs(float(f"{value:.{d}g}") - value) <= near), 7)
        pairs.append(f"{known.names[j]} = {value:.{digits}g}")
    return ", ".join(pairs)


def record_twins(outcomes: Outcomes, fits: Indices, others: Array, is_new: Mask) -> None:
    """A twin with a new value is a warning, unless the user's start values have ruled it out."""
    known = outcomes.problem.parameters
    for k in fits[np.isfinite(others[fits, 0])].tolist():
        ours, twin = outcomes.beta[k], others[k]
        changed = np.flatnonzero(np.abs(twin - ours) > 1e-3 * np.abs(ours)).tolist()
        values = ", ".join(f"{known.names[j]} = {twin[j]:.5g}" for j in changed)
        is_given = np.isfinite(known.start[changed]).any()
        if is_given and np.allclose(np.sort(twin), np.sort(ours), 1e-3, 0.0):
            continue  # who gave start values to like terms knows that they can be exchanged
        if not is_new[k]:
            outcomes.extras[k].notes.append(f"The values can trade places: {TWIN} {values}.")
        elif is_given:
            outcomes.extras[k].notes.append(f"The start values chose here: {TWIN} {values}.")
        else:
            bounds = _excluding(known.names, changed, ours, twin)
            outcomes.extras[k].doubts.append(
                f"{TWIN} {values}, so the data cannot choose; --bounds {bounds} excludes this twin"
            )


def _excluding(names: tuple[str, ...], changed: Iterable[int], ours: Array, twin: Array) -> str:
    """A bound on the first parameter that differs much: zero, or a round number on the way."""
    j = max(changed, key=lambda j: min(abs(twin[j] / ours[j] - 1), abs(ours[j] / twin[j] - 1), 0.5))
    low, high = sorted([ours[j], twin[j]])
    middle = math.copysign(math.sqrt(low * high), low) if low * high > 0 else 0.0
    texts = (f"{float(f'{middle:.{digits}g}'):.12g}" for digits in range(1, 13))
    limit = next(
        (t for t in texts if abs(float(t) - middle) <= min(middle - low, high - middle) / 2), middle
    )
    return f"{names[j]}={limit}:" if ours[j] == high else f"{names[j]}=:{limit}"
