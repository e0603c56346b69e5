"""The paths of version 0.1.0, whose FUNCT was written in another design, on seeded problems.

No ending here is decided by rounding: the counts stay if the start moves by 1e-12.
"""

import numpy as np
import pytest

from tests.peide.support import controls, fit, starting_at, table

EQUATIONS = (
    lambda p, y, t: (p[0] * y[0] - p[1] * y[0] * y[1], p[1] * y[0] * y[1] - 2 * y[1]),
    lambda p, y, t: (y[1], 8 * p[0] * (1 - y[0] ** 2) * y[1] - 4 * p[1] * y[0]),
    lambda p, y, t: (p[0] * (t % 1 > 0.4) - y[0], 300 * p[1] * (y[0] - y[1] ** 3)),
    lambda p, y, t: (p[0] * y[1], -p[1] * y[0]),
)


def path(seed, shift=0.0):
    """The status, out[4], out[5], the steps, the calls of deriv, their mean time, and the norm."""
    rng, times, steps = np.random.default_rng(seed), [], []

    def deriv(par, y, t, df):
        times.append(t)
        df[:] = EQUATIONS[seed % 4](par, y, t)

    points = sorted(rng.choice(6, seed % 3 * 2, replace=False) + 1)
    result = fit(
        n=2,
        m=2,
        nobs=6,
        nbp=len(points),
        par=rng.uniform(0.5, 2, 2) + shift,
        bp=[0, *points],
        in_=controls(i1=rng.choice([0.03, 1e-5]), i2=rng.choice([1e-3, 1e-5]), i3=0.1, i5=4),
        deriv=deriv,
        call_ystart=starting_at(1.0, 0.3),
        data=table(np.sort(rng.integers(1, 12, 6)) / 4, rng.random(6), rng.integers(1, 3, 6)),
        monitor=lambda *arguments: steps.append(arguments[-1]),
        mend_jacobian=seed % 5 == 0,
    )
    counts = result.status, int(result.out[3]), result.exceedances, sum(steps), len(times)
    return *counts, np.mean(times), result.norm


RELEASED = {
    0: (1, 4, 0, 175, 902, 1.495792, 1.436418),
    1: (1, 7, 0, 508, 3034, 1.025986, 1.445797),
    3: (1, 4, 333, 1039, 3120, 1.206374, 0.9752232),
    4: (1, 9, 0, 448, 2142, 1.269807, 0.5339025),
    6: (1, 4, 0, 656, 5098, 1.198285, 1.356982),
    7: (1, 9, 0, 292, 1711, 1.302622, 1.129513),
    8: (0, 9, 0, 562, 3857, 0.5814383, 0.7660016),
    10: (2, 1, 145, 258, 2355, 0.435888, 0.9020324),
    11: (1, 11, 367, 1661, 7344, 1.228841, 0.6423214),
    13: (1, 11, 0, 860, 4674, 0.9906645, 1.379557),
    16: (1, 1, 0, 75, 445, 1.260354, 0.3192825),
    20: (1, 3, 0, 197, 1010, 1.537818, 0.9384692),
    22: (0, 5, 10, 719, 4844, 0.9603921, 0.8767239),
    23: (0, 8, 34, 428, 2391, 1.068294, 0.8625542),
    25: (0, 8, 67, 846, 4302, 1.330923, 0.9345244),
    28: (1, 3, 0, 293, 1429, 1.422751, 0.5901762),
    29: (0, 9, 19, 440, 2559, 0.9112926, 1.601668),
}


@pytest.mark.parametrize("seed", RELEASED)
def test_the_path_is_the_released_one(seed):
    assert path(seed) == pytest.approx(RELEASED[seed], rel=1e-5)


def kinked(seed):
    """The calls of deriv and their mean time, in one integration with a kink near its end."""
    rng, times = np.random.default_rng(seed), []
    kink, size = 1 - 0.5 * rng.random() ** 3, 10 ** rng.uniform(-2, 3)

    def deriv(par, y, t, df):
        times.append(t)
        df[0] = size * max(t - kink, 0) ** (1 + seed % 3) - y[0]

    in_ = controls(i1=10 ** rng.uniform(-4, -1.5), i2=10 ** rng.uniform(-5, -3), i5=1)
    fit(nobs=1, in_=in_, deriv=deriv, data=table([1.0], 0.0))
    return len(times), np.mean(times)


KINKED = {1: (136, 0.73958858), 2: (560, 0.50640024), 18: (221, 0.66615957)}


@pytest.mark.parametrize("seed", KINKED)
def test_a_last_step_that_is_rejected_is_followed_as_released(seed):
    assert kinked(seed) == pytest.approx(KINKED[seed], rel=1e-6)
