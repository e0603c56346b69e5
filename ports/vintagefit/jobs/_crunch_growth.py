"""The growth data and the two models, under the names that other modules import."""

from vintagefit.jobs.crunch_demo import KELVIN as KELVIN
from vintagefit.jobs.crunch_demo import RATE as RATE
from vintagefit.jobs.crunch_demo import cardinal_ssr as cardinal_ssr
from vintagefit.jobs.crunch_ratkowsky import ratkowsky_ssr as ratkowsky_ssr
