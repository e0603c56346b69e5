"""The caller's derivatives, compared with differences at states along the solution.

A difference counts only if it comes out the same forwards and backwards, with steps of two
lengths. At a kink or a jump, or where rounding spoils it, it does not, and so accuses nobody.
"""

from contextlib import suppress

import numpy as np

from vintagefit.peide._arguments import Problem
from vintagefit.peide._model import DYDP_PLACE, DYDP_ROW
from vintagefit.peide.checking._accurate import Accurate
from vintagefit.peide.original._numal import Array

_STATES = 8
_STEPS = np.array([1e-4, -1e-4, 1e-6, -1e-6, 1e-2, -1e-2])  # the last two only confirm a zero
_AGREEMENT = 5e-3  # of the differences with one another
_WRONG = 1e-2  # of the derivative
_NEGLIGIBLE = 1e-4  # of an element's largest value, and of the terms of its equation


def derivatives_at(problem: Problem, par: Array) -> str:
    """`wrong_derivatives` alone, for a search that was cut short."""
    accurate = Accurate(problem)
    with np.errstate(all="ignore"):
        with suppress(ArithmeticError):
            accurate.residuals(par)
        return wrong_derivatives(accurate, par)


def wrong_derivatives(accurate: Accurate, par: Array) -> str:
    """What is wrong, and the remedy; or nothing. The states are those of the last integration."""
    calls, n = accurate.problem.callbacks, accurate.problem.n
    try:
        dydp = accurate.model.begin(par)[0][DYDP_ROW:].T
        has_dydp = accurate.problem.sets_dydp and (calls.jac_dfdp is not None or dydp.any())
        if not (has_dydp or calls.jac_dfdy is not None or calls.jac_dfdp is not None):
            return ""
        probe = _Probe(accurate, par)
    except Exception:  # a callback's: the finished fit must not be lost
        return ""
    findings = []
    for name, array, matrix, variable, columns in (  # each matrix is laid out as in FUNCT
        ("jac_dfdy", "fy", np.zeros((n, n)), "y", slice(n)),
        ("jac_dfdp", "fp", np.zeros((n, len(par)), order="F"), "par", slice(n, None)),
    ):
        if getattr(calls, name) is None:
            continue
        given = probe.given(name, matrix)
        if wrong := probe.compare(given, slice(-1), columns):
            (k, i, j), figures = wrong
            transposed = probe.slopes[:-1, :, columns].reshape(len(given), -1, n).mT
            remedy = f"correct it, or leave {name} out (None) to have it approximated"
            if not given.any():
                remedy = f"it never fills {array}: assign to {array}[...], not to the name {array}"
            elif _alike(given, transposed):
                remedy = "the matrix is transposed: row i must hold the derivatives of df[i]"
                remedy += " (in memory fy lies row by row, and fp column by column)"
            findings.append(
                f"{name} is wrong: at t = {probe.times[k]:.3g}, {array}[{i}, {j}], the derivative "
                f"of df[{i}] with respect to {variable}[{j}], {figures}; {remedy}"
            )
    if has_dydp and (wrong := probe.compare(dydp[np.newaxis], slice(-1, None), slice(n, None))):
        (_, i, j), figures = wrong
        right, misprinted = np.nan_to_num(probe.slopes[-1, :, n:]), np.zeros(n * n + dydp.size)
        rows, columns_ = right.nonzero()
        misprinted[rows * n + columns_] = right[rows, columns_]
        remedy = "correct it" if dydp.any() else f"it never fills these in: {DYDP_PLACE}"
        if dydp.any() and _alike(dydp.T.ravel(), misprinted[: dydp.size]):
            remedy = f"it follows the report, whose index is misprinted: {DYDP_PLACE}"
        findings.append(
            f"call_ystart is wrong: y[{(DYDP_ROW + j) * n + i}], the derivative of the initial "
            f"y[{i}] with respect to par[{j}], {figures}; {remedy}"
        )
    return "; also, ".join(findings)


def _alike(given: Array, guess: Array) -> bool:
    return not (np.abs(given - guess) > _WRONG * np.abs(guess)).any()


