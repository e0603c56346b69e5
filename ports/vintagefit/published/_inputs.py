"""The data and start values of the jobs, taken from the jobs themselves."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vintagefit import jobs
from vintagefit.jobs import _crunch_growth, _simplex_mussels
from vintagefit.jobs._peide_case import Case, observe
from vintagefit.published._fixtures import system_of

Inputs: TypeAlias = tuple[Mapping[str, ArrayLike], Mapping[str, float]]


def data(job: str) -> dict[str, NDArray[Any]]:
    """The observations of a job: new arrays of one length, by name."""
    columns = {name: np.array(column) for name, column in _inputs(job)[0].items()}
    return {name: c if c.dtype.kind == "U" else c.astype(float) for name, c in columns.items()}


def start(job: str) -> dict[str, float]:
    """The values from which a job's search starts, in the order of its parameters."""
    return {name: float(value) for name, value in _inputs(job)[1].items()}


def _inputs(job: str) -> Inputs:
    systems = {
        "crunch": _crunch,
        "modneu": _modneu,
        "odrpack": _odrpack,
        "peide": _peide,
        "simplex": _simplex,
    }
    return systems[system_of(job)](job, jobs.load(job))


def _named(names: Iterable[str], values: Iterable[float]) -> dict[str, float]:
    return dict(zip(names, values, strict=True))


def _numbered(name: str, values: Iterable[float]) -> dict[str, float]:
    return {f"{name} {k}": value for k, value in enumerate(values, 1)}


def _crunch(job: str, module: Any) -> Inputs:
    optimum = module.arguments()["popt"] if job == "crunch-demo" else module.POPT
    columns = {"temperature": _crunch_growth.KELVIN, "rate": _crunch_growth.RATE}
    return columns, _named(module.NAMES, optimum)


def _modneu(job: str, module: Any) -> Inputs:
    m, _, n, *cards = map(float, module.DECK.split())
    coordinate, value, error, rest = np.split(np.array(cards), int(n) * np.arange(1, 4))
    columns = {"coordinate": coordinate, "value": value, "error": error}
    return columns, _numbered("parameter", rest[: int(m)])


def _odrpack(job: str, module: Any) -> Inputs:
    names = {
        "odrpack-explicit": ("saturation", "velocity"),
        "odrpack-implicit": ("vertical", "horizontal"),
        "odrpack-multiresponse": ("frequency", "real", "imaginary"),
        "odrpack-bounds": ("cyclin", "timelag"),
    }
    columns = {name: getattr(module, name.upper()) for name in names[job]}
    return columns, _numbered("beta", module.START)


def _peide(job: str, module: Any) -> Inputs:
    if job == "peide-escep":
        sets = {"": observe(module.TIMES, {2: module.Y2})}
        values = module.START
    else:
        cases: dict[str, Case] = module.cases()
        first = next(iter(cases.values()))
        sets, values = {"": list(first.observations)}, first.start
        if job == "peide-escep-sets":
            sets = {name[-1]: list(case.observations) for name, case in cases.items()}
    time, component, value = np.concatenate([np.array(rows) for rows in sets.values()]).T
    columns = {"time": time, "component": component, "value": value}
    if len(sets) > 1:
        columns["set"] = np.array([name for name, rows in sets.items() for _ in rows])
    return columns, _numbered("parameter", values)


def _simplex(job: str, module: Any) -> Inputs:
    if job == "simplex-normal":
        return {"sample": module.SAMPLE}, _named(("mean", "deviation"), module.START)
    if job == "simplex-sole":  # a fitted surface, with no observations
        return {}, _named(("salinity", "temperature"), module.START.point)
    lengths = _simplex_mussels.LENGTHS
    columns = {"age": np.arange(1, len(lengths) + 1), "length": np.array(lengths)}
    return columns, _named(("yinf", "K", "t0"), _simplex_mussels.START)
