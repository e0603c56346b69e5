"""A picture of each job, from the numbers of its run.

A picture is a column of parts: how the method works, where the job shows that, and the
publication's figures, or the data and the fit.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from vintagefit import jobs
from vintagefit.jobs.pictures import _crunch, _modneu, _odrpack, _peide, _simplex
from vintagefit.pictures._parts import compose

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PARTS = _crunch.PARTS | _modneu.PARTS | _odrpack.PARTS | _peide.PARTS | _simplex.PARTS


def draw(job: str) -> Figure:
    """Run a job and draw it. The figure has a subfigure for each part."""
    jobs.require(job)
    return compose(_PARTS[job]())
