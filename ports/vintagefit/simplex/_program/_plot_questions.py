"""What both plot menus ask about a picture: its ranges, its lettering and its styles."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from vintagefit.simplex._layout import number
from vintagefit.simplex._numbers import Array, single
from vintagefit.simplex._plots._description import (
    KINDS,
    LINES,
    MARKERS,
    PATTERNS,
    Frame,
    Style,
    extent,
    widened,
)
from vintagefit.simplex._program._console import Console


class PlotQuestions:
    """The answers about the axes are gathered in `frame`."""

    def __init__(self, console: Console, frame: Frame) -> None:
        self._console, self.frame = console, frame

    def set(self, **fields: Any) -> None:
        self.frame = replace(self.frame, **fields)

    def range(self, axis: str, subject: str, values: Array) -> None:
        """`axis` is "xrange" or "yrange"."""
        console, (low, high) = self._console, extent(values)
        console.say(f"SET RANGES FOR {subject}:")
        console.say(f" COMPUTED MIN= {number(single(low))}\n COMPUTED MAX= {number(single(high))}")
        span = widened(low, high)
        if console.yes("DO YOU WISH TO CHANGE THESE VALUES?\nY,<N>?", False):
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
        if asterisk:
            return style
        return self._field("ENTER STOP CHARACTER (2-9,A-Z,a-<z>)", style, "stop")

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
