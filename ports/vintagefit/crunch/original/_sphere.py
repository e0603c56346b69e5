"""SUBROUTINE SPHERE."""

from math import sqrt

from vintagefit.crunch.original._declarations import Vector, real8, real8_output
from vintagefit.crunch.original._random import random

MOST_TRIALS = 100_000
SEED_REMEDY = "use a SEED between 0 and 1 with seven or more digits, such as 0.1071966"


def sphere(n: int, coor: Vector | list[float], seed: float) -> float:
    """SPHERE(N, COOR, SEED): put a random point of the unit sphere in COOR, and return SEED."""
    real8_output("COOR", coor, n)  # the declarations
    seed = real8("SEED", seed)

    for _ in range(MOST_TRIALS):  # 5. Departure: a SEED that sticks or cycles could loop for ever
        sum_ = 0.0  # lost, with label 5 and DO 10
        for i in range(n):  # 10
            seed = random(seed)
            coor[i] = 2.0 * seed - 1.0
            sum_ += coor[i] * coor[i]

        # Projecting the cube's corners too would favour their directions.
        if 0.0 < abs(sqrt(sum_)) <= 1.0:  # Departure: "0 <", as the centre was divided by zero
            for i in range(n):  # 20
                coor[i] /= sqrt(sum_)
            return seed
        # ELSE GO TO 5

    raise ValueError(  # Departure: see label 5
        f"RANDOM was tried {MOST_TRIALS} times, and none of its points lies inside the sphere: "
        + (SEED_REMEDY if n <= 8 else f"{SEED_REMEDY}, or fewer dimensions than {n}")
    )
