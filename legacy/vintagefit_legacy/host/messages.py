"""Pieces of the one-line messages that users are given."""

import unicodedata
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def warn_caller(text: str) -> None:
    """From an entry point: a warning that points to the line which called that."""
    warnings.warn(text, RuntimeWarning, stacklevel=3)


def quoted(text: str) -> str:
    """A piece of the user's input, short enough for a message."""
    return repr(_cut(text.strip()))


def shortened(name: str) -> str:
    """The same for a name, which stands without quotes."""
    return one_line(_cut(name))


def _cut(text: str) -> str:
    return text if len(text) <= 40 else text[:37] + "..."


def one_line(text: str) -> str:
    return visible(text).replace("\n", "\\n")


def complaint(error: BaseException) -> str:
    """An error in one line, with the file's name if it has one."""
    if isinstance(error, OSError) and error.filename is not None:
        return one_line(f"{error.filename}: {error.strerror}")
    return visible(str(error).rstrip("\n").replace("\n", " "))


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Give the file's name to an error of reading or writing, which comes without one."""
    try:
        yield
    except OSError as error:
        if error.filename is None and error.errno is not None:
            error.filename = file
        raise


def visible(text: str, can_show: Callable[[str], bool] = bool) -> str:
    """With an escape, such as \\x1b, for each character that is unseen or cannot be shown."""
    if can_show is bool and text.isprintable():
        return text
    pieces = list(text)
    for i, c in enumerate(text):
        is_seen = c.isprintable() or unicodedata.category(c) == "Zs"
        if c != "\n" and not (is_seen and can_show(c)):
            pieces[i] = c.encode("unicode_escape").decode()
    return "".join(pieces)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
