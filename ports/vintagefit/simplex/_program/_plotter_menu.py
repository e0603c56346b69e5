"""Option 8: the MINSUM plotter (section 6 and appendix C)."""

from dataclasses import replace
from functools import partial

import numpy as np

from vintagefit.simplex._models import Template
from vintagefit.simplex._plots._description import Style
from vintagefit.simplex._plots._picture import Picture, load_picture
from vintagefit.simplex._plots._subjects import plot_curve, plot_fit, quantity
from vintagefit.simplex._program._console import FILE_OR_RETURN
from vintagefit.simplex._program._editor import Editor
from vintagefit.simplex._program._screen import PlotQuestions, Screen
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
_RESPONSES = {"O": "observed", "P": "predicted"}
_LABEL = "ENTER THE LABEL FOR THE {} AXIS"
_MOST_POINTS = 100_000


def plotter_menu(session: Session) -> None:
    console, screen = session.console, Screen(session)

    def create() -> None:
        if isinstance(session.function, Template):
            session.attempt(_PlotMaker(session, session.function, screen).run)
        else:
            console.complain("MINFUN has no observations to plot; it can recall saved plots")

    def recall() -> None:
        if picture := console.file(FILE_OR_RETURN, partial(console.load, load_picture)):
            session.picture = picture
            screen.show()

    settings = [screen.switch_resolution, screen.switch_display, screen.resize]
    actions = [*settings, create, screen.save, screen.show, recall]
    while screen.menu("PLOTTER MENU", _MENU, actions, default=8):
        pass


class _PlotMaker:
    """The questions that lead to one picture."""

    def __init__(self, session: Session, template: Template, screen: Screen) -> None:
        self._console, self._template, self._screen = session.console, template, screen
        self._ask = PlotQuestions(session.console, screen.frame)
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
        self._ask.range(axis, subject, np.concatenate(values))

    def _x_axis(self, direction: str, axis: str) -> str:
        nvar = self._template.data.nvar
        prompt = f"ENTER THE SUBSCRIPT OF X FOR THE {direction} AXIS (1-{nvar})"
        name = f"x{self._console.integer(prompt, 1, nvar) if nvar > 1 else 1}"
        self._range(axis, "X DATA", name)
        return name

    def _y_axis(self) -> str:
        code = self._console.choose("CHOOSE Y OBSERVED OR <Y PREDICTED>.\nO,<P>?", "OP", "P")
        self._range("xrange", "Y DATA", _RESPONSES[code])
        return _RESPONSES[code]

    def _scatter(self, vertical: str, horizontal: str, *, stems: bool = False) -> None:
        self._ask.lettering(_LABEL)
        style = self._ask.scatter_style()
        if stems and self._console.yes("CONNECT THE RESIDUALS TO THE ZERO LINE?\nY,<N>?"):
            style = replace(style, stems=True)
        self._screen.present(self._plot(vertical, horizontal, style))

    def _plot(self, vertical: str, horizontal: str, style: Style) -> Picture:
        point, frame = self._algorithm.point, self._ask.frame
        return plot_fit(self._template, point, vertical, horizontal, style=style, frame=frame)

    def _y_vs_y(self) -> None:
        self._console.say("FOR THE HORIZONTAL AXIS:")
        across = self._y_axis()
        up = "observed" if across == "predicted" else "predicted"
        self._range("yrange", f"Y {up.upper()}", up)
        if self._ask.frame.high_resolution:
            self._ask.set(diagonal=self._console.yes("DO YOU WANT A 45 DEGREE LINE?\nY,<N>?"))
        self._scatter(up, across)

    def _residuals(self, horizontal: str) -> None:
        normalize = self._console.yes("DO YOU WISH TO NORMALIZE THE RESIDUALS?\nY,<N>?")
        name = "normalized" if normalize else "residual"
        self._range("yrange", "RESIDUALS ", name)
        self._scatter(name, horizontal, stems=self._ask.frame.high_resolution)

    def _y_vs_x(self) -> None:
        console = self._console
        across = self._x_axis("HORIZONTAL", "xrange")
        self._range("yrange", "Y DATA", "observed", "predicted")
        self._ask.lettering(_LABEL)
        picture = Picture((), self._ask.frame)
        prompt = "CHOOSE Y PREDICTED, Y OBSERVED,\nOR EXIT TO MAIN MENU\nP,O,<E>?"
        while (code := console.choose(prompt, "POE", "E")) != "E":
            while True:
                picture = picture.overlay(self._layer(code, across))
                self._screen.present(picture)
                if code == "O" or not console.yes("DO YOU WANT A NEW PREDICTION?\nY,<N>?"):
                    break
                self._algorithm = Editor(console, self._algorithm, ["IP"]).run()

    def _layer(self, code: str, across: str) -> Picture:
        console, variable = self._console, int(across[1:])
        prompt = "USE <OBSERVED> OR GENERATED X VALUES?\n<O>,G?"
        if code == "O" or console.choose(prompt, "OG", "O") == "O":
            return self._plot(_RESPONSES[code], across, self._ask.style())
        points = console.integer("HOW MANY POINTS? <100>", 2, _MOST_POINTS, 100)
        others = [
            console.real(f"ENTER VALUE FOR X({i}), OR <CR> FOR ITS MEAN", float(x.mean()))
            for i, x in enumerate(self._template.data.x, 1)
            if i != variable
        ]
        plot = partial(plot_curve, self._template, self._algorithm.point, frame=self._ask.frame)
        return plot(variable=variable, points=points, others=others, style=self._ask.style())
