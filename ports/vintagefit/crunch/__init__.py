"""CRUNCH (Lobry, Rosso and Flandrois, 1991): confidence regions of non-linear models."""

from vintagefit.crunch import original
from vintagefit.crunch._crunch import crunch
from vintagefit.crunch._records import CrunchResult
from vintagefit.crunch._region import ConfidenceRegion, confidence_region

__all__ = ["ConfidenceRegion", "CrunchResult", "confidence_region", "crunch", "original"]
