"""What both plot menus do: ask for a picture's size, axes and styles, and show or save it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from vintagefit.simplex._layout import number
from vintagefit.simplex._numbers import Array, parse_integer, single
from vintagefit.simplex._plots import _description as description
from vintagefit.simplex._plots._description import KINDS, LINES, MARKERS, PATTERNS, Frame, Style
from vintagefit.simplex._plots._picture import Picture
from vintagefit.simplex._program._console import Console
from vintagefit.simplex._program._session import Session
from vintagefit_legacy.host.messages import complaint


class Screen:
    """Shows the session's picture. An image file stands in for the graphics terminal."""

    def __init__(self, session: Session) -> None:
        self._session, self._console = session, session.console
        self.frame, self.display = Frame(), True  # for the next picture
        self._shown: tuple[Frame, Path] | None = None

    def menu(
        self, title: str, text: str, actions: Sequence[Callable[[], None]], default: int
    ) -> bool:
        """Offer the actions once. The code after the last one is the exit, which gives False."""
        frame = self.frame
        resolution = "HIGH" if frame.high_resolution else "LOW"
        display = "ON" if self.display else "OFF"
        size = f"CURRENT HEIGHT={frame.height:3d} , WIDTH={frame.width:3d}"
        self._console.heading(title)
        self._console.say(text.format(resolution=resolution, size=size, display=display))
        code = self._console.integer("ENTER CODE:", 1, len(actions) + 1, default)
        if code <= len(actions):
            actions[code - 1]()
        return code <= len(actions)

    def switch_resolution(self) -> None:
        self.frame = replace(self.frame, high_resolution=not self.frame.high_resolution)

    def switch_display(self) -> None:
        self.display = not self.display

    def resize(self) -> None:
        frame = self.frame

        def parse(answer: str) -> Frame:
            words = re.split(r"[\s,]+", answer)
            if len(words) != 2:
                raise ValueError("two whole numbers are needed, such as 20 60")
            return replace(frame, height=parse_integer(words[0]), width=parse_integer(words[1]))

        prompt = "ENTER HEIGHT AND WIDTH OF GRAPH,\nSEPARATE WITH SPACE"
        self.frame = self._console.ask(f"{prompt}\n<{frame.height},{frame.width}>", parse, frame)

    def present(self, picture: Picture) -> None:
        self._session.picture = picture
        if self.display:
            self.show()

    def show(self) -> None:
        console, picture = self._console, self._session.picture
        if picture is None:
            console.complain("there is no picture yet")
            return
        console.say("\n" + picture.text())
        ranges = description.axis_ranges(picture.layers, picture.frame)
        shown = sum(description.inside(*layer._drawn(), *ranges).sum() for layer in picture.layers)
        if missing := sum(len(layer.x) for layer in picture.layers) - shown:
            console.say(f"{missing} POINT(S) OUTSIDE THE RANGES OR UNDEFINED.")
        if not picture.frame.high_resolution:
            console.line("PRESS <CR> TO CONTINUE")
            return
        try:
            path = self._image(picture)
        except (ImportError, OSError, ValueError) as error:
            console.complain(complaint(error))
        else:
            console.say(f"THIS IS A SKETCH. THE HIGH RESOLUTION PICTURE IS IN {path.name}")

    def _image(self, picture: Picture) -> Path:
        """A picture that has only gained a layer stays in its file; any other gets a new one."""
        if self._shown is not None and self._shown[0] is picture.frame:
            picture.save(self._shown[1], overwrite=True)
            return self._shown[1]
        names = (self._console.folder / f"SIMPLOT{k}.png" for k in count(1))
        path = next(name for name in names if not (name.exists() or name.is_symlink()))
        picture.save(path)
        self._shown = picture.frame, path
        return path

    def save(self) -> None:
        if self._session.picture is None:
            self._console.complain("there is no picture yet")
            return
        self._console.say("A NAME THAT ENDS IN .PNG, .SVG OR .PDF GETS AN IMAGE.")
        self._console.say("ANY OTHER GETS A FILE THAT CAN BE LOADED AGAIN.")
        self._session.attempt(self._console.save, self._session.picture.save)


