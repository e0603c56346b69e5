"""Check PEIDE's arguments, and write its answers back into them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vintagefit.peide._model import Callbacks
from vintagefit.peide._statistics import ALPHA, f_point
from vintagefit.peide.original._common import Data
from vintagefit.peide.original._funct import MAX_STEPS
from vintagefit.peide.original._numal import Array, Integers
from vintagefit_legacy.algol import Declared
from vintagefit_legacy.host.arguments import real_array, whole_number

OUT_SIZE = 7


class Problem:
    """The arguments of `peide`, checked and copied: what stays the same during a fit."""

    sets_dydp = True  # False if call_ystart is ours, and takes differences

    def __init__(
        self,
        n: int,
        m: int,
        nobs: int,
        nbp: int,
        par: ArrayLike,
        bp: ArrayLike | None,
        in_: ArrayLike,
        callbacks: Callbacks,
        data: Data,
        fa: float | None = None,
        alpha: float = ALPHA,
        max_steps: int = MAX_STEPS,
        mend_jacobian: bool = False,
    ) -> None:
        self.n, self.m = whole_number("n", n, 1), whole_number("m", m, 1)
        self.nobs, self.nbp = whole_number("nobs", nobs, 0), whole_number("nbp", nbp, 0)
        if nobs < m:
            raise ValueError(f"too few observations: {nobs} cannot determine {m} parameters")
        self.max_steps = whole_number("max_steps", max_steps, 1)
        self.start = vector("par", par, m)
        for i in np.flatnonzero(~np.isfinite(self.start)):
            raise ValueError(f"the starting value of parameter {i + 1} is {self.start[i]}")
        self.in_, self.bp = _read_controls(in_), np.array([0, *_read_break_points(bp, nbp, nobs)])
        self.fa = f_point(fa, self.m, self.nobs, alpha)
        self.callbacks, self.mend_jacobian = callbacks, mend_jacobian
        self.tobs, self.obs, self.cobs = _read_data(data, self.n, self.nobs)

    def data(self, nobs: int, tobs: Array, obs: Array, cobs: Integers) -> None:
        tobs[:], obs[:], cobs[:] = self.tobs, self.obs, self.cobs


def vector(name: str, values: ArrayLike | None, size: int) -> Array:
    """A copy of the first `size` elements; masked ones are NaN."""
    array = real_array(name, np.nan if values is None else values)
    if array.ndim != 1 or len(array) < size:
        raise ValueError(f"{name} must be a vector of {size} or more, not of shape {array.shape}")
    return array[:size].copy()


def _read_controls(in_: ArrayLike) -> Array:
    controls = vector("in_", in_, 7)
    precision, minimal, local, relative, absolute, limit, damping = controls.tolist()
    demands = (
        ("the machine precision", 0 < precision < 1, "lie between 0 and 1"),
        ("the relative minimal step", 0 < minimal <= 1, "be above 0 and at most 1"),
        ("the local error bound", 0 < local < math.inf, "be positive and finite"),
        ("the relative tolerance", 0 <= relative < math.inf, "be finite and not negative"),
        ("the absolute tolerance", 0 <= absolute < math.inf, "be finite and not negative"),
        ("the limit on integrations", 1 <= limit < math.inf, "be finite and at least 1"),
        ("the starting value of lambda", 0 < damping < math.inf, "be positive and finite"),
    )
    for i, (name, met, demand) in enumerate(demands):
        if not met:
            raise ValueError(f"{name}, in_[{i}], must {demand}, not {controls[i]:g}")
    return controls


def _read_break_points(bp: ArrayLike | None, nbp: int, nobs: int) -> list[int]:
    if nbp == 0:
        return []
    given = real_array("bp", () if bp is None else bp)
    if given.ndim != 1 or len(given) <= nbp:
        raise ValueError(f"bp must have nbp + 1 = {nbp + 1} elements: bp[0] is not a break-point")
    points = given[1 : nbp + 1].tolist()
    for previous, point in zip([0, *points], points, strict=False):
        if not (point.is_integer() and 1 <= point <= nobs):
            raise ValueError(f"break-point {point:g} is not one of the observations 1 to {nobs}")
        if point <= previous:
            raise ValueError(f"break-points must increase, but {point:g} follows {previous:g}")
    return [int(point) for point in points]


def _read_data(data: Data, n: int, nobs: int) -> tuple[Array, Array, Integers]:
    """Call `data`; return tobs with the initial time, obs and cobs."""
    tobs, obs = np.full(nobs + 1, np.nan), np.full(nobs, np.nan)
    cobs = np.zeros(nobs, dtype=np.int64)
    declared = Declared.over("cobs", cobs)
    data(nobs, Declared.over("tobs", tobs), Declared.over("obs", obs), declared)
    if not math.isfinite(tobs[0]):
        raise ValueError("the initial time, tobs[0], is missing or not finite")
    swapped = np.isin(obs, range(1, n + 1)).all()
    try:
        check_observations(tobs, obs, cobs, n, lambda i: f"observation {i + 1}")
        if swapped and declared.cut:
            raise ValueError("a component in cobs is not a whole number")
    except ValueError as error:
        if swapped and "component" in str(error):
            error.args = (
                f"{error}; obs seems to hold the components: PEIDE calls "
                "data(nobs, tobs, obs, cobs), although the report prints cobs before obs",
            )
        raise
    return tobs, obs, cobs


def check_observations(
    tobs: Array, obs: Array, cobs: NDArray[Any], n: int, place: Callable[[int], str]
) -> None:
    """Refuse the first faulty observation; `place` names one by its index."""
    rows = zip(tobs.tolist(), tobs[1:].tolist(), obs.tolist(), cobs.tolist(), strict=False)
    for i, (before, time, value, component) in enumerate(rows):
        if not math.isfinite(time):
            raise ValueError(f"{place(i)}: the time is missing or not finite")
        if not math.isfinite(value):
            raise ValueError(f"{place(i)}: the value is missing or not finite")
        if component not in range(1, n + 1):
            raise ValueError(f"{place(i)}: component {component:g} is not one of 1 to {n}")
        if time < before:
            earlier = f"the time {before}" if i else f"the initial time {before}"
            raise ValueError(f"{place(i)}: times must be in order, but {time} follows {earlier}")
    if tobs[-1] == tobs[0]:
        raise ValueError(f"no observation is later than the initial time {tobs[0]:g}")


def read_out(out: ArrayLike) -> Array:
    """out[1:7] of the original, from an array declared as out[1:7] or as out[0:7]."""
    if np.shape(out) not in ((OUT_SIZE,), (OUT_SIZE + 1,)):
        raise ValueError(f"out must have 7 or 8 elements, not shape {np.shape(out)}")
    return real_array("out", out)[-OUT_SIZE:]


def write_back(target: ArrayLike | None, values: NDArray[Any]) -> None:
    """Overwrite as much of the caller's array as both have, if it can hold such values."""
    kinds = "f" if values.dtype.kind == "f" else "iuf"
    if isinstance(target, np.ndarray) and target.flags.writeable and target.dtype.kind in kinds:
        size = min(len(target), len(values))
        target[:size] = values[:size]
