"""Option 11: the global search."""

import math
from functools import partial

import numpy as np

from vintagefit.simplex._global import search_points, value_line
from vintagefit.simplex._layout import g, number, point_rows
from vintagefit.simplex._numbers import Array, value_at
from vintagefit.simplex._program._editor import POINT_AND_STEP
from vintagefit.simplex._program._session import Session
from vintagefit_legacy.host.files import write_file
from vintagefit_legacy.host.messages import complaint

_BOUNDS_MENU = """
CHOOSE:
 1) Review current bounds.
 2) Set bounds.
 3) Take default bounds of POINT +/- STEP.
 4) Edit POINT and STEP with editor.
ENTER CODE: (1 - 4 or <CR> if finished.)"""
_MOST_POINTS = 10**9


def global_menu(session: Session) -> None:
    console = session.console
    console.heading("GLOBAL SEARCH")
    console.heading("SET SEARCH BOUNDS:")
    low, high = _bounds(session)
    prompt = "Enter Q, the number of points to search:\nDefault of Q = 10 * N."
    count = console.integer(prompt, 1, _MOST_POINTS, 10 * len(low))
    prompt = "Enter file name to write to.\nEnter <CR> if no output file is desired."
    target = console.file(prompt, console.may_write)
    replaces = target is not None and target.exists()
    random = console.choose("Select Random or Grid search:\nEnter R or G", "RG") == "R"
    lines: list[str] = []
    best, lowest = low, math.inf
    ending: BaseException | None = None
    try:
        for point in search_points(low, high, count, session.generator if random else None):
            value = value_at(session.function, point)
            console.say(line := value_line(value, point))
            if target:
                lines.append(line)
            if value < lowest:
                best, lowest = point, value
    except (KeyboardInterrupt, SystemExit, Exception) as error:
        ending = error
    write, refusal = partial(write_file, data="".join(lines)), ""
    if target and lines:
        try:
            write(target, overwrite=replaces)
        except OSError as error:
            console.complain(refusal := complaint(error))
    if ending is not None:
        session.mishap(ending)
    try:
        if lowest < math.inf:
            _offer(session, best, lowest)
    except (KeyboardInterrupt, EOFError):
        if not refusal:
            raise
    if refusal:
        console.say("THE POINTS OF THE SEARCH ARE NOT SAVED YET.")
        console.save(write, refusal)


def _bounds(session: Session) -> tuple[Array, Array]:
    console = session.console
    bounds = None
    while code := console.choose(_BOUNDS_MENU, "1234", ""):
        if code == "1":
            console.say(f"PAR#{'LOW':>9}{'HIGH':>17}")
            for i, ends in enumerate(zip(*(bounds or _around(session)), strict=True), 1):
                console.say(f"{i:3d} {g(ends[0])} {g(ends[1])}".rstrip())
        elif code == "2":
            prompt = "Enter {} value for range of parameter {}".format
            numbers = range(1, session.algorithm.n + 1)
            spans = [console.span(prompt("low", i), prompt("high", i), flat=True) for i in numbers]
            bounds = np.array(spans)[:, 0], np.array(spans)[:, 1]
        elif code == "3":
            bounds = None
        else:
            session.edit(POINT_AND_STEP)
    low, high = bounds or _around(session)
    if not np.isfinite(high - low).all():
        raise ValueError("the range of POINT +/- STEP is too wide; set narrower bounds")
    return low, high


def _around(session: Session) -> tuple[Array, Array]:
    point, step = np.array(session.algorithm.point), np.abs(session.algorithm.step)
    return point - step, point + step


def _offer(session: Session, best: Array, lowest: float) -> None:
    console = session.console
    try:
        entry = session.value()
    except Exception as error:  # a start where the model fails is a good reason to search
        session.mishap(error)
        entry = math.inf
    console.say(f"\nVALUE ON ENTRY OF: {number(entry)}\n FOUND AT POINT:")
    console.say(point_rows(session.algorithm.point))
    console.say(f"\nLOWEST VALUE OF: {number(lowest)}\n FOUND AT POINT:\n{point_rows(best)}")
    better = lowest < entry
    if console.yes(f"KEEP IT AS THE CURRENT POINT? ({'<Y>,N' if better else 'Y,<N>'})", better):
        session.move_to(best)
