"""Fits whose input has values that are missing, or not finite where that does no harm.

The solver takes finite numbers only. So a missing observation gets the weight zero, which also
keeps it out of the degrees of freedom, and each unusable value a stand-in. No array is
shortened, since a model may hold others of the same length.
"""

from functools import partial
from typing import Any

import numpy as np

from vintagefit.odrpack._problem import Job
from vintagefit.scipy_odr._callback import Callbacks
from vintagefit.scipy_odr._shapes import Array, Sizes, first_place, fixed, floats, model_output
from vintagefit_legacy.host.arguments import mask_of

_LISTED = 8
_SIGMAS = {"we": "sy", "wd": "sx"}


def with_stand_ins(x: Array, holes: Any) -> Array:
    """x, with each variable's first usable value in its holes: the model is defined there."""
    usable = np.isfinite(x) & ~holes
    first = np.take_along_axis(np.where(usable, x, 1.0), usable.argmax(-1)[..., None], -1)
    return np.where(holes, first, x)


class Gaps:
    """`given` has the caller's arguments, and `arrays` the solver's, which are mended in place."""

    def __init__(
        self, sizes: Sizes, job: Job, given: dict[str, Any], arrays: dict[str, Any]
    ) -> None:
        n, m, _, q = sizes
        self._given, self._sizes = given, sizes
        self._missing = self._idle = self._void = self._no_y = np.zeros((q, n), dtype=bool)
        if not job.implicit:  # which has no weights for single observations
            self._leave_out(arrays)
        self._gone = self._missing.all(axis=0)
        self._exact = np.broadcast_to(fixed(arrays.get("ifixx")), (n, m)).T
        needless: Any = False
        if "wd" in arrays and arrays["wd"].shape[1] == 1:  # the weight of an exact x is not used
            needless = ~np.isfinite(arrays["wd"]) & self._exact.T[:, None]
            arrays["wd"] = np.where(needless, 1.0, arrays["wd"]) if needless.any() else arrays["wd"]
        if "wd" in arrays and len(arrays["wd"]) == n:
            arrays["wd"] = arrays["wd"][np.where(self._gone, self._gone.argmin(), np.arange(n))]

        x = arrays["x"].T.reshape(m, n)
        self._no_x = ~np.isfinite(x) & self._gone
        self._x = x = with_stand_ins(x, self._no_x)
        # Ordinary least squares only hands x to the model, as any fit does a fixed parameter.
        self._passed_x = ~np.isfinite(x) & (not job.orthogonal)
        arrays["x"] = with_stand_ins(x, self._passed_x).T
        self._beta = beta = arrays["beta"]
        self._passed_beta = ~np.isfinite(beta) & fixed(arrays.get("ifixb"))
        arrays["beta"] = np.where(self._passed_beta, 1.0, beta)
        self.found = any(map(np.any, (self._idle, self._passed_x, self._passed_beta, needless)))

    def _leave_out(self, arrays: dict[str, Any]) -> None:
        n, m, _, q = self._sizes
        we = arrays.get("we", np.ones((1, 1, q)))
        we = abs(we) if we.item(0) < 0 else we
        masked = mask_of(self._given["y"]).reshape(q, n)
        masked = masked | mask_of(self._given["x"]).reshape(m, n).any(axis=0)
        missing = np.isnan(we) | masked.T[:, None] if masked.any() else np.isnan(we)
        if we.shape[1] > 1:  # a full matrix ties the responses together
            missing = missing.any(axis=(1, 2), keepdims=True)
        if missing.any():
            we = arrays["we"] = np.where(missing, 0.0, we)
        self._missing = np.broadcast_to(missing[:, 0].T, (q, n))
        self._idle = np.broadcast_to(~we.any(axis=1).T, (q, n))
        y = arrays["y"].T.reshape(q, n)
        self._no_y = self._missing & ~np.isfinite(y)
        arrays["y"] = np.where(self._no_y, 0.0, y).T

    def wrap(self, callbacks: Callbacks) -> None:
        """Keep the stand-ins from the model, and from the solver what has no weight."""
        functions = callbacks.functions.copy()

        def call(name: str, beta: Array, x: Array, *extra: Any) -> Array:
            np.copyto(beta, self._beta, where=self._passed_beta)
            np.copyto(np.atleast_2d(x), self._x, where=self._passed_x)
            values = model_output(name, functions[name](beta, x, *extra), callbacks.shapes[name])
            void = ~np.isfinite(values) & (self._idle if name == "fcn" else self._idle[:, None])
            if name == "fcn":
                self._void = void
            return np.where(void, 0.0, values).reshape(values.shape)

        callbacks.functions = {name: partial(call, name) for name in functions}

    def restore(self, beta: Array, details: dict[str, Any]) -> None:
        """Take the stand-ins out of the results."""
        np.copyto(beta, self._beta, where=self._passed_beta)
        no_value = self._void | self._no_x.any(axis=0)
        for name, value, places in (
            ("xplus", self._x, self._passed_x),
            ("xplus", np.nan, self._no_x),
            ("y", np.nan, no_value),
            ("eps", np.nan, no_value | self._no_y),
        ):
            details[name] = np.where(places, value, details[name]).reshape(details[name].shape)

    def warning(self) -> str | None:
        places = np.flatnonzero(self._missing.any(axis=0)).tolist()
        if not places:
            return None
        listed = ", ".join(map(str, places[:_LISTED])) + ", ..." * (len(places) > _LISTED)
        wholly = "left out" if len(places) == self._gone.sum() else "left out, wholly or in part,"
        return (
            f"{len(places)} of {self._sizes.n} observations were {wholly} because they are "
            f"masked or have NaN in {self._source('we')} (index {listed})"
        )

    def _source(self, name: str) -> str:
        """The argument that the caller gave for `name`."""
        return _SIGMAS[name] if self._given.get(_SIGMAS.get(name, "")) is not None else name

    def fault(self) -> str | None:
        """The first value that cannot be excused, with the indices that the caller knows."""
        if self._gone.all() and self._gone.size:
            return f"every observation is masked or has NaN in {self._source('we')}"
        for name in ("y", "we", "wd", "x", "beta0", "stpb", "stpd", "sclb", "scld"):
            if self._given.get(name) is None:
                continue
            values = floats(name, self._given[name])
            wrong = np.isinf(values) if name == "we" else ~np.isfinite(values)
            if name == "y" and values.ndim:
                wrong &= ~self._missing.reshape(values.shape)
            elif name in ("we", "wd", "x") and values.shape[-1:] == self._gone.shape:
                wrong &= ~self._gone
            if name == "wd":  # one weight may serve a place, a variable, or all
                shared = (self._exact, self._exact.all(axis=1), self._exact.all())
                wrong &= ~next(
                    (e.reshape(wrong.shape) for e in shared if e.size == wrong.size), np.False_
                )
            if wrong.any():
                return self._describe(name, wrong)
        return None

    def _describe(self, name: str, wrong: Any) -> str:
        source = self._source(name)
        place, index = first_place(source, wrong)
        value = floats(source, self._given[source])[index]
        if mask_of(self._given[source])[index]:
            return f"{place} is masked, but the fit needs it; fill it in, or remove the observation"
        if source == name:
            return f"{place} is {value}, but it must be finite"
        need = "positive" if value == 0 or np.isnan(value) else "large enough to square"
        remedy = "; mark an exact x with fix=0" * (source == "sx")
        return f"{place} is {value}, but a standard deviation must be {need}{remedy}"
