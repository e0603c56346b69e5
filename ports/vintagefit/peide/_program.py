"""The report's user program, for any model and observations."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TextIO

import numpy as np

from vintagefit.peide._arguments import Problem, check_observations
from vintagefit.peide._process import BEFORE_MINIMIZATION, Process
from vintagefit.peide._report import communication, observations, time_used
from vintagefit.peide._result import PeideResult
from vintagefit.peide._statistics import ALPHA, decade, printed_intervals
from vintagefit.peide._user_model import UserModel
from vintagefit.peide.checking._advice import Advice, Names
from vintagefit.peide.original._common import Equations
from vintagefit.peide.original._funct import MAX_STEPS
from vintagefit.peide.original._numal import Array, Integers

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


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome(PeideResult):
    trouble: str  # why the parameters are not to be trusted, and what to change; or empty
    doubts: list[str]  # lesser warnings, which the caller issues
    process: Process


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

    def data(_: int, tobs: Array, obs: Array, cobs: Integers) -> None:
        tobs[0], tobs[1:], obs[:], cobs[:] = model.t0, times, values, components

    absolute = settings.abs_tol
    if absolute is None:
        absolute = _ACCURACY * decade(np.abs(values).max())
    steps = _MACHINE_PRECISION, settings.min_step, settings.local_error
    in_ = [*steps, settings.rel_tol, absolute, settings.max_integrations, settings.lambda0]
    calls, bp = model.callbacks(values, components), [0, *settings.break_points]
    options = settings.fa, settings.alpha, settings.max_steps, settings.mend_jacobian
    problem = Problem(n, m, nobs, nbp, model.par, bp, in_, calls, data, *options)
    problem.sets_dydp = "call_ystart" in model.names
    fa, first = problem.fa if nobs > m else None, True

    def show(post: int, nbp: int, par: Array, res: Array, *monitored: int) -> None:
        arrays = par, res, process.bp, process.jtjinv, process.in_, process.out
        communication(post, fa, n, m, nobs, nbp, *arrays, *monitored, file=file)

    def monitor(post: int, ncol: int, _: int, p: Array, rv: Array, weight: int, nis: int) -> None:
        nonlocal first
        show(4 if post == BEFORE_MINIMIZATION else 5 if first else 3, ncol - m, p, rv, weight, nis)
        first = False

    guarded = calls._replace(deriv=_without_exceptions(calls.deriv))
    process = Process(problem, monitor if settings.monitor else None, guarded)
    show(1, nbp, model.par, process.res)
    file.write(observations(times, values, components))
    clock = time.perf_counter()
    result = process.run()
    seconds = time.perf_counter() - clock
    show(2, result.nbp, result.par, process.res)
    file.write(time_used(seconds))
    trouble, doubt = result.message if result.status else "", ""
    if settings.check:
        advice = Advice(problem, result, _names(model, settings))
        trouble = advice.trouble()
        doubt = "" if trouble else advice.void_intervals() or _misprinted_intervals(result)
    doubts = [*process.doubts, doubt] if doubt else process.doubts
    return Outcome(**vars(result), trouble=trouble, doubts=doubts, process=process)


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
    printed = printed_intervals(result)
    right, sizes = result.independent_interval, np.abs(result.par)
    narrow, wide = np.minimum(printed, right), np.maximum(printed, right)
    # Either way, a tiny interval says "exact" and a huge one "undetermined".
    if ((wide > _MATERIAL * narrow) & (wide > _NEGLIGIBLE * sizes) & (narrow < 10 * sizes)).any():
        pairs = ", ".join(map("{:.4g} (printed {:.4g})".format, right, printed))
        return (
            "the listing's joint confidence intervals and its matrices carry the error of the "
            f"original's Jacobian; the right intervals are {pairs}"
        )
    return ""
