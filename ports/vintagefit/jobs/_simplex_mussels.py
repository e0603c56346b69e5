"""The mussel data, under the names that other modules import."""

from vintagefit.jobs.simplex_mussels import DATA_FILE as DATA_FILE
from vintagefit.jobs.simplex_mussels import LENGTHS as LENGTHS
from vintagefit.jobs.simplex_mussels import START as START
