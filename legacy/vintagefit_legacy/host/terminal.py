"""The terminal: the one way out for text that a person reads."""

import errno
import re
from collections.abc import Callable
from typing import Any, TextIO

from vintagefit_legacy.host.messages import visible

_UNUSUAL = re.compile(r"(?:(?!\r\n)[^\t\n -~])+")


class Terminal:
    """A text stream on which nothing is garbled, and whose failure costs no work.

    A control character, or one that the encoding lacks, is written as its escape. If a write
    fails, the rest is dropped and `check` raises the error, so files can still be saved.
    `stream` is None where Python found it closed.
    """

    def __init__(self, stream: TextIO | None, name: str, *, escapes_controls: bool = True) -> None:
        self._stream, self.name = stream, name
        self.failure: OSError | None = None
        self.escapes_controls = escapes_controls

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        return getattr(self._stream, "isatty", bool)()

    def shown(self, text: str) -> str:
        """The text as it is written."""
        text = escape_controls(text) if self.escapes_controls else text
        codec = getattr(self._stream, "encoding", None) or "utf-8"
        return text if text.isascii() else text.encode(codec, "backslashreplace").decode(codec)

    def write(self, text: str) -> int:
        if self._stream is None:
            self.failure = OSError(errno.EBADF, "it is closed", self.name)
        self._attempt(lambda stream: stream.write(self.shown(text)))
        return len(text)

    def flush(self) -> None:
        self._attempt(lambda stream: stream.flush())

    def check(self) -> None:
        """Raise, with the stream's name, if anything that was written has not arrived."""
        self.flush()
        if self.failure is not None:
            raise self.failure

    def _attempt(self, action: Callable[[TextIO], object]) -> None:
        if self._stream is not None and self.failure is None:
            try:
                action(self._stream)
            except OSError as error:
                self.failure = OSError(error.errno, error.strerror or str(error), self.name)


def escape_controls(text: str) -> str:
    """As `visible`, but tabs and line ends stay."""
    return _UNUSUAL.sub(lambda match: visible(match[0]), text)
