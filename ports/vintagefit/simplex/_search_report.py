"""What a search prints, at the terminal and in its output file (sections 2.5 and 4.3)."""

from collections.abc import Callable
from pathlib import Path

from vintagefit.simplex._algorithm import AlgorithmData
from vintagefit.simplex._layout import number, point_rows
from vintagefit.simplex._numbers import Function
from vintagefit.simplex._search import Search, Stop
from vintagefit.simplex._stored import check_log, head
from vintagefit_legacy.units import Stream, Unit, emit, resolve

_ENDINGS = {
    "minimum": "MINIMUM OF {} FOUND AT:",
    "overflow": "THE FUNCTION OVERFLOWS OR IS UNDEFINED ON THE WHOLE INITIAL SIMPLEX.\n"
    "NO MINIMUM. VALUE OF {} FOUND AT:",
    "unbounded": "THE FUNCTION OR A PARAMETER HAS NO BOUND.\nNO MINIMUM. VALUE OF {} FOUND AT:",
}


class SearchReport:
    """Sends each event of a search to the outputs whose frequency asks for it.

    A `log` stands in for the algorithm data's output file.
    """

    def __init__(
        self, algorithm: AlgorithmData, terminal: Unit | None, log: Stream | None = None
    ) -> None:
        self._outputs: list[tuple[Unit, int]] = []
        if terminal is not None:
            self._outputs.append((terminal, algorithm.terminal_frequency))
        if algorithm.file_frequency:
            self._outputs.append((log or algorithm.file_name, algorithm.file_frequency))
        self._checked = False

    def _units(self, search: Search) -> list[tuple[Unit, int]]:
        if not self._checked:
            for unit, _ in self._outputs:
                check_unit(unit, search.function)
            self._checked = True
        return self._outputs

    def _send(self, search: Search, text: Callable[[], str], *, always: bool = False) -> None:
        for unit, frequency in self._units(search):
            if always or frequency:
                emit(unit, text())

    def started(self, search: Search) -> None:
        values = search.simplex.values
        self._send(
            search,
            lambda: (
                f"\nINITIAL POINT:\n{point_rows(search.algorithm.point)}"
                f"INITIAL FUNCTION VAL: {number(values[0])}\n"
                f"INITIAL HIGH:         {number(max(values))}\n"
                f"INITIAL LOW:          {number(min(values))}\n"
            ),
        )

    def iterated(self, search: Search, improved: int, action: str) -> None:
        if not self._outputs:
            return  # the usual case, in which an iteration takes only microseconds
        for unit, frequency in self._units(search):
            if frequency and search.counts.iterations % frequency == 0:
                taken = f"{improved:5d} VALUES IMPROVED. ACTION ACCEPTED: {action}\n"
                emit(unit, _counts(search) + (taken if frequency == 1 else "") + _status(search))

    def restarted(self, search: Search, troubled: bool) -> None:
        self._send(
            search,
            lambda: (
                f"\nAXIAL SEARCH FOUND {number(search.lowest)}. RESTARTING FROM:\n"
                + point_rows(search.best)
            ),
        )
        if troubled:
            self._send(
                search, lambda: "\nCONSECUTIVE RESTARTS INDICATE TUNING PROBLEMS\n", always=True
            )

    def stopped(self, search: Search, stop: Stop) -> None:
        self._send(search, lambda: _ending(search, stop), always=True)


def check_unit(unit: Unit, function: Function) -> None:
    """Refuse a report's file if the function's data or routines were read from it."""
    if isinstance(path := resolve(unit), str):
        check_log(path, getattr(function, "_inputs", ()))


def is_log(path: Path) -> bool:
    """Whether a search has written this file."""
    return head(path).lstrip().startswith("INITIAL POINT:")


def _counts(search: Search) -> str:
    counts = search.counts
    return f"\n{counts.nf:5d} CALLS,{counts.iterations:5d} ITERS,{counts.restarts:4d} RESTARTS.\n"


def _status(search: Search) -> str:
    high = number(max(search.simplex.values))
    return (
        f"CURRENT MINIMUM FOUND AT:\n{point_rows(search.best)}"
        f"CURRENT MINIMUM: {number(search.lowest)}   CURRENT MAXIMUM: {high}\n"
    )


def _ending(search: Search, stop: Stop) -> str:
    if stop not in _ENDINGS:
        reason = "INTERRUPTED" if stop == "interrupt" else "STOPPED AT THE CALL LIMIT"
        return f"\nSEARCH {reason}:{_counts(search)}{_status(search)}"
    text = _counts(search) + _ENDINGS[stop].format(number(search.lowest)) + "\n"
    text += point_rows(search.best)
    if stop == "minimum" and search.counts.overflows:
        text += f"{search.counts.overflows:5d} CALLS OVERFLOWED OR WERE UNDEFINED.\n"
    return text
