"""Signs that the standard errors, or the intervals that come from them, do not hold."""

import numpy as np
from scipy.special import stdtr

from vintagefit.fitting._types import Array, Indices, Mask
from vintagefit.fitting.models._formula import FormulaModel
from vintagefit.fitting.searching._form import form_of
from vintagefit.fitting.searching._outcomes import CHECK, Outcomes
from vintagefit.fitting.searching._stack import dot

_RARE = 1 / 500  # the share of sound fits in which a row may be named
_GROSS = 6.0  # standard deviations
_FEWEST = 3  # degrees of freedom that the other rows need, to show their scatter
_WIDE = 0.2  # of a parameter: a narrower interval is not tested
_LOPSIDED = 0.2  # of an interval's half width


def outliers(outcomes: Outcomes, fits: Indices) -> dict[int, tuple[int, float]]:
    """For each fit that has a gross outlier, its observation and its distance.

    The distance is the residual in standard deviations of the other rows (externally studentized).
    """
    at, edges = outcomes.gather(fits)
    every = outcomes.drops / outcomes.skew  # how far the sum would fall without each observation
    drop, counts = np.maximum.reduceat(every[at], edges[:-1]), outcomes.counts[fits]
    size = len(outcomes.problem.parameters.wanted)
    rss, count, freedom = outcomes.whole or (outcomes.rss[fits], counts, counts - size)
    variance = np.maximum(rss - drop, 0) / (freedom - 1)
    is_far = (drop > _GROSS**2 * variance + 1e4 * outcomes.rounding[fits]) & (freedom > _FEWEST)
    if not is_far.any():
        return {}
    is_far &= 2 * count * stdtr(freedom - 1, -np.sqrt(drop / variance)) < _RARE
    found, whose = {}, outcomes.problem.whose
    for k, most, least in zip(fits[is_far].tolist(), drop[is_far], variance[is_far], strict=True):
        drops, responses = every[outcomes.span(k)], whose[outcomes.span(k)]
        j = int(drops.argmax())
        own = drops[responses == responses[j]]
        if len(own) < len(drops) or outcomes.whole:  # its response or group may scatter more
            least = max(least, (own.sum() - most) / max(len(own) - 1, 1))
        if most > _GROSS**2 * least:
            found[k] = int(outcomes.edges[k]) + j, float(np.sqrt(most / least))
    return found


def lopsided(outcomes: Outcomes, fits: Indices, reach: Array) -> Mask:
    """For each fit and parameter, whether the model bends within the linearized interval.

    `reach` is that interval's half width. The model is evaluated at both of its ends, with the
    other parameters moved along. The curve's change should be the same to both sides.
    """
    known, model = outcomes.problem.parameters, outcomes.problem.model
    found = np.zeros(reach.shape, bool)
    is_wide = (reach > _WIDE * np.abs(outcomes.beta)) & np.isfinite(reach)
    fits = fits[is_wide[fits].any(axis=1)]
    if isinstance(model, FormulaModel) and not form_of(model, known.wanted).nonlinear:
        return found
    for stack in outcomes.stacks(fits, CHECK):
        own, beta = stack.fits, outcomes.beta[stack.fits]
        x = outcomes.estimated_x(stack)
        widest = np.argsort(-(reach / np.abs(outcomes.beta))[own].max(axis=0))
        for j in widest[is_wide[own].any(axis=0)[widest]][: 1 if model.noise else None]:
            way = outcomes.inverse[own, j] * (reach[own, j] / outcomes.inverse[own, j, j])[:, None]
            room = np.minimum(beta - known.lower, known.upper - beta) / np.abs(way)
            share = np.fmin(np.fmin.reduce(room, axis=1), 1.0)  # the bounds must be kept
            ends = (known.clip(beta + sign * share[:, None] * way).T for sign in (1, -1))
            up, down = (
                stack.expand(x, each, wanted=[])[0] - outcomes.fitted[stack.rows] for each in ends
            )
            line, bend = stack.weigh(up - down), stack.weigh(up + down)
            is_even = np.abs(dot(line, bend)) <= _LOPSIDED * share * dot(line, line)
            found[own, j] = is_wide[own, j] & (share > 0.01) & ~is_even
    return found


def bias(outcomes: Outcomes) -> Array:
    """Each fit's bias, in standard errors, if the stated errors are a formula of the response.

    A row that came out low gets a smaller error, and so more weight. With s the residual standard
    deviation, that lowers the curve by about 2 s^2 times the error and its slope by the response.
    """
    problem, slopes = outcomes.problem, np.zeros(len(outcomes.problem.y))
    for k, stated in enumerate(problem.about.y_errors):
        if stated.slopes is not None:
            own = problem.whose == k
            slopes[own] = stated.slopes[problem.rows[own]]
    if not slopes.any() or problem.y_error is None:
        return np.zeros(len(outcomes.counts))
    squares = outcomes.sums(slopes * problem.y_error)
    if whole := outcomes.whole:
        return np.full(len(squares), 2 * np.sqrt(squares.sum() * whole.rss / max(whole.freedom, 1)))
    return np.asarray(2 * np.sqrt(squares * outcomes.variance))
