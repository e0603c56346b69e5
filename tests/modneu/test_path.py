import io
import pickle
import re
import warnings

import numpy as np
import pytest

from tests.modneu.problems import DECAY, DECAY_X, LINE, fit
from vintagefit.modneu import SearchError, funexp, funpol

NUMBER = r"-?0\.\d{7}E[-+ ]\d\d"


def informed(listing):
    """The sum, ICOUN, and the parameters and bases, of each call of INFORM."""
    pattern = rf"({NUMBER}) - STATISTICAL SUM +(\d+) - .*\n.*LAST BASE\n((?: +\d+ +{NUMBER}.*\n)+)"
    for total, count, rows in re.findall(pattern, listing):
        figures = [float(re.sub("E ", "E+", each)) for each in re.findall(NUMBER, rows)]
        yield float(total.replace("E ", "E+")), int(count), figures[::2], figures[1::2]


@pytest.mark.parametrize("method", ["newton", "gradient-line"])
@pytest.mark.parametrize(
    ("fun", "data", "start", "options"),
    [
        (funexp, DECAY, 1.1 * DECAY_X, {}),
        (funexp, DECAY, 1.1 * DECAY_X, {"mark": [0, 1, 0, 0, 1]}),
        (funpol, LINE, [1.0, 2.0], {"arithmetic": "es1040"}),
    ],
)
def test_the_path_is_the_listings(method, fun, data, start, options):
    listing = io.StringIO()
    result = fit(fun, *data, start, method=method, listing=listing, **options)
    sums, counts, points, bases = map(np.array, zip(*informed(listing.getvalue()), strict=True))
    path, varied = result.path, result.varied
    assert len(sums) == result.steps + 1 > 2
    assert path.values == pytest.approx(sums, rel=1e-6)
    assert path.evaluations.tolist() == counts.tolist()
    assert path.bases[:, varied] == pytest.approx(bases, rel=1e-6)
    # The listing's last table is a step behind.
    assert path.points[:-1, varied] == pytest.approx(points[:-1], rel=1e-6)
    assert path.points[-1].tolist() == result.x.tolist()
    assert (path.points[:, ~varied] == result.x[~varied]).all()
    assert not path.bases[:, ~varied].any()


def test_a_search_that_is_given_up_has_its_path_to_the_last_point():
    with pytest.raises(SearchError) as caught:
        fit(funexp, *DECAY, 1.1 * DECAY_X, max_steps=2)
    result = caught.value.result
    assert result.path.iterations.tolist() == [0, 1, 2]
    assert result.path.points[-1].tolist() == result.x.tolist()
    assert "did not converge" in result._repr_html_()


def test_a_result_that_was_pickled_without_a_path_opens_and_shows():
    result = fit(funpol, *LINE, [0.0, 2.0], mark=[1, 0])
    del vars(result)["path"]
    opened = pickle.loads(pickle.dumps(result))
    assert opened.path is None
    assert "<td>X(1)</td><td>0</td><td>fixed</td>" in opened._repr_html_()


def test_warnings_can_be_collected_instead_of_issued():
    def ridge(i, zi, n, x):
        return np.where(zi, x[1] ** 2, x[0])

    texts = []
    with warnings.catch_warnings(action="error"):
        fit(ridge, [0, 1], [0, 1], 0.1, [1, 0], eps=0.001, _warn=texts.append)
    assert ["saddle point" in text for text in texts] == [True]
