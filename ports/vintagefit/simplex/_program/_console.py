"""Questions and answers, at a terminal or from a stream."""

import io
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TextIO, TypeVar

from vintagefit.simplex._numbers import parse_integer, parse_real, within
from vintagefit_legacy.files import check_writable
from vintagefit_legacy.messages import complaint, quoted

T = TypeVar("T")

_LONGEST_ANSWER = 100_000


class Console:
    """A mistyped answer is asked for again; the end of the answers raises EOFError.

    If they end at a vital question that has refused them, `failure` says why it first did.
    """

    def __init__(self, answers: TextIO, out: TextIO, folder: Path) -> None:
        self.out, self.folder, self._answers = out, folder, answers
        self.at_terminal, self.failure = answers.isatty(), ""
        # A terminal shows what is typed. Elsewhere it is marked as in the manual.
        self._echo = not (self.at_terminal and out.isatty())

    def say(self, text: str = "") -> None:
        self.out.write(text if text.endswith("\n") else text + "\n")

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
        # Only a file or a pipe can go on for ever; a caller's own stream may take no size.
        limit = [_LONGEST_ANSWER + 1] if type(self._answers) is io.TextIOWrapper else []
        typed = self._answers.readline(*limit)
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
    ) -> T:
        """Ask until `parse` accepts the answer. An empty one is the default, if there is one."""
        refusal = ""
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
        self,
        prompt: str,
        options: Iterable[str],
        default: str | None = None,
        *,
        vital: bool = False,
    ) -> str:
        codes = list(options)

        def parse(answer: str) -> str:
            if answer.upper() not in codes:
                raise ValueError(f"{quoted(answer)} is none of {', '.join(codes)}")
            return answer.upper()

        return self.ask(prompt, parse, default, vital=vital)

    def yes(self, prompt: str, default: bool, *, vital: bool = False) -> bool:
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

    def may_write(self, path: Path) -> None:
        """Raise unless the file is new or the user gives it up; VMS kept the old version."""
        check_writable(path, overwrite=True)
        question = f"{path.name} EXISTS. OVERWRITE IT? Y,<N>?"
        if path.exists() and not self.yes(question, False, vital=True):
            raise ValueError(f"{path.name} is left as it is")

    def save(self, write: Callable[..., None]) -> None:
        """Ask for a file name and call `write(path, overwrite=True)`, or give up at <CR>."""

        def attempt(name: str) -> bool:
            path = self.path(name)
            self.may_write(path)
            write(path, overwrite=True)
            return True

        self.ask("ENTER FILE NAME, OR <CR> TO RETURN TO THE MENU.", attempt, False, vital=True)
