"""Option 5: the search, with Ctrl-C, the call limit and the output file (section 4.3)."""

import signal
import threading
from pathlib import Path

from vintagefit.simplex._algorithm import AlgorithmData
from vintagefit.simplex._layout import point_rows
from vintagefit.simplex._models import UserFunction
from vintagefit.simplex._program._console import Console
from vintagefit.simplex._program._session import Session
from vintagefit.simplex._search import Search, SearchResult
from vintagefit.simplex._search_report import reporter
from vintagefit.simplex._stored import check_log, head
from vintagefit_legacy.host.messages import complaint
from vintagefit_legacy.units import emit

AT_LIMIT = "MAXIMUM FUNCTIONS REACHED, CONTINUE? (<Y>,N)"
_INTERRUPTED = "CONTINUE THE SEARCH? (<Y>, OR N FOR THE MAIN MENU)"
_PAUSES = {"call limit": AT_LIMIT, "interrupt": _INTERRUPTED}


class Log:
    """A stream that appends to the file FN. If it may not or cannot, the searches go on."""

    def __init__(self, console: Console) -> None:
        self._console, self._name, self._trouble = console, "", ""
        self._path: Path | None = None

    def open(self, data: AlgorithmData) -> None:
        """Before each search. A profile asks only at its first point."""
        if not data.file_frequency or data.file_name == self._name:
            return
        console, self._name, self._path = self._console, data.file_name, None
        try:
            # A loaded file may have set the name.
            check_log(path := console.path(self._name), console.inputs)
            ours = head(path).lstrip().startswith("INITIAL POINT:")
            foreign = (path.is_file() and not ours) or path.is_fifo()
            if foreign and path not in console.appendable:
                console.may_append(path)
            self._path = path
        except (ValueError, OSError) as error:
            self._trouble = complaint(error)

    def write(self, text: str) -> None:
        if self._path is not None:
            try:
                emit(self._path, text)
            except (ValueError, OSError) as error:
                self._path, self._trouble = None, complaint(error)

    def report(self) -> None:
        """After each search, where it has not scrolled away."""
        if self._trouble:
            self._console.complain(f"{self._trouble}. The search went on without this file (FN).")
        self._trouble = ""


def run_search(session: Session, search: Search, log: Log) -> tuple[SearchResult, bool]:
    """The result, and whether Ctrl-C was pressed, if only in the last iteration.

    A Ctrl-C waits for the end of the iteration. A second one breaks into a model that hangs.
    """
    pressed = False

    def handle(*_: object) -> None:
        nonlocal pressed
        if pressed:
            raise KeyboardInterrupt
        pressed = True

    log.open(search.algorithm)
    previous = signal.getsignal(signal.SIGINT)
    ours = callable(previous) and threading.current_thread() is threading.main_thread()
    if ours:
        signal.signal(signal.SIGINT, handle)
    try:
        result = search.run(reporter(search, session.console.out, log), lambda: pressed)
    finally:
        if ours:
            signal.signal(signal.SIGINT, previous)
    log.report()
    return result, pressed


def minimize_menu(session: Session) -> None:
    log = Log(session.console)
    while True:
        last, data = session.last, session.algorithm
        unmoved = last and (last.algorithm.point, last.algorithm.step) == (data.point, data.step)
        resumable = last if last and unmoved and last.stop in _PAUSES else None
        search = Search(session.function, data, session.variant, resumable)
        try:
            result, _ = run_search(session, search, log)
        except BaseException as error:
            session.move_to(search.best)
            session.mishap(error)
            session.console.say(f"THE LOWEST POINT SO FAR IS KEPT:\n{point_rows(search.best)}")
            return
        session.last, session.algorithm = result, result.algorithm
        question = _PAUSES.get(result.stop)
        if question is None or not session.console.yes(question, True, vital=True):
            break
    if result.converged and isinstance(session.function, UserFunction):
        session.summarize()
