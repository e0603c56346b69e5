"""A UFUN for MINFUN: listing 3.3 of Mittertreiner and Schnute (1985).

It estimates the mean and standard deviation of a normal distribution from two values, A and B.
Put your own problem in its three sections, and run `vintagefit minfun FILE.py`.
Arrays count from 0, so PARS(1) is `pars[0]`.
"""

import math
from types import SimpleNamespace

import numpy as np
from fortranformat import FortranRecordReader, FortranRecordWriter
from numpy.typing import NDArray


def ufun(f: float, pars: NDArray[np.float64], n: int, nf: int, common: SimpleNamespace) -> float:
    """UFUN(F, PARS, N, NF): return N if NF is 0, and otherwise F.

    MINFUN supplies `common`, where any attribute that is set stays from call to call. It comes
    with `read()`, which returns a line of unit 5; `out`, the stream of unit 6; and `folder`,
    the Path in which files are opened.
    """
    if nf == 0:  # Initialization
        n = 2
        print(" Please input values for A and B.", file=common.out)
        format_10 = FortranRecordReader("(F18.0)")
        print(" A:", file=common.out)
        (a,) = format_10.read(common.read())
        print(" B:", file=common.out)
        (b,) = format_10.read(common.read())
        common.a, common.b = a, b  # SAVE

    elif nf > 0:  # Evaluation
        exptrm = 0.5 * pars[1] ** -2 * ((common.a - pars[0]) ** 2 + (common.b - pars[0]) ** 2)
        f = pars[1] ** 2 * math.exp(exptrm)

    else:  # Final summary
        format_20 = FortranRecordWriter(
            "(// ' GIVEN SAMPLE VALUES A = ', F15.8, /,"
            " ' AND B = ', F15.8, /,"
            " ' MEAN CALCULATED AS: ', F15.8, /,"
            " ' STANDARD DEVIATION CALCULATED AS: ', F15.8, /,"
            " ' F IS: ', F15.8)"
        )
        # Departure: STATUS = 'NEW' fails on a second run without VMS's file versions, so append.
        with open(common.folder / "OUTPUT.MIN", "a", encoding="utf-8") as unit_10:  # OPEN, CLOSE
            print(format_20.write([common.a, common.b, pars[0], pars[1], f]), file=common.out)
            print(format_20.write([common.a, common.b, pars[0], pars[1], f]), file=unit_10)

    return n if nf == 0 else f
