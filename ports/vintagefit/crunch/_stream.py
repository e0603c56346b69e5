"""RANDOM's stream from one seed: where it cycles, and SPHERE's points from it in bulk."""

import math

import numpy as np

from vintagefit.crunch._objective import Array
from vintagefit.crunch.original import random
from vintagefit.crunch.original._sphere import SEED_REMEDY

_MULTIPLIER = 3125
# 3125 times a fraction of this many bits fits a double, so RANDOM no longer rounds.
_EXACT_BITS = 41
_LARGEST_BLOCK = 50_000


def _is_exact(x: float) -> bool:
    return math.ldexp(x, _EXACT_BITS).is_integer()


class Random:
    """The stream that starts from one seed.

    After a few rounded steps, the `lead`, the seed is an odd multiple of 2**-b. From there
    RANDOM is a congruential generator, whose `period` is 2**(b - 2) since 3125 = 5 (mod 8).
    """

    def __init__(self, seed: float) -> None:
        if not 0.0 <= seed <= 1.0:
            raise ValueError(f"SEED = {seed} is out of range: {SEED_REMEDY}")
        self.first = self.seed = seed
        self.drawn = self.lead = 0
        while not _is_exact(seed):
            seed = random(seed)
            self.lead += 1
        self.period = max(seed.as_integer_ratio()[1] // 4, 1)
        if self.period == 1:
            raise ValueError(
                f"with SEED = {self.first}, RANDOM sticks at {random(seed)}: {SEED_REMEDY}"
            )

    def preview(self, count: int) -> Array:
        """The next `count` numbers, without drawing them."""
        head: list[float] = []
        x = self.seed
        while len(head) < count and not _is_exact(x):
            x = random(x)
            head.append(x)
        # Overflow drops multiples of 2**64, which the mask would drop anyway.
        powers = np.full(count - len(head), _MULTIPLIER, dtype=np.uint64).cumprod()
        tail = powers * np.uint64(math.ldexp(x, _EXACT_BITS)) & np.uint64(2**_EXACT_BITS - 1)
        return np.concatenate([head, tail * 2.0**-_EXACT_BITS])

    def cycle(self, n: int) -> int:
        """A count of numbers after which SPHERE can only repeat its trials."""
        return self.lead + math.lcm(self.period, n)

    def blame(self, harm: str) -> str:
        cause = f"with SEED = {self.first}, RANDOM cycles after {self.period} numbers"
        return f"{cause}, {harm}: {SEED_REMEDY}"


def spheres(n: int, generator: Random, count: int) -> Array:
    """What `count` calls of SPHERE give, bit for bit, as rows."""
    cube_per_ball = 2.0**n * math.gamma(n / 2 + 1) / math.pi ** (n / 2)
    blocks = []
    since = generator.drawn
    while count:
        trials = min(int(1.1 * count * cube_per_ball) + 16, _LARGEST_BLOCK)
        numbers = generator.preview(n * trials)
        coor = (2.0 * numbers - 1.0).reshape(trials, n)
        length = np.sqrt(sum(coor.T**2))  # Python's sum adds in SPHERE's order, and so rounds alike
        inside = np.flatnonzero(length <= 1.0)[:count]
        blocks.append(coor[inside] / length[inside, np.newaxis])
        count -= len(inside)
        used = numbers if count else numbers[: n * (inside[-1] + 1)]
        generator.seed, generator.drawn = float(used[-1]), generator.drawn + len(used)
        if len(inside):
            since = generator.drawn
        elif generator.drawn - since > generator.cycle(n):
            raise ValueError(generator.blame("and none of its points lies inside the sphere"))
    return np.concatenate(blocks)
