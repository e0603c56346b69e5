"""FUNCTION RANDOM."""

from math import fmod

from vintagefit.crunch.original._declarations import real8


def random(x: float) -> float:
    """RANDOM(X): the pseudo-random number that follows X, which is also the new X."""
    x = real8("X", x)  # the declaration
    return fmod(262144 * 3125 * x, 262144.0) / 262144.0  # RANDOM = ..., and X = RANDOM
