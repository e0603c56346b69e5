"""One line on the terminal that shows long work going on."""

import os
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from vintagefit_legacy.host.messages import one_line
from vintagefit_legacy.host.terminal import Terminal

PATIENCE = 1.0  # seconds before anything is shown
_INTERVAL = 0.2


class _Line:
    """Redrawn by a thread, because reading a table or drawing a plot has no steps to count."""

    def __init__(self) -> None:
        self.text = "working"
        self.finished = threading.Event()
        self.lock = threading.Lock()
        self._shown = 0
        self.terminal = Terminal(sys.stderr, "standard error", escapes_controls=False)

    def set(self, text: str) -> None:
        self.text = self.terminal.shown(one_line(text))

    def keep_drawing(self) -> None:
        began, wait = time.monotonic(), PATIENCE
        while not self.finished.wait(wait):
            with self.lock:
                self.draw(f"{self.text} ({time.monotonic() - began:.0f} s)"[-_width() :])
            wait = _INTERVAL

    def draw(self, text: str) -> None:
        """Write over what is shown, so that an empty text erases it."""
        if text or self._shown:
            self.terminal.write(f"\r{text:{self._shown}}\r")
            self.terminal.flush()
        self._shown = len(text)


def _width() -> int:
    try:
        return (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
    except (OSError, ValueError):
        return 79


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """Yields a function that sets the text. Nothing is written unless stderr is a terminal."""
    line = _Line()
    if not line.terminal.isatty():
        yield line.set
        return
    show_warning = warnings.showwarning

    def erase_and_warn(*arguments: Any, **keywords: Any) -> None:
        with line.lock:
            line.draw("")
            show_warning(*arguments, **keywords)

    thread = threading.Thread(target=line.keep_drawing, daemon=True)
    warnings.showwarning = erase_and_warn
    thread.start()
    try:
        yield line.set
    finally:
        warnings.showwarning = show_warning
        line.finished.set()
        thread.join()
        line.draw("")
