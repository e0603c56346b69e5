"""A figure shows once in a notebook, whatever was done with pyplot before."""

import base64
import copy
import pickle

import pytest

from vintagefit_legacy.host.plotter import new_figure, save_figure

MAKE = """\
import sys, vintagefit
result = vintagefit.fit({"x": [1, 2, 3, 4], "y": [2.1, 3.9, 6.2, 7.9]}, "y = a*x + b")
"""


def test_a_figure_shows_once_before_and_after_pyplot_starts():
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    pictures = {  # each cell, and how many it must show
        MAKE: 0,
        "result.plot()": 1,
        "figure = result.plot(); assert 'matplotlib.pyplot' not in sys.modules": 0,
        "import pickle; pickle.loads(pickle.dumps(figure))": 1,
        "import matplotlib.pyplot as plt; plt.plot([1, 2]);": 1,
        "result.plot()  # after pyplot": 1,
        "%matplotlib inline": 0,
        "result.plot()  # after the magic": 1,
        "display(figure)": 1,
    }
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, pictures)])
    nbclient.NotebookClient(notebook, timeout=120).execute()
    for cell in notebook.cells:
        shown = [out.data["image/png"] for out in cell.outputs if "data" in out]
        assert len(shown) == pictures[cell.source], cell.source
        assert all(base64.b64decode(each).startswith(b"\x89PNG") for each in shown)


@pytest.mark.parametrize("twin", [copy.deepcopy, lambda f: pickle.loads(pickle.dumps(f))])
def test_a_copy_shows_and_saves_itself_and_not_its_source(twin, tmp_path):
    figure = new_figure(figsize=(1, 1))
    other = twin(figure)
    other.suptitle("changed")
    save_figure(other, tmp_path / "a.png")
    assert other._repr_png_() == (tmp_path / "a.png").read_bytes() != figure._repr_png_()
