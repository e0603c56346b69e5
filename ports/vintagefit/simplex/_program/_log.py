"""The output file of the menus' searches, whose name a loaded file may have set."""

from pathlib import Path

from vintagefit.simplex._algorithm import AlgorithmData
from vintagefit.simplex._program._console import Console
from vintagefit.simplex._stored import check_log, head
from vintagefit_legacy.host.messages import complaint
from vintagefit_legacy.units import emit


class Log:
    """A stream that appends to the file FN. If it may not or cannot, the searches go on."""

    def __init__(self, console: Console) -> None:
        self._console, self._name, self._trouble = console, "", ""
        self._path: Path | None = None

    def open(self, data: AlgorithmData) -> None:
        """Before each search. A profile asks only at its first point."""
        if not data.file_frequency or data.file_name == self._name:
            return
        console, self._name, self._path = self._console, data.file_name, None
        try:
            check_log(path := console.path(self._name), console.inputs)
            ours = head(path).lstrip().startswith("INITIAL POINT:")
            foreign = (path.is_file() and not ours) or path.is_fifo()
            if foreign and path not in console.appendable:
                console.may_append(path)
            self._path = path
        except (ValueError, OSError) as error:
            self._trouble = complaint(error)

    def write(self, text: str) -> None:
        if self._path is not None:
            try:
                emit(self._path, text)
            except (ValueError, OSError) as error:
                self._path, self._trouble = None, complaint(error)

    def report(self) -> None:
        """After each search, where it has not scrolled away."""
        if self._trouble:
            self._console.complain(f"{self._trouble}. The search went on without this file (FN).")
        self._trouble = ""