class PlotQuestions:
    """The answers about the axes are gathered in `frame`."""

    def __init__(self, console: Console, frame: Frame) -> None:
        self._console, self.frame = console, frame

    def set(self, **fields: Any) -> None:
        self.frame = replace(self.frame, **fields)

    def range(self, axis: str, subject: str, values: Array) -> None:
        """`axis` is "xrange" or "yrange"."""
        console, (low, high) = self._console, description.extent(values)
        console.say(f"SET RANGES FOR {subject}:")
        console.say(f" COMPUTED MIN= {number(single(low))}\n COMPUTED MAX= {number(single(high))}")
        span = description.widened(low, high)
        if console.yes("DO YOU WISH TO CHANGE THESE VALUES?\nY,<N>?"):
            span = console.span("PLEASE ENTER MINIMUM", "PLEASE ENTER MAXIMUM")
        self.set(**{axis: span})

    def lettering(self, label: str) -> None:
        """`label` is the prompt for an axis, with a place for its direction."""
        self.set(title=self._console.line("PLEASE ENTER THE PLOT TITLE"))
        self.set(xlabel=self._console.line(label.format("HORIZONTAL")))
        self.set(ylabel=self._console.line(label.format("VERTICAL")))

    def style(self, *, asterisk: bool = False) -> Style:
        """Any type of Table 5.1. With `asterisk`, the low-resolution character is not asked for."""
        if self.frame.high_resolution:
            return self._high_style()
        style = Style() if asterisk else self._character()
        code = self._console.integer("CHOOSE PLOT TYPE (<1>-6)", 1, 6, 1)
        if code > 1:
            return replace(style, kind=KINDS[code])
        prompt = "ENTER STOP CHARACTER (2-9,A-Z,a-<z>)"
        return style if asterisk else self._field(prompt, style, "stop")

    def scatter_style(self) -> Style:
        """The shorter questions of appendix C, for plots that are always scatter plots."""
        if self.frame.high_resolution:
            return self._marker()
        style = self._character()
        if not self._console.integer("CHOOSE PLOT TYPE (SCATTER-0 OR <COUNT-1>\n0,1?", 0, 1, 1):
            return replace(style, count=False)
        return self._field("ENTER STOP CHARACTER (2-9,A-Z,a-z)", style, "stop")

    def _high_style(self) -> Style:
        console = self._console
        kind = KINDS[console.integer("CHOOSE PLOT TYPE (<0>-6)", 0, 6, 0)]
        if kind in ("line", "step", "open"):
            line = console.choose("CHOOSE LINE TYPE (0-9 <0>-solid line)", LINES, "0")
            prompt = "CHOOSE A <SMOOTH-0> OR JAGGED-1 LINE\n0,1?"
            smooth = kind == "line" and not console.integer(prompt, 0, 1, 0)
            return Style(kind, line=line, smooth=smooth)
        if kind in ("solid", "bar"):
            prompt = "CHOOSE PANEL PATTERN (0-9,A-N, <O>-solid)"
            return Style(kind, pattern=console.choose(prompt, PATTERNS, "O"))
        return self._marker() if kind == "scatter" else Style(kind)

    def _marker(self) -> Style:
        prompt = "CHOOSE MARKER (0-9,A-F <C>-asterisk)"
        return Style(marker=self._console.choose(prompt, MARKERS, "C"))

    def _character(self) -> Style:
        return self._field("CHOOSE PLOT CHARACTER <*>", Style(), "character")

    def _field(self, prompt: str, style: Style, field: str) -> Style:
        change: Callable[..., Style] = replace
        return self._console.ask(prompt, lambda answer: change(style, **{field: answer}), style)
