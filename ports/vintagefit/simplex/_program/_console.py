"""Questions and answers, at a terminal or from a stream."""

import io
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TextIO, TypeVar

from vintagefit.simplex._numbers import parse_integer, parse_real
from vintagefit.simplex._stored import check_log
from vintagefit_legacy.host.arguments import within
from vintagefit_legacy.host.files import Input, check_not_input, check_writable
from vintagefit_legacy.host.messages import complaint, naming, quoted
from vintagefit_legacy.host.terminal import Terminal, escape_controls
from vintagefit_legacy.host.text import name_of

T = TypeVar("T")

FILE_OR_RETURN = "ENTER FILE NAME, OR <CR> TO RETURN TO THE MENU."

_LONGEST_ANSWER = 100_000
_MOST_UNSEEN = 1000  # answers that are taken once the output has failed; a pipe may be endless


class Console:
    """A mistyped answer is asked for again; the end of the answers raises EOFError.

    If they end at a vital question that has refused them, `failure` says why it first did.
    Piped answers outlast the output, since those still to come may save the results.
    """

    def __init__(self, answers: TextIO | None, out: TextIO | None, folder: Path) -> None:
        self.folder, self._answers = folder, answers or sys.stdin
        self._source = "standard input" if self._answers is sys.stdin else "the answers"
        if self._answers is None:
            raise ValueError("standard input is closed, so the menus can get no answers")
        stream = out or sys.stdout
        self.out = stream if isinstance(stream, Terminal) else Terminal(stream, name_of(stream))
        self.out.escapes_controls = False  # `say` does that, and a model may print what it likes
        self.at_terminal, self.failure, self._unseen = self._answers.isatty(), "", 0
        self.inputs: list[Input] = [self._answers]
        self.appendable: set[Path] = set()
        # A terminal shows what is typed. Elsewhere it is marked as in the manual.
        self._echo = not (self.at_terminal and self.out.isatty())
        self._edits = False
        if not self._echo and self._answers is sys.__stdin__:
            with suppress(ImportError):
                import readline  # noqa: F401 (the import makes the arrow keys work in `input`)

                self._edits = True
        self._aside = self.out if self.at_terminal or self.out.isatty() else None
        if self.at_terminal and self._echo and out is None:
            self._aside = Terminal(sys.stderr, "standard error")

    def say(self, text: str = "") -> None:
        self.out.write(escape_controls(text) + "\n" * (not text.endswith("\n")))

    def remark(self, text: str) -> None:
        """Tell a person at a terminal what the published listings do not have."""
        if text and self._aside is not None:
            self.out.flush()
            self._aside.write(text.removesuffix("\n") + "\n")

    def heading(self, title: str) -> None:
        self.say(f"\n{title:^40}".rstrip() + f"\n{'-' * len(title):^40}".rstrip())

    def complain(self, text: str) -> None:
        self.say(f"*** {text}")

    def line(self, prompt: str) -> str:
        """An answer exactly as it is typed."""
        self.say(prompt)
        return self.read()

    def read(self) -> str:
        self.out.flush()
        self._unseen += self.out.failure is not None
        if self._unseen > (0 if self.at_terminal else _MOST_UNSEEN):
            raise EOFError
        # Only a file or a pipe can go on for ever; a caller's own stream may take no size.
        limit = [_LONGEST_ANSWER + 1] if type(self._answers) is io.TextIOWrapper else []
        with naming(self._source):
            typed = input() + "\n" if self._edits else self._answers.readline(*limit)
        if len(typed.removesuffix("\n")) > _LONGEST_ANSWER:
            self.failure = f"an answer is over {_LONGEST_ANSWER:,} characters; give one to a line"
            raise EOFError
        if not typed:
            raise EOFError
        answer = typed.rstrip("\r\n").lstrip("\ufeff")
        if self._echo:
            self.say(f"#{answer or '<CR>'}")
        return answer

    def ask(
        self,
        prompt: str,
        parse: Callable[[str], T],
        default: T | None = None,
        *,
        vital: bool = False,
        refusal: str = "",
    ) -> T:
        """Ask until `parse` accepts the answer. An empty one is the default, if there is one."""
        while True:
            try:
                answer = self.line(prompt).strip()
            except EOFError:
                if vital and refusal:
                    question = prompt.partition("\n")[0]
                    self.failure = f'no usable answer to "{question}": {refusal}'
                raise
            if not answer and default is not None:
                return default
            try:
                return parse(answer)
            except (ValueError, OSError) as error:
                self.complain(text := complaint(error) if answer else "an answer is needed here")
                refusal = refusal or text

    def choose(
        self, prompt: str, codes: Sequence[str], default: str | None = None, *, vital: bool = False
    ) -> str:
        def parse(answer: str) -> str:
            if answer.upper() not in list(codes):
                raise ValueError(f"{quoted(answer)} is none of {', '.join(codes)}")
            return answer.upper()

        return self.ask(prompt, parse, default, vital=vital)

    def yes(self, prompt: str, default: bool = False, *, vital: bool = False) -> bool:
        answer = self.choose(prompt, ("Y", "N", "YES", "NO"), "Y" if default else "N", vital=vital)
        return answer[0] == "Y"

    def real(self, prompt: str, default: float | None = None) -> float:
        return self.ask(prompt, parse_real, default)

    def integer(self, prompt: str, least: int, most: int, default: int | None = None) -> int:
        return self.ask(prompt, lambda a: within("it", parse_integer(a), least, most), default)

    def span(self, low_prompt: str, high_prompt: str, *, flat: bool = False) -> tuple[float, float]:
        """A low and a high value, which may be equal only if `flat`."""
        while True:
            low, high = self.real(low_prompt), self.real(high_prompt)
            if high - low == float("inf"):
                self.complain("the range is too wide")
            elif low < high or (flat and low == high):
                return low, high
            else:
                self.complain("the high value must lie above the low one")

    def path(self, name: str) -> Path:
        """A typed file name. Quotes come with a name that is dragged into a terminal."""
        if not name:
            raise ValueError("a file name is needed")
        plain = name[1:-1] if name[0] == name[-1] and name[0] in "'\"" else name
        return self.folder / (Path(plain).expanduser() if plain.startswith("~/") else plain)

    def load(self, read: Callable[[Path], T], path: Path) -> T:
        """Read a file, which is not written to from then on."""
        content = read(path)
        self.inputs.append(os.path.abspath(path))
        return content

    def may_write(self, path: Path) -> Path:
        """Raise unless the file is new or the user gives it up; VMS kept the old version."""
        self._consent(path, "OVERWRITE IT", check_not_input)
        return path

    def may_append(self, path: Path) -> None:
        """Raise unless the file is new or the user lets searches add to it."""
        self._consent(path, "APPEND TO IT", check_log)
        self.appendable.add(path)

    def _consent(self, path: Path, verb: str, check: Callable[[Path, list[Input]], None]) -> None:
        check_writable(path, overwrite=True)
        # A script is asked even about an input, or its Y would be taken for the next name.
        if self.at_terminal:
            check(path, self.inputs)
        if path.exists() and not self.yes(f"{path.name} EXISTS. {verb}? Y,<N>?", vital=True):
            raise ValueError(f"{path.name} is left as it is")
        check(path, self.inputs)

    def file(self, prompt: str, use: Callable[[Path], T], refusal: str = "") -> T | None:
        """Ask for a file name until `use` accepts the file, or give up at <CR>.

        A `refusal` says why an earlier name has failed.
        """
        return self.ask(
            prompt, lambda name: use(self.path(name)) if name else None, vital=True, refusal=refusal
        )

    def save(self, write: Callable[..., None], refusal: str = "") -> None:
        """Ask for a file that may be written, and call `write(path, overwrite=True)`."""
        self.file(FILE_OR_RETURN, lambda path: write(self.may_write(path), overwrite=True), refusal)
