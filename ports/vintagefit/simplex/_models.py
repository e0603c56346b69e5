"""The user's routines: TEMPLATE for MINSUM and UFUN for MINFUN (section 3)."""

import inspect
import os
from copy import copy
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.simplex._data import Data, read_data
from vintagefit.simplex._numbers import GUARD, Array, returned_number, vector
from vintagefit.simplex._stored import FileName
from vintagefit_legacy.host.arguments import real_array, whole_number, within
from vintagefit_legacy.host.source import run_source

_ORIGINAL_LENGTH = 50  # of AUX and PARS
_ARGUMENTS = {
    "initm": "n, aux, naux, x, yobs, nvar, ndat",
    "pred": "xo, nvar, pars, n, aux, naux, icase, ndat",
    "term": "yo, yp, xo, nvar, pars, n, aux, naux, icase, ndat",
    "res": "yo, yp, xo, nvar, pars, n, aux, naux, icase, ndat",
    "summar": "aux, naux, x, yobs, ndat, nvar, pars, n, ypred, term, resid, f, nf, ni, nr",
    "ufun": "f, pars, n, nf",
}


def routines(model: object, required: str, **units: object) -> SimpleNamespace:
    """The routines of a file, module or object under their lower-case names, and their `sources`.

    A lone function is taken for the required routine. A UFUN that asks for `common` gets one of
    its own, whose `read`, `out` and `folder` may be given as `units`.
    """
    if isinstance(model, str | os.PathLike):
        model = run_source(model)
    found = {name: getattr(model, name, getattr(model, name.upper(), None)) for name in _ARGUMENTS}
    if found[required] is None and callable(model):
        found[required] = model
    if not callable(main := found[required]):
        other = {"pred": ("ufun", "minfun"), "ufun": ("pred", "minsum")}[required]
        hint = f"; its {other[0]} is for {other[1]}" if found[other[0]] else ""
        raise ValueError(f"the model needs a function {required}({_ARGUMENTS[required]}){hint}")
    if required == "ufun" and not _takes("ufun", main) and _takes("ufun", main, common=None):
        units = {"read": input, "out": None, "folder": Path()} | units
        found["ufun"] = partial(main, common=SimpleNamespace(**units))
    for name, routine in found.items():
        used = routine is not None and (name == "ufun") == (required == "ufun")
        if used and not _takes(name, routine):
            raise ValueError(f"the model's {name} must be {name}({_ARGUMENTS[name]})")
    vectorized = getattr(model, "vectorized", getattr(model, "VECTORIZED", False))
    # The sources are the model's file, and those in which its routines stand.
    plain: list[Any] = [r.func if isinstance(r, partial) else r for r in found.values()]
    files = [r.__code__.co_filename for r in plain if hasattr(r, "__code__")]
    sources = frozenset(filter(None, [*files, getattr(model, "__file__", None)]))
    return SimpleNamespace(**found, vectorized=bool(vectorized), sources=sources)


def _takes(name: str, routine: Any, **keywords: object) -> bool:
    try:
        inspect.signature(routine).bind(*_ARGUMENTS[name].split(), **keywords)
    except TypeError:
        return False
    except ValueError:
        pass  # compiled functions may not tell their arguments
    return True


def _returned_count(name: str, value: Any) -> int:
    """A wrong type is here a fault in the model, not in the call."""
    if not hasattr(value, "__index__") or np.ndim(value):
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    return whole_number(name, value, 0)


def _parameter_count(given: int | None, returned: Any, routine: str) -> int:
    """N, or 0 while neither the caller nor the model has set it."""
    asked = 0 if given is None else whole_number("N", given, 1)
    count = 0 if returned is None else _returned_count(f"the N that {routine} returns", returned)
    if asked and count and asked != count:
        raise ValueError(f"the model's {routine} sets N = {count}, not {asked}")
    return count or asked


def _parameters(pars: ArrayLike, n: int) -> Array:
    array = real_array("the point", pars)
    if array.ndim != 1 or (n and array.size != n):
        raise ValueError(f"the model has {n} parameter(s), but the point has {array.size}")
    return array


