"""PEIDE and COMMUNICATION as van Domselaar and Hemker (1975) print them, mistakes included.

An ALGOL array `a[low:high]` is a NumPy array whose element 0 is `a[low]`; so the printed `obs[ii]`
is `obs[ii - 1]`, and `out[1]` is `out[0]`. Only the arrays' types and sizes are checked.
"""

from vintagefit.peide.original._communication import communication
from vintagefit.peide.original._funct import funct
from vintagefit.peide.original._interpol import interpol
from vintagefit.peide.original._marquardt import marquardt
from vintagefit.peide.original._peide import peide, prepare

__all__ = ["communication", "funct", "interpol", "marquardt", "peide", "prepare"]
