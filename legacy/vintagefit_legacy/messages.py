"""Pieces of the one-line messages that users are given."""

import unicodedata
from collections.abc import Callable


def quoted(text: str) -> str:
    """A piece of the user's input, short enough for a message."""
    text = text.strip()
    return repr(text if len(text) <= 40 else text[:37] + "...")


def complaint(error: BaseException) -> str:
    """An error in one line, with the file's name if it has one."""
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    return " ".join(str(error).splitlines())


def visible(text: str, can_show: Callable[[str], bool] = bool) -> str:
    """With an escape, such as \\x1b, for each character that is unseen or cannot be shown."""
    return "".join(
        c if c == "\n" or (_is_seen(c) and can_show(c)) else c.encode("unicode_escape").decode()
        for c in text
    )


def _is_seen(character: str) -> bool:
    return character.isprintable() or unicodedata.category(character) == "Zs"
