"""MODNEU (Usikov, 1977): weighted least squares by Newton's method, without given derivatives.

It minimizes the *statistical sum*, which is half of chi-square. Sections are cited from the report.
"""

from vintagefit.modneu._deck import run_deck
from vintagefit.modneu._entry import modneu
from vintagefit.modneu._models import funexp
from vintagefit.modneu._records import (
    ChiSquare,
    ModneuResult,
    Normality,
    SearchError,
    SingularMatrixError,
)
from vintagefit.modneu.original import funpol
from vintagefit.modneu.original._common import IMPERMISSIBLE

__all__ = [
    "IMPERMISSIBLE",
    "ChiSquare",
    "ModneuResult",
    "Normality",
    "SearchError",
    "SingularMatrixError",
    "funexp",
    "funpol",
    "modneu",
    "run_deck",
]
