"""The routines of MODNEU as Usikov (1977) printed them, a module to a routine.

A number in a comment is a printed label, and a constant named `_104` is FORMAT 104. The FORMATs
of the cards are `run_deck`'s; here READ takes values by name. "Scan:" quotes what our copy has
where the formulas or the printout show it to be spoilt. It also spoils names throughout: CPE is
IPE, SO and B0 are S0, S8 is SS, ICOUNT is ICOUN, SORT is SQRT, and SUN and FUNC are FUN.
Arrays count from 0. `make_common` makes the COMMON object that the routines take last.
"""

from vintagefit.modneu.original._common import Common, StopError
from vintagefit.modneu.original._eavd import eavd
from vintagefit.modneu.original._enexpe import enexpe
from vintagefit.modneu.original._fisher import fisher
from vintagefit.modneu.original._funpol import funpol
from vintagefit.modneu.original._inform import inform
from vintagefit.modneu.original._invers import invers
from vintagefit.modneu.original._make_common import make_common
from vintagefit.modneu.original._modneu import modneu
from vintagefit.modneu.original._odm import odm
from vintagefit.modneu.original._result import result
from vintagefit.modneu.original._spoint import spoint
from vintagefit.modneu.original._stat import stat
from vintagefit.modneu.original._statal import statal

__all__ = [
    "Common",
    "StopError",
    "eavd",
    "enexpe",
    "fisher",
    "funpol",
    "inform",
    "invers",
    "make_common",
    "modneu",
    "odm",
    "result",
    "spoint",
    "stat",
    "statal",
]
