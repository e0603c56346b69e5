"""`confidence_region`, which is ours: limits by profiles, and an outline by rays, with no box.

Stored pickles look for `ConfidenceRegion` in this module.
"""

from vintagefit.crunch._region._beale import confidence_region, region_of_rise
from vintagefit.crunch._region._result import ConfidenceRegion, check_panels

__all__ = ["ConfidenceRegion", "check_panels", "confidence_region", "region_of_rise"]
