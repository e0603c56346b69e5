"""MINSUM and MINFUN as programs: the start and the main menu (sections 4.1 and 4.2)."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TextIO

import numpy as np

from vintagefit.simplex._algorithm import AlgorithmData, load_algorithm_data
from vintagefit.simplex._data import Data, read_data
from vintagefit.simplex._iteration import APPENDIX_B, Variant
from vintagefit.simplex._layout import g, number, point_rows
from vintagefit.simplex._models import Template, UserFunction
from vintagefit.simplex._numbers import overflowed
from vintagefit.simplex._program._console import Console
from vintagefit.simplex._program._covariance_menu import covariance_menu
from vintagefit.simplex._program._global_menu import global_menu
from vintagefit.simplex._program._minimizer import minimize_menu
from vintagefit.simplex._program._plotter_menu import plotter_menu
from vintagefit.simplex._program._profiler_menu import last_profile_menu, profiler_menu
from vintagefit.simplex._program._session import Session
from vintagefit.simplex._stored import FileName
from vintagefit_legacy.host.files import same_file

_NEW_PART = " 1a) New data only\n 1b) Model and parameters only.\n"
_MENU = """\
  1) Re-initialize
{parts}\
  2) Edit, 3) Load, 4) Save Alg data.
  5) MINIMIZE.
  6) User summary.
  7) Function call at current low.
  8) {plots} or 9) Profile plots.
 10) Covariance matrix.
 11) Search Globally.
 12) Quit."""
_SAVE = """\
CURRENT ALG DATA FILE NAME IS: {}
ENTER NEW FILE NAME,
<CR> TO SAVE DATA IN CURRENT FILE,
OR 1 TO RETURN TO THE MENU."""
_MOST_PARAMETERS = 10_000


def run_minsum(
    model: object,
    *,
    data: Data | FileName | None = None,
    algorithm: AlgorithmData | FileName | None = None,
    variant: Variant = APPENDIX_B,
    seed: int | None = None,
    answers: TextIO | None = None,
    out: TextIO | None = None,
    folder: FileName = "",
) -> AlgorithmData | None:
    """Fit a model to data with MINSUM's menus, and return the algorithm data at the end.

    The result is None if the answers end before the main menu is reached. If answers from a
    script end just after a wrong one, to a question about a file or about the limit on calls,
    ValueError is raised.

    Parameters
    ----------
    model
        As for `Template`.
    data, algorithm
        Objects or files. What is given here is not asked for at the start.
    variant
        Changes to the method; see `Variant`.
    seed
        Makes random global searches repeatable.
    answers, out
        The streams to read and write; by default standard input and output.
    folder
        The folder for typed file names and for the images of high-resolution plots.
    """
    session = Session(Console(answers, out, Path(folder)), model, "pred", variant, seed)
    return _run(session, data, algorithm)


def run_minfun(
    model: object,
    *,
    algorithm: AlgorithmData | FileName | None = None,
    variant: Variant = APPENDIX_B,
    seed: int | None = None,
    answers: TextIO | None = None,
    out: TextIO | None = None,
    folder: FileName = "",
) -> AlgorithmData | None:
    """Run MINFUN's menus. The model is as for `UserFunction`; the rest as for `run_minsum`."""
    session = Session(Console(answers, out, Path(folder)), model, "ufun", variant, seed)
    return _run(session, None, algorithm)


def _run(
    session: Session, data: Data | FileName | None, algorithm: AlgorithmData | FileName | None
) -> AlgorithmData | None:
    console, started = session.console, False
    if not isinstance(algorithm, AlgorithmData | None):
        session.algorithm_file = Path(algorithm)
        algorithm = console.load(load_algorithm_data, session.algorithm_file)
    if data is not None:
        data = data if isinstance(data, Data) else read_data(data)
        console.inputs.append(data._file)
    console.heading("FUNCTION MINIMIZER")
    with suppress(EOFError):
        _initialize(session, data, algorithm)
        started = True
        _menu(session)
    # A script must learn that its run failed. At a terminal, Ctrl-D is just a way out.
    if console.failure and not console.at_terminal:
        raise ValueError(console.failure)
    if started:
        console.say("FORTRAN STOP")
    console.out.check()
    return session.algorithm if started else None


