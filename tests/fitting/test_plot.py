"""What the picture of a fit holds."""

import io
import pickle

import numpy as np
import pytest

from tests.fitting.support import DECAY, MODEL, SIGMA, START, X, decay
from vintagefit import fit

pytestmark = pytest.mark.filterwarnings("error")


def line(axes, label):
    return next(each for each in axes.lines if each.get_label() == label).get_data()


def test_data_curve_residuals_and_error_bars():
    result = fit({"x": X, "Y ($^$)": DECAY["y"]}, MODEL, START, y_error=SIGMA)
    figure = result.plot()
    top, bottom = figure.axes
    np.testing.assert_array_equal(line(top, "data"), [X, DECAY["y"]])
    x, y = line(top, "fit")
    assert len(x) > 10 * len(X)
    np.testing.assert_allclose(y, decay(x, **result.values))
    np.testing.assert_array_equal(bottom.lines[1].get_ydata(), result.residuals)
    bars = np.array(top.collections[0].get_segments())
    np.testing.assert_allclose(bars[:, 1, 1] - bars[:, 0, 1], 2 * SIGMA)
    figure.savefig(io.BytesIO())  # the header is no mathematics


def test_each_method_has_a_curve_and_the_region_its_panels():
    figure = fit(DECAY, MODEL, START, method="all", region=True).plot()
    labels = [each.get_label() for each in figure.axes if each.get_legend() for each in each.lines]
    assert labels == ["data", "ols", "odr", "newton", "simplex"]
    assert len(figure.axes) == 2 + 3


def test_several_columns_have_a_panel_each():
    result = fit(DECAY, f"{MODEL}*s", START)
    top, *panels = result.plot().axes
    np.testing.assert_array_equal(line(top, "fit"), [result.fitted, result.y])
    assert [axes.get_xlabel() for axes in panels] == ["x", "s"]


def test_without_its_function_the_curve_joins_the_fitted_values():
    result = pickle.loads(pickle.dumps(fit(DECAY, decay)))
    np.testing.assert_array_equal(line(result.plot().axes[0], "fit"), [X, result.fitted])


def test_many_rows_keep_a_vector_file_small():
    y = np.random.default_rng(0).normal(size=20_000)
    fit({"y": y}, "y = a", {"a": 1}, y_error=1).plot().savefig(file := io.BytesIO(), format="pdf")
    assert len(file.getvalue()) < 1e6


def test_a_failure_is_in_the_title():
    with pytest.warns(RuntimeWarning):
        result = fit(DECAY, MODEL, START, max_iterations=1)
    assert "not converged" in result.plot().get_suptitle()
