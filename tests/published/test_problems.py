"""The test set: its functions are the jobs', its minima are minima, and its judge is fair."""

import pickle

import numpy as np
import pytest
from scipy.optimize import least_squares, minimize

from vintagefit import jobs
from vintagefit.published import compare, figures, problem, problems

every_problem = pytest.mark.parametrize("job", problems())
# These move the objective by less than 1e-4 of itself when they change by 1%.
ILL_DETERMINED = {("modneu-line", "parameter 1")}


def array(mapping):
    return np.array(list(mapping.values()))


def test_all_five_systems_are_in_the_set():
    assert set(jobs.names()) - set(problems()) == {"odrpack-bounds", "peide-escep-sets"}
    with pytest.raises(ValueError, match="no one well-defined minimum"):
        problem("odrpack-bounds")
    with pytest.raises(ValueError, match="no job 'simplex'"):
        problem("simplex")


@every_problem
def test_the_fields(job):
    task = pickle.loads(pickle.dumps(problem(job)))
    assert list(task.start) == list(task.bounds) == list(task.published) == list(task.minimum)
    assert all(low < task.start[name] < high for name, (low, high) in task.bounds.items())
    unprinted = [name for name, value in task.published.items() if np.isnan(value)]
    assert unprinted == (["b", "c"] if job == "crunch-ratkowsky" else [])
    assert (task.residuals is None) == (job in ("simplex-normal", "simplex-sole"))
    if task.residuals:
        assert np.sum(task.residuals(task.start) ** 2) == pytest.approx(task.objective(task.start))


@every_problem
def test_two_solvers_reach_the_minimum_from_the_start(job):
    """By two methods that share no step."""
    task = problem(job)
    start, minimum = array(task.start), array(task.minimum)
    first = minimize(task.objective, start, method="Nelder-Mead").x
    if task.residuals:
        second = least_squares(task.residuals, start).x
    else:
        second = minimize(task.objective, start, method="Powell", tol=1e-10).x
    assert task.judge(first), task.judge(first)
    assert task.judge(second), task.judge(second)
    assert first == pytest.approx(minimum, rel=2e-3, abs=1e-4 * (job == "modneu-line"))
    assert second == pytest.approx(minimum, rel=1e-3)
    recorded = task.judge(minimum)
    assert recorded.objective == pytest.approx(recorded.lowest, rel=1e-6, abs=1e-13)
    assert min(map(task.objective, (first, second))) > recorded.lowest * (1 - 1e-6) - 1e-13


@pytest.mark.filterwarnings("error")
@every_problem
def test_wrong_answers_fail(job):
    task = problem(job)
    assert task.judge(dict(reversed(task.minimum.items()))).ok
    assert not task.judge(task.start).ok
    for name, value in task.minimum.items():
        near = [] if (job, name) in ILL_DETERMINED else [0.99 * value, 1.01 * value]
        for wrong in (*near, np.nan, np.inf, 0.0, -1e3, 1e300):
            assert not task.judge(task.minimum | {name: wrong}).ok, (name, wrong)


@pytest.mark.parametrize(
    ("job", "figure", "rel"),
    [
        ("crunch-demo", "SSR at the printed optimum", 1e-5),
        ("odrpack-explicit", "final weighted sums of squares", 1e-8),
        ("odrpack-multiresponse", "final weighted sums of squares", 1e-8),
        # The published points lie just off the ellipse, which saves 2.5e-6 of the sum.
        ("odrpack-implicit", "final penalty function value", 4e-5),
        ("peide-barnes", "sum of squares", 1e-2),
        ("peide-bellman", "lambda 0.01: sum of squares", 1e-2),
        ("peide-enzyme", "sum of squares", 1e-3),
        ("simplex-mussels", "minimum: F", 1e-4),
    ],
)
def test_the_minimum_has_the_published_sum(job, figure, rel):
    task = problem(job)
    assert task.objective(task.minimum) == pytest.approx(figures(job)[figure].value, rel=rel)


@pytest.mark.parametrize("job", [job for job in problems() if job.startswith(("odr", "peide"))])
def test_a_solvers_differences_are_derivatives(job):
    """Neither the search for the errors in x nor the integration shows at a step of 1.5e-8."""
    task = problem(job)
    p = array(task.minimum)
    size = np.maximum(abs(p), 1) if job == "peide-escep" else abs(p)
    for step in np.diag(size):
        fine = (task.residuals(p + 1.5e-8 * step) - task.residuals(p)) / 1.5e-8
        coarse = (task.residuals(p + 1e-4 * step) - task.residuals(p - 1e-4 * step)) / 2e-4
        assert np.linalg.norm(fine - coarse) < 0.02 * np.linalg.norm(coarse)


def test_a_point_out_of_bounds_fails_with_the_lowest_objective():
    task = problem("simplex-normal")
    result = task.judge([12, -8])
    assert result.objective == task.objective([12, 8])
    assert not result
    assert "NOT the minimum; deviation is outside its bounds, 0 to inf" in str(result)
    assert "<td>deviation</td><td>-8</td><td>8</td>" in result._repr_html_()


@pytest.mark.parametrize("p", [[12], [[12, 8]], 12, None, {"mean": 12}, [12, 8j], ["a", "b"]])
def test_what_is_no_point_is_refused(p):
    with pytest.raises(ValueError, match=r"mean|real numbers"):
        problem("simplex-normal").judge(p)


def test_compare_points_to_judge_when_an_estimate_fails():
    best = problem("peide-escep").minimum
    result = compare("peide-escep", best)
    for report in (str(result), result._repr_html_()):
        assert "FAILS" in report
        assert ".judge(p)" in report
    assert "judge" in str(compare("simplex-mussels", {"minimum: K": 0.1643}))
    assert "judge" not in str(compare("simplex-mussels", {"minimum: calls": 1}))
    assert "judge" not in str(compare("simplex-mussels", {"estimate: K": 0.16}))
