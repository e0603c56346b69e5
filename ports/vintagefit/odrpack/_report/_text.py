"""Pieces that all reports use."""

from vintagefit.odrpack._problem import Job, Problem
from vintagefit.odrpack._state import Point
from vintagefit_legacy.fortran import write

_STARS = f" {'*' * 57} \n"
HEADING = f"{_STARS} * ODRPACK95 version 1.00 of 12-27-2005 (REAL (KIND=R8)) * \n{_STARS}\n"


def es(value: float, width: int, decimals: int, exponent: str = "") -> str:
    """FORTRAN's 1PEw.d."""
    return write(f"(ES{width}.{decimals}{exponent})", float(value))[:-1]


def lines(*texts: str) -> str:
    return "".join(f"{text}\n" for text in texts)


def title(name: str, job: Job) -> str:
    return f"\n *** {name} for fit by method of {'ODR' if job.orthogonal else 'OLS'} ***\n"


def count(name: str, value: int, note: str = "") -> str:
    return f"{name:>13} = {value:5d}" + (f"          ({note})\n" if note else "\n")


def figure(name: str, value: float, note: str = "") -> str:
    return f"{name:>13} = {es(value, 12, 2)}" + (f"   ({note})\n" if note else "\n")


def digit(letter: str, value: int, first: str, *more: str) -> str:
    """The meaning of one digit of JOB or INFO."""
    return lines(f"{letter:>24}={value} ==> {first}", *(" " * 31 + text for text in more))


def origin(neta: int) -> str:
    """Of NDIGIT."""
    return "estimated by ODRPACK95" if neta < 0 else "supplied by user"


def sums(problem: Problem, point: Point, *, final: bool) -> str:
    """The sum of squares and its parts. In the final report the signs stand further left."""
    when, sign, indent = ("Final", 42, 15) if final else ("Initial", 44, 17)

    def row(label: str, value: float, width: int = 17, decimals: int = 8) -> str:
        return f"{label:{sign}}={es(value, width + final, decimals)}\n"

    if problem.job.implicit:
        return (
            f"\n{row(f' --- {when} Sum of Squared Weighted Deltas', point.wss_delta, 34)}"
            + row(f"         {when} Penalty Function Value", point.wss)
            + row(" " * indent + "Penalty Term", point.wss_eps)
            + row(" " * indent + "Penalty Parameter", problem.penalty, 10, 1)
        )
    text = "\n" + row(
        f" --- {when} Weighted {'Sums' if final else 'Sum'} of Squares", point.wss, 34
    )
    if problem.job.orthogonal:
        text += row("         Sum of Squared Weighted Deltas", point.wss_delta)
        text += row("         Sum of Squared Weighted Epsilons", point.wss_eps)
    return text
