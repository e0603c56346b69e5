"""The routines of MODNEU as Usikov (1977) printed them, a module to a routine.

They minimize the *statistical sum*, half of chi-square. Derivatives are differences over a step in
each parameter, its *base*. Bases are sized so that the sum's second difference is about PR.
`make_common` makes the object that the routines share, and take last. Arrays count from 0.
`run_deck` reads the cards; here READ takes values by name.
docs/originals.md explains the markers in the comments, and constants such as `_104`.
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
