import warnings
from functools import cache

import pytest

from vintagefit.jobs.pictures import draw


@pytest.fixture(scope="package")
def picture():
    """Each job is drawn once."""

    @cache
    def drawn(job):
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            return draw(job)

    return drawn
