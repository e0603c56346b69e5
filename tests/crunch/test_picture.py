import io
from itertools import combinations

import matplotlib
import numpy as np
import pytest

from vintagefit.crunch import ConfidenceRegion, confidence_region
from vintagefit.crunch._region import check_panels
from vintagefit_legacy.host.plotter import new_figure

pytestmark = pytest.mark.filterwarnings("error")


def dashed(axes):
    return [line for line in axes.lines if line.get_linestyle() == "--"]


def test_every_pair_is_drawn_with_its_limits_dashed():
    scales = np.array([1, 2, 3])
    region = confidence_region(
        lambda p: 1 + (p / scales) @ (p / scales), [0, 0, 0], 9, names=list("abc"), n_points=50
    )
    figure = region.plot()
    for axes, (x, y) in zip(figure.axes, combinations(range(3), 2), strict=True):
        assert np.array_equal(axes.lines[0].get_xydata(), region.points[:, [x, y]])
        lines = dashed(axes)
        assert [line.get_xdata()[0] for line in lines[:2]] == [region.lower[x], region.upper[x]]
        assert [line.get_ydata()[0] for line in lines[2:]] == [region.lower[y], region.upper[y]]
        assert axes.get_xlim()[0] < region.lower[x] < region.upper[x] < axes.get_xlim()[1]
    labels = [(axes.get_xlabel(), axes.get_ylabel()) for axes in figure.axes]
    assert labels == [("", "b"), ("a", "c"), ("b", "")]


def test_an_open_region_in_a_subfigure():
    with pytest.warns(RuntimeWarning, match="does not close"):
        region = confidence_region(
            lambda p: 1 + p[0] ** 2 + min(p[1], 0) ** 2, [0, 0], 9, n_points=50
        )
    figure = new_figure(layout="constrained")
    left, right = figure.subfigures(1, 2)
    assert region.plot(right) is figure
    (axes,) = right.axes
    assert (left.axes, axes.get_ylabel(), len(dashed(axes))) == ([], "p2 (open above)", 3)
    figure.savefig(io.BytesIO())


def test_one_parameter_is_an_interval():
    region = confidence_region(lambda p: 1 + p[0] ** 2, 0, 9, names="k")
    (axes,) = region.plot().axes
    assert axes.get_xlabel() == "k"
    assert [line.get_xdata()[0] for line in dashed(axes)] == [*region.lower, *region.upper]


def cube(names):
    one = np.ones(len(names))
    return ConfidenceRegion(tuple(names), 0 * one, 1, 2, 0.95, -one, one, (), (), np.diag(one), 0)


def test_too_many_panels_are_refused_before_any_is_drawn():
    check_panels(30)
    figure = new_figure()
    with pytest.raises(ValueError, match=r"435 panels \(30 parameters\).* 31 .* 465: take the"):
        cube([f"p{k}" for k in range(31)]).plot(figure)
    assert not figure.axes


@pytest.mark.parametrize("parse_math", [True, False])
def test_names_are_drawn_as_typed(parse_math):
    names, picture = ["cost $ in US$", r"$\bad$"], io.StringIO()
    with matplotlib.rc_context({"text.parse_math": parse_math, "svg.fonttype": "none"}):
        cube(names).plot().savefig(picture, format="svg")
    assert all(f">{name}</text>" in picture.getvalue() for name in names)


def test_a_control_character_in_a_name_is_shown_escaped():
    assert cube(["a\x1b", "b"]).plot().axes[0].get_xlabel() == r"a\x1b"
