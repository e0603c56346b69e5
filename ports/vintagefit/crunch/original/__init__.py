"""The routines in the appendix of Lobry, Rosso and Flandrois (1991), nearly line for line.

The manual's page docs/originals.md explains how to read them, and the markers in their comments.
"""

from vintagefit.crunch.original._crunch import crunch
from vintagefit.crunch.original._random import random
from vintagefit.crunch.original._sphere import sphere

__all__ = ["crunch", "random", "sphere"]
