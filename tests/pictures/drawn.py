"""Reading numbers back from a picture, and from the listing that a job's own tests pin."""

import re

import numpy as np

from tests.listings import LISTINGS, numbers


def artists(canvas, gid):
    panels = np.ravel(canvas.axes)  # of a figure, a part or one panel
    return [each for axes in panels for each in axes.get_children() if each.get_gid() == gid]


def lines(canvas, gid):
    """The points of each line of one kind, one to a row."""
    return [line.get_xydata() for line in artists(canvas, gid)]


def height(curve, x):
    return np.interp(x, *curve.T)


def printed(job, pattern):
    """The numbers in each match's groups."""
    text = (LISTINGS / f"{job}.txt").read_text(encoding="utf-8")
    return np.array([numbers("  ".join(match.groups())) for match in re.finditer(pattern, text)])
