"""MINSUM and MINFUN as programs: the start and the main menu (sections 4.1 and 4.2)."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TextIO, cast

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
from vintagefit.simplex._routines import routines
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
    """Run MINSUM's menus, and return the algorithm data as they stand at the end.

    The result is None if the answers end before the main menu is reached. ValueError is raised
    if they do not come from a terminal, and end while a question about a file or about the call
    limit is still refusing them.

    Parameters
    ----------
    model
        As for `Template`.
    data, algorithm
        Objects or files. What is given here is not asked for at the start.
    variant
        The variations of section 11.
    seed
        Makes random global searches repeatable.
    answers, out
        The streams to read and write; by default standard input and output.
    folder
        Where typed file names start from, and where high-resolution pictures go.
    """
    console = Console(answers, out, Path(folder))
    return _Program(console, model, "pred").run(data, algorithm, variant, seed)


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
    console = Console(answers, out, Path(folder))
    return _Program(console, model, "ufun").run(None, algorithm, variant, seed)


class _Program:
    def __init__(self, console: Console, model: object, required: str) -> None:
        self._console, self._minsum = console, required == "pred"
        out = cast(TextIO, console.out)
        self._model = routines(model, required, console.read, out, console.folder)
        console.inputs.extend(map(os.path.abspath, self._model.sources))
        self._data: Data | None = None  # as read: each INITM gets them untouched

    def run(
        self,
        data: Data | FileName | None,
        algorithm: AlgorithmData | FileName | None,
        variant: Variant,
        seed: int | None,
    ) -> AlgorithmData | None:
        generator = np.random.default_rng(seed)
        file = None if isinstance(algorithm, AlgorithmData | None) else Path(algorithm)
        given = self._console.load(load_algorithm_data, file) if file else algorithm
        self._data = data if isinstance(data, Data | None) else read_data(data)
        if self._data is not None:
            self._console.inputs.append(self._data._file)
        self._console.heading("FUNCTION MINIMIZER")
        try:
            if self._minsum and self._data is None:
                self._data = self._ask_data()
            if isinstance(given, AlgorithmData):
                function = self._function(self._data, given.n)
            else:
                function = self._function(self._data)
                given, file = self._ask_algorithm(function.n)
        except EOFError:
            self._check_ending()
            self._console.out.check()
            return None
        sources = self._model.sources
        self._session = Session(self._console, function, given, file, variant, sources, generator)
        with suppress(EOFError):
            self._menu()
        self._check_ending()
        self._console.say("FORTRAN STOP")
        self._console.out.check()
        return self._session.algorithm

    def _check_ending(self) -> None:
        """A script must learn that its run failed. At a terminal, Ctrl-D is just a way out."""
        if self._console.failure and not self._console.at_terminal:
            raise ValueError(self._console.failure)

    def _menu(self) -> None:
        console, session, actions = self._console, self._session, self._actions()
        parts, plots = (_NEW_PART, "Prediction") if self._minsum else ("", "Saved")
        while True:
            try:
                console.heading("SIMPLEX MENU")
                console.say(_MENU.format(parts=parts, plots=plots))
                code = console.choose("ENTER CODE:", [*actions, "12"])
                if code == "12":
                    return
                session.attempt(actions[code])
            except KeyboardInterrupt:
                # One Ctrl-C too many must not cost the current point.
                console.say("\nENTER 12 TO QUIT.")

    def _actions(self) -> dict[str, Callable[[], None]]:
        session = self._session
        parts = {"1A": self._new_data, "1B": lambda: self._initialize(self._data)}
        return {
            "1": lambda: self._initialize(self._ask_data() if self._minsum else None),
            **(parts if self._minsum else {}),
            "2": session.edit,
            "3": self._load,
            "4": self._save,
            "5": lambda: minimize_menu(session),
            "6": self._summary,
            "7": self._function_call,
            "8": lambda: plotter_menu(session),
            "9": lambda: profiler_menu(session),
            "9A": lambda: last_profile_menu(session),
            "10": lambda: covariance_menu(session),
            "11": lambda: global_menu(session),
        }

    def _ask_data(self) -> Data:
        console = self._console
        return console.ask(
            "NAME OF DATA FILE?",
            lambda name: console.load(read_data, console.path(name)),
            vital=True,
        )

    def _function(self, data: Data | None, n: int | None = None) -> Template | UserFunction:
        model = self._model
        function = UserFunction(model, n=n) if data is None else Template(model, data, n=n)
        if not function.n:
            function.n = self._console.integer("NUMBER OF PARAMETERS?", 1, _MOST_PARAMETERS)
        return function

    def _ask_algorithm(self, n: int) -> tuple[AlgorithmData, Path | None]:
        console = self._console

        def load(name: str) -> tuple[AlgorithmData, Path | None]:
            if not name:
                console.say("ALGORITHM DATA SET TO DEFAULT VALUES.")
                return AlgorithmData(np.ones(n)), None
            loaded = console.load(load_algorithm_data, path := console.path(name))
            if loaded.n != n:
                raise ValueError(f"{name} is for {loaded.n} parameter(s), but the model has {n}")
            return loaded, path

        prompt = "ALGORITHM DATA FILE?\nENTER FILE NAME OR <CR> TO ACCEPT DEFAULTS."
        return console.ask(prompt, load, vital=True)

    def _initialize(self, data: Data | None) -> None:
        """Nothing changes until all is known, so a failure leaves the session as it was."""
        session, function = self._session, self._function(data)
        session.algorithm, session.algorithm_file = self._ask_algorithm(function.n)
        session.function, session.last, self._data = function, None, data

    def _new_data(self) -> None:
        session = self._session
        if isinstance(session.function, Template):
            self._data = self._ask_data()
            session.function, session.last = session.function._with_data(self._data), None

    def _load(self) -> None:
        session = self._session
        session.algorithm, session.algorithm_file = self._ask_algorithm(session.algorithm.n)

    def _save(self) -> None:
        console, session = self._console, self._session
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

    def _function_call(self) -> None:
        session = self._session
        self._console.say(f"\nCURRENT POINT:\n{point_rows(session.algorithm.point)}")
        value = session.value()
        remark = " (OVERFLOW OR UNDEFINED)" if overflowed(value) else ""
        self._console.say(f"FUNCTION VALUE: {number(value)}{remark}")

    def _summary(self) -> None:
        session = self._session
        session.summarize()
        prompt = "DISPLAY OBSERVED, PREDICTED AND RESIDUAL VALUES?\nY,<N>?"
        if isinstance(session.function, Template) and self._console.yes(prompt, False):
            self._console.say(_residual_table(session.function, session.algorithm))


def _residual_table(template: Template, algorithm: AlgorithmData) -> str:
    at = template.evaluate(algorithm.point)
    lines = ["\n CASE   OBSERVED        PREDICTED       RESIDUAL        NORMALIZED"]
    columns = (template.data.yobs, at.ypred, at.resid, at.normalized)
    for case, values in enumerate(zip(*columns, strict=True), 1):
        lines.append(f"{case:5d}  {' '.join(map(g, values))}".rstrip())
    with np.errstate(all="ignore"):
        lines.append(f"MEAN OF RESIDUALS:      {number(at.resid.mean())}")
        lines.append(f"STAN. DEV. OF RESIDUALS: {number(at.resid.std())}")
    return "\n".join(lines)
