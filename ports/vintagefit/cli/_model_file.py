"""A user's model, given on the command line as a Python file."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from vintagefit_legacy.host.source import run_source


@contextmanager
def blame_model(path: str) -> Iterator[None]:
    """Reword an exception that passed through the model file as one line with its place."""
    try:
        yield
    except SyntaxError as error:
        # The mistake may be in a module that the model imports.
        line = f", line {error.lineno}" if error.lineno else ""
        raise ValueError(f"{error.filename or path}{line}: {error.msg}") from error
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == path]
        if not lines:
            raise
        what = f"{type(error).__name__}: {error}".removesuffix(": ")
        raise ValueError(f"{path}, line {lines[-1]}: {what}") from error


def load_model(path: str) -> ModuleType:
    """Run the file and return its names. It may import the modules in its folder."""
    folder = os.path.dirname(os.path.abspath(path))
    if folder not in sys.path:
        sys.path.append(folder)  # last, so that a user's signal.py hides no library
    with blame_model(path):
        return run_source(path)
