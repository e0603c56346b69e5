"""Reading numbers back from a picture, and from the listing that a job's own tests pin."""

import re
from itertools import combinations

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.text import Text

from tests.listings import LISTINGS, numbers


def artists(canvas, gid):
    panels = np.ravel(canvas.axes)  # of a figure, a part or one panel
    return [each for axes in panels for each in axes.get_children() if each.get_gid() == gid]


def lines(canvas, gid):
    """The points of each line of one kind, one to a row."""
    return [line.get_xydata() for line in artists(canvas, gid)]


def words(figure):
    return " ".join(" ".join(text.get_text().split()) for text in figure.findobj(Text))


class _Lettering(RendererAgg):
    """Notes the texts that are really drawn: an axis keeps ticks that it does not show."""

    def draw_text(self, gc, x, y, s, prop, angle, ismath=False, mtext=None):
        self.texts.append(mtext)


def misplaced(figure, slack=2):
    """The texts that leave the figure, and the pairs that overlap.

    Each box is shrunk by `slack` pixels, so that small differences of fonts decide nothing.
    """
    FigureCanvasAgg(figure)
    renderer = _Lettering(*figure.bbox.size.astype(int), figure.dpi)
    renderer.texts = []
    figure.draw(renderer)
    several_lines = [text for text in figure.findobj(Text) if "\n" in text.get_text()]
    texts = {*renderer.texts, *several_lines} - {None}  # matplotlib does not pass those on
    assert texts
    boxes = [(text.get_text(), text.get_window_extent(renderer).padded(-slack)) for text in texts]
    page = figure.bbox
    outside = [name for name, box in boxes if page.count_contains(box.corners()) < 4]
    return outside + [(a, b) for (a, one), (b, two) in combinations(boxes, 2) if one.overlaps(two)]


def height(curve, x):
    return np.interp(x, *curve.T)


def printed(job, pattern):
    """The numbers in each match's groups."""
    text = (LISTINGS / f"{job}.txt").read_text(encoding="utf-8")
    return np.array([numbers("  ".join(match.groups())) for match in re.finditer(pattern, text)])
