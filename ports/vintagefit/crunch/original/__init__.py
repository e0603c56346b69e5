"""The routines in the appendix of Lobry, Rosso and Flandrois (1991), nearly line for line.

A number in a comment is a printed label. "Lost" marks what our scan of the paper lacks.
The scan interleaves two columns: the end of CRUNCH, SPHERE and RANDOM are the right-hand one.
"""

from vintagefit.crunch.original._crunch import crunch
from vintagefit.crunch.original._random import random
from vintagefit.crunch.original._sphere import sphere

__all__ = ["crunch", "random", "sphere"]
