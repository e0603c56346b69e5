"""One call of ODR: read the arguments, make the fit, hand back the results."""

import math
from collections.abc import Callable, Mapping
from contextvars import Context, copy_context
from typing import Any

import numpy as np

from vintagefit.odrpack import _info, _start, _validation
from vintagefit.odrpack._arguments import Reader, read_problem, require_finite
from vintagefit.odrpack._cautions import cautions
from vintagefit.odrpack._driver import solve
from vintagefit.odrpack._job import Job
from vintagefit.odrpack._layout import diwinf, dwinf
from vintagefit.odrpack._model import Model, ModelMaker
from vintagefit.odrpack._problem import Problem, Settings, State
from vintagefit.odrpack._report import Reporter
from vintagefit.odrpack._result import OdrResult
from vintagefit.odrpack._search import Search
from vintagefit.odrpack._start import Controls
from vintagefit.odrpack._types import Array
from vintagefit.odrpack._work import Workspace
from vintagefit.results._path import PathRecorder
from vintagefit_legacy.host.arguments import real_array, whole_number


def call(
    make_model: ModelMaker,
    sizes: tuple[int, int, int, int],
    arrays: dict[str, Any],
    scalars: Mapping[str, Any],
    *,
    as_scipy: bool = False,
    along_bounds: bool = False,
    hold_constraint: bool = False,
    raw_first_step: bool = False,
    warn: Callable[[str], None] | None = None,
) -> OdrResult:
    """`odr`, with its array and scalar arguments by name. No array is overwritten.

    With `hold_constraint` an implicit fit goes on until f = 0 holds relative to the errors that
    `wd` states. `as_scipy` implies the next three. `warn` is told why a result that looks
    sound may not be.
    """
    job = Job(_integer("job", scalars.get("job")))
    controls = Controls(
        _integer("ndigit", scalars.get("ndigit")),
        _real("taufac", scalars.get("taufac")),
        _real("sstol", scalars.get("sstol")),
        _real("partol", scalars.get("partol")),
        _integer("maxit", scalars.get("maxit")),
        along_bounds=along_bounds or as_scipy,
        hold_constraint=hold_constraint or as_scipy,
        raw_first_step=raw_first_step or as_scipy,
        drift=as_scipy,
    )
    iprint = _integer("iprint", scalars.get("iprint"))
    reporter = Reporter(iprint, scalars.get("lunerr"), scalars.get("lunrpt"))
    context, problem = copy_context(), None
    with np.errstate(all="ignore"):
        try:
            problem, stored = _read(sizes, job, arrays | {"y": None} if job.implicit else arrays)
            path = None if as_scipy else PathRecorder()  # SciPy's Output has none
            result, search = _fit(make_model, context, problem, controls, reporter, stored, path)
        except _info.Halt as halt:
            reporter.error(halt.info, problem)
            return OdrResult(halt.info, halt.reason, real_array("beta", arrays["beta"]).copy())
        if warn is not None and search is not None:
            for message in cautions(search, result.info):
                warn(message)
    return result


def _integer(name: str, value: int | None) -> int:
    return -1 if value is None else whole_number(name, value)


def _real(name: str, value: float | None) -> float:
    if value is not None and math.isnan(value):
        raise ValueError(f"{name} is nan")
    return -1.0 if value is None else float(value)


def _read(
    sizes: tuple[int, int, int, int], job: Job, arrays: dict[str, Any]
) -> tuple[Problem, tuple[Array, list[int]] | None]:
    """The problem and, for a restart, the caller's WORK and IWORK."""
    n, m, p, q = sizes
    delta, work, iwork = (arrays.get(name) is not None for name in ("delta", "work", "iwork"))
    _validation.check_sizes(*sizes)
    _validation.check_presence(job, delta=delta, work=work, iwork=iwork)
    reader = Reader(n, arrays)
    problem = read_problem(reader, sizes, job)
    starts_delta = job.user_delta and job.orthogonal and not job.restart
    if delta:
        given = reader.table("delta", m, read=starts_delta).copy()  # the result may keep it
    if work:
        length = dwinf(*sizes, *problem.we.leading, job.orthogonal).lwkmn
        reals = reader.sized_vector("work", length)
    if iwork:
        integers = reader.sized_vector("iwork", diwinf(m, p, q).liwkmn)
    reader.halt_on_wrong_sizes()
    if starts_delta and not delta:
        require_finite("work", reals[: n * m], 1)
        given = reals[: n * m].reshape(m, n).copy()
    if starts_delta:
        problem.delta = given
    if not job.restart:
        return problem, None
    require_finite("iwork", integers, 1)
    return problem, (reals, integers.astype(np.int64).tolist())


def _fit(
    make_model: ModelMaker,
    context: Context,
    problem: Problem,
    controls: Controls,
    reporter: Reporter,
    stored: tuple[Array, list[int]] | None,
    path: PathRecorder | None,
) -> tuple[OdrResult, Search | None]:
    """The result, and the search if the fit came so far."""
    space = Workspace(problem)
    model = make_model(context, problem, space.buffers)
    if stored is not None:
        settings, state = space.restore(*stored, controls, model)
        reporter.resume(stored[1][space.integer_at.iprini - 1 :][:3], problem.job)
    else:
        settings = _start.choose_settings(problem, controls)
        state = _start.blank_state(problem, settings)
        try:
            _start.begin(problem, settings, model, state, controls)
            reporter.derivative_check(problem, settings, model, state.check)
            _start.halt_on_wrong_derivatives(state.check)
        except _info.Halt as halt:
            reporter.error(halt.info, problem)
            info, reason = halt.info, halt.reason
            return _collect(info, reason, problem, settings, model, state, space, reporter), None
    search = Search(
        problem, settings, model, state, raw_first_step=controls.raw_first_step, path=path
    )
    info, reason = solve(search, reporter)
    return _collect(info, reason, problem, settings, model, state, space, reporter, path), search


def _collect(
    info: int,
    reason: str,
    problem: Problem,
    settings: Settings,
    model: Model,
    state: State,
    space: Workspace,
    reporter: Reporter,
    path: PathRecorder | None = None,
) -> OdrResult:
    point = state.point
    eps, xplusd = point.errors(problem), problem.x + point.delta
    space.store_reals(settings, state, eps, xplusd)
    return OdrResult(
        info=info,
        stop_reason=reason,
        beta=np.array(point.beta),
        sd_beta=state.sd,
        cov_beta=state.vcv,
        delta=point.delta.T,
        eps=eps.T,
        xplusd=xplusd.T,
        fn=point.fn.T,
        res_var=state.rvar,
        sum_square=point.wss_delta + point.wss_eps,
        sum_square_delta=point.wss_delta,
        sum_square_eps=point.wss_eps,
        rcond=state.rcond,
        niter=state.niter,
        nfev=model.nfev,
        njev=model.njev,
        irank=len(state.dropped),
        idf=state.idf,
        istop=state.istop,
        work=space.work,
        iwork=space.integers(settings, state, model, reporter.stored(problem.job)),
        _stalled=bool(state.fault),
        path=None if path is None else path.path(),
    )
