"""What both plot menus do: set the resolution and the size, and show or save the picture."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from vintagefit.simplex._numbers import parse_integer
from vintagefit.simplex._plots._description import Frame, axis_ranges, finite_points, inside
from vintagefit.simplex._plots._picture import Picture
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
        size = f"CURRENT HEIGHT={frame.height:3d} , WIDTH={frame.width:3d}"
        self._console.heading(title)
        self._console.say(
            text.format(resolution=resolution, size=size, display="ON" if self.display else "OFF")
        )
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
        ranges = axis_ranges(picture.layers, picture.frame)
        shown = sum(inside(*finite_points(layer), *ranges).sum() for layer in picture.layers)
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