class _Probe:
    """`slopes[k, i, j]` is NaN, or the derivative of df[i] at state k by the j-th of y and par.

    One more k, the last, stands for the initial values.
    """

    def __init__(self, accurate: Accurate, par: Array) -> None:
        self.model, self.par, times = accurate.model, par, accurate.times
        rows, ymax = self.model.begin(par)
        solution = rows[:1] if accurate.solution is None else accurate.solution
        chosen = np.unique(np.linspace(0, len(solution) - 1, _STATES).round().astype(int))
        # Beside the observations, where equations and Jacobian may place a switch differently.
        beside = times + 3.82e-4 * np.append(np.diff(times), times[-2] - times[-1])
        self.times = beside[chosen].tolist()
        self.points = np.column_stack([solution[chosen], np.tile(par, (len(chosen), 1))])
        sizes = np.abs(solution).max(axis=0)
        sizes = np.where(sizes > 0, sizes, ymax)
        scales = np.maximum(np.abs(self.points), 1e-3 * np.append(sizes, self.model.usual_par))
        self.scales = np.vstack([scales, scales[-1]])
        base = self._values(self.points)
        self.slopes = np.stack([self._column(j, base) for j in range(scales.shape[1])], axis=-1)
        terms = np.abs(base) + np.nansum(np.abs(self.slopes) * self.scales[:, np.newaxis], axis=2)
        terms[:-1] += sizes / (times[-1] - times[0])
        terms[-1] += sizes
        self.terms = terms

    def _values(self, points: Array) -> Array:
        n = self.model.n
        values = np.full((len(points) + 1, n), np.nan)
        with suppress(Exception):
            # As in a fit, call_ystart comes first: it may prepare what the others use.
            values[-1] = self.model.begin(points[0, n:])[0][0]
            for k, t in enumerate(self.times):
                with suppress(Exception):  # the equations need not be defined off the solution
                    values[k] = self.model.slope(self.model.par, points[k, :n].copy(), t)
        return values

    def _column(self, j: int, base: Array) -> Array:
        quotients = np.empty((len(_STEPS), *base.shape))
        for quotient, step in zip(quotients, _STEPS, strict=True):
            moved = self.points.copy()
            moved[:, j] += step * self.scales[:-1, j]
            quotient[...] = (self._values(moved) - base) / (step * self.scales[:, j, np.newaxis])
        slope = quotients[:2].mean(axis=0)
        agreed = np.ptp(quotients[:4], axis=0) < _AGREEMENT * np.abs(slope)
        return np.where(agreed | ~quotients.any(axis=0), slope, np.nan)

    def given(self, name: str, matrix: Array) -> Array:
        """What a Jacobian's callback delivers at each state; NaN where it fails."""
        given, n = np.full((len(self.times), *matrix.shape), np.nan), self.model.n
        for k, t in enumerate(self.times):
            with suppress(Exception):
                self.model.begin(self.par)
                y, matrix[...] = self.points[k, :n].copy(), 0.0
                self.model.slope(self.model.par, y, t)  # it may leave results for the Jacobian
                getattr(self.model, name)(self.par, y, t, matrix)
                given[k] = np.where(np.isfinite(matrix), matrix, np.nan)
        return given

    def compare(self, given: Array, at: slice, by: slice) -> tuple[tuple[int, ...], str] | None:
        """The place of the worst element, and its figures; None if all may be right."""
        slopes = self.slopes[at, :, by]
        errors, sizes = np.abs(given - slopes), np.fmax(np.abs(given), np.abs(slopes))
        # A difference of zero may only mean that the term is lost among the others.
        lost = (slopes == 0) * self.terms[at, :, np.newaxis] / self.scales[at, np.newaxis, by]
        wrong = errors > _WRONG * sizes + _NEGLIGIBLE * (np.fmax.reduce(sizes) + lost)
        if not wrong.any():
            return None
        worst = np.unravel_index(np.where(wrong, errors / sizes, 0).argmax(), wrong.shape)
        count = wrong.any(axis=0).sum()
        figures = f"is {given[worst] + 0:.5g}, but differences give {slopes[worst] + 0:.5g}"
        return tuple(map(int, worst)), figures + f" ({count} elements disagree)" * int(count > 1)
