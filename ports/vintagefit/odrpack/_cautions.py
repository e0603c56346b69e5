"""Warnings for a fit whose estimates should not be trusted, where INFO does not say why.

Where rounding wipes a difference out, ODRPACK95 drops the parameter. Where it leaves noise,
the noise passes for a derivative, and INFO shows nothing. Both end far from the minimum.
"""

import numpy as np

from vintagefit.odrpack._arrays import EPSILON, Array, norm
from vintagefit.odrpack._info import FATAL, converged
from vintagefit.odrpack._model import FOR_DIFFERENCES
from vintagefit.odrpack._search import Search

_FAR = 1e3  # the distance of x from zero, over its range, from which it is a likely cause
_NOISY = 0.1  # the share of noise in what sets one parameter's derivative apart from the others'
_VANISHED = 1e-5  # a parameter this small, for its scale, moves nothing by a relative step
_SINGLE_DIGITS = 7
_STRAY = 0.05  # the share of differences that may straddle a jump of a rounded x
_VARIED = 1e-4  # values that differ by less, for their size, may rightly show no slope
_NEAR = 1e-4  # an x this small, beside the largest, may be too near zero for a relative step
_WRONG_WEIGHT = 0.02  # times sqrt(n), the error of one weight that shows in the estimates
NEAR_ZERO = "is so close to zero that rounding spoils its derivative"


def cautions(search: Search, info: int) -> list[str]:
    state, free = search.state, search.problem.free
    found = [state.fault] if state.fault else []
    if info >= FATAL:
        return found
    if state.dropped and not state.held:
        names = ", ".join(f"beta[{free[c]}]" for c in sorted(state.dropped))
        cause = _single_precision(search) or _distant_x(search) or _other_cause(search)
        found.append(f"the fit dropped {names} as undetermined, and may be far off. {cause}")
    elif cause := _cause_of_noise(search):
        found.append(f"rounding spoils the derivatives, so the fit may be far off. {cause}")
    elif name := _ignored_x(search):
        found.append(
            f"the model does not respond to a small change of {name}, so the fit ignores the "
            "errors there. Most likely it rounds x, as to float32, or does not use its argument: "
            "compute from that in float64. If x is exact, fix it with ifixx."
        )
    elif converged(info) and (name := _lost_x(search)):
        found.append(
            f"{name} {NEAR_ZERO}, so the fit may be off: add a constant to keep x away from "
            "zero, and subtract it in the model."
        )
    return found


def _change(search: Search, step: Array) -> Array:
    """How the values change if the free x take this step; NaN if the model objects."""
    fixed, model, point = search.problem.fixed_x, search.model, search.state.point
    work = model.buffers.work.copy()  # which the result holds
    model.xplusd += step if fixed is None else step * ~fixed
    try:
        return model.values(point.beta, FOR_DIFFERENCES) - point.fn
    except Exception:  # the model's too: the finished fit must not be lost
        return point.fn * np.nan
    finally:
        model.buffers.work[:] = work


def _lost_x(search: Search) -> str:
    """An x so near zero that rounding spoils its relative step, and with that its weight."""
    problem, job, x = search.problem, search.problem.job, search.model.xplusd
    if job.implicit or job.user_derivatives or not job.orthogonal:
        return ""
    for j, size in enumerate(abs(x)):
        if size.item(size.argmin()) >= (limit := _NEAR * size.item(size.argmax())):
            continue  # most fits end here
        near, step = size < limit, np.zeros(x.shape)
        step[j] = near * np.copysign(problem.eta**0.5 * size.max(), x[j])
        short, long = (problem.we_root.times(_change(search, k * step)) / k for k in (1.0, np.pi))
        if norm(long - short) < 0.01 * norm(long):  # a slope, and not noise or a jump
            slopes = long / step[j], search.jacobians.by_delta[:, j]
            right, used = (problem.wd.diagonal()[j] + (v * v).sum(axis=0) for v in slopes)
            errors = np.where(near, abs(right / used - 1), 0.0)
            if errors.max() > _WRONG_WEIGHT * problem.n**0.5:
                return f"{_variable(j, problem.m)} at observation {errors.argmax()}"
    return ""


