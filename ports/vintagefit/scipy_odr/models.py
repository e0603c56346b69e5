"""The ready models of `scipy.odr`."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from vintagefit.scipy_odr._data import Data, Model
from vintagefit.scipy_odr._shapes import Array

__all__ = ["Model", "exponential", "multilinear", "polynomial", "quadratic", "unilinear"]

# Users' pickles refer to the functions below by name, so the names have to stay.


def _ones(count: int, data: Data) -> Array:
    return np.ones(count)


def _with_constant(rows: Any) -> Array:
    rows = np.atleast_2d(rows)
    return np.vstack([np.ones(rows.shape[1]), rows])


def _line(beta: Array, x: Array) -> Any:
    return x * beta[0] + beta[1]


def _line_by_beta(beta: Array, x: Array) -> Array:
    return _with_constant(x)[::-1]


def _line_by_x(beta: Array, x: Array) -> Array:
    return np.full(np.shape(x), beta[0], dtype=float)


def _parabola(beta: Array, x: Array) -> Any:
    return x * (x * beta[0] + beta[1]) + beta[2]


def _parabola_by_beta(beta: Array, x: Array) -> Array:
    return _with_constant([x, x * x])[::-1]


def _parabola_by_x(beta: Array, x: Array) -> Any:
    return 2 * x * beta[0] + beta[1]


def _exponential(beta: Array, x: Array) -> Any:
    return beta[0] + np.exp(beta[1] * x)


def _exponential_by_beta(beta: Array, x: Array) -> Array:
    return _with_constant(x * np.exp(beta[1] * x))


def _exponential_by_x(beta: Array, x: Array) -> Any:
    return beta[1] * np.exp(beta[1] * x)


def _slopes(beta: Array) -> Array:
    return np.asarray(beta, dtype=float)[1:, None]


def _plane(beta: Array, x: Array) -> Any:
    return beta[0] + (_slopes(beta) * x).sum(axis=0)


def _plane_by_beta(beta: Array, x: Array) -> Array:
    return _with_constant(x)


def _plane_by_x(beta: Array, x: Array) -> Array:
    return np.repeat(_slopes(beta), x.shape[-1], axis=1).reshape(x.shape)


def _plane_start(data: Data) -> Array:
    return np.ones(len(np.atleast_2d(data.x)) + 1)


def _powers(beta: Array, x: Array, powers: Array) -> Any:
    return _plane(beta, np.power(x, powers))


def _powers_by_beta(beta: Array, x: Array, powers: Array) -> Array:
    return _with_constant(np.power(x, powers))


def _powers_by_x(beta: Array, x: Array, powers: Array) -> Any:
    return (_slopes(beta) * powers * np.power(x, powers - 1)).sum(axis=0)


def _model(
    functions: tuple[Callable[..., Any], Callable[..., Any], Callable[..., Any]],
    estimate: Callable[[Data], Array],
    texts: tuple[str, str, str],
    extra_args: Sequence[Any] | None = None,
) -> Model:
    meta = dict(zip(("name", "equ", "TeXequ"), texts, strict=True))
    model = Model(*functions, extra_args=extra_args, estimate=estimate, meta=meta)
    model.__doc__ = f"The ready `Model` ``{meta['equ']}``, with derivatives and start values."
    return model


unilinear = _model(
    (_line, _line_by_beta, _line_by_x),
    partial(_ones, 2),
    ("Univariate Linear", "y = B_0 * x + B_1", r"$y = \beta_0 x + \beta_1$"),
)
quadratic = _model(
    (_parabola, _parabola_by_beta, _parabola_by_x),
    partial(_ones, 3),
    ("Quadratic", "y = B_0*x**2 + B_1*x + B_2", r"$y = \beta_0 x^2 + \beta_1 x + \beta_2"),
)
exponential = _model(
    (_exponential, _exponential_by_beta, _exponential_by_x),
    partial(_ones, 2),
    ("Exponential", "y= B_0 + exp(B_1 * x)", r"$y=\beta_0 + e^{\beta_1 x}$"),
)
multilinear = _model(
    (_plane, _plane_by_beta, _plane_by_x),
    _plane_start,
    (
        "Arbitrary-dimensional Linear",
        "y = B_0 + Sum[i=1..m, B_i * x_i]",
        r"$y=\beta_0 + \sum_{i=1}^m \beta_i x_i$",
    ),
)


def polynomial(order: int | Sequence[float]) -> Model:
    """A `Model`: a constant plus the powers 1 to `order` of x, or the powers listed in `order`."""
    powers = np.array(order) if np.ndim(order) else 1 + np.arange(np.asarray(order).item())
    k = powers.size
    texts = (
        "Sorta-general Polynomial",
        f"y = B_0 + Sum[i=1..{k}, B_i * (x**i)]",
        rf"$y=\beta_0 + \sum_{{i=1}}^{{{k}}} \beta_i x^i$",
    )
    functions = (_powers, _powers_by_beta, _powers_by_x)
    return _model(functions, partial(_ones, k + 1), texts, (powers.reshape(k, 1),))


def __getattr__(name: str) -> Any:
    """What SciPy's pickles call the ready models' classes and functions."""
    if name in ("_UnilinearModel", "_QuadraticModel", "_ExponentialModel", "_MultilinearModel"):
        return Model
    for model, names in (
        (unilinear, "_unilin _unilin_fjb _unilin_fjd _unilin_est"),
        (quadratic, "_quadratic _quad_fjb _quad_fjd _quad_est"),
        (exponential, "_exp_fcn _exp_fjb _exp_fjd _exp_est"),
        (multilinear, "_lin_fcn _lin_fjb _lin_fjd _lin_est"),
        (polynomial(1), "_poly_fcn _poly_fjacb _poly_fjacd"),
    ):
        if name in names.split():
            return (model.fcn, model.fjacb, model.fjacd, model.estimate)[names.split().index(name)]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
