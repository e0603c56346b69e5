"""Option 8: the MINSUM plotter (section 6 and appendix C)."""

from dataclasses import replace

import numpy as np

from vintagefit.simplex._models import Template
from vintagefit.simplex._plots._description import Frame
from vintagefit.simplex._plots._picture import Picture, load_picture
from vintagefit.simplex._plots._subjects import plot_curve, plot_fit, quantity
from vintagefit.simplex._program._editor import Editor
from vintagefit.simplex._program._plot_questions import (
    Screen,
    ask_lettering,
    ask_range,
    ask_scatter_style,
    ask_size,
    ask_style,
    resolution,
    size,
)
from vintagefit.simplex._program._session import Session

_MENU = """\
 1) RESET HIGH OR LOW RESOLUTION
    CURRENTLY={resolution}
 2) RESET DISPLAY ON OR OFF
    CURRENTLY={display}
 3) RESET LOW RESOLUTION SIZE
    {size}
 4) CREATE PLOT
 5) SAVE CURRENT PICTURE ON FILE
 6) DISPLAY CURRENT PICTURE
 7) LOAD AND DISPLAY A SAVED PLOT
 8) <EXIT>"""
_TYPES = """\
CHOOSE ONE OF THE FOLLOWING OPTIONS:
 1) Y VS. X
 2) Y VS. Y
 3) X VS. X
 4) RESIDUALS VS. Y
 5) RESIDUALS VS. X
 6) <EXIT>"""
_LABEL = "ENTER THE LABEL FOR THE {} AXIS"
_MOST_POINTS = 100_000


def plotter_menu(session: Session) -> None:
    console, screen = session.console, Screen(session.console)
    frame, display = Frame(), True
    while True:
        console.heading("PLOTTER MENU")
        state = {"resolution": resolution(frame), "display": "ON" if display else "OFF"}
        console.say(_MENU.format(size=size(frame), **state))
        code = console.integer("ENTER CODE:", 1, 8, 8)
        if code == 1:
            frame = replace(frame, high_resolution=not frame.high_resolution)
        elif code == 2:
            display = not display
        elif code == 3:
            frame = ask_size(console, frame)
        elif code == 4 and isinstance(session.function, Template):
            maker = _PlotMaker(session, session.function, frame, screen if display else None)
            session.attempt(maker.run)
        elif code == 4:
            console.complain("MINFUN has no observations to plot; it can recall saved plots")
        elif code == 5:
            session.attempt(lambda: screen.save(session.picture))
        elif code == 6:
            screen.show(session.picture)
        elif code == 7:
            _recall(session, screen)
        else:
            return


def _recall(session: Session, screen: Screen) -> None:
    console = session.console
    prompt = "ENTER FILE NAME, OR <CR> TO RETURN TO THE MENU."
    picture = console.ask(
        prompt,
        lambda name: console.load(load_picture, console.path(name)) if name else None,
        vital=True,
    )
    if picture is not None:
        session.picture = picture
        screen.show(picture)


