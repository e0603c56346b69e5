"""Option 10: the covariance calculator."""

from functools import partial

import numpy as np

from vintagefit.simplex._covariance import FACTORS, Covariance, covariance, statistics, trouble
from vintagefit.simplex._layout import chopped, number, numbered, uncut
from vintagefit.simplex._models import Template
from vintagefit.simplex._numbers import parse_real, single
from vintagefit.simplex._program._console import Console
from vintagefit.simplex._program._editor import POINT_AND_STEP
from vintagefit.simplex._program._session import Session
from vintagefit_legacy.host.arguments import positive
from vintagefit_legacy.host.files import write_file

_INTRODUCTION = """\
Three "grids" are used to calculate the information, the base grid being
formed using the current point and step. Three scale factors must be supplied,
and the initial steps will be multiplied by these scale factors to adjust the
size of the grid. Please edit the point and step first (if desired)."""
_CONSTANTS = """
Please choose correction constant
(inverse of Hessian will be scaled by
this number to obtain Covariance matrix).

CHOOSE:
 1) Constant = 1 ; if objective function is log likelihood
 2) User chosen constant"""
_SIGMA_CONSTANTS = """\
 3) Constant = 0.5 * SIGMA ** (-2);
    Use if minimizing on sum of squares.
 4) Constant = user chosen constant * 0.5 * SIGMA ** (-2)."""
_RESULTS_MENU = """
Calculations completed. Enter choice:
 D - display results on screen,
 F - print results to file,
 R - run user final routine, or
 Q - quit and return to main menu.
Choice:"""
_SIGMA = """
THE ORIGINAL'S "ESTIMATED STAN. DEV." ABOVE IS {} TIMES THE VARIANCE.
THE RIGHT STANDARD DEVIATION IS {}"""
_CORRECTED = """
THE ORIGINAL TAKES BOTH DETERMINANTS BEFORE IT APPLIES THE CONSTANT, AND ITS
SINGLE PRECISION SPOILS THE LAST DIGITS OF THE REST. THE RIGHT FIGURES ARE:
"""
_SAVED = "A FILE GETS THE ORIGINAL'S WRONG DETERMINANTS. D SHOWS THE RIGHT ONES."


def covariance_menu(session: Session) -> None:
    console = session.console
    console.heading("COVARIANCE CALCULATOR.")
    console.say(_INTRODUCTION)
    session.edit(POINT_AND_STEP)
    data = session.algorithm
    console.say(f"\nPOINT:\n{numbered(map(chopped, data.point))}")
    console.say(f"INITIAL STEP:\n{numbered(map(chopped, data.step))}")
    console.remark(uncut("POINT", data.point) + uncut("STEP", data.step))
    factors = _factors(console)
    console.say(_CONSTANTS)
    if isinstance(session.function, Template):
        console.say(_SIGMA_CONSTANTS)
        choice = console.integer("ENTER 1,2,<3>,4:", 1, 4, 3)
    else:
        choice = console.integer("ENTER <1>,2:", 1, 2, 1)
    constant = None if choice % 2 else console.ask("ENTER THE CONSTANT (> 0)", _positive)
    result = covariance(session.function, data, factors=factors, choice=choice, constant=constant)
    console.say(_progress(result._as_printed()))
    if choice > 2:
        console.remark(_SIGMA.format(len(result.free), number(result.sigma)))
    while (code := console.choose(_RESULTS_MENU, "DFRQ")) != "Q":
        if code == "D":
            console.say(result.listing())
            console.remark(_CORRECTED + statistics(result, 1.0))
        elif code == "F":
            session.attempt(console.save, partial(write_file, data=result.listing()))
            console.remark(_SAVED)
        else:
            session.attempt(session.summarize)


def _progress(result: Covariance) -> str:
    """What the program printed while it worked."""
    text = f"\nCOVARIANCE CONSTANT = {number(result.constant, 9)}\n"
    if result.choice > 2:
        # The original's figure is N times the variance.
        printed = result.sigma**2 * len(result.free)
        text += f" OBTAINED FROM MINIMUM OF {number(result.value, 9)}\n"
        text += f" AND ESTIMATED STAN. DEV. OF {number(printed)}\n"
    for k, grid in enumerate(result.grids, 1):
        text += (
            f"\nCalculating F on grid # {k}\n"
            f" AVERAGE F: {number(grid.values.mean())}\n"
            f" STD DEV F: {number(grid.values.std())}\n"
            f"Now calculating Hessian # {k}\n"
            f" Inverting Hessian # {k}\n"
            f" DETERMINANT: {number(np.linalg.det(grid.hessian), 4)}\n"
        ) + trouble(k, grid)
    return text


def _positive(answer: str) -> float:
    return positive(parse_real(answer), "it")


def _factors(console: Console) -> list[float]:
    factors = list(map(single, FACTORS))
    console.say(f"GRID FACTORS:\n{numbered(map(chopped, factors))}")
    console.remark(uncut("FACTOR", factors))
    while True:
        for i, factor in enumerate(factors):
            prompt = f"INPUT NEW VALUE OF FACTOR # {i + 1} (> 0)\nPRESS RETURN TO ACCEPT DEFAULT"
            factors[i] = single(console.ask(prompt, _positive, factor))
        console.say(f"New values for factors:\n{numbered(map(chopped, factors))}")
        console.remark(uncut("FACTOR", factors))
        if console.yes("Factors ok?\n<Y>/N", True):
            return factors
