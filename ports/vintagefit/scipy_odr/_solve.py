"""One fit, from SciPy's arguments to its result tuple."""

import os
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.odrpack import dwinf
from vintagefit.odrpack._problem import Job
from vintagefit.scipy_odr import _shapes
from vintagefit.scipy_odr._attempt import attempt
from vintagefit.scipy_odr._callback import Callbacks
from vintagefit.scipy_odr._data import Model
from vintagefit.scipy_odr._errors import BadInput, OdrError, OdrWarning
from vintagefit.scipy_odr._gaps import Gaps
from vintagefit.scipy_odr._output import details
from vintagefit.scipy_odr._shapes import Array, Sizes, floats, weights

FileName: TypeAlias = str | os.PathLike[str]

_BY_PARAMETER = ("ifixb", "stpb", "sclb", "lower", "upper")
_BY_VARIABLE = ("ifixx", "stpd", "scld")
_SCALARS = ("ndigit", "taufac", "sstol", "partol", "maxit", "job")
OPTIONS = (*_BY_PARAMETER, *_BY_VARIABLE, *_SCALARS, "iprint", "errfile", "rptfile")

# By the first digit of INFO. SciPy returns these without a word, often at the start values.
_FAILED = (4, 6)
_STOPPED_BY_USER = 5


def odr(
    fcn: Callable[..., Any],
    beta0: ArrayLike | None = None,
    y: ArrayLike | None = None,
    x: ArrayLike | None = None,
    we: ArrayLike | None = None,
    wd: ArrayLike | None = None,
    fjacb: Callable[..., Any] | None = None,
    fjacd: Callable[..., Any] | None = None,
    extra_args: Sequence[Any] | None = None,
    ifixb: ArrayLike | None = None,
    ifixx: ArrayLike | None = None,
    job: int = 0,
    iprint: int = 0,
    errfile: FileName | None = None,
    rptfile: FileName | None = None,
    ndigit: int = 0,
    taufac: float = 0.0,
    sstol: float = -1.0,
    partol: float = -1.0,
    maxit: int = -1,
    stpb: ArrayLike | None = None,
    stpd: ArrayLike | None = None,
    sclb: ArrayLike | None = None,
    scld: ArrayLike | None = None,
    work: ArrayLike | None = None,
    iwork: ArrayLike | None = None,
    full_output: int = 0,
    *,
    initbeta: ArrayLike | None = None,
) -> tuple[Any, ...]:
    """Make a fit in one call, with the arguments of `Model`, `Data` and `ODR`.

    Returns ``(beta, sd_beta, cov_beta)``, and with `full_output` also a dict of the other
    attributes of `Output`. `initbeta` is another name that SciPy accepts for `beta0`.
    """
    beta0 = initbeta if beta0 is None else beta0
    given = dict(locals())
    if beta0 is None or y is None or x is None:
        raise TypeError("odr() needs fcn, beta0, y and x")
    restart = Job(job).restart
    start_reports([errfile, rptfile], append=[errfile, rptfile] * restart, overwrite=False)
    output = solve(Model(fcn, fjacb, fjacd, extra_args), given)
    return output if full_output else output[:3]


def start_reports(
    names: Iterable[FileName | None], *, append: Sequence[FileName | None], overwrite: bool
) -> None:
    """Create the report files, other than those in `append`."""
    new = {os.path.abspath(name) for name in names if name is not None and name not in append}
    for path in new:
        if not overwrite and os.path.isfile(path):
            raise OdrError(f"{path} exists; remove it, or use ODR(..., overwrite=True)")
    for path in new:
        open(path, "w").close()


