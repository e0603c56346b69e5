"""A picture of each job, from the numbers of its run.

A picture is a column of parts: how the method works, where the job shows that, and the
publication's figures, or the data and the fit.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from vintagefit import jobs
from vintagefit.pictures._parts import compose

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(job: str) -> "Figure":
    """Run a job and draw it. The figure has a subfigure for each part."""
    jobs.require(job)
    program = job.partition("-")[0]
    return compose(import_module(f"{__name__}._{program}").PARTS[job]())
