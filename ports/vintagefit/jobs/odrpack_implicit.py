"""ODRPACK95, section 2.B.ii: an ellipse through the X-ray of a hip prosthesis.

The data are from Fuller (1987), example 3.2.4.
"""

from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from vintagefit.odrpack import OdrResult, odr, open_unit

Reals = NDArray[np.float64]
Flags = NDArray[np.int64]

REPORT_UNIT = 9
VERTICAL = (
    0.50, 1.20, 1.60, 1.86, 2.12, 2.36, 2.44, 2.36, 2.06, 1.74, 1.34, 0.90, -0.28, -0.78, -1.36,
    -1.90, -2.50, -2.88, -3.18, -3.44,
)  # fmt: skip
HORIZONTAL = (
    -0.12, -0.60, -1.00, -1.40, -2.54, -3.36, -4.00, -4.75, -5.25, -5.64, -5.97, -6.32, -6.44,
    -6.44, -6.41, -6.25, -5.88, -5.50, -5.24, -4.86,
)  # fmt: skip
START = (-1.0, -3.0, 0.09, 0.02, 0.08)


def fcn(
    n: int, m: int, np_: int, nq: int, ldn: int, ldm: int, ldnp: int,
    beta: Reals, xplusd: Reals, ifixb: Flags, ifixx: Flags, ldifx: int,
    ideval: int, f: Reals, fjacb: Reals, fjacd: Reals,
) -> int:  # fmt: skip
    if beta[0] > 0:
        return 1
    v, h = xplusd[:, 0] - beta[0], xplusd[:, 1] - beta[1]
    f[:, 0] = beta[2] * v**2 + 2 * beta[3] * v * h + beta[4] * h**2 - 1
    return 0


def run(unit: int) -> OdrResult:
    x = np.array([VERTICAL, HORIZONTAL]).T
    beta = np.array(START)
    return odr(fcn, len(x), 2, 5, 1, beta, None, x, job=1, lunerr=unit, lunrpt=unit)


def main(out: TextIO) -> None:
    with open_unit(REPORT_UNIT, out):
        run(REPORT_UNIT)
