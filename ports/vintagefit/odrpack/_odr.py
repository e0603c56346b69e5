"""ODR, the entry point."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vintagefit.odrpack._call import call
from vintagefit.odrpack._model import Fcn, FcnModel, OriginalFirstStep
from vintagefit.odrpack._result import OdrResult
from vintagefit_legacy.host.arguments import whole_number
from vintagefit_legacy.units import Unit


def odr(
    fcn: Fcn,
    n: int,
    m: int,
    np_: int,
    nq: int,
    beta: ArrayLike,
    y: ArrayLike | None,
    x: ArrayLike,
    delta: ArrayLike | None = None,
    we: ArrayLike | None = None,
    wd: ArrayLike | None = None,
    ifixb: ArrayLike | None = None,
    ifixx: ArrayLike | None = None,
    job: int | None = None,
    ndigit: int | None = None,
    taufac: float | None = None,
    sstol: float | None = None,
    partol: float | None = None,
    maxit: int | None = None,
    iprint: int | None = None,
    lunerr: Unit | None = None,
    lunrpt: Unit | None = None,
    stpb: ArrayLike | None = None,
    stpd: ArrayLike | None = None,
    sclb: ArrayLike | None = None,
    scld: ArrayLike | None = None,
    work: ArrayLike | None = None,
    iwork: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    *,
    along_bounds: bool = False,
) -> OdrResult:
    """Fit a model to data with errors in both x and y, or in y alone, within bounds.

    The arguments are those of ODRPACK95's subroutine ODR. None, a negative number, or an array
    whose first element is negative selects a default. `beta`, `delta`, `work` and `iwork` are
    overwritten if they are writable arrays of float64 (`iwork`: or of int32 or int64). The result
    holds them in any case.

    Parameters
    ----------
    fcn : callable
        The model, ``fcn(n, m, np, nq, ldn, ldm, ldnp, beta, xplusd, ifixb, ifixx, ldifx, ideval,
        f, fjacb, fjacd)``. If the last digit of `ideval` is not 0, it fills ``f[i, l]`` with
        response l at observation i. The middle digit asks for the derivatives by beta in
        ``fjacb[i, k, l]``, and the first for those by x in ``fjacd[i, j, l]``. It returns
        0, a positive number to reject the point, or a negative one to stop the fit.
    n, m, np_, nq : int
        The numbers of observations, explanatory variables, parameters and responses.
    beta : (np,) array_like
        The start values.
    y : (n, nq) array_like
        The responses; not used for an implicit model.
    x, delta : (n, m) array_like
        The explanatory variables, and start values of their errors if `job` asks for them.
    we : (1 or n, 1 or nq, nq) array_like
        Weights of the errors in y, such as 1 / sigma**2; for an implicit model, the first weight
        (penalty) on f.
    wd : (1 or n, 1 or m, m) array_like
        Weights of the errors in x.
    ifixb : (np,) array_like
        Zero for each fixed parameter.
    ifixx : (1 or n, m) array_like
        Zero for each x that has no error.
    job : int
        Five digits choose a restart, your own first `delta`, the covariance, the derivatives and
        the method. The last is 0 for y = f(x), 1 for an implicit model f(x) = 0, and 2 for
        ordinary least squares. The manual's page on ODRPACK95 lists the others.
    ndigit : int
        The number of reliable digits in the model's values; by default estimated.
    taufac, sstol, partol : float
        The limit on the first step, as a fraction of a full (Gauss-Newton) step; and the relative
        changes of the sum of squares, and of the parameters, that count as convergence.
    maxit : int
        The most iterations.
    iprint : int
        Four digits choose the initial report, the iteration report, its frequency, and the final
        report. A report is 0 (none), 1 (short) or 2 (long). The default is 2001.
    lunerr, lunrpt : int, path or stream
        Where errors and reports go; standard output by default, nowhere if 0.
    stpb, stpd, sclb, scld : array_like
        Relative steps for numerical derivatives, and scales (1 / typical size), of beta and of
        delta. They have the shapes of `ifixb` and `ifixx`.
    work, iwork : array_like
        The arrays in which an earlier call stored its fit; needed only to continue (restart) it.
    lower, upper : (np,) array_like
        Bounds, outside which `fcn` is never called.
    along_bounds : bool
        Our addition: find the minimum also where it lies on a bound. By default a step is
        just cut off at the bound, as in the original, and the search can then stop too early.

    Returns
    -------
    OdrResult
        Its code `info` also reports every fault in the arguments that the original detected.

    Raises
    ------
    ValueError
        For NaN or infinity in an argument or in the model's first values, for an `fcn` that
        does not fill `f`, and for a restart from the `work` of another problem.

    Warns
    -----
    RuntimeWarning
        If the search stalled on a bound, could not determine some parameters, or left the
        constraint of an implicit model unmet.

    References
    ----------
    Zwolak, Boggs and Watson (2005), User's Reference Guide for ODRPACK95 Version 1.00.
    """
    given = locals()  # the arguments by name
    sizes = tuple([whole_number(name, given[name]) for name in ("n", "m", "np_", "nq")])
    cautions: list[str] = []
    model = partial(FcnModel, fcn, kinds=(_integer_kind(ifixb), _integer_kind(ifixx)))
    switches = {"along_bounds": along_bounds, "raw_first_step": isinstance(fcn, OriginalFirstStep)}
    result = call(model, sizes, given, given, **switches, warn=cautions.append)
    if result.work.size:
        for name in ("beta", "delta", "work", "iwork"):
            _overwrite(given[name], getattr(result, name))
    for message in cautions:
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return result


def _integer_kind(flags: object) -> type:
    """A compiled FCN reads the caller's own kind of INTEGER."""
    return np.int32 if isinstance(flags, np.ndarray) and flags.dtype == np.int32 else np.int64


def _overwrite(target: object, values: NDArray[Any]) -> None:
    """Write into the leading part of the caller's array, if it can hold the values."""
    if not isinstance(target, np.ndarray) or not target.flags.writeable or target.ndim == 0:
        return
    wide_integers = target.dtype.kind == values.dtype.kind == "i" and target.itemsize >= 4
    if target.dtype == np.float64 or wide_integers:
        values = values.ravel() if target.ndim < values.ndim else values
        target[tuple(map(slice, values.shape))] = values
