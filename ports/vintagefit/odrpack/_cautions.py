"""Warnings for a fit whose INFO is not fatal, but whose estimates should not be trusted."""

import numpy as np

from vintagefit.odrpack._search import Search

_FAR = 1e3  # the distance of x from zero, over its range, from which it is a likely cause
_SINGLE_DIGITS = 7


def cautions(search: Search) -> list[str]:
    state, free = search.state, search.problem.free
    found = []
    if state.stalled:
        found.append(
            "the search stalled at the bounds, where a step within them still lowers the sum of "
            "squares; give along_bounds=True to reach the minimum"
        )
    single = _differences_drown_in_single_precision(search)
    if state.dropped or single:
        names = ", ".join(f"beta[{free[c]}]" for c in sorted(state.dropped))
        what = f"dropped {names} as undetermined" if names else "found almost no slope to follow"
        cause = _SINGLE_PRECISION if single else _likely_cause(search)
        found.append(f"the fit {what}, so the estimates may be far off. {cause}")
    return found


_SINGLE_PRECISION = (
    "The model seems to return float32, which is too coarse for its differences: "
    "compute it in float64, or give ndigit=6."
)


def _differences_drown_in_single_precision(search: Search) -> bool:
    """Among many observations, rounding fakes a few slopes, and then nothing is dropped."""
    point, by_beta = search.state.point, search.jacobians.by_beta
    if float(np.float32(last := point.fn.item(-1))) != last or not search.state.niter:
        return False
    if search.problem.job.user_derivatives or abs(search.settings.neta) <= _SINGLE_DIGITS:
        return False
    # Round numbers, such as a model gives at round start values, fit into float32 by chance.
    mantissas = np.frexp(point.fn)[0]
    if (mantissas * 2**24 % 1).any() or not (mantissas * 2**16 % 1).any():
        return False
    return bool(2 * np.count_nonzero(by_beta) < by_beta.size)


def _likely_cause(search: Search) -> str:
    problem, state = search.problem, search.state
    for j, (low, high) in enumerate(zip(problem.x.min(1), problem.x.max(1), strict=True)):
        if 0 < _FAR * (high - low) < abs(low):
            name = "x" if problem.m == 1 else f"variable {j} of x"
            return (
                f"Most likely {name} is too far from zero for its range of {high - low:.3g}, "
                f"as clock times are: subtract an origin, such as {low:.10g}."
            )
    if abs(search.settings.neta) <= _SINGLE_DIGITS:
        return (
            f"The model has only {abs(search.settings.neta)} reliable digits, which may be too "
            "few to tell its parameters apart: compute it more precisely."
        )
    if not search.jacobians.by_beta[:, state.dropped].any():
        return (
            "The model does not respond to a small change there: try start values of the right "
            "size, rescale x, compute the model in float64, or fix with ifixb what it does not use."
        )
    return (
        "Most likely other parameters have the same effect, or the start values are far from "
        "the right size: fix one with ifixb, rescale x, or start elsewhere."
    )
