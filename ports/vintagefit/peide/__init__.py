"""PEIDE (van Domselaar and Hemker, 1975): fit the parameters of differential equations."""

from vintagefit.peide._peide import peide
from vintagefit.peide._report import communication
from vintagefit.peide._result import PeideResult

__all__ = ["PeideResult", "communication", "peide"]
