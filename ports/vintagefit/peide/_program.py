"""The report's user program, for any model and observations."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from vintagefit.peide._arguments import OUT_SIZE, Problem, check_observations
from vintagefit.peide._peide import peide
from vintagefit.peide._process import BEFORE_MINIMIZATION
from vintagefit.peide._report import communication, observations, time_used
from vintagefit.peide._result import PeideResult
from vintagefit.peide._statistics import ALPHA, decade, f_point, printed_interval
from vintagefit.peide._user_model import UserModel
from vintagefit.peide.checking._advice import Names, complaint, void_intervals
from vintagefit.peide.checking._verdict import examine
from vintagefit.peide.original._common import Equations
from vintagefit.peide.original._funct import MAX_STEPS
from vintagefit.peide.original._numal import Array

_MACHINE_PRECISION = 1e-14
_ACCURACY = 1e-4  # of the observations, relative to the decade of the largest
_MATERIAL = 1.25  # the factor by which a printed interval must be off to be worth a warning
_NEGLIGIBLE = 5e-3  # an interval, relative to its parameter, within the integration's own error


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The defaults are those of the report's sample run."""

    break_points: Sequence[int] = ()
    min_step: float = 1e-4
    local_error: float = 1e-5
    rel_tol: float = 1e-4
    abs_tol: float | None = None
    max_integrations: int = 50
    lambda0: float = 1e-2
    fa: float | None = None
    alpha: float = ALPHA
    max_steps: int = MAX_STEPS
    mend_jacobian: bool = False
    monitor: bool = False
    check: bool = True  # the end point, with an accurate integration

    def controls(self, obs: Array) -> Array:
        absolute = _ACCURACY * decade(np.abs(obs).max()) if self.abs_tol is None else self.abs_tol
        steps = _MACHINE_PRECISION, self.min_step, self.local_error
        return np.array([*steps, self.rel_tol, absolute, self.max_integrations, self.lambda0])


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome(PeideResult):
    trouble: str  # why the parameters are not to be trusted, and what to change; or empty
    doubts: list[str]  # lesser warnings, which the caller issues


def run_program(
    model: UserModel,
    columns: Sequence[Array],
    place: Callable[[int], str],
    settings: Settings,
    file: TextIO,
) -> Outcome:
    """Fit columns of time, component and value, and print the listing. `place` names a row."""
    times, components, values = columns
    n, m, nobs, nbp = model.n, len(model.par), len(values), len(settings.break_points)
    if times[0] < model.t0:
        raise ValueError(
            f"{place(0)}: times must be in order, but {times[0]} precedes the initial time "
            f"{model.t0}; set T0 in the model, or leave the row out"
        )
    check_observations(np.append(model.t0, times), values, components, n, place)
    calls = model.callbacks(values, components)
    fa = f_point(settings.fa, m, nobs, settings.alpha) if nobs > m else None
    par, res, bp = model.par.copy(), np.zeros(nobs), np.array([0, *settings.break_points])
    rest = bp, np.zeros((m, m)), settings.controls(values), np.zeros(OUT_SIZE)
    first = True
    doubts: list[str] = []

    def data(_: int, tobs: Array, obs: Array, cobs: NDArray[Any]) -> None:
        # `peide` has accepted its arguments by now, so no listing precedes a refusal.
        tobs[0], tobs[1:], obs[:], cobs[:] = model.t0, times, values, components
        communication(1, fa, n, m, nobs, nbp, par, res, *rest, file=file)
        file.write(observations(times, values, components))

    def monitor(post: int, ncol: int, _: int, p: Array, rv: Array, weight: int, nis: int) -> None:
        nonlocal first
        part = 4 if post == BEFORE_MINIMIZATION else 5 if first else 3
        first = False
        communication(part, fa, n, m, nobs, ncol - m, p, rv, *rest, weight, nis, file=file)

    deriv = _without_exceptions(calls.deriv)
    clock = time.perf_counter()
    result = peide(
        *(n, m, nobs, nbp, par, res, *rest),
        *(deriv, calls.jac_dfdy, calls.jac_dfdp, calls.call_ystart, data),
        monitor if settings.monitor else None,
        fa=settings.fa,
        alpha=settings.alpha,
        max_steps=settings.max_steps,
        mend_jacobian=settings.mend_jacobian,
        check=False,  # it follows the listing, in the command's words
        _warn=doubts.append,
    )
    seconds = time.perf_counter() - clock
    communication(2, fa, n, m, nobs, result.nbp, par, res, *rest, file=file)
    file.write(time_used(seconds))
    if not settings.check:
        return Outcome(
            **vars(result), trouble=result.message if result.status else "", doubts=doubts
        )

    observed = np.append(model.t0, times), values, components.astype(np.int64)
    problem = Problem(n, m, nobs, calls, *observed, settings.max_steps, settings.mend_jacobian)
    verdict = examine(problem, model.par, settings.controls(values), result.par, result.residuals)
    names = _names(model, settings)
    trouble = complaint(result, verdict, names)
    if not trouble:
        doubt = void_intervals(result, verdict, model.par, names) or _misprinted_intervals(result)
        doubts += [doubt] if doubt else []
    return Outcome(**vars(result), trouble=trouble, doubts=doubts)


def _without_exceptions(deriv: Equations) -> Equations:
    """Python's `math` raises where NumPy gives infinity or NaN, which end in a status.

    An error in the very first call is more likely a mistake in the model.
    """
    worked = False

    def guarded(par: Array, y: Array, t: float, df: Array) -> object:
        nonlocal worked
        try:
            answer = deriv(par, y, t, df)
        except (ArithmeticError, ValueError) as error:
            if not worked:
                raise
            df[:] = np.inf if isinstance(error, OverflowError) else np.nan
            return True
        worked = True
        return answer

    return guarded


def _names(model: UserModel, settings: Settings) -> Names:
    local, least = min(settings.local_error / 100, 1e-8), min(settings.min_step / 100, 1e-9)
    mend = "" if settings.mend_jacobian else " --mend-jacobian"
    return Names(
        par="PAR",
        ymax="ymax" if "call_ystart" in model.names else "YMAX",
        finer=f"give --local-error {local:.1g} --min-step {least:.1g}{mend}",
        damping=f"--lambda {min(settings.lambda0 / 100, 1e-8):.1g}",
        mend=mend,
        lambda0="--lambda",
        integrations="--max-integrations",
        steps="--max-steps",
        fit="vintagefit fit",
    )


def _misprinted_intervals(result: PeideResult) -> str:
    """The right confidence intervals, if a printed one would mislead."""
    printed = printed_interval(result.jtjinv, result.norm, len(result.residuals), result.fa)
    right, sizes = result.independent_interval, np.abs(result.par)
    narrow, wide = np.minimum(printed, right), np.maximum(printed, right)
    # Either way, a tiny interval says "exact" and a huge one "undetermined".
    if ((wide > _MATERIAL * narrow) & (wide > _NEGLIGIBLE * sizes) & (narrow < 10 * sizes)).any():
        pairs = (
            f"{good:.4g} (printed {bad:.4g})" for good, bad in zip(right, printed, strict=True)
        )
        return (
            "the listing's joint confidence intervals and its matrices carry the error of the "
            f"original's Jacobian; the right intervals are {', '.join(pairs)}"
        )
    return ""
