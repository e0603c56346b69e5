"""PEIDE and COMMUNICATION as van Domselaar and Hemker (1975) print them, mistakes included.

The manual's page docs/originals.md explains how to read them, and the markers in their comments.
Only the arrays' types and sizes are checked.
"""

from vintagefit.peide.original._communication import communication
from vintagefit.peide.original._funct import funct
from vintagefit.peide.original._interpol import interpol
from vintagefit.peide.original._marquardt import marquardt
from vintagefit.peide.original._peide import peide, prepare

__all__ = ["communication", "funct", "interpol", "marquardt", "peide", "prepare"]
