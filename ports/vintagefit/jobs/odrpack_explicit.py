"""ODRPACK95, section 2.B.i: sound velocity in sandstone, with checked derivatives.

The data are from Fuller (1987), example 3.2.2.
"""

from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from vintagefit.odrpack import OdrResult, OriginalFirstStep, odr, open_unit

Reals = NDArray[np.float64]
Flags = NDArray[np.int64]

REPORT_UNIT = 9
SATURATION = (0.0, 0.0, 5.0, 7.0, 7.5, 10.0, 16.0, 26.0, 30.0, 34.0, 34.5, 100.0)
VELOCITY = (
    1265.0, 1263.6, 1258.0, 1254.0, 1253.0, 1249.8, 1237.0, 1218.0, 1220.6, 1213.8, 1215.5,
    1212.0,
)  # fmt: skip
START = (1500.0, -50.0, -0.1)


def fcn(
    n: int, m: int, np_: int, nq: int, ldn: int, ldm: int, ldnp: int,
    beta: Reals, xplusd: Reals, ifixb: Flags, ifixx: Flags, ldifx: int,
    ideval: int, f: Reals, fjacb: Reals, fjacd: Reals,
) -> int:  # fmt: skip
    if beta[0] < 0:
        return 1
    x = xplusd[:, 0]
    decay = np.exp(beta[2] * x)
    if ideval % 10:
        f[:, 0] = beta[0] + beta[1] * (decay - 1) ** 2
    if ideval // 10 % 10:
        fjacb[:, 0, 0] = 1
        fjacb[:, 1, 0] = (decay - 1) ** 2
        fjacb[:, 2, 0] = beta[1] * 2 * (decay - 1) * decay * x
    if ideval // 100 % 10:
        fjacd[:, 0, 0] = beta[1] * 2 * (decay - 1) * decay * beta[2]
    return 0


def run(unit: int) -> OdrResult:
    x, y = np.array([SATURATION]).T, np.array([VELOCITY]).T
    beta = np.array(START)
    ifixx = np.where((x == 0) | (x == 100), 0, 1)  # dry and saturated stone are exact
    # The listing's first step forgot IFIXX. A program of your own passes plain `fcn`.
    return odr(
        OriginalFirstStep(fcn), len(x), 1, 3, 1, beta, y, x,
        ifixx=ifixx, job=20, iprint=1112, lunerr=unit, lunrpt=unit,
    )  # fmt: skip


def main(out: TextIO) -> None:
    with open_unit(REPORT_UNIT, out):
        run(REPORT_UNIT)
