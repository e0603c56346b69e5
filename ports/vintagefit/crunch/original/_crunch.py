"""SUBROUTINE CRUNCH."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from math import isnan, nan, sqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vintagefit.crunch.original._declarations import Vector, real8, real8_function, real8_vector
from vintagefit.crunch.original._sphere import sphere
from vintagefit_legacy.fortran import table
from vintagefit_legacy.host.arguments import whole_number
from vintagefit_legacy.units import STANDARD_OUTPUT, Stream, Unit, emit

File = str | os.PathLike[str] | Stream | Callable[[Vector], object]


def crunch(
    ssr: Callable[[Vector, int], Any],
    pn: int,
    popt: ArrayLike,
    pinf: ArrayLike,
    psup: ArrayLike,
    thres: float,
    maxpt: int,
    seed: float,
    filn: File,
    eps: float,
    maxssr: float,
    maxit: int,
    *,
    messages: Unit = STANDARD_OUTPUT,
) -> float:
    """CRUNCH: write MAXPT points at which ``ssr(t, pn)`` equals THRES to FILN, and return SEED.

    The arguments are those of `vintagefit.crunch.crunch`, without its checks. `filn` names a
    new file, or is a text stream, or a function that is given a copy of each point.
    `messages` is the unit of WRITE(*,*). As in FORTRAN, `ssr` must not change `t`.
    """
    # The declarations.
    ssr = real8_function(ssr)
    pn = whole_number("PN", pn, 1)
    popt = real8_vector("POPT", popt, pn)
    pinf = real8_vector("PINF", pinf, pn)
    psup = real8_vector("PSUP", psup, pn)
    thres, eps, maxssr = real8("THRES", thres), real8("EPS", eps), real8("MAXSSR", maxssr)
    maxpt, maxit = whole_number("MAXPT", maxpt), whole_number("MAXIT", maxit)
    coor, teta, dpinf, dpsup = [0.0] * pn, np.zeros(pn), [0.0] * pn, [0.0] * pn

    if ssr(np.array(popt), pn) > thres:
        emit(messages, " ERROR FROM ROUTINE CRUNCH : SSR IS GREATER\n")
        emit(messages, " THAN THRESHOLD WITH OPTIMAL PARAMETER VALUES\n")
        emit(messages, f" THRESHOLD = {thres!r}\n")
        emit(messages, f" SSR = {ssr(np.array(popt), pn)!r}\n")
        raise ValueError("the SSR at POPT is greater than THRES: correct one of the two")  # STOP

    with _open_new(filn) as write34:  # OPEN(UNIT=34)
        # The ellipsoid of starting points passes through the corners of the box.
        for i in range(pn):  # 50
            dpinf[i] = (popt[i] - pinf[i]) * sqrt(pn)
            dpsup[i] = (psup[i] - popt[i]) * sqrt(pn)

        rays = 0  # Departure: counted for the last test of the loop
        i = 1  # lost
        while True:  # 1, lost
            i += 1  # lost
            seed = sphere(pn, coor, seed)

            for j in range(pn):  # 110, whose DO is lost
                if coor[j] > 0.0:
                    teta[j] = popt[j] + coor[j] * dpsup[j]
                else:
                    teta[j] = popt[j] + coor[j] * dpinf[j]
            ssrup = ssr(teta, pn)
            ok = True

            if ssrup < thres:
                emit(messages, " WARNING 1 FROM SUBROUTINE CRUNCH\n")
                emit(messages, " SSR LESS THAN THRESHOLD WITH :\n")
                emit(messages, " PARAM VALUE   % DISTANCE FROM OPTIMAL PARAM VALUE\n")
                emit(messages, format1000([teta, 100 * np.array(coor) * sqrt(pn)]))  # 120, lost
                emit(messages, "\n")
                ok = False
                i -= 1

            if ssrup / thres > maxssr:
                emit(messages, " WARNING 2 FROM SUBROUTINE CRUNCH\n")
                emit(messages, " SSR/THRES GREATER THAN MAXSSR WITH :\n")  # lost
                emit(messages, " PARAM VALUE   % DISTANCE FROM OPTIMAL PARAM VALUE\n")
                emit(messages, format1000([teta, 100 * np.array(coor) * sqrt(pn)]))  # 125
                emit(messages, "\n")
                ok = False
                i -= 1

            tetasv, coorsv = teta.copy(), np.array(coor)  # 115

            if ok:
                lower = 0.0
                upper = 1.0
                teta[:] = popt  # 130
                ssrlow = ssr(teta, pn)
                iternbr = 0

                old = nan  # Departure: the NEW before, for the test after label 200
                while True:  # 200
                    new = lower + (upper - lower) * sqrt((thres - ssrlow) / (ssrup - ssrlow))
                    iternbr += 1
                    if new == old or isnan(new):  # Departure: it spun until MAXIT, however large
                        iternbr = maxit  # Departure
                        break
                    old = new  # Departure
                    for j in range(pn):  # 150
                        if coor[j] > 0.0:
                            teta[j] = popt[j] + new * coor[j] * dpsup[j]
                        else:
                            teta[j] = popt[j] + new * coor[j] * dpinf[j]
                    ssrnew = ssr(teta, pn)
                    if ssrnew > thres:
                        upper = new
                        ssrup = ssrnew  # lost
                    else:
                        lower = new
                        ssrlow = ssrnew  # lost
                    if iternbr < maxit:
                        if abs(thres - ssrnew) / thres < eps:
                            write34(teta.copy())
                        else:
                            continue  # GO TO 200
                    break

                if not iternbr < maxit:  # the ELSE of IF(ITERNBR.LT.MAXIT)
                    emit(messages, " WARNING 3 FROM SUBROUTINE CRUNCH\n")
                    emit(messages, f" NUMBER OF ITERATIONS GREATER THAN{maxit:12d}\n")
                    emit(messages, " PARAM VALUE   % DISTANCE FROM OPTIMAL PARAM VALUE\n")
                    emit(messages, format1000([tetasv, 100 * coorsv * sqrt(pn)]))  # 135
                    emit(messages, "\n")
                    i -= 1

            if not i <= maxpt:  # otherwise GO TO 1
                break
            rays += 1  # Departure
            if is_hopeless(i - 1, rays - (i - 1)):  # Departure: rays were replaced for ever
                raise RuntimeError("CRUNCH rejects nearly every start: heed its printed warnings")

    return seed  # leaving the block is CLOSE(34)


def format1000(columns: Sequence[ArrayLike]) -> str:
    """1000 FORMAT(' ',8(F12.6)): a line for each row of the columns."""
    return table(f"(1X,{len(columns)}F12.6)", columns)


def is_hopeless(found: int, rejected: int) -> bool:
    """Departure: when to give up."""
    return rejected >= 500 + 100 * found


@contextmanager
def _open_new(filn: File) -> Iterator[Callable[[Vector], object]]:
    """OPEN(UNIT=34, FILE=FILN, STATUS="NEW"), which gives WRITE(34,1000) for a point."""
    if isinstance(filn, str | os.PathLike):
        name = filn.rstrip(" ") if isinstance(filn, str) else filn  # OPEN ignores the padding
        with open(name, "x", encoding="utf-8") as file, _open_new(file) as write34:
            yield write34
    elif hasattr(filn, "write"):
        yield lambda teta: filn.write(format1000([[value] for value in teta]))
    elif callable(filn):
        yield filn
    else:
        raise TypeError(f"FILN must be a path, a text stream or a function, not {filn!r}")
