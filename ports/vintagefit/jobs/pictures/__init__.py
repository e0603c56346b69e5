"""A picture of each job, from the numbers of its run.

A picture is a column of parts. The first shows how the method works, where the job shows that,
and the others are the publication's figures, or the data and the fit.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from vintagefit import jobs
from vintagefit.jobs.pictures import _crunch, _modneu, _odrpack, _peide, _simplex
from vintagefit_legacy.host.plotter import as_typed, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH, _DPI = 8.0, 100  # a page of the manual is 800 pixels wide
_PARTS = _crunch.PARTS | _modneu.PARTS | _odrpack.PARTS | _peide.PARTS | _simplex.PARTS


def draw(job: str) -> Figure:
    """Run a job and draw it. The figure has a subfigure for each part."""
    jobs.require(job)
    figure = new_figure(dpi=_DPI, layout="constrained")  # before the run: it needs matplotlib
    parts = _PARTS[job]()
    heights = [part.inches for part in parts]
    figure.set_size_inches(_WIDTH, sum(heights))
    grid = figure.add_gridspec(len(parts), height_ratios=heights)
    from matplotlib import rc_context

    with rc_context({"text.usetex": False}):  # the labels of contours are measured at once
        for row, part in enumerate(parts):
            canvas = figure.add_subfigure(grid[row])
            canvas.suptitle(part.title, fontsize=11, fontweight="bold")
            part.paint(canvas)
    return as_typed(figure)
