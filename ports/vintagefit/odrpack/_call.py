"""One call of ODR: read the arguments, make the fit, hand back the results."""

from collections.abc import Callable, Mapping
from contextvars import copy_context
from typing import Any

import numpy as np

from vintagefit.odrpack import _info, _start, _work
from vintagefit.odrpack._arguments import integer
from vintagefit.odrpack._cautions import cautions
from vintagefit.odrpack._defaults import fill_defaults
from vintagefit.odrpack._driver import solve
from vintagefit.odrpack._model import Buffers, Model, ModelMaker
from vintagefit.odrpack._problem import Problem
from vintagefit.odrpack._report import Reporter
from vintagefit.odrpack._result import OdrResult
from vintagefit.odrpack._search import Search
from vintagefit.odrpack._state import State
from vintagefit.results._path import MOST_ROWS, PathRecorder, SearchPath
from vintagefit_legacy.host.arguments import real_array


def call(
    make_model: ModelMaker,
    sizes: tuple[int, ...],
    arrays: Mapping[str, Any],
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
    `wd` states. `raw_first_step` asks for a mistake of the Fortran (see `Search`). `as_scipy`
    implies the three switches after it, and a mistake of `scipy.odr` (see `_start._noise`):
    printed digits and counts depend on both. `warn` is told why a result that looks sound may
    not be.
    """
    reporter = Reporter(integer("iprint", scalars), scalars.get("lunerr"), scalars.get("lunrpt"))
    context, problem, state = copy_context(), None, None
    with np.errstate(all="ignore"):
        try:
            problem = Problem(sizes, arrays, scalars)
            problem.along_bounds = along_bounds or as_scipy
            problem.hold_constraint = hold_constraint or as_scipy
            problem.raw_first_step = raw_first_step or as_scipy
            model = make_model(context, problem, Buffers(problem))
            if problem.job.restart:
                state, printing = _work.restore(problem, model)
                reporter.resume(printing, problem.job)
            else:
                fill_defaults(problem)
                state = State(problem)
                _start.begin(problem, model, state, drift=as_scipy)
                reporter.derivative_check(problem, model, state.check)
                _start.halt_on_wrong_derivatives(state.check)
        except _info.Halt as halt:
            reporter.error(halt.info, problem)
            if problem is None or state is None:  # the arguments were refused
                return OdrResult(halt.info, halt.reason, real_array("beta", arrays["beta"]).copy())
            return _collect(halt.info, halt.reason, problem, model, state, reporter)
        state.path.append((state.point.beta, state.point.wss, model.nfev))
        search = Search(problem, model, state)
        reporter.initial(search)
        info, reason = solve(search)
        reporter.final(search, info)
        if as_scipy:
            state.path.clear()  # SciPy's Output has none
        result = _collect(info, reason, problem, model, state, reporter)
        if warn is not None:
            for message in cautions(search, info):
                warn(message)
    return result


def _collect(
    info: int, reason: str, problem: Problem, model: Model, state: State, reporter: Reporter
) -> OdrResult:
    point, work = state.point, model.buffers.work
    eps, xplusd = point.errors(problem), problem.x + point.delta
    _work.store_reals(problem, state, work, eps, xplusd)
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
        sum_square=point.wss,
        sum_square_delta=point.wss_delta,
        sum_square_eps=point.wss_eps,
        rcond=state.rcond,
        niter=state.niter,
        nfev=model.nfev,
        njev=model.njev,
        irank=len(state.dropped),
        idf=state.idf,
        istop=state.istop,
        work=work,
        iwork=_work.integers(problem, model, state, reporter.stored(problem.job)),
        _stalled=bool(state.fault),
        path=_path(state.path),
    )


def _path(rows: list[tuple[list[float], float, int]]) -> SearchPath | None:
    if 0 < len(rows) <= MOST_ROWS:  # nothing to thin, and the recorder would slow a small fit
        points, values, evaluations = map(np.array, zip(*rows, strict=True))
        return SearchPath(points, values, evaluations, np.arange(len(rows)))
    recorder = PathRecorder()
    for row in rows:
        recorder.add(*row)
    return recorder.path()
