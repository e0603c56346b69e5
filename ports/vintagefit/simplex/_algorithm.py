"""The algorithm data of section 2.5, and their file."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from vintagefit.simplex._numbers import parse_integer, parse_real, vector
from vintagefit.simplex._stored import FileName, TextFile, row_words, store
from vintagefit_legacy.host.arguments import positive, whole_number
from vintagefit_legacy.host.messages import quoted

_KIND = "ALGORITHM DATA"
# The codes that stand for one value: its field, and how its text is read.
SETTINGS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "MF": ("max_calls", parse_integer),
    "TF": ("terminal_frequency", parse_integer),
    "FF": ("file_frequency", parse_integer),
    "FN": ("file_name", str),
    "SR": ("reduction", parse_real),
}
CODES = ("IP", "IS", "SL", *SETTINGS)


def default_step(value: float) -> float:
    """A tenth of the parameter's size. At zero it is 0.1, since a zero step would fix it."""
    return 0.1 * abs(value) or 0.1


@dataclass(frozen=True, init=False)
class AlgorithmData:
    """The settings of a search: where it starts, when it stops and what it prints.

    The capital letters are each setting's code in the menus' editor.

    Attributes
    ----------
    point
        IP: the values of the N parameters at which the search starts.
    step
        IS: how far the first simplex reaches from the point in each parameter; by default a tenth
        of the parameter's size. A step of zero holds its parameter fixed.
    limit, relative
        SL: the simplex has converged when its highest and lowest values differ by less than
        `limit`, or, if `relative`, by less than `limit` times the size of the lowest.
    max_calls
        MF: the search pauses after this many calls of the function; by default 100 N + 100.
    terminal_frequency
        TF: report every so many iterations; 0 reports only warnings and the end.
    file_frequency, file_name
        FF and FN: the same for a file, which is appended to. At 0 no file is opened.
    reduction
        SR: a minimum is confirmed by probing along each axis, at this fraction of the step.
    """

    point: tuple[float, ...]
    step: tuple[float, ...]
    limit: float
    relative: bool
    max_calls: int
    terminal_frequency: int
    file_frequency: int
    file_name: str
    reduction: float

    def __init__(
        self,
        point: ArrayLike,
        step: ArrayLike | None = None,
        *,
        limit: float = 1e-6,
        relative: bool = True,
        max_calls: int | None = None,
        terminal_frequency: int = 1,
        file_frequency: int = 0,
        file_name: FileName = "SIMPOUT.DAT",
        reduction: float = 0.01,
    ) -> None:
        start = vector(point, "the point").tolist()
        step = [default_step(value) for value in start] if step is None else step
        max_calls = 100 * len(start) + 100 if max_calls is None else max_calls
        name = os.fspath(file_name)
        if not name or name != name.strip() or "\n" in name or "\r" in name:
            raise ValueError(f"{name!r} cannot be the output file's name")
        if relative not in (True, False):
            raise ValueError(f"relative must be True or False, not {relative!r}")
        self.__dict__.update(
            point=tuple(start),
            step=tuple(vector(step, "the step", len(start)).tolist()),
            limit=positive(limit, "the simplex limit"),
            relative=bool(relative),
            max_calls=whole_number("the maximum number of calls", max_calls, 1),
            terminal_frequency=whole_number("the terminal output frequency", terminal_frequency, 0),
            file_frequency=whole_number("the file output frequency", file_frequency, 0),
            file_name=name,
            reduction=positive(reduction, "the step reduction fraction"),
        )

    @property
    def n(self) -> int:
        """The number of parameters, fixed ones included."""
        return len(self.point)

    def replace(self, **changes: Any) -> "AlgorithmData":
        """A copy with some fields changed. A new point keeps the old step."""
        return AlgorithmData(**(vars(self) | changes))

    def save(self, path: FileName, *, overwrite: bool = False) -> None:
        """Write a text file, whole or not at all, that `load_algorithm_data` reads exactly."""
        lines = [
            "IP " + " ".join(map(repr, self.point)),
            "IS " + " ".join(map(repr, self.step)),
            f"SL {self.limit!r} {'REL' if self.relative else 'ABS'}",
            *(f"{code} {getattr(self, field)}" for code, (field, _) in SETTINGS.items()),
        ]
        store(path, _KIND, [*lines, "END"], overwrite)


def as_algorithm_data(start: AlgorithmData | ArrayLike) -> AlgorithmData:
    """A bare point stands for the default algorithm data at that point."""
    return start if isinstance(start, AlgorithmData) else AlgorithmData(start)


def load_algorithm_data(path: FileName) -> AlgorithmData:
    """Read a file written by `AlgorithmData.save` or by option 4 of the main menu."""
    algorithm, found = AlgorithmData(1.0), {}
    with TextFile(path) as file:
        for line in file.entries(_KIND):
            code = line.split(maxsplit=1)[0].upper()
            if code not in CODES:
                raise ValueError(f"{quoted(code)} is none of {', '.join(CODES)}")
            if code in found:
                raise ValueError(f"{code} stands twice")
            found[code] = file.line, line[len(code) :].strip()
        for code in CODES:
            file.line, text = found.get(code, (0, ""))
            if code not in found:
                raise ValueError(f"the {code} line is missing")
            algorithm = algorithm.replace(**_fields(code, text))
    return algorithm


def _fields(code: str, text: str) -> dict[str, Any]:
    words = row_words(text)
    if code == "IP":
        return {"point": [parse_real(word) for word in words], "step": None}
    if code == "IS":
        return {"step": [parse_real(word) for word in words]}
    if code == "SL":
        if len(words) != 2 or words[1].upper() not in ("REL", "ABS"):
            raise ValueError("SL takes a number and then REL or ABS")
        return {"limit": parse_real(words[0]), "relative": words[1].upper() == "REL"}
    field, parse = SETTINGS[code]
    return {field: parse(text)}
