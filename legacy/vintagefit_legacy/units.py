"""FORTRAN logical units: numbers that stand for output streams."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from types import MappingProxyType
from typing import Protocol, TypeAlias

from vintagefit_legacy.host.messages import naming

STANDARD_OUTPUT = 6


class Stream(Protocol):
    def write(self, text: str, /) -> object: ...


Unit: TypeAlias = int | str | os.PathLike[str] | Stream

# A context variable, so that threads do not see one another's bindings.
_BOUND: ContextVar[Mapping[int, Unit]] = ContextVar("units", default=MappingProxyType({}))


@contextmanager
def open_unit(number: int, file: str | os.PathLike[str] | Stream) -> Iterator[None]:
    """Bind a unit number to a stream or a path, as `OPEN (UNIT=number, FILE=file)` did.

    The binding lasts for the `with` block. Output to a path is appended.
    """
    token = _BOUND.set({**_BOUND.get(), number: file})
    try:
        yield
    finally:
        _BOUND.reset(token)


def resolve(unit: Unit) -> str | Stream:
    """The stream or path behind a unit; an unbound number N other than 6 is `fort.N`."""
    if hasattr(unit, "__index__") and not isinstance(unit, bool):
        number = unit.__index__()
        default = sys.stdout if number == STANDARD_OUTPUT else f"fort.{number}"
        unit = _BOUND.get().get(number, default)
    if isinstance(unit, str | os.PathLike):
        return os.fspath(unit)
    if isinstance(unit, int) or not hasattr(unit, "write"):
        raise TypeError(f"a logical unit is a number, a path or a text stream, not {unit!r}")
    return unit


def emit(unit: Unit, text: str) -> None:
    """Write text to a unit. A file is appended to, so that nothing in it is lost."""
    target = resolve(unit)
    if isinstance(target, str):
        with naming(target), open(target, "a", encoding="utf-8") as file:
            file.write(text)
    else:
        target.write(text)
