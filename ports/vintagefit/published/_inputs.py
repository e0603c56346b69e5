"""The data and start values of the jobs, taken from the jobs themselves."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vintagefit import jobs
from vintagefit.jobs._peide_case import Case

Inputs: TypeAlias = tuple[Mapping[str, ArrayLike], Mapping[str, float]]

_ODRPACK_COLUMNS = {
    "odrpack-explicit": ("saturation", "velocity"),
    "odrpack-implicit": ("vertical", "horizontal"),
    "odrpack-multiresponse": ("frequency", "real", "imaginary"),
    "odrpack-bounds": ("cyclin", "timelag"),
}


def data(job: str) -> dict[str, NDArray[Any]]:
    """The observations of a job (a worked example): a new array for each column, by name."""
    columns = {name: np.array(column) for name, column in _inputs(job)[0].items()}
    return {name: c if c.dtype.kind == "U" else c.astype(float) for name, c in columns.items()}


def start(job: str) -> dict[str, float]:
    """The start values of a job's parameters, by name and in the job's order."""
    return {name: float(value) for name, value in _inputs(job)[1].items()}


def _inputs(job: str) -> Inputs:
    """The columns and the start values, from wherever the job's program wants them."""
    module = jobs.load(job)
    columns: dict[str, ArrayLike]
    match job:
        case "crunch-demo" | "crunch-ratkowsky":
            optimum = module.arguments()["popt"] if job == "crunch-demo" else module.POPT
            columns = {"temperature": module.KELVIN, "rate": module.RATE}
            return columns, named("", module.NAMES, optimum)
        case "modneu-line":
            m, _, n, *cards = map(float, module.DECK.split())
            coordinate, value, error, rest = np.split(np.array(cards), int(n) * np.arange(1, 4))
            columns = {"coordinate": coordinate, "value": value, "error": error}
            return columns, numbered("parameter", rest[: int(m)])
        case "simplex-mussels":
            columns = {"age": range(1, len(module.LENGTHS) + 1), "length": module.LENGTHS}
            return columns, named("", ("yinf", "K", "t0"), module.START)
        case "simplex-normal":
            return {"sample": module.SAMPLE}, named("", ("mean", "deviation"), module.START)
        case "simplex-sole":  # a fitted surface, with no observations
            return {}, named("", ("salinity", "temperature"), module.START.point)
        case _ if job in _ODRPACK_COLUMNS:
            columns = {name: getattr(module, name.upper()) for name in _ODRPACK_COLUMNS[job]}
            return columns, numbered("beta", module.START)
    first = peide_case(job)
    cases = module.cases() if job == "peide-escep-sets" else {"only": first}
    time, component, value = np.concatenate([case.observations for case in cases.values()]).T
    columns = {"time": time, "component": component, "value": value}
    if len(cases) > 1:
        columns["set"] = [name[-1] for name, case in cases.items() for _ in case.observations]
    return columns, numbered("parameter", first.start)


def peide_case(job: str) -> Case:
    """The equations, observations and start of a PEIDE job's first fit."""
    is_appendix = job == "peide-escep"  # an old-style caller, whose fit is data B of section 8
    cases: dict[str, Case] = jobs.load("peide-escep-sets" if is_appendix else job).cases()
    return cases["DATA B"] if is_appendix else next(iter(cases.values()))


def named(prefix: str, names: Iterable[str], values: Iterable[float]) -> dict[str, float]:
    return {f"{prefix}{name}": value for name, value in zip(names, values, strict=True)}


def numbered(name: str, values: Iterable[float]) -> dict[str, float]:
    return {f"{name} {k}": value for k, value in enumerate(values, 1)}