def _menu(session: Session) -> None:
    console = session.console
    parts, plots = (_NEW_PART, "Prediction") if session.minsum else ("", "Saved")
    actions: dict[str, Callable[[Session], None]] = {
        "1": _initialize,
        "1A": _new_data,
        "1B": lambda session: _initialize(session, session.data),
        "2": Session.edit,
        "3": lambda session: _load(session, session.algorithm.n),
        "4": _save,
        "5": minimize_menu,
        "6": _summary,
        "7": _function_call,
        "8": plotter_menu,
        "9": profiler_menu,
        "9A": last_profile_menu,
        "10": covariance_menu,
        "11": global_menu,
    }
    if not session.minsum:
        del actions["1A"], actions["1B"]
    while True:
        try:
            console.heading("SIMPLEX MENU")
            console.say(_MENU.format(parts=parts, plots=plots))
            code = console.choose("ENTER CODE:", [*actions, "12"])
            if code == "12":
                return
            session.attempt(actions[code], session)
        except KeyboardInterrupt:
            # One Ctrl-C too many must not cost the current point.
            console.say("\nENTER 12 TO QUIT.")


def _initialize(
    session: Session, data: Data | None = None, algorithm: AlgorithmData | None = None
) -> None:
    """Ask for what is not given. A failure leaves the session as it was."""
    model, n = session.model, algorithm.n if algorithm else None
    if session.minsum and data is None:
        data = _ask_data(session.console)
    function = UserFunction(model, n=n) if data is None else Template(model, data, n=n)
    if not function.n:
        function.n = session.console.integer("NUMBER OF PARAMETERS?", 1, _MOST_PARAMETERS)
    if algorithm is None:
        _load(session, function.n)
    else:
        session.algorithm = algorithm
    session.function, session.last, session.data = function, None, data


def _ask_data(console: Console) -> Data:
    prompt = "NAME OF DATA FILE?"
    return console.ask(prompt, lambda name: console.load(read_data, console.path(name)), vital=True)


def _new_data(session: Session) -> None:
    if isinstance(session.function, Template):
        session.data = _ask_data(session.console)
        session.function, session.last = session.function._with_data(session.data), None


def _load(session: Session, n: int) -> None:
    console = session.console

    def load(name: str) -> tuple[AlgorithmData, Path | None]:
        if not name:
            console.say("ALGORITHM DATA SET TO DEFAULT VALUES.")
            return AlgorithmData(np.ones(n)), None
        loaded = console.load(load_algorithm_data, path := console.path(name))
        if loaded.n != n:
            raise ValueError(f"{name} is for {loaded.n} parameter(s), but the model has {n}")
        return loaded, path

    prompt = "ALGORITHM DATA FILE?\nENTER FILE NAME OR <CR> TO ACCEPT DEFAULTS."
    session.algorithm, session.algorithm_file = console.ask(prompt, load, vital=True)


def _save(session: Session) -> None:
    console = session.console
    current = session.algorithm_file or console.path("DATA.ALG")

    def save(name: str) -> Path | None:
        if name == "1":
            return session.algorithm_file
        path = console.path(name) if name else current
        # The one input that is replaced, as this screen offers.
        if path != session.algorithm_file and not same_file(path, session.algorithm_file):
            console.may_write(path)
        session.algorithm.save(path, overwrite=True)
        return path

    shown = current.name if current.parent == console.folder else current
    session.algorithm_file = console.ask(_SAVE.format(shown), save, vital=True)


def _function_call(session: Session) -> None:
    session.console.say(f"\nCURRENT POINT:\n{point_rows(session.algorithm.point)}")
    value = session.value()
    remark = " (OVERFLOW OR UNDEFINED)" if overflowed(value) else ""
    session.console.say(f"FUNCTION VALUE: {number(value)}{remark}")


def _summary(session: Session) -> None:
    console, template = session.console, session.function
    session.summarize()
    prompt = "DISPLAY OBSERVED, PREDICTED AND RESIDUAL VALUES?\nY,<N>?"
    if isinstance(template, Template) and console.yes(prompt):
        at = template.evaluate(session.algorithm.point)
        console.say("\n CASE   OBSERVED        PREDICTED       RESIDUAL        NORMALIZED")
        columns = (template.data.yobs, at.ypred, at.resid, at.normalized)
        for case, values in enumerate(zip(*columns, strict=True), 1):
            console.say(f"{case:5d}  {' '.join(map(g, values))}".rstrip())
        console.say(f"MEAN OF RESIDUALS:      {number(at.resid.mean())}")
        console.say(f"STAN. DEV. OF RESIDUALS: {number(at.resid.std())}")
