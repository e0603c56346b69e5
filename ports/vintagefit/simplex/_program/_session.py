"""What the menus share."""

import os
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.simplex._algorithm import CODES, AlgorithmData
from vintagefit.simplex._data import Data
from vintagefit.simplex._iteration import Variant
from vintagefit.simplex._models import Template, UserFunction, routines
from vintagefit.simplex._numbers import value_at
from vintagefit.simplex._plots._picture import Picture
from vintagefit.simplex._profile import Profile
from vintagefit.simplex._program._console import Console
from vintagefit.simplex._program._editor import Editor
from vintagefit.simplex._search import SearchResult
from vintagefit_legacy.host.messages import complaint


class Session:
    function: Template | UserFunction
    algorithm: AlgorithmData
    algorithm_file: Path | None = None  # the file that the algorithm data came from or went to
    data: Data | None = None  # as read: each INITM gets them untouched
    last: SearchResult | None = None  # the latest minimization of this function
    picture: Picture | None = None
    profile: Profile | None = None

    def __init__(
        self, console: Console, model: object, required: str, variant: Variant, seed: int | None
    ) -> None:
        self.console, self.variant, self.minsum = console, variant, required == "pred"
        units = {"read": console.read, "out": console.out, "folder": console.folder}
        self.model = routines(model, required, **units)
        console.inputs.extend(map(os.path.abspath, self.model.sources))
        self.generator = np.random.default_rng(seed)

    def attempt(self, action: Callable[..., None], *arguments: object) -> None:
        """Run an action; whatever goes wrong in it, the session goes on."""
        try:
            with np.errstate(all="ignore"):  # what is not finite is refused or shown as such
                action(*arguments)
        except (KeyboardInterrupt, SystemExit, Exception) as error:
            self.mishap(error)

    def mishap(self, error: BaseException) -> None:
        """Tell the user in one line, with the place if the error came through the model."""
        if isinstance(error, EOFError):
            raise error
        if isinstance(error, KeyboardInterrupt):
            self.console.say("\nINTERRUPTED.")
            return
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if frame.filename in self.model.sources]
        text = complaint(error)
        if own or not isinstance(error, ValueError | OSError | ImportError):
            text = f"{type(error).__name__}: {text}"
        self.console.complain(f"{own[-1].filename}, line {own[-1].lineno}: {text}" if own else text)

    def edit(self, codes: Sequence[str] = CODES) -> None:
        editor = Editor(self.console, self.algorithm, codes)
        try:
            editor.run()
        finally:
            self.algorithm = editor.data

    def move_to(self, point: ArrayLike) -> None:
        self.algorithm = self.algorithm.replace(point=point)

    def value(self) -> float:
        return value_at(self.function, np.array(self.algorithm.point))

    def summarize(self) -> None:
        """Run the user's final routine at the current point."""
        point, last = self.algorithm.point, self.last
        if isinstance(self.function, UserFunction):
            known = last is not None and last.algorithm.point == point
            self.function.summarize(point, last.value if last and known else self.value())
        elif last is None:
            self.function.summarize(point)
        else:
            self.function.summarize(point, nf=last.calls, ni=last.iterations, nr=last.restarts)
