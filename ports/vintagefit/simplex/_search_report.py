"""What a search prints, at the terminal and in its output file (sections 2.5 and 4.3)."""

from vintagefit.simplex._layout import number, point_rows
from vintagefit.simplex._numbers import Function
from vintagefit.simplex._search import Event, Report, Search
from vintagefit.simplex._stored import check_log
from vintagefit_legacy.units import Stream, Unit, emit, resolve

_PAUSES = {"interrupt": "INTERRUPTED", "call limit": "STOPPED AT THE CALL LIMIT"}
_ENDINGS = {
    "minimum": "MINIMUM OF {} FOUND AT:",
    "overflow": "THE FUNCTION OVERFLOWS OR IS UNDEFINED ON THE WHOLE INITIAL SIMPLEX.\n"
    "NO MINIMUM. VALUE OF {} FOUND AT:",
    "unbounded": "THE FUNCTION OR A PARAMETER HAS NO BOUND.\nNO MINIMUM. VALUE OF {} FOUND AT:",
}


def reporter(search: Search, terminal: Unit | None, log: Stream | None = None) -> Report:
    """Sends each event of a search to the outputs whose frequency asks for it.

    A `log` stands in for the algorithm data's output file.
    """
    data = search.algorithm
    outputs = [] if terminal is None else [(terminal, data.terminal_frequency)]
    if data.file_frequency:
        outputs.append((log or data.file_name, data.file_frequency))
    for unit, _ in outputs:
        check_unit(unit, search.function)

    def report(event: Event) -> None:
        for unit, frequency in outputs:
            if text := _news(search, event) or (frequency and _progress(search, event, frequency)):
                emit(unit, text)

    return report


def check_unit(unit: Unit, function: Function) -> None:
    """Refuse a report's file if the function's data or routines were read from it."""
    if isinstance(path := resolve(unit), str):
        check_log(path, getattr(function, "_inputs", ()))


def _news(search: Search, event: Event) -> str:
    """What is printed at any frequency: the warning, and the end."""
    if event == "tuning problem":
        return "\nCONSECUTIVE RESTARTS INDICATE TUNING PROBLEMS\n"
    if event in _PAUSES:
        return f"\nSEARCH {_PAUSES[event]}:{_counts(search)}{_status(search)}"
    if event not in _ENDINGS:
        return ""
    text = _counts(search) + _ENDINGS[event].format(number(search.lowest)) + "\n"
    text += point_rows(search.best)
    if event == "minimum" and search.counts.overflows:
        text += f"{search.counts.overflows:5d} CALLS OVERFLOWED OR WERE UNDEFINED.\n"
    return text


def _progress(search: Search, event: Event, frequency: int) -> str:
    """The start, a restart, or every so many iterations."""
    if event == "start":
        values = search.simplex.values
        return (
            f"\nINITIAL POINT:\n{point_rows(search.algorithm.point)}"
            f"INITIAL FUNCTION VAL: {number(values[0])}\n"
            f"INITIAL HIGH:         {number(max(values))}\n"
            f"INITIAL LOW:          {number(min(values))}\n"
        )
    if event == "restart":
        found = number(search.lowest)
        return f"\nAXIAL SEARCH FOUND {found}. RESTARTING FROM:\n{point_rows(search.best)}"
    if search.counts.iterations % frequency:
        return ""
    taken = "{:5d} VALUES IMPROVED. ACTION ACCEPTED: {}\n".format(*search.move)
    return _counts(search) + (taken if frequency == 1 else "") + _status(search)


def _counts(search: Search) -> str:
    counts = search.counts
    return f"\n{counts.nf:5d} CALLS,{counts.iterations:5d} ITERS,{counts.restarts:4d} RESTARTS.\n"


def _status(search: Search) -> str:
    high = number(max(search.simplex.values))
    return (
        f"CURRENT MINIMUM FOUND AT:\n{point_rows(search.best)}"
        f"CURRENT MINIMUM: {number(search.lowest)}   CURRENT MAXIMUM: {high}\n"
    )
