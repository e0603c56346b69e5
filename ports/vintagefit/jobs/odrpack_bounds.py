"""ODRPACK95, section 2.B.iv: rate constants of frog egg extract, bounded below by zero.

The data and the model are from Zwolak, Tyson and Watson (2001).
"""

from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from vintagefit.odrpack import OdrResult, odr, open_unit

Reals = NDArray[np.float64]
Flags = NDArray[np.int64]

REPORT_UNIT = 9
CYCLIN = (0.15, 0.20, 0.25, 0.30, 0.50)
TIMELAG = (55.0, 45.0, 40.0, 30.0, 20.0)
START = (1.1, 3.3, 8.7)

STEP = 0.1
DAY = 1440.0


def timelag(c: float, kwee: float, k25: float, k25p: float) -> float:
    """When half of the cyclin is active, by Runge-Kutta steps and linear interpolation."""

    def change(m: float) -> float:
        return STEP * (kwee * m + (k25 + k25p * (m * m)) * (c - m))

    half, m, t = c / 2, 0.0, 0.0
    while t < DAY:
        k1 = change(m)
        k2 = change(m + k1 / 2)
        k3 = change(m + k2 / 2)
        k4 = change(m + k3)
        next_m, next_t = m + (k1 + 2 * k2 + 2 * k3 + k4) / 6, t + STEP
        if half > 0 and m <= half < next_m:
            return (next_t - t) / (next_m - m) * (half - m) + t
        m, t = next_m, next_t
    return DAY


def fcn(
    n: int, m: int, np_: int, nq: int, ldn: int, ldm: int, ldnp: int,
    beta: Reals, xplusd: Reals, ifixb: Flags, ifixx: Flags, ldifx: int,
    ideval: int, f: Reals, fjacb: Reals, fjacd: Reals,
) -> int:  # fmt: skip
    f[:, 0] = [timelag(c, *beta.tolist()) for c in xplusd[:, 0].tolist()]
    return 0


def run(unit: int, upper: tuple[float, ...] | None = None) -> OdrResult:
    x, y = np.array([CYCLIN]).T, np.array([TIMELAG]).T
    beta = np.array(START)
    return odr(
        fcn, len(x), 1, 3, 1, beta, y, x,
        maxit=20, iprint=2122, lunrpt=unit, lower=np.zeros(3), upper=upper,
    )  # fmt: skip


def main(out: TextIO) -> None:
    with open_unit(REPORT_UNIT, out):
        run(REPORT_UNIT)
