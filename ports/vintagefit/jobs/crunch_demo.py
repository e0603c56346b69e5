"""CRUNCH's DEMO: 10,000 points on the cardinal temperature model's confidence region."""

from typing import Any, TextIO

import numpy as np

from vintagefit.crunch import crunch
from vintagefit.jobs._crunch_growth import cardinal_ssr, single

NAMES = ("muopt", "Tmin", "Topt", "Tmax")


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
