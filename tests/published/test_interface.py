"""`vintagefit.published`, as someone who tests another solver uses it."""

import pickle
import re
from fractions import Fraction

import numpy as np
import pytest

from tests.published.page import PAGE
from vintagefit import jobs
from vintagefit.jobs.crunch_demo import cardinal_ssr
from vintagefit.published import Figure, compare, data, figures, start

MUSSELS = "simplex-mussels"


@pytest.mark.parametrize(
    ("printed", "passing", "failing"),
    [
        ("286", [285.5, 286.99], [285.09, 285.49, 287, -286]),
        ("0.19", [0.185, 0.1999], [0.183, 0.2]),
        ("-0.19", [-0.185, -0.1999], [-0.183, -0.2, 0.19]),
        ('1"+6', [1.9e6], [2e5, 2e6]),
        ("0.4848243E 01", [4.8482425, np.float64(4.8482439)], [4.848242, 4.848244]),
        ("0.00E+00", [0, -0.0], [1e-3, np.nan]),
    ],
)
def test_a_match_rounds_or_chops(printed, passing, failing):
    figure = Figure(printed=printed, reading=printed, place="", standing="reproduced")
    assert all(map(figure.matches, passing))
    assert not any(map(figure.matches, failing))


def test_a_corrected_reading_keeps_the_printed_text():
    figure = figures("peide-enzyme")["interval 2"]
    assert (figure.printed, figure.value, figure.standing) == ("0.32", 0.12, "consistent")
    assert "the scan has 0.32" in str(compare("peide-enzyme", {"interval 2": 0.12}))


def test_a_comparison_names_what_fails():
    result = compare(MUSSELS, {"estimate: yinf": Fraction(573, 10), "estimate: K": np.array(0.17)})
    assert (result.ok, bool(result), result.failures) == (False, False, ["estimate: K"])
    assert re.search(r"Equation 1.3\n.*matches\n +estimate: K +0.16 +0.17 .* FAILS", str(result))
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_missed_figure_passes_within_its_bounds():
    low, high = figures("odrpack-bounds")["beta 3, estimate"].bounds
    values = (low * 0.999, low, high, high * 1.001)
    found = [compare("odrpack-bounds", {"beta 3, estimate": value}).ok for value in values]
    assert found == [False, True, True, False]


@pytest.mark.parametrize(
    ("computed", "error", "words"),
    [
        ({}, ValueError, "nothing to compare"),
        ({"estimate: yinf": 57.3, "estimate: k": 0.16}, ValueError, "did you mean 'estimate: K'"),
        ({"K": 0.16}, ValueError, "did you mean 'estimate: K'"),
        ({3: 0.16}, ValueError, "no figure 3"),
        ([57.3, 0.16], TypeError, "must map names"),
        *[
            ({"estimate: K": value}, TypeError, "one real number")
            for value in (None, "0.16", np.str_("0.16"), np.array([0.16]), np.complex128(0.16))
        ],
    ],
)
def test_what_cannot_be_compared_is_refused(computed, error, words):
    with pytest.raises(error, match=words):
        compare(MUSSELS, computed)


@pytest.mark.parametrize("function", [figures, data, start, lambda job: compare(job, {"a": 1})])
def test_an_unknown_job(function):
    with pytest.raises(ValueError, match=r"no job 'simplex'.*simplex-mussels"):
        function("simplex")


@pytest.mark.parametrize("job", jobs.names())
def test_every_job_has_columns_of_its_own_and_a_start(job):
    columns = data(job)
    assert len({column.shape for column in columns.values()}) == (job != "simplex-sole")
    for name, column in columns.items():
        assert not np.shares_memory(column, data(job)[name])
    assert len(start(job)) >= 2


def test_data_and_start_give_the_published_first_sums():
    d, (yinf, k, t0) = data(MUSSELS), start(MUSSELS).values()
    residuals = d["length"].astype(np.float32) - yinf * (1 - np.exp(-k * (d["age"] - t0)))
    assert compare(MUSSELS, {"first simplex: F": residuals @ residuals})

    d, (a, b, c) = data("odrpack-explicit"), start("odrpack-explicit").values()
    residuals = d["velocity"] - a - b * (np.exp(c * d["saturation"]) - 1) ** 2
    assert compare("odrpack-explicit", {"initial weighted sum of squares": residuals @ residuals})

    d, (a, b) = data("modneu-line"), start("modneu-line").values()
    deviations = (a + b * d["coordinate"] - d["value"]) / d["error"]
    named = {f"first curve: deviation {k}": value for k, value in enumerate(deviations, 1)}
    assert compare("modneu-line", named)

    optimum = np.array(list(start("crunch-demo").values()))
    assert compare("crunch-demo", {"SSR at the printed optimum": cardinal_ssr(optimum)})

    first = enumerate(start("peide-escep").values(), 1)
    assert compare("peide-escep", {f"starting value {k}": value for k, value in first})
    sets = data("peide-escep-sets")
    assert sets["value"][sets["set"] == "B"].tolist() == data("peide-escep")["value"].tolist()


def test_the_manuals_test_passes_in_ten_lines():
    page = PAGE.with_name("published.md").read_text(encoding="utf-8")
    (code,) = re.findall(r'title="test_solver.py"\n(.*?)```', page, re.DOTALL)
    assert len([line for line in code.splitlines() if line]) <= 10
    namespace = {}
    exec(code, namespace)
    namespace["test_nelder_mead_finds_the_minimum"](MUSSELS)


@pytest.mark.filterwarnings("error")
def test_a_masked_value_fails_in_silence():
    name = next(iter(figures("peide-escep")))
    assert compare("peide-escep", {name: np.ma.masked}).failures == [name]
