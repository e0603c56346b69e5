"""The picture of a search on differential equations, and its refusals."""

import numpy as np
import pytest
from matplotlib.text import Text

from tests.fitting.support import DECAY, MODEL, NOISE, START, X
from vintagefit import fit


def words_of(figure):
    texts = figure.findobj(Text)
    return " ".join(" ".join(each.get_text().split()) for each in texts)


def test_an_oscillator_has_a_sum_everywhere_and_its_lowest_is_the_results():
    table = {"t": 2 * X, "x": np.exp(-0.3 * X) * np.cos(4 * X) + 0.02 * NOISE}
    result = fit(table, "dx/dt = v; dv/dt = -k*x - c*v; x(0) = 1", {"k": 3, "c": 1})
    words = words_of(result.plot_path())
    assert "no sum can be computed" not in words
    lowest = float(words.partition("the lowest found is ")[2].split()[0].rstrip("."))
    assert lowest == pytest.approx(result.rss, rel=1e-5)


def test_the_caption_names_a_search_that_did_not_converge():
    with pytest.warns(RuntimeWarning, match="did not converge"):
        result = fit(DECAY, MODEL, START, max_iterations=2)
    figure = result.plot_path()
    assert "Not converged: ols" in words_of(figure)
    with pytest.raises(ValueError, match="must name two different parameters"):
        result.plot_path(figure.axes[0])


def test_the_path_keeps_its_start_when_multiple_shooting_takes_over():
    t = np.arange(0, 20, 0.5)
    table = {"t": t, "u": np.cos(2 * t) + 0.05 * np.r_[NOISE, NOISE[2:]], "v": -2 * np.sin(2 * t)}
    result = fit(table, "du/dt = v; dv/dt = -w*u; u(0) = 1", {"w": 1})
    assert "multiple shooting" in result.engines
    assert result.path.points[[0, -1], 0] == pytest.approx([1, 4], rel=1e-3)
    assert (np.diff(result.path.evaluations) >= 0).all()
