"""The lesson runs in a fresh kernel, shows what it should, and its text is true."""

import json
from pathlib import Path

import pytest

LESSON = Path(__file__).resolve().parents[1] / "examples" / "five-methods.ipynb"

# Each runs after the lesson, with its variables.
CLAIMS = {
    "all four end at one point": """
assert list(fits) == ["ols", "newton", "simplex", "peide"] and list(fits.refused) == ["odr"]
assert all(r.converged and abs(r.values["a"] - 11.47) < 0.005 for r in fits.values())
assert all(abs(r.values["k"] - 0.179) < 0.001 for r in fits.values())
""",
    "most work goes into following the valley": """
for r in fits.values():
    entered = np.argmax(r.path.values < 0.1 * r.path.values[0])
    assert 0 < entered <= 10 and r.path.evaluations[entered] < r.evaluations / 2
""",
    "ODRPACK95 has the fewest iterations, SIMPLEX the most evaluations": """
assert min(fits, key=lambda name: fits[name].iterations) == "ols"
assert max(fits, key=lambda name: fits[name].evaluations) == "simplex"
""",
    "units matter to PEIDE alone": """
np.testing.assert_allclose(fits["peide"].path.points[:4, 0], 30, rtol=1e-3)
assert fits["peide"].path.points[1, 1] > 0.04
assert rescaled["peide"].iterations < 0.7 * fits["peide"].iterations
np.testing.assert_allclose(rescaled["ols"].path.points[:7], path.points[:7] * [1, 100], rtol=1e-4)
""",
    "an iteration of MODNEU takes six evaluations or more": """
assert np.diff(fits["newton"].path.evaluations).min() >= 6
""",
    "the triangle goes right, and then back": """
across = triangles[:, :, 0].mean(axis=1)
assert across.max() > 37 and across[-1] < across.max() - 1
""",
    "Newton's step fails at a saddle, and the gradient line does not": """
assert abs(stuck.x - poor).max() < 0.01 and np.linalg.eigvalsh(curvatures)[0] < 0
here = sum_of_squares(*poor)
assert sum_of_squares(*poor + step) > here and 4e5 < sum_of_squares(*poor - step) / here < 6e5
assert sum_of_squares(*poor - 0.1 * step) < here
assert mended.converged and np.allclose(mended.x, centre, rtol=0.01)
""",
    "the region has 17 and not 8.5, and the ellipse the reverse": """
assert ellipse[:, 0].min() < 8.5 < region.lower[0] and ellipse[:, 0].max() < 17 < region.upper[0]
np.testing.assert_allclose(sum_of_squares(*region.points.T), region.threshold, rtol=0.01)
assert sum_of_squares(*ellipse.T).max() > 3 * region.threshold
""",
    "exercise 1 has an answer": """
straight = vintagefit.fit(data, "dy/dt = r - k*y; y(0) = 0", {"r": 0.9, "k": 0.03}, method="all")
assert all(np.isclose(r.rss, best.rss, rtol=1e-5) for r in straight.values())
assert straight["peide"].evaluations < fits["peide"].evaluations
""",
    "exercise 2 has an answer": """
import pytest
with pytest.raises(SearchError) as failure:
    modneu(fun, t, y, 0.3, x=[5.0, 1.0], eps=0.001, method="newton", max_steps=50)
assert "downwards" not in str(failure.value)
""",
    "exercise 3 has an answer": """
six, five = (
    vintagefit.fit(data, "y = a*(1 - exp(-k*t))", region=True, where=f"t <= {last}")
    for last in (6, 5)
)
assert 100 < six.region.upper[0] < 120 and five.region.upper[0] == np.inf and five.sd["a"] < 5
""",
}


@pytest.fixture(scope="module")
def cells():
    """The executed cells: those of the lesson, and those of the claims by name."""
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbformat.read(LESSON, 4)
    lesson = [cell for cell in notebook.cells if cell.cell_type == "code"]
    claims = {name: nbformat.v4.new_code_cell(code) for name, code in CLAIMS.items()}
    notebook.cells += claims.values()
    nbclient.NotebookClient(notebook, timeout=600, allow_errors=True).execute()
    return lesson, claims


def shown(cell, kind):
    return [output.data[kind] for output in cell.outputs if kind in output.get("data", {})]


def test_the_lesson_is_kept_without_outputs_or_magic():
    code = [cell for cell in json.loads(LESSON.read_bytes())["cells"] if "outputs" in cell]
    assert code
    assert not any(cell["outputs"] or cell["execution_count"] for cell in code)
    assert not any(line.startswith(("%", "!")) for cell in code for line in cell["source"])


def test_the_lesson_shows_each_figure_once_and_results_as_tables_and_is_true(cells):
    # One test, so that parallel workers do not each run the notebook.
    lesson, claims = cells
    for cell in lesson:
        faults = [out for out in cell.outputs if out.output_type == "error"]
        faults += [out for out in cell.outputs if out.get("name") == "stderr"]
        assert not faults, cell.source
        last = cell.source.splitlines()[-1]
        draws = last.endswith((".plot()", ".plot_path()")) or "plt.show()" in cell.source
        assert len(shown(cell, "image/png")) == draws, cell.source
        tables = [html for html in shown(cell, "text/html") if "<table" in html]
        assert len(tables) == (last in ("fits", "mended")), cell.source
    assert sum(len(shown(cell, "image/png")) for cell in lesson) == 5
    assert sum(len(shown(cell, "text/html")) for cell in lesson) == 2

    untrue = {
        name: out.traceback
        for name, cell in claims.items()
        for out in cell.outputs
        if out.output_type == "error"
    }
    assert not untrue
