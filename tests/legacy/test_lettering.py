"""Text in pictures comes out as typed, under any matplotlibrc."""

from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

from vintagefit import simplex
from vintagefit.crunch import ConfidenceRegion
from vintagefit_legacy.host.plotter import as_typed, new_figure, save_figure

pytestmark = pytest.mark.filterwarnings("error:Glyph")
TYPED = ["cost $ in US$", "$\\bad$ \\$_", "\u03b1\x1b\U0010fffd\u4e00"]
SHOWN = [*TYPED[:2], "\u03b1\\x1b\\U0010fffd\\u4e00"]
SETTINGS = [
    {"text.usetex": True},
    {"text.parse_math": False, "font.family": "cmr10", "axes.formatter.use_mathtext": True},
]


def region():
    ends = np.array([[0.0, 0, 0], [2, 2, 2]])
    return ConfidenceRegion(tuple(TYPED), np.ones(3), 1, 2, 0.95, *ends, (), (), ends, 0).plot()


def picture():
    frame = simplex.Frame(title=TYPED[0], xlabel=TYPED[1], ylabel=TYPED[2])
    return simplex.Picture([simplex.Layer([1, 2], [1, 2])], frame).figure()


def ticks():
    figure = new_figure()
    axes = figure.add_subplot(yscale="log")
    axes.plot(TYPED, [1, 1e3, 1e9])
    axes.secondary_yaxis("right")
    return as_typed(as_typed(figure))


@pytest.mark.parametrize("settings", SETTINGS)
@pytest.mark.parametrize("make", [region, picture, ticks])
def test_every_picture_shows_its_text(tmp_path, make, settings):
    with matplotlib.rc_context({"svg.fonttype": "none", **settings}):
        make().savefig(tmp_path / "a.svg")
    texts = ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text")
    words = {"".join(text.itertext()) for text in texts}
    assert words >= set(SHOWN)
    assert not any("mathdefault" in each for each in words)


def test_a_pdf_gets_fonts_with_the_letters(tmp_path):
    with matplotlib.rc_context({"pdf.use14corefonts": True}):
        save_figure(picture(), tmp_path / "a.pdf")
    assert b"DejaVuSans" in (tmp_path / "a.pdf").read_bytes()
