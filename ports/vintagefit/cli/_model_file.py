"""A user's model, given on the command line as a Python file."""

import os
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from vintagefit_legacy.text import read_text

_CODING = re.compile(rb"^[ \t\f]*#.*?coding[:=][ \t]*([-\w.]+)", re.MULTILINE)
_HEAD = 1000  # bytes of a line in which to look for it; a device may have no line end


@contextmanager
def blame_model(path: str) -> Iterator[None]:
    """Reword an exception that passed through the model file as one line with its place."""
    try:
        yield
    except SyntaxError as error:
        # The mistake may be in a module that the model imports.
        line = f", line {error.lineno}" if error.lineno else ""
        raise ValueError(f"{error.filename or path}{line}: {error.msg}") from error
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == path]
        if not lines:
            raise
        raise ValueError(f"{path}, line {lines[-1]}: {type(error).__name__}: {error}") from error


def _source(path: str) -> str:
    """The text in the encoding that it declares, or else in whichever an editor chose."""
    with open(path, "rb") as file:
        declared = _CODING.search(file.readline(_HEAD) + file.readline(_HEAD))
    try:
        return read_text(path, declared[1].decode() if declared else None)
    except ValueError as error:
        # The reader's remedies are meant for tables.
        message = str(error).replace("CSV or plain text", "plain text")
        raise ValueError(message if message.startswith(path) else f"{path}: {message}") from None


def load_model(path: str) -> ModuleType:
    """Run the file and return its names. It may import the modules in its folder."""
    module = ModuleType("builtins")  # dataclasses look their module up by this name
    module.__file__ = path
    source = _source(path)
    folder = os.path.dirname(os.path.abspath(path))
    if folder not in sys.path:
        sys.path.append(folder)  # last, so that a user's signal.py hides no library
    with blame_model(path):
        exec(compile(source, path, "exec"), module.__dict__)
    return module
