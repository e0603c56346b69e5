"""The publications' problems and figures, for testing a solver or a machine against them.

A job is one worked example of a publication, named as ``vintagefit replay`` lists it.
A figure is a number that the publication prints.
"""

from vintagefit.published._comparison import Comparison, compare
from vintagefit.published._figure import Figure
from vintagefit.published._fixtures import figures
from vintagefit.published._inputs import data, start
from vintagefit.published._problems import Judgement, Problem, problem, problems

__all__ = [
    "Comparison",
    "Figure",
    "Judgement",
    "Problem",
    "compare",
    "data",
    "figures",
    "problem",
    "problems",
    "start",
]
