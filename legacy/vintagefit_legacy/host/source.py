"""A user's routines, from a Python file."""

import os
import re
from types import ModuleType

from vintagefit_legacy.host.text import decode, read_bytes

_CODING = re.compile(rb"(?:[^\n]*+\n)??[ \t\f]*+#[^\n]*?coding[:=][ \t]*([-\w.]+)")
_HEAD = 2000  # bytes in which to look for it


def run_source(path: str | os.PathLike[str]) -> ModuleType:
    """Run the file, read within the limits of any text, and return its names."""
    module = ModuleType("builtins")  # dataclasses look their module up by this name
    module.__file__ = name = os.fspath(path)
    try:
        # The text is in the encoding that it declares, or else in whichever an editor chose.
        data = read_bytes(name, name)
        declared = _CODING.match(data[:_HEAD])
        text = decode(data, name, declared[1].decode() if declared else None)
    except ValueError as error:
        # The reader's remedies are meant for tables.
        message = str(error).replace("CSV or plain text", "plain text")
        raise ValueError(message if message.startswith(name) else f"{name}: {message}") from None
    exec(compile(text, name, "exec"), module.__dict__)
    return module
