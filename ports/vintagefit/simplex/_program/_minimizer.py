"""Option 5: the search, with Ctrl-C and the call limit (section 4.3)."""

import signal
import threading

from vintagefit.simplex._layout import point_rows
from vintagefit.simplex._models import UserFunction
from vintagefit.simplex._program._log import Log
from vintagefit.simplex._program._session import Session
from vintagefit.simplex._search import Search, SearchResult
from vintagefit.simplex._search_report import reporter

AT_LIMIT = "MAXIMUM FUNCTIONS REACHED, CONTINUE? (<Y>,N)"
_INTERRUPTED = "CONTINUE THE SEARCH? (<Y>, OR N FOR THE MAIN MENU)"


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


def _resumable(session: Session) -> SearchResult | None:
    last, data = session.last, session.algorithm
    if last is None or last.stop not in ("interrupt", "call limit"):
        return None
    return last if (last.algorithm.point, last.algorithm.step) == (data.point, data.step) else None


def minimize_menu(session: Session) -> None:
    log = Log(session.console)
    while True:
        search = Search(session.function, session.algorithm, session.variant, _resumable(session))
        try:
            result, _ = run_search(session, search, log)
        except BaseException as error:
            session.move_to(search.best)
            session.mishap(error)
            session.console.say(f"THE LOWEST POINT SO FAR IS KEPT:\n{point_rows(search.best)}")
            return
        session.last, session.algorithm = result, result.algorithm
        question = {"call limit": AT_LIMIT, "interrupt": _INTERRUPTED}.get(result.stop)
        if question is None or not session.console.yes(question, True, vital=True):
            break
    if result.converged and isinstance(session.function, UserFunction):
        session.summarize()
