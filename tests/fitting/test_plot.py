"""What the picture of a fit holds."""

import io
import pickle

import numpy as np
import pytest
from matplotlib.text import Text

from tests.fitting.support import DECAY, MODEL, SIGMA, START, X, decay
from tests.fitting.test_equations import CHAIN, WIDE, chain
from tests.fitting.test_groups import decays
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


def texts(figure):
    figure.draw_without_rendering()
    return [each for each in figure.findobj(Text) if each.get_visible() and each.get_text()]


def test_the_band_and_the_estimates_are_shown():
    result = fit(DECAY, MODEL, START)
    figure = result.plot()
    x, y = figure.axes[0].collections[0].get_paths()[0].vertices.T
    _, lower, upper = result.predict({"x": x}, interval="confidence")
    assert (np.isclose(y, lower) | np.isclose(y, upper)).all()
    assert f"k = {result.values['k']:.3f} \u00b1 {result.sd['k']:.3f}" in figure.get_supxlabel()


def test_logarithmic_axes_say_what_they_cannot_show():
    with pytest.warns(UserWarning, match="x axis cannot show the points that are not positive"):
        top, bottom = fit(DECAY, MODEL, START).plot(log_x=True, log_y=True).axes
    assert (top.get_xscale(), top.get_yscale(), bottom.get_yscale()) == ("log", "log", "linear")


def test_five_hundred_cycles_have_no_false_beats():
    x = np.linspace(0, 50, 3000)
    result = fit({"x": x, "y": np.sin(62.9 * x)}, "y = a*sin(w*x)", {"a": 0.9, "w": 62.9})
    x, y = line(result.plot().axes[0], "fit")
    assert min(y[(x >= left) & (x < left + 0.1)].max() for left in np.arange(0, 49.9, 0.1)) > 0.98


def test_no_label_is_cut_off():
    name = "Optical density at 450 nm, less the blank of the same plate (arbitrary units)"
    table = {"x": X, name: 1e-5 * DECAY["y"]}
    figure = fit(table, f"'{name}' = a*exp(-k*x) + c", region=True).plot()
    ticks = {t.label1 for a in figure.axes for t in a.xaxis.majorTicks + a.yaxis.majorTicks}
    for text in set(texts(figure)) - ticks:
        assert all(
            figure.bbox.padded(1).contains(*each) for each in text.get_window_extent().corners()
        )


@pytest.mark.parametrize(("count", "panels"), [(3, 1), (10, 10)])
def test_groups_in_colours_or_panels(count, panels):
    groups = fit(decays(count), MODEL, START, by="g")
    figure = groups.plot()
    assert len(figure.axes) == panels
    curves = [each for axes in figure.axes for each in axes.lines if each.get_linestyle() == "-"]
    assert len({each.get_color() for each in curves}) == count // panels
    for curve, result in zip(curves, groups.values(), strict=True):
        np.testing.assert_allclose(curve.get_ydata(), decay(curve.get_xdata(), **result.values))


def test_each_response_has_its_panel_and_band():
    figure = fit(WIDE, CHAIN, {"k1": 1, "k2": 0.5, "A0": 1}).plot()
    assert [axes.get_ylabel() for axes in figure.axes] == ["A", "residual", "B", "residual"]
    x, y = line(figure.axes[2], "fit")
    np.testing.assert_allclose(y, chain(x)[1], atol=0.03)
    assert all(len(axes.collections) == 1 for axes in figure.axes[::2])


def test_a_plain_curve_on_even_rows_is_no_wave():
    x = np.arange(0, 101.0, 10)
    figure = fit(
        {"x": x, "y": 9 * x / (25 + x) + 0.05 * (-1) ** np.arange(11)}, "y = V*x/(K + x)"
    ).plot()
    assert "95% confidence band" in [each.get_text() for each in figure.axes[0].get_legend().texts]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("bounds", [(0.71, np.inf), (-np.inf, 0.69)])
def test_the_band_calls_a_function_within_its_bounds_only(bounds):
    def guarded(x, a, k):
        assert bounds[0] <= k <= bounds[1]
        return a * np.exp(-k * x)

    data = {"x": X, "y": 3 * np.exp(-0.7 * X) + 0.02 * np.cos(9 * X)}
    start = {"a": 1.0, "k": np.clip(0.7, *bounds)}
    result = fit(data, guarded, start, bounds={"k": bounds})
    exact = fit(data, "y = a*exp(-k*x)", start, bounds={"k": bounds})
    assert result.values["k"] in bounds
    assert result.plot().axes[0].collections
    np.testing.assert_allclose(
        result.predict(data, interval="confidence").upper,
        exact.predict(data, interval="confidence").upper,
        rtol=1e-6,
    )
