"""The report's user program, for any model and observations."""

import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from vintagefit.peide._arguments import OUT_SIZE, check_observations
from vintagefit.peide._peide import peide
from vintagefit.peide._process import BEFORE_MINIMIZATION
from vintagefit.peide._report import communication, observations, time_used
from vintagefit.peide._result import PeideResult
from vintagefit.peide._statistics import ALPHA, f_point, printed_interval
from vintagefit.peide._user_model import UserModel, decade
from vintagefit.peide.original._funct import MAX_STEPS
from vintagefit.peide.original._numal import Array

_MACHINE_PRECISION = 1e-14
_ACCURACY = 1e-4  # of the observations, relative to the decade of the largest
_MATERIAL = 0.05  # the relative error of a printed interval that is worth a warning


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

    def controls(self, obs: Array) -> Array:
        absolute = _ACCURACY * decade(np.abs(obs).max()) if self.abs_tol is None else self.abs_tol
        steps = _MACHINE_PRECISION, self.min_step, self.local_error
        return np.array([*steps, self.rel_tol, absolute, self.max_integrations, self.lambda0])


def run_program(
    model: UserModel,
    columns: Sequence[Array],
    place: Callable[[int], str],
    settings: Settings,
    file: TextIO,
) -> PeideResult:
    """Fit columns of time, component and value, and print the listing. `place` names a row."""
    times, components, values = columns
    n, m, nobs, nbp = model.n, len(model.par), len(values), len(settings.break_points)
    check_observations(np.append(model.t0, times), values, components, n, place)
    calls = model.callbacks(values, components)
    fa = f_point(settings.fa, m, nobs, settings.alpha) if nobs > m else None
    par, res, bp = model.par.copy(), np.zeros(nobs), np.array([0, *settings.break_points])
    rest = bp, np.zeros((m, m)), settings.controls(values), np.zeros(OUT_SIZE)
    first = True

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

    clock = time.perf_counter()
    result = peide(
        *(n, m, nobs, nbp, par, res, *rest),
        *(calls.deriv, calls.jac_dfdy, calls.jac_dfdp, calls.call_ystart, data),
        monitor if settings.monitor else None,
        fa=settings.fa,
        alpha=settings.alpha,
        max_steps=settings.max_steps,
        mend_jacobian=settings.mend_jacobian,
    )
    seconds = time.perf_counter() - clock
    communication(2, fa, n, m, nobs, result.nbp, par, res, *rest, file=file)
    file.write(time_used(seconds))
    _check_intervals(result)
    return result


def _check_intervals(result: PeideResult) -> None:
    """Give the right confidence intervals if the printed ones are materially off."""
    printed = printed_interval(result.jtjinv, result.norm, len(result.residuals), result.fa)
    right = result.independent_interval
    if (np.abs(printed - right) > _MATERIAL * right).any():
        pairs = (
            f"{good:.4g} (printed {bad:.4g})" for good, bad in zip(right, printed, strict=True)
        )
        warnings.warn(
            "the listing's confidence intervals and matrices carry the error of the original's "
            f"Jacobian; the right intervals are {', '.join(pairs)}",
            RuntimeWarning,
            stacklevel=2,
        )
