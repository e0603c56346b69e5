"""What the caller asked for."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vintagefit.odrpack import _info
from vintagefit.odrpack._arguments import Reader, integer, real, require_finite
from vintagefit.odrpack._arrays import HUGE, Array
from vintagefit.odrpack._layout import diwinf, dwinf
from vintagefit.odrpack._weights import Weights

_FIRST_PENALTY = 10.0


class Job:
    """JOB = ABCDE: restart, DELTA, covariance, derivatives, method."""

    def __init__(self, code: int) -> None:
        self.code = code = max(code, 0)
        covariance, derivatives, method = code // 100 % 10, code // 10 % 10, code % 10
        self.restart = code >= 10000
        self.user_delta = code // 1000 % 10 >= 1
        self.covariance = covariance <= 1
        self.fresh_covariance = covariance == 0
        self.central = derivatives == 1
        self.user_derivatives = derivatives >= 2
        self.checked = derivatives == 2
        self.orthogonal = method <= 1
        self.implicit = method == 1


class Problem:
    """The arguments of one call, converted, and all that stays the same between iterations.

    An argument that asks for its default is negative, empty or None at first. A new fit then
    fills it in by the guide's rules, and a restart from WORK and IWORK.
    """

    along_bounds: bool  # steps are solved within the bounds, not projected into them
    hold_constraint: bool  # an implicit fit goes on until f = 0 holds
    raw_first_step: bool  # the first step on checked derivatives has the Fortran's mistake
    delta_scale: Array

    def __init__(
        self, sizes: tuple[int, ...], arrays: Mapping[str, Any], scalars: Mapping[str, Any]
    ) -> None:
        self.n, self.m, self.p, self.q = n, m, p, q = sizes
        self.job = job = Job(integer("job", scalars))
        self.ndigit = integer("ndigit", scalars)
        self.neta = 0  # the model's reliable digits; negative if estimated
        self.eta = 0.0  # its relative noise
        self.row = 0  # the observation at which noise and derivatives are examined
        self.taufac = real("taufac", scalars)
        self.sstol, self.partol = real("sstol", scalars), real("partol", scalars)
        self.maxit = integer("maxit", scalars)
        _check_sizes(sizes)
        reader = Reader(n, {**arrays, "y": None} if job.implicit else arrays)
        _check_presence(job, reader)

        if job.implicit:
            penalty = reader.first("we") or 0.0
            we = Weights.uniform(penalty if penalty > 0 else _FIRST_PENALTY, q)
        else:
            we = reader.weights("we", q, zero_is_default=False)
        self.ifixb = reader.vector("ifixb", p) if reader.has_flags("ifixb") else None
        self.stpd = self.scld = self.ifixx = None
        if job.orthogonal:
            self.wd = reader.weights("wd", m, zero_is_default=True)
            self.stpd = reader.positive_table("stpd", m)
            self.scld = reader.positive_table("scld", m)
            if reader.has_flags("ifixx"):
                self.ifixx = reader.table("ifixx", m, shared=True)
        else:
            self.wd, self.delta_scale = Weights.uniform(1.0, m), np.ones((m, 1))
        self.beta = reader.vector("beta", p)
        self.x = reader.table("x", m)
        self.y = None if job.implicit else reader.table("y", q)
        self.stpb = reader.positive_vector("stpb", p)
        self.beta_scale = reader.positive_vector("sclb", p)
        self.lower, self.upper = reader.bounds("lower", p), reader.bounds("upper", p)
        self.at = dwinf(n, m, p, q, *we.leading, job.orthogonal)
        self._read_start(reader)

        self.we, self.we_root = we, we.root()
        self.weighted_observations = we.count_nonzero(n)
        self.free = [k for k in range(p) if self.ifixb is None or self.ifixb[k]]
        self.fixed_x = None if self.ifixx is None or self.ifixx.all() else self.ifixx == 0

    def _read_start(self, reader: Reader) -> None:
        """The first DELTA, and the caller's WORK and IWORK. These are the last arguments."""
        n, m, job = self.n, self.m, self.job
        starts_delta = job.user_delta and job.orthogonal and not job.restart
        delta = reader.table("delta", m, read=starts_delta) if "delta" in reader.given else None
        if "work" in reader.given:
            self.work = reader.sized_vector("work", self.at.lwkmn)
        if "iwork" in reader.given:
            self.iwork = reader.sized_vector("iwork", diwinf(m, self.p, self.q).liwkmn)
        reader.halt_on_wrong_sizes()
        if starts_delta and delta is None:
            require_finite("work", self.work[: n * m], 1)
            delta = self.work[: n * m].reshape(m, n)
        self.delta = np.array(delta) if starts_delta else np.zeros((m, n))

    def pack(self, values: list[float]) -> list[float]:
        """The entries that belong to the free parameters."""
        return values if len(self.free) == self.p else [values[k] for k in self.free]

    def fill_bounds(self, lower: list[float], upper: list[float]) -> None:
        """Take these bounds where the caller gave none."""
        self.lower, self.upper = self.lower or lower, self.upper or upper
        # Bounds that a restart lifts still count: they leave behind the radius that they shrank.
        self.bounded = max(self.lower + lower) > -HUGE or min(self.upper + upper) < HUGE
        self.along_bounds = self.along_bounds and self.bounded

    def set_scale(self, beta_scale: list[float]) -> None:
        self.beta_scale, self.free_scale = beta_scale, self.pack(beta_scale)
        self.scale = np.array(self.free_scale)
        # Also in the shape of the matrix [R | c] of a step, which then divides faster.
        self.system_scale = np.array([[*self.free_scale, 1.0]] * len(self.free), order="F")

    def set_penalty(self, penalty: float) -> None:
        self.we = Weights.uniform(penalty, self.q)
        self.we_root = self.we.root()

    @property
    def penalty(self) -> float:
        """The weight on f of an implicit model."""
        return float(self.we.values.item(0))

    def typical(self, k: int, value: float) -> float:
        """The size, with its sign, to which a relative step of parameter k refers."""
        return value or 1 / self.beta_scale[k]

    def beta_steps(self, central: bool) -> list[float]:
        """The relative step of each parameter's difference."""
        return self.stpb or [self._default_step(central)] * self.p

    def delta_steps(self, central: bool) -> Array:
        """The same for x, as (m, n), or as (m, 1) if the observations share them."""
        if self.stpd is None:
            return np.array([[self._default_step(central)]] * self.m)
        return self.stpd

    def _default_step(self, central: bool) -> float:
        return float(10.0 ** (-abs(self.neta) / 3 if central else -abs(self.neta) / 2 - 2))


def _check_sizes(sizes: tuple[int, ...]) -> None:
    if min(sizes) < 1:
        named = zip((1000, 100, 10, 1), ("n", "m", "np", "nq"), sizes, strict=True)
        faults = {c: f"{name} is {k}, but must be at least 1" for c, name, k in named if k < 1}
        _info.halt_on(_info.BAD_PROBLEM_SIZE, faults)


def _check_presence(job: Job, reader: Reader) -> None:
    faults = {}
    if job.user_delta and "delta" not in reader.given and "work" not in reader.given:
        faults[1000] = "job asks for the user's delta, but neither delta nor work is given"
    if job.restart and "work" not in reader.given:
        faults[100] = "a restart needs work"
    if job.restart and "iwork" not in reader.given:
        faults[10] = "a restart needs iwork"
    _info.halt_on(_info.MISSING_ARGUMENT, faults)
