"""Finding the user's routines in a file, a module or an object."""

import inspect
import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TextIO

from vintagefit_legacy.host.source import run_source

_ARGUMENTS = {
    "initm": "n, aux, naux, x, yobs, nvar, ndat",
    "pred": "xo, nvar, pars, n, aux, naux, icase, ndat",
    "term": "yo, yp, xo, nvar, pars, n, aux, naux, icase, ndat",
    "res": "yo, yp, xo, nvar, pars, n, aux, naux, icase, ndat",
    "summar": "aux, naux, x, yobs, ndat, nvar, pars, n, ypred, term, resid, f, nf, ni, nr",
    "ufun": "f, pars, n, nf",
}


def routines(
    model: object,
    required: str,
    read: Callable[[], str] = input,
    out: TextIO | None = None,
    folder: Path = Path(),
) -> SimpleNamespace:
    """The routines of a file, module or object under their lower-case names, and their `sources`.

    A lone function is taken for the required routine. A UFUN that asks for `common` gets one of
    its own, with `read`, `out` and `folder`.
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
        found["ufun"] = partial(main, common=SimpleNamespace(read=read, out=out, folder=folder))
    for name, routine in found.items():
        used = routine is not None and (name == "ufun") == (required == "ufun")
        if used and not _takes(name, routine):
            raise ValueError(f"the model's {name} must be {name}({_ARGUMENTS[name]})")
    vectorized = getattr(model, "vectorized", getattr(model, "VECTORIZED", False))
    return SimpleNamespace(
        **found, vectorized=bool(vectorized), sources=_sources(model, found.values())
    )


def _sources(model: object, found: Iterable[Any]) -> frozenset[str]:
    """The model's file, and those in which its routines stand."""
    plain = (r.func if isinstance(r, partial) else r for r in found)
    files = [r.__code__.co_filename for r in plain if hasattr(r, "__code__")]
    return frozenset(filter(None, [*files, getattr(model, "__file__", None)]))


def _takes(name: str, routine: Any, **keywords: object) -> bool:
    try:
        inspect.signature(routine).bind(*_ARGUMENTS[name].split(), **keywords)
    except TypeError:
        return False
    except ValueError:
        pass  # compiled functions may not tell their arguments
    return True
