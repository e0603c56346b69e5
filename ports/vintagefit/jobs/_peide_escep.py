"""The ESCEP problem, under the names that other modules import."""

from vintagefit.jobs.peide_escep import *  # noqa: F403