def _returned_array(values: Any, routine: str) -> Array:
    if values is None:
        raise ValueError(f"{routine} returns nothing; it must return its values")
    return real_array(f"what {routine} returns", values)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A model's predictions and residuals at one set of parameters, from `Template.evaluate`.

    Attributes
    ----------
    pars
        The parameters.
    f
        The sum of the terms, or 1e30 after an overflow.
    ypred, term, resid
        For each data point: the prediction, its term in the sum, and the residual.
    """

    pars: Array
    f: float
    ypred: Array
    term: Array
    resid: Array

    @property
    def normalized(self) -> Array:
        """The residuals less their mean, divided by their standard deviation."""
        with np.errstate(all="ignore"):
            return np.asarray((self.resid - self.resid.mean()) / (self.resid.std() or 1.0))


class Template:
    """A model with its data, as a function to minimize: `template(pars)` is the sum of squares.

    If the model defines `term`, its values are summed in place of the squared residuals.

    Parameters
    ----------
    model
        A Python file, module or object with the routine `pred`, and optionally `initm`, `term`,
        `res` and `summar`, as in `original.template`; or `pred` alone. If it has
        `vectorized = True`, `pred`, `term` and `res` are called once with all data points.
    data
        The observations, or the name of a data file.
    n
        The number of parameters, if `initm` does not return it.

    Attributes
    ----------
    data, n, aux, naux
        The data, the number of parameters (0 if unknown), and the model's own constants with their
        number, all as `initm` left them.
    """

    def __init__(self, model: object, data: Data | FileName, *, n: int | None = None) -> None:
        self._model = routines(model, "pred")
        if not isinstance(data, Data | str | os.PathLike):
            raise TypeError("the data must be a file name or a Data(x, yobs)")
        self._use(data if isinstance(data, Data) else read_data(data))
        self.aux: Array = np.zeros(_ORIGINAL_LENGTH)
        self.naux = 0
        self.n = _parameter_count(n, self._initm(n or 0), "initm")

    def _use(self, data: Data) -> None:
        self.data = Data(data.x, data.yobs)  # a copy, which INITM may transform
        self._inputs = (data._file, *self._model.sources)
        self._cases = np.arange(1, data.ndat + 1)

    def _initm(self, n: int) -> Any:
        if self._model.initm is None:
            return None
        data = self.data
        answer = self._model.initm(n, self.aux, 0, data.x, data.yobs, data.nvar, data.ndat)
        if not isinstance(answer, tuple):
            return answer
        if len(answer) != 2:
            raise ValueError("the model's initm must return n, (n, naux) or (n, aux)")
        if np.ndim(answer[1]):
            self.aux = real_array("the AUX that initm returns", answer[1]).copy()
            self.naux = len(self.aux)
        else:
            name = "the NAUX that initm returns"
            self.naux = within(name, _returned_count(name, answer[1]), 0, len(self.aux))
        return answer[0]

    def _with_data(self, data: Data) -> "Template":
        """The same model and auxiliary parameters on other data; INITM is not called."""
        other = copy(self)
        other.aux = self.aux.copy()
        other._use(data)
        return other

    def __call__(self, pars: ArrayLike) -> float:
        point = _parameters(pars, self.n)
        with np.errstate(all="ignore"):
            try:
                total = self._sum(point)
            except OverflowError:
                return GUARD
        return total if total < GUARD else GUARD

    def _sum(self, pars: Array) -> float:
        data, aux, naux = self.data, self.aux, self.naux
        if self._model.vectorized:
            ypred = self._each("pred", data.x, pars)
            return float(self._each("term", data.x, pars, data.yobs, ypred).sum())
        pred, term = self._model.pred, self._model.term or self._square
        nvar, ndat, n = data.nvar, data.ndat, len(pars)
        total = 0.0
        for icase, (xo, yo) in enumerate(zip(data.x.T, data.yobs.tolist(), strict=True), 1):
            rest = (xo, nvar, pars, n, aux, naux, icase, ndat)
            yp = returned_number(pred(*rest), "the model's pred")
            total += returned_number(term(yo, yp, *rest), "the model's term")
            if not total < GUARD:
                break
        return float(total)

    def _res(self, yo: Any, yp: Any, *rest: Any) -> Any:
        if (res := self._model.res) is None:
            return yo - yp
        check = _returned_array if self._model.vectorized else returned_number
        return check(res(yo, yp, *rest), "the model's res")

    def _square(self, *arguments: Any) -> Any:
        return self._res(*arguments) ** 2

    def _each(self, name: str, x: Array, pars: Array, *responses: Array) -> Array:
        """The value of `pred`, `term` or `res` at every column of x."""
        routine = self._res if name == "res" else getattr(self._model, name) or self._square
        (nvar, ndat), source = x.shape, f"the model's {name}"
        common = (nvar, pars, len(pars), self.aux, self.naux)
        if self._model.vectorized:
            cases = self._cases if x is self.data.x else np.arange(1, ndat + 1)
            values = _returned_array(routine(*responses, x, *common, cases, ndat), source)
            if values.shape == (ndat,):
                return values
            if values.ndim == 0 and name == "pred":
                return np.full(ndat, values)
            raise ValueError(
                f"the model is vectorized, so its {name} must return {ndat} values, "
                f"one for each data point, not the shape {values.shape}"
            )
        values = np.empty(ndat)
        for i, arguments in enumerate(zip(*responses, x.T, strict=True)):
            try:
                values[i] = returned_number(routine(*arguments, *common, i + 1, ndat), source)
            except OverflowError:
                values[i] = np.inf
        return values

    def predict(self, pars: ArrayLike, x: ArrayLike | None = None) -> Array:
        """The predictions at the data, or at another `x` of shape (variables, points)."""
        at = self.data.x if x is None else np.array(real_array("x", x), ndmin=2)
        if at.ndim != 2 or len(at) != self.data.nvar:
            raise ValueError(f"x must have {self.data.nvar} row(s), one for each variable")
        with np.errstate(all="ignore"):
            return self._each("pred", at, vector(pars, "the point", self.n or None)).copy()

    def evaluate(self, pars: ArrayLike) -> Evaluation:
        """The predictions, terms and residuals at a point."""
        point = vector(pars, "the point", self.n or None)
        data, ypred = self.data, self.predict(point)
        with np.errstate(all="ignore"):
            term = self._each("term", data.x, point, data.yobs, ypred).copy()
            resid = self._each("res", data.x, point, data.yobs, ypred).copy()
            total = float(term.sum())
        return Evaluation(point, total if total < GUARD else GUARD, ypred, term, resid)

    def summarize(self, pars: ArrayLike, *, nf: int = 0, ni: int = 0, nr: int = 0) -> Evaluation:
        """Evaluate, and call the model's `summar` with a search's calls, iterations, restarts."""
        at, data = self.evaluate(pars), self.data
        if self._model.summar is not None:
            self._model.summar(
                *(self.aux, self.naux, data.x, data.yobs, data.ndat, data.nvar),
                *(at.pars, len(at.pars), at.ypred, at.term, at.resid, at.f, nf, ni, nr),
            )
        return at


class UserFunction:
    """A routine `ufun(f, pars, n, nf)` in MINFUN's form, as a plain `function(pars)`.

    `nf` tells `ufun` what to do: 0 to initialize, a count of the calls to return the value at
    `pars`, and -1 to print a summary.

    Parameters
    ----------
    model
        A Python file, module or object with `ufun`, or that function. It is initialized here, and
        may then return the number of parameters. With a fifth argument `common`, it gets an
        object in which to keep values between calls; see `original.ufun`.
    n
        The number of parameters, if `ufun` does not return it.

    Attributes
    ----------
    n
        The number of parameters, or 0 if it is unknown.
    """

    def __init__(self, model: object, *, n: int | None = None) -> None:
        found = routines(model, "ufun")
        self._ufun, self._inputs = found.ufun, tuple(found.sources)
        self._nf = 0  # a search sets it to its own counter
        answer = self._ufun(0.0, np.ones(n or _ORIGINAL_LENGTH), n or 0, 0)
        # A UFUN with nothing to initialize may ignore NF, and then it returns F.
        count = None if isinstance(answer, float | np.floating) else answer
        self.n = _parameter_count(n, count, "ufun")

    def __call__(self, pars: ArrayLike) -> float:
        point = _parameters(pars, self.n)
        self._nf += 1
        with np.errstate(all="ignore"):
            value = self._ufun(0.0, point, len(point), self._nf)
        return float(returned_number(value, "the model's ufun"))

    def summarize(self, pars: ArrayLike, f: float) -> None:
        """Let `ufun` print its summary of the point `pars`, whose value is `f`."""
        point = vector(pars, "the point", self.n or None)
        self._ufun(f, point, len(point), -1)