def solve(model: Model, given: dict[str, Any]) -> tuple[Array, Array, Array, dict[str, Any]]:
    """`given` has the other arguments of `odr`."""
    job, y = Job(given["job"] or 0), given["y"]
    beta, x = floats("beta0", given["beta0"]), floats("x", given["x"])
    sizes = _shapes.problem_sizes(beta, x, y, implicit=job.implicit)
    if job.user_derivatives and (model.fjacb is None or (job.orthogonal and model.fjacd is None)):
        raise BadInput("need fjacb and fjacd to calculate derivatives")
    callbacks, gaps = Callbacks(sizes, model), None
    arguments = _convert(given, job, sizes)
    arguments |= {"beta": beta, "x": x.T, "y": None if job.implicit else floats("y", y).T}
    while True:
        try:
            result, cautions = attempt(callbacks, sizes, job, arguments)
            break
        except ValueError as error:
            if callbacks.raised:
                raise
            refusal = str(error)
        # The solver refuses what is not finite before its first step; only then are gaps sought.
        if gaps or not (gaps := Gaps(sizes, job, given, arguments)).found:
            raise BadInput(gaps.fault() or refusal)
        gaps.wrap(callbacks)

    if gaps and (left_out := gaps.warning()):
        cautions.insert(0, left_out)
    kind = result.info // 10000
    if kind in _FAILED:
        cautions.append(f"the fit failed: {result.stop_reason}")
    elif kind and kind != _STOPPED_BY_USER:
        reason = f"{result.stop_reason} (ODRPACK's info is {result.info})"
        reason += _shapes.TRANSPOSED if sizes.n < min(sizes.m, sizes.p) else ""
        raise BadInput((gaps and gaps.fault()) or reason)
    for caution in cautions:
        warnings.warn(caution, OdrWarning, _caller_level())
    leading = arguments["we"].shape[:2] if "we" in arguments and not job.implicit else (1, 1)
    more = details(result, sizes.p, dwinf(*sizes, *leading, job.orthogonal))
    if gaps:
        gaps.restore(result.beta, more)
    return result.beta, result.sd_beta, result.cov_beta, more


def _convert(given: dict[str, Any], job: Job, sizes: Sizes) -> dict[str, Any]:
    """ODRPACK95's optional arguments."""
    n, m, p, q = sizes
    found = {"lunerr": given["errfile"], "lunrpt": given["rptfile"], "iprint": given["iprint"] or 0}
    for name, value in given.items():
        if value is None:
            continue
        if name in _BY_PARAMETER:
            found[name] = _shapes.per_parameter(name, value, sizes)
        elif name in _BY_VARIABLE:
            found[name] = _shapes.per_variable(name, value, sizes)
        elif name in _SCALARS:
            found[name] = value
        elif name == "we":
            found["we"] = floats(name, value) if job.implicit else weights(name, value, n, q)
        elif name == "wd" and job.orthogonal:
            found[name] = weights(name, value, n, m)
    for name, indicators in (("stpb", "ifixb"), ("stpd", "ifixx")):
        if name in found:
            unchecked = job.user_derivatives and not job.checked
            unused = unchecked or _shapes.fixed(found.get(indicators))
            found[name] = _shapes.steps(found[name], unused)
    work, iwork = given["work"], given["iwork"]
    if job.restart:
        if work is None or iwork is None:
            raise BadInput("need to input work and iwork arrays to restart")
        unbounded = [-sys.float_info.max] * p + [sys.float_info.max] * p + [0.0]
        found["work"] = np.concatenate([floats("work", work)[:-1], unbounded])
        found["iwork"] = np.concatenate([floats("iwork", iwork), np.zeros(p)])
        # Given again, because a longer work array would hide the end that holds them.
        found.setdefault("lower", unbounded[:p])
        found.setdefault("upper", unbounded[p:-1])
    elif job.user_delta:
        if work is None or np.size(work) < n * m:
            raise BadInput("need delta0, or a work array that starts with it, to initialize delta")
        found["delta"] = floats("work", work).ravel()[: n * m].reshape(m, n).T
    return found


def _caller_level() -> int:
    """The stack level of the first caller outside this package."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    return level