class _PlotMaker:
    """The questions that lead to one picture."""

    def __init__(
        self, session: Session, template: Template, frame: Frame, screen: Screen | None
    ) -> None:
        self._session, self._console, self._template = session, session.console, template
        self._frame, self._screen = frame, screen
        # A copy, so that trying other predictions does not lose the minimum.
        self._algorithm = session.algorithm

    def run(self) -> None:
        self._console.heading("PLOT TYPES")
        self._console.say(_TYPES)
        code = self._console.integer("ENTER CODE:", 1, 6, 6)
        if code == 1:
            self._y_vs_x()
        elif code == 2:
            self._y_vs_y()
        elif code == 3:
            across = self._x_axis("HORIZONTAL", "xrange")
            self._scatter(self._x_axis("VERTICAL", "yrange"), across)
        elif code == 4:
            self._residuals(self._y_axis())
        elif code == 5:
            self._residuals(self._x_axis("HORIZONTAL", "xrange"))

    def _range(self, axis: str, subject: str, *names: str) -> None:
        values = [quantity(self._template, self._algorithm.point, name) for name in names]
        span = ask_range(self._console, subject, np.concatenate(values))
        if axis == "xrange":
            self._frame = replace(self._frame, xrange=span)
        else:
            self._frame = replace(self._frame, yrange=span)

    def _x_axis(self, direction: str, axis: str) -> str:
        nvar = self._template.data.nvar
        prompt = f"ENTER THE SUBSCRIPT OF X FOR THE {direction} AXIS (1-{nvar})"
        name = f"x{self._console.integer(prompt, 1, nvar) if nvar > 1 else 1}"
        self._range(axis, "X DATA", name)
        return name

    def _y_axis(self) -> str:
        code = self._console.choose("CHOOSE Y OBSERVED OR <Y PREDICTED>.\nO,<P>?", "OP", "P")
        name = "observed" if code == "O" else "predicted"
        self._range("xrange", "Y DATA", name)
        return name

    def _present(self, picture: Picture) -> None:
        self._session.picture = picture
        if self._screen is not None:
            self._screen.show(picture)

    def _scatter(self, vertical: str, horizontal: str, *, stems: bool = False) -> None:
        frame = ask_lettering(self._console, self._frame, _LABEL)
        style = ask_scatter_style(self._console, frame)
        if stems and self._console.yes("CONNECT THE RESIDUALS TO THE ZERO LINE?\nY,<N>?", False):
            style = replace(style, stems=True)
        point = self._algorithm.point
        self._present(
            plot_fit(self._template, point, vertical, horizontal, style=style, frame=frame)
        )

    def _y_vs_y(self) -> None:
        self._console.say("FOR THE HORIZONTAL AXIS:")
        across = self._y_axis()
        up = "observed" if across == "predicted" else "predicted"
        self._range("yrange", f"Y {up.upper()}", up)
        if self._frame.high_resolution:
            diagonal = self._console.yes("DO YOU WANT A 45 DEGREE LINE?\nY,<N>?", False)
            self._frame = replace(self._frame, diagonal=diagonal)
        self._scatter(up, across)

    def _residuals(self, horizontal: str) -> None:
        normalize = self._console.yes("DO YOU WISH TO NORMALIZE THE RESIDUALS?\nY,<N>?", False)
        name = "normalized" if normalize else "residual"
        self._range("yrange", "RESIDUALS ", name)
        self._scatter(name, horizontal, stems=self._frame.high_resolution)

    def _y_vs_x(self) -> None:
        console = self._console
        across = self._x_axis("HORIZONTAL", "xrange")
        self._range("yrange", "Y DATA", "observed", "predicted")
        self._frame = ask_lettering(console, self._frame, _LABEL)
        picture = Picture((), self._frame)
        prompt = "CHOOSE Y PREDICTED, Y OBSERVED,\nOR EXIT TO MAIN MENU\nP,O,<E>?"
        while (code := console.choose(prompt, "POE", "E")) != "E":
            while True:
                added = self._prediction(across) if code == "P" else self._set("observed", across)
                self._present(picture := picture.overlay(added))
                if code == "O" or not console.yes("DO YOU WANT A NEW PREDICTION?\nY,<N>?", False):
                    break
                self._algorithm = Editor(console, self._algorithm, ["IP"]).run()

    def _set(self, vertical: str, horizontal: str) -> Picture:
        style = ask_style(self._console, self._frame)
        return plot_fit(self._template, self._algorithm.point, vertical, horizontal, style=style)

    def _prediction(self, across: str) -> Picture:
        console, variable = self._console, int(across[1:])
        if console.choose("USE <OBSERVED> OR GENERATED X VALUES?\n<O>,G?", "OG", "O") == "O":
            return self._set("predicted", across)
        points = console.integer("HOW MANY POINTS? <100>", 2, _MOST_POINTS, 100)
        others = [
            console.real(f"ENTER VALUE FOR X({i}), OR <CR> FOR ITS MEAN", float(x.mean()))
            for i, x in enumerate(self._template.data.x, 1)
            if i != variable
        ]
        return plot_curve(
            self._template,
            self._algorithm.point,
            variable=variable,
            points=points,
            others=others,
            style=ask_style(console, self._frame),
            frame=self._frame,
        )
