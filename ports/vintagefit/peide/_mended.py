"""The mended Jacobian: dy/dpar takes the step that y made, not the one planned after it."""

from typing import Any

import numpy as np
from scipy.linalg import blas

from vintagefit.peide.original._common import Common
from vintagefit.peide.original._funct import Made, predict_and_correct_yp
from vintagefit.peide.original._numal import Array, dec


def mended_step(
    dy: Array,
    h: float,
    k: int,
    a: Array,
    jacob: Array,
    p: Any,
    made: Made,
    common: Common,
) -> tuple[Array, bool]:
    """FUNCT's `step_yp`. On entry and on exit, the rows of `dy` are scaled to the planned h."""
    if made is None:
        return predict_and_correct_yp(dy, h, k, a, jacob, p, made, common)
    h_made, k_made = made
    a = common.save[(k_made - 1) * (k_made + 8) // 2 - 38 :]  # where ORDER finds it
    jacob, p, _ = dec(np.eye(common.n) - a[0] * h_made * common.fy)
    _rescale(dy[: k_made + 1], h_made / h)
    df, _ = predict_and_correct_yp(dy, h_made, k_made, a, jacob, p, made, common)
    if k > k_made:  # the new row is estimated as for y, not left at zero
        dy[k] = df * (a[k_made] / k)
    _rescale(dy[: k + 1], h / h_made)
    return df, True  # the next step of y decomposes for its own h, which xend may cut short


def _rescale(rows: Array, ratio: float) -> None:
    for j in range(1, len(rows)):
        blas.dscal(ratio**j, rows[j])  # in place
