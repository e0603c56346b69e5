"""ODRPACK95, section 2.B.iii: the complex dielectric constant of a polymer.

The data are from Bates and Watts (1988), the model from Havriliak and Negami (1967).
"""

import math
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from vintagefit.odrpack import OdrResult, odr, open_unit

Reals = NDArray[np.float64]
Flags = NDArray[np.int64]

REPORT_UNIT = 9
FREQUENCY = (
    30.0, 50.0, 70.0, 100.0, 150.0, 200.0, 300.0, 500.0, 700.0, 1000.0, 1500.0, 2000.0, 3000.0,
    5000.0, 7000.0, 10000.0, 15000.0, 20000.0, 30000.0, 50000.0, 70000.0, 100000.0, 150000.0,
)  # fmt: skip
REAL = (
    4.220, 4.167, 4.132, 4.038, 4.019, 3.956, 3.884, 3.784, 3.713, 3.633, 3.540, 3.433, 3.358,
    3.258, 3.193, 3.128, 3.059, 2.984, 2.934, 2.876, 2.838, 2.798, 2.759,
)  # fmt: skip
IMAGINARY = (
    0.136, 0.167, 0.188, 0.212, 0.236, 0.257, 0.276, 0.297, 0.309, 0.311, 0.314, 0.311, 0.305,
    0.289, 0.277, 0.255, 0.240, 0.218, 0.202, 0.182, 0.168, 0.153, 0.139,
)  # fmt: skip

WEIGHT = ((559.6, -1634.0), (-1634.0, 8397.0))
OUTLIERS = (100.0, 150.0)
# The start of delta in each range of frequencies, which ends at the first number.
CORRECTIONS = ((150.0, 0.0), (1e3, 25.0), (1e4, 560.0), (1e5, 9500.0), (math.inf, 144000.0))
START = (4.0, 2.0, 7.0, 0.4, 0.5)


def fcn(
    n: int, m: int, np_: int, nq: int, ldn: int, ldm: int, ldnp: int,
    beta: Reals, xplusd: Reals, ifixb: Flags, ifixx: Flags, ldifx: int,
    ideval: int, f: Reals, fjacb: Reals, fjacd: Reals,
) -> int:  # fmt: skip
    if (xplusd < 0).any():
        return 1
    angle = math.pi * beta[3] * 0.5
    omega = (2 * math.pi * xplusd[:, 0] * math.exp(-beta[2])) ** beta[3]
    real, imaginary = 1 + omega * math.cos(angle), omega * math.sin(angle)
    phase = np.arctan2(imaginary, real)
    radius = (beta[0] - beta[1]) * np.sqrt(real**2 + imaginary**2) ** -beta[4]
    f[:, 0] = beta[1] + radius * np.cos(beta[4] * phase)
    f[:, 1] = radius * np.sin(beta[4] * phase)
    return 0


def arguments() -> dict[str, Reals]:
    x = np.array([FREQUENCY]).T
    ends, corrections = np.array(CORRECTIONS).T
    return {
        "beta": np.array(START),
        "y": np.array([REAL, IMAGINARY]).T,
        "x": x,
        "delta": corrections[np.searchsorted(ends, x)],
        "we": np.where(np.isin(x, OUTLIERS)[:, :, None], 0.0, WEIGHT),
        "wd": (1e-4 / x**2)[:, :, None],
        "ifixx": np.where(x < 100, 0.0, 1.0),
    }


def run(unit: int) -> OdrResult:
    a = arguments()
    return odr(
        fcn, len(FREQUENCY), 1, 5, 2, a["beta"], a["y"], a["x"], a["delta"], a["we"], a["wd"],
        ifixx=a["ifixx"], job=1010, iprint=2002, lunerr=unit, lunrpt=unit,
    )  # fmt: skip


def main(out: TextIO) -> None:
    with open_unit(REPORT_UNIT, out):
        run(REPORT_UNIT)
