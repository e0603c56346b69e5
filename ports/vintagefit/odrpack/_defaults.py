"""Check the values of a new fit's arguments, and fill in the defaults."""

import math

import numpy as np

from vintagefit.odrpack import _info
from vintagefit.odrpack._arrays import EPSILON, HUGE, Array
from vintagefit.odrpack._problem import Problem

MAXIT = 50
IMPLICIT_MAXIT = 100
RESTART_MAXIT = 10


def fill_defaults(problem: Problem) -> None:
    job, free = problem.job, len(problem.free)
    if not 0 < free <= problem.n:
        many = f"there are more free parameters ({free}) than observations ({problem.n})"
        raise _info.Halt(_info.BAD_PROBLEM_SIZE + 10, many if free else "every parameter is fixed")
    check_steps_and_scales(problem)
    problem.fill_bounds([-HUGE] * problem.p, [HUGE] * problem.p)
    if problem.bounded:
        check_bounds(problem, problem.beta)
    check_weights(problem)

    problem.set_scale(problem.beta_scale or _into_scales(np.abs(problem.beta)).tolist())
    if problem.scld is not None:
        problem.delta_scale = np.broadcast_to(problem.scld, problem.x.shape)
    elif job.orthogonal:
        problem.delta_scale = np.abs(problem.x)
        for j in range(problem.m):
            _into_scales(problem.delta_scale[j])
    partol = EPSILON ** (1 / 3 if job.implicit else 2 / 3)
    problem.partol = partol if problem.partol < 0 else min(problem.partol, 1.0)
    problem.sstol = math.sqrt(EPSILON) if problem.sstol < 0 else min(problem.sstol, 1.0)
    problem.taufac = 1.0 if problem.taufac <= 0 else min(problem.taufac, 1.0)
    if problem.maxit < 0:
        problem.maxit = IMPLICIT_MAXIT * (1 + problem.hold_constraint) if job.implicit else MAXIT


def check_steps_and_scales(problem: Problem) -> None:
    faults = {}
    for code, name, values in (
        (100, "sclb", problem.beta_scale or None),
        (200, "scld", problem.scld),
        (1000, "stpb", problem.stpb or None),
        (2000, "stpd", problem.stpd),
    ):
        if values is not None and np.min(values) <= 0:
            index = np.argwhere(np.transpose(values) <= 0)[0].tolist()
            faults[code] = f"{name}{index} is not positive"
    _info.halt_on(_info.BAD_VALUES, faults)


def check_bounds(problem: Problem, beta: list[float]) -> None:
    faults: dict[int, str] = {}
    for k, (value, low, high) in enumerate(zip(beta, problem.lower, problem.upper, strict=True)):
        if high < low:
            faults.setdefault(1000, f"upper[{k}] = {high} is less than lower[{k}] = {low}")
        elif not low <= value <= high:
            faults.setdefault(100, f"beta[{k}] = {value} is outside its bounds")
    _info.halt_on(_info.BAD_BOUNDS, faults)


def check_weights(problem: Problem) -> None:
    faults = {}
    if (i := problem.we.first_invalid(definite=False)) is not None:
        faults[10] = f"we is negative, or not positive semidefinite, at observation {i}"
    elif problem.weighted_observations < len(problem.free):
        faults[20] = (
            f"there are more free parameters ({len(problem.free)}) than observations "
            f"with a nonzero weight in we ({problem.weighted_observations})"
        )
    if (i := problem.wd.first_invalid(definite=True)) is not None:
        faults[1] = f"wd is not positive, or not positive definite, at observation {i}"
    _info.halt_on(_info.BAD_VALUES, faults)


def _into_scales(sizes: Array) -> Array:
    """Overwrite the sizes of the parameters, or of one variable (section 4.D of the guide)."""
    largest, smallest, zeros = sizes.item(sizes.argmax()), sizes.item(sizes.argmin()), None
    if largest == 0:
        largest = smallest = 1.0
    elif smallest == 0:
        zeros = sizes == 0
        sizes[zeros] = largest
        smallest = sizes.min()
    if math.log10(largest) - math.log10(smallest) >= 1:
        np.reciprocal(sizes, sizes)
    else:
        sizes.fill(1 / largest)
    if zeros is not None:
        sizes[zeros] = 10 / smallest
    return sizes