def _ignored_x(search: Search) -> str:
    """A free variable whose differences vanish, although the model's values vary."""
    problem, by_delta = search.problem, search.jacobians.by_delta
    if not problem.job.orthogonal or problem.job.user_derivatives or search.triangle is None:
        return ""
    zeros = by_delta.size - np.count_nonzero(by_delta)
    if zeros < (1 - _STRAY) * problem.q * problem.n:
        return ""  # most fits end here
    if problem.fixed_x is not None and problem.fixed_x.all():
        return ""
    point, sloped = search.state.point, np.asarray(by_delta.any(axis=0))
    free = np.broadcast_to(search.jacobians.by_beta.any(axis=(0, 1)), sloped.shape)  # has weight
    if problem.fixed_x is not None:
        free = free & ~problem.fixed_x
    flat = sloped.sum(axis=1) <= _STRAY * free.sum(axis=1)
    for j in np.flatnonzero(flat & free.any(axis=1)).tolist():
        at = free[j] & ~sloped[j]
        x, fn = problem.x[j, at], point.fn[:, at]
        alone = flat.all() and free.any(axis=1).all()
        # Beside other variables, this may be a label, or one that the model has no use for.
        if not alone and not ((x % 1).any() and _responds(search, j)):
            continue
        varied = (np.ptp(fn, axis=1) > _VARIED * np.abs(fn).max(axis=1)).any()
        # The few levels of a step function are flat indeed.
        if varied and np.unique(fn, axis=1).shape[1] > max(len(np.unique(x)) / 3, 2):
            return _variable(j, problem.m)
    return ""


def _responds(search: Search, j: int) -> bool:
    """Whether the values change if variable j moves a hundredth of the way to its mean."""
    x, fn = search.model.xplusd, search.state.point.fn
    step = np.zeros(x.shape)
    step[j] = 0.01 * (x[j].mean() - x[j])
    return bool(np.abs(_change(search, step)).max() > 0.01 * _VARIED * np.abs(fn).max())


def _variable(j: int, m: int) -> str:
    return "x" if m == 1 else f"variable {j} of x"


def _cause_of_noise(search: Search) -> str:
    if search.problem.job.user_derivatives or search.triangle is None:
        return ""
    if cause := _distant_x(search):
        problem, point = search.problem, search.state.point
        r, inverse = search.triangle.system[:, :-1], search.triangle.inverse
        # A column's length, over its distance from the span of the others.
        magnification = np.linalg.norm(r, axis=0) * np.linalg.norm(inverse, axis=1)
        # A difference has the rounding of f, however small a part of f its parameter makes.
        parts = np.linalg.norm(search.jacobians.by_beta, axis=(0, 2))
        parts *= np.abs(problem.pack(list(map(problem.typical, range(problem.p), point.beta))))
        rounding = EPSILON * np.maximum(norm(problem.we_root.times(point.fn)) / parts, 1.0)
        steps = problem.pack(problem.beta_steps(problem.job.central))
        if (magnification * rounding / steps).max() > _NOISY:
            return cause
    return _single_precision(search)


def _single_precision(search: Search) -> str:
    fn, by_beta = search.state.point.fn, search.jacobians.by_beta
    if float(np.float32(last := fn.item(-1))) != last:
        return ""
    if search.problem.job.user_derivatives or abs(search.problem.neta) <= _SINGLE_DIGITS:
        return ""
    # Round numbers, such as a model gives at round start values, fit into float32 by chance.
    mantissas = np.frexp(fn)[0]
    is_single = (mantissas * 2**16 % 1).any() and not (mantissas * 2**24 % 1).any()
    if not is_single or 2 * np.count_nonzero(by_beta) >= by_beta.size:
        return ""
    return (
        "The model seems to return float32, which is too coarse for numerical derivatives: "
        "compute it in float64, or give ndigit=6."
    )


def _distant_x(search: Search) -> str:
    x = search.problem.x
    for j in range(len(x)):
        if _FAR * abs(x.item(j, -1) - x.item(j, 0)) >= abs(x.item(j, 0)):
            continue  # most fits need not look at every x
        low, high = x[j].min(), x[j].max()
        if 0 < _FAR * (high - low) < abs(low):
            name = _variable(j, len(x))
            return (
                f"Most likely {name} is too far from zero for its range of {high - low:.3g}, "
                f"as Unix times are: subtract an origin, such as {low:.10g}."
            )
    return ""


def _other_cause(search: Search) -> str:
    problem, dropped = search.problem, search.state.dropped
    if abs(problem.neta) <= _SINGLE_DIGITS:
        return (
            f"The model has only {abs(problem.neta)} reliable digits, which may be too few to "
            "tell its parameters apart: compute it more precisely."
        )
    if problem.job.user_derivatives:
        return (
            "Your derivatives may be wrong: try numerical ones. (A compiled routine needs ifixb "
            "as an int32 array.) Else fix a redundant parameter with ifixb, or start elsewhere."
        )
    beta = problem.pack(search.state.point.beta)
    if all(0 < abs(beta[c]) * problem.free_scale[c] < _VANISHED for c in dropped):
        return (
            "It has come so close to zero that the step of its derivative vanishes: if zero is "
            "right, fix it there with ifixb; else supply the derivatives."
        )
    if not search.jacobians.by_beta[:, dropped].any():
        return (
            "The model does not respond to a small change there. Perhaps it works in float32 "
            "(use float64), the start values are of the wrong size, or it has no use for a "
            "parameter (fix that with ifixb)."
        )
    return (
        "Most likely other parameters have the same effect, or the start values are of the "
        "wrong size: fix one with ifixb, rescale x, or start elsewhere."
    )
