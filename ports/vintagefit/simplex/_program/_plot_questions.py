"""What both plot menus ask: ranges, lettering and styles; and how a picture is shown."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path

from vintagefit.simplex._layout import number
from vintagefit.simplex._numbers import Array, parse_integer, single
from vintagefit.simplex._plots._description import (
    KINDS,
    LINES,
    MARKERS,
    PATTERNS,
    Frame,
    Style,
    axis_ranges,
    extent,
    finite_points,
    widened,
)
from vintagefit.simplex._plots._picture import Picture
from vintagefit.simplex._program._console import Console
from vintagefit_legacy.host.messages import complaint


def resolution(frame: Frame) -> str:
    return "HIGH" if frame.high_resolution else "LOW"


def size(frame: Frame) -> str:
    return f"CURRENT HEIGHT={frame.height:3d} , WIDTH={frame.width:3d}"


def ask_size(console: Console, frame: Frame) -> Frame:
    def parse(answer: str) -> Frame:
        words = re.split(r"[\s,]+", answer)
        if len(words) != 2:
            raise ValueError("two whole numbers are needed, such as 20 60")
        return replace(frame, height=parse_integer(words[0]), width=parse_integer(words[1]))

    prompt = "ENTER HEIGHT AND WIDTH OF GRAPH,\nSEPARATE WITH SPACE"
    return console.ask(f"{prompt}\n<{frame.height},{frame.width}>", parse, frame)


def ask_range(console: Console, subject: str, values: Array) -> tuple[float, float]:
    low, high = extent(values)
    console.say(f"SET RANGES FOR {subject}:")
    console.say(f" COMPUTED MIN= {number(single(low))}\n COMPUTED MAX= {number(single(high))}")
    if console.yes("DO YOU WISH TO CHANGE THESE VALUES?\nY,<N>?", False):
        return console.span("PLEASE ENTER MINIMUM", "PLEASE ENTER MAXIMUM")
    return widened(low, high)


def ask_lettering(console: Console, frame: Frame, label: str) -> Frame:
    """`label` is the prompt for an axis, with a place for its direction."""
    return replace(
        frame,
        title=console.line("PLEASE ENTER THE PLOT TITLE"),
        xlabel=console.line(label.format("HORIZONTAL")),
        ylabel=console.line(label.format("VERTICAL")),
    )


def _ask_field(console: Console, prompt: str, style: Style, field: str) -> Style:
    change: Callable[..., Style] = replace
    return console.ask(prompt, lambda answer: change(style, **{field: answer}), style)


def _character(console: Console) -> Style:
    return _ask_field(console, "CHOOSE PLOT CHARACTER <*>", Style(), "character")


def _marker(console: Console, style: Style) -> Style:
    prompt = "CHOOSE MARKER (0-9,A-F <C>-asterisk)"
    return replace(style, marker=console.choose(prompt, MARKERS, style.marker))


def ask_style(console: Console, frame: Frame, *, asterisk: bool = False) -> Style:
    """Any type of Table 5.1. With `asterisk`, the low-resolution character is not asked for."""
    if frame.high_resolution:
        return _high_style(console)
    style = Style() if asterisk else _character(console)
    code = console.integer("CHOOSE PLOT TYPE (<1>-6)", 1, 6, 1)
    if code > 1:
        return replace(style, kind=KINDS[code])
    if asterisk:
        return style
    return _ask_field(console, "ENTER STOP CHARACTER (2-9,A-Z,a-<z>)", style, "stop")


def _high_style(console: Console) -> Style:
    code = console.integer("CHOOSE PLOT TYPE (<0>-6)", 0, 6, 0)
    style = Style(KINDS[code])
    if code == 0:
        return _marker(console, style)
    if code in (1, 2, 3):
        line = console.choose("CHOOSE LINE TYPE (0-9 <0>-solid line)", LINES, "0")
        style = replace(style, line=line)
    if code == 1:
        jagged = console.integer("CHOOSE A <SMOOTH-0> OR JAGGED-1 LINE\n0,1?", 0, 1, 0)
        style = replace(style, smooth=not jagged)
    if code in (4, 5):
        prompt = "CHOOSE PANEL PATTERN (0-9,A-N, <O>-solid)"
        style = replace(style, pattern=console.choose(prompt, PATTERNS, "O"))
    return style


def ask_scatter_style(console: Console, frame: Frame) -> Style:
    """The shorter questions of appendix C, for plots that are always scatter plots."""
    if frame.high_resolution:
        return _marker(console, Style())
    style = _character(console)
    if not console.integer("CHOOSE PLOT TYPE (SCATTER-0 OR <COUNT-1>\n0,1?", 0, 1, 1):
        return replace(style, count=False)
    return _ask_field(console, "ENTER STOP CHARACTER (2-9,A-Z,a-z)", style, "stop")


class Screen:
    """Shows pictures. An image file stands in for the graphics terminal."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._shown: tuple[Frame, Path] | None = None

    def show(self, picture: Picture | None) -> None:
        console = self._console
        if picture is None:
            console.complain("there is no picture yet")
            return
        console.say("\n" + picture.text())
        if missing := _points_left_out(picture):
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

    def save(self, picture: Picture | None) -> None:
        if picture is None:
            self._console.complain("there is no picture yet")
            return
        self._console.say("A NAME THAT ENDS IN .PNG, .SVG OR .PDF GETS AN IMAGE.")
        self._console.say("ANY OTHER GETS A FILE THAT CAN BE LOADED AGAIN.")
        self._console.save(picture.save)


def _points_left_out(picture: Picture) -> int:
    (left, right), (bottom, top) = axis_ranges(picture.layers, picture.frame)
    total = 0
    for layer in picture.layers:
        x, y = finite_points(layer)
        inside = (left <= x) & (x <= right) & (bottom <= y) & (y <= top)
        total += len(layer.x) - int(inside.sum())
    return total
