"""What goes into one call of an old program, and what comes out."""

from collections.abc import Callable
from typing import NamedTuple, TextIO

from vintagefit.fitting._types import Array
from vintagefit.fitting.posing._problem import Problem
from vintagefit.fitting.searching._linearization import Linearization
from vintagefit.results._path import SearchPath


class Call(NamedTuple):
    problem: Problem
    point: Linearization
    iterations: int
    """The most that it may take."""
    attempt: int
    """Counts the failures so far. Each asks for other settings."""
    listing: TextIO | None
    tick: Callable[[], None]


class Stop(NamedTuple):
    beta: Array
    delta: Array | None
    iterations: int
    reason: str
    path: SearchPath | None = None
    """In the problem's own parameters and sum of squares."""
