"""The data and the model of a fit."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.scipy_odr._errors import BadInput
from vintagefit.scipy_odr._shapes import Array, first_place, floats
from vintagefit_legacy.host.arguments import has_mask, mask_of, without_mask


def stored(value: ArrayLike | None) -> Any:
    """An argument as its attribute holds it: None, a NumPy scalar or an array."""
    if value is None or (type(value) is np.ndarray and value.ndim):
        return value
    if has_mask(value) and (mask := mask_of(value)).any():
        return np.ma.array(without_mask(value), mask=mask)
    return np.asarray(value)[()]


class _Described:
    """Has `meta`, whose entries can be read as attributes."""

    meta: dict[str, Any]

    def set_meta(self, **kwds: Any) -> None:
        """Add entries to `meta`."""
        self.meta.update(kwds)

    def __getattr__(self, attr: str) -> Any:
        try:
            return self.__dict__["meta"][attr]  # no `meta` yet, while being unpickled
        except KeyError:
            raise AttributeError(f"{attr!r} not in metadata") from None


class Data(_Described):
    """Observations and their weights. The observation is the last axis of every array.

    There are n observations of m variables and q responses. An observation that is masked in x
    or y, or has NaN in `we`, is left out with an `OdrWarning`.

    Parameters
    ----------
    x : (n,) or (m, n) array_like
        The explanatory variables.
    y : (n,) or (q, n) array_like, or int
        The responses; for an implicit model, their number q.
    we : scalar, or (n,), (q,), (q, q), (q, n) or (q, q, n) array_like
        Weights of the errors in y, such as 1 / sigma**2, for all observations or for each.
        The shapes with (q, q) hold whole matrices, for errors that are correlated.
    wd : scalar or array_like
        The same for the errors in x, with m in the place of q. A plain 0 stands for 1.
    fix : (m,) or x-shaped array_like
        Zero for each x that has no error.
    meta : dict
        Anything else; its entries can be read as attributes.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike | None = None,
        we: ArrayLike | None = None,
        wd: ArrayLike | None = None,
        fix: ArrayLike | None = None,
        meta: dict[str, Any] | None = None,
    ) -> None:
        self._observe(x, y, fix, meta)
        self.we = stored(we)
        self.wd = stored(wd)

    def _observe(
        self, x: ArrayLike, y: ArrayLike | None, fix: ArrayLike | None, meta: dict[str, Any] | None
    ) -> None:
        self.x = stored(x)
        if not isinstance(self.x, np.ndarray):
            raise ValueError(f"x must be an array of observations, not {type(x).__name__}")
        self.y = stored(y)
        self.fix = stored(fix)
        self.meta = {} if meta is None else meta


class RealData(Data):
    """Observations with standard deviations or covariances, from which the weights follow.

    The standard deviations `sx` and `sy` take the shapes of plain weights in `Data`, and the
    covariances `covx` and `covy` those of matrices. `wd` is ``1 / sx**2`` or the inverse of
    `covx`, and `we` likewise. The other arguments are those of `Data`.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike | None = None,
        sx: ArrayLike | None = None,
        sy: ArrayLike | None = None,
        covx: ArrayLike | None = None,
        covy: ArrayLike | None = None,
        fix: ArrayLike | None = None,
        meta: dict[str, Any] | None = None,
    ) -> None:
        for axis, sigma, covariance in (("x", sx, covx), ("y", sy, covy)):
            if sigma is not None and covariance is not None:
                raise ValueError(f"cannot set both s{axis} and cov{axis}")
        self._observe(x, y, fix, meta)
        self.sx, self.sy, self.covx, self.covy = map(stored, (sx, sy, covx, covy))

    def __getattr__(self, attr: str) -> Any:
        # Not properties: an assigned weight must win, as it does in SciPy.
        if attr not in _AXIS:
            return super().__getattr__(attr)
        axis = _AXIS[attr]
        if (sigma := getattr(self, f"s{axis}")) is not None:
            return _reciprocal_square(floats(f"s{axis}", sigma))
        covariance = getattr(self, f"cov{axis}")
        return None if covariance is None else _inverse(f"cov{axis}", covariance)


_AXIS = {"wd": "x", "we": "y"}


def weights_of(data: Data, name: str) -> dict[str, Any]:
    """`we` or `wd`, and the sigmas if it comes from them. `data` may be any object that has it."""
    found, source = {name: getattr(data, name)}, f"s{_AXIS[name]}"
    if isinstance(data, RealData) and not (name in vars(data) or hasattr(type(data), name)):
        found[source] = getattr(data, source)
    return found


@np.errstate(all="ignore")
def _reciprocal_square(sigma: Array) -> Any:
    return 1.0 / (sigma * sigma)


def _inverse(name: str, covariance: ArrayLike) -> Any:
    matrices = floats(name, covariance)
    if matrices.ndim not in (2, 3) or matrices.shape[0] != matrices.shape[1]:
        raise BadInput(f"{name} has shape {matrices.shape}, but needs (k, k) or (k, k, n)")
    if not np.isfinite(matrices).all():
        raise BadInput(f"{first_place(name, ~np.isfinite(matrices))[0]} is not finite")
    try:
        return np.linalg.inv(matrices.T).T
    except np.linalg.LinAlgError:
        where = f"[:, :, {np.argmin(abs(np.linalg.det(matrices.T)))}]" * (matrices.ndim == 3)
        raise BadInput(f"{name}{where} is singular, so it gives no weights") from None


class Model(_Described):
    """The function to fit.

    Parameters
    ----------
    fcn : callable
        ``fcn(beta, x, *extra_args)`` gives y, of shape (n,) or (q, n).
    fjacb, fjacd : callable
        Its derivatives by beta, (q, p, n), and by x, (q, m, n). Axes of length 1 may be left
        out. They are used only after ``set_job(deriv=2)`` or ``set_job(deriv=3)``.
    extra_args : sequence
        Further arguments of those three.
    estimate : callable
        ``estimate(data)`` gives start values.
    implicit : bool
        Whether the model is ``fcn(beta, x) = 0``, and not ``y = fcn(beta, x)``.
    meta : dict
        Anything else; its entries can be read as attributes.
    """

    def __init__(
        self,
        fcn: Callable[..., Any],
        fjacb: Callable[..., Any] | None = None,
        fjacd: Callable[..., Any] | None = None,
        extra_args: Sequence[Any] | None = None,
        estimate: Callable[[Data], Any] | None = None,
        implicit: int = 0,
        meta: dict[str, Any] | None = None,
    ) -> None:
        self.fcn = fcn
        self.fjacb = fjacb
        self.fjacd = fjacd
        self.extra_args = None if extra_args is None else tuple(extra_args)
        self.estimate = estimate
        self.implicit = implicit
        self.meta = {} if meta is None else meta
