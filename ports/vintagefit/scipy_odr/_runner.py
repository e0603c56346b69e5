"""The class that gathers a fit's settings and runs it."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.odrpack._problem import Job
from vintagefit.scipy_odr import _codes
from vintagefit.scipy_odr._callback import Callbacks
from vintagefit.scipy_odr._data import Data, Model, stored, weights_of
from vintagefit.scipy_odr._errors import BadInput, OdrError, OdrWarning
from vintagefit.scipy_odr._gaps import with_stand_ins
from vintagefit.scipy_odr._output import Output
from vintagefit.scipy_odr._shapes import floats, problem_sizes
from vintagefit.scipy_odr._solve import OPTIONS, FileName, solve, start_reports
from vintagefit_legacy.host.arguments import has_mask, mask_of


class ODR:
    """A fit of `model` to `data`. Every argument is kept as an attribute, and read by `run`.

    Parameters
    ----------
    beta0 : (p,) array_like
        The start values; by default those of ``model.estimate``, moved into the bounds.
    delta0 : array_like
        Start values of the errors in x. If `job` is set, it must have ``del_init=1``.
    ifixb, ifixx : array_like
        Zero for each fixed parameter, and for each exact x (by default ``data.fix``).
    job, iprint : int
        Codes for the method and the reports, most easily made with `set_job` and `set_iprint`.
    errfile, rptfile : str
        Files for ODRPACK's error and computation reports, instead of standard output.
    ndigit, taufac, sstol, partol, maxit, stpb, stpd, sclb, scld : optional
        The search's precision, limits, steps and scales, as in
        `vintagefit.odrpack.odr`; `stpd` and `scld` have the shape of x, or (m,).
    work, iwork : ndarray
        Those of an earlier `Output`, to continue that fit.
    overwrite : bool
        Whether report files that exist may be replaced.
    lower, upper : (p,) array_like
        Bounds of the parameters, which SciPy does not have. They may be infinite.
    """

    # For an ODR that SciPy pickled, which has none of these.
    lower: Any = None
    upper: Any = None
    overwrite = False
    _written: Sequence[FileName | None] = ()

    def __init__(
        self,
        data: Data,
        model: Model,
        beta0: ArrayLike | None = None,
        delta0: ArrayLike | None = None,
        ifixb: ArrayLike | None = None,
        ifixx: ArrayLike | None = None,
        job: int | None = None,
        iprint: int | None = None,
        errfile: FileName | None = None,
        rptfile: FileName | None = None,
        ndigit: int | None = None,
        taufac: float | None = None,
        sstol: float | None = None,
        partol: float | None = None,
        maxit: int | None = None,
        stpb: ArrayLike | None = None,
        stpd: ArrayLike | None = None,
        sclb: ArrayLike | None = None,
        scld: ArrayLike | None = None,
        work: ArrayLike | None = None,
        iwork: ArrayLike | None = None,
        overwrite: bool = False,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
    ) -> None:
        self.data, self.model = data, model
        self.beta0 = _estimate(model, data, lower, upper) if beta0 is None else stored(beta0)
        self.delta0 = stored(delta0)
        self.ifixb, self.ifixx = stored(ifixb), stored(data.fix if ifixx is None else ifixx)
        self.job, self.iprint = job, iprint
        self.errfile, self.rptfile, self.overwrite = errfile, rptfile, overwrite
        self.ndigit, self.taufac, self.maxit = ndigit, taufac, maxit
        self.sstol, self.partol = sstol, partol
        self.stpb, self.stpd = stored(stpb), stored(stpd)
        self.sclb, self.scld = stored(sclb), stored(scld)
        self.work, self.iwork = stored(work), stored(iwork)
        self.lower, self.upper = stored(lower), stored(upper)
        self.output: Output | None = None
        if delta0 is not None and job is None:
            self.set_job(del_init=1)
        if model.implicit:
            self.set_job(fit_type=1)
        self._check()

    def _check(self) -> None:
        """Try each callback once, so that a wrong shape is reported where it was set up."""
        beta, x = floats("beta0", self.beta0), floats("x", self.data.x)
        sizes = problem_sizes(beta, x, self.data.y, implicit=bool(self.model.implicit))
        if self.delta0 is not None and self.delta0.shape != x.shape:
            raise BadInput(f"delta0 has shape {self.delta0.shape}, but x has {x.shape}")
        if has_mask(self.data.x) and x.size:
            x = with_stand_ins(x, mask_of(self.data.x))
        if x.size == 0:
            warnings.warn("the data are empty, so run() will fail", OdrWarning, stacklevel=3)
        else:
            Callbacks(sizes, self.model).check_shapes(beta, x)

    def set_job(
        self,
        fit_type: int | None = None,
        deriv: int | None = None,
        var_calc: int | None = None,
        del_init: int | None = None,
        restart: int | None = None,
    ) -> None:
        """Choose the method. A setting that is left out, or out of range, stays as it is.

        Parameters
        ----------
        fit_type : {0, 1, 2}
            Errors in x and y; an implicit model; or errors in y alone (ordinary least squares).
        deriv : {0, 1, 2, 3}
            Derivatives by forward or central differences; or the model's, checked or unchecked.
        var_calc : {0, 1, 2}
            The covariance from fresh derivatives, from the last iteration's, or not at all.
        del_init : {0, 1}
            The errors in x start at zero, or at `delta0` or the first elements of `work`.
        restart : {0, 1}
            A new fit, or the one in `work` and `iwork`.
        """
        for digit, value in (
            (_codes.METHOD, fit_type),
            (_codes.DERIVATIVES, deriv),
            (_codes.COVARIANCE, var_calc),
            (_codes.DELTA, del_init),
            (_codes.RESTART, restart),
        ):
            self.job = digit.put(self.job, value)

    def set_iprint(
        self,
        init: int | None = None,
        so_init: int | None = None,
        iter: int | None = None,
        so_iter: int | None = None,
        iter_step: int | None = None,
        final: int | None = None,
        so_final: int | None = None,
    ) -> None:
        """Choose the initial, iteration and final reports: 0 none, 1 short, 2 long.

        They go to `rptfile`, or without one to standard output. The ``so_`` arguments ask for
        a copy on standard output. Every `iter_step`-th iteration is reported; none if it is 0.
        """
        if self.rptfile is None and (so_init, so_iter, so_final) != (None, None, None):
            raise OdrError("no rptfile specified, cannot output to stdout twice")
        iprint = _codes.FREQUENCY.put(self.iprint, iter_step)
        iprint = _codes.with_report(iprint, _codes.INITIAL, init, so_init)
        iprint = _codes.with_report(iprint, _codes.ITERATION, iter, so_iter)
        self.iprint = _codes.with_report(iprint, _codes.FINAL, final, so_final)

    def run(self) -> Output:
        """Make the fit. The result is also kept as `output`."""
        job = Job(self.job or 0)
        given = {name: getattr(self, name) for name in OPTIONS}
        given |= weights_of(self.data, "we")
        if job.orthogonal:
            given |= weights_of(self.data, "wd")
        given["work"] = self.work if job.restart or self.delta0 is None else self.delta0
        given |= {"iwork": self.iwork, "beta0": self.beta0, "y": self.data.y, "x": self.data.x}
        if self.errfile is not None or self.rptfile is not None:
            files = [self.errfile, self.rptfile]
            append = [] if self.overwrite and not job.restart else self._written
            start_reports(files, append=append, overwrite=self.overwrite)
            self._written = files
        self.output = Output(solve(self.model, given))
        return self.output

    def restart(self, iter: int | None = None) -> Output:
        """Continue the last fit for at most `iter` more iterations; 10 by default.

        As in SciPy the settings for this stay, so every later `run` restarts from the same point.
        """
        if (work := getattr(self.output, "work", None)) is None:
            raise OdrError("cannot restart: run() has not been called before")
        self.work, self.iwork = work, getattr(self.output, "iwork", None)
        self.job, self.maxit = _codes.RESTART.put(self.job, 1), iter
        return self.run()


def _estimate(model: Model, data: Data, lower: ArrayLike | None, upper: ArrayLike | None) -> Any:
    if model.estimate is None:
        raise ValueError("must specify beta0 or provide an estimator with the model")
    beta = stored(model.estimate(data))
    for name, bound, limit in (("lower", lower, np.fmax), ("upper", upper, np.fmin)):
        if bound is not None and np.shape(bound) == np.shape(beta):  # else `run` refuses it
            beta = limit(beta, floats(name, bound))
    return beta
