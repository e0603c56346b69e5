"""CRUNCH's DEMO: 10,000 points on the cardinal temperature model's confidence region.

The data are growth rates of Escherichia coli, which Lobry, Rosso and Flandrois (1991) read off a
figure of Ratkowsky et al. (1983). Our copy of their listing is illegible there, so a language model
recalled the values from later reprints. They give the minimum sum of squares that DEMO prints.
"""

from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from vintagefit.crunch import crunch

Array = NDArray[np.float64]

NAMES = ("muopt", "Tmin", "Topt", "Tmax")


def single(*values: float) -> Array:
    """FORTRAN constants without a D exponent: single precision, widened."""
    return np.array(values, dtype=np.float32).astype(np.float64)


KELVIN = np.array([*range(294, 319, 2), 319, 320], dtype=np.float64)
RATE = single(
    0.25, 0.56, 0.61, 0.79, 0.94, 1.04, 1.16, 1.23, 1.36, 1.32, 1.36, 1.34, 0.96, 0.83, 0.16
)
KELVIN.flags.writeable = RATE.flags.writeable = False


def cardinal(kelvin: Array, muopt: Array, tmin: Array, topt: Array, tmax: Array) -> Array:
    square = (kelvin - topt) ** 2
    return muopt * (1.0 - square / (square + kelvin * (tmin + tmax - kelvin) - tmin * tmax))


def cardinal_ssr(t: Array) -> Array:
    """SSR of the cardinal temperature model, for one vector or one per column."""
    return np.asarray(((RATE - cardinal(KELVIN, *t[..., np.newaxis])) ** 2).sum(axis=-1))


def arguments() -> dict[str, Any]:
    """DEMO's arguments but for FILN. Its constants and their arithmetic are single precision."""
    real = np.float32
    return {
        "ssr": cardinal_ssr,
        "pn": 4,
        "popt": single(1.39615, 289.398, 313.25, 320.234),
        "pinf": single(1.3, 285.5, 311.8, 319.9),
        "psup": single(1.5, 292.0, 314.5, 320.8),
        "thres": float(real(0.0395811) * (real(1) + real(4.0) * real(3.36) / real(15.0 - 4.0))),
        "maxpt": 10000,
        "seed": float(real(0.1071966)),
        "eps": float(real(0.0001)),
        "maxssr": 1.0e5,
        "maxit": 500,
    }


def main(out: TextIO) -> None:
    crunch(**arguments(), filn=out)
