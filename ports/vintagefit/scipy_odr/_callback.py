"""SciPy's three callbacks as ODRPACK95's model."""

from contextvars import Context

import numpy as np

from vintagefit.odrpack._model import Buffers, Model, Rejected
from vintagefit.odrpack._problem import Problem
from vintagefit.scipy_odr._data import Model as UserModel
from vintagefit.scipy_odr._errors import OdrStop
from vintagefit.scipy_odr._shapes import Array, Sizes, model_output

_FLOAT = np.dtype(np.float64)


class Callbacks:
    """`raised` tells an exception of the user's own from one of the solver's."""

    def __init__(self, sizes: Sizes, model: UserModel) -> None:
        n, m, p, q = sizes
        self.raised = False
        self.extra = () if model.extra_args is None else tuple(model.extra_args)
        self.shapes = {"fcn": (q, n) if q > 1 else (n,), "fjacb": (q, p, n), "fjacd": (q, m, n)}
        self.functions = {name: getattr(model, name) for name in self.shapes}

    def check_shapes(self, beta: Array, x: Array) -> None:
        x = x[0] if x.ndim == 2 and len(x) == 1 else x
        for name, function in self.functions.items():
            if function is not None:
                model_output(name, function(beta.copy(), x.copy(), *self.extra), self.shapes[name])


class CallbackModel(Model):
    def __init__(
        self, callbacks: Callbacks, context: Context, problem: Problem, buffers: Buffers
    ) -> None:
        super().__init__(context, problem, buffers)
        self._callbacks = callbacks
        self._x = self.xplusd[0] if problem.m == 1 else self.xplusd

    def _call(self, name: str, beta: list[float]) -> Array:
        callbacks, function = self._callbacks, self._callbacks.functions[name]
        try:
            # A copy of x, because SciPy lets a model work on it in place.
            value = self._run(function, np.array(beta), self._x.copy(), *callbacks.extra)
            shape = callbacks.shapes[name]
            if type(value) is np.ndarray and value.shape == shape and value.dtype is _FLOAT:
                return value
            return model_output(name, value, shape)
        except OdrStop:
            raise Rejected(-1) from None
        except BaseException:
            callbacks.raised = True
            raise

    def values(self, beta: list[float], purpose: int) -> Array:
        values = self._call("fcn", beta)
        self.nfev += 1
        return values if values.ndim == 2 else values[None]

    def derivatives(self, beta: list[float]) -> None:
        self.fjacb[...] = self._call("fjacb", beta)
        if self._problem.job.orthogonal:
            self.fjacd[...] = self._call("fjacd", beta)
        self.njev += 1
