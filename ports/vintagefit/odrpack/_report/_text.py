"""Pieces that all reports use."""

from vintagefit.odrpack._problem import Job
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


def noise_origin(neta: int) -> str:
    return "estimated by ODRPACK95" if neta < 0 else "supplied by user"
