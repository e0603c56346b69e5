import math

import numpy as np
import pytest
from scipy import stats

from vintagefit.crunch._stream import Random, spheres
from vintagefit.crunch.original import random, sphere

SEED = float(np.float32(0.1071966))


@pytest.mark.parametrize("seed", [0.125, 0.00001, 0.12345, 28101 / 262144, 3 / 1024])
def test_the_predicted_period_is_the_observed_one(seed):
    generator = Random(seed)
    for _ in range(generator.lead):
        seed = random(seed)
    stream = generator.preview(generator.lead + min(generator.period, 70000)).tolist()
    returns = [i + 1 for i, x in enumerate(stream[generator.lead :]) if x == seed]
    assert returns == ([generator.period] if generator.period <= 70000 else [])


@pytest.mark.parametrize("n", range(1, 9))
def test_bulk_points_are_those_of_sphere(n):
    numbers = np.random.default_rng(n).random(4)
    for first in [*numbers[:3].tolist(), 1e-7 * numbers[3], SEED, 28101 / 262144]:
        seed, generator, points = first, Random(first), np.empty((12, n))
        for coor in points:
            seed = sphere(n, coor, seed)
        assert np.array_equal(spheres(n, generator, 12), points)
        assert generator.seed == seed == Random(first).preview(generator.drawn)[-1]


def test_points_are_uniform_on_the_sphere():
    points = spheres(3, Random(SEED), 5000)
    assert np.linalg.norm(points, axis=1) == pytest.approx(1)
    for coordinate in points.T:  # uniform, as Archimedes showed
        assert stats.kstest(coordinate, stats.uniform(-1, 2).cdf).pvalue > 0.001


def test_trials_follow_the_volume_of_the_ball():
    generator = Random(SEED)
    spheres(8, generator, 5000)
    assert generator.drawn / 8 / 5000 == pytest.approx(256 * 24 / math.pi**4, rel=0.05)
